//! A detector's dead time and frame time, which each condition may have values of its own for.

use anyhow::Result;

use crate::detector::Camera;
use crate::exact::missed_events::Resolution;
use crate::table::Decimal;

/// One of those times.
#[derive(Clone)]
pub enum Time {
    /// The same for all conditions.
    Fixed(Decimal),
    /// The name of the condition that holds it.
    Named(String),
}

/// The two times, as far as they are given.
#[derive(Clone, Default)]
pub struct Timing {
    pub dead_time: Option<Time>,
    pub frame: Option<Time>,
}

impl Timing {
    /// The conditions that it names.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        [&self.dead_time, &self.frame].into_iter().filter_map(|time| match time {
            Some(Time::Named(name)) => Some(name.as_str()),
            _ => None,
        })
    }

    /// The detector where the named conditions have these values; none for an ideal one.
    pub fn resolution(&self, value_of: impl Fn(&str) -> Result<Decimal>) -> Result<Option<Resolution>> {
        let value = |time: &Time| match time {
            Time::Fixed(value) => Ok(*value),
            Time::Named(name) => value_of(name),
        };
        let dead_time = self.dead_time.as_ref().map_or(Ok(Decimal::ZERO), value)?;
        let frame = self.frame.as_ref().map_or(Ok(Decimal::ZERO), value)?;
        Ok(resolution(dead_time, frame))
    }
}

/// The detector with these times, of which zero means none.
pub fn resolution(dead_time: Decimal, frame: Decimal) -> Option<Resolution> {
    if frame.is_zero() {
        return (!dead_time.is_zero()).then(|| Resolution::DeadTime(dead_time.to_f64()));
    }
    Some(Resolution::Frames { frame: frame.to_f64(), needed: Camera::frames_in(frame, dead_time) })
}
