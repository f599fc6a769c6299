//! Entropy production rates and currents, with their variances.

pub mod between_run_variance;
pub mod currents;
pub mod entropy_production;
pub mod influence_functions;
pub mod renewal_variance;
pub mod run_ends;
pub mod uncertainty_relation;
