//! A model's rates from a record: likelihood, search and profiles. `docs/fitting.md` gives the reasoning.
//!
//! A [`Scheme`] is a model behind a detector, and a [`Plan`] says what may vary. It makes a problem of the conditions
//! that belong together. A likelihood, such as [`EventLikelihood`], brings in the data, and [`Fit`] is the solution.

pub mod data;
pub mod finding;
pub mod inference;
pub mod kernels;
pub mod likelihood;
pub mod optimise;
pub mod problem;
pub mod result;
pub mod samples;
pub mod select;
mod solve;

pub use finding::Finding;
pub use likelihood::events::EventLikelihood;
pub use problem::joint::Extent;
pub use problem::plan::{Free, Plan};
pub use problem::scheme::{AssumedDetector, Scheme};
pub use result::{Figure, Fit, Stage};
pub use solve::{FitSettings, RUNS_DIFFER, WARNING_LEVEL, solve};
