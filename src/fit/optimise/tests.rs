//! The optimiser, on two exponential laws whose likelihood is n ln k − k T for each rate k.

use nalgebra::DVector;

use super::fisher_scoring::{Options, maximise};
use super::multistart::{ROUGH, finish};
use super::objective::Objective;
use super::ranking::Ranking;
use crate::fit::likelihood::tests::{JUMPS, with_two_states};
use crate::fit::likelihood::{Approximation, Likelihood, LogLikelihood};

/// k T at the model's rates, which the information equals.
fn expected_jumps(objective: Objective) -> DVector<f64> {
    objective.at(DVector::zeros(2)).unwrap().loglik.information.diagonal()
}

#[test]
fn the_maximum_is_reached_from_a_plateau_and_from_far_above() {
    with_two_states(|objective| {
        let truth = expected_jumps(objective).map(|expected| (JUMPS / expected).ln());
        for start in [[0.0, 0.0], [-14.0, 9.0]] {
            let start = objective.at(DVector::from_row_slice(&start)).unwrap();
            let maximum = finish(objective, maximise(objective, start, ROUGH).unwrap().point).unwrap();
            assert!(maximum.converged && (maximum.point.x - &truth).amax() < 1e-3);
        }
    });
}

#[test]
fn a_stiff_penalty_gives_the_constrained_maximum() {
    with_two_states(|objective| {
        let are_equal = |x: &DVector<f64>| Some(vec![vec![x[0] - x[1], 1.0, -1.0]]);
        let options = Options { penalty: Some((1e8, &are_equal)), tolerance: 1e-7, ..ROUGH };
        let maximum = maximise(objective, objective.at(DVector::zeros(2)).unwrap(), options).unwrap();
        let truth = (2.0 * JUMPS / expected_jumps(objective).sum()).ln();
        assert!(maximum.point.x.add_scalar(-truth).amax() < 1e-3);
    });
}

/// Two parabolas in the first coordinate, with their tops at −3 and 3. The exact heights are 0 and −5, but each of two
/// grids adds an error of its own to each.
struct TwoMaxima {
    errors: [[f64; 2]; 2],
    grid: usize,
}

impl Likelihood for TwoMaxima {
    fn evaluate(&self, x: &DVector<f64>, _: Approximation) -> Option<LogLikelihood> {
        let mut loglik = LogLikelihood::zero(2);
        loglik.value = self.exact(x).ok()? + self.errors[self.grid][usize::from(x[0] > 0.0)];
        loglik.score[0] = 100.0 * (3f64.copysign(x[0]) - x[0]);
        loglik.information.fill_diagonal(100.0);
        Some(loglik)
    }

    fn exact(&self, x: &DVector<f64>) -> anyhow::Result<f64> {
        Ok(-50.0 * (x[0].abs() - 3.0).powi(2) - 5.0 * f64::from(x[0] > 0.0))
    }

    fn refine(&mut self) -> bool {
        std::mem::replace(&mut self.grid, 1) == 0
    }

    fn by_run(&self, _: &DVector<f64>) -> Vec<LogLikelihood> {
        Vec::new()
    }

    fn p_fit(&self, _: usize, _: &DVector<f64>, _: f64) -> Option<f64> {
        None
    }
}

#[test]
fn the_exact_likelihood_decides_whichever_grid_flatters_the_lower_maximum() {
    with_two_states(|Objective { problem, .. }| {
        for errors in [[[0.0, 90.0], [0.0, 0.0]], [[0.0, 90.0], [0.0, 90.0]], [[1.0, 0.0], [0.0, 90.0]]] {
            let mut likelihood = TwoMaxima { errors, grid: 0 };
            let objective = Objective::new(problem, &likelihood);
            let from = |x| finish(objective, objective.at(DVector::from_vec(vec![x, 0.0])).unwrap()).unwrap();
            let mut maxima = vec![from(-2.5), from(2.5)];
            maxima.sort_by(|a, b| b.value.total_cmp(&a.value));
            let exact = Ranking::new(0.1).settle(problem, &mut likelihood, &mut maxima).unwrap();
            assert!(exact > -1e-6 && maxima[0].point.x[0] < 0.0, "{errors:?}");
            assert!(maxima.iter().all(|maximum| maximum.value < 1e-6), "{errors:?}");
        }
    });
}

#[test]
fn a_rate_on_its_plateau_is_not_counted_as_determined() {
    with_two_states(|objective| {
        let determined = |x| objective.at(DVector::from_vec(vec![0.0, x])).unwrap().determined();
        assert_eq!([0.0, -12.0].map(determined), [2, 1]);
    });
}
