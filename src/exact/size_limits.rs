//! The limits of size and of double precision that all exact values share.

use anyhow::{Result, bail};

use crate::diagnostic::Obstacle;
use crate::model::Network;

/// The matrices are dense, and their products cost the cube of this.
const STATE_LIMIT: usize = 2000;

/// Doubles lose digits below 1e-308, so a sum this small may hold terms that did.
pub(super) const TINY: f64 = 1e-290;

/// Rounding, relative to the traffic, of a value that is computed in twice the precision or is the square of a
/// difference: 1e-32, with room for the errors of many terms to add up.
pub(super) const SQUARED_ROUNDING: f64 = 1e-26;

/// A value conditional on a rare pair is the ratio of two. The lower can be 1e-100, so below this the upper is `TINY`.
const SMALLEST: f64 = 1e-190;

/// Refuses a network that is too large.
pub(super) fn check_size(network: &Network) -> Result<()> {
    if network.states.len() > STATE_LIMIT {
        bail!(Obstacle::TooManyStates.because(format!(
            "the model has {} states, past the limit of 2,000 for exact values",
            network.states.len()
        )));
    }
    Ok(())
}

/// A probability or flux, or zero with a warning where a double cannot hold its digits.
pub fn representable(value: f64, warnings: &mut Vec<String>) -> f64 {
    const UNDERFLOW: &str = "some values are below 1e-190, and are written as 0";
    if value < SMALLEST && !warnings.iter().any(|text| text == UNDERFLOW) {
        warnings.push(UNDERFLOW.to_owned());
    }
    if value < SMALLEST { 0.0 } else { value }
}
