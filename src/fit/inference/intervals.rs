//! The intervals of several quantities: from their profiles, or from the curvature at the maximum (Wald).
//!
//! A profile followed from one maximum may miss a branch. But every point that any walk finds inside the allowed
//! region is a witness for all quantities, so a walk starts again from each witness that lies beyond its limit.

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::profile_likelihood::{ConfidenceRegion, Profiled};
use crate::fit::likelihood::Approximation;
use crate::fit::optimise::objective::{Evaluated, Objective};

/// Later rounds of walks rarely move a limit.
const ROUNDS: usize = 4;
/// This many sides are walked at once, and the next ones know what they have met. It does not depend on the threads,
/// so neither does the result.
const WAVE: usize = 8;
/// A witness this far out, a factor e in a rate, saves the walk from the best fit if its own converges.
const FAR: f64 = 1.0;
/// A witness lies beyond a limit if it passes it by this share of the limit's distance from the best value.
const BEYOND: f64 = 0.02;
/// The step of the differences that give the Hessian. It is far above the gradient's noise, and its error is of that order.
const DIFFERENCE: f64 = 1e-6;

/// One limit of one quantity.
#[derive(Clone, Copy, PartialEq)]
pub struct OneLimit {
    /// The quantity.
    pub quantity: Profiled,
    /// 1 for the upper limit, and −1 for the lower.
    pub direction: f64,
    /// The z at which it lies.
    pub critical_value: f64,
}

/// A limit on the quantity's own scale.
#[derive(Clone, Copy)]
pub struct Limit {
    /// Its value, or an infinity if the record sets none.
    pub value: f64,
    /// Whether it was found, and the walk did not merely stop.
    pub converged: bool,
}

/// The limits of the profiles that pass through some points, whose first is the best, and all points met.
///
/// `advance` hears of each side once, when its first limit is known.
pub fn profiles(
    objective: Objective,
    sides: &[OneLimit],
    mut points: Vec<Evaluated>,
    advance: &(dyn Fn() + Sync),
) -> (Vec<Limit>, Vec<Evaluated>) {
    let max_loglik = points[0].loglik.value;
    let mut profiles: Vec<Profile> = sides.iter().map(|&side| Profile::new(objective, max_loglik, side)).collect();
    for round in 0..ROUNDS {
        for wave in profiles.chunks_mut(WAVE) {
            let extend = |profile: &mut Profile| {
                let met = profile.extend(&points);
                if round == 0 {
                    advance();
                }
                met
            };
            let met: Vec<Evaluated> = wave.par_iter_mut().flat_map_iter(extend).collect();
            points.extend(met);
        }
    }
    (profiles.into_iter().map(|profile| profile.finish(&points)).collect(), points)
}

/// One side, and what is known of its limit.
struct Profile<'a> {
    region: ConfidenceRegion<'a>,
    side: OneLimit,
    limit: Option<Limit>,
    /// How many of the points that have been met it has looked at.
    examined: usize,
}

impl<'a> Profile<'a> {
    fn new(objective: Objective<'a>, max_loglik: f64, side: OneLimit) -> Self {
        let region = ConfidenceRegion { objective, max_loglik, critical_value: side.critical_value };
        Self { region, side, limit: None, examined: 0 }
    }

    /// The quantity at a point, times the direction.
    fn position(&self, point: &Evaluated) -> Option<f64> {
        Some(self.side.direction * self.side.quantity.at(self.region.objective.problem, &point.x)?[0])
    }

    /// Whether the limit is known to be infinite, after a look at some new points.
    fn is_unlimited(&mut self, points: &[Evaluated]) -> bool {
        let OneLimit { quantity, direction, .. } = self.side;
        let mut inside = points.iter().filter(|point| self.region.contains(point));
        if inside.any(|point| quantity.runs_off(self.region.objective.problem, &point.x, direction)) {
            self.limit = Some(Limit { value: direction * f64::INFINITY, converged: true });
        }
        self.limit.is_some_and(|limit| limit.converged && limit.value.is_infinite())
    }

    /// Walks from the best of the `points` if it has not yet, and from a new witness beyond the limit.
    fn extend(&mut self, points: &[Evaluated]) -> Vec<Evaluated> {
        let new = &points[std::mem::replace(&mut self.examined, points.len())..];
        if self.is_unlimited(new) {
            return Vec::new();
        }
        let inside = new.iter().filter(|point| self.region.contains(point));
        let witness =
            inside.filter_map(|point| Some((self.position(point)?, point))).max_by(|a, b| a.0.total_cmp(&b.0));
        let (Some(centre), Some((furthest, witness))) = (self.position(&points[0]), witness) else { return Vec::new() };
        if self.limit.is_none() && self.region.objective.problem.has_many_conditions() {
            let OneLimit { quantity, direction, .. } = self.side;
            let beside = points.iter().rev().find_map(|point| self.region.limit_beside(quantity, point, direction));
            self.limit = beside.map(|value| Limit { value, converged: true });
        }
        let mut met = Vec::new();
        // A witness may lie on a branch that ends sooner. `sigma` is what gets quoted, so it takes both ways.
        let is_first = self.limit.is_none();
        let may_skip_best = furthest > centre + FAR && !matches!(self.side.quantity, Profiled::Sigma(_));
        if is_first && !may_skip_best {
            met = self.walk(&points[0]);
        }
        let known = self.limit.map_or(centre, |limit| self.side.direction * limit.value);
        if furthest > known + BEYOND * (known - centre) {
            met.extend(self.walk(witness));
        }
        if is_first && may_skip_best && !self.limit.is_some_and(|limit| limit.converged) {
            met.extend(self.walk(&points[0]));
        }
        met
    }

    /// Widens the limit by a walk from a point, and returns the points on the way.
    fn walk(&mut self, from: &Evaluated) -> Vec<Evaluated> {
        let OneLimit { quantity, direction, .. } = self.side;
        let Some(found) = self.region.limit(quantity, from, direction) else { return Vec::new() };
        if self.limit.is_none_or(|known| direction * (found.limit - known.value) > 0.0) {
            self.limit = Some(Limit { value: found.limit, converged: found.converged });
        }
        found.met
    }

    fn finish(mut self, points: &[Evaluated]) -> Limit {
        self.is_unlimited(&points[self.examined..]);
        self.limit.unwrap_or(Limit { value: self.side.direction * f64::INFINITY, converged: false })
    }
}

/// The inverse of minus the Hessian at a maximum, with the `held` coordinates fixed.
///
/// Where the Hessian is `singular`, its rounding errors would count, and Fisher's information takes its place.
pub fn covariance(objective: Objective, best: &Evaluated, held: &[bool], singular: bool) -> Option<DMatrix<f64>> {
    let size = best.x.len();
    let column = |at: usize| {
        let mut x = best.x.clone();
        let step =
            if x[at] + DIFFERENCE > objective.problem.parameters[at].bounds[1] { -DIFFERENCE } else { DIFFERENCE };
        x[at] += step;
        Some((&best.loglik.score - objective.with_approximation(Approximation::Full(0)).at(x)?.loglik.score) / step)
    };
    let invert = |mut curvature: DMatrix<f64>| {
        for at in 0..size {
            let floor = 1e-11 * curvature[(at, at)].abs() + 1e-20;
            curvature[(at, at)] = if held[at] { 1e30 } else { curvature[(at, at)] + floor };
        }
        Some(curvature.cholesky()?.inverse())
    };
    let columns: Option<Vec<_>> = if singular { None } else { (0..size).into_par_iter().map(column).collect() };
    let hessian = columns.map(|columns| DMatrix::from_columns(&columns));
    hessian
        .and_then(|half| invert((&half + half.transpose()) * 0.5))
        .or_else(|| invert(best.loglik.information.clone()))
}
