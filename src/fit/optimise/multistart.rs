//! The search for the highest maximum, and for all others that come near it.
//!
//! Maximises from many starts are made in batches on the pairs' likelihood, which is cheap. Where the order of events
//! matters, each distinct maximum is then maximised again on the whole likelihood. The batches do not depend on the
//! number of threads, so neither does the result.

use nalgebra::DVector;
use rayon::prelude::*;

use super::fisher_scoring::{LocalMaximum, Options, maximise};
use super::starts::Starts;
use crate::fit::inference::identifiability::Identifiability;
use crate::fit::inference::profile_likelihood::Quantity;
use crate::fit::likelihood::Approximation;
use crate::fit::optimise::objective::{Objective, Point};
use crate::fit::problem::joint::Problem;

/// The maximisations between two decisions on whether to go on.
const BATCH: usize = 8;
/// The default search makes at least so many batches, and one for each so many free parameters.
const LEAST_BATCHES: usize = 2;
const PARAMETERS_PER_BATCH: usize = 4;
/// It makes at most this many times that.
const PERSISTENCE: usize = 8;
/// In between, it stops once so many maximisations have reached the best maximum, if that describes the record.
const ENOUGH_HITS: usize = 3;
/// A maximum describes the record if `p_fit` is above this. One that does not may well be the wrong one.
const DESCRIBES: f64 = 1e-3;
/// Maxima whose values differ by less are equally high.
pub const SAME_VALUE: f64 = 0.02;
/// Maxima whose coordinates differ by less, 5% of a rate, are one.
const SAME_PLACE: f64 = 0.05;
/// A maximum of the pairs' likelihood this far below the best may yet win on the whole one, plus this for each pair.
const CONTENDER_MARGIN: [f64; 2] = [20.0, 0.002];

/// A maximisation from far away, to be finished later if it matters.
pub const ROUGH: Options = Options { penalty: None, below: None, tolerance: 1e-3, most_steps: 100, cold: true };
/// A maximisation to the very top. A tolerance of 1e-6 leaves the parameters a thousandth of a standard error away.
const FINE: Options = Options { penalty: None, below: None, tolerance: 1e-6, most_steps: 300, cold: false };

/// What the search found.
pub struct Search {
    /// Distinct maxima, the highest first.
    pub maxima: Vec<LocalMaximum>,
    /// How many starts it made.
    pub starts: usize,
    /// How many of them led to the greatest value.
    pub hits: usize,
}

impl Search {
    /// Maximises again, on another grid, from the maxima that may matter.
    pub fn maximise_again(&mut self, objective: Objective) {
        let least = self.maxima[0].value - CONTENDER_MARGIN[0];
        let contenders = self.maxima.par_iter().filter(|maximum| maximum.value > least);
        let maxima: Vec<LocalMaximum> =
            contenders.filter_map(|maximum| finish(objective, objective.at(maximum.point.x.clone())?)).collect();
        if !maxima.is_empty() {
            self.maxima = distinct(objective.problem, maxima);
        }
    }

    /// Adds a maximum that was found in another way.
    pub fn add(&mut self, problem: &Problem, maximum: LocalMaximum) {
        self.maxima.push(maximum);
        self.maxima = distinct(problem, std::mem::take(&mut self.maxima));
    }
}

/// Searches from so many starts, or from as many as it takes. `advance` hears of each maximisation.
pub fn search(objective: Objective, starts: &Starts, count: Option<usize>, advance: &(dyn Fn() + Sync)) -> Search {
    let (problem, pairs) = (objective.problem, objective.with_approximation(Approximation::Pairwise));
    let least = least_starts(problem) + starts.given();
    let most = count.unwrap_or(least * PERSISTENCE);
    let (mut rough, mut made): (Vec<LocalMaximum>, _) = (Vec::new(), 0);
    let mut found = Search { maxima: Vec::new(), starts: 0, hits: 0 };
    // The rough maxima that have been maximised again, each with the value that this led to.
    let mut followed: Vec<(LocalMaximum, f64)> = Vec::new();
    let mut judged = f64::NEG_INFINITY;
    while made < most {
        let batch = made..if made == 0 { count.unwrap_or(least) } else { made + BATCH };
        made = batch.end;
        let from_start = |number| {
            let maximum = pairs.at(starts.get(number)).and_then(|start| maximise(pairs, start, ROUGH));
            advance();
            maximum
        };
        rough.extend(batch.into_par_iter().filter_map(from_start).collect::<Vec<_>>());

        let top = rough.iter().map(|maximum| maximum.value).fold(f64::NEG_INFINITY, f64::max);
        let margin = contender_margin(objective);
        let known = followed.len();
        for maximum in rough.iter().filter(|maximum| maximum.value > top - margin) {
            if !followed.iter().any(|(other, _)| is_same(maximum, other)) {
                followed.push((maximum.clone(), f64::NEG_INFINITY));
            }
        }
        let finish_one = |(maximum, value): &mut (LocalMaximum, f64)| {
            let warm = Options { cold: false, ..ROUGH };
            maximise(objective, objective.at(maximum.point.x.clone())?, warm)
                .inspect(|finished| *value = finished.value)
        };
        found.maxima.extend(followed[known..].par_iter_mut().filter_map(finish_one).collect::<Vec<_>>());
        found.maxima = distinct(problem, std::mem::take(&mut found.maxima));

        let Some(best) = found.maxima.first() else { continue };
        let winners = || followed.iter().filter(|(_, value)| *value > best.value - SAME_VALUE);
        found.hits = rough.iter().filter(|maximum| winners().any(|(other, _)| is_same(maximum, other))).count();
        if count.is_none() && found.hits >= ENOUGH_HITS && best.value > judged + SAME_VALUE {
            if describes(objective, &best.point.x) {
                break;
            }
            judged = best.value;
        }
    }
    if let Some(best) = found.maxima.first_mut()
        && let Some(finished) = finish(objective, best.point.clone())
    {
        *best = finished;
    }
    Search { starts: made, ..found }
}

/// How far below the best a maximum of the pairs' likelihood may lie, and yet win on the whole one.
pub fn contender_margin(objective: Objective) -> f64 {
    CONTENDER_MARGIN[0]
        + if objective.likelihood.is_pairwise_exact() { 0.0 } else { CONTENDER_MARGIN[1] * objective.problem.pairs() }
}

/// The fewest starts of the default search.
pub fn least_starts(problem: &Problem) -> usize {
    BATCH * LEAST_BATCHES.max(problem.parameters.len().div_ceil(PARAMETERS_PER_BATCH))
}

/// Maximises to the very top from a place near it.
pub fn finish(objective: Objective, from: Point) -> Option<LocalMaximum> {
    let maximum = maximise(objective, from, FINE)?;
    if maximum.converged {
        return Some(maximum);
    }
    // On a ridge or a plateau the last digits come slowly, and mean nothing.
    maximise(objective, maximum.point, Options { tolerance: ROUGH.tolerance, most_steps: 20, ..FINE })
}

/// Whether two maxima are one. A coordinate that hardly matters at either, such as a rate near 0, may differ.
fn is_same(a: &LocalMaximum, b: &LocalMaximum) -> bool {
    let agrees = |i: usize| {
        let information = a.point.loglik.information[(i, i)].max(b.point.loglik.information[(i, i)]);
        (a.point.x[i] - b.point.x[i]).abs() < SAME_PLACE || information < SAME_VALUE
    };
    (a.value - b.value).abs() < SAME_VALUE && (0..a.point.x.len()).all(agrees)
}

/// Whether two maxima are separate maxima: they differ in something that records determine, with a dip between them.
pub fn are_apart(objective: Objective, rank: &Identifiability, a: &LocalMaximum, b: &LocalMaximum) -> bool {
    let differs = |i: usize| {
        let information = a.point.loglik.information[(i, i)].max(b.point.loglik.information[(i, i)]);
        let is_far = (a.point.x[i] - b.point.x[i]).abs() > SAME_PLACE && information > 1.0;
        is_far && !rank.is_unidentifiable(objective, Quantity::Coordinate(i))
    };
    let between =
        || objective.at((&a.point.x + &b.point.x) * 0.5).map_or(f64::NEG_INFINITY, |point| point.loglik.value);
    (0..a.point.x.len()).any(differs) && between() < a.value.min(b.value) - SAME_VALUE
}

/// Each maximum once, the highest first. Of those that tie for the top, the one nearest the model's values leads.
fn distinct(problem: &Problem, mut maxima: Vec<LocalMaximum>) -> Vec<LocalMaximum> {
    maxima.sort_by(|a, b| b.value.total_cmp(&a.value));
    let (top, start) = (maxima.first().map_or(0.0, |best| best.value), problem.place(|_, each| each.start));
    let tied = maxima.partition_point(|maximum| maximum.value > top - ROUGH.tolerance);
    let distance = |maximum: &LocalMaximum| (&maximum.point.x - &start).norm();
    maxima[..tied].sort_by(|a, b| b.converged.cmp(&a.converged).then(distance(a).total_cmp(&distance(b))));
    let mut kept: Vec<LocalMaximum> = Vec::new();
    for maximum in maxima {
        if !kept.iter().any(|other| is_same(&maximum, other)) {
            kept.push(maximum);
        }
    }
    kept
}

/// Whether the test of goodness of fit passes in all conditions.
fn describes(objective: Objective, x: &DVector<f64>) -> bool {
    let conditions = objective.problem.conditions.len();
    let share = 1.0 / conditions as f64;
    (0..conditions)
        .all(|at| objective.likelihood.p_scheme(at, x, x.len() as f64 * share).is_none_or(|p| p > DESCRIBES * share))
}
