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

use crate::fit::optimise::objective::{Evaluated, Objective};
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
/// After this many failed steps in a row the damping has grown 1e13 times, and nothing more is to be had.
const MOST_FAILURES: u32 = 9;
/// Progress is judged over this many iterations, as a few in a row may fail while the damping adjusts.
const STALL_ITERATIONS: usize = 10;
/// A maximisation is given up if those close less than this share of its gap to the value that matters. The last
/// part of the gap does not count, since a test or an interval may turn on it.
const HOPELESS: f64 = 0.01;
const FAR_BELOW: f64 = 20.0;
/// A step is brought back to the ridge at most this often.
const MOST_RETURNS: usize = 2;
/// A return is damped ten times as much as the model is curved along the step, and along the step itself a thousand
/// times more, which keeps it short and at right angles.
const RETURN_DAMPING: [f64; 2] = [20.0, 1e3];

/// The residuals of a constraint at some coordinates, each as a dual number.
pub type Residuals<'a> = &'a (dyn Fn(&DVector<f64>) -> Option<Vec<Vec<f64>>> + Sync);

/// What a maximisation is to reach.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    /// The weight w and the residuals of a constraint.
    pub penalty: Option<(f64, Residuals<'a>)>,
    /// It has converged once an undamped step is predicted to gain less than this.
    pub tolerance: f64,
    /// A value of ln L, where only the distance from that matters, and the share of the distance that may be missed.
    pub relative_to: Option<(f64, f64)>,
    /// It gives up after this many steps.
    pub most_steps: usize,
    /// It also gives up once ten steps gain less than this. On a flat, bent ridge it would never converge.
    pub least_progress: f64,
    /// Whether the start may be far from the maximum.
    pub cold: bool,
}

/// Where a maximisation ended.
#[derive(Clone)]
pub struct LocalMaximum {
    /// The point, with the log-likelihood alone.
    pub point: Evaluated,
    /// That less the penalty.
    pub value: f64,
    /// Whether it is a maximum, and not just where the maximisation stopped.
    pub converged: bool,
}

/// A point with the penalty worked in.
struct Iterate {
    point: Evaluated,
    value: f64,
    gradient: DVector<f64>,
    curvature: DMatrix<f64>,
    /// The residuals' gradients as columns, and w r.
    normals: DMatrix<f64>,
    multipliers: DVector<f64>,
}

/// A proposed step.
struct Proposal {
    /// In the coordinates of the quadratic model.
    step: DVector<f64>,
    target: DVector<f64>,
    /// The gain that the model predicts.
    predicted_gain: f64,
}

/// Maximises from a point. There is no maximum if the constraint cannot be evaluated there.
pub fn maximise(objective: Objective, start: Evaluated, options: Options) -> Option<LocalMaximum> {
    let optimiser = Optimiser { objective, options };
    let mut here = optimiser.iterate_at(start)?;
    let mut damping = if options.cold { COLD_DAMPING * here.point.loglik.information.diagonal().amax() } else { 0.0 };
    let mut correction = DMatrix::zeros(here.gradient.len(), here.gradient.len());
    let mut use_correction = false;
    let mut failures = 0;
    let mut converged = false;
    let mut earlier_value = f64::NEG_INFINITY;
    for iteration in 0..options.most_steps {
        let leeway = options.relative_to.map_or(0.0, |(level, share)| share * (level - here.point.loglik.value).abs());
        let tolerance = options.tolerance.max(leeway);
        if iteration % STALL_ITERATIONS == 0 {
            let shortfall = options.relative_to.map_or(0.0, |(level, _)| level - here.point.loglik.value);
            if here.value - earlier_value < options.least_progress.max(HOPELESS * (shortfall - FAR_BELOW)) {
                break;
            }
            earlier_value = here.value;
        }
        let corrected = use_correction.then(|| optimiser.propose(&here, Some(&correction), damping)).flatten();
        use_correction = corrected.is_some();
        let Some(mut proposal) = corrected.or_else(|| optimiser.propose(&here, None, damping)) else { break };
        if proposal.predicted_gain < tolerance {
            let Some(undamped) = optimiser.propose(&here, use_correction.then_some(&correction), 0.0) else { break };
            converged = undamped.predicted_gain < tolerance;
            if converged {
                break;
            }
            if failures == 0 {
                proposal = undamped;
                damping = 0.0;
            }
        }

        let reached = optimiser.reach(&here, &proposal, damping);
        let gain = reached.as_ref().map_or(f64::NEG_INFINITY, |there| there.value - here.value);
        if let Some(there) = &reached {
            let plain = predicted_gain(&here.curvature, &here.gradient, &proposal.step);
            let refined = plain - 0.5 * proposal.step.dot(&(&correction * &proposal.step));
            use_correction = (refined - gain).abs() < (plain - gain).abs();
            update_correction(&mut correction, &here, there);
        }
        damping = next_damping(damping, &proposal, gain, failures);
        match reached.filter(|_| gain > 0.0) {
            Some(there) => (here, failures) = (there, 0),
            None if failures == MOST_FAILURES => break,
            None => failures += 1,
        }
    }
    Some(LocalMaximum { point: here.point, value: here.value, converged })
}

/// The damping falls after a step that gained about as predicted, and else rises, faster with each failure in a row.
fn next_damping(damping: f64, proposal: &Proposal, gain: f64, failures: u32) -> f64 {
    let length_squared = proposal.step.map(|change| change.abs().min(LONGEST_STEP)).norm_squared();
    // The model's curvature along the step is twice this. So this much damping shortens the step by a third.
    let shortening = proposal.predicted_gain / length_squared;
    match gain / proposal.predicted_gain {
        0.75.. => 0.2 * damping,
        0.25.. => 0.7 * damping,
        _ => (2.0 * damping).max(shortening) * 2f64.powi(failures as i32),
    }
}

fn predicted_gain(curvature: &DMatrix<f64>, gradient: &DVector<f64>, step: &DVector<f64>) -> f64 {
    gradient.dot(step) - 0.5 * step.dot(&(curvature * step))
}

/// Corrects the estimate of minus the Hessian less the information, so that it explains a step's change of slope.
fn update_correction(correction: &mut DMatrix<f64>, here: &Iterate, there: &Iterate) {
    let step = &there.point.x - &here.point.x;
    if step.amax() > 0.5 * LONGEST_STEP || here.normals.shape() != there.normals.shape() {
        return correction.fill(0.0);
    }
    let (before, after) = (&here.point.loglik, &there.point.loglik);
    let change = &before.score - &after.score + (&there.normals - &here.normals) * &there.multipliers;
    let unexplained = &change - (&before.information + &after.information) * &step * 0.5;
    let claimed = step.dot(&(&*correction * &step));
    if claimed != 0.0 {
        *correction *= (step.dot(&unexplained) / claimed).abs().min(1.0);
    }
    let (error, metric) = (unexplained - &*correction * &step, &there.curvature * &step);
    let length = metric.dot(&step);
    if length > 0.0 {
        correction.ger(1.0 / length, &error, &metric, 1.0);
        correction.ger(1.0 / length, &metric, &error, 1.0);
        correction.ger(-error.dot(&step) / (length * length), &metric, &metric, 1.0);
    }
}

struct Optimiser<'a> {
    objective: Objective<'a>,
    options: Options<'a>,
}

impl Optimiser<'_> {
    fn iterate_at(&self, point: Evaluated) -> Option<Iterate> {
        let (weight, residuals) = match self.options.penalty {
            Some((weight, residuals)) => (weight, residuals(&point.x)?),
            None => (0.0, Vec::new()),
        };
        let normals = DMatrix::from_fn(point.x.len(), residuals.len(), |row, column| residuals[column][1 + row]);
        let values = DVector::from_fn(residuals.len(), |row, _| residuals[row][0]);
        let multipliers = &values * weight;
        let iterate = Iterate {
            value: point.loglik.value - 0.5 * multipliers.dot(&values),
            gradient: &point.loglik.score - &normals * &multipliers,
            curvature: &point.loglik.information + &normals * normals.transpose() * weight,
            point,
            normals,
            multipliers,
        };
        (iterate.value.is_finite() && iterate.curvature.trace().is_finite()).then_some(iterate)
    }

    /// The best step of the quadratic model, whose curvature may have an `extra` part.
    fn propose(&self, here: &Iterate, extra: Option<&DMatrix<f64>>, damping: f64) -> Option<Proposal> {
        let (x, parameters) = (&here.point.x, &self.objective.problem.parameters);
        let diagonal = here.curvature.diagonal();
        // For a dormant coordinate: the direction in which it would wake.
        let inward = |i: usize| {
            let dormant = diagonal[i] < DORMANT && matches!(parameters[i].scale, Scale::Logarithmic(_));
            (dormant && (parameters[i].typical - x[i]).abs() > 1.0).then(|| (parameters[i].typical - x[i]).signum())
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
        let target = self.objective.problem.place(|i, _| moved(i));
        Some(Proposal { predicted_gain: predicted_gain(&curvature, &here.gradient, &step), target, step })
    }

    /// Where a step leads. If it gains too little, steps at right angles to it try to regain the ridge.
    fn reach(&self, here: &Iterate, proposal: &Proposal, damping: f64) -> Option<Iterate> {
        let mut there = self.iterate_at(self.objective.at(proposal.target.clone())?)?;
        let along = (&proposal.target - &here.point.x).map(|change| change.clamp(-LONGEST_STEP, LONGEST_STEP));
        let stiffness = RETURN_DAMPING[0] * proposal.predicted_gain / along.norm_squared();
        let barrier = &along * along.transpose() * (RETURN_DAMPING[1] * stiffness / along.norm_squared());
        for _ in 0..MOST_RETURNS {
            if there.value - here.value > 0.5 * proposal.predicted_gain {
                break;
            }
            let Some(back) = self.propose(&there, Some(&barrier), damping.max(stiffness)) else { break };
            // It is worth an evaluation if, with a tenth to spare, it makes the step a gain, and if it adds a fair share.
            let hoped = there.value + 1.1 * back.predicted_gain - here.value;
            if hoped < 0.0 || back.predicted_gain < 0.2 * proposal.predicted_gain {
                break;
            }
            match self.objective.at(back.target).and_then(|point| self.iterate_at(point)) {
                Some(better) if better.value > there.value => there = better,
                _ => break,
            }
        }
        Some(there)
    }
}
