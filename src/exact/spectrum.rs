//! Leading eigenvalues by Noda's iteration, which brackets them and never leaves the real, positive cone.

use anyhow::{Result, bail};

use super::absorbing::Absorbing;
use super::check_size;
use crate::model::Network;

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
    for _ in 0..5000 {
        let least = chain.leak.iter().copied().fold(f64::INFINITY, f64::min);
        chain.leak.iter_mut().for_each(|leak| *leak -= least);
        (rate, moved) = (rate + least, moved + least.abs());
        if chain.leak.iter().all(|&leak| leak <= 1e-14 * rate.abs() + 1e-16 * moved) {
            return Ok((rate, logs));
        }
        // A floor under the leaks keeps the solution finite where the rate is exact and the vector is not yet.
        let floor = 1e-17 * moved;
        chain.leak.iter_mut().for_each(|leak| *leak += floor);
        rate -= floor;
        let h = chain.solver(0.0).rewards(&ones);
        if h.iter().any(|value| !value.is_normal()) {
            break;
        }
        logs.iter_mut().zip(&h).for_each(|(log, own)| *log += (own / h[0]).ln());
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
    for _ in 0..6 {
        let mut leak = vec![0.0; network.states.len()];
        transitions.iter().zip(&tilted).for_each(|(t, tilt)| leak[t.from] -= t.rate * tilt.exp_m1());
        if leak.iter().any(|leak| !leak.is_finite()) {
            break;
        }
        let moves = transitions.iter().zip(&tilted).map(|(t, tilt)| (t.from, t.to, t.rate * tilt.exp()));
        let (rate, logs) = decay(Absorbing::new(moves, leak))?;
        if (rate - last).abs() <= 1e-9 * rate.abs() + 1e-11 {
            return Ok(-rate);
        }
        last = rate;
        transitions.iter().zip(&mut tilted).for_each(|(t, tilt)| *tilt += logs[t.to] - logs[t.from]);
    }
    bail!("the tilted generator's eigenvalue cannot be computed to the stated accuracy; use a smaller tilt")
}
