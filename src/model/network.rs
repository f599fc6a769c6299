//! States joined by transitions with known rates.

use anyhow::{Result, anyhow, bail};

use crate::events::state_name;
use crate::table::cell::{listed, quoted};

/// One way to leave a state.
#[derive(Clone, Copy, Debug)]
pub struct Transition {
    /// Its source.
    pub from: usize,
    /// Its target, which may be the source again.
    pub to: usize,
    /// Its rate, above zero.
    pub rate: f64,
    /// Its place in `Network::labels`, if it is visible.
    pub label: Option<usize>,
    /// Its place in `Network::own_labels`.
    pub own_label: Option<u16>,
}

/// A continuous-time Markov chain with some transitions visible.
pub struct Network<'a> {
    /// The states' names.
    pub states: Vec<&'a str>,
    /// The visible labels.
    pub labels: Vec<&'a str>,
    /// The model's own labels, which pair up parallel transitions whatever is visible.
    pub own_labels: Vec<&'a str>,
    /// All transitions.
    pub transitions: Vec<Transition>,
}

impl Network<'_> {
    /// The state with this name.
    pub fn state(&self, name: &str) -> Result<usize> {
        let wanted = state_name(name);
        let found = self.states.iter().position(|state| *state == wanted);
        found.ok_or_else(|| anyhow!("there is no state {}; choose from {}", quoted(name), listed(&self.states)))
    }

    /// Refuses a network in which nothing is seen.
    pub fn check_visible(&self) -> Result<()> {
        if self.labels.is_empty() {
            bail!(
                "no transition is visible among the states {}; give some a label, or choose an edge with --visible A:B",
                listed(&self.states)
            );
        }
        Ok(())
    }

    /// Refuses a network in which some state cannot reach some other.
    pub fn check_connected(&self) -> Result<()> {
        let jumps = || self.transitions.iter().filter(|t| t.from != t.to).map(|t| (t.from, t.to));
        let names = |chosen: &dyn Fn(usize) -> bool| {
            listed((0..self.states.len()).filter(|&i| chosen(i)).map(|i| self.states[i]))
        };
        let mut leaves = vec![self.states.len() == 1; self.states.len()];
        jumps().for_each(|(from, _)| leaves[from] = true);
        if leaves.contains(&false) {
            bail!(
                "{} is absorbing: no transition leaves it, so there is no stationary state; add a way back or remove it",
                names(&|state| !leaves[state])
            );
        }
        let forward = Graph::new(self.states.len(), jumps());
        let backward = Graph::new(self.states.len(), jumps().map(|(from, to)| (to, from)));
        for (graph, relation) in [(forward, "cannot be reached from"), (backward, "cannot reach")] {
            let reached = graph.reach([0]);
            if reached.contains(&false) {
                bail!(
                    "the network is disconnected: {} {relation} {}; join the parts both ways, or remove one",
                    names(&|state| !reached[state]),
                    names(&|state| reached[state])
                );
            }
        }
        Ok(())
    }

    /// The labels that cover more than one transition.
    pub fn shared_labels(&self) -> Vec<&str> {
        let mut first = vec![None; self.labels.len()];
        let mut shared = vec![false; self.labels.len()];
        for transition in &self.transitions {
            if let Some(label) = transition.label {
                let jump = (transition.from, transition.to);
                shared[label] |= *first[label].get_or_insert(jump) != jump;
            }
        }
        self.labels.iter().zip(shared).filter_map(|(label, shared)| shared.then_some(*label)).collect()
    }
}

/// Who leads to whom.
pub struct Graph(Vec<Vec<u32>>);

impl Graph {
    /// A graph on so many nodes with these arrows.
    pub fn new(nodes: usize, arrows: impl Iterator<Item = (usize, usize)>) -> Self {
        let mut targets = vec![Vec::new(); nodes];
        arrows.for_each(|(from, to)| targets[from].push(to as u32));
        Self(targets)
    }

    /// For each node, whether a path from one of `starts` ends there.
    pub fn reach(&self, starts: impl IntoIterator<Item = usize>) -> Vec<bool> {
        let mut reached = vec![false; self.0.len()];
        let mut open: Vec<usize> = starts.into_iter().collect();
        while let Some(node) = open.pop() {
            if !std::mem::replace(&mut reached[node], true) {
                open.extend(self.0[node].iter().map(|&next| next as usize));
            }
        }
        reached
    }
}
