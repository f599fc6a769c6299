//! The distributions of the time from each of some starts to each of some exits.
//!
//! Between labels this is the paper's main result (section "Visible transitions' statistics"):
//!
//!   P(t, b | a) = rate(b) · exp(tS)(source of b, target of a).
//!
//! Its Laplace transform has (s − S)⁻¹ in place of exp(tS), which at s = 0 gives P(b | a), and its n-th moment has
//! n! (−S)⁻ⁿ⁻¹.

use std::collections::HashMap;

use anyhow::{Result, bail};
use indexmap::{IndexMap, IndexSet};
use nalgebra::DMatrix;

use super::absorbing::{Absorbing, Solver};
use super::propagator::Propagator;
use super::size_limits::{TINY, check_size};
use super::spectrum;
use super::steady_state::Steady;
use crate::model::{Network, Transition};
use crate::table::cell::quoted;
use crate::table::rounded;

/// A pair rarer than this gets a chain of its own, conditioned on its exit, so that nothing underflows.
const RARE: f64 = 1e-100;
/// Each such conditioning keeps this share of the other exits, so that the gauge itself cannot underflow.
const OTHER_EXITS: f64 = 1e-150;
/// It is repeated down to this ln P, beyond 2,000 states in a row with rates 1e200 apart.
const LEAST_LOG_PROBABILITY: f64 = -1e6;
/// A larger moment would overflow on division by the share of a rare pair.
const LARGEST_MOMENT: f64 = 1e200;

/// The default times reach this many standard deviations past the mean, where an exponential has 2e-6 left.
const REACH: f64 = 12.0;
/// They take this many steps: even ones if that puts five in the shortest dwell, else ratios from a hundredth of it.
const STEPS: u32 = 500;
const EVEN_UP_TO: f64 = 100.0;
const FIRST_TIME: f64 = 0.01;

/// States with weights: a starting distribution, or an exit's rates.
type Weights = Vec<(usize, f64)>;

/// Starts and exits with the same states on the ways between them, and so with the same tail.
pub(super) struct WeightedStates {
    pub chain: Absorbing,
    /// A column for each start.
    pub starts: DMatrix<f64>,
    /// A row for each exit.
    pub exits: DMatrix<f64>,
    solver: Solver,
}

impl WeightedStates {
    fn new(chain: Absorbing, starts: DMatrix<f64>, exits: DMatrix<f64>) -> Self {
        Self { solver: chain.solver(0.0), chain, starts, exits }
    }

    /// The expected time in each state, for each column of starts.
    fn occupied(&self, solver: &Solver, mut starts: DMatrix<f64>) -> DMatrix<f64> {
        starts.as_mut_slice().chunks_exact_mut(self.chain.size()).for_each(|column| solver.occupy(column));
        starts
    }

    /// The joint Laplace transforms at the solver's `s`.
    fn transforms(&self, solver: &Solver) -> DMatrix<f64> {
        &self.exits * self.occupied(solver, self.starts.clone())
    }

    /// The chain of one pair in a gauge that makes its exit up to 1e150 times as likely, and the log of the loss.
    fn favouring(&self, (exit, start): (usize, usize)) -> (Self, f64) {
        let source: Vec<f64> =
            self.exits.row(exit).iter().zip(&self.chain.leak).map(|(this, all)| this + OTHER_EXITS * all).collect();
        let (h, size) = (self.solver.rewards(&source), self.chain.size());
        let starts = DMatrix::from_fn(size, 1, |i, _| self.starts[(i, start)] * h[i]);
        let exits = DMatrix::from_fn(1, size, |_, i| self.exits[(exit, i)] / h[i]);
        let mass = starts.sum();
        (Self::new(self.chain.gauged(&h, &source), starts / mass, exits), mass.ln())
    }
}

/// Where one pair is found.
#[derive(Clone, Copy)]
pub(super) struct Wait {
    pub family: usize,
    /// Its exit's row and its start's column.
    pub place: (usize, usize),
    /// Its probability within the family.
    pub share: f64,
    /// ln P(b | a), with what its conditioning took away.
    log_probability: f64,
}

/// A conditional distribution at one time.
#[derive(Clone, Copy)]
pub struct Distribution {
    /// The density.
    pub density: f64,
    /// Its integral so far.
    pub cdf: f64,
    /// What has not left yet, where there is one exit.
    pub survival: f64,
}

/// The pairs of a start and an exit that can occur. Every list of results follows `pairs`.
pub struct ExactWaits {
    pub(super) families: Vec<WeightedStates>,
    pub(super) waits: IndexMap<[usize; 2], Wait>,
}

impl ExactWaits {
    /// From each label to the next.
    pub fn between_labels(steady: &Steady) -> Result<Self> {
        let network = steady.network;
        Self::new(network, &arrivals(steady)?, network.labels.len(), |t| t.label)
    }

    /// From each label to the next visible transition, whichever that is.
    pub fn until_any(steady: &Steady) -> Result<Self> {
        Self::new(steady.network, &arrivals(steady)?, 1, |t| t.label.map(|_| 0))
    }

    /// From a state to the first visible transition.
    pub fn from_state(network: &Network, state: usize) -> Result<Self> {
        network.check_visible()?;
        let waits = Self::new(network, &[vec![(state, 1.0)]], network.labels.len(), |t| t.label)?;
        if waits.waits.is_empty() {
            bail!("no visible transition can be reached from {}; start elsewhere", quoted(network.states[state]));
        }
        Ok(waits)
    }

    /// From a state to the first arrival in another, or the first return to itself.
    pub fn passage(network: &Network, from: usize, to: usize) -> Result<Self> {
        let waits = Self::new(network, &[vec![(from, 1.0)]], 1, |t| (t.to == to && t.from != to).then_some(0))?;
        if waits.waits.is_empty() {
            let [from, to] = [from, to].map(|state| quoted(network.states[state]));
            bail!("no path leads from {from} to {to}; choose other states");
        }
        Ok(waits)
    }

    fn new(
        network: &Network,
        starts: &[Weights],
        exits: usize,
        exit_of: impl Fn(&Transition) -> Option<usize>,
    ) -> Result<Self> {
        check_size(network)?;
        let (mut leak, mut exits) = (vec![0.0; network.states.len()], vec![Weights::new(); exits]);
        for (transition, exit) in network.transitions.iter().filter_map(|t| Some((t, exit_of(t)?))) {
            leak[transition.from] += transition.rate;
            exits[exit].push((transition.from, transition.rate));
        }
        let hidden = network.transitions.iter().filter(|t| exit_of(t).is_none());
        let chain = Absorbing::new(hidden.map(|t| (t.from, t.to, t.rate)), leak);
        let mut all = Self { families: Vec::new(), waits: IndexMap::new() };
        for (states, pairs) in by_states_between(&chain, starts, &exits) {
            let used_starts: IndexSet<usize> = pairs.iter().map(|[start, _]| *start).collect();
            let used_exits: IndexSet<usize> = pairs.iter().map(|[_, exit]| *exit).collect();
            let family = WeightedStates::new(
                chain.restricted(&states),
                as_columns(starts, &used_starts, &states),
                as_columns(&exits, &used_exits, &states).transpose(),
            );
            let entries = pairs.iter().map(|&[start, exit]| {
                let row = used_exits.get_index_of(&exit).expect("collected above");
                let column = used_starts.get_index_of(&start).expect("collected above");
                ([start, exit], (row, column))
            });
            all.add(family, entries)?;
        }
        all.waits.sort_unstable_keys();
        Ok(all)
    }

    /// Adds a family's pairs, each with its row and column. A rare one is conditioned on its exit until it is not rare.
    fn add(&mut self, family: WeightedStates, pairs: impl Iterator<Item = ([usize; 2], (usize, usize))>) -> Result<()> {
        let (index, shares) = (self.families.len(), family.transforms(&family.solver));
        self.families.push(family);
        for (pair, place) in pairs {
            let mut wait = Wait { family: index, place, share: shares[place], log_probability: 0.0 };
            while wait.share < RARE && wait.log_probability > LEAST_LOG_PROBABILITY {
                let (favoured, loss) = self.families[wait.family].favouring(wait.place);
                if wait.family != index {
                    self.families.pop();
                }
                let (share, log_probability) = (favoured.transforms(&favoured.solver)[0], wait.log_probability + loss);
                wait = Wait { family: self.families.len(), place: (0, 0), share, log_probability };
                self.families.push(favoured);
            }
            // A probability far above 1, or none at all, is what an overflow leaves.
            if !(RARE..2.0).contains(&wait.share) {
                bail!(
                    "some waiting times are too long or too rare to be computed in double precision; narrow the range of rates"
                );
            }
            wait.log_probability += wait.share.ln();
            self.waits.insert(pair, wait);
        }
        Ok(())
    }

    /// The pairs, in order.
    pub fn pairs(&self) -> impl Iterator<Item = [usize; 2]> + Clone {
        self.waits.keys().copied()
    }

    /// ln P(b | a), which keeps its digits where the probability underflows.
    pub fn log_probability(&self, pair: [usize; 2]) -> f64 {
        self.waits.get(&pair).map_or(f64::NEG_INFINITY, |wait| wait.log_probability.min(0.0))
    }

    /// Each pair's entry in its family's matrix, conditional on the pair.
    fn conditional(&self, joint: &[DMatrix<f64>]) -> Vec<f64> {
        self.waits.values().map(|wait| joint[wait.family][wait.place] / wait.share).collect()
    }

    /// The raw moments of each order from 1 to `highest`.
    pub fn moments(&self, highest: usize) -> Result<Vec<Vec<f64>>> {
        let mut times: Vec<_> =
            self.families.iter().map(|family| family.occupied(&family.solver, family.starts.clone())).collect();
        let mut moments = Vec::new();
        for order in 1..=highest {
            for (family, times) in self.families.iter().zip(&mut times) {
                *times = family.occupied(&family.solver, &*times * order as f64);
            }
            let joint: Vec<_> = self.families.iter().zip(&times).map(|(family, times)| &family.exits * times).collect();
            if self.waits.values().any(|wait| !(TINY..LARGEST_MOMENT).contains(&joint[wait.family][wait.place])) {
                bail!(
                    "moment {order} is beyond the range of double precision; ask for fewer, or rescale the unit of time"
                );
            }
            moments.push(self.conditional(&joint));
        }
        Ok(moments)
    }

    /// The means and standard deviations.
    pub fn mean_and_sd(&self) -> Result<Vec<[f64; 2]>> {
        let moments = self.moments(2)?;
        Ok(moments[0].iter().zip(&moments[1]).map(|(mean, square)| [*mean, (square - mean * mean).sqrt()]).collect())
    }

    /// The Laplace transforms of the conditional densities, at an `s` that is not negative.
    pub fn laplace(&self, s: f64) -> Vec<f64> {
        self.conditional(
            &self.families.iter().map(|family| family.transforms(&family.chain.solver(s))).collect::<Vec<_>>(),
        )
    }

    /// The rates at which the densities decay in the end.
    pub fn tail_rates(&self) -> Result<Vec<f64>> {
        let rates =
            self.families.iter().map(|family| spectrum::slowest_rate(&family.chain)).collect::<Result<Vec<_>>>()?;
        Ok(self.waits.values().map(|wait| rates[wait.family]).collect())
    }

    /// Each pair's distribution at these times.
    pub fn curves(&self, times: &[f64]) -> Vec<Vec<Distribution>> {
        let mut curves = vec![Vec::new(); self.waits.len()];
        for (index, family) in self.families.iter().enumerate() {
            let members: Vec<_> = self.waits.values().enumerate().filter(|(_, wait)| wait.family == index).collect();
            for occupancy in Propagator::new(&family.chain, family.exits.clone()).at(&family.starts, times) {
                let densities = &family.exits * &occupancy.inside;
                for (at, Wait { place, share, .. }) in &members {
                    curves[*at].push(Distribution {
                        density: occupancy.log_of(densities[*place], *share).exp(),
                        cdf: (occupancy.gone[*place] / share).min(1.0),
                        survival: occupancy.log_of(occupancy.inside.column(place.1).sum(), *share).exp().min(1.0),
                    });
                }
            }
        }
        curves
    }

    /// Times that show all the densities: even steps from zero, or logarithmic ones where the scales differ widely.
    pub fn fitting_times(&self) -> Result<Vec<f64>> {
        let end = self.mean_and_sd()?.iter().map(|[mean, sd]| mean + REACH * sd).fold(0.0, f64::max);
        let fastest = self.families.iter().flat_map(|family| family.chain.escape()).fold(0.0, f64::max);
        let mut times = Vec::new();
        for step in 0..=STEPS {
            let share = f64::from(step) / f64::from(STEPS);
            let is_even = end * fastest < EVEN_UP_TO;
            let time = if is_even { end * share } else { end * (FIRST_TIME / fastest / end).powf(1.0 - share) };
            // Four digits keep the table readable, and the steps distinct.
            times.push(rounded(time, 4).parse().unwrap_or(time));
        }
        Ok(times)
    }
}

/// The `used` lists as a matrix, with a row for each of the sorted `states`.
fn as_columns(lists: &[Weights], used: &IndexSet<usize>, states: &[usize]) -> DMatrix<f64> {
    let mut matrix = DMatrix::zeros(states.len(), used.len());
    for (column, &list) in used.iter().enumerate() {
        for (state, weight) in &lists[list] {
            if let Ok(row) = states.binary_search(state) {
                matrix[(row, column)] += weight;
            }
        }
    }
    matrix
}

/// Where each label leaves the network: a stationary mixture if it covers several transitions.
fn arrivals(steady: &Steady) -> Result<Vec<Weights>> {
    let rates = steady.label_rates()?;
    let mut starts = vec![Weights::new(); rates.len()];
    for (transition, label) in steady.network.visible() {
        starts[label].push((transition.to, steady.flux(transition) / rates[label]));
    }
    Ok(starts)
}

/// The possible pairs, grouped by the states that lie on a way from the start to the exit.
fn by_states_between(
    chain: &Absorbing,
    starts: &[Weights],
    exits: &[Weights],
) -> IndexMap<Vec<usize>, Vec<[usize; 2]>> {
    let [forward, backward] = chain.graphs();
    // Most labels reach the same states, so each distinct reach is kept once, and two are intersected once.
    let mut reaches = IndexSet::new();
    let after: Vec<usize> = starts.iter().map(|start| reaches.insert_full(forward.reach(support(start))).0).collect();
    let before: Vec<usize> = exits.iter().map(|exit| reaches.insert_full(backward.reach(support(exit))).0).collect();
    let mut groups: IndexMap<Vec<usize>, Vec<[usize; 2]>> = IndexMap::new();
    let mut group_of_reaches = HashMap::new();
    for (start, &from_start) in after.iter().enumerate() {
        for (exit, &to_exit) in before.iter().enumerate() {
            let group = *group_of_reaches.entry((from_start, to_exit)).or_insert_with(|| {
                let entry = groups.entry(in_both(&reaches[from_start], &reaches[to_exit]));
                let group = entry.index();
                entry.or_default();
                group
            });
            groups[group].push([start, exit]);
        }
    }
    // With no state between them, an exit cannot follow a start.
    groups.retain(|states, _| !states.is_empty());
    groups
}

/// The states that have a weight.
fn support(weights: &Weights) -> impl Iterator<Item = usize> {
    weights.iter().filter(|(_, weight)| *weight > 0.0).map(|(state, _)| *state)
}

/// The states that are marked in both.
fn in_both(first: &[bool], second: &[bool]) -> Vec<usize> {
    (0..first.len()).filter(|&state| first[state] && second[state]).collect()
}
