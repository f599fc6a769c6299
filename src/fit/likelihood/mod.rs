//! Log-likelihoods with their score and Fisher information, and the test of goodness of fit.
//!
//! [`Likelihood`] is all that the search, the profiles and the rank know of the data.

pub mod events;
pub mod forward_backward;
pub mod goodness_of_fit;
pub mod high_precision;
mod interface;
pub mod memory;
pub mod record;
#[cfg(test)]
pub mod tests;

pub use interface::{Approximation, Likelihood, LogLikelihood};
