//! The search for the highest maximum, and for all others that come near it.
//!
//! Maximisations from many starts are made in batches on the pairs' likelihood, which is cheap. Where the order of events
//! matters, each distinct maximum is then maximised again on the whole likelihood. The batches do not depend on the
//! number of threads, so neither does the result.

use std::ops::Range;

use rayon::prelude::*;

use super::fisher_scoring::{LocalMaximum, Options, maximise};
use super::starts::Starts;
use crate::fit::likelihood::Approximation;
use crate::fit::optimise::objective::{Evaluated, Objective};
use crate::fit::problem::joint::Problem;

/// The maximisations between two decisions on whether to go on.
const BATCH: usize = 8;
/// The default search makes at least this many batches, and one for each `PARAMETERS_PER_BATCH` free parameters.
const LEAST_BATCHES: usize = 2;
const PARAMETERS_PER_BATCH: usize = 4;
/// It makes at most this many times that.
const PERSISTENCE: usize = 8;
/// In between, it stops once this many maximisations have reached the best maximum, if that describes the record.
const ENOUGH_HITS: usize = 3;
/// A maximum describes the record if `p_fit` is above this. One that does not may well be the wrong one.
const DESCRIBES: f64 = 1e-3;
/// Maxima whose values differ by less are equally high.
pub const SAME_VALUE: f64 = 0.02;
/// Maxima whose coordinates differ by less, 5% of a rate, are one.
pub const SAME_PLACE: f64 = 0.05;
/// A maximum of the pairs' likelihood this far below the best may yet win on the whole one, plus this for each pair.
const CONTENDER_MARGIN: [f64; 2] = [20.0, 0.002];

/// A maximisation from far away, to be finished later if it matters.
pub const ROUGH: Options = Options {
    penalty: None,
    relative_to: None,
    tolerance: 1e-3,
    most_steps: 100,
    least_progress: 0.25 * SAME_VALUE,
    cold: true,
};
/// The same from nearby.
const WARM: Options = Options { cold: false, ..ROUGH };
/// A maximisation to the very top. A tolerance of 1e-6 leaves the parameters a thousandth of a standard error away.
const FINE: Options = Options { tolerance: 1e-6, most_steps: 300, least_progress: 0.0, ..WARM };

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
    /// Adds a maximum that was found in another way.
    pub fn add(&mut self, problem: &Problem, maximum: LocalMaximum) {
        self.maxima.push(maximum);
        self.maxima = distinct(problem, std::mem::take(&mut self.maxima));
    }
}

/// Maximises again, on another grid, from the maxima that may matter. The first is the best.
pub fn maximise_again(objective: Objective, maxima: &[LocalMaximum]) -> Vec<LocalMaximum> {
    let contenders = maxima.par_iter().filter(|maximum| maximum.value > maxima[0].value - CONTENDER_MARGIN[0]);
    let again = contenders.filter_map(|maximum| finish(objective, objective.at(maximum.point.x.clone())?));
    distinct(objective.problem, again.collect())
}

/// Searches from this number of starts, or from as many as it takes.
pub fn search(objective: Objective, starts: &Starts, count: Option<usize>) -> Search {
    let least = least_starts(objective.problem) + starts.given();
    let mut tally = KnownMaxima { objective, rough: Vec::new(), followed: Vec::new(), maxima: Vec::new() };
    let mut made = 0;
    // The value of the last maximum that has failed the test of goodness of fit.
    let mut refuted = f64::NEG_INFINITY;
    while made < count.unwrap_or(least * PERSISTENCE) {
        let batch = made..if made == 0 { count.unwrap_or(least) } else { made + BATCH };
        made = batch.end;
        for first in batch.clone().step_by(BATCH) {
            tally.maximise_from(starts, first..batch.end.min(first + BATCH));
        }
        tally.follow_contenders();
        let Some(best) = tally.maxima.first() else { continue };
        if count.is_none() && tally.hits() >= ENOUGH_HITS && best.value > refuted + SAME_VALUE {
            if describes(objective, &best.point) {
                break;
            }
            refuted = best.value;
        }
    }
    let mut found = Search { hits: tally.hits(), starts: made, maxima: tally.maxima };
    // The approximation may have led away from a start that was better than all that followed.
    for start in (0..=starts.given()).filter_map(|number| objective.at(starts.get(number))) {
        if found.maxima.first().is_none_or(|best| start.loglik.value > best.value + SAME_VALUE) {
            maximise(objective, start, WARM).into_iter().for_each(|maximum| found.add(objective.problem, maximum));
        }
    }
    if let Some(best) = found.maxima.first_mut()
        && let Some(finished) = finish(objective, best.point.clone())
    {
        *best = finished;
    }
    found
}

/// The maxima that a search has met so far.
struct KnownMaxima<'a> {
    objective: Objective<'a>,
    /// That of the pairwise approximation from each start.
    rough: Vec<LocalMaximum>,
    /// Those of them that have been maximised on the full likelihood, each with the value that this led to.
    followed: Vec<(LocalMaximum, f64)>,
    /// The distinct maxima of the full likelihood, the highest first.
    maxima: Vec<LocalMaximum>,
}

impl KnownMaxima<'_> {
    /// The greatest value of the approximation so far.
    fn top(&self) -> Option<f64> {
        self.rough.iter().map(|maximum| maximum.value).reduce(f64::max)
    }

    /// Maximises the approximation from some starts. One that crawls far below all contenders is given up.
    fn maximise_from(&mut self, starts: &Starts, numbers: Range<usize>) {
        let pairwise = self.objective.with_approximation(Approximation::Pairwise);
        let options = Options { relative_to: self.top().map(|top| (top, 0.0)), ..ROUGH };
        let from_start = |number| maximise(pairwise, pairwise.at(starts.get(number))?, options);
        self.rough.par_extend(numbers.into_par_iter().filter_map(from_start));
    }

    /// Maximises the full likelihood from each new maximum of the approximation that may win.
    fn follow_contenders(&mut self) {
        let Some(top) = self.top() else { return };
        self.follow_above(top - contender_margin(self.objective));
        // A network that nearly falls apart scores too well in pairs, each of which may come from another of its parts.
        let reached = self.maxima.first().map_or(f64::NEG_INFINITY, |best| best.value);
        self.follow_above(reached - contender_margin(self.objective));
    }

    fn follow_above(&mut self, least: f64) {
        let objective = self.objective;
        let known = self.followed.len();
        for maximum in self.rough.iter().filter(|maximum| maximum.value > least) {
            if !self.followed.iter().any(|(other, _)| is_same(maximum, other)) {
                self.followed.push((maximum.clone(), f64::NEG_INFINITY));
            }
        }
        let follow = |(rough, value): &mut (LocalMaximum, f64)| {
            maximise(objective, objective.at(rough.point.x.clone())?, WARM).inspect(|full| *value = full.value)
        };
        self.maxima.par_extend(self.followed[known..].par_iter_mut().filter_map(follow));
        self.maxima = distinct(objective.problem, std::mem::take(&mut self.maxima));
    }

    /// How many starts have led to the greatest value.
    fn hits(&self) -> usize {
        let Some(best) = self.maxima.first() else { return 0 };
        let winners = self.followed.iter().filter(|(_, value)| *value > best.value - SAME_VALUE);
        self.rough.iter().filter(|maximum| winners.clone().any(|(winner, _)| is_same(maximum, winner))).count()
    }
}

/// How far below the best a maximum of the pairs' likelihood may lie, and yet win on the whole one.
pub fn contender_margin(objective: Objective) -> f64 {
    CONTENDER_MARGIN[0]
        + if objective.likelihood.is_pairwise_exact() { 0.0 } else { CONTENDER_MARGIN[1] * objective.problem.pairs() }
}

/// The fewest starts of the default search.
fn least_starts(problem: &Problem) -> usize {
    BATCH * LEAST_BATCHES.max(problem.parameters.len().div_ceil(PARAMETERS_PER_BATCH))
}

/// Maximises to the very top from a place near it.
pub fn finish(objective: Objective, from: Evaluated) -> Option<LocalMaximum> {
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
fn describes(objective: Objective, point: &Evaluated) -> bool {
    let conditions = objective.problem.conditions.len();
    let share = 1.0 / conditions as f64;
    let fitted = point.determined() as f64 * share;
    (0..conditions).all(|at| objective.likelihood.p_scheme(at, &point.x, fitted).is_none_or(|p| p > DESCRIBES * share))
}
