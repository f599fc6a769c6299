//! Divergences, intervals, tests and the verdict from data. `docs/method.md` gives the reasoning.
//!
//! `divergences.rs` turns a summary into a `table`, which can be stored. The `result` is computed from that table alone.

pub mod aalen_johansen;
pub mod artefacts;
mod bonferroni;
mod chi_squared_test;
pub mod confidence_interval;
mod diagnose;
mod divergences;
mod epr;
mod finding;
pub mod hypothesis;
pub mod kld;
mod result;
pub mod table;
mod verdict;

pub use artefacts::blind_time::blind_time;
pub use bonferroni::chance_detections;
pub use confidence_interval::Measured;
pub use divergences::{Settings, alternated, of_samples, reversed};
pub use finding::Finding;
pub use hypothesis::markov_order::p_memory_beyond_ends;
pub use kld::method::{METHODS, Method};
pub use result::Estimate;
pub use verdict::bound::Bound;
pub use verdict::judgement::{Doubt, Verdict};
