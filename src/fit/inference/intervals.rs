//! The intervals of several quantities: from their profiles, or from the curvature at the maximum (Wald).
//!
//! A profile followed from one maximum may miss a branch. But every point that any walk finds inside the allowed
//! region is a witness for all quantities, so a walk starts again from each witness that lies beyond its limit.

use nalgebra::DMatrix;
use rayon::prelude::*;

use super::profile_likelihood::{ConfidenceRegion, Quantity};
use crate::fit::likelihood::Approximation;
use crate::fit::optimise::objective::{Objective, Point};

/// Later rounds of walks rarely move a limit.
const ROUNDS: usize = 4;
/// A witness lies beyond a limit if it passes it by this share of the limit's distance from the best value.
const BEYOND: f64 = 0.02;
/// The step of the differences that give the Hessian. It is far above the gradient's noise, and its error is of that order.
const DIFFERENCE: f64 = 1e-6;

/// One limit of one quantity.
#[derive(Clone, Copy, PartialEq)]
pub struct Side {
    /// The quantity.
    pub quantity: Quantity,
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
pub fn profiles(
    objective: Objective,
    sides: &[Side],
    mut inside: Vec<Point>,
    advance: &(dyn Fn() + Sync),
) -> (Vec<Limit>, Vec<Point>) {
    let (problem, max_loglik) = (objective.problem, inside[0].loglik.value);
    let region = |side: &Side| ConfidenceRegion { objective, max_loglik, critical_value: side.critical_value };
    let outward = |side: &Side, point: &Point| {
        let dual = region(side).contains(point).then(|| side.quantity.at(problem, &point.x))??;
        Some(side.direction * dual[0])
    };
    let runs_off = |side: &Side, point: &Point| {
        region(side).contains(point) && side.quantity.runs_off(problem, &point.x, side.direction)
    };
    let unknown = |side: &Side| Limit { value: -side.direction * f64::INFINITY, converged: false };
    let mut limits: Vec<Limit> = sides.iter().map(unknown).collect();
    let mut examined = 0;
    for _ in 0..ROUNDS {
        let extend = |(side, limit): (&Side, &mut Limit)| {
            if inside[examined..].iter().any(|point| runs_off(side, point)) {
                *limit = Limit { value: side.direction * f64::INFINITY, converged: true };
            }
            if limit.converged && limit.value.is_infinite() {
                return None;
            }
            let (centre, known) = (outward(side, &inside[0])?, side.direction * limit.value);
            let witnesses = inside[examined..].iter().filter_map(|point| Some((outward(side, point)?, point)));
            let (furthest, witness) = witnesses.max_by(|a, b| a.0.total_cmp(&b.0))?;
            if examined > 0 && furthest <= known + BEYOND * (known - centre) {
                return None;
            }
            let mut met = Vec::new();
            let from_best = (!std::ptr::eq(witness, &inside[0]) && examined == 0).then_some(&inside[0]);
            for from in from_best.into_iter().chain([witness]) {
                let Some(found) = region(side).limit(side.quantity, from, side.direction) else { continue };
                if side.direction * (found.limit - limit.value) > 0.0 {
                    *limit = Limit { value: found.limit, converged: found.converged };
                }
                met.extend(found.inside);
            }
            advance();
            Some(met)
        };
        let met: Vec<Vec<Point>> = sides.par_iter().zip(&mut limits).filter_map(extend).collect();
        examined = inside.len();
        inside.extend(met.into_iter().flatten());
    }
    for (side, limit) in sides.iter().zip(&mut limits) {
        let is_unknown = limit.value == unknown(side).value;
        let is_endless = inside[examined..].iter().any(|point| runs_off(side, point));
        if is_unknown || is_endless {
            *limit = Limit { value: side.direction * f64::INFINITY, converged: is_endless };
        }
    }
    (limits, inside)
}

/// The inverse of minus the Hessian at a maximum, with the `held` coordinates fixed.
///
/// Where the Hessian is `singular`, its rounding errors would count, and Fisher's information takes its place.
pub fn covariance(objective: Objective, best: &Point, held: &[bool], singular: bool) -> Option<DMatrix<f64>> {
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
