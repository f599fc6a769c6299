//! What follows from the maxima: identifiability, confidence intervals and the test of detailed balance.

pub mod detailed_balance_test;
pub mod estimates;
pub mod identifiability;
pub mod intervals;
pub mod profile_likelihood;
