//! One limit of a profile-likelihood interval: how far a quantity g can go before
//!
//! ```text
//! z = √(2 [ln L_max − max over the rest of ln L])
//! ```
//!
//! reaches the normal quantile (Venzon and Moolgavkar, Appl. Statist. 37, 87).
//!
//! A penalty pulls g to a target, and ln L − ½ w (g − target)² is maximised from the point before. Wherever that ends
//! is a point of the profile, and the penalty's force is the profile's slope, so Newton's method finds the limit.

use nalgebra::DVector;

use crate::fit::optimise::fisher_scoring::{Options, maximise};
use crate::fit::optimise::objective::{Objective, Point};
use crate::fit::problem::joint::Problem;
use crate::fit::problem::parameters::Role;
use crate::numeric::dual_numbers;

/// w times the step squared. The profile falls by about 2 in a step, so g lags its target by a fiftieth of it.
const STIFFNESS: f64 = 200.0;
/// A walk ends once z is this near its goal. Newton's last step then leaves an error of second order.
const NEAR: f64 = 0.06;
/// The first step, and any later one, changes a rate or `sigma` at most e to these powers times.
const LONGEST_STEPS: [f64; 2] = [0.5, 6.0];
/// Enough to cross the whole range of a coordinate twice, and to close in.
const MOST_STEPS: usize = 40;
/// Where maximisations do not converge, so many that end near the critical value settle it.
const MOST_NEAR_MISSES: usize = 3;
/// An error in ln L that moves a limit by a quarter of a percent of its distance.
const TOLERANCE: f64 = 0.005;
/// Below this slope of its logarithm, a quantity no longer follows a coordinate that runs to 0 or infinity.
pub const LEAST_SLOPE: f64 = 1e-3;
/// On the plateau before 0 or infinity, the slope of ln L is orders of magnitude below this.
const PRESSURE: f64 = 0.2;
/// Nearer than this to a bound that stands for 0 or infinity, a coordinate counts as there.
const AT_BOUND: f64 = 1.0;

/// Something whose interval is wanted, on a scale on which it is about logarithmic.
#[derive(Clone, Copy, PartialEq)]
pub enum Quantity {
    /// A parameter's coordinate.
    Coordinate(usize),
    /// The logarithm of a rate that depends on several parameters.
    Rate {
        /// In which condition.
        condition: usize,
        /// Of which link.
        link: usize,
    },
    /// The logarithm of the entropy production in a condition.
    Sigma(usize),
}

impl Quantity {
    /// Its value and gradient.
    pub fn at(self, problem: &Problem, x: &DVector<f64>) -> Option<Vec<f64>> {
        let mut dual = match self {
            Self::Coordinate(at) => {
                let mut dual = vec![0.0; 1 + x.len()];
                (dual[0], dual[1 + at]) = (x[at], 1.0);
                return Some(dual);
            }
            Self::Rate { condition, link } => problem.rates(condition, x)?[link].to_vec(),
            Self::Sigma(condition) => problem.sigma(condition, x)?,
        };
        dual_numbers::take_log(&mut dual);
        dual.iter().all(|number| number.is_finite()).then_some(dual)
    }

    /// Whether only the end of a coordinate keeps it from going on in a direction.
    ///
    /// `sigma` grows as the logarithm of a reverse rate that vanishes: slowly, but without end. It vanishes itself only
    /// in detailed balance, which has a test of its own.
    pub fn runs_off(self, problem: &Problem, x: &DVector<f64>, direction: f64) -> bool {
        let dual = match self {
            Self::Coordinate(at) if x[at] == problem.parameters[at].bounds[usize::from(direction > 0.0)] => {
                return true;
            }
            Self::Sigma(_) if direction < 0.0 => return false,
            _ => self.at(problem, x).unwrap_or_default(),
        };
        // A factor at its end says nothing if another parameter makes up for it, so it is the rate that counts.
        let condition = match self {
            Self::Coordinate(_) => None,
            Self::Rate { condition, .. } | Self::Sigma(condition) => Some(condition),
        };
        let rates = condition.and_then(|at| Some((problem.rates(at, x)?, &problem.conditions[at].rates)));
        problem.parameters.iter().zip(x).zip(dual.iter().skip(1)).any(|((parameter, &x), slope)| {
            let x = match (parameter.role, &rates) {
                (Role::Factor(link), Some((rates, at_start))) => (rates[link][0] / at_start[link]).ln(),
                _ => x,
            };
            let (end, outward) = (usize::from(direction * slope > 0.0), (direction * slope).signum());
            slope.abs() > LEAST_SLOPE && parameter.is_open(end) && outward * (parameter.bounds[end] - x) < AT_BOUND
        })
    }
}

/// Where a walk ended.
pub struct ProfileLimit {
    /// The quantity's limit, or an infinity if the record sets none.
    pub limit: f64,
    /// Whether the limit was found, and the walk did not merely run out of steps.
    pub converged: bool,
    /// The points on the way that lie within the interval.
    pub inside: Vec<Point>,
}

/// The region of the coordinates that the record allows.
#[derive(Clone, Copy)]
pub struct ConfidenceRegion<'a> {
    /// The log-likelihood.
    pub objective: Objective<'a>,
    /// Its maximum.
    pub max_loglik: f64,
    /// The z at the region's critical value.
    pub critical_value: f64,
}

impl ConfidenceRegion<'_> {
    /// The z of a log-likelihood.
    pub fn root_deviance(&self, value: f64) -> f64 {
        (2.0 * (self.max_loglik - value)).max(0.0).sqrt()
    }

    /// Whether a point lies within.
    pub fn contains(&self, point: &Point) -> bool {
        self.root_deviance(point.loglik.value) <= self.critical_value
    }

    /// Follows a quantity from a point inside to the critical value, upwards for a `direction` of 1 and downwards for −1.
    pub fn limit(&self, quantity: Quantity, from: &Point, direction: f64) -> Option<ProfileLimit> {
        let problem = self.objective.problem;
        let dual = quantity.at(problem, &from.x)?;
        let (mut here, mut value, mut depth) = (from.clone(), dual[0], self.root_deviance(from.loglik.value));
        let mut step = ((self.critical_value - depth).max(NEAR) * standard_error(from, &dual)).min(LONGEST_STEPS[0]);
        let mut found = ProfileLimit { limit: direction * f64::INFINITY, converged: false, inside: Vec::new() };
        // The recent steps set the penalty, as a stiffer one would only narrow the valley.
        let (mut scale, mut near_misses, mut is_held_back) = (step, 0, false);
        for _ in 0..MOST_STEPS {
            scale = (0.5 * scale).clamp(step, 5.0 * step);
            let (target, weight) = (value + direction * step, STIFFNESS / (scale * scale));
            let residuals = |x: &DVector<f64>| {
                let mut dual = quantity.at(problem, x)?;
                dual[0] -= target;
                Some(vec![dual])
            };
            let options = Options {
                penalty: Some((weight, &residuals)),
                below: None,
                tolerance: TOLERANCE,
                most_steps: 40,
                cold: false,
            };
            let maximum = maximise(self.objective, here.clone(), options)?;
            let (reached, z) =
                (quantity.at(problem, &maximum.point.x)?[0], self.root_deviance(maximum.point.loglik.value));
            let (moved, force) = (direction * (reached - value), direction * weight * (target - reached));
            // Where z is straight, which it nearly is, the critical value lies this much further on: by its slope here, and by
            // its rise over the step.
            let further = if force > 0.0 { (self.critical_value - z) * z / force } else { f64::INFINITY };
            let by_rise = if z > depth { moved * (self.critical_value - z) / (z - depth) } else { f64::INFINITY };
            let is_coordinate = matches!(quantity, Quantity::Coordinate(_));
            is_held_back = is_coordinate && maximum.converged && presses_on_open_bound(problem, &maximum.point);
            let is_close = (z - self.critical_value).abs() < NEAR;
            near_misses += usize::from(is_close && found.limit.is_finite());
            let is_near = is_close && maximum.converged && further.abs() < 0.3 * scale;
            if is_near || near_misses == MOST_NEAR_MISSES {
                (found.limit, found.converged) = (reached + if is_near { direction * further } else { 0.0 }, true);
                found.inside.extend((z <= self.critical_value).then_some(maximum.point));
                break;
            }
            if z > self.critical_value
                && depth > self.critical_value - 2.0 * NEAR
                && moved < 0.01 * (value - dual[0]).abs()
            {
                // The critical value lies between two points that are as good as one.
                (found.limit, found.converged) = (reached, true);
                break;
            }
            if z > self.critical_value {
                let back = if further.is_finite() && -further < moved { further.max(by_rise) } else { by_rise };
                let estimate = if maximum.converged && back.is_finite() { moved + back } else { 0.0 };
                (found.limit, step) = (reached, estimate.clamp(0.25 * step, 0.95 * step));
                continue;
            }
            (here, value, depth) = (maximum.point, reached, z);
            found.inside.push(here.clone());
            if direction * (value - found.limit) > 0.0 {
                found.limit = direction * f64::INFINITY;
            }
            if quantity.runs_off(problem, &here.x, direction) {
                (found.limit, found.converged) = (direction * f64::INFINITY, true);
                break;
            }
            if maximum.converged && moved < 0.01 * step {
                // It has its extreme here, or the ranges of the parameters allow no more.
                (found.limit, found.converged) = (reached, true);
                break;
            }
            let growth = if maximum.converged || by_rise > 5.0 * step { 2.5 } else { 0.7 };
            // On a plateau the slope is noise, and the rise is the better guide.
            let wanted = if z < 0.5 * self.critical_value {
                further.max(0.3 * by_rise)
            } else {
                1.02 * further.min(2.0 * by_rise)
            };
            step = wanted.min(growth * step).min(LONGEST_STEPS[1]).max(0.05 * step);
        }
        if is_held_back {
            found.limit = direction * f64::INFINITY;
        }
        Some(found)
    }
}

/// Whether the likelihood would clearly rise beyond a bound that only stands for 0 or infinity. A limit that is found
/// there is the bound's, and not the record's.
fn presses_on_open_bound(problem: &Problem, point: &Point) -> bool {
    problem.parameters.iter().zip(&point.x).zip(&point.loglik.score).any(|((parameter, &x), slope)| {
        let end = usize::from(*slope > 0.0);
        slope.abs() > PRESSURE && parameter.is_open(end) && x == parameter.bounds[end]
    })
}

/// A quantity's standard error as the information at a point gives it, for the length of a first step.
fn standard_error(point: &Point, dual: &[f64]) -> f64 {
    let (mut information, gradient) = (point.loglik.information.clone(), DVector::from_column_slice(&dual[1..]));
    // A direction that the record does not determine counts as if it were known to within e³.
    let floor = 0.1 + 1e-13 * information.diagonal().amax();
    information.set_diagonal(&information.diagonal().add_scalar(floor));
    information.cholesky().map_or(1.0, |factors| gradient.dot(&factors.solve(&gradient)).sqrt().max(1e-9))
}
