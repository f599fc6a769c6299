//! Checks that a run's rows follow one another in time, where the table says both when they are and how long they last.
//!
//! From one row to the next, a column of stamps should advance by `scale × length + offset`. The length is the earlier
//! row's if the stamps are starts, and the later row's if they are ends. The first rows show which, and give the scale,
//! since starts may be frames beside dwells in seconds, and the offset, which is one where ends are inclusive.

mod check;
mod rule;
mod search;
mod tolerance;

pub use check::{Continuity, Sequence};
pub use rule::RowSpan;
pub use search::SequenceSearch;
