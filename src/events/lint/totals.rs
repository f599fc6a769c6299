//! Finds a spreadsheet's row of sums or means by its numbers, whatever it is called.

use crate::diagnostic::{Warning, shell_word};
use crate::table::Decimal;

/// Such a row may be followed by a few of its kind: a deviation, a count, the extremes.
const LAST_ROWS: u64 = 6;
/// Fewer rows are not summed up.
const FEWEST_ROWS: u64 = 3;
/// By chance, no last row equals the sum of this number of rows, nor their mean to this many digits.
const MANY_ROWS: u64 = 20;
const SHARP: f64 = 1e-5;

/// The sum of a column of times.
#[derive(Default)]
pub struct FooterSearch {
    /// The mean of stamps lies before the last one, and is refused as such.
    are_stamps: bool,
    last: f64,
    sum: f64,
    rows: u64,
    found: Option<Footer>,
}

struct Footer {
    line: u64,
    rows_above: u64,
    holds: &'static str,
    /// The cell that says what happened, if no other row has it.
    name: Option<String>,
}

/// What a row has besides its time.
pub enum Beside {
    /// A state or label that no earlier row has.
    NewName(String),
    /// A step, with the sum of those above it.
    Step {
        size: Decimal,
        sum: f64,
    },
    Nothing,
}

impl FooterSearch {
    pub fn new(are_stamps: bool) -> Self {
        Self { are_stamps, ..Self::default() }
    }

    #[inline]
    pub fn add(&mut self, time: Decimal) {
        self.last = time.to_f64();
        self.sum += self.last;
        self.rows += 1;
    }

    /// Compares a row with those above it, before it is added.
    pub fn compare(&mut self, line: u64, time: Decimal, beside: Beside) {
        // Where all rows are alike, each is the mean of the others.
        if self.rows < FEWEST_ROWS || time.to_f64() == self.last {
            return;
        }
        let rows = self.rows as f64;
        // A sheet sums all digits, of which it may show and save only some. Their errors add up like a random walk.
        let (holds, share, units) = if is_near(time, self.sum, rows.sqrt()) {
            ("sum", 1.0, rows.sqrt())
        } else if !self.are_stamps && is_near(time, self.sum / rows, 1.0) {
            ("mean", 1.0 / rows, 1.0)
        } else {
            return;
        };
        let is_telling = time.resolution() < SHARP * time.to_f64() || (holds == "sum" && self.rows >= MANY_ROWS);
        let (agrees, name) = match beside {
            Beside::NewName(name) => (true, Some(name)),
            // Steps of one size are their own mean.
            Beside::Step { size, sum } => {
                (is_near(size, share * sum, units) && (holds == "sum" || size.resolution() < 0.1), None)
            }
            Beside::Nothing => (false, None),
        };
        if agrees || is_telling {
            self.found = Some(Footer { line, rows_above: self.rows, holds, name });
        }
    }

    fn is_near_end(&self, footer: &Footer) -> bool {
        self.rows - footer.rows_above <= LAST_ROWS
    }

    /// `is_lone` says whether a name stands in only one row.
    pub fn warning(&self, is_lone: impl Fn(&str) -> bool) -> Option<Warning> {
        let Footer { line, holds, name, .. } = self.found.as_ref().filter(|found| self.is_near_end(found))?;
        if name.as_deref().is_some_and(|name| !is_lone(name)) {
            return None;
        }
        let gap =
            name.as_ref().map(|name| format!(", or give itt-events --gap {}", shell_word(name))).unwrap_or_default();
        let text = format!(
            "line {line} holds the {holds} of the times above it, and is read as data; if it sums up the others, remove it{gap}"
        );
        Some(Warning::new(text).of_kind("a row of sums or means"))
    }
}

/// Whether a cell is within this many units of its last decimal place of a value. A whole number is taken as exact,
/// to the precision of the singles in which steps are summed.
fn is_near(cell: Decimal, value: f64, units: f64) -> bool {
    let rounding = if cell.last_place() < 0 { units * cell.resolution() } else { 0.0 };
    (cell.to_f64() - value).abs() <= rounding + f64::from(f32::EPSILON) * value.abs()
}
