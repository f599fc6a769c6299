//! Each condition's record, what it shows without a model, and which records are fitted together.

use anyhow::{Result, bail};
use indexmap::IndexMap;

use super::Gathered;
use super::fit_records::Collector;
use crate::estimate::{self, Estimate, Method, Settings, blind_time};
use crate::fit::data::record::Observed;
use crate::fit::result::Outcome;
use crate::fit::{Scheme, Warning};
use crate::labels::Labels;
use crate::labels::Reverses;
use crate::pairs::Summary;
use crate::table::cell::{canonical, loose_number, quoted};
use crate::table::{Record, Value};

/// The record of one condition.
pub struct Group {
    /// All its conditions.
    pub conditions: Record,
    /// Those that have the name of a parameter, and set it.
    pub set: Vec<(String, f64)>,
    /// The others. Groups that agree in these are fitted jointly.
    pub apart: Record,
    /// Its waits.
    pub observed: Observed,
    /// The lower limit on the entropy production that needs no model, if there is one.
    pub bound: Option<f64>,
    /// The sign of a detector that the scheme does not know of.
    pub warning: Option<Warning>,
    /// Whether the fit allows for a dead time or frames.
    is_resolved: bool,
}

impl Group {
    /// All groups that have pairs, with bounds at this confidence `level`.
    pub fn all(mut collector: Collector, gathered: &Gathered, reverses: &Reverses, level: f64) -> Result<Vec<Self>> {
        let (scheme, labels, mut groups) = (collector.scheme, &gathered.catalog.labels, Vec::new());
        for (group, conditions) in gathered.groups("")? {
            let observed = collector.take(group, gathered).map_err(|error| conditions.blame(error))?;
            let (summary, (set, apart)) = (&gathered.summaries[group], split(&conditions, scheme)?);
            let warning = match &scheme.rule {
                None => observed.tick().map(Warning::Tied).or_else(|| blind(summary, labels, reverses)),
                Some(rule) => rule.doubt(&observed),
            };
            // Missed events fake dissipation, unless the model accounts for them.
            let bound = scheme.efficiencies.is_empty().then(|| bound(summary, labels, reverses, level)).flatten();
            groups.push(Self { conditions, set, apart, observed, bound, warning, is_resolved: scheme.rule.is_some() });
        }
        Ok(groups)
    }

    /// The doubt about a fit that comes from setting it beside the bound.
    pub fn cross_check(&self, outcome: &Outcome) -> Option<Warning> {
        let ([low, high], bound) = (outcome.sigma.limits?, self.bound?);
        if bound > high {
            return Some(Warning::BelowBound);
        }
        (self.is_resolved && bound == 0.0 && low > 0.0 && low.is_finite()).then_some(Warning::Unconfirmed)
    }

    /// The sets of groups that are fitted together, in the order in which they first came.
    pub fn joint(groups: &[Self]) -> impl Iterator<Item = Vec<&Self>> {
        let mut sets: IndexMap<Vec<String>, Vec<&Self>> = IndexMap::new();
        for group in groups {
            let key = group.apart.cells().map(|(_, value)| canonical(text(value)).into_owned());
            sets.entry(key.collect()).or_default().push(group);
        }
        sets.into_values()
    }
}

fn text(value: &Value) -> &str {
    if let Value::Text(text) = value { text } else { "" }
}

/// The conditions that set parameters, and the others.
fn split(conditions: &Record, scheme: &Scheme) -> Result<(Vec<(String, f64)>, Record)> {
    let (parameters, mut set, mut apart) = (scheme.model.parameter_names(), Vec::new(), Record::default());
    for (name, value) in conditions.cells() {
        if !parameters.contains(name) {
            apart = apart.with(name.to_owned(), value.clone());
        } else if let Some(number) = loose_number(text(value)) {
            set.push((name.to_owned(), number.to_f64()));
        } else {
            bail!(
                "the condition `{name}` sets the model's parameter of that name, but {} is no number; \
                 write it in the model's unit, or rename the condition",
                quoted(text(value))
            );
        }
    }
    Ok((set, apart))
}

fn blind(summary: &Summary, labels: &Labels, reverses: &Reverses) -> Option<Warning> {
    blind_time(summary, labels, reverses).map(Warning::Blind)
}

/// What `itt-epr` would quote.
fn bound(summary: &Summary, labels: &Labels, reverses: &Reverses, level: f64) -> Option<f64> {
    let settings = Settings { method: Method::DEFAULT, resolution: 0.0, level };
    let (table, _) = estimate::reversed(summary, labels, reverses, settings).ok()?;
    Some(Estimate::new(&table, level).ok()?.bound?.value)
}
