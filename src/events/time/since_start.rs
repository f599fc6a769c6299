//! Gives events their times, counted from the start of their runs.

use anyhow::{Result, bail};

use crate::events::event::Event;
use crate::events::options::EventOptions;
use crate::table::Decimal;

/// A frame such as 1/30 has no decimal. Its multiples are rounded this many places below it, which makes three frames
/// 0.1, and leaves equal waiting times equal as doubles.
const PLACES_OF_A_FRAME: i32 = 20;
/// A sum of longer waiting times could pass the largest double.
const LONGEST: f64 = 1e290;

/// The time of each run's last event.
pub struct Stamper {
    clocks: Vec<Decimal>,
    last_place: Option<i32>,
}

impl Stamper {
    /// For events that are read with these options.
    pub fn new(options: &EventOptions) -> Self {
        let factors = [options.dt, options.unit].into_iter().flatten();
        let frame = factors.clone().fold(Decimal::ONE, Decimal::times);
        let is_quotient = factors.into_iter().any(Decimal::is_quotient);
        let last_place = frame.first_place().filter(|_| is_quotient).map(|place| place - PLACES_OF_A_FRAME);
        Self { clocks: Vec::new(), last_place }
    }

    /// The time of the next event.
    #[inline]
    pub fn stamp(&mut self, event: &Event) -> Result<Decimal> {
        if event.run >= self.clocks.len() {
            self.clocks.resize(event.run + 1, Decimal::ZERO);
        }
        if event.elapsed.last_place() > 0 && event.elapsed.to_f64() > LONGEST {
            bail!("the time is too large to be a number; correct it");
        }
        let clock = self.clocks[event.run].plus(event.elapsed);
        self.clocks[event.run] = clock;
        Ok(self.last_place.map_or(clock, |place| clock.rounded_to(place)))
    }
}
