//! Leading eigenvalues: the rate at which waiting times decay in the end (the paper's section "Additional remarks"),
//! and
//!
//!   scgf(λ) = lim ln⟨exp(λ · count)⟩ / t,
//!
//! which is the top eigenvalue of W with each counted rate multiplied by exp(λ · its step).
//!
//! Noda's iteration (Numer. Math. 17, 382) brackets them and never leaves the real, positive cone. A general
//! eigensolver loses the small ones of a stiff chain, and fails on a defective one.

use anyhow::{Result, bail};

use super::absorbing::Absorbing;
use super::size_limits::check_size;
use crate::model::Network;

/// The iteration ends quadratically, but a long biased chain may first need about a round for each state.
const ROUNDS: usize = 5000;
/// The bracket is closed at some fifty rounding errors of the rate, plus one of all that was added up to reach it.
const CLOSED: f64 = 1e-14;
const ROUNDING: f64 = 1e-16;
/// A tenth of that rounding, which therefore changes no result.
const FLOOR: f64 = 1e-17;
/// Each change of gauge gains many digits or none, so a few are enough.
const GAUGES: usize = 6;
/// Two gauges must agree to a hundredth of the promised accuracy.
const RELATIVE: f64 = 1e-9;
const ABSOLUTE: f64 = 1e-11;

/// The least decay rate of a chain: that of its slowest strongly connected part.
pub(super) fn slowest_rate(chain: &Absorbing) -> Result<f64> {
    let [forward, backward] = chain.graphs();
    let (mut done, mut slowest) = (vec![false; chain.size()], f64::INFINITY);
    while let Some(seed) = done.iter().position(|done| !done) {
        let (after, before) = (forward.reach([seed]), backward.reach([seed]));
        let part: Vec<usize> = (0..chain.size()).filter(|&state| after[state] && before[state]).collect();
        part.iter().for_each(|&state| done[state] = true);
        slowest = slowest.min(decay(chain.restricted(&part))?.0);
    }
    Ok(slowest)
}

/// The decay rate of a connected chain, whose leaks may be negative, and the logs of its eigenvector.
///
/// The rate lies between the least and the greatest leak, in any gauge. Each round finds a gauge that evens them.
fn decay(mut chain: Absorbing) -> Result<(f64, Vec<f64>)> {
    let (mut rate, mut moved, mut logs) = (0.0_f64, 0.0, vec![0.0; chain.size()]);
    let ones = vec![1.0; chain.size()];
    for _ in 0..ROUNDS {
        let least = chain.leak.iter().copied().fold(f64::INFINITY, f64::min);
        chain.leak.iter_mut().for_each(|leak| *leak -= least);
        (rate, moved) = (rate + least, moved + least.abs());
        if chain.leak.iter().all(|&leak| leak <= CLOSED * rate.abs() + ROUNDING * moved) {
            return Ok((rate, logs));
        }
        // A floor under the leaks keeps the solution finite where the rate is exact and the vector is not yet.
        let floor = FLOOR * moved;
        chain.leak.iter_mut().for_each(|leak| *leak += floor);
        rate -= floor;
        let h = chain.solver(0.0).rewards(&ones);
        if h.iter().any(|value| !value.is_normal()) {
            break;
        }
        logs.iter_mut().zip(&h).for_each(|(log, entry)| *log += (entry / h[0]).ln());
        chain = chain.gauged(&h, &ones);
    }
    bail!("the leading eigenvalue cannot be computed to the stated accuracy; narrow the range of rates or tilts")
}

/// The top eigenvalue of the generator in which each label's rates are multiplied by exp(its tilt).
pub fn scgf(network: &Network, tilts: &[f64]) -> Result<f64> {
    check_size(network)?;
    let transitions = &network.transitions;
    let mut tilted: Vec<f64> = transitions.iter().map(|t| t.label.map_or(0.0, |label| tilts[label])).collect();
    // A fast edge's large terms cancel. They are small in the eigenvector's gauge, so that is solved again.
    let mut last = f64::NAN;
    for _ in 0..GAUGES {
        let mut leak = vec![0.0; network.states.len()];
        transitions.iter().zip(&tilted).for_each(|(t, tilt)| leak[t.from] -= t.rate * tilt.exp_m1());
        if leak.iter().any(|leak| !leak.is_finite()) {
            break;
        }
        let moves = transitions.iter().zip(&tilted).map(|(t, tilt)| (t.from, t.to, t.rate * tilt.exp()));
        let (rate, logs) = decay(Absorbing::new(moves, leak))?;
        if (rate - last).abs() <= RELATIVE * rate.abs() + ABSOLUTE {
            return Ok(-rate);
        }
        last = rate;
        transitions.iter().zip(&mut tilted).for_each(|(t, tilt)| *tilt += logs[t.to] - logs[t.from]);
    }
    bail!("the tilted generator's eigenvalue cannot be computed to the stated accuracy; use a smaller tilt")
}
