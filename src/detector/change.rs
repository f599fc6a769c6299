//! A step of the level as a function of time.

use crate::table::Decimal;

/// The number of a named level, or a position counted in steps.
pub type Level = i64;

/// A change of level.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    /// When, counted from the start of the run.
    pub time: Decimal,
    /// The level left.
    pub from: Level,
    /// The level entered.
    pub to: Level,
}

/// Whether one time lies before another, or is shorter.
pub fn is_less(time: Decimal, other: Decimal) -> bool {
    time.minus(other).is_negative()
}
