//! What our tables' columns are called in a picture, in the notation of Harunari, Dutta, Polettini and Roldán.
//!
//! A terminal shows the columns' own names, which are what `-x` and `-y` take.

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
pub(super) fn of_axis(columns: &[&str], time_unit: Option<&str>) -> Text {
    let all_in = |unit: Unit| columns.iter().all(|name| columns::unit_of(name) == Some(unit));
    let name = |general: &str| if let [only] = columns { of_column(only) } else { general.into() };
    if all_in(Unit::EntropyRate) {
        let per_time = time_unit.map_or(" per unit time".to_owned(), |unit| format!("/{unit}"));
        let name =
            if columns == ["bound"] { "entropy production, at least".into() } else { name("entropy production") };
        name.then(Text::formula(" (*k*_{B}")).then(per_time).then(")")
    } else if all_in(Unit::Nats) {
        name("divergence").then(" (nats)")
    } else if all_in(Unit::Efficiency) {
        name("efficiency")
    } else if all_in(Unit::Entropy) {
        name("affinity").then(Text::formula(" (*k*_{B})"))
    } else if all_in(Unit::Rate) {
        name("events").then(time_unit.map_or(" (per unit time)".to_owned(), |unit| format!(" (1/{unit})")))
    } else if columns.len() > 3 {
        // The legend or the ticks name them, and an axis has no room for all.
        "value".into()
    } else {
        Text::joined(columns.iter().map(|name| of_column(name)), ", ")
    }
}
