//! What a model's parameters cannot change: its states, its transitions and the numbers of its labels.

use anyhow::Result;

use super::definition::Model;
use super::network::{Network, Transition};
use super::pairing::{Pairing, pair_up};
use crate::labels::Reverses;

/// A transition without its rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    /// Its source.
    pub from: usize,
    /// Its target, which may be the source again.
    pub to: usize,
    /// Its place in `Topology::labels`, if it is visible.
    pub label: Option<usize>,
    /// Its place in `Topology::file_labels`.
    pub file_label: Option<u16>,
}

/// A model's graph. A rate of zero renumbers nothing in it.
#[derive(Clone)]
pub struct Topology<'a> {
    /// The states' names.
    pub states: Vec<&'a str>,
    /// The visible labels.
    pub labels: Vec<&'a str>,
    /// The labels in the model's file, which pair up parallel transitions whatever is visible.
    pub file_labels: Vec<&'a str>,
    /// One for each row of the file, in order.
    pub links: Vec<Link>,
}

impl Model {
    /// Its graph.
    pub fn topology(&self) -> Topology<'_> {
        let links = self.edges.iter().map(|edge| Link {
            from: edge.from as usize,
            to: edge.to as usize,
            label: edge.label.map(usize::from),
            file_label: edge.file_label,
        });
        Topology {
            states: self.states.iter().collect(),
            labels: self.labels.iter().map(String::as_str).collect(),
            file_labels: self.file_labels.iter().map(String::as_str).collect(),
            links: links.collect(),
        }
    }
}

impl<'a> Topology<'a> {
    /// The network with a rate for each link. Links of rate zero are left out, but all labels keep their numbers.
    pub fn network(&self, rates: &[f64]) -> Network<'a> {
        let mut transitions = Vec::with_capacity(rates.len());
        for (&Link { from, to, label, file_label }, &rate) in self.links.iter().zip(rates) {
            if rate > 0.0 {
                transitions.push(Transition { from, to, rate, label, file_label });
            }
        }
        let (states, labels, file_labels) = (self.states.clone(), self.labels.clone(), self.file_labels.clone());
        Network { states, labels, file_labels, transitions }
    }

    /// The links, grouped with those that undo them.
    pub fn pairings(&self, reverses: &Reverses) -> Result<Vec<Pairing>> {
        let jumps = self.links.iter().map(|link| (link.from, link.to, link.file_label));
        pair_up(jumps, &self.file_labels, reverses)
    }
}
