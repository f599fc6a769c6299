//! Column names, compared without regard to case, punctuation or a unit.

use anyhow::{Result, bail};

use super::cell::{quoted, unit_in_seconds};
use super::number::decimal::Decimal;

/// The units of a position, which are no part of its column's name.
const LENGTHS: [&str; 8] = ["nm", "um", "µm", "μm", "bp", "nt", "px", "deg"];

/// One column of a table.
#[derive(Clone, Debug)]
pub struct Column {
    /// The name as written; empty without a header.
    pub title: String,
    /// Its letters and digits in lower case, without the unit: `Dwell Time (ms)` gives `dwelltime`.
    pub key: String,
    /// The unit of time that the name states, in seconds.
    pub unit: Option<Decimal>,
}

impl Column {
    /// Takes a name apart.
    pub fn new(title: &str) -> Self {
        let lower = title.to_lowercase();
        let (name, brackets) = lower.split_once(['(', '[']).unwrap_or((&lower, ""));
        let mut name = words(name);
        // Brackets that hold more than a unit, such as `(10 ms)` or `(1/s)`, state no unit.
        let mut unit = match words(brackets)[..] {
            [word] | ["in", word] => unit_in_seconds(word),
            _ => None,
        };
        if let [_, .., last] = name[..]
            && let Some(suffix) = unit_in_seconds(last).filter(|_| brackets.is_empty())
        {
            unit = Some(suffix);
            name.pop();
            name.pop_if(|word| *word == "in");
        }
        if matches!(name[..], [_, .., last] if LENGTHS.contains(&last)) {
            name.pop();
        }
        Self { title: title.to_owned(), key: name.concat(), unit }
    }

    /// Takes the unit of time, if it is one, from a cell below the name.
    pub(super) fn take_unit(&mut self, text: &str) -> Result<()> {
        let Some(unit) = Self::new(&format!("({text})")).unit else { return Ok(()) };
        if self.unit.replace(unit).is_some_and(|named| !named.minus(unit).is_zero()) {
            bail!(
                "column {} has the unit {} below its name; correct one of the two",
                quoted(&self.title),
                quoted(text)
            );
        }
        Ok(())
    }

    /// How well it fits a name that a user gives, if at all.
    pub(super) fn likeness(&self, wanted: &Self) -> Option<Likeness> {
        let same_unit = wanted.unit.is_none_or(|unit| self.unit.is_some_and(|stated| stated.minus(unit).is_zero()));
        if self.title == wanted.title {
            Some(Likeness::Exact)
        } else if self.title.to_lowercase() == wanted.title.trim().to_lowercase() {
            Some(Likeness::ButForCase)
        } else {
            (!wanted.key.is_empty() && self.key == wanted.key && same_unit).then_some(Likeness::SameKey)
        }
    }
}

/// How alike two names are, from least to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Likeness {
    SameKey,
    ButForCase,
    Exact,
}

fn words(text: &str) -> Vec<&str> {
    text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect()
}

/// Whether a cell below a column's name can only be its unit: a common one, or anything in brackets.
pub(super) fn is_unit(text: &str) -> bool {
    const OTHERS: [&str; 10] = ["frame", "frames", "pixel", "pixels", "rad", "pa", "pn", "mv", "a.u.", "counts"];
    let lower = text.to_lowercase();
    let in_brackets = text.starts_with(['(', '[']) && text.ends_with([')', ']']);
    in_brackets || unit_in_seconds(&lower).is_some() || LENGTHS.contains(&&*lower) || OTHERS.contains(&&*lower)
}
