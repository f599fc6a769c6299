//! The times at which a detector records a run's events.

use anyhow::{Result, bail};

use crate::table::Decimal;

/// The time since a run's start.
#[derive(Default)]
pub struct Clock {
    /// That time.
    pub time: f64,
    /// The run's events so far.
    pub events: u64,
    ticks: i64,
    all_events: u64,
    /// Waits of all runs that the time holds to fewer than two digits.
    blurred: u64,
}

impl Clock {
    /// Starts another run.
    pub fn restart(&mut self) {
        *self = Self { all_events: self.all_events + self.events, blurred: self.blurred, ..Self::default() };
    }

    /// The time of the next event.
    #[inline]
    pub fn advance(&mut self, wait: f64) -> f64 {
        self.time += wait;
        self.events += 1;
        self.blurred += u64::from(wait < 1e-14 * self.time);
        self.time
    }

    /// The time in whole ticks, or how far that has moved since the last call.
    pub fn floored(&mut self, tick: Decimal, since_last: bool) -> Result<Decimal> {
        let ticks = (self.time / tick.to_f64()).floor();
        if ticks > 9e15 {
            bail!("--tick is too fine for a run this long; make it coarser, or leave it out");
        }
        let last = std::mem::replace(&mut self.ticks, ticks as i64);
        Ok(tick.times(Decimal::new((self.ticks - if since_last { last } else { 0 }).into(), 0)))
    }

    /// Whether rounding has blurred enough waits to matter.
    pub fn is_too_coarse(&self) -> bool {
        self.blurred * 1000 > self.all_events + self.events
    }
}
