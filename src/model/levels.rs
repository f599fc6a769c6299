//! Levels: the sets of states that a detector cannot tell apart.
//!
//! A label `A>B` puts its source in level A and its target in B, and a hidden transition stays in its level.

use anyhow::{Result, bail};

use super::definition::Model;
use super::network::{Graph, Network};
use crate::labels::arrow;
use crate::labels::state_name;
use crate::table::cell::quoted;

/// The level of each state. A detector that misses brief visits may report a change between any two.
pub struct Levels {
    names: Vec<String>,
    of_state: Vec<usize>,
    states: Vec<Vec<usize>>,
    /// Whether a transition from another level enters each state.
    is_gate: Vec<bool>,
}

/// The parameters that hold a level's mean signal and the standard deviation of its noise.
pub fn signal_names(level: &str) -> [String; 2] {
    // A parameter's name has no room for the other signs of a level such as `-0.5`.
    let word = level.replace('-', "minus").replace(|sign: char| !sign.is_alphanumeric(), "_");
    [format!("mean_{word}"), format!("noise_{word}")]
}

impl Model {
    /// The levels that its labels name, or why they name none.
    pub fn levels(&self) -> Result<Levels> {
        let topology = self.topology();
        Levels::new(&topology.network(&vec![1.0; topology.links.len()])).map_err(|error| self.blame(error))
    }

    /// Whether this is the mean or the noise of one of its levels.
    pub fn is_signal_name(&self, name: &str) -> bool {
        let has_it = |level: &String| signal_names(level).iter().any(|own| own == name);
        self.levels().is_ok_and(|levels| levels.names.iter().any(has_it))
    }
}

impl Levels {
    /// Those of a connected network with some visible transition, unless its labels name none or contradict each other.
    pub fn new(network: &Network) -> Result<Self> {
        let size = network.states.len();
        let (mut named, mut is_gate) = (vec![None::<String>; size], vec![false; size]);
        for (transition, label) in network.visible() {
            is_gate[transition.to] = true;
            for (state, level) in [transition.from, transition.to].into_iter().zip(levels_of(network.labels[label])?) {
                let known = named[state].get_or_insert_with(|| level.clone());
                if *known != level {
                    bail!(
                        "the labels put the state {} in two levels, {} and {}; a dead time, frames or samples need one level for \
                         each state, so correct the label {}",
                        quoted(network.states[state]),
                        quoted(known),
                        quoted(&level),
                        quoted(network.labels[label])
                    );
                }
            }
        }
        let mut names: Vec<String> = named.iter().flatten().cloned().collect();
        names.sort();
        names.dedup();

        let hidden = network.transitions.iter().filter(|transition| transition.label.is_none());
        let joined = Graph::new(size, hidden.flat_map(|t| [(t.from, t.to), (t.to, t.from)]));
        let (mut of_state, mut states) = (vec![0; size], Vec::new());
        for (level, name) in names.iter().enumerate() {
            let reached = joined.reach((0..size).filter(|&state| named[state].as_ref() == Some(name)));
            let members: Vec<usize> = (0..size).filter(|&state| reached[state]).collect();
            for &state in &members {
                if let Some(other) = named[state].as_ref().filter(|other| *other != name) {
                    bail!(
                        "hidden transitions join the level {} to the state {} of the level {}; a dead time, frames or samples \
                         need a label on every change of level, so add those, or use --visible all",
                        quoted(name),
                        quoted(network.states[state]),
                        quoted(other)
                    );
                }
                of_state[state] = level;
            }
            states.push(members);
        }
        Ok(Self { names, of_state, states, is_gate })
    }

    /// How many there are.
    pub fn count(&self) -> usize {
        self.names.len()
    }

    /// Their names, in alphabetical order.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The level of a state.
    pub fn of_state(&self, state: usize) -> usize {
        self.of_state[state]
    }

    /// The states of one level, in order.
    pub fn states(&self, level: usize) -> &[usize] {
        &self.states[level]
    }

    /// The states of all other levels.
    pub fn states_outside(&self, level: usize) -> Vec<usize> {
        (0..self.of_state.len()).filter(|&state| self.of_state[state] != level).collect()
    }

    /// Those of them by which their level can be entered.
    pub fn gates_outside(&self, level: usize) -> Vec<usize> {
        self.states_outside(level).into_iter().filter(|&state| self.is_gate[state]).collect()
    }

    /// Whether two states are in one level.
    pub fn are_alike(&self, one: usize, other: usize) -> bool {
        self.of_state[one] == self.of_state[other]
    }

    /// Each change as the level left and the level entered. Its place in this list is its number.
    pub fn changes(&self) -> Vec<[usize; 2]> {
        let all = (0..self.count()).flat_map(|from| (0..self.count()).map(move |to| [from, to]));
        all.filter(|[from, to]| from != to).collect()
    }

    /// The label of each change.
    pub fn labels(&self) -> Vec<String> {
        self.changes().iter().map(|&[from, to]| format!("{}>{}", self.names[from], self.names[to])).collect()
    }
}

/// The levels that a label leaves and enters.
fn levels_of(label: &str) -> Result<[String; 2]> {
    let Some((from, _, to)) = arrow(label) else {
        bail!(
            "the label {} names no levels, which a dead time, frames or samples need; label each change of level like \
             `open>shut`, or use --visible all if every state is seen",
            quoted(label)
        );
    };
    let levels = [from, to].map(state_name);
    if levels[0] == levels[1] {
        bail!("the label {} changes no level, so a detector of levels cannot see it; remove that label", quoted(label));
    }
    Ok(levels)
}
