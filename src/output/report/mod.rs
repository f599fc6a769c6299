//! Results in words, for a person at a terminal.

pub mod auto;
pub mod comparison;
pub mod cycles;
mod estimate;
mod exact;
pub mod fit;
pub mod signal;
mod words;

pub use estimate::{FULL_REPORTS, Judged, Terms, of_estimates};
pub use exact::of_exact;
