//! Findings as warnings: each with its cause, and a remedy that names flags.

pub mod auto;
pub mod cycles;
pub mod estimate;
pub mod fit;
mod obstacles;
