//! The flags that several tools share, and the values that flags take.

pub mod common;
pub mod detector;
pub mod estimator;
pub mod model;
pub mod timing;
pub mod units;
pub mod values;
