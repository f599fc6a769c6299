//! A model's rates from a record: likelihood, search and profiles. `docs/fitting.md` gives the reasoning.
//!
//! A [`Scheme`] is a model behind a detector, and a [`Collector`] gathers the records for it. A [`Plan`] says what may
//! vary, and makes a problem of the records that belong together. [`Fit`] is its solution.

mod balance;
mod chain;
mod climb;
mod collect;
mod columns;
mod equilibrium;
mod figures;
mod goodness;
mod grid;
mod groups;
mod impose;
mod intervals;
mod jets;
mod kernel;
mod likelihood;
mod marginal;
mod moments;
mod parameters;
mod passes;
mod plain;
mod plan;
mod precise;
mod problem;
mod profile;
mod rank;
mod record;
mod resolved;
mod result;
mod scheme;
mod search;
mod solve;
mod starts;
mod step;
mod warning;
mod wide;

pub use collect::Collector;
pub use columns::{Line, table};
pub use groups::Group;
pub use plan::{Free, Plan};
pub use result::{Figure, Fit, Stage};
pub use scheme::{Detector, Scheme};
pub use solve::{Settings, solve};
pub use warning::Warning;
