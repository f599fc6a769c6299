//! What our tables' columns are called in a picture, in the notation of Harunari, Dutta, Polettini and Roldán.
//!
//! Their colours are here too. A terminal shows the columns' own names, which are what `-x` and `-y` take.

use super::chart::COLOURS;
use super::request::{Drawing, Request};
use super::text::Text;
use crate::output::columns::{self, Unit};

/// A column's label. One that is not ours keeps its name.
pub(super) fn of_column(column: &str) -> Text {
    match columns::quantity_of(column).filter(|(quantity, _)| !quantity.symbol.is_empty()) {
        Some((quantity, None)) => Text::formula(quantity.symbol).or_plain(column),
        Some((quantity, Some(ending))) => Text::formula(quantity.symbol).then(", ").then(ending).or_plain(column),
        None => column.into(),
    }
}

/// A transition's label. The hyphen of a backward step is set as a minus.
pub(super) fn of_transition(label: &str) -> Text {
    if label == "-" { Text::from("−").or_plain(label) } else { label.into() }
}

/// Labels in brackets, so that a minus is not taken for a dash of the legend's line.
pub(super) fn bracketed(labels: &[impl AsRef<str>]) -> Text {
    let labels = labels.iter().map(|label| of_transition(label.as_ref()));
    Text::from("(").then(Text::joined(labels, ", ")).then(")")
}

/// Whether a column is a rate of entropy production, or a limit of one.
pub(super) fn is_entropy_rate(column: &str) -> bool {
    columns::unit_of(column) == Some(Unit::EntropyRate)
}

/// A time's label, with its unit if that is known.
pub(super) fn of_time(markup: &str, time_unit: Option<&str>) -> Text {
    Text::formula(markup).then(time_unit.map_or(String::new(), |unit| format!(" ({unit})")))
}

/// The label of the axis along which these columns are drawn, with their unit.
pub(super) fn of_axis(columns: &[&str], drawing: &Drawing) -> Text {
    let Request { in_thermal_units, per_step, .. } = *drawing.request;
    let all_in = |unit: Unit| columns.iter().all(|name| columns::unit_of(name) == Some(unit));
    let name = |general: &str| if let [only] = columns { of_column(only) } else { general.into() };
    let (entropy, unit) =
        if in_thermal_units { ("dissipation", " (*k*_{B}*T*") } else { ("entropy production", " (*k*_{B}") };
    let per = match drawing.time_unit {
        _ if per_step || columns == ["bound_per_step"] => " per step".to_owned(),
        Some(unit) => format!("/{unit}"),
        None => " per unit time".to_owned(),
    };
    if all_in(Unit::EntropyRate) || columns == ["bound_per_step"] {
        let name = match columns {
            ["bound" | "bound_per_step"] => format!("{entropy}, at least").into(),
            [only] if in_thermal_units || per_step => Text::from(entropy).then(" from ").then(of_column(only)),
            _ => name(entropy),
        };
        name.then(Text::formula(unit)).then(per).then(")")
    } else if all_in(Unit::Nats) {
        name("divergence").then(" (nats)")
    } else if all_in(Unit::Efficiency) {
        let efficiency = Text::formula("efficiency *η*").or_plain("efficiency");
        match columns {
            ["efficiency_bound"] => efficiency.then(", at most"),
            [only] if *only != "efficiency" => efficiency.then(", ").then(of_column(only)),
            _ => efficiency,
        }
    } else if all_in(Unit::Entropy) {
        name("affinity").then(Text::formula(unit)).then(")")
    } else if all_in(Unit::Rate) {
        name("events").then(drawing.time_unit.map_or(" (per unit time)".to_owned(), |unit| format!(" (1/{unit})")))
    } else if columns.len() > 3 {
        // The legend or the ticks name them, and an axis has no room for all.
        "value".into()
    } else {
        Text::joined(columns.iter().map(|name| of_column(name)), ", ")
    }
}

/// A quantity's place in the palette, which is the same in every picture. The truth is blue, and what follows from an
/// estimate has that estimate's colour.
pub(super) fn colour_of_column(column: &str) -> Option<usize> {
    const COLUMNS_BY_COLOUR: [&[&str]; COLOURS] = [
        &["sigma", "efficiency", "affinity", "kld"],
        &["sigma_visible", "efficiency_max", "affinity_max_lo", "kld_alternated"],
        &["sigma_tur", "efficiency_max_tur", "affinity_min_hi", "current"],
        &["sigma_l", "traffic"],
        &["sigma_t"],
        &["sigma_lumped", "sigma_counts"],
        &["bound", "bound_per_step", "efficiency_bound"],
    ];
    let quantity = columns::quantity_of(column)?.0.name;
    COLUMNS_BY_COLOUR.iter().position(|names| names.contains(&quantity))
}

/// The same for the four pairs of a motor's steps.
pub(super) fn colour_of_pair(labels: &[impl AsRef<str>]) -> Option<usize> {
    let [first, second] = labels else { return None };
    [["+", "+"], ["+", "-"], ["-", "+"], ["-", "-"]].iter().position(|pair| *pair == [first.as_ref(), second.as_ref()])
}
