//! The Kullback–Leibler divergence of each pair's waiting times from those of its time reverse.

pub mod binned;
pub mod evidence;
pub mod log_ratio;
pub mod logistic_regression;
pub mod method;
pub mod time_scales;
