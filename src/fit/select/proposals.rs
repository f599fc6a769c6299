//! Starts for a maximisation, made from a network that has been fitted: a state split in two, or its rates shaken.
//!
//! The changes are made to the stationary occupancies and fluxes, and not to the rates. The new network then has nearly
//! the traffic and the currents of the old one, and so begins near the record.

use std::collections::BTreeMap;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::candidate::{Candidate, CandidateEdge};
use super::family::Family;

/// Every edge that the family allows starts with at least this share of the traffic through its quieter end. A rate
/// nearer to 0 has no gradient in its logarithm, and a larger one spoils the fit.
const LEAST_FLUX: f64 = 3e-3;
/// The flux between the halves of a split state, over the traffic of the quieter half. At the low end they are separate
/// kinetic modes, and at the high end they nearly act as one.
const EXCHANGE: [f64; 2] = [0.03, 10.0];
/// The standard deviation of the log-odds with which the halves share the occupancy and each edge.
const UNEVENNESS: f64 = 1.5;

/// A repeatable source of random changes.
pub struct Proposals<'a> {
    family: &'a Family,
    random: ChaCha8Rng,
}

impl<'a> Proposals<'a> {
    /// Those of one seed.
    pub fn new(family: &'a Family, seed: u64) -> Self {
        Self { family, random: ChaCha8Rng::seed_from_u64(seed) }
    }

    /// `count` networks with one state more. The parents take turns, and so do their states.
    pub fn splits(&mut self, parents: &[&Candidate], count: usize) -> Vec<Candidate> {
        let turns = (0..).flat_map(|round| parents.iter().map(move |parent| (parent, round % parent.states())));
        turns.take(count * parents.len().min(1)).filter_map(|(parent, state)| self.split(parent, state)).collect()
    }

    /// A network with all its family's edges, and each flux changed by about a factor exp(`spread`).
    pub fn shaken(&mut self, parent: &Candidate, spread: f64) -> Option<Candidate> {
        let mut flows = StationaryFluxes::of(self.family, parent)?;
        flows.complete();
        for fluxes in flows.edges.values_mut() {
            let common = spread * self.normal();
            fluxes.iter_mut().for_each(|flux| *flux *= (common + 0.3 * spread * self.normal()).exp());
        }
        Some(flows.into_candidate(parent))
    }

    fn split(&mut self, parent: &Candidate, state: usize) -> Option<Candidate> {
        let old = StationaryFluxes::of(self.family, parent)?;
        let twin = parent.states();
        let mut new = StationaryFluxes { edges: BTreeMap::new(), ..old.clone() };
        let log_odds = UNEVENNESS * self.normal();
        new.classes.push(old.classes[state]);
        new.occupancies.push(old.occupancies[state] * logistic(log_odds));
        new.occupancies[state] *= logistic(-log_odds);

        // Halves with like edges act side by side, and halves with unlike ones act in series.
        let spread = UNEVENNESS * [0.3, 1.0, 3.0][self.random.random_range(0..3)];
        for (&(visible, ends), fluxes) in &old.edges {
            let [sources, targets] = ends.map(|end| {
                let mut share = if end == state { logistic(log_odds + spread * self.normal()) } else { 0.0 };
                if visible.is_some() && !self.family.shares_labels {
                    share = share.round();
                }
                [(end, 1.0 - share), (twin, share)]
            });
            for (source, target) in sources.iter().flat_map(|source| targets.iter().map(move |target| (source, target)))
            {
                new.add(visible, [source.0, target.0], fluxes.map(|flux| flux * source.1 * target.1));
            }
        }
        // The exchange also carries the current that keeps each half stationary.
        let traffic = new.traffic(state).min(new.traffic(twin)).max(0.1 * old.traffic(state));
        let exchange = traffic * self.random.random_range(EXCHANGE[0].ln()..EXCHANGE[1].ln()).exp();
        let surplus = new.net_inflow(twin);
        new.add(None, [twin, state], [exchange + surplus.max(0.0), exchange - surplus.min(0.0)]);
        new.complete();
        Some(new.into_candidate(parent))
    }

    fn normal(&mut self) -> f64 {
        self.random.sample(StandardNormal)
    }
}

/// Each network in which one end of a visible edge has moved to another state of its class.
pub fn moved_ends(family: &Family, parent: &Candidate) -> Vec<Candidate> {
    let Some(old) = StationaryFluxes::of(family, parent) else { return Vec::new() };
    let mut moved = Vec::new();
    for (&(visible, ends), &fluxes) in old.edges.iter().filter(|((visible, _), _)| visible.is_some()) {
        for (side, state) in (0..2).flat_map(|side| (0..parent.states()).map(move |state| (side, state))) {
            if state != ends[side] && old.classes[state] == old.classes[ends[side]] {
                let mut new = old.clone();
                let mut new_ends = ends;
                new_ends[side] = state;
                new.edges.remove(&(visible, ends));
                new.add(visible, new_ends, fluxes);
                // A hidden edge takes the traffic on to where it went before.
                new.add(None, [[ends[0], state], [state, ends[1]]][side], fluxes);
                new.complete();
                moved.push(new.into_candidate(parent));
            }
        }
    }
    moved
}

/// Each network in which two states of different levels exchange too fast for a detector with this `dead_time`, which
/// reports `traffic` events in unit time.
///
/// Such a flicker counts as part of whichever dwell came before it. That puts a peak into the dwell times of a network in
/// detailed balance, and no small change of the rates leads there.
pub fn flickering(family: &Family, parent: &Candidate, dead_time: f64, traffic: f64) -> Vec<Candidate> {
    let Some(mut old) = StationaryFluxes::of(family, parent) else { return Vec::new() };
    old.complete();
    // A visit outlasts the dead time at the rate k exp(−k τ). This k makes that about as frequent as the record's events.
    let log_rarity = (-(traffic * dead_time).ln()).max(1.0);
    let rate = (1.0 + log_rarity + log_rarity.ln()) / dead_time;
    let with_flicker = |&(visible, ends): &(Option<usize>, [usize; 2])| {
        let mut new = old.clone();
        new.add(visible, ends, [rate * old.occupancies[ends[0]].max(old.occupancies[ends[1]]); 2]);
        new.into_candidate(parent)
    };
    old.edges.keys().filter(|(visible, _)| visible.is_some()).map(with_flicker).collect()
}

/// The network in detailed balance that has the same occupancies and the same traffic along each edge.
pub fn balanced(family: &Family, parent: &Candidate) -> Option<Candidate> {
    let mut flows = StationaryFluxes::of(family, parent)?;
    flows.edges.values_mut().for_each(|fluxes| *fluxes = [0.5 * (fluxes[0] + fluxes[1]); 2]);
    Some(flows.into_candidate(parent))
}

/// The network that has the same occupancies, and every flux in the opposite direction.
pub fn reversed(family: &Family, parent: &Candidate) -> Option<Candidate> {
    let mut flows = StationaryFluxes::of(family, parent)?;
    flows.edges.values_mut().for_each(|fluxes| fluxes.reverse());
    Some(flows.into_candidate(parent))
}

fn logistic(log_odds: f64) -> f64 {
    1.0 / (1.0 + (-log_odds).exp())
}

/// A network as its stationary state.
#[derive(Clone)]
struct StationaryFluxes<'a> {
    family: &'a Family,
    classes: Vec<usize>,
    occupancies: Vec<f64>,
    /// The fluxes forth and back, by the visible edge and the ends.
    edges: BTreeMap<(Option<usize>, [usize; 2]), [f64; 2]>,
}

impl<'a> StationaryFluxes<'a> {
    fn of(family: &'a Family, network: &Candidate) -> Option<Self> {
        let occupancies = network.occupancies()?;
        let mut flows = Self { family, classes: network.classes.clone(), occupancies, edges: BTreeMap::new() };
        for (edge, fluxes) in network.edges.iter().zip(network.fluxes()?) {
            flows.add(edge.visible, edge.ends, fluxes);
        }
        Some(flows)
    }

    fn is_undirected(&self, visible: Option<usize>) -> bool {
        visible.is_none_or(|at| self.family.visible[at].labels[0] == self.family.visible[at].labels[1])
    }

    fn add(&mut self, visible: Option<usize>, mut ends: [usize; 2], mut fluxes: [f64; 2]) {
        if self.is_undirected(visible) && ends[0] > ends[1] {
            ends.reverse();
            fluxes.reverse();
        }
        if fluxes != [0.0; 2] {
            let total = self.edges.entry((visible, ends)).or_default();
            *total = [total[0] + fluxes[0], total[1] + fluxes[1]];
        }
    }

    /// The fluxes out of a state and into it, along each edge.
    fn at(&self, state: usize) -> impl Iterator<Item = [f64; 2]> {
        self.edges.iter().flat_map(move |((_, ends), fluxes)| {
            (0..2).filter(move |&side| ends[side] == state).map(|side| [fluxes[side], fluxes[1 - side]])
        })
    }

    fn traffic(&self, state: usize) -> f64 {
        self.at(state).map(|[out, back]| 0.5 * (out + back)).sum()
    }

    fn net_inflow(&self, state: usize) -> f64 {
        self.at(state).map(|[out, back]| back - out).sum()
    }

    /// Adds a little flux to every edge that the family allows.
    fn complete(&mut self) {
        let states = self.classes.len();
        let traffic: Vec<f64> = (0..states).map(|state| self.traffic(state)).collect();
        for ends in (0..states).flat_map(|from| (0..states).map(move |to| [from, to])) {
            let classes = ends.map(|end| self.classes[end]);
            let shared = (0..self.family.visible.len())
                .filter(|&at| self.family.shares_labels && self.family.visible[at].classes == classes);
            let hidden = (classes[0] == classes[1] && ends[0] != ends[1]).then_some(None);
            for visible in shared.map(Some).chain(hidden) {
                if !self.is_undirected(visible) || ends[0] <= ends[1] {
                    self.add(visible, ends, [LEAST_FLUX * traffic[ends[0]].min(traffic[ends[1]]); 2]);
                }
            }
        }
    }

    fn into_candidate(self, parent: &Candidate) -> Candidate {
        let mut edges = Vec::new();
        for ((visible, ends), fluxes) in self.edges {
            edges.push(CandidateEdge {
                visible,
                ends,
                rates: [0, 1].map(|side| fluxes[side] / self.occupancies[ends[side]]),
            });
        }
        edges.sort_by_key(|edge| edge.visible.unwrap_or(usize::MAX));
        Candidate { classes: self.classes, edges, values: parent.values.clone() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::labels::Reverses;

    /// The net flux along all visible edges.
    fn visible_current(network: &Candidate) -> f64 {
        let all = network.edges.iter().zip(network.fluxes().unwrap());
        all.filter(|(edge, _)| edge.visible.is_some()).map(|(_, [forth, back])| forth - back).sum()
    }

    #[test]
    fn a_split_keeps_the_visible_current_and_balance_removes_it() {
        let single = Family::of_record(&["+"], &[["+", "+"]], &Reverses::default(), false).unwrap();
        for family in [single.with_shared_labels(), single] {
            let mut network = Candidate::smallest(&family, 1.0);
            network.edges[0].rates = [3.0, 1.0];
            let mut proposals = Proposals::new(&family, 1);
            for states in 2..=5 {
                network = proposals.splits(&[&network], 1).remove(0);
                assert_eq!((network.states(), 2 * network.edges.len()), (states, family.most_rates(states)));
                assert!((visible_current(&network) - 2.0).abs() < 1e-9);
            }
            assert!((visible_current(&reversed(&family, &network).unwrap()) + 2.0).abs() < 1e-9);
            assert!(visible_current(&balanced(&family, &network).unwrap()).abs() < 1e-9);
        }
    }
}
