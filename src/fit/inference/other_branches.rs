//! A search for fits that dissipate less than the profile of `sigma` has found.
//!
//! A spare state can play many roles, and each gives the profile a branch of its own. The branch through the best fit
//! need not reach lowest. So ln L is maximised from further starts, with σ held just below the limit that was found.
//!
//! What is held is σ per visible event. σ itself also falls if a spare state becomes a trap that the record has never
//! entered, but that says nothing of the time observed.

use nalgebra::DVector;
use rayon::prelude::*;

use super::profile_likelihood::Profiled;
use crate::fit::likelihood::Approximation;
use crate::fit::optimise::fisher_scoring::{LocalMaximum, Options, maximise};
use crate::fit::optimise::multistart::ROUGH;
use crate::fit::optimise::objective::{Evaluated, Objective};
use crate::fit::optimise::starts::Starts;
use crate::fit::problem::joint::Problem;
use crate::numeric::dual_numbers;

/// With five states fitted to four, about every second start reaches the lowest branch.
const STARTS: usize = 6;
/// How far below the known limit ln σ is held. A branch that ends less far below it hardly matters.
const BELOW: f64 = 0.04;
/// The penalty's weight. It holds ln σ to within that against the slope of any profile that has several branches.
const WEIGHT: f64 = 3e3;

/// The best fit that was found with ln σ just below `limit` in one condition, if the rate of events is as at `best`.
pub fn best_below(
    objective: Objective,
    best: &Evaluated,
    condition: usize,
    limit: f64,
    starts: &Starts,
) -> Option<Evaluated> {
    let problem = objective.problem;
    let target = limit - BELOW - log_event_rate(problem, condition, &best.x)?[0];
    let residuals = |x: &DVector<f64>| {
        let mut residual = Profiled::Sigma(condition).at(problem, x)?;
        dual_numbers::add_scaled(&mut residual, -1.0, &log_event_rate(problem, condition, x)?);
        residual[0] -= target;
        Some(vec![residual])
    };
    let options = Options { penalty: Some((WEIGHT, &residuals)), ..ROUGH };
    let pairs = objective.with_approximation(Approximation::Pairwise);
    let from_start = |number| maximise(pairs, pairs.at(starts.get(number))?, options);
    let found: Vec<LocalMaximum> = (0..STARTS).into_par_iter().filter_map(from_start).collect();
    let highest = found.into_iter().max_by(|a, b| a.value.total_cmp(&b.value))?;
    Some(maximise(objective, objective.at(highest.point.x)?, Options { cold: false, ..options })?.point)
}

/// The logarithm of the stationary rate of visible events, as a dual number.
fn log_event_rate(problem: &Problem, condition: usize, x: &DVector<f64>) -> Option<Vec<f64>> {
    let mut rate = problem.event_rate(condition, x)?;
    dual_numbers::take_log(&mut rate);
    Some(rate)
}
