//! Warns of states and labels that are probably not meant as they are read.

use std::collections::HashMap;

use crate::diagnostic::{Warning, shell_word};
use crate::table::cell::{loose_number, quoted};

/// What spreadsheets call a row that sums up the others.
const FOOTERS: [&str; 9] = ["total", "totals", "subtotal", "grand total", "sum", "mean", "average", "median", "count"];
/// What scoring programs and people write where they could not tell.
const UNKNOWN: [&str; 17] = [
    "?",
    "-",
    "--",
    "none",
    "unknown",
    "unscored",
    "unassigned",
    "undefined",
    "missing",
    "artefact",
    "artifact",
    "bleached",
    "inf",
    "-inf",
    "999",
    "9999",
    "255",
];
/// Few systems have more levels. Levels that were fitted to each molecule or dwell soon do.
const MANY_LEVELS: usize = 12;

/// Warns of a name that a spreadsheet gives to a row of sums.
pub fn footer(names: &[&str]) -> Option<Warning> {
    let name = names.iter().find(|name| FOOTERS.contains(&name.trim_end_matches(':').to_lowercase().as_str()))?;
    let text = format!(
        "{} is read as a state or transition; if its row sums up the others, remove it or give itt-events --gap {}",
        quoted(name),
        shell_word(name)
    );
    Some(Warning::new(text).of_kind("a row of sums or means"))
}

/// Warns of two names that differ only in case, spaces or the like.
pub fn twins(names: &[&str]) -> Option<Warning> {
    let mut spellings = HashMap::new();
    let (first, second) = names.iter().find_map(|name| Some((spellings.insert(bare(name), name)?, name)))?;
    let text = format!(
        "{} and {} differ only in case or spelling, and are read as two; if they are one, spell it one way",
        quoted(first),
        quoted(second)
    );
    Some(Warning::new(text).of_kind("names that differ only in case"))
}

/// A name in lower case and ASCII's own letters, without spaces, a full stop or leading zeros.
fn bare(name: &str) -> String {
    const FULL_WIDTH: u32 = 'Ａ' as u32 - 'A' as u32;
    let narrow = |c: char| char::from_u32(u32::from(c).wrapping_sub(FULL_WIDTH)).filter(char::is_ascii).unwrap_or(c);
    let letters: String = name.trim_end_matches('.').chars().filter(|c| !matches!(c, ' ' | '_')).map(narrow).collect();
    letters.trim_start_matches('0').to_lowercase()
}

/// Warns of a state that may mean "unknown": such a word, or a lone negative number beside states from zero up.
pub fn unknown(states: &[&str]) -> Option<Warning> {
    let is_negative = |name: &&str| loose_number(name).is_some_and(|number| number.is_negative());
    let lone_negative = match states.iter().copied().filter(is_negative).collect::<Vec<_>>()[..] {
        [only] if !only.contains('.') => Some(only),
        _ => None,
    };
    // Beside `+`, a `-` is a state like any other.
    let is_word = |name: &&str| UNKNOWN.contains(&name.to_lowercase().as_str()) && !states.contains(&"+");
    let name = lone_negative.or(states.iter().copied().find(is_word));
    let name = name.filter(|_| (3..=MANY_LEVELS).contains(&states.len()))?;
    let text = format!(
        "{} is read as a state; if it marks stretches that could not be assigned, give itt-events --gap {}",
        quoted(name),
        shell_word(name)
    );
    Some(Warning::new(text).of_kind("a state that may mean unknown"))
}

/// Warns of states that are measured signals.
pub fn signals(states: &[&str]) -> Option<Warning> {
    let fractions = states.iter().filter(|name| name.contains('.') && loose_number(name).is_some()).count();
    let text = format!(
        "the states are {} different numbers, and each is read as a level of its own; \
         if they are fitted signals, part them into levels with itt-events --thresholds X,Y, \
         and if they are raw samples, use itt-signal instead",
        states.len()
    );
    (fractions > MANY_LEVELS || has_close_levels(states)).then(|| Warning::new(text).of_kind("signals read as states"))
}

/// Whether two levels that are not whole numbers lie within a twentieth of the range of all.
fn has_close_levels(states: &[&str]) -> bool {
    let mut levels: Vec<f64> = states.iter().filter_map(|name| Some(loose_number(name)?.to_f64())).collect();
    levels.sort_by(f64::total_cmp);
    let range = levels.last().zip(levels.first()).map_or(0.0, |(high, low)| high - low);
    levels.windows(2).any(|pair| pair.iter().any(|level| level.fract() != 0.0) && 20.0 * (pair[1] - pair[0]) < range)
}
