//! The exact values of a network. Sums have terms of one sign wherever possible, so small results keep their digits.
//!
//! "The paper" is Harunari, Dutta, Polettini and Roldán, arXiv:2203.07427. As there, `W[i][j]` is the rate from state j
//! to i, and S is W with the visible transitions' entries set to zero.

mod absorbing;
mod cycles;
mod divergence;
pub mod missed_events;
mod propagator;
mod result;
mod ring;
mod size_limits;
mod spectrum;
mod steady_state;
#[cfg(test)]
mod tests;
mod uncertainty_relation;
mod waiting_times;

pub use cycles::{Cycle, cycles};
pub use divergence::divergences;
pub use result::{Production, edge_current, stall};
pub use ring::Ring;
pub use size_limits::representable;
pub use spectrum::scgf;
pub use steady_state::Steady;
pub use waiting_times::{Distribution, ExactWaits};
