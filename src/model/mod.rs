//! Model files, and the networks that they give for a choice of parameters.

mod expression;
mod file;
pub mod levels;
mod network;
mod stationary;
mod texts;
mod track;

pub use expression::Expression;
pub use file::{BUILT_IN, Model, is_known};
pub use network::{Graph, Network, Transition};
pub use stationary::stationary;
pub use track::Track;

/// The most transitions that a model may have.
const TRANSITION_LIMIT: usize = 10_000_000;
