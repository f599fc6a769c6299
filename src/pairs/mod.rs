//! From events to pairs of successive events, and from pairs to a summary that merges.

pub mod bins;
mod counts;
mod frames;
mod histogram;
pub mod ladder;
mod numbered;
mod read;
mod runs;
mod stored;
mod summary;

pub use counts::Counts;
pub use histogram::Histogram;
pub use numbered::NumberedPairs;
pub use read::{Before, Item, Pair, RunEnd, START, Step, is_pairs, read};
pub use runs::{BLOCK, DETAILED_PAIRS, RunSums};
pub use stored::{is_summary, read_summary, run_totals, write_summary};
pub use summary::{Summary, Waits};
