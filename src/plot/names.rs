//! What our tables' columns are called in a picture, in the notation of Harunari, Dutta, Polettini and Roldán.
//!
//! A terminal shows the columns' own names, which are what `-x` and `-y` take.

use super::text::Text;

/// Each column, and its label in the markup of `Text::formula`.
const LABELS: [(&str, &str); 31] = [
    ("sigma", "*σ*"),
    ("sigma_visible", "*σ*_{ℒ}"),
    ("sigma_l", "*σ*_{ℓ}"),
    ("sigma_t", "*σ*_{t}"),
    ("sigma_tur", "*σ*_{TUR}"),
    ("sigma_counts", "*σ*_{counts}"),
    ("sigma_lumped", "*σ*_{lumped}"),
    ("bound", "bound"),
    ("traffic", "traffic ⟨*K*⟩"),
    ("current", "current *J*"),
    ("affinity", "affinity *A*"),
    ("affinity_max_lo", "greatest affinity"),
    ("affinity_min_hi", "least affinity"),
    ("states_lo", "least number of states"),
    ("efficiency", "*η*"),
    ("efficiency_max", "bound from *σ*_{ℒ}"),
    ("efficiency_max_tur", "bound from *σ*_{TUR}"),
    ("kld", "divergence"),
    ("kld_alternated", "alternated divergence"),
    ("blind_time", "blind time"),
    ("p_reversible", "*p*_{reversible}"),
    ("p_memory", "*p*_{memory}"),
    ("p_runs", "*p*_{runs}"),
    ("p_fit", "*p*_{fit}"),
    ("p_equilibrium", "*p*_{equilibrium}"),
    ("p_one_cycle", "*p*_{one cycle}"),
    ("loglik", "ln *L*"),
    ("cdf", "distribution function"),
    ("scgf", "scaled cumulant generating function"),
    ("tail_rate", "rate of the tail"),
    ("transform", "Laplace transform"),
];
const ENDINGS: [(&str, &str); 3] = [("_lo", ", lower limit"), ("_hi", ", upper limit"), ("_se", ", standard error")];

fn known(column: &str) -> Option<Text> {
    LABELS.iter().find(|(name, _)| *name == column).map(|(_, markup)| Text::formula(markup))
}

/// A column's label. One that is not ours keeps its name.
pub(super) fn of_column(column: &str) -> Text {
    let of_interval =
        ENDINGS.iter().find_map(|(ending, words)| Some(known(column.strip_suffix(ending)?)?.then(*words)));
    known(column).or(of_interval).map_or(column.into(), |label| label.or_plain(column))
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
    let quantity = ENDINGS.iter().find_map(|(ending, _)| column.strip_suffix(ending)).unwrap_or(column);
    quantity == "bound" || quantity.starts_with("sigma") && known(quantity).is_some()
}

/// A time's label, with its unit if that is known.
pub(super) fn of_time(markup: &str, time_unit: Option<&str>) -> Text {
    Text::formula(markup).then(time_unit.map_or(String::new(), |unit| format!(" ({unit})")))
}

/// The label of the axis along which these columns are drawn, with their unit.
pub(super) fn of_axis(columns: &[&str], time_unit: Option<&str>) -> Text {
    let all_start_with = |start: &str| columns.iter().all(|name| name.starts_with(start));
    let name = |general: &str| if let [only] = columns { of_column(only) } else { general.into() };
    if columns.iter().all(|name| is_entropy_rate(name)) {
        let per_time = time_unit.map_or(" per unit time".to_owned(), |unit| format!("/{unit}"));
        let name =
            if columns == ["bound"] { "entropy production, at least".into() } else { name("entropy production") };
        name.then(Text::formula(" (*k*_{B}")).then(per_time).then(")")
    } else if all_start_with("kld") {
        name("divergence").then(" (nats)")
    } else if all_start_with("efficiency") {
        name("efficiency")
    } else if all_start_with("affinity") {
        name("affinity").then(Text::formula(" (*k*_{B})"))
    } else if columns.iter().all(|name| ["traffic", "current"].contains(name)) {
        name("events").then(time_unit.map_or(" (per unit time)".to_owned(), |unit| format!(" (1/{unit})")))
    } else if columns.len() > 3 {
        // The legend or the ticks name them, and an axis has no room for all.
        "value".into()
    } else {
        Text::joined(columns.iter().map(|name| of_column(name)), ", ")
    }
}
