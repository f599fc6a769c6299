//! A model as written: an edge list whose rates are expressions in named parameters.

use anyhow::{Context, Result, bail};
use indexmap::IndexSet;

use super::formula::expression::Expression;
use super::formula::parameters::{self, Definitions, Parameters};
use super::formula::program::Dual;
use super::formula::rates::RateExpressions;
use super::network::{Network, Transition};
use super::texts::Texts;
use crate::labels::LABEL_LIMIT;
use crate::labels::Visible;
use crate::table::cell::{listed, quoted};

/// The most transitions that a model may have: simulating that many takes about two gigabytes.
pub(super) const TRANSITION_LIMIT: usize = 10_000_000;

/// One row of a model. States, rates and labels are places in the model's lists.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub from: u32,
    pub to: u32,
    pub rate: u32,
    /// The label in the file.
    pub file_label: Option<u16>,
    /// The label that is seen.
    pub label: Option<u16>,
}

/// A network whose rates still depend on parameters.
#[derive(Clone, Default)]
pub struct Model {
    /// What messages call it.
    pub name: String,
    pub(super) comments: Vec<String>,
    pub(super) definitions: Definitions,
    pub(super) states: Texts,
    pub(super) rates: RateExpressions,
    pub(super) file_labels: IndexSet<String>,
    pub(super) labels: IndexSet<String>,
    pub(super) edges: Vec<Edge>,
}

impl Model {
    /// Names the model in an error that does not yet.
    pub fn blame(&self, error: anyhow::Error) -> anyhow::Error {
        if error.to_string().starts_with(&self.name) { error } else { error.context(self.name.clone()) }
    }

    /// The names that the model sets or uses.
    pub fn parameter_names(&self) -> IndexSet<&str> {
        let used = self.rates.names.iter().chain(self.definitions.values().flat_map(Expression::names));
        self.definitions.keys().map(String::as_str).chain(used).collect()
    }

    /// Refuses any other name.
    pub fn check_parameter(&self, name: &str) -> Result<()> {
        let known = self.parameter_names();
        if known.is_empty() {
            bail!("{}: there is no parameter {}; the model has none", self.name, quoted(name));
        }
        if !known.contains(name) {
            bail!("{}: there is no parameter {}; choose from {}", self.name, quoted(name), listed(known));
        }
        Ok(())
    }

    /// Redefines a parameter. Those defined from it follow.
    pub fn set(&mut self, name: &str, value: Expression) -> Result<()> {
        self.check_parameter(name)?;
        self.definitions.insert(name.to_owned(), value);
        Ok(())
    }

    /// Defines a parameter, which may be new.
    pub fn define(&mut self, name: &str, value: Expression) {
        self.definitions.insert(name.to_owned(), value);
    }

    /// A copy with these values of some parameters, which may be new.
    pub fn with_values(&self, values: &[(String, f64)]) -> Self {
        let mut model = self.clone();
        values.iter().for_each(|(name, value)| model.define(name, Expression::number(*value)));
        model
    }

    /// Whether a parameter has a definition.
    pub fn defines(&self, name: &str) -> bool {
        self.definitions.contains_key(name)
    }

    /// The parameters that the definition of another mentions.
    pub fn defined_from(&self, name: &str) -> impl Iterator<Item = &str> {
        self.definitions.get(name).into_iter().flat_map(Expression::names)
    }

    /// A parameter's value, if the model gives it one.
    pub fn value_of(&self, name: &str) -> Option<f64> {
        self.compile(&[name]).and_then(|compiled| compiled.value(0)).ok()
    }

    /// Replaces the labels by `A>B` on the chosen jumps.
    pub fn show_only(&mut self, visible: &[Visible]) -> Result<()> {
        let states = &self.states;
        for choice in visible {
            if !self.edges.iter().any(|edge| choice.shows(states.get(edge.from), states.get(edge.to))) {
                let states = listed(states.iter());
                bail!("{}: no transition matches --visible {choice}; the states are {states}", self.name);
            }
        }
        self.labels.clear();
        for edge in &mut self.edges {
            let (from, to) = (states.get(edge.from), states.get(edge.to));
            let shown = visible.iter().any(|choice| choice.shows(from, to));
            edge.label = shown.then(|| add_label(&mut self.labels, &format!("{from}>{to}"))).transpose()?;
        }
        Ok(())
    }

    /// The parameters' values, with some of them `fixed`.
    pub fn parameters(&self, fixed: &[(String, f64)]) -> Result<Parameters> {
        let given: Vec<&str> = fixed.iter().map(|(name, _)| name.as_str()).collect();
        let mut values = Parameters(fixed.iter().cloned().collect());
        for (name, definition) in self.definitions_in_order(&given)? {
            let value = values.evaluate(definition).with_context(|| format!("{}, #set {name}", self.name))?;
            values.0.insert(name.to_owned(), value);
        }
        Ok(values)
    }

    pub(super) fn definitions_in_order(&self, given: &[&str]) -> Result<Vec<(&str, &Expression)>> {
        parameters::in_order(&self.definitions, given).map_err(|error| self.blame(error))
    }

    /// The network at these values. A rate of zero removes its transition, and a label that is left with none.
    pub fn network(&self, parameters: &Parameters) -> Result<Network<'_>> {
        let rates = self.rates.evaluate(&self.name, &|name| parameters.get(name).map(Dual::constant))?;
        let mut occurring = IndexSet::new();
        let mut transitions = Vec::with_capacity(self.edges.len());
        for edge in &self.edges {
            let rate = rates[edge.rate as usize].value;
            if rate > 0.0 {
                let (from, to) = (edge.from as usize, edge.to as usize);
                let label = edge.label.map(|label| occurring.insert_full(usize::from(label)).0);
                transitions.push(Transition { from, to, rate, label, file_label: edge.file_label });
            }
        }
        Ok(Network {
            states: self.states.iter().collect(),
            labels: occurring.into_iter().map(|label| self.labels[label].as_str()).collect(),
            file_labels: self.file_labels.iter().map(String::as_str).collect(),
            transitions,
        })
    }

    /// The label with which a transition is seen, or nothing if it is hidden.
    pub(super) fn label_of(&self, edge: &Edge) -> &str {
        edge.label.map_or("", |label| &self.labels[usize::from(label)])
    }
}

/// The number of a label, new or known.
pub(super) fn add_label(labels: &mut IndexSet<String>, label: &str) -> Result<u16> {
    let number = labels.get_index_of(label).unwrap_or_else(|| labels.insert_full(label.to_owned()).0);
    if number == LABEL_LIMIT {
        bail!("the model is past the limit of 1,024 distinct labels; hide some transitions or share their labels");
    }
    Ok(number as u16)
}
