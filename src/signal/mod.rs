//! Raw samples: their reader, their likelihood, and the assignment of levels or of a motor's steps.

pub mod read;
mod samples;

pub use samples::Samples;
