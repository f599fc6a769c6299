//! Model files, and the networks that they give for a choice of parameters.
//!
//! A [`Model`] is read and parsed once. Its [`Topology`] does not depend on the parameters, a [`Compiled`] model gives
//! the rates and their derivatives at any values, and a [`Network`] is the Markov chain at one choice of them.

mod compiled;
mod definition;
mod dot;
mod file;
mod formula;
mod levels;
mod network;
mod pairing;
mod stationary;
mod texts;
mod topology;
mod track;

pub use compiled::Compiled;
pub use definition::Model;
pub use dot::{RATE_LIMIT, is_at_rate_limit, marked_rate};
pub use file::read::BUILT_IN;
pub use formula::expression::Expression;
pub use levels::{Levels, signal_names};
pub use network::{Graph, Network, Transition};
pub use pairing::Pairing;
pub use stationary::stationary;
pub use topology::{Link, Topology};
pub use track::Track;
