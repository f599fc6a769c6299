//! A model as written: an edge list whose rates are expressions in named parameters.

use std::collections::HashMap;
use std::io;

use anyhow::{Context, Result, bail};
use indexmap::{IndexMap, IndexSet};

use super::expression::is_name;
use super::texts::Texts;
use super::{Expression, Network, TRANSITION_LIMIT, Transition};
use crate::events::{LABEL_LIMIT, Visible, state_name};
use crate::table::cell::{self, listed, quoted};
use crate::table::{Column, Line, Row, Table, Writer};

macro_rules! built_in {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../../examples/models/", $name, ".csv")))),*] };
}

/// The names and texts of the models that need no file.
pub const BUILT_IN: &[(&str, &str)] = built_in![
    "four-state",
    "ring",
    "two-edges",
    "dynein",
    "kinesin",
    "double-dot",
    "track-cell",
    "equilibrium",
    "tur-above"
];

const COLUMNS: [&str; 4] = ["from", "to", "rate", "label"];

/// Whether a column's name is one that models use.
pub fn is_known(column: &Column) -> bool {
    COLUMNS.contains(&column.key.as_str())
}

/// One row of a model. States, rates and labels are places in the model's lists.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub from: u32,
    pub to: u32,
    pub rate: u32,
    /// The label in the file.
    pub own_label: Option<u16>,
    /// The label that is seen.
    pub label: Option<u16>,
}

/// A network whose rates still depend on parameters.
#[derive(Default)]
pub struct Model {
    /// What messages call it.
    pub name: String,
    pub(super) comments: Vec<String>,
    pub(super) parameters: IndexMap<String, Expression>,
    pub(super) states: Texts,
    /// Each distinct rate's expression.
    pub(super) rates: Texts,
    /// The first line that has each.
    pub(super) rate_lines: Vec<u64>,
    /// The parameters that the rates use.
    pub(super) used: Texts,
    pub(super) own_labels: IndexSet<String>,
    pub(super) labels: IndexSet<String>,
    pub(super) edges: Vec<Edge>,
}

/// The value of each parameter.
pub struct Parameters(HashMap<String, f64>);

impl Parameters {
    /// An expression's value.
    pub fn evaluate(&self, expression: &Expression) -> Result<f64> {
        expression.value(&|name| self.0.get(name).copied())
    }
}

impl Model {
    /// Reads a model file.
    pub fn read(table: Table) -> Result<Self> {
        let mut model = Self { name: table.name.clone(), ..Self::default() };
        let columns = columns(&table)?;
        let table = if table.has_header() { table } else { table.with_width(COLUMNS.len()) };
        table.read(|number, line| match line {
            Line::Row(row) => model.add_edge(row, columns, number),
            Line::Comment(text) => model.add_comment(text),
            Line::Blank => Ok(()),
        })?;
        if model.edges.is_empty() {
            bail!("{}: the model has no transitions; list them as from,to,rate,label", model.name);
        }
        model.labels = model.own_labels.clone();
        Ok(model)
    }

    fn add_comment(&mut self, text: &str) -> Result<()> {
        // A spreadsheet may have put separators for the spaces.
        let words = text.replace(['\t', ';'], " ");
        let definition = words.trim_start().split_at_checked(4).filter(|(set, _)| set.eq_ignore_ascii_case("set "));
        let parts = definition.and_then(|(_, rest)| rest.split_once('='));
        match parts.map(|(name, value)| (name.trim(), value)) {
            Some((name, value)) if is_name(name) && !text.starts_with(' ') => {
                let value = value.split('#').next().unwrap_or(value);
                if self.parameters.insert(name.to_owned(), value.parse()?).is_some() {
                    bail!("the parameter `{name}` is set twice; remove one line");
                }
            }
            _ if definition.is_some() && !text.starts_with(' ') => {
                bail!("write a parameter as `#set NAME = EXPRESSION`")
            }
            _ if text.is_empty() || !self.edges.is_empty() => {}
            _ => self.comments.push(text.to_owned()),
        }
        Ok(())
    }

    fn add_edge(&mut self, row: &Row, [from, to, rate, label]: [usize; 4], line: u64) -> Result<()> {
        if self.edges.len() == TRANSITION_LIMIT {
            bail!("the model is past the limit of 10 million transitions; make it smaller");
        }
        let mut state = |column| match row.text(column) {
            text if text.is_empty() => bail!("column {} is empty; name a state there", row.title(column)),
            text => Ok(self.states.add(&state_name(&text))),
        };
        let (from, to, text) = (state(from)?, state(to)?, row.text(rate));
        let (column, rate) = (rate, self.rates.add(&text));
        if rate as usize == self.rate_lines.len() {
            self.rate_lines.push(line);
            match cell::loose_number(&text) {
                // A bare number must follow its column's decimal mark.
                Some(_) => _ = row.decimal(column)?,
                None => text.parse::<Expression>()?.names().for_each(|name| _ = self.used.add(name)),
            }
        }
        let label = match row.text(label) {
            text if cell::is_spreadsheet_error(&text) => {
                bail!("a spreadsheet has replaced this label by {}; type it again behind a '", quoted(&text))
            }
            text if cell::is_missing(&text) => None,
            text => Some(add_label(&mut self.own_labels, cell::canonical(&text).into_owned())?),
        };
        self.edges.push(Edge { from, to, rate, own_label: label, label });
        Ok(())
    }

    /// Names the model in an error that does not yet.
    pub fn blame(&self, error: anyhow::Error) -> anyhow::Error {
        if error.to_string().starts_with(&self.name) { error } else { error.context(self.name.clone()) }
    }

    /// Refuses a name that the model neither sets nor uses.
    pub fn check_parameter(&self, name: &str) -> Result<()> {
        let used = self.used.iter().chain(self.parameters.values().flat_map(Expression::names));
        let known: IndexSet<&str> = self.parameters.keys().map(String::as_str).chain(used).collect();
        match known.contains(name) {
            true => Ok(()),
            false if known.is_empty() => {
                bail!("{}: there is no parameter {}; the model has none", self.name, quoted(name))
            }
            false => bail!("{}: there is no parameter {}; choose from {}", self.name, quoted(name), listed(known)),
        }
    }

    /// Redefines a parameter. Those defined from it follow.
    pub fn set(&mut self, name: &str, value: Expression) -> Result<()> {
        self.check_parameter(name)?;
        self.parameters.insert(name.to_owned(), value);
        Ok(())
    }

    /// Replaces the labels by `A>B` on the chosen jumps.
    pub fn show_only(&mut self, visible: &[Visible]) -> Result<()> {
        let name = |state: u32| self.states.get(state);
        if let Some(choice) = visible.iter().find(|c| !self.edges.iter().any(|e| c.shows(name(e.from), name(e.to)))) {
            bail!(
                "{}: no transition matches --visible {choice}; the states are {}",
                self.name,
                listed(self.states.iter())
            );
        }
        self.labels.clear();
        for edge in &mut self.edges {
            let (from, to) = (name(edge.from), name(edge.to));
            let shown = visible.iter().any(|choice| choice.shows(from, to));
            edge.label = shown.then(|| add_label(&mut self.labels, format!("{from}>{to}"))).transpose()?;
        }
        Ok(())
    }

    /// The parameters' values, with some of them `fixed`. Definitions may come in any order.
    pub fn parameters(&self, fixed: &[(String, f64)]) -> Result<Parameters> {
        let mut values = Parameters(fixed.iter().cloned().collect());
        let mut open = IndexSet::new();
        for start in self.parameters.keys() {
            open.insert(start.as_str());
            while let Some(&name) = open.last() {
                if !values.0.contains_key(name) {
                    let definition = &self.parameters[name];
                    let unknown = |other: &&str| self.parameters.contains_key(*other) && !values.0.contains_key(*other);
                    if let Some(needed) = definition.names().find(unknown) {
                        if !open.insert(needed) {
                            bail!("{}: the parameter `{needed}` is defined from itself; give it a value", self.name);
                        }
                        continue;
                    }
                    let value = values.evaluate(definition).with_context(|| format!("{}, #set {name}", self.name))?;
                    values.0.insert(name.to_owned(), value);
                }
                open.pop();
            }
        }
        Ok(values)
    }

    /// The network at these values. A rate of zero removes its transition.
    pub fn network(&self, parameters: &Parameters) -> Result<Network<'_>> {
        let rate = |(text, line): (&str, &u64)| {
            let checked = text.parse().and_then(|expression| parameters.evaluate(&expression)).and_then(|rate| {
                if rate != 0.0 && !(1e-100..=1e100).contains(&rate) {
                    let cause = if rate < 0.0 { "which is negative" } else { "outside 1e-100 to 1e100" };
                    bail!("the rate {} is {}, {cause}; correct it", quoted(text), crate::table::rounded(rate, 6));
                }
                Ok(rate)
            });
            checked.with_context(|| format!("{}, line {line}", self.name))
        };
        let rates = self.rates.iter().zip(&self.rate_lines).map(rate).collect::<Result<Vec<f64>>>()?;
        let mut labels = IndexSet::new();
        let mut transitions = Vec::with_capacity(self.edges.len());
        for edge in self.edges.iter().filter(|edge| rates[edge.rate as usize] > 0.0) {
            transitions.push(Transition {
                from: edge.from as usize,
                to: edge.to as usize,
                rate: rates[edge.rate as usize],
                label: edge.label.map(|label| labels.insert_full(self.labels[usize::from(label)].as_str()).0),
                own_label: edge.own_label,
            });
        }
        Ok(Network {
            states: self.states.iter().collect(),
            labels: labels.into_iter().collect(),
            own_labels: self.own_labels.iter().map(String::as_str).collect(),
            transitions,
        })
    }

    /// Writes the model as a file.
    pub fn write(&self, sink: &mut dyn io::Write) -> Result<()> {
        for comment in &self.comments {
            writeln!(sink, "#{comment}")?;
        }
        let mut writer = begin_file(&self.parameters, sink)?;
        for edge in &self.edges {
            let label = edge.label.map_or("", |label| &self.labels[usize::from(label)]);
            let (from, to) = (self.states.get(edge.from), self.states.get(edge.to));
            writer.texts([from, to, self.rates.get(edge.rate).parse::<Expression>()?.text(), label]).end()?;
        }
        Ok(writer.flush()?)
    }
}

/// Writes the parameters and the header.
pub(super) fn begin_file<'a>(
    parameters: &IndexMap<String, Expression>,
    sink: &'a mut dyn io::Write,
) -> io::Result<Writer<'a>> {
    for (name, value) in parameters {
        writeln!(sink, "#set {name} = {}", value.text())?;
    }
    let mut writer = Writer::new(sink);
    writer.texts(COLUMNS).end()?;
    Ok(writer)
}

/// The columns `from`, `to`, `rate` and `label`; an absent label lies past every row's end.
fn columns(table: &Table) -> Result<[usize; 4]> {
    if !table.has_header() && (3..=4).contains(&table.columns.len()) {
        return Ok([0, 1, 2, 3]);
    }
    let rate = table.find("rate")?.or(table.matching(&["rate1", "rateper"]).pop());
    let (Some(from), Some(to), Some(rate)) = (table.find("from")?, table.find("to")?, rate) else {
        bail!("{}: a model needs the columns from,to,rate and may have label, but {}", table.name, table.describe());
    };
    Ok([from, to, rate, table.find("label")?.unwrap_or(usize::MAX)])
}

fn add_label(labels: &mut IndexSet<String>, label: String) -> Result<u16> {
    let (index, _) = labels.insert_full(label);
    if index == LABEL_LIMIT {
        bail!("the model is past the limit of 1,024 distinct labels; hide some transitions or share their labels");
    }
    Ok(index as u16)
}
