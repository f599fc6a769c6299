//! Sets each row against the one before it.

use super::rule::{RowSpan, StampRule, advance};
use super::tolerance::Tolerance;
use crate::events::lint::ColumnName;
use crate::events::time::column::TimeColumn;
use crate::table::{Decimal, Row};

/// How a row lies against the one before it.
#[derive(Clone, Copy, PartialEq)]
pub enum Continuity {
    Follows,
    /// It comes later than it should, by this much of the layout's unit of time.
    Hole(f64),
    GoesBack,
}

/// What gives a row's length.
pub(super) enum RowLength {
    Frame,
    Column(TimeColumn),
    /// The difference of this column of ends and the stamps.
    Until(TimeColumn),
}

/// The check for one table.
pub struct Sequence {
    pub(super) stamps: TimeColumn,
    pub(super) length: RowLength,
    /// None if only the order of the stamps can be checked.
    pub(super) rule: Option<StampRule>,
    /// What a late row is judged by, if the table is more exact than the rule allows for.
    pub(super) tolerance: Option<Tolerance>,
    /// The layout's time in one of the rule's lengths.
    pub(super) time_per_length: f64,
    /// The unused column that the check rests on; none if the stamps are only expected to be evenly spaced.
    pub witness: Option<ColumnName>,
    /// Whether a hole ends the run, or is only reported.
    pub ends_runs: bool,
}

impl Sequence {
    /// The column of stamps, if each row is one frame and the stamps are plain numbers.
    pub fn frame_column(&self) -> Option<usize> {
        (matches!(self.length, RowLength::Frame) && self.stamps.holds_numbers()).then_some(self.stamps.column)
    }

    /// When a row starts, in a table whose times are ends.
    pub fn start_of(&self, span: RowSpan) -> Option<Decimal> {
        if matches!(self.length, RowLength::Until(_)) {
            return Some(span.stamp);
        }
        Some(span.stamp.minus(Decimal::from_f64(self.rule?.scale * span.length)?.shortened()))
    }

    /// Whether it finds holes, and not only rows that go back.
    pub fn finds_holes(&self) -> bool {
        self.rule.is_some()
    }

    /// None if a cell holds no time, which an unused column is free to.
    pub fn span(&mut self, row: &Row) -> Option<RowSpan> {
        self.span_from(|times| times.read(row).ok())
    }

    pub(super) fn span_from(&mut self, mut read: impl FnMut(&mut TimeColumn) -> Option<Decimal>) -> Option<RowSpan> {
        let stamp = read(&mut self.stamps)?;
        let length = match &mut self.length {
            RowLength::Frame => Some(Decimal::ONE),
            RowLength::Column(lengths) => read(lengths),
            RowLength::Until(ends) => read(ends).map(|end| end.minus(stamp)),
        };
        Some(RowSpan { stamp, length: length.map_or(f64::NAN, Decimal::to_f64) })
    }

    /// A quick test that most rows pass. The others need `link`.
    #[inline]
    pub fn surely_follows(&self, pair: &[RowSpan; 2]) -> bool {
        self.rule.map_or_else(|| advance(pair) >= 0.0, |rule| rule.fits(pair))
    }

    pub fn link(&mut self, pair: &[RowSpan; 2]) -> Continuity {
        match self.rule.filter(|rule| !rule.length(pair).is_nan()) {
            Some(rule) if rule.fits(pair) && self.tolerance.as_mut().is_none_or(|late| late.allows(rule, pair)) => {
                Continuity::Follows
            }
            Some(rule) if rule.excess(pair) > 0.0 => {
                Continuity::Hole(rule.excess(pair) / rule.scale * self.time_per_length)
            }
            // A stamp between two frames is no fault where the stamps give the times.
            Some(_) if self.witness.is_some() => Continuity::GoesBack,
            None if advance(pair) < 0.0 => Continuity::GoesBack,
            _ => Continuity::Follows,
        }
    }
}
