//! What follows from the maxima: identifiability, confidence intervals and the tests.

pub mod between_runs;
pub mod calibration;
pub mod constraint;
pub mod detailed_balance_test;
pub mod estimates;
pub mod identifiability;
pub mod intervals;
mod other_branches;
pub mod profile_likelihood;
pub mod spare_states;
#[cfg(test)]
mod tests;
