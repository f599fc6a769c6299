//! The exact values of a network. Sums have terms of one sign wherever possible, so small results keep their digits.

mod absorbing;
pub mod detector;
mod divergence;
mod fluctuations;
mod propagator;
mod result;
mod ring;
mod spectrum;
mod steady;
mod waits;

pub use divergence::divergences;
pub use result::{Production, edge_current, stall};
pub use ring::Ring;
pub use spectrum::scgf;
pub use steady::Steady;
pub use waits::{Point, Waits};

use anyhow::{Result, bail};

use crate::model::Network;

/// The matrices are dense, and their products cost the cube of this.
const STATE_LIMIT: usize = 2000;

fn check_size(network: &Network) -> Result<()> {
    if network.states.len() > STATE_LIMIT {
        bail!(
            "the model has {} states, past the limit of 2,000 for exact values; make it smaller, or use itt-sim",
            network.states.len()
        );
    }
    Ok(())
}
