//! `p_equilibrium`: does the record fit clearly worse under detailed balance?
//!
//! The likelihood is maximised with every cycle's affinity held at 0. Twice the loss is χ² (Wilks), with a degree of
//! freedom for each affinity that the free parameters can change. Where the record does not determine all of those,
//! that count is too high, and the test errs on the safe side.

use nalgebra::DVector;
use rayon::prelude::*;

use super::constraint::{self, Unmet};
use crate::fit::likelihood::Approximation;
use crate::fit::optimise::fisher_scoring::{LocalMaximum, Options, maximise};
use crate::fit::optimise::multistart::{ROUGH, contender_margin};
use crate::fit::optimise::objective::Objective;
use crate::fit::optimise::starts::Starts;
use crate::fit::problem::joint::Problem;
use crate::numeric::chi_squared::chi_squared_tail;

/// The penalties on the affinities, for each pair in the record. A soft one first lets the other parameters follow.
/// The last is a hundred times stiffer than any record, which cannot know an affinity better than to 1 / √pairs.
const PENALTY_WEIGHTS: [f64; 2] = [0.1, 100.0];
/// At most this many maxima are followed into balance.
const MOST_MAXIMA: usize = 6;
/// A rejection must survive this many further starts, made in balance.
const FURTHER_STARTS: usize = 10;
/// Above this p-value there is no rejection to check.
const REJECTION_LEVEL: f64 = 0.1;
/// The loss of ln L in balance is found to this relative error, or to the optimiser's absolute one.
const LOSS_ERROR: f64 = 1e-5;
/// Many conditions are tested in this number of sequences, each of which begins with a search of its own.
const SEQUENCES: usize = 4;
/// A fit that was continued from another condition's is checked by such a search, unless its p-value is below this.
const BEYOND_DOUBT: f64 = 1e-30;

/// Whether the free parameters can put a condition in detailed balance.
pub enum Balance {
    /// The scheme holds it at all values of the free parameters.
    Always,
    /// No values of them give it.
    Never,
    /// No fit in balance could be computed, although there may be one.
    Failed,
    /// Some do.
    Possible {
        /// The best of those.
        maximum: LocalMaximum,
        /// How many affinities were held.
        degrees_of_freedom: usize,
    },
}

impl Balance {
    /// For a model in which nothing is free.
    pub fn of_fixed(problem: &Problem, condition: usize, x: &DVector<f64>) -> Self {
        let holds = problem.affinities(condition, x).is_some_and(|affinities| constraint::is_met(&affinities));
        if holds { Self::Always } else { Self::Never }
    }

    /// The best fit in balance, if the constraint has one.
    pub fn maximum(&self) -> Option<&LocalMaximum> {
        if let Self::Possible { maximum, .. } = self { Some(maximum) } else { None }
    }

    /// For a test against a smaller scheme, which has only this number of cycles.
    pub fn with_cycles(self, cycles: usize) -> Self {
        let Self::Possible { maximum, degrees_of_freedom } = self else { return self };
        Self::Possible { maximum, degrees_of_freedom: degrees_of_freedom.min(cycles.max(1)) }
    }

    /// The z at which the lower limit of `sigma` lies, in place of the normal quantile `critical_value`.
    ///
    /// Near 0, `sigma` is the squared length of k affinities, and noise in any of them adds to it. With the best fit
    /// a distance R from balance, z − (k − 1) ln[R / (R − z)] / 2z is normal (Fraser, Reid and Wu, Biometrika 86, 249).
    pub fn lower_critical_value(&self, top: f64, critical_value: f64) -> f64 {
        let Self::Possible { maximum, degrees_of_freedom } = self else { return critical_value };
        let distance = (2.0 * (top - maximum.value)).max(0.0).sqrt();
        let mut z = critical_value;
        // The iteration rises to the least root, or passes the distance if there is none.
        for _ in 0..50 {
            z = critical_value + (*degrees_of_freedom as f64 - 1.0) * (distance / (distance - z)).ln() / (2.0 * z);
            if z >= distance || z.is_nan() {
                return distance.max(critical_value);
            }
        }
        z
    }

    /// The p-value, if the greatest log-likelihood without the constraint is `top`.
    pub fn p_value(&self, top: f64) -> Option<f64> {
        match self {
            Self::Always => Some(1.0),
            Self::Never | Self::Failed => None,
            Self::Possible { maximum, degrees_of_freedom } => {
                Some(chi_squared_tail(2.0 * (top - maximum.value), *degrees_of_freedom as f64))
            }
        }
    }
}

/// Fits each condition in detailed balance, from the maxima without it and, if there are any, from further starts.
///
/// Each such fit takes in the records of all conditions. Where those are many, most fits continue the one before.
pub fn balances(objective: Objective, maxima: &[LocalMaximum], starts: Option<&Starts>) -> Vec<Balance> {
    let conditions = Vec::from_iter(0..objective.problem.conditions.len());
    let length = if objective.problem.has_many_conditions() { conditions.len().div_ceil(SEQUENCES) } else { 1 };
    let in_sequence = |conditions: &[usize]| {
        let mut found: Vec<Balance> = Vec::new();
        for &condition in conditions {
            let before = found.iter().rev().find_map(Balance::maximum);
            found.push(balance(objective, condition, maxima, starts, before));
        }
        found
    };
    conditions.par_chunks(length).flat_map_iter(in_sequence).collect()
}

/// Fits one condition in detailed balance, if possible by continuing the fit of the one `before`.
fn balance(
    objective: Objective,
    condition: usize,
    maxima: &[LocalMaximum],
    starts: Option<&Starts>,
    before: Option<&LocalMaximum>,
) -> Balance {
    let (problem, best) = (objective.problem, &maxima[0]);
    let Some(affinities) = problem.affinities(condition, &best.point.x) else { return Balance::Never };
    let residuals = |x: &DVector<f64>| problem.affinities(condition, x);
    // A parameter that has run to 0 no longer moves an affinity, but did at the start.
    let elsewhere = problem.place(|_, parameter| parameter.start + 0.5 * parameter.stride);
    let counts = [&best.point.x, &elsewhere].map(|x| constraint::degrees_of_freedom(&residuals(x)?));
    let degrees_of_freedom = match counts[0].max(counts[1]) {
        None => return Balance::Failed,
        Some(0) if constraint::is_met(&affinities) => return Balance::Always,
        Some(0) => return Balance::Never,
        Some(count) => count,
    };
    let project = |x: DVector<f64>| constraint::project(problem, &residuals, x);
    let nearest = match project(best.point.x.clone()).or_else(|_| project(elsewhere)) {
        Ok(nearest) => nearest,
        Err(Unmet::Infeasible) => return Balance::Never,
        Err(Unmet::NumericalFailure) => return Balance::Failed,
    };

    let [soft, stiff] = PENALTY_WEIGHTS.map(|weight| Options {
        penalty: Some((weight * problem.pairs(), &residuals)),
        relative_to: Some((best.value, LOSS_ERROR)),
        ..ROUGH
    });
    let p_value =
        |maximum: &LocalMaximum| chi_squared_tail(2.0 * (best.value - maximum.value), degrees_of_freedom as f64);
    if let Some(before) = before
        && let Some(maximum) = maximise(objective, before.point.clone(), Options { cold: false, ..stiff })
    {
        // A fit that has not moved meets the same constraint, for which the search has been made.
        let is_doubtful =
            maximum.point.x != before.point.x && (BEYOND_DOUBT..REJECTION_LEVEL).contains(&p_value(&maximum));
        if maximum.converged && !is_doubtful {
            return Balance::Possible { maximum, degrees_of_freedom };
        }
    }

    let pairs = objective.with_approximation(Approximation::Pairwise);
    let roughly = |x: DVector<f64>| maximise(pairs, pairs.at(x)?, soft);
    let finish = |rough: &LocalMaximum| {
        maximise(objective, objective.at(rough.point.x.clone())?, Options { cold: false, ..stiff })
    };
    let highest = |maxima: Vec<LocalMaximum>| maxima.into_iter().max_by(|a, b| a.value.total_cmp(&b.value));

    // The way into balance takes many steps, for which an excerpt serves as well.
    let from_maximum = |maximum: &LocalMaximum| {
        let (guide, start) = match objective.likelihood.is_pairwise_an_excerpt() {
            true => (pairs, pairs.at(maximum.point.x.clone())?),
            false => (objective, maximum.point.clone()),
        };
        finish(&maximise(guide, start, Options { cold: false, ..soft })?)
    };
    let mut found: Vec<LocalMaximum> = maxima.par_iter().take(MOST_MAXIMA).filter_map(from_maximum).collect();
    if found.iter().all(|maximum| p_value(maximum) < REJECTION_LEVEL) {
        let drawn = starts.into_iter().flat_map(|starts| (0..FURTHER_STARTS).map(|number| starts.get(number)));
        let places: Vec<_> = drawn.filter_map(|x| project(x).ok()).chain([nearest]).collect();
        let mut rough: Vec<LocalMaximum> = places.into_par_iter().filter_map(roughly).collect();
        rough.sort_by(|a, b| b.value.total_cmp(&a.value));
        // Where the order of events matters, maxima that tie on the pairs may differ widely on the whole.
        rough.truncate(if objective.likelihood.is_pairwise_exact() { 1 } else { MOST_MAXIMA });
        let least = rough.first().map_or(0.0, |best| best.value - contender_margin(objective));
        found.extend(rough.par_iter().filter(|maximum| maximum.value > least).filter_map(finish).collect::<Vec<_>>());
    }
    // In balance, the penalty is a small part of the loss. Otherwise the maximisation has stopped on its way there.
    found.retain(|maximum| {
        let penalty = maximum.point.loglik.value - maximum.value;
        maximum.converged || penalty < 1.0 + 0.5 * (best.value - maximum.value).abs()
    });
    highest(found).map_or(Balance::Failed, |maximum| Balance::Possible { maximum, degrees_of_freedom })
}
