//! The words that several reports share.

use crate::table::rounded;

/// What each entropy production is, in the order of a report.
pub const MEANINGS: [(&str, &str); 7] = [
    ("sigma", "the true entropy production"),
    ("sigma_visible", "bound: sigma_l + sigma_t"),
    ("sigma_l", "  from the order of events"),
    ("sigma_t", "  from their times"),
    ("sigma_lumped", "bound for shared labels"),
    ("sigma_counts", "bound from counts alone"),
    ("sigma_tur", "bound from fluctuations"),
];

/// What a column means, with rates `per` the unit of time.
pub fn meaning(name: &str, per: &str) -> String {
    match (name, MEANINGS.iter().find(|(own, _)| *own == name)) {
        (_, Some((_, meaning))) => format!("k_B {per}; {}", meaning.trim()),
        ("traffic", _) => format!("visible events {per}"),
        ("forward", _) => "the label that counts as a forward step".to_owned(),
        ("current", _) => format!("net forward steps {per}"),
        ("affinity", _) => "k_B for each net forward step".to_owned(),
        ("efficiency", _) => "work out over free energy in".to_owned(),
        ("efficiency_max", _) => "upper bound on the efficiency, from sigma_visible".to_owned(),
        ("efficiency_max_tur", _) => "upper bound on the efficiency, from sigma_tur".to_owned(),
        _ => String::new(),
    }
}

/// A p-value, to two digits.
pub fn chance(p: f64) -> String {
    if p < 1e-300 { "< 1e-300".to_owned() } else { rounded(p, 2) }
}
