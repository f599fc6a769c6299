//! Keeps the part of each run between two times, which count from the run's start and run on through its gaps.

use crate::table::Decimal;

/// A run's place against the window. Times are in the output's unit.
#[derive(Default)]
pub struct Window {
    /// The run's age at its last event, or at the start of this part.
    age: Decimal,
    /// The time within the window since the part's last event that lay there.
    unspent: Decimal,
    /// The stamp at which the run's age is zero, in the input's unit.
    pub origin: Option<Decimal>,
}

impl Window {
    /// Starts a part at this age.
    pub fn restart(&mut self, age: Decimal) {
        (self.age, self.unspent) = (age, Decimal::ZERO);
    }

    /// Starts a part after this much more time.
    pub fn skip(&mut self, length: Decimal) {
        self.restart(self.age.plus(length));
    }

    /// Moves to an event. If it lies within the limits, returns the time that the window holds before it.
    pub fn event(&mut self, limits @ [low, high]: [Decimal; 2], elapsed: Decimal) -> Option<Decimal> {
        self.unspent = self.held_until(limits, elapsed);
        self.age = self.age.plus(elapsed);
        (!is_below(self.age, low) && !is_below(high, self.age)).then(|| std::mem::take(&mut self.unspent))
    }

    /// The time that the window holds from its last event until `elapsed` after the run's.
    pub fn held_until(&self, [low, high]: [Decimal; 2], elapsed: Decimal) -> Decimal {
        let (start, end) = (self.age, self.age.plus(elapsed));
        let start = if is_below(start, low) { low } else { start };
        let end = if is_below(high, end) { high } else { end };
        if is_below(start, end) { self.unspent.plus(end.minus(start)) } else { self.unspent }
    }
}

fn is_below(a: Decimal, b: Decimal) -> bool {
    a.minus(b).is_negative()
}
