//! Numerical methods that know nothing of records, models or files.

pub mod bisection;
pub mod bounded_newton;
#[cfg(test)]
pub mod checks;
pub mod chi_squared;
pub mod disjoint_sets;
pub mod dual_matrix;
pub mod dual_numbers;
pub mod dual_product;
pub mod leaking_chain;
pub mod legendre;
pub mod scaled_matrix;
pub mod stationary;
pub mod uniformisation;
