//! The search for the maxima of a likelihood.

pub mod fisher_scoring;
pub mod multistart;
pub mod objective;
pub mod ranking;
pub mod starts;
#[cfg(test)]
mod tests;
