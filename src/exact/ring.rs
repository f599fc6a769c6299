//! The continued fractions of a ring with one visible edge (the paper's "Explicit results for unicyclic networks").
//!
//! Cut at that edge, the ring is a path. Folding it up from one end leaves each state a leak and a way on, and
//! the paper's Ξ and Θ are those leaks. With the rates on(i) towards the exit and back(i) away from it,
//!
//!   leak(i) = s + back(i) · leak(i − 1) / d(i − 1),   d(i) = leak(i) + on(i),
//!
//! and a pair's transform is the product of d(i) at 0 over d(i) at s. In this form nothing is subtracted.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, bail};

use crate::diagnostic::Obstacle;
use crate::model::{Network, Transition};
use crate::table::cell::quoted;

/// A ring, as the path from the target of label 0 to its source.
pub struct Ring {
    /// Each state's rate towards the end and towards the start. The last and the first of those are visible.
    rates: Vec<[f64; 2]>,
}

impl Ring {
    /// Refuses any other network.
    pub fn new(network: &Network) -> Result<Self> {
        Self::unroll(network).map_err(|cause| {
            Obstacle::NoRing
                .because(format!("the continued fractions need a ring with one visible edge, but {cause}"))
                .into()
        })
    }

    fn unroll(network: &Network) -> Result<Self> {
        let mut visible: Vec<&Transition> = network.transitions.iter().filter(|t| t.label.is_some()).collect();
        visible.sort_by_key(|t| t.label);
        let (forward, back_rate) = match visible[..] {
            [only] => (only, 0.0),
            [a, b] if (a.from, a.to) == (b.to, b.from) && a.label != b.label => (a, b.rate),
            _ => bail!("the {} visible transitions are not the two directions of one edge", visible.len()),
        };
        let (mut hidden, mut neighbours) = (BTreeMap::new(), vec![BTreeSet::new(); network.states.len()]);
        for t in network.transitions.iter().filter(|t| t.label.is_none() && t.from != t.to) {
            *hidden.entry((t.from, t.to)).or_insert(0.0) += t.rate;
            neighbours[t.from].insert(t.to);
            neighbours[t.to].insert(t.from);
        }
        let rate = |from, to| hidden.get(&(from, to)).copied().unwrap_or(0.0);
        let (mut state, mut rates) = (forward.to, vec![[0.0, back_rate]]);
        while let Some(next) = neighbours[state].pop_first() {
            if !neighbours[state].is_empty() || state == forward.from {
                bail!("it branches at state {}", quoted(network.states[state]));
            }
            neighbours[next].remove(&state);
            let last = rates.len() - 1;
            rates[last][0] = rate(state, next);
            rates.push([0.0, rate(next, state)]);
            state = next;
        }
        if state != forward.from || rates.len() != network.states.len() {
            bail!("its hidden transitions do not lead round through all states");
        }
        rates[network.states.len() - 1][0] = forward.rate;
        Ok(Self { rates })
    }

    /// The Laplace transform of a possible pair's conditional density.
    pub fn laplace(&self, [first, second]: [usize; 2], s: f64) -> f64 {
        // Folded towards the exit of `second`, each state's denominator is its leak plus its way on.
        let mut path: Vec<[f64; 2]> = self.rates.iter().map(|rates| [rates[second], rates[1 - second]]).collect();
        if second == 1 {
            path.reverse();
        }
        let denominators = |s: f64| {
            path.iter().scan(1.0, move |lost, [on, back]| {
                let leak = s + back * *lost;
                *lost = if *on > 0.0 { leak / (leak + on) } else { 1.0 };
                Some(leak + on)
            })
        };
        // A repeated pair crosses the whole path, and an alternated one starts in its last state.
        let skipped = if first == second { 0 } else { path.len() - 1 };
        denominators(0.0).zip(denominators(s)).skip(skipped).map(|(at_zero, at_s)| at_zero / at_s).product()
    }
}
