//! The networks that a record's labels allow.
//!
//! A label and its reverse make an edge with two ends. Where one label follows another, hidden transitions lead from
//! the end that the first has reached to the end that the second leaves. Ends that are so joined form a class of states.
//! A record of levels has a class for each level; a motor's steps, or one edge of a cycle, have a single class.

use anyhow::Result;

use crate::labels::{Reverses, arrow, state_name};
use crate::table::cell::quoted;

/// A label with its reverse.
#[derive(Clone)]
pub struct VisibleEdge {
    /// The forward label and the backward one, which are equal if it is its own reverse.
    pub labels: [String; 2],
    /// The classes that the forward label leaves and enters.
    pub classes: [usize; 2],
}

/// What all candidate schemes for a record have in common.
#[derive(Clone)]
pub struct Family {
    /// The record's labels, in pairs.
    pub visible: Vec<VisibleEdge>,
    /// The name of each class, if it is a named level.
    pub classes: Vec<Option<String>>,
    /// Whether a label may cover several transitions.
    pub shares_labels: bool,
    /// Whether each label must keep a transition. A detector that misses brief visits also reports changes that have none.
    pub needs_every_label: bool,
}

impl Family {
    /// For a record of these labels, in which these `successions` of a first and a second occur.
    ///
    /// Behind a dead time or frames (`misses_visits`), the labels' names alone give the levels.
    pub fn of_record(
        labels: &[&str],
        successions: &[[&str; 2]],
        reverses: &Reverses,
        misses_visits: bool,
    ) -> Result<Self> {
        let mut labels = labels.to_vec();
        labels.sort_unstable();
        labels.dedup();
        let alphabet = reverses.alphabet(&labels)?;
        let number = |label: &str| labels.partition_point(|other| *other < label);
        // Each end is known by the label that enters it. A label leaves the end that its reverse enters.
        let names: Vec<Option<String>> =
            alphabet.names.iter().map(|label| arrow(label).map(|(_, _, to)| state_name(to))).collect();
        let mut class: Vec<usize> = (0..names.len()).collect();
        for (end, name) in names.iter().enumerate().filter(|(_, name)| name.is_some()) {
            join(&mut class, end, names.iter().position(|other| other == name).unwrap_or(end));
        }
        for [first, second] in successions.iter().filter(|_| !misses_visits) {
            join(&mut class, number(first), alphabet.reverse[number(second)]);
        }

        let mut leaders: Vec<usize> = (0..class.len()).filter(|&end| class[end] == end).collect();
        leaders.sort_by_key(|&end| &names[end]);
        let place =
            |end: usize| leaders.partition_point(|&leader| (&names[leader], leader) < (&names[class[end]], class[end]));
        let forward = (0..class.len()).filter(|&label| alphabet.sign[label] >= 0);
        let visible: Vec<VisibleEdge> = forward
            .map(|label| VisibleEdge {
                labels: [label, alphabet.reverse[label]].map(|each| alphabet.names[each].clone()),
                classes: [alphabet.reverse[label], label].map(place),
            })
            .collect();
        let mut family = Self {
            visible,
            classes: vec![None; leaders.len()],
            shares_labels: false,
            needs_every_label: !misses_visits,
        };
        if family.has_levels() {
            family.classes = leaders.iter().map(|&end| names[end].clone()).collect();
        }
        // A label that is its own reverse covers both directions of its edge.
        family.shares_labels = family.has_levels() || alphabet.sign.contains(&0);
        Ok(family)
    }

    /// Whether every label changes the class, which is then a level of the signal.
    pub fn has_levels(&self) -> bool {
        self.visible.iter().all(|edge| edge.classes[0] != edge.classes[1])
    }

    /// The same labels, each on any number of transitions.
    pub fn with_shared_labels(&self) -> Self {
        Self { shares_labels: true, ..self.clone() }
    }

    /// One of two levels in words, as in "the dwell times in `open`".
    pub fn describe_level(&self, class: usize) -> String {
        let edge = &self.visible[0];
        let entering = &edge.labels[usize::from(edge.classes[0] == class)];
        self.classes[class]
            .as_ref()
            .map_or(format!("after {}", quoted(entering)), |name| format!("in {}", quoted(name)))
    }

    /// The most rates that a network of this size can have.
    pub fn most_rates(&self, states: usize) -> usize {
        let hidden = states * (states - 1);
        match (self.has_levels(), self.shares_labels) {
            (true, _) => hidden
                .max(2 * self.visible.len())
                .min(2 * self.visible.len() + 2 * states * (states - self.classes.len())),
            (false, true) => hidden + 2 * self.visible.len() * states * states,
            (false, false) => hidden + 2 * self.visible.len(),
        }
    }
}

/// Puts two ends in one class, which is known by its lowest end.
fn join(class: &mut [usize], one: usize, other: usize) {
    let kept = class[one].min(class[other]);
    let dropped = class[one].max(class[other]);
    class.iter_mut().filter(|each| **each == dropped).for_each(|each| *each = kept);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn family(successions: &[[&str; 2]]) -> Family {
        Family::of_record(successions.as_flattened(), successions, &Reverses::default(), false).unwrap()
    }

    #[test]
    fn labels_that_alternate_are_two_levels_whatever_their_names() {
        let named = family(&[["open>shut", "shut>open"], ["shut>open", "open>shut"]]);
        assert_eq!(named.classes, [Some("open".to_owned()), Some("shut".to_owned())]);
        assert_eq!(named.visible[0].classes, [0, 1]);
        let unnamed = family(&[["on", "off"], ["off", "on"]]);
        assert!(unnamed.has_levels() && unnamed.shares_labels && unnamed.classes.len() == 2);
    }

    #[test]
    fn a_label_that_repeats_is_an_edge_of_a_hidden_cycle() {
        for labels in [["+", "+"], ["1>2", "1>2"]] {
            let found = family(&[labels]);
            assert!(!found.has_levels() && !found.shares_labels);
            assert_eq!((found.classes.len(), found.visible.len()), (1, 1));
        }
    }
}
