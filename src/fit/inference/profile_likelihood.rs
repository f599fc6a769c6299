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

use crate::fit::optimise::fisher_scoring::{LocalMaximum, Options, maximise};
use crate::fit::optimise::objective::{Evaluated, Objective};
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
const MOST_TRIALS: usize = 40;
/// A maximisation that needs more iterations than this is better repeated with a shorter step.
const MOST_ITERATIONS: usize = 40;
/// The factor on a step after a maximisation that was hard, and after one that was easy.
const GROWTH: [f64; 2] = [0.7, 2.5];
/// A maximisation counts as easy, even without converging, if the limit is still this number of steps away.
const FAR_IN_STEPS: f64 = 5.0;
/// After a trial outside the region, the step shrinks to between these shares of itself. After any other, to no less
/// than the next, lest one noisy slope bring the walk to a halt.
const RETREAT: [f64; 2] = [0.25, 0.95];
const LEAST_SHRINKAGE: f64 = 0.05;
/// The penalty is never softer than for a step that is this many times as long, or it would not hold the quantity.
const SCALE_IN_STEPS: f64 = 5.0;
/// A smooth profile ends within this number of trials. Later ones begin at a prediction, which covers this share of
/// the step. The optimiser must go the rest, or the penalty's force would not be the slope.
const USUAL_TRIALS: usize = 3;
const PREDICTED_SHARE: f64 = 0.9;
/// The last step is extrapolated, and may be this share of the recent ones.
const LAST_STEP: f64 = 0.3;
/// A move of less than this share, of a step or of the whole way, is none.
const STANDSTILL: f64 = 0.01;
/// Far from the edge it only matters on which side a trial lies, so this share of its distance in ln L may be missed.
const LEEWAY: f64 = 0.1;
/// The quadratic model is taken for exact within this many standard errors, and this change of any coordinate. If the
/// information is off by a tenth, ln L then errs by the `TOLERANCE`.
const BESIDE: [f64; 2] = [0.3, 0.05];
/// Where maximisations do not converge, this many that end near the critical value settle it.
const MOST_NEAR_MISSES: usize = 3;
/// An error in ln L that moves a limit by a quarter of a percent of its distance.
const TOLERANCE: f64 = 0.005;
/// The last step is extrapolated from the penalty's force, which errs as the root of the tolerance. So it needs a finer.
const LAST_TOLERANCE: f64 = 1e-4;
/// Below this slope of its logarithm, a quantity no longer follows a coordinate that runs to 0 or infinity.
pub const LEAST_SLOPE: f64 = 1e-3;
/// On the plateau before 0 or infinity, the slope of ln L is orders of magnitude below this.
const PRESSURE: f64 = 0.2;
/// Nearer than this to a bound that stands for 0 or infinity, a coordinate counts as there.
const AT_BOUND: f64 = 1.0;

/// Something whose interval is wanted, on a scale on which it is about logarithmic.
#[derive(Clone, Copy, PartialEq)]
pub enum Profiled {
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

impl Profiled {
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

/// Where a profile crosses the critical value.
pub struct ProfileLimit {
    /// The quantity's limit, or an infinity if the record sets none.
    pub limit: f64,
    /// Whether the limit was found, and the walk did not merely run out of steps.
    pub converged: bool,
    /// The points on the way that lie within the confidence region, or on its edge.
    pub met: Vec<Evaluated>,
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
    pub fn contains(&self, point: &Evaluated) -> bool {
        self.root_deviance(point.loglik.value) <= self.critical_value
    }

    /// The log-likelihood at its edge.
    fn least_loglik(&self) -> f64 {
        self.max_loglik - 0.5 * self.critical_value.powi(2)
    }

    /// Follows a quantity from a point inside to the critical value, upwards for a `direction` of 1 and downwards for −1.
    pub fn limit(&self, quantity: Profiled, from: &Evaluated, direction: f64) -> Option<ProfileLimit> {
        let mut walk = Walk::new(*self, quantity, from, direction)?;
        let mut ending = None;
        while ending.is_none() && walk.trials < MOST_TRIALS {
            let trial = walk.try_step()?;
            ending = walk.judge(trial);
        }
        let limit = if walk.is_held_back { f64::INFINITY } else { ending.unwrap_or(walk.outside) };
        Some(ProfileLimit { limit: direction * limit, converged: ending.is_some(), met: walk.met })
    }

    /// The limit without a further evaluation, if the quadratic model about a point has it close to that point.
    ///
    /// With the score s, the information I and the quantity's gradient g, it lies at the step I⁻¹ (s + λ g) for which
    /// ln L reaches the edge.
    pub fn limit_beside(&self, quantity: Profiled, point: &Evaluated, direction: f64) -> Option<f64> {
        let problem = self.objective.problem;
        let loglik = &point.loglik;
        let gradient = DVector::from_column_slice(&quantity.at(problem, &point.x)?[1..]) * direction;
        let factors = loglik.information.clone().cholesky()?;
        let to_top = factors.solve(&loglik.score);
        let outward = factors.solve(&gradient);
        let depth = loglik.value + 0.5 * loglik.score.dot(&to_top) - self.least_loglik();
        let step = to_top + &outward * (2.0 * depth / gradient.dot(&outward)).sqrt();
        let x = &point.x + &step;
        let is_close = step.dot(&(&loglik.information * &step)).sqrt() < BESIDE[0] && step.amax() < BESIDE[1];
        let is_allowed = problem.parameters.iter().zip(&x).all(|(parameter, &x)| parameter.clamp(x) == x);
        Some(quantity.at(problem, &x).filter(|_| is_close && is_allowed)?[0])
    }
}

/// A point of the profile.
struct Station {
    point: Evaluated,
    /// The quantity times the direction of the walk, so that it always rises.
    position: f64,
    /// The root of the deviance.
    z: f64,
}

/// Where one maximisation under the penalty has ended.
struct Trial {
    station: Station,
    converged: bool,
    /// How far it lies beyond the last station inside.
    moved: f64,
    /// How much further the critical value lies if z is straight, which it nearly is: by the slope of z there, and by its
    /// rise since that station. Each is negative beyond the critical value, and infinite where z does not rise.
    by_slope: f64,
    by_rise: f64,
}

/// The way along one side of a profile. All its positions are the quantity times the direction.
struct Walk<'a> {
    region: ConfidenceRegion<'a>,
    quantity: Profiled,
    direction: f64,
    /// The position at which it began.
    origin: f64,
    /// The last station inside the region, and the one before.
    here: Station,
    before: Option<Station>,
    /// The last position that lay outside it, unless the walk has passed that since.
    outside: f64,
    /// The next step.
    step: f64,
    /// The size of the recent steps. It sets the penalty, as a stiffer one would only narrow the valley.
    scale: f64,
    trials: usize,
    near_misses: usize,
    /// Whether the last trial was stopped by the range of a coordinate, and not by the record.
    is_held_back: bool,
    met: Vec<Evaluated>,
}

impl<'a> Walk<'a> {
    fn new(region: ConfidenceRegion<'a>, quantity: Profiled, from: &Evaluated, direction: f64) -> Option<Self> {
        let dual = quantity.at(region.objective.problem, &from.x)?;
        let origin = direction * dual[0];
        let z = region.root_deviance(from.loglik.value);
        let step = ((region.critical_value - z).max(NEAR) * standard_error(from, &dual)).min(LONGEST_STEPS[0]);
        Some(Self {
            region,
            quantity,
            direction,
            origin,
            here: Station { point: from.clone(), position: origin, z },
            before: None,
            outside: f64::INFINITY,
            step,
            scale: step,
            trials: 0,
            near_misses: 0,
            is_held_back: false,
            met: Vec::new(),
        })
    }

    /// Pulls the quantity one step further, and maximises over all else.
    fn try_step(&mut self) -> Option<Trial> {
        let problem = self.region.objective.problem;
        self.trials += 1;
        self.scale = (0.5 * self.scale).clamp(self.step, SCALE_IN_STEPS * self.step);
        let target = self.here.position + self.step;
        let weight = STIFFNESS / self.scale.powi(2);
        let residuals = |x: &DVector<f64>| {
            let mut dual = self.quantity.at(problem, x)?;
            dual[0] -= self.direction * target;
            Some(vec![dual])
        };
        let options = Options {
            penalty: Some((weight, &residuals)),
            relative_to: Some((self.region.least_loglik(), LEEWAY)),
            tolerance: TOLERANCE,
            most_steps: MOST_ITERATIONS,
            least_progress: 0.0,
            cold: false,
        };
        let penalised = |point: &Evaluated| {
            residuals(&point.x).map_or(f64::NEG_INFINITY, |all| point.loglik.value - 0.5 * weight * all[0][0].powi(2))
        };
        let starts = self.predictions().into_iter().filter_map(|x| self.region.objective.at(x));
        let start = starts.chain([self.here.point.clone()]).max_by(|a, b| penalised(a).total_cmp(&penalised(b)))?;
        let LocalMaximum { mut point, converged, .. } = maximise(self.region.objective, start, options)?;
        if converged && (self.region.root_deviance(point.loglik.value) - self.region.critical_value).abs() < NEAR {
            let closer = Options { relative_to: None, tolerance: LAST_TOLERANCE, most_steps: 1, ..options };
            point = maximise(self.region.objective, point, closer)?.point;
        }
        let position = self.direction * self.quantity.at(problem, &point.x)?[0];
        let z = self.region.root_deviance(point.loglik.value);
        let moved = position - self.here.position;
        let left = self.region.critical_value - z;
        // The penalty's force is the slope of z² / 2.
        let force = weight * (target - position);
        let by_slope = if force > 0.0 { left * z / force } else { f64::INFINITY };
        let by_rise = if z > self.here.z { left * moved / (z - self.here.z) } else { f64::INFINITY };
        self.is_held_back =
            matches!(self.quantity, Profiled::Coordinate(_)) && converged && presses_on_open_bound(problem, &point);
        Some(Trial { station: Station { point, position, z }, converged, moved, by_slope, by_rise })
    }

    /// Where the next station may lie: on the line through the last two, or straight along the quantity's gradient.
    ///
    /// The optimiser keeps any step that relieves the penalty, even one that falls off the ridge. From a start near
    /// the target it cannot fall far.
    fn predictions(&self) -> Vec<DVector<f64>> {
        let problem = self.region.objective.problem;
        if self.trials <= USUAL_TRIALS {
            return Vec::new();
        }
        let x = &self.here.point.x;
        let mut slopes = Vec::new();
        if let Some(before) = self.before.as_ref() {
            slopes.push((x - &before.point.x) / (self.here.position - before.position));
        }
        if let Some(dual) = self.quantity.at(problem, x).filter(|_| self.outside.is_finite()) {
            let gradient = DVector::from_column_slice(&dual[1..]);
            slopes.push(&gradient * (self.direction / gradient.norm_squared()));
        }
        slopes.retain(|slope| slope.iter().all(|change| change.is_finite()));
        slopes.iter().map(|slope| problem.place(|at, _| x[at] + PREDICTED_SHARE * self.step * slope[at])).collect()
    }

    /// Returns the limit if a trial settles it, and else prepares the next step.
    fn judge(&mut self, trial: Trial) -> Option<f64> {
        let excess = trial.station.z - self.region.critical_value;
        let is_close = excess.abs() < NEAR;
        self.near_misses += usize::from(is_close && self.outside.is_finite());
        let is_hit = is_close && trial.converged && trial.by_slope.abs() < LAST_STEP * self.scale;
        if is_hit || self.near_misses == MOST_NEAR_MISSES {
            self.met.push(trial.station.point);
            return Some(trial.station.position + if is_hit { trial.by_slope } else { 0.0 });
        }
        if excess > 0.0 { self.retreat(&trial) } else { self.advance(trial) }
    }

    /// After a trial outside the region.
    fn retreat(&mut self, trial: &Trial) -> Option<f64> {
        self.outside = trial.station.position;
        let is_at_edge = self.here.z > self.region.critical_value - 2.0 * NEAR;
        if is_at_edge && trial.moved < STANDSTILL * (self.here.position - self.origin).abs() {
            // The critical value lies between two points that are as good as one. They may yet differ by several percent
            // after a long way, as from a `sigma` near 0.
            return Some(self.outside + if trial.converged && trial.by_rise.is_finite() { trial.by_rise } else { 0.0 });
        }
        let slope_is_usable = trial.by_slope.is_finite() && -trial.by_slope < trial.moved;
        let back = if slope_is_usable { trial.by_slope.max(trial.by_rise) } else { trial.by_rise };
        let estimate = if trial.converged && back.is_finite() { trial.moved + back } else { 0.0 };
        self.step = estimate.clamp(RETREAT[0] * self.step, RETREAT[1] * self.step);
        None
    }

    /// After a trial inside it.
    fn advance(&mut self, trial: Trial) -> Option<f64> {
        let Trial { station, converged, moved, by_slope, by_rise } = trial;
        self.met.push(station.point.clone());
        self.before = Some(std::mem::replace(&mut self.here, station));
        if self.here.position > self.outside {
            self.outside = f64::INFINITY;
        }
        if self.quantity.runs_off(self.region.objective.problem, &self.here.point.x, self.direction) {
            return Some(f64::INFINITY);
        }
        if converged && moved < STANDSTILL * self.step {
            // It has its extreme here, or the ranges of the parameters allow no more.
            return Some(self.here.position);
        }
        // On a plateau the slope is noise, and the rise is the better guide. Near the edge it only limits the step,
        // which aims a little beyond.
        let is_on_plateau = self.here.z < 0.5 * self.region.critical_value;
        let wanted = if is_on_plateau { by_slope.max(0.3 * by_rise) } else { 1.02 * by_slope.min(2.0 * by_rise) };
        let is_easy = converged || by_rise > FAR_IN_STEPS * self.step;
        let longest = (GROWTH[usize::from(is_easy)] * self.step).min(LONGEST_STEPS[1]);
        self.step = wanted.min(longest).max(LEAST_SHRINKAGE * self.step);
        None
    }
}

/// Whether the likelihood would clearly rise beyond a bound that only stands for 0 or infinity. A limit that is found
/// there is the bound's, and not the record's.
fn presses_on_open_bound(problem: &Problem, point: &Evaluated) -> bool {
    problem.parameters.iter().zip(&point.x).zip(&point.loglik.score).any(|((parameter, &x), slope)| {
        let end = usize::from(*slope > 0.0);
        slope.abs() > PRESSURE && parameter.is_open(end) && x == parameter.bounds[end]
    })
}

/// A quantity's standard error as the information at a point gives it, for the length of a first step.
fn standard_error(point: &Evaluated, dual: &[f64]) -> f64 {
    let (mut information, gradient) = (point.loglik.information.clone(), DVector::from_column_slice(&dual[1..]));
    // A direction that the record does not determine counts as if it were known to within e³.
    let floor = 0.1 + 1e-13 * information.diagonal().amax();
    information.set_diagonal(&information.diagonal().add_scalar(floor));
    information.cholesky().map_or(1.0, |factors| gradient.dot(&factors.solve(&gradient)).sqrt().max(1e-9))
}
