//! Raw samples: their reader, their likelihood, and the assignment of levels or of a motor's steps.

mod finding;
pub mod levels;
pub mod likelihood;
pub mod parts;
pub mod read;
mod samples;
pub mod statistics;
pub mod steps;

pub use finding::{FEWEST_SAMPLES, Finding, Unusable, bin_for};
pub use samples::{Samples, Trace};
