//! States joined by transitions with known rates.

use anyhow::{Result, anyhow, bail};

use super::pairing::{Pairing, pair_up};
use crate::diagnostic::shell_word;
use crate::labels::{Reverses, arrow, state_name};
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
    /// Its place in `Network::file_labels`.
    pub file_label: Option<u16>,
}

/// A continuous-time Markov chain with some transitions visible.
pub struct Network<'a> {
    /// The states' names.
    pub states: Vec<&'a str>,
    /// The visible labels.
    pub labels: Vec<&'a str>,
    /// The labels in the model's file, which pair up parallel transitions whatever is visible.
    pub file_labels: Vec<&'a str>,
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

    /// The visible transitions, each with its label.
    pub fn visible(&self) -> impl Iterator<Item = (&Transition, usize)> {
        self.transitions.iter().filter_map(|transition| Some((transition, transition.label?)))
    }

    /// The same network where some labels are seen only with a probability. What is missed is a hidden transition.
    pub fn with_efficiencies(mut self, efficiencies: &[(String, f64)]) -> Result<Self> {
        for (name, efficiency) in efficiencies {
            let Some(label) = self.labels.iter().position(|label| label == name) else {
                bail!("--keep names {}, but the labels are {}", quoted(name), listed(&self.labels));
            };
            if *efficiency == 0.0 {
                bail!(
                    "--keep leaves no event with the label {}; remove the label from the model instead",
                    quoted(name)
                );
            }
            let mut missed = Vec::new();
            for transition in self.transitions.iter_mut().filter(|transition| transition.label == Some(label)) {
                missed.push(Transition { rate: (1.0 - efficiency) * transition.rate, label: None, ..*transition });
                transition.rate *= efficiency;
            }
            self.transitions.extend(missed.into_iter().filter(|transition| transition.rate > 0.0));
        }
        Ok(self)
    }

    /// Refuses a network in which nothing is seen.
    pub fn check_visible(&self) -> Result<()> {
        if self.labels.is_empty() {
            bail!(
                "no transition is visible among the states {}; give some a label, or give --visible A:B for an edge, or --visible all",
                listed(&self.states)
            );
        }
        Ok(())
    }

    /// Refuses a network in which some state cannot reach some other.
    pub fn check_connected(&self) -> Result<()> {
        let size = self.states.len();
        let jumps = self.transitions.iter().filter(|t| t.from != t.to).map(|t| (t.from, t.to));
        let mut can_leave = vec![size == 1; size];
        jumps.clone().for_each(|(from, _)| can_leave[from] = true);
        if let Some(absorbing) = can_leave.iter().position(|can_leave| !can_leave) {
            bail!(
                "{} is absorbing: no transition leaves it, so there is no stationary state; add a way back or remove it. \
                 If it ends observation, as bleaching does, remove it and read the record with itt-events --gap {}",
                self.list_states(&can_leave, false),
                shell_word(self.level_of(absorbing))
            );
        }
        let forward = Graph::new(size, jumps.clone());
        let backward = Graph::new(size, jumps.map(|(from, to)| (to, from)));
        for (graph, relation) in [(forward, "cannot be reached from"), (backward, "cannot reach")] {
            let reached = graph.reach([0]);
            if reached.contains(&false) {
                bail!(
                    "the network is disconnected: {} {relation} {}; join the parts both ways, or remove one",
                    self.list_states(&reached, false),
                    self.list_states(&reached, true)
                );
            }
        }
        Ok(())
    }

    /// What a record calls a state: the level that a label leads into, or else the state's own name.
    fn level_of(&self, state: usize) -> &str {
        let mut ways_in = self.visible().filter(|(transition, _)| transition.to == state);
        ways_in.find_map(|(_, label)| arrow(self.labels[label])).map_or(self.states[state], |(.., level)| level)
    }

    /// The states whose mark is the `wanted` one, for a message.
    fn list_states(&self, marks: &[bool], wanted: bool) -> String {
        listed(self.states.iter().zip(marks).filter(|(_, mark)| **mark == wanted).map(|(name, _)| name))
    }

    /// The transitions, grouped with those that undo them.
    pub fn pairings(&self, reverses: &Reverses) -> Result<Vec<Pairing>> {
        pair_up(self.transitions.iter().map(|t| (t.from, t.to, t.file_label)), &self.file_labels, reverses)
    }

    /// The labels that cover more than one transition.
    pub fn shared_labels(&self) -> Vec<&str> {
        let mut first = vec![None; self.labels.len()];
        let mut shared = vec![false; self.labels.len()];
        for (transition, label) in self.visible() {
            let jump = (transition.from, transition.to);
            shared[label] |= *first[label].get_or_insert(jump) != jump;
        }
        self.labels.iter().zip(shared).filter_map(|(label, shared)| shared.then_some(*label)).collect()
    }
}

/// Who leads to whom.
pub struct Graph(Vec<Vec<u32>>);

impl Graph {
    /// A graph on this many nodes with these arrows.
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
