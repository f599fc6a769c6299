//! The exact values of a network. Sums have terms of one sign wherever possible, so small results keep their digits.
//!
//! "The paper" is Harunari, Dutta, Polettini and Roldán, arXiv:2203.07427. As there, `W[i][j]` is the rate from state j
//! to i, and S is W with the visible transitions' entries set to zero.

mod absorbing;
mod cycles;
pub mod detector;
mod divergence;
mod fluctuations;
mod limits;
mod propagator;
mod result;
mod ring;
mod spectrum;
mod steady;
mod waits;

pub use cycles::{Cycle, cycles};
pub use divergence::divergences;
pub use limits::representable;
pub use result::{Production, edge_current, stall};
pub use ring::Ring;
pub use spectrum::scgf;
pub use steady::Steady;
pub use waits::{Distribution, ExactWaits};
