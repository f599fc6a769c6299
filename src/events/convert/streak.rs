//! Most rows of a sampled trace repeat the level one frame later. They are only counted, and then taken all at once.

use super::transitions::RowMeaning;
use crate::table::Decimal;

/// Rows of one run that say the same, at equal steps of their stamps.
pub(super) struct Streak {
    pub run: usize,
    meaning: RowMeaning,
    /// The stamp that the next such row would have.
    pub next: Decimal,
    pub step: Decimal,
    pub rows: u64,
}

impl Streak {
    /// Starts after a row that came one frame, `step`, after the one before it.
    #[inline]
    pub fn after(run: usize, meaning: RowMeaning, stamp: Decimal, step: Decimal) -> Self {
        Self { run, meaning, next: stamp.plus(step), step, rows: 0 }
    }

    /// Counts a row of the same run if it is the next.
    #[inline(always)]
    pub fn takes(&mut self, meaning: RowMeaning, stamp: Decimal) -> bool {
        let is_next = meaning.repeats_level(self.meaning) && stamp.is_written_as(self.next);
        if is_next {
            self.next = stamp.plus(self.step);
            self.rows += 1;
        }
        is_next
    }
}
