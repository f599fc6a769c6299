//! Divergences, intervals and tests from data. `docs/method.md` gives the reasoning.

mod binned;
mod chain;
mod classic;
mod divergences;
mod ends;
mod interval;
mod logistic;
mod parts;
mod ratio;
mod result;
mod significance;
mod uncertainty;
mod warning;

pub use divergences::{Divergence, Divergences, Method, PairRow, Settings, alternated, of_samples};
pub use interval::Interval;
pub use ratio::Evidence;
pub use result::{Estimate, Sigma};
pub use warning::Warning;
