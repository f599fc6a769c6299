//! Likelihood-ratio tests of a whole record.

pub mod markov_order;
pub mod reversibility;
