//! The times at which a detector records a run's events.

use anyhow::{Result, bail};

use crate::table::Decimal;

/// A double has 16 digits, so a waiting time below this share of the time keeps fewer than two.
const BLURRED: f64 = 1e-14;
/// Some waiting times are always that short. They matter if there is more than one in this number.
const TOLERATED: u64 = 1000;
/// A double counts exactly up to 2⁵³.
const MOST_TICKS: f64 = 9e15;

/// The time since a run's start.
#[derive(Default)]
pub struct Clock {
    /// That time.
    pub time: f64,
    /// The run's events so far.
    pub events: u64,
    ticks: i64,
    is_at_duration: bool,
    all_events: u64,
    /// Waiting times of all runs that the time holds to fewer than two digits.
    blurred: u64,
}

impl Clock {
    /// Starts another run.
    pub fn restart(&mut self) {
        *self = Self { all_events: self.all_events + self.events, blurred: self.blurred, ..Self::default() };
    }

    /// Moves on to the next event.
    #[inline]
    pub fn advance(&mut self, wait: f64) {
        self.time += wait;
        self.events += 1;
        self.blurred += u64::from(wait < BLURRED * self.time);
    }

    /// Ends the run, at its `duration` or else at its last event, and returns the time since that event.
    pub fn stop(&mut self, duration: Option<f64>) -> f64 {
        let last_event = self.time;
        self.time = duration.map_or(last_event, |duration| duration.max(last_event));
        self.is_at_duration = duration.is_some();
        self.time - last_event
    }

    /// The time in whole ticks, or how far that has moved since the last call.
    pub fn floored(&mut self, tick: Decimal, since_last: bool) -> Result<Decimal> {
        // A duration of 0.3 is three ticks of 0.1, although the quotient of those doubles is just under 3.
        let allowance = if self.is_at_duration { 1.0 + 4.0 * f64::EPSILON } else { 1.0 };
        let ticks = (allowance * self.time / tick.to_f64()).floor();
        if ticks > MOST_TICKS {
            bail!("--tick is too fine for a run this long; make it coarser, or leave it out");
        }
        let last = std::mem::replace(&mut self.ticks, ticks as i64);
        Ok(tick.times(Decimal::new((self.ticks - if since_last { last } else { 0 }).into(), 0)))
    }

    /// Whether rounding has blurred enough waiting times to matter.
    pub fn is_too_coarse(&self) -> bool {
        self.blurred * TOLERATED > self.all_events + self.events
    }
}
