//! A first-order low-pass filter, read with thresholds halfway between the levels.
//!
//! With the time constant T and the true signal s, the filtered signal y obeys T y′ = s − y. Within a dwell that began at
//! y₀, it reaches a threshold θ after the time T ln[(y₀ − s) / (θ − s)].

use super::change::{Change, Level, is_less};
use super::scale::Signals;
use crate::table::Decimal;

/// Delays keep this number of digits below the time constant's first: nearly all of a double's, and no noise.
const DIGITS: i32 = 13;

/// The filter in one run.
pub struct Filter {
    constant: f64,
    dwell: Option<TrueDwell>,
}

/// The true dwell in progress.
struct TrueDwell {
    start: Decimal,
    level: Level,
    /// The filtered signal at its start.
    signal: f64,
    /// The level that the thresholds gave then.
    seen: Level,
}

impl Filter {
    /// Before the run's first change.
    pub fn new(constant: f64) -> Self {
        Self { constant, dwell: None }
    }

    /// Takes the next change, and adds the crossings of thresholds before it to `seen`.
    pub fn push(&mut self, change: Change, signals: &Signals, seen: &mut Vec<Change>) {
        let (signal, level) = match self.dwell.take() {
            Some(dwell) => {
                let target = signals.of(dwell.level);
                let decay = (-change.time.minus(dwell.start).to_f64() / self.constant).exp();
                (target + (dwell.signal - target) * decay, self.cross(&dwell, Some(change.time), signals, seen))
            }
            None => (signals.of(change.from), change.from),
        };
        self.dwell = Some(TrueDwell { start: change.time, level: change.to, signal, seen: level });
    }

    /// Lets the last dwell go on until `end`, or for ever.
    pub fn finish(&mut self, end: Option<Decimal>, signals: &Signals, seen: &mut Vec<Change>) {
        if let Some(dwell) = self.dwell.take() {
            self.cross(&dwell, end, signals, seen);
        }
    }

    /// Adds the crossings within a dwell, and returns the level that is seen at its end.
    fn cross(&self, dwell: &TrueDwell, end: Option<Decimal>, signals: &Signals, seen: &mut Vec<Change>) -> Level {
        let (target, mut level) = (signals.of(dwell.level), dwell.seen);
        while level != dwell.level {
            let next = signals.next_towards(level, dwell.level);
            let threshold = signals.of(level).midpoint(signals.of(next));
            let delay = self.constant * ((dwell.signal - target) / (threshold - target)).ln().max(0.0);
            let time = dwell.start.plus(self.as_decimal(delay));
            if end.is_some_and(|end| !is_less(time, end)) {
                break;
            }
            seen.push(Change { time, from: level, to: next });
            level = next;
        }
        level
    }

    fn as_decimal(&self, delay: f64) -> Decimal {
        let exponent = self.constant.log10().floor() as i32 - DIGITS;
        Decimal::new((delay / 10f64.powi(exponent)).round() as i128, exponent)
    }
}
