//! The thermodynamic uncertainty relation from the exact long-time variances of the visible currents.
//!
//! Adding the right function of the state to a count makes it a martingale, whose variance is Σ flux × increment².

use nalgebra::DVector;

use super::Steady;
use super::absorbing::{Absorbing, Solver};
use super::steady::step;

/// 2 J² / Var J for the best combination of these edges' currents, or none if the variance does not settle.
pub(super) fn sigma_tur(steady: &Steady, edges: &[[usize; 2]]) -> Option<f64> {
    let transitions = &steady.network.transitions;
    let size = steady.probabilities.len();
    let pin = (0..size).max_by(|&a, &b| steady.probabilities[a].total_cmp(&steady.probabilities[b]))?;
    let mut leak = vec![0.0; size];
    leak[pin] = 1.0;
    let moves = transitions.iter().filter(|t| t.from != pin).map(|t| (t.from, t.to, t.rate));
    let solver = Absorbing::new(moves, leak).solver(0.0);
    let noise = 1e-28 * transitions.iter().map(|t| steady.flux(t)).sum::<f64>();
    let counts = edges.iter().map(|&edge| martingale(steady, edge, &solver, pin, noise)).collect::<Option<Vec<_>>>()?;

    // Gram–Schmidt, twice over. A count that follows from the others leaves only rounding.
    let floor = noise + 1e-24 * counts.iter().map(|(increments, _)| increments.norm_squared()).fold(0.0, f64::max);
    let mut basis: Vec<(DVector<f64>, f64)> = Vec::new();
    for (mut increments, mut current) in counts {
        for (unit, own) in basis.iter().chain(&basis) {
            let overlap = unit.dot(&increments);
            increments.axpy(-overlap, unit, 1.0);
            current -= overlap * own;
        }
        let norm = increments.norm();
        if norm * norm > floor {
            basis.push((increments / norm, current / norm));
        }
    }
    Some(basis.iter().fold(0.0, |sum, (_, current)| sum + 2.0 * current * current))
}

/// An edge's increments, each times the root of its flux, and its current.
fn martingale(
    steady: &Steady,
    edge: [usize; 2],
    solver: &Solver,
    pin: usize,
    noise: f64,
) -> Option<(DVector<f64>, f64)> {
    let (transitions, current) = (&steady.network.transitions, steady.current(edge));
    let mut increments: Vec<f64> = transitions.iter().map(|t| step(t, edge)).collect();
    let mut last = f64::NAN;
    // On a fast edge the increment nearly vanishes, so the equation is solved again for what is left.
    for _ in 0..10 {
        let mut drift = vec![-current; steady.probabilities.len()];
        transitions.iter().zip(&increments).for_each(|(t, increment)| drift[t.from] += t.rate * increment);
        drift[pin] = 0.0;
        let ahead = solver.rewards(&drift);
        transitions.iter().zip(&mut increments).for_each(|(t, increment)| *increment += ahead[t.to] - ahead[t.from]);
        let weighted = DVector::from_fn(increments.len(), |i, _| increments[i] * steady.flux(&transitions[i]).sqrt());
        let variance = weighted.norm_squared();
        if (variance - last).abs() <= 1e-10 * variance + noise {
            return Some((weighted, current));
        }
        last = variance;
    }
    None
}
