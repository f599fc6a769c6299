//! Fits to raw samples, with the likelihood that `itt-signal` uses. `docs/signal.md` gives the reasoning.
//!
//! A level's mean signal and noise are parameters of the model, like any other. Those that it lacks start from the
//! [`SampleRecord`]. What the user leaves open about the detector, the exposure and the order of named levels, is
//! decided by the likelihood.

mod goodness_of_fit;
mod level_order;
mod likelihood;
mod record;
#[cfg(test)]
mod tests;

use anyhow::Result;
pub use likelihood::{Exposure, Setup};
use rayon::prelude::*;
pub use record::SampleRecord;

use super::finding::Finding;
use super::likelihood::Approximation;
use super::optimise::fisher_scoring::{Options, maximise};
use super::optimise::multistart::ROUGH;
use super::optimise::objective::Objective;
use super::optimise::starts::Starts;
use super::result::{Fit, Stage};
use super::solve::{FitSettings, solve};
use crate::model::Model;

/// An alternative is fitted in full if a trial leaves it within this of the best in ln L, which a better start may gain.
const CONTENDER: f64 = 15.0;
/// Alternatives that are within this in ln L, a likelihood ratio of 20, fit about equally well.
const AS_GOOD: f64 = 3.0;
/// A trial only ranks the alternatives.
const TRIAL: Options = Options { tolerance: 0.5, most_steps: 25, ..ROUGH };

/// One way to settle what the user has left open.
struct Alternative {
    /// The starts of the signal's parameters that the model lacks.
    starts: Vec<(String, f64)>,
    exposure: Exposure,
    /// ln L at the model's rates, brought to the record's pace, and after some steps from there.
    first_loglik: f64,
    trial_loglik: f64,
}

/// Fits a model to samples. Without an exposure, it takes the better fitting of none and the whole frame.
pub fn solve_samples(
    model: &Model,
    record: &SampleRecord,
    setup: &Setup,
    exposure: Option<Exposure>,
    settings: FitSettings,
    progress: &(dyn Fn(Stage) + Sync),
) -> Result<Fit> {
    let orders = level_order::starts(model, record)?;
    let exposures = exposure.map_or(vec![Exposure::WholeFrame, Exposure::Time(0.0)], |given| vec![given]);
    let mut alternatives = Vec::new();
    for starts in &orders {
        for &exposure in &exposures {
            alternatives.push(Alternative { starts: starts.clone(), exposure, first_loglik: 0.0, trial_loglik: 0.0 });
        }
    }
    if alternatives.len() > 1 {
        let trials: Vec<Result<()>> =
            alternatives.par_iter_mut().map(|each| each.try_out(model, record, setup)).collect();
        trials.into_iter().collect::<Result<()>>()?;
    }
    let top = alternatives.iter().map(|each| each.trial_loglik).fold(f64::NEG_INFINITY, f64::max);
    alternatives.retain(|each| each.trial_loglik >= top - CONTENDER);
    // Where a scheme is symmetric in its levels, its own rates tell which is which.
    alternatives.sort_by(|a, b| b.first_loglik.total_cmp(&a.first_loglik));

    let mut fits = Vec::new();
    for each in &alternatives {
        let fit =
            record.with_likelihood(&model.with_values(&each.starts), setup, each.exposure, |problem, likelihood| {
                solve(problem, likelihood, settings, progress)
            });
        fits.push(fit??);
    }
    let top = fits.iter().map(|fit| fit.loglik).fold(f64::NEG_INFINITY, f64::max);
    let mut good: Vec<(&Alternative, Fit)> = alternatives.iter().zip(fits).collect();
    good.retain(|(_, fit)| fit.loglik >= top - AS_GOOD);
    let order = &good[0].0.starts;
    good.retain(|(each, _)| each.starts == *order);
    good.sort_by(|a, b| b.1.loglik.total_cmp(&a.1.loglik));

    let (best, mut fit) = good.remove(0);
    for (name, start) in &best.starts {
        if fit.values.iter().all(|(free, _)| free != name) {
            fit.values.push((name.clone(), *start));
        }
    }
    fit.samples = Some(record.count() as u64);
    for (outcome, frame) in fit.outcomes.iter_mut().zip(record.frames()) {
        outcome.exposure = Some(best.exposure.share_of(frame) * frame);
    }
    if orders.len() > 1 {
        fit.findings.push(Finding::LevelsMatched(level_order::means(model, &fit.values)?));
    }
    let rival = good.first().filter(|(_, rival)| disagree(&fit, rival));
    fit.findings
        .extend(rival.map(|_| Finding::UnclearExposure { frame: record.frames().fold(f64::INFINITY, f64::min) }));
    Ok(fit)
}

impl Alternative {
    fn try_out(&mut self, model: &Model, record: &SampleRecord, setup: &Setup) -> Result<()> {
        let logliks =
            record.with_likelihood(&model.with_values(&self.starts), setup, self.exposure, |problem, likelihood| {
                let objective = Objective::new(problem, likelihood).with_approximation(Approximation::Pairwise);
                let start = objective.at(Starts::new(problem, likelihood, 0).get(1))?;
                let first = start.loglik.value;
                Some([first, if start.x.is_empty() { first } else { maximise(objective, start, TRIAL)?.value }])
            });
        [self.first_loglik, self.trial_loglik] = logliks?.unwrap_or([f64::NEG_INFINITY; 2]);
        Ok(())
    }
}

/// Whether some estimate of one fit lies more than half the way to its confidence limit in another.
fn disagree(fit: &Fit, rival: &Fit) -> bool {
    let figures = |fit: &Fit| -> Vec<_> {
        let outcomes = fit.outcomes.iter();
        outcomes.flat_map(|each| each.parameters.iter().map(|(_, figure)| *figure).chain([each.sigma])).collect()
    };
    figures(fit).iter().zip(figures(rival)).any(|(own, other)| {
        let halfway = own.limits.map(|limits| limits.map(|limit| 0.5 * (limit + own.value)));
        halfway.is_some_and(|[low, high]| !(low..=high).contains(&other.value))
    })
}
