//! Divergences, intervals, tests and the verdict from data. `docs/method.md` gives the reasoning.
//!
//! A summary becomes a table of divergences (`kld/`), which can be stored. The `result` is computed from that table alone.

pub mod artefacts;
mod bonferroni;
mod bound;
pub mod censoring;
pub mod confidence_interval;
mod diagnose;
pub mod epr;
mod finding;
pub mod hypothesis;
pub mod kld;
mod result;
mod verdict;

pub use artefacts::blind_time::blind_time;
pub use bonferroni::chance_detections;
pub use bound::Bound;
pub use epr::influence_functions::Measured;
pub use finding::Finding;
pub use hypothesis::markov_order::p_memory_beyond_ends;
pub use kld::divergences::{Settings, alternated, of_samples, reversed};
pub use kld::method::{METHODS, Method};
pub use result::Estimate;
pub use verdict::{Doubt, Verdict};
