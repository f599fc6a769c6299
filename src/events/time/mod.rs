//! Times as labs write them, and times within a run.

pub mod column;
pub mod dates;
pub mod durations;
pub mod since_start;
pub mod window;
