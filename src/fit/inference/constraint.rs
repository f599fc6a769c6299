//! Constraints r(x) = 0 on the coordinates, such as detailed balance: how many there are, and a place that meets them.

use nalgebra::{DMatrix, DVector};

use crate::fit::optimise::fisher_scoring::Residuals;
use crate::fit::problem::joint::Problem;

/// A residual below this is rounding, or a model file's last digit.
const NEGLIGIBLE: f64 = 1e-7;
/// Steps of at most 1 cross any coordinate's range in fewer than these.
const MOST_STEPS: usize = 200;
/// A step that is halved this often, to a millionth, and still gains nothing shows a minimum of the residuals.
const MOST_HALVINGS: i32 = 20;
/// The least share of the squared residuals that a step must remove. A step of 1 towards a goal 100 away removes 2%.
const LEAST_PROGRESS: f64 = 1e-6;

/// Why no place was found that meets a constraint.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unmet {
    /// The residuals have a minimum above 0 within the parameters' ranges.
    Infeasible,
    /// They could not be computed, or the iteration did not converge.
    NumericalFailure,
}

/// Whether all residuals, given as dual numbers, vanish.
pub fn is_met(residuals: &[Vec<f64>]) -> bool {
    residuals.iter().all(|residual| residual[0].abs() < NEGLIGIBLE)
}

/// How many independent combinations of the residuals the coordinates can change.
pub fn degrees_of_freedom(residuals: &[Vec<f64>]) -> Option<usize> {
    if residuals.is_empty() { Some(0) } else { Some(jacobian(residuals)?.rank(NEGLIGIBLE)) }
}

/// A place near `x` that meets a constraint, by the Gauss–Newton method with steps of least length.
pub fn project(problem: &Problem, residuals: Residuals, x: DVector<f64>) -> Result<DVector<f64>, Unmet> {
    let bounds: Vec<[f64; 2]> = problem.parameters.iter().map(|parameter| parameter.bounds).collect();
    project_within(&bounds, residuals, x)
}

fn project_within(bounds: &[[f64; 2]], residuals: Residuals, mut x: DVector<f64>) -> Result<DVector<f64>, Unmet> {
    let mut here = residuals(&x).ok_or(Unmet::NumericalFailure)?;
    for _ in 0..MOST_STEPS {
        if is_met(&here) {
            return Ok(x);
        }
        let step = shortest_step(bounds, &here, &x).ok_or(Unmet::NumericalFailure)?;
        let mut reason = Unmet::NumericalFailure;
        let mut trials = (0..MOST_HALVINGS).map(|halvings| {
            let length = 0.5f64.powi(halvings) / step.amax().max(1.0);
            x.map_with_location(|at, _, x| (x + length * step[at]).clamp(bounds[at][0], bounds[at][1]))
        });
        let better = trials.find_map(|trial| {
            let there = residuals(&trial).filter(|there| squares(there).is_finite())?;
            reason = Unmet::Infeasible;
            (squares(&there) < (1.0 - LEAST_PROGRESS) * squares(&here)).then_some((trial, there))
        });
        (x, here) = better.ok_or(reason)?;
    }
    Err(Unmet::NumericalFailure)
}

/// The shortest step that minimises the linearised residuals. A coordinate that it would take past its bound stays.
fn shortest_step(bounds: &[[f64; 2]], residuals: &[Vec<f64>], x: &DVector<f64>) -> Option<DVector<f64>> {
    let mut jacobian = jacobian(residuals)?;
    let wanted = DVector::from_fn(residuals.len(), |row, _| -residuals[row][0]);
    let mut is_held = vec![false; x.len()];
    loop {
        let step = jacobian.clone().svd(true, true).solve(&wanted, 1e-12).ok()?;
        let is_blocked = |&at: &usize| !is_held[at] && x[at] == bounds[at][usize::from(step[at] > 0.0)];
        let Some(blocked) = (0..x.len()).find(is_blocked) else { return Some(step) };
        is_held[blocked] = true;
        jacobian.column_mut(blocked).fill(0.0);
    }
}

fn squares(residuals: &[Vec<f64>]) -> f64 {
    residuals.iter().map(|residual| residual[0].powi(2)).sum()
}

/// The residuals' gradients as rows, if all numbers are finite.
fn jacobian(residuals: &[Vec<f64>]) -> Option<DMatrix<f64>> {
    let is_finite = residuals.iter().flatten().all(|number| number.is_finite());
    let coordinates = residuals.first()?.len() - 1;
    is_finite.then(|| DMatrix::from_fn(residuals.len(), coordinates, |row, column| residuals[row][1 + column]))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line(x: &DVector<f64>) -> Option<Vec<Vec<f64>>> {
        Some(vec![vec![x[0] + 2.0 * x[1] - 10.0, 1.0, 2.0]])
    }

    #[test]
    fn the_nearest_place_is_found_and_a_bound_leaves_the_work_to_the_others() {
        let found = |most: f64| project_within(&[[-20.0, 20.0], [-20.0, most]], &line, DVector::zeros(2)).unwrap();
        assert!((found(20.0) - DVector::from_vec(vec![2.0, 4.0])).amax() < 1e-9);
        assert!((found(1.0) - DVector::from_vec(vec![8.0, 1.0])).amax() < 1e-9);
    }

    #[test]
    fn a_constraint_out_of_reach_is_told_from_a_numerical_failure() {
        let from_origin =
            |most: f64, residuals: Residuals| project_within(&[[-most, most]; 2], residuals, DVector::zeros(2));
        assert_eq!(from_origin(3.0, &line), Err(Unmet::Infeasible));
        let never_zero = |x: &DVector<f64>| Some(vec![vec![1.0 + (x[0] - 2.5).powi(2), 2.0 * (x[0] - 2.5), 0.0]]);
        assert_eq!(from_origin(20.0, &never_zero), Err(Unmet::Infeasible));
        let fails_nearby = |x: &DVector<f64>| line(x).filter(|_| x.amax() == 0.0);
        assert_eq!(from_origin(20.0, &fails_nearby), Err(Unmet::NumericalFailure));
        let overflows = |_: &DVector<f64>| Some(vec![vec![1.0, f64::NAN, 0.0]]);
        assert_eq!(from_origin(20.0, &overflows), Err(Unmet::NumericalFailure));
    }
}
