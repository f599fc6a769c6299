//! Each group's dead time and frames: where they come from, their effect on its runs, and the signs that they are wrong.

use anyhow::{Result, bail};

use crate::diagnostic::shell_word;
use crate::events::Catalog;
use crate::exact::missed_events::Resolution;
use crate::fit::Scheme;
use crate::fit::data::impose_dead_time::Rule;
use crate::fit::data::record::{Observed, Run};
use crate::fit::data::resolution_check::{self, ShortestWaits};
use crate::fit::finding::CoarserDetector;
use crate::table::cell::{loose_number, quoted};
use crate::table::{Column, Decimal, rounded};

/// Beside groups that have a dead time, one that has none gets this share of its mean waiting time. That keeps one
/// kind of likelihood for all, and changes a rate by about as little.
const IDEAL_DEAD_TIME: f64 = 1e-7;

/// The rule of a group's detector, unless the fit takes events as they happen.
pub fn rule(scheme: &Scheme, catalog: &Catalog, group: usize) -> Result<Option<Rule>> {
    let Some(timing) = &scheme.by_condition else { return Ok(scheme.rule.clone()) };
    let resolution = timing.resolution(|name| time_in(catalog, group, name))?.unwrap_or(Resolution::DeadTime(0.0));
    let levels = scheme.levels()?;
    resolution.check_size(&levels).map_err(|error| scheme.model.blame(error))?;
    Ok(Some(Rule::new(&levels, resolution)))
}

/// The time that a condition holds, in the record's unit. A name such as `dead_ms` states its own.
fn time_in(catalog: &Catalog, group: usize, name: &str) -> Result<Decimal> {
    let conditions = catalog.conditions(group, "");
    let Some((_, text)) = conditions.cells().zip(catalog.condition_values(group)).find(|((own, _), _)| *own == name)
    else {
        bail!(
            "{} is neither a time nor a condition of the record; if a column has that name, add --by {}",
            quoted(name),
            shell_word(name)
        );
    };
    let is_a_time = |time: &Decimal| time.is_zero() || (1e-100..=1e100).contains(&time.to_f64());
    let Some(time) = loose_number(text).filter(is_a_time) else {
        bail!(
            "the condition {} holds a time of the detector, but {} is no number from 0 up; write it in the record's unit",
            quoted(name),
            quoted(text)
        );
    };
    match Column::new(name).unit {
        Some(unit) if catalog.in_seconds() => Ok(time.times(unit)),
        Some(_) => bail!(
            "the condition {} has a unit, but the record's times have none; name their unit in the header, as in time_s",
            quoted(name)
        ),
        None => Ok(time),
    }
}

/// Some named runs as the detector reports them, with the names of those that are left.
pub fn impose(mut rule: Rule, labels: usize, runs: Vec<(String, Run)>) -> Result<(Observed, Vec<String>)> {
    if rule.resolution.unit() == 0.0 {
        let waits = runs.iter().flat_map(|(_, run)| &run.steps).map(|step| step.wait);
        let mean = waits.clone().sum::<f64>() / waits.count() as f64;
        rule.resolution = Resolution::DeadTime(IDEAL_DEAD_TIME * mean);
    }
    let seen = runs.into_iter().filter_map(|(name, run)| Some((name, rule.impose(&run)?)));
    let (names, runs): (Vec<String>, Vec<Run>) = seen.unzip();
    if runs.iter().all(|run| run.steps.is_empty()) {
        bail!(
            "a shortest dwell of {} leaves no two events in any run; give the detector's times in the record's \
             unit, which is seconds where that is known",
            rounded(rule.resolution.shortest() * rule.resolution.unit(), 6)
        );
    }
    let mut observed = Observed::of_runs(labels, runs);
    observed.resolution = Some(rule.resolution);
    Ok((observed, names))
}

/// The runs of a record, for a check of each one's detector.
pub enum CheckedRuns {
    /// Where a detector is given: the names of the runs that the record holds.
    Ordered(Vec<String>),
    /// Where none is: each run's name and shortest waiting times.
    Shortest(Vec<(String, ShortestWaits)>),
}

impl CheckedRuns {
    /// The names of those that show a coarser detector than the `assumed` one, and the coarsest of those.
    fn coarser(&self, observed: &Observed, assumed: Option<Resolution>) -> Option<(Vec<String>, Resolution)> {
        match self {
            Self::Ordered(names) => {
                let (places, shown) = resolution_check::of_runs(&observed.runs, assumed?)?;
                Some((places.into_iter().map(|place| names[place].clone()).collect(), shown))
            }
            // The whole record has frames, which the fit must allow for first.
            Self::Shortest(_) if assumed.is_some() => None,
            Self::Shortest(runs) => {
                let onsets = runs.iter().filter_map(|(name, waits)| Some((name.clone(), waits.onset(observed)?)));
                let (names, times): (Vec<String>, Vec<f64>) = onsets.unzip();
                Some((names, Resolution::DeadTime(times.into_iter().reduce(f64::max)?)))
            }
        }
    }
}

/// The signs of a coarser detector than the one that has been imposed. `blind_time` looks for a dead time where none was.
pub fn coarser(
    observed: &Observed,
    runs: &CheckedRuns,
    tick: Option<f64>,
    blind_time: impl Fn() -> Option<f64>,
    has_levels: bool,
) -> Option<CoarserDetector> {
    let given = observed.resolution;
    let of_record = resolution_check::of_record(observed, tick, given);
    let (runs, shown) = match runs.coarser(observed, of_record.or(given)) {
        Some(of_runs) => of_runs,
        None if given.is_some() => (Vec::new(), of_record?),
        None => (Vec::new(), of_record.or_else(|| blind_time().map(Resolution::DeadTime))?),
    };
    let has_other_frames =
        shown.has_frames() && !given.is_some_and(|given| given.has_frames() && given.unit() == shown.unit());
    Some(CoarserDetector { shown, has_other_frames, is_fit_ideal: given.is_none(), runs, has_levels })
}
