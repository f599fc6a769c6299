//! A network behind a detector: its dwells, and the stationary chain of the changes that are accepted.
//!
//! While level A is seen, the system moves among A's states and makes visits to other levels, each of which is brief
//! or lasts. That is an absorbing chain. Its absorption probabilities are W = ∫ G(t) dt, and φ is stationary for W.
//! They equal (D − Q)⁻¹ D with D = (Q − Q₀) exp(τQ₀) outside A, but are found without that subtraction.

use anyhow::{Result, bail};

use super::dead_time::DeadTime;
use super::dwell::{Dwell, Solution};
use super::frames::Frames;
use super::precision::Precision;
use super::resolution::Resolution;
use crate::exact::absorbing::Absorbing;
use crate::model::Levels;
use crate::numeric::dual_matrix::DualMatrix;

/// A network at one choice of rates, with the derivatives that those carry.
pub struct Seen<'a> {
    solution: Box<dyn Solution + 'a>,
    /// W: from the state in which one change is accepted to that of the next.
    pub(super) next_change: DualMatrix,
    /// For each level, a row with the share of all changes that leave it and are accepted in each state.
    pub arrivals: DualMatrix,
}

impl<'a> Seen<'a> {
    /// `rates` holds the rate from each state to each other one.
    pub fn new(
        rates: &DualMatrix,
        levels: &'a Levels,
        resolution: Resolution,
        precision: &'a Precision,
    ) -> Result<Self> {
        let (states, layers) = (rates.rows(), rates.layers());
        let q = generator(rates, &DualMatrix::zeros(states, 1, layers)).scaled(resolution.unit());
        let solution: Box<dyn Solution> = match resolution {
            Resolution::DeadTime(_) => Box::new(DeadTime::new(q, levels, precision)?),
            Resolution::Frames { needed, .. } => Box::new(Frames::new(&q, levels, needed as usize, precision)?),
        };
        let (visits, mut next_change) = (solution.visits(), DualMatrix::zeros(states, states, layers));
        for level in 0..levels.count() {
            let is_inside = |state: usize| levels.are_alike(state, levels.states(level)[0]);
            let moves =
                visits.moves.masked(|from, _| is_inside(from)).plus(&visits.brief.masked(|from, _| !is_inside(from)));
            let accepted = visits.lasting.masked(|from, _| !is_inside(from));
            next_change
                .add(1.0, &(&occupation(&moves, &accepted.row_sums()).masked(|from, _| is_inside(from)) * &accepted));
        }
        let shares = stationary(&next_change);
        let mut arrivals = DualMatrix::zeros(levels.count(), states, layers);
        for level in 0..levels.count() {
            let inside = levels.states(level);
            arrivals.add_block([level, 0], 1.0, &(&shares.pick_columns(inside) * &next_change.pick_rows(inside)));
        }
        if !(0..levels.count()).all(|level| (0..states).all(|state| arrivals.value(level, state).is_finite())) {
            bail!(
                "next to no dwell lasts long enough to be seen; check that the rates and the detector have one unit of time"
            );
        }
        Ok(Self { solution, next_change, arrivals })
    }

    /// The dwells in one level. Their times and densities are in the resolution's unit.
    pub fn dwell(&self, level: usize) -> Box<dyn Dwell + '_> {
        self.solution.dwell(level)
    }
}

/// The moves between different states, with minus their sum and the leak on the diagonal.
fn generator(moves: &DualMatrix, leak: &DualMatrix) -> DualMatrix {
    let mut generator = moves.masked(|from, to| from != to);
    let escape = generator.row_sums().plus(leak);
    for state in 0..generator.rows() {
        generator.add_block([state, state], -1.0, &escape.pick_rows(&[state]));
    }
    generator
}

/// N = −S⁻¹, the time spent in each state before the chain leaks, and its derivatives N S′ N.
fn occupation(moves: &DualMatrix, leak: &DualMatrix) -> DualMatrix {
    let states = 0..moves.rows();
    let rates = states.clone().flat_map(|from| states.clone().map(move |to| (from, to, moves.value(from, to))));
    let solver = Absorbing::new(rates, states.clone().map(|state| leak.value(state, 0)).collect()).solver(0.0);
    let (mut times, mut slopes) = (DualMatrix::identity(states.len(), moves.layers()), generator(moves, leak));
    for from in states.clone() {
        let mut row: Vec<f64> = states.clone().map(|to| f64::from(to == from)).collect();
        solver.occupy(&mut row);
        for (to, time) in row.into_iter().enumerate() {
            times.entry_mut(from, to)[0] = time;
            slopes.entry_mut(from, to)[0] = 0.0;
        }
    }
    (&(&times * &slopes) * &times).plus(&times)
}

/// The stationary row of a chain: the visits to each state between two returns to a much visited one, over their sum.
///
/// `numeric::stationary` would not do, as it needs every state to be reached, and in some no change is ever accepted.
fn stationary(chain: &DualMatrix) -> DualMatrix {
    let inflow = |to: usize| (0..chain.rows()).map(|from| chain.value(from, to)).sum::<f64>();
    let home = (0..chain.rows()).max_by(|&a, &b| inflow(a).total_cmp(&inflow(b))).unwrap_or(0);
    let visits = occupation(&chain.masked(|_, to| to != home), &chain.pick_columns(&[home])).pick_rows(&[home]);
    // One state that leaks at the rate of the sum is occupied for the inverse of that.
    &occupation(&DualMatrix::zeros(1, 1, chain.layers()), &visits.row_sums()) * &visits
}
