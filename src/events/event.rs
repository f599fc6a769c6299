//! What the readers of events hand on.

use super::runs::RunName;
use crate::table::Decimal;

/// The transition of a row that closes its run. It is never a label.
pub const END: &str = "(end)";

/// One visible transition, or the end of a run.
#[derive(Clone, Copy)]
pub struct Event<'a> {
    /// Its group of conditions.
    pub group: usize,
    /// Its run, numbered through all inputs.
    pub run: usize,
    /// What that run is called.
    pub name: RunName<'a>,
    /// What happened. An end has no label in the catalog, so ask `is_end` first.
    pub label: usize,
    /// The run's two labels before this one, the latest first.
    pub history: [Option<usize>; 2],
    /// The time since the run's previous event, or its start.
    pub elapsed: Decimal,
}

impl Event<'_> {
    /// What an end has in place of a label.
    pub const END_LABEL: usize = usize::MAX;

    /// Whether observation of the run stopped here. Only `Options::ends` lets such events through.
    #[inline]
    pub fn is_end(&self) -> bool {
        self.label == Self::END_LABEL
    }
}
