//! Log-likelihoods with their score and Fisher information, and the test of goodness of fit.

pub mod events;
pub mod forward_backward;
pub mod goodness_of_fit;
pub mod grid;
pub mod high_precision;
pub mod ideal_kernel;
pub mod kernel;
pub mod memory;
pub mod missed_event_kernel;
pub mod pair_densities;
