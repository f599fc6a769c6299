//! The way from one start up to a maximum of ln L − ½ w Σ rⱼ², where the residuals r are a constraint's.
//!
//! It is Fisher's scoring with the damping of Levenberg and Marquardt, and three additions:
//!
//! - Where the model does not fit, or a valley bends, the information is not the Hessian. The difference is learnt
//!   from the steps, and used while it predicts better (Dennis, Gay and Welsch, ACM Trans. Math. Softw. 7, 348).
//! - A step along a narrow, bent ridge leaves the ridge. It is brought back sideways before it is judged.
//! - A rate near 0 has no slope in its logarithm, even if the record wants it larger. Such a dormant coordinate is
//!   moved as the rate itself, and one near infinity as its inverse, so that a plateau is not taken for a maximum.
//!
//! `argmin` has none of these, and no bounds for its Newton methods.

use nalgebra::{DMatrix, DVector};

use crate::fit::problem::joint::{Point, Surface};
use crate::fit::problem::parameters::Scale;
use crate::numeric::bounded_newton::best_in_box;

/// No rate changes more than about e² times in one step, as the quadratic model reaches no further.
const LONGEST_STEP: f64 = 2.0;
/// A coordinate is dormant if its information is below this: changing it by half then costs about 1 in ln L.
const DORMANT: f64 = 10.0;
/// A dormant rate may shrink to this share of itself in one step, and grow at most this many times.
const DORMANT_RANGE: [f64; 2] = [0.02, 1e6];
/// The least damping, as a share of the greatest curvature. Below it lies the information's rounding error.
const LEAST_DAMPING: f64 = 1e-13;
/// The damping of a first step from far away, as such a share. It keeps weak directions from running off early.
const COLD_DAMPING: f64 = 1e-3;
/// After so many failed steps in a row the damping has grown 1e13 times, and nothing more is to be had.
const MOST_FAILURES: u32 = 9;

/// The residuals of a constraint at some coordinates, each as a jet.
pub type Residuals<'a> = &'a (dyn Fn(&DVector<f64>) -> Option<Vec<Vec<f64>>> + Sync);

/// What a climb is to reach.
#[derive(Clone, Copy)]
pub struct Goal<'a> {
    /// The weight w and the residuals of a constraint.
    pub penalty: Option<(f64, Residuals<'a>)>,
    /// It has converged once an undamped step promises less than this.
    pub tolerance: f64,
    /// If only its distance below this height matters, a promise of 1e-5 of that distance ends it too.
    pub below: Option<f64>,
    /// It gives up after so many steps.
    pub most_steps: usize,
    /// Whether the start may be far from the maximum.
    pub cold: bool,
}

/// Where a climb ended.
#[derive(Clone)]
pub struct Summit {
    /// The point, with the log-likelihood alone.
    pub point: Point,
    /// That less the penalty.
    pub height: f64,
    /// Whether it is a maximum, and not just where the climb stopped.
    pub converged: bool,
}

/// A point with the penalty worked in.
struct Stance {
    point: Point,
    height: f64,
    gradient: DVector<f64>,
    curvature: DMatrix<f64>,
    /// The residuals' gradients as columns, and w r.
    normals: DMatrix<f64>,
    forces: DVector<f64>,
}

/// A proposed step.
struct Move {
    /// In the coordinates of the quadratic model.
    step: DVector<f64>,
    target: DVector<f64>,
    /// The gain that the model promises.
    promise: f64,
}

/// Climbs from a point. There is no summit if the constraint cannot be evaluated there.
pub fn climb(surface: Surface, start: Point, goal: Goal) -> Option<Summit> {
    let climber = Climber { surface, goal };
    let mut here = climber.stand(start)?;
    let size = here.gradient.len();
    let mut damping = if goal.cold { COLD_DAMPING * here.point.shape.information.diagonal().amax() } else { 0.0 };
    let (mut learnt, mut trusted) = (DMatrix::zeros(size, size), false);
    let (mut failures, mut converged) = (0, false);
    for _ in 0..goal.most_steps {
        let with_learnt = trusted.then(|| climber.propose(&here, Some(&learnt), damping)).flatten();
        trusted = with_learnt.is_some();
        let Some(mut proposal) = with_learnt.or_else(|| climber.propose(&here, None, damping)) else { break };
        let tolerance = goal.tolerance.max(goal.below.map_or(0.0, |top| 1e-5 * (top - here.height)));
        if proposal.promise < tolerance {
            let Some(undamped) = climber.propose(&here, trusted.then_some(&learnt), 0.0) else { break };
            converged = undamped.promise < tolerance;
            if converged {
                break;
            }
            if failures == 0 {
                (proposal, damping) = (undamped, 0.0);
            }
        }

        let reached = climber.reach(&here, &proposal, damping);
        let gain = reached.as_ref().map_or(f64::NEG_INFINITY, |there| there.height - here.height);
        if let Some(there) = &reached {
            let plain = promise(&here.curvature, &here.gradient, &proposal.step);
            let refined = plain - 0.5 * proposal.step.dot(&(&learnt * &proposal.step));
            trusted = (refined - gain).abs() < (plain - gain).abs();
            learn(&mut learnt, &here, there);
        }
        // The damping that would about halve this step.
        let halving =
            2.0 * proposal.promise / proposal.step.map(|change| change.abs().min(LONGEST_STEP)).norm_squared();
        damping = match gain / proposal.promise {
            0.75.. => 0.2 * damping,
            0.25.. => 0.7 * damping,
            _ => (2.0 * damping).max(0.5 * halving) * 2f64.powi(failures as i32),
        };
        match reached.filter(|_| gain > 0.0) {
            Some(there) => (here, failures) = (there, 0),
            None if failures == MOST_FAILURES => break,
            None => failures += 1,
        }
    }
    Some(Summit { point: here.point, height: here.height, converged })
}

fn promise(curvature: &DMatrix<f64>, gradient: &DVector<f64>, step: &DVector<f64>) -> f64 {
    gradient.dot(step) - 0.5 * step.dot(&(curvature * step))
}

/// Corrects the estimate of minus the Hessian less the information, so that it explains a step's change of slope.
fn learn(learnt: &mut DMatrix<f64>, here: &Stance, there: &Stance) {
    let step = &there.point.x - &here.point.x;
    if step.amax() > 0.5 * LONGEST_STEP || here.normals.shape() != there.normals.shape() {
        return learnt.fill(0.0);
    }
    let (before, after) = (&here.point.shape, &there.point.shape);
    let change = &before.gradient - &after.gradient + (&there.normals - &here.normals) * &there.forces;
    let unexplained = &change - (&before.information + &after.information) * &step * 0.5;
    let claimed = step.dot(&(&*learnt * &step));
    if claimed != 0.0 {
        *learnt *= (step.dot(&unexplained) / claimed).abs().min(1.0);
    }
    let (error, metric) = (unexplained - &*learnt * &step, &there.curvature * &step);
    let length = metric.dot(&step);
    if length > 0.0 {
        learnt.ger(1.0 / length, &error, &metric, 1.0);
        learnt.ger(1.0 / length, &metric, &error, 1.0);
        learnt.ger(-error.dot(&step) / (length * length), &metric, &metric, 1.0);
    }
}

struct Climber<'a> {
    surface: Surface<'a>,
    goal: Goal<'a>,
}

impl Climber<'_> {
    fn stand(&self, point: Point) -> Option<Stance> {
        let (weight, residuals) = match self.goal.penalty {
            Some((weight, residuals)) => (weight, residuals(&point.x)?),
            None => (0.0, Vec::new()),
        };
        let normals = DMatrix::from_fn(point.x.len(), residuals.len(), |row, column| residuals[column][1 + row]);
        let values = DVector::from_fn(residuals.len(), |row, _| residuals[row][0]);
        let forces = &values * weight;
        let stance = Stance {
            height: point.shape.value - 0.5 * forces.dot(&values),
            gradient: &point.shape.gradient - &normals * &forces,
            curvature: &point.shape.information + &normals * normals.transpose() * weight,
            point,
            normals,
            forces,
        };
        (stance.height.is_finite() && stance.curvature.trace().is_finite()).then_some(stance)
    }

    /// The best step of the quadratic model, whose curvature may have an `extra` part.
    fn propose(&self, here: &Stance, extra: Option<&DMatrix<f64>>, damping: f64) -> Option<Move> {
        let (x, parameters) = (&here.point.x, &self.surface.problem.parameters);
        let diagonal = here.curvature.diagonal();
        // For a dormant coordinate: the direction in which it would wake.
        let inward = |i: usize| {
            let dormant = diagonal[i] < DORMANT && matches!(parameters[i].scale, Scale::Logarithmic(_));
            (dormant && (parameters[i].home - x[i]).abs() > 1.0).then(|| (parameters[i].home - x[i]).signum())
        };
        let mut curvature = here.curvature.clone();
        if let Some(extra) = extra {
            let awake = |i: usize| f64::from(inward(i).is_none());
            curvature += extra.map_with_location(|row, column, entry| entry * awake(row) * awake(column));
        }
        let (mut damped, mut limits) = (curvature.clone(), Vec::new());
        let damping = damping.max(LEAST_DAMPING * (1.0 + diagonal.amax()));
        for (i, parameter) in parameters.iter().enumerate() {
            let [below, above] = parameter.bounds.map(|bound| bound - x[i]);
            let Some(inward) = inward(i) else {
                damped[(i, i)] += damping;
                limits.push([below.max(-LONGEST_STEP), above.min(LONGEST_STEP)]);
                continue;
            };
            let reach = (DORMANT / diagonal[i]).sqrt().min(DORMANT_RANGE[1]);
            damped[(i, i)] += damping / (reach * reach);
            let [out, within] = if inward > 0.0 { [below, above] } else { [-above, -below] };
            let [out, within] = [out.exp().max(DORMANT_RANGE[0]) - 1.0, within.exp_m1().min(LONGEST_STEP * reach)];
            limits.push(if inward > 0.0 { [out, within] } else { [-within, -out] });
        }
        let step = best_in_box(&damped, &here.gradient, &limits)?;
        let moved = |i: usize| x[i] + inward(i).map_or(step[i], |inward| inward * (inward * step[i]).ln_1p());
        let target = self.surface.problem.place(|i, _| moved(i));
        Some(Move { promise: promise(&curvature, &here.gradient, &step), target, step })
    }

    /// Where a step leads. If it gains too little, steps at right angles to it try to regain the ridge.
    fn reach(&self, here: &Stance, proposal: &Move, damping: f64) -> Option<Stance> {
        let mut there = self.stand(self.surface.at(proposal.target.clone())?)?;
        let along = (&proposal.target - &here.point.x).map(|change| change.clamp(-LONGEST_STEP, LONGEST_STEP));
        let stiffness = 20.0 * proposal.promise / along.norm_squared();
        let barrier = &along * along.transpose() * (1e3 * stiffness / along.norm_squared());
        for _ in 0..2 {
            if there.height - here.height > 0.5 * proposal.promise {
                break;
            }
            let Some(back) = self.propose(&there, Some(&barrier), damping.max(stiffness)) else { break };
            let hoped = there.height + 1.1 * back.promise - here.height;
            if hoped < 0.0 || back.promise < 0.2 * proposal.promise {
                break;
            }
            match self.surface.at(back.target).and_then(|point| self.stand(point)) {
                Some(better) if better.height > there.height => there = better,
                _ => break,
            }
        }
        Some(there)
    }
}
