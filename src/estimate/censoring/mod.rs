//! Corrections for the ends of runs, which censor waiting times.

pub mod aalen_johansen;
pub mod run_ends;
