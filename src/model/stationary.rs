//! The stationary state by sparse state reduction (Grassmann, Taksar and Heyman, Oper. Res. 33, 1107).
//!
//! Removing state k, whose rates out sum to e(k), leaves the others' relative probabilities as they are if
//!
//!   rate(i → j) += rate(i → k) · rate(k → j) / e(k),
//!
//! and afterwards p(k) = Σ p(i) rate(i → k) / e(k). States with few neighbours go first. Nothing is subtracted, so
//! tiny probabilities keep their digits, and a chain-like network of any length takes linear time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::network::Network;

/// Up to the size that the exact values allow, the reduction is always completed.
const ALWAYS_SOLVED: usize = 2000;
/// Larger networks get a few seconds of work, and a share for each transition that is ample for a track.
const WORK_LIMIT: usize = 1_000_000_000;
const WORK_PER_TRANSITION: usize = 20;
/// Likewise for the rates that are stored, which take 20 bytes each.
const STORED_LIMIT: usize = 5_000_000;
const STORED_PER_TRANSITION: usize = 4;
/// Dividing by a smaller sum of rates could overflow.
const LEAST_ESCAPE: f64 = 1e-280;

/// The stationary probabilities of a connected network, or none if it is too densely linked for its size.
pub fn stationary(network: &Network) -> Option<Vec<f64>> {
    let size = network.states.len();
    let transitions = network.transitions.len();
    let most_work = if size <= ALWAYS_SOLVED { usize::MAX } else { WORK_LIMIT + WORK_PER_TRANSITION * transitions };
    let most_stored = STORED_LIMIT + STORED_PER_TRANSITION * transitions;
    let mut reduction = ReducedRates::new(network);
    let mut queue: BinaryHeap<_> = (0..size).map(|state| Reverse((reduction.cost(state), state))).collect();
    let mut removed = Vec::with_capacity(size);
    let mut kept = Vec::new();
    while let Some(Reverse((cost, state))) = queue.pop() {
        if reduction.cost(state) > cost {
            queue.push(Reverse((reduction.cost(state), state)));
            continue;
        }
        // The last state has no way out. Nor has one whose ways out have underflowed, and that is kept to the last.
        let escape: f64 = reduction.out[state].iter().map(|(_, rate)| rate).sum();
        if escape < LEAST_ESCAPE {
            kept.push(state);
            continue;
        }
        removed.push(RemovedState { state, escape, sources: reduction.remove(state, escape) });
        if reduction.work > most_work || reduction.stored > most_stored {
            return None;
        }
    }
    let [last] = kept[..] else { return None };
    Some(back_substitute(&removed, last))
}

/// A state that was removed, with its total rate out and the rates into it at that time.
struct RemovedState {
    state: usize,
    escape: f64,
    sources: Vec<(u32, f64)>,
}

/// Puts the states back, the latest first, and normalises their probabilities.
fn back_substitute(removed: &[RemovedState], last: usize) -> Vec<f64> {
    // Logarithms, because a long biased chain spans more than a double's range.
    let mut logs = vec![f64::NEG_INFINITY; removed.len() + 1];
    logs[last] = 0.0;
    for RemovedState { state, escape, sources } in removed.iter().rev() {
        let terms = sources.iter().map(|&(source, rate)| logs[source as usize] + (rate / escape).ln());
        let top = terms.clone().fold(f64::MIN, f64::max);
        logs[*state] = top + terms.map(|term| (term - top).exp()).sum::<f64>().ln();
    }
    let top = logs.iter().copied().fold(0.0, f64::max);
    let total: f64 = logs.iter().map(|log| (log - top).exp()).sum();
    logs.iter().map(|log| (log - top).exp() / total).collect()
}

/// The rates among the states that are left.
struct ReducedRates {
    out: Vec<Vec<(u32, f64)>>,
    /// The states with a rate into each, some of them removed since.
    sources: Vec<Vec<u32>>,
    /// Where each target stands in the row that is being changed.
    place: Vec<u32>,
    /// How many rates have been visited, and how many created.
    work: usize,
    stored: usize,
}

const NOWHERE: u32 = u32::MAX;

impl ReducedRates {
    fn new(network: &Network) -> Self {
        let size = network.states.len();
        let mut rows = vec![Vec::new(); size];
        network.transitions.iter().for_each(|t| rows[t.from].push((t.to as u32, t.rate)));
        let mut reduction = Self {
            out: vec![Vec::new(); size],
            sources: vec![Vec::new(); size],
            place: vec![NOWHERE; size],
            work: 0,
            stored: 0,
        };
        rows.into_iter().enumerate().for_each(|(state, row)| reduction.add(state, &row, 1.0));
        reduction
    }

    fn cost(&self, state: usize) -> usize {
        self.out[state].len()
    }

    /// Adds `factor` times `rates` to those out of a state, without the loop back to it.
    fn add(&mut self, state: usize, rates: &[(u32, f64)], factor: f64) {
        let row = &mut self.out[state];
        row.iter().enumerate().for_each(|(at, &(target, _))| self.place[target as usize] = at as u32);
        for &(target, rate) in rates.iter().filter(|(target, _)| *target as usize != state) {
            match self.place[target as usize] {
                NOWHERE => {
                    self.place[target as usize] = row.len() as u32;
                    row.push((target, factor * rate));
                    self.sources[target as usize].push(state as u32);
                    self.stored += 1;
                }
                at => row[at as usize].1 += factor * rate,
            }
        }
        row.iter().for_each(|&(target, _)| self.place[target as usize] = NOWHERE);
        self.work += row.len() + rates.len();
    }

    /// Routes everything that enters a state on to where it leaves for, and returns the rates into it.
    fn remove(&mut self, state: usize, escape: f64) -> Vec<(u32, f64)> {
        let onward = std::mem::take(&mut self.out[state]);
        let mut into = Vec::new();
        for source in std::mem::take(&mut self.sources[state]) {
            let row = &mut self.out[source as usize];
            if let Some(at) = row.iter().position(|&(target, _)| target as usize == state) {
                let (_, rate) = row.swap_remove(at);
                into.push((source, rate));
                self.add(source as usize, &onward, rate / escape);
            }
        }
        into
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::model::network::Transition;

    fn solve(size: usize, jumps: &[(usize, usize, f64)]) -> Vec<f64> {
        let transition = |&(from, to, rate): &_| Transition { from, to, rate, label: None, file_label: None };
        let transitions = jumps.iter().map(transition).collect();
        stationary(&Network { states: vec![""; size], labels: Vec::new(), file_labels: Vec::new(), transitions })
            .unwrap()
    }

    #[test]
    fn a_one_way_ring_spends_its_time_in_proportion_to_the_dwells() {
        // A loop changes nothing, and parallel transitions add.
        let found = solve(3, &[(0, 1, 1.0), (1, 2, 0.5), (1, 2, 1.5), (2, 0, 4.0), (2, 2, 9.0)]);
        for (found, exact) in found.iter().zip([4.0 / 7.0, 2.0 / 7.0, 1.0 / 7.0]) {
            assert!((found - exact).abs() < 1e-15, "{found} for {exact}");
        }
    }

    #[test]
    fn a_biased_chain_is_geometric_down_to_its_tiniest_probabilities() {
        // Its far end lies at 10⁻⁵⁰⁰⁰, beyond a double's range.
        let jumps: Vec<_> = (1..5000).flat_map(|state| [(state - 1, state, 1.0), (state, state - 1, 10.0)]).collect();
        let found = solve(5000, &jumps);
        for state in [0, 1, 30, 300] {
            assert!((found[state] / (0.9 * 0.1_f64.powi(state as i32)) - 1.0).abs() < 1e-9, "state {state}");
        }
        assert_eq!(found[4999], 0.0);
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(300))]

        #[test]
        fn each_state_is_entered_as_often_as_it_is_left(
            ring in prop::collection::vec(-9.0..9.0, 2..12),
            chords in prop::collection::vec((0..12_usize, 0..12_usize, -9.0..9.0), 0..30),
        ) {
            let size = ring.len();
            let ring = ring.into_iter().enumerate().map(|(state, decade)| (state, state + 1, decade));
            let jumps: Vec<_> = ring.chain(chords).map(|(from, to, decade)| (from % size, to % size, 10_f64.powf(decade))).collect();
            let found = solve(size, &jumps);
            let (mut inflow, mut outflow) = (vec![0.0; size], vec![0.0; size]);
            for &(from, to, rate) in jumps.iter().filter(|(from, to, _)| from != to) {
                outflow[from] += found[from] * rate;
                inflow[to] += found[from] * rate;
            }
            prop_assert!((found.iter().sum::<f64>() - 1.0).abs() < 1e-14);
            prop_assert!(inflow.iter().zip(outflow).all(|(inflow, outflow)| (inflow / outflow - 1.0).abs() < 1e-12));
        }
    }
}
