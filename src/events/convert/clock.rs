//! The time since a run's last event, from stamps, waits, dwells, ends or frames.

use crate::events::layout::roles::When;
use crate::events::time::durations::DAY;
use crate::table::Decimal;

/// The clock of one unbroken stretch of a run.
#[derive(Default)]
pub struct RunClock {
    /// The last row's stamp, where the layout has stamps.
    pub stamp: Option<Decimal>,
    /// The time since the last event, or the start.
    pub pending: Decimal,
}

impl RunClock {
    #[inline]
    pub fn is_after(&self, stamp: Decimal) -> bool {
        self.stamp.is_some_and(|last| stamp.minus(last).is_negative())
    }

    /// Takes a time of day as tomorrow's if that is nearer than today's.
    pub fn passes_midnight(&mut self, stamp: Decimal) -> bool {
        let Some(last) = self.stamp else { return false };
        let day = DAY.to_f64();
        let passes = last.to_f64() < day && !stamp.is_negative() && last.minus(stamp).to_f64() > day / 2.0;
        if passes {
            self.stamp = Some(last.minus(DAY));
        }
        passes
    }

    /// Moves up to a row's event, given the number in its column of times. Returns the time that follows the event.
    #[inline(always)]
    pub fn advance(&mut self, when: When, time: Decimal) -> Decimal {
        match when {
            When::Time(_) => {
                let step = self.step_to(time);
                self.add(step);
                Decimal::ZERO
            }
            When::Wait(_) => {
                self.add(time);
                Decimal::ZERO
            }
            When::Dwell(_) => time,
            When::End(_) => self.step_to(time),
            When::Frame(dt) => dt,
        }
    }

    #[inline]
    fn step_to(&mut self, stamp: Decimal) -> Decimal {
        self.stamp.replace(stamp).map_or(Decimal::ZERO, |last| stamp.minus(last))
    }

    #[inline(always)]
    pub fn add(&mut self, length: Decimal) {
        if self.pending.is_zero() {
            self.pending = length;
        } else if !length.is_zero() {
            self.pending = self.pending.plus(length);
        }
    }
}
