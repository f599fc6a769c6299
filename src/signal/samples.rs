//! Evenly spaced samples of a signal, held in memory.

use crate::table::Decimal;

/// An unbroken stretch of one run.
#[derive(Clone)]
pub struct Trace {
    /// Its cell in the column `run`.
    pub name: String,
    /// At least one sample. All are finite.
    pub values: Vec<f64>,
}

/// The traces of one group of conditions.
#[derive(Clone)]
pub struct Samples {
    /// The group's number in the catalog.
    pub group: usize,
    /// The time between samples, in seconds if the catalog knows the unit.
    pub frame: Decimal,
    /// At least one trace.
    pub traces: Vec<Trace>,
}

impl Samples {
    /// The number of samples in all traces.
    pub fn count(&self) -> usize {
        self.traces.iter().map(|trace| trace.values.len()).sum()
    }

    /// The time from a trace's start to that of the sample with this index.
    pub fn time_of(&self, index: usize) -> Decimal {
        let time = self.frame.times(Decimal::new(index as i128, 0));
        if self.frame.is_quotient() { time.shortened() } else { time }
    }
}
