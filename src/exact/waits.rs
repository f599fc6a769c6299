//! The distributions of the time from each of some starts to each of some exits.

use std::collections::HashMap;

use anyhow::{Result, bail};
use indexmap::{IndexMap, IndexSet};
use nalgebra::DMatrix;

use super::absorbing::{Absorbing, Solver};
use super::propagator::{Propagator, TINY};
use super::{Steady, check_size, spectrum};
use crate::model::{Network, Transition};
use crate::table::cell::quoted;

/// A pair rarer than this gets a chain of its own, conditioned on its exit, so that nothing underflows.
const RARE: f64 = 1e-100;

/// States with weights: a starting distribution, or an exit's rates.
type Weights = Vec<(usize, f64)>;

/// Starts and exits with the same states on the ways between them, and so with the same tail.
pub(super) struct Family {
    pub chain: Absorbing,
    /// A column for each start.
    pub starts: DMatrix<f64>,
    /// A row for each exit.
    pub exits: DMatrix<f64>,
    solver: Solver,
}

impl Family {
    fn new(chain: Absorbing, starts: DMatrix<f64>, exits: DMatrix<f64>) -> Self {
        Self { solver: chain.solver(0.0), chain, starts, exits }
    }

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
            self.exits.row(exit).iter().zip(&self.chain.leak).map(|(own, all)| own + 1e-150 * all).collect();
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
    log_probability: f64,
}

/// A conditional distribution at one time.
#[derive(Clone, Copy)]
pub struct Point {
    /// The density.
    pub density: f64,
    /// Its integral so far.
    pub cdf: f64,
    /// What has not left yet, where there is one exit.
    pub survival: f64,
}

/// The pairs of a start and an exit that can occur. Every list of results follows `pairs`.
pub struct Waits {
    pub(super) families: Vec<Family>,
    pub(super) waits: IndexMap<[usize; 2], Wait>,
}

impl Waits {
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
            let used = [0, 1].map(|end| pairs.iter().map(|pair| pair[end]).collect::<IndexSet<usize>>());
            let columns = |lists: &[Weights], used: &IndexSet<usize>| {
                let mut matrix = DMatrix::zeros(states.len(), used.len());
                for (column, &list) in used.iter().enumerate() {
                    let inside = lists[list]
                        .iter()
                        .filter_map(|(state, weight)| Some((states.binary_search(state).ok()?, weight)));
                    inside.for_each(|(row, weight)| matrix[(row, column)] += weight);
                }
                matrix
            };
            let family = Family::new(
                chain.restricted(&states),
                columns(starts, &used[0]),
                columns(&exits, &used[1]).transpose(),
            );
            let place = |end: usize, pair: [usize; 2]| used[end].get_index_of(&pair[end]).expect("collected above");
            all.add(family, pairs.iter().map(|&pair| (pair, (place(1, pair), place(0, pair)))))?;
        }
        all.waits.sort_unstable_keys();
        Ok(all)
    }

    fn add(&mut self, family: Family, pairs: impl Iterator<Item = ([usize; 2], (usize, usize))>) -> Result<()> {
        let (index, shares) = (self.families.len(), family.transforms(&family.solver));
        self.families.push(family);
        for (pair, place) in pairs {
            let mut wait = Wait { family: index, place, share: shares[place], log_probability: 0.0 };
            while wait.share < RARE && wait.log_probability > -1e6 {
                let (own, loss) = self.families[wait.family].favouring(wait.place);
                if wait.family != index {
                    self.families.pop();
                }
                let (share, log_probability) = (own.transforms(&own.solver)[0], wait.log_probability + loss);
                wait = Wait { family: self.families.len(), place: (0, 0), share, log_probability };
                self.families.push(own);
            }
            if !(RARE..2.0).contains(&wait.share) {
                bail!(
                    "some waits are too long or too rare to be computed in double precision; narrow the range of rates"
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
        let mut times: Vec<_> = self.families.iter().map(|own| own.occupied(&own.solver, own.starts.clone())).collect();
        let next = |order: usize| {
            for (family, times) in self.families.iter().zip(&mut times) {
                *times = family.occupied(&family.solver, &*times * order as f64);
            }
            let joint: Vec<_> = self.families.iter().zip(&times).map(|(family, times)| &family.exits * times).collect();
            if self.waits.values().any(|wait| !(TINY..1e200).contains(&joint[wait.family][wait.place])) {
                bail!(
                    "moment {order} is beyond the range of double precision; ask for fewer, or rescale the unit of time"
                );
            }
            Ok(self.conditional(&joint))
        };
        (1..=highest).map(next).collect()
    }

    /// The means and standard deviations.
    pub fn mean_and_sd(&self) -> Result<Vec<[f64; 2]>> {
        let moments = self.moments(2)?;
        Ok(moments[0].iter().zip(&moments[1]).map(|(mean, square)| [*mean, (square - mean * mean).sqrt()]).collect())
    }

    /// The Laplace transforms of the conditional densities, at an `s` that is not negative.
    pub fn laplace(&self, s: f64) -> Vec<f64> {
        self.conditional(&self.families.iter().map(|own| own.transforms(&own.chain.solver(s))).collect::<Vec<_>>())
    }

    /// The rates at which the densities decay in the end.
    pub fn tail_rates(&self) -> Result<Vec<f64>> {
        let rates = self.families.iter().map(|own| spectrum::slowest_rate(&own.chain)).collect::<Result<Vec<_>>>()?;
        Ok(self.waits.values().map(|wait| rates[wait.family]).collect())
    }

    /// Each pair's distribution at these times.
    pub fn curves(&self, times: &[f64]) -> Vec<Vec<Point>> {
        let mut curves = vec![Vec::new(); self.waits.len()];
        for (index, family) in self.families.iter().enumerate() {
            let members: Vec<_> = self.waits.values().enumerate().filter(|(_, wait)| wait.family == index).collect();
            for spread in Propagator::new(&family.chain, family.exits.clone()).at(&family.starts, times) {
                let densities = &family.exits * &spread.inside;
                for (at, Wait { place, share, .. }) in &members {
                    let scaled =
                        |joint: f64| if joint < TINY { 0.0 } else { ((joint / share).ln() + spread.log_scale).exp() };
                    curves[*at].push(Point {
                        density: scaled(densities[*place]),
                        cdf: (spread.gone[*place] / share).min(1.0),
                        survival: scaled(spread.inside.column(place.1).sum()).min(1.0),
                    });
                }
            }
        }
        curves
    }

    /// Times that show all the densities: even steps from zero, or logarithmic ones where the scales differ widely.
    pub fn fitting_times(&self) -> Result<Vec<f64>> {
        let end = self.mean_and_sd()?.iter().map(|[mean, sd]| mean + 12.0 * sd).fold(0.0, f64::max);
        let fastest = self.families.iter().flat_map(|own| own.chain.escape()).fold(0.0, f64::max);
        let at = |share: f64| {
            if end * fastest < 100.0 { end * share } else { end * (0.01 / fastest / end).powf(1.0 - share) }
        };
        let short = |time: f64| crate::table::rounded(time, 4).parse().unwrap_or(time);
        Ok((0..=500).map(|step| short(at(f64::from(step) / 500.0))).collect())
    }
}

/// Where each label leaves the network: a stationary mixture if it covers several transitions.
fn arrivals(steady: &Steady) -> Result<Vec<Weights>> {
    let rates = steady.label_rates()?;
    let mut starts = vec![Weights::new(); rates.len()];
    for (transition, label) in steady.network.transitions.iter().filter_map(|t| Some((t, t.label?))) {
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
    let graphs = chain.graphs();
    let mut reaches = IndexSet::new();
    let [after, before] = [(starts, &graphs[0]), (exits, &graphs[1])].map(|(lists, graph)| {
        let reach =
            |list: &Weights| graph.reach(list.iter().filter(|(_, weight)| *weight > 0.0).map(|(state, _)| *state));
        lists.iter().map(|list| reaches.insert_full(reach(list)).0).collect::<Vec<usize>>()
    });
    let (mut groups, mut known) = (IndexMap::<_, Vec<_>>::new(), HashMap::new());
    for (start, &a) in after.iter().enumerate() {
        for (exit, &b) in before.iter().enumerate() {
            let group = *known.entry((a, b)).or_insert_with(|| {
                let states: Vec<usize> = (0..chain.size()).filter(|&i| reaches[a][i] && reaches[b][i]).collect();
                (!states.is_empty()).then(|| {
                    let entry = groups.entry(states);
                    let index = entry.index();
                    entry.or_default();
                    index
                })
            });
            if let Some(group) = group {
                groups[group].push([start, exit]);
            }
        }
    }
    groups
}
