//! How late a row may be without a hole before it.
//!
//! A `StampRule` allows for clocks that jitter and drift, by a share of each dwell, and a long dwell would hide a hole in
//! that. So a late row is judged against what the table itself shows:
//!
//!   tolerance = rounding of the stamps and the length + jitter + drift × length.
//!
//! Jitter makes rows early as often as late, and a hole only ever makes them late. Early rows therefore measure it.

use super::rule::{RowSpan, StampRule};
use crate::table::Decimal;

/// The latest row may be this many times as late as the earliest so far was early. The error of a single-precision
/// stamp doubles with each power of two, and a few rows may not have shown the worst.
const JITTER_MARGIN: f64 = 4.0;
/// The drift is measured on rows that fit without it, which understates it.
const DRIFT_MARGIN: f64 = 2.0;
/// The relative error of a double that is printed with 15 digits.
const DOUBLE_ERROR: f64 = 1e-14;

/// How finely a column is written: to a fixed place, or to some significant digits. Trailing zeros may be left out.
#[derive(Clone, Copy)]
pub(super) struct ColumnPrecision {
    finest: f64,
    digits: i32,
}

impl ColumnPrecision {
    /// That of a column whose first cells are these.
    pub fn of(values: impl Iterator<Item = Decimal>) -> Self {
        values.fold(Self { finest: 1.0, digits: 1 }, |most, value| Self {
            finest: most.finest.min(value.resolution()),
            digits: most.digits.max(value.significant_digits().unwrap_or(0)),
        })
    }

    /// The last place of any value.
    pub fn finest(self) -> f64 {
        self.finest
    }

    /// The last place of a value of this size.
    fn at(self, value: f64) -> f64 {
        self.finest.max(10_f64.powf(value.abs().log10().floor() + f64::from(1 - self.digits)))
    }
}

/// The errors of one table's stamps.
pub(super) struct Tolerance {
    stamps: ColumnPrecision,
    /// None where a length is the difference of two stamps.
    lengths: Option<ColumnPrecision>,
    /// The most that a row has been early.
    jitter: f64,
    /// The share by which the stamps run faster than the lengths.
    drift: f64,
}

impl Tolerance {
    /// Learns from a table's first rows. None if most of them are late by more, which is then no sign of a hole.
    pub fn learn(rule: StampRule, pairs: &[[RowSpan; 2]], lengths: Option<ColumnPrecision>) -> Option<Self> {
        let stamps = ColumnPrecision::of(pairs.iter().flatten().map(|span| span.stamp));
        let mut pairs: Vec<&[RowSpan; 2]> = pairs.iter().filter(|pair| rule.fits(pair)).collect();
        let count = pairs.len();
        let jitter = pairs.iter().map(|pair| -rule.excess(pair)).fold(0.0, f64::max);
        let mut tolerance = Self { stamps, lengths, jitter, drift: 0.0 };
        pairs.retain(|pair| tolerance.allows(rule, pair));
        let excess: f64 = pairs.iter().map(|pair| rule.excess(pair)).sum();
        let length: f64 = pairs.iter().map(|pair| rule.length(pair)).sum();
        tolerance.drift = if length > 0.0 { excess.max(0.0) / length } else { 0.0 };
        (2 * pairs.len() >= count).then_some(tolerance)
    }

    /// Whether a row that fits the rule is on time, or early.
    pub fn allows(&mut self, rule: StampRule, pair: &[RowSpan; 2]) -> bool {
        let excess = rule.excess(pair);
        let length = rule.length(pair);
        self.jitter = self.jitter.max(-excess);
        let unexplained = excess - JITTER_MARGIN * self.jitter - DRIFT_MARGIN * self.drift * length;
        unexplained <= 0.0
            || unexplained <= self.rounding(pair) + rule.scale * self.lengths.map_or(0.0, |p| p.at(length))
    }

    /// The last place of the coarser stamp.
    fn rounding(&self, pair: &[RowSpan; 2]) -> f64 {
        let last_places = pair.iter().map(|span| {
            let stamp = span.stamp.to_f64();
            self.stamps.at(stamp).min(span.stamp.resolution()) + DOUBLE_ERROR * stamp.abs()
        });
        last_places.fold(0.0, f64::max)
    }
}
