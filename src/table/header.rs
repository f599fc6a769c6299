//! Column names, compared without regard to case, punctuation or a unit.

use super::Decimal;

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
        if let [_, .., "nm" | "um" | "µm" | "μm" | "bp" | "nt" | "px" | "deg"] = name[..] {
            name.pop();
        }
        Self { title: title.to_owned(), key: name.concat(), unit }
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

/// The length of a named unit of time.
pub fn unit_in_seconds(name: &str) -> Option<Decimal> {
    let (digits, exponent) = match name {
        "s" | "sec" | "secs" | "second" | "seconds" => (1, 0),
        "ms" | "msec" | "millisecond" | "milliseconds" => (1, -3),
        "us" | "µs" | "μs" | "usec" | "µsec" | "μsec" | "microsecond" | "microseconds" => (1, -6),
        "ns" | "nsec" | "nanosecond" | "nanoseconds" => (1, -9),
        "ps" | "picoseconds" => (1, -12),
        "fs" | "femtoseconds" => (1, -15),
        "min" | "mins" | "minute" | "minutes" => (60, 0),
        "h" | "hr" | "hour" | "hours" => (3600, 0),
        _ => return None,
    };
    Some(Decimal::new(digits, exponent))
}
