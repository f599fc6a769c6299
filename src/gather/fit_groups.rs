//! Each condition's record, what it shows without a model, and which records are fitted together.

use anyhow::{Result, bail};
use indexmap::IndexMap;

use super::fit_records::Collector;
use super::{Gathered, fit_detector, fit_refusals::levels_of};
use crate::estimate::{self, Estimate, Settings, blind_time};
use crate::fit::data::record::Observed;
use crate::fit::data::timing::Timing;
use crate::fit::finding::CoarserDetector;
use crate::fit::result::Outcome;
use crate::fit::{Finding, Scheme, WARNING_LEVEL};
use crate::labels::{Labels, Reverses};
use crate::pairs::Summary;
use crate::table::cell::{canonical, loose_number, quoted};
use crate::table::{Record, Value};

/// The record of one condition.
pub struct Group {
    /// All its conditions.
    pub conditions: Record,
    /// Those that have the name of a parameter, and set it.
    pub set: Vec<(String, f64)>,
    /// Those that set neither a parameter nor the detector. Groups that agree in these are fitted jointly.
    pub apart: Record,
    /// Its waiting times.
    pub observed: Observed,
    /// The lower limit on the entropy production that needs no model, if there is one.
    pub bound: Option<f64>,
    /// What speaks against the fit's assumptions, whatever its result.
    pub findings: Vec<Finding>,
    /// The levels of the scheme that its events neither enter nor leave.
    unvisited: Vec<String>,
}

impl Group {
    /// All groups that have pairs, with bounds at this confidence `level`.
    pub fn all(mut collector: Collector, gathered: &Gathered, reverses: &Reverses, level: f64) -> Result<Vec<Self>> {
        let scheme = collector.scheme;
        let labels = &gathered.catalog.labels;
        let mut groups = Vec::new();
        let levels = scheme.levels().ok();
        for (group, conditions) in gathered.groups("")? {
            let (observed, runs) = collector.take(group, gathered).map_err(|error| conditions.blame(error))?;
            let summary = &gathered.summaries[group];
            let (set, apart) = split(&conditions, scheme)?;
            let model_free = model_free(summary, labels, reverses, level);
            // Missed events fake dissipation, unless the model accounts for them.
            let bound = model_free.as_ref().filter(|_| scheme.efficiencies.is_empty());
            let bound = bound.and_then(|estimate| Some(estimate.bound.as_ref()?.value));

            let blind_time = || blind_time(summary, labels, reverses);
            // Rounded stamps are no frames, and the likelihood allows for them.
            let frame = summary.frame_time().filter(|_| observed.tick().is_none());
            let detector = fit_detector::coarser(&observed, &runs, frame, blind_time, levels.is_some());
            let p_runs = model_free.and_then(|estimate| estimate.p_runs);
            let pooled = p_runs.filter(|&p| p < WARNING_LEVEL && collector.has_summaries);
            let mut findings = Vec::from_iter(detector.map(Finding::CoarserDetector));
            findings.extend(pooled.map(|p| Finding::RunsDiffer { p, is_allowed_for: false }));
            let unvisited = if levels.is_some() { unvisited(scheme, &observed) } else { Vec::new() };
            groups.push(Self { conditions, set, apart, observed, bound, findings, unvisited });
        }
        Ok(groups)
    }

    /// The levels of the scheme that none of the groups of a joint fit has visited.
    pub fn unvisited_levels(groups: &[&Self]) -> Option<Finding> {
        let mut levels = groups.first()?.unvisited.clone();
        levels.retain(|level| groups.iter().all(|group| group.unvisited.contains(level)));
        (!levels.is_empty()).then_some(Finding::UnvisitedLevels(levels))
    }

    /// The signs of a coarser detector than the fit allows for, if it shows any.
    pub fn coarser_detector(&self) -> Option<&CoarserDetector> {
        self.findings
            .iter()
            .find_map(|finding| if let Finding::CoarserDetector(signs) = finding { Some(signs) } else { None })
    }

    /// The doubt about a fit that comes from setting it beside the bound.
    pub fn cross_check(&self, outcome: &Outcome) -> Option<Finding> {
        let ([low, high], bound) = (outcome.sigma.limits?, self.bound?);
        if bound > high {
            return Some(Finding::BelowBound);
        }
        (self.observed.resolution.is_some() && bound == 0.0 && low > 0.0 && low.is_finite())
            .then_some(Finding::Unconfirmed)
    }
}

/// The data of one condition, of any kind.
pub trait Grouped: Sync {
    /// The conditions that set parameters.
    fn set(&self) -> &[(String, f64)];

    /// The conditions in which groups agree if they are fitted jointly.
    fn apart(&self) -> &Record;
}

impl Grouped for Group {
    fn set(&self) -> &[(String, f64)] {
        &self.set
    }

    fn apart(&self) -> &Record {
        &self.apart
    }
}

/// The sets of groups that are fitted together, in the order in which they first came.
pub fn joint<G: Grouped>(groups: &[G]) -> impl Iterator<Item = Vec<&G>> {
    let mut sets: IndexMap<Vec<String>, Vec<&G>> = IndexMap::new();
    for group in groups {
        let key = group.apart().cells().map(|(_, value)| canonical(text(value)).into_owned());
        sets.entry(key.collect()).or_default().push(group);
    }
    sets.into_values()
}

fn text(value: &Value) -> &str {
    if let Value::Text(text) = value { text } else { "" }
}

/// The conditions that set parameters, and those that set neither a parameter nor the detector.
pub(super) fn split(conditions: &Record, scheme: &Scheme) -> Result<(Vec<(String, f64)>, Record)> {
    let parameters = scheme.model.parameter_names();
    let mut set = Vec::new();
    let mut apart = Record::default();
    for (name, value) in conditions.cells() {
        if !parameters.contains(name) {
            if !scheme.by_condition.iter().flat_map(Timing::names).any(|named| named == name) {
                apart = apart.with(name.to_owned(), value.clone());
            }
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

/// The levels of a scheme that no event of a record enters or leaves.
fn unvisited(scheme: &Scheme, observed: &Observed) -> Vec<String> {
    let seen = observed.waits.keys().flatten().filter_map(|&label| scheme.labels.get(label));
    let visited = levels_of(seen);
    levels_of(&scheme.labels).into_iter().filter(|level| !visited.contains(level)).collect()
}

/// What `itt-epr` would say.
fn model_free(summary: &Summary, labels: &Labels, reverses: &Reverses, level: f64) -> Option<Estimate> {
    let settings = Settings::at_level(level);
    let (table, _) = estimate::reversed(summary, labels, reverses, settings).ok()?;
    Estimate::new(&table, level).ok()
}
