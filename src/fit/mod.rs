//! A model's rates from a record: likelihood, search and profiles. `docs/fitting.md` gives the reasoning.
//!
//! A [`Scheme`] is a model behind a detector, and a [`Collector`] gathers the records for it. A [`Plan`] says what may
//! vary, and makes a problem of the records that belong together. [`Fit`] is its solution.

pub mod data;
mod finding;
pub mod inference;
pub mod likelihood;
pub mod optimise;
pub mod problem;
pub mod result;
mod solve;

pub use finding::Warning;
pub use problem::plan::{Free, Plan};
pub use problem::scheme::{Detector, Scheme};
pub use result::{Figure, Fit, Stage};
pub use solve::{Settings, solve};
