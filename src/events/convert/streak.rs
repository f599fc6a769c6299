//! Most rows of a sampled trace repeat the level one frame later. They are only counted, and then taken all at once.

use anyhow::Result;

use super::Converter;
use crate::events::layout::When;
use crate::events::namer::Said;
use crate::events::sequence::Span;
use crate::events::{Catalog, Event};
use crate::table::Decimal;

/// Rows of one run that say the same, at equal steps of their stamps.
pub(super) struct Streak {
    run: usize,
    said: Said,
    /// The stamp that the next such row would have.
    next: Decimal,
    step: Decimal,
    rows: u64,
}

impl Streak {
    /// Starts after a row that came one frame, `step`, after the one before it.
    #[inline(always)]
    pub fn after(run: usize, said: Said, stamp: Decimal, step: Decimal) -> Self {
        Self { run, said, next: stamp.plus(step), step, rows: 0 }
    }

    /// Counts a row of the same run if it is the next.
    #[inline(always)]
    pub fn takes(&mut self, said: Said, stamp: Decimal) -> bool {
        let is_next = said.repeats_level(self.said) && stamp.is_written_as(self.next);
        if is_next {
            self.next = stamp.plus(self.step);
            self.rows += 1;
        }
        is_next
    }
}

impl<F: FnMut(&Catalog, &Event) -> Result<()>> Converter<'_, F> {
    /// Moves the run on by the rows that were only counted. Anything else that touches a run must call this first.
    #[inline(always)]
    pub(super) fn end_streak(&mut self) {
        let Some(Streak { run, next, step, rows: rows @ 1.., .. }) = self.streak.take() else { return };
        let (when, last) = (self.layout.when, next.minus(step));
        let part = self.part(run);
        part.span = Some(Span::frame(last));
        let after = match when {
            When::Frame(dt) => dt.times(Decimal::new(rows.into(), 0)),
            _ => part.clock.advance(when, last),
        };
        part.clock.add(after);
        self.namer.stay(rows);
    }
}
