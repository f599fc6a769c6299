//! The thermodynamic uncertainty relation (Barato and Seifert, Phys. Rev. Lett. 114, 158101):
//!
//!   sigma_tur = 2 J² / Var J ≤ σ,
//!
//! for a current J whose count has the variance t · Var J after a long time t.
//!
//! Let g(i) be how far the count is expected to get ahead of J t from state i. The count plus g(state) is a martingale,
//! so Var J = Σ flux × (step + g(target) − g(source))² over the transitions. That is a squared length, and over
//! several edges the best combination of currents follows from making their increments orthonormal.

use nalgebra::DVector;

use super::absorbing::{Absorbing, Solver};
use super::steady_state::{Steady, step};

/// A variance below this share of the total flux is rounding: increments of 1e-14, squared.
const NOISE: f64 = 1e-28;
/// A count that follows from the others leaves only 1e-12 of the longest one's length, here squared.
const DEPENDENT: f64 = 1e-24;
/// A variance has settled when it changes by a thousandth of the promised 1e-7.
const SETTLED: f64 = 1e-10;
/// Each refinement gains many digits or none, so a few are enough.
const REFINEMENTS: usize = 10;

/// The count of one edge, or a combination of counts.
struct Martingale {
    /// Each transition's increment, times the root of its flux.
    increments: DVector<f64>,
    current: f64,
}

/// 2 J² / Var J for the best combination of these edges' currents, or none if the variance does not settle.
pub(super) fn sigma_tur(steady: &Steady, edges: &[[usize; 2]]) -> Option<f64> {
    let transitions = &steady.network.transitions;
    let size = steady.probabilities.len();
    // g is fixed only up to a constant, so it is 0 in the likeliest state.
    let origin = (0..size).max_by(|&a, &b| steady.probabilities[a].total_cmp(&steady.probabilities[b]))?;
    let mut leak = vec![0.0; size];
    leak[origin] = 1.0;
    let moves = transitions.iter().filter(|t| t.from != origin).map(|t| (t.from, t.to, t.rate));
    let solver = Absorbing::new(moves, leak).solver(0.0);
    let noise = NOISE * transitions.iter().map(|t| steady.flux(t)).sum::<f64>();
    let counts: Vec<Martingale> =
        edges.iter().map(|&edge| martingale(steady, edge, &solver, origin, noise)).collect::<Option<_>>()?;

    // Gram–Schmidt, twice over.
    let floor = noise + DEPENDENT * counts.iter().map(|count| count.increments.norm_squared()).fold(0.0, f64::max);
    let mut basis: Vec<Martingale> = Vec::new();
    for Martingale { mut increments, mut current } in counts {
        for unit in basis.iter().chain(&basis) {
            let overlap = unit.increments.dot(&increments);
            increments.axpy(-overlap, &unit.increments, 1.0);
            current -= overlap * unit.current;
        }
        let norm = increments.norm();
        if norm * norm > floor {
            basis.push(Martingale { increments: increments / norm, current: current / norm });
        }
    }
    Some(basis.iter().fold(0.0, |sum, unit| sum + 2.0 * unit.current * unit.current))
}

fn martingale(steady: &Steady, edge: [usize; 2], solver: &Solver, origin: usize, noise: f64) -> Option<Martingale> {
    let (transitions, current) = (&steady.network.transitions, steady.current(edge));
    let mut increments: Vec<f64> = transitions.iter().map(|t| step(t, edge)).collect();
    let mut last = f64::NAN;
    // On a fast edge the increment nearly vanishes, so the equation is solved again for what is left.
    for _ in 0..REFINEMENTS {
        let mut drift = vec![-current; steady.probabilities.len()];
        transitions.iter().zip(&increments).for_each(|(t, increment)| drift[t.from] += t.rate * increment);
        drift[origin] = 0.0;
        let ahead = solver.rewards(&drift);
        transitions.iter().zip(&mut increments).for_each(|(t, increment)| *increment += ahead[t.to] - ahead[t.from]);
        let weighted = DVector::from_fn(increments.len(), |i, _| increments[i] * steady.flux(&transitions[i]).sqrt());
        let variance = weighted.norm_squared();
        if (variance - last).abs() <= SETTLED * variance + noise {
            return Some(Martingale { increments: weighted, current });
        }
        last = variance;
    }
    None
}
