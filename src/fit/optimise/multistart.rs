//! The search for the highest maximum, and for all others that come near it.
//!
//! Climbs from many starts are made in batches on the pairs' likelihood, which is cheap. Where the order of events
//! matters, each distinct summit is then climbed again on the whole likelihood. The batches do not depend on the
//! number of threads, so neither does the result.

use nalgebra::DVector;
use rayon::prelude::*;

use super::fisher_scoring::{Goal, Summit, climb};
use super::starts::Starts;
use crate::fit::inference::identifiability::Rank;
use crate::fit::inference::profile_likelihood::Quantity;
use crate::fit::likelihood::events::Depth;
use crate::fit::likelihood::goodness_of_fit::p_fit;
use crate::fit::problem::joint::{Point, Problem, Surface};

/// The climbs between two decisions on whether to go on.
const BATCH: usize = 8;
/// The default search makes at least so many batches, and one for each so many free parameters.
const LEAST_BATCHES: usize = 2;
const PARAMETERS_PER_BATCH: usize = 4;
/// It makes at most this many times that.
const PERSISTENCE: usize = 8;
/// In between, it stops once so many climbs have reached the best summit, if that describes the record.
const ENOUGH_HITS: usize = 3;
/// A summit describes the record if `p_fit` is above this. One that does not may well be the wrong one.
const DESCRIBES: f64 = 1e-3;
/// Summits whose heights differ by less are equally high.
pub const SAME_HEIGHT: f64 = 0.02;
/// Summits whose coordinates differ by less, 5% of a rate, are one.
const SAME_PLACE: f64 = 0.05;
/// A summit of the pairs' likelihood this far below the best may yet win on the whole one, plus this for each pair.
const HOPEFUL: [f64; 2] = [20.0, 0.002];

/// A climb from far away, to be finished later if it matters.
pub const ROUGH: Goal = Goal { penalty: None, below: None, tolerance: 1e-3, most_steps: 100, cold: true };
/// A climb to the very top. A tolerance of 1e-6 leaves the parameters a thousandth of a standard error away.
const FINE: Goal = Goal { penalty: None, below: None, tolerance: 1e-6, most_steps: 300, cold: false };

/// What the search found.
pub struct Found {
    /// Distinct summits, the highest first.
    pub summits: Vec<Summit>,
    /// How many starts it made.
    pub starts: usize,
    /// How many of them led to the greatest height.
    pub hits: usize,
}

impl Found {
    /// Climbs again, on another grid, from the summits that may matter.
    pub fn climb_again(&mut self, surface: Surface) {
        let least = self.summits[0].height - HOPEFUL[0];
        let hopeful = self.summits.par_iter().filter(|summit| summit.height > least);
        let summits: Vec<Summit> =
            hopeful.filter_map(|summit| finish(surface, surface.at(summit.point.x.clone())?)).collect();
        if !summits.is_empty() {
            self.summits = distinct(surface.problem, summits);
        }
    }

    /// Adds a summit that was found in another way.
    pub fn add(&mut self, problem: &Problem, summit: Summit) {
        self.summits.push(summit);
        self.summits = distinct(problem, std::mem::take(&mut self.summits));
    }
}

/// Searches from so many starts, or from as many as it takes. `advance` hears of each climb.
pub fn search(surface: Surface, starts: &Starts, count: Option<usize>, advance: &(dyn Fn() + Sync)) -> Found {
    let (problem, pairs) = (surface.problem, surface.to_depth(Depth::Pairs));
    let least = least_starts(problem);
    let most = count.unwrap_or(least * PERSISTENCE);
    let (mut rough, mut made): (Vec<Summit>, _) = (Vec::new(), 0);
    let mut found = Found { summits: Vec::new(), starts: 0, hits: 0 };
    // The rough summits that have been climbed again, each with the height that this led to.
    let mut followed: Vec<(Summit, f64)> = Vec::new();
    let mut judged = f64::NEG_INFINITY;
    while made < most {
        let batch = made..if made == 0 { count.unwrap_or(least) } else { made + BATCH };
        made = batch.end;
        let from_start = |number| {
            let summit = pairs.at(starts.get(number)).and_then(|start| climb(pairs, start, ROUGH));
            advance();
            summit
        };
        rough.extend(batch.into_par_iter().filter_map(from_start).collect::<Vec<_>>());

        let top = rough.iter().map(|summit| summit.height).fold(f64::NEG_INFINITY, f64::max);
        let margin = hopeful_margin(problem);
        let known = followed.len();
        for summit in rough.iter().filter(|summit| summit.height > top - margin) {
            if !followed.iter().any(|(other, _)| is_same(summit, other)) {
                followed.push((summit.clone(), f64::NEG_INFINITY));
            }
        }
        let finish_one = |(summit, height): &mut (Summit, f64)| {
            let warm = Goal { cold: false, ..ROUGH };
            climb(surface, surface.at(summit.point.x.clone())?, warm).inspect(|finished| *height = finished.height)
        };
        found.summits.extend(followed[known..].par_iter_mut().filter_map(finish_one).collect::<Vec<_>>());
        found.summits = distinct(problem, std::mem::take(&mut found.summits));

        let Some(best) = found.summits.first() else { continue };
        let winners = || followed.iter().filter(|(_, height)| *height > best.height - SAME_HEIGHT);
        found.hits = rough.iter().filter(|summit| winners().any(|(other, _)| is_same(summit, other))).count();
        if count.is_none() && found.hits >= ENOUGH_HITS && best.height > judged + SAME_HEIGHT {
            if describes(problem, &best.point.x) {
                break;
            }
            judged = best.height;
        }
    }
    if let Some(best) = found.summits.first_mut()
        && let Some(finished) = finish(surface, best.point.clone())
    {
        *best = finished;
    }
    Found { starts: made, ..found }
}

/// How far below the best a summit of the pairs' likelihood may lie, and yet win on the whole one.
pub fn hopeful_margin(problem: &Problem) -> f64 {
    HOPEFUL[0] + if problem.scheme.kernel.entries().are_single() { 0.0 } else { HOPEFUL[1] * problem.pairs() }
}

/// The fewest starts of the default search.
pub fn least_starts(problem: &Problem) -> usize {
    BATCH * LEAST_BATCHES.max(problem.parameters.len().div_ceil(PARAMETERS_PER_BATCH))
}

/// Climbs to the very top from a place near it.
pub fn finish(surface: Surface, from: Point) -> Option<Summit> {
    let summit = climb(surface, from, FINE)?;
    if summit.converged {
        return Some(summit);
    }
    // On a ridge or a plateau the last digits come slowly, and mean nothing.
    climb(surface, summit.point, Goal { tolerance: ROUGH.tolerance, most_steps: 20, ..FINE })
}

/// Whether two summits are one. A coordinate that hardly matters at either, such as a rate near 0, may differ.
fn is_same(a: &Summit, b: &Summit) -> bool {
    let agrees = |i: usize| {
        let information = a.point.shape.information[(i, i)].max(b.point.shape.information[(i, i)]);
        (a.point.x[i] - b.point.x[i]).abs() < SAME_PLACE || information < SAME_HEIGHT
    };
    (a.height - b.height).abs() < SAME_HEIGHT && (0..a.point.x.len()).all(agrees)
}

/// Whether two summits are separate maxima: they differ in something that records determine, with a dip between them.
pub fn are_apart(surface: Surface, rank: &Rank, a: &Summit, b: &Summit) -> bool {
    let differs = |i: usize| {
        let information = a.point.shape.information[(i, i)].max(b.point.shape.information[(i, i)]);
        let is_far = (a.point.x[i] - b.point.x[i]).abs() > SAME_PLACE && information > 1.0;
        is_far && !rank.leaves_open(surface, Quantity::Coordinate(i))
    };
    let between = || surface.at((&a.point.x + &b.point.x) * 0.5).map_or(f64::NEG_INFINITY, |point| point.shape.value);
    (0..a.point.x.len()).any(differs) && between() < a.height.min(b.height) - SAME_HEIGHT
}

/// Each summit once, the highest first. Of those that tie for the top, the one nearest the model's values leads.
fn distinct(problem: &Problem, mut summits: Vec<Summit>) -> Vec<Summit> {
    summits.sort_by(|a, b| b.height.total_cmp(&a.height));
    let (top, start) = (summits.first().map_or(0.0, |best| best.height), problem.place(|_, each| each.start));
    let tied = summits.partition_point(|summit| summit.height > top - ROUGH.tolerance);
    let distance = |summit: &Summit| (&summit.point.x - &start).norm();
    summits[..tied].sort_by(|a, b| b.converged.cmp(&a.converged).then(distance(a).total_cmp(&distance(b))));
    let mut kept: Vec<Summit> = Vec::new();
    for summit in summits {
        if !kept.iter().any(|other| is_same(&summit, other)) {
            kept.push(summit);
        }
    }
    kept
}

fn describes(problem: &Problem, x: &DVector<f64>) -> bool {
    let share = 1.0 / problem.conditions.len() as f64;
    problem.conditions.iter().enumerate().all(|(at, condition)| {
        let p = problem.precise(at, x).and_then(|model| p_fit(&model, condition.observed, x.len() as f64 * share));
        p.is_none_or(|p| p > DESCRIBES * share)
    })
}
