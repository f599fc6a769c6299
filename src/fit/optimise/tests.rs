//! The optimiser and the profiles, on two exponential laws whose likelihood is n ln k − k T for each rate k.

use nalgebra::DVector;

use super::fisher_scoring::{Options, maximise};
use super::multistart::{ROUGH, finish};
use super::objective::Objective;
use crate::fit::Detector;
use crate::fit::inference::identifiability::Identifiability;
use crate::fit::inference::profile_likelihood::{ConfidenceRegion, Quantity};
use crate::fit::likelihood::tests::{TWO_STATES, record, with_objective};

/// The jumps of each kind in the record.
const JUMPS: f64 = 200.0;

fn with_two_states(work: impl Fn(Objective)) {
    with_objective(TWO_STATES, Detector::default(), &["rates"], &record(true, |wait| wait), work);
}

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

#[test]
fn a_profile_ends_where_the_closed_form_has_fallen_by_the_critical_value() {
    with_two_states(|objective| {
        let best = finish(objective, objective.at(DVector::zeros(2)).unwrap()).unwrap();
        for (critical_value, direction) in [(1.96, 1.0), (1.96, -1.0), (6.0, -1.0)] {
            let region = ConfidenceRegion { objective, max_loglik: best.value, critical_value };
            let found = region.limit(Quantity::Coordinate(1), &best.point, direction).unwrap();
            let distance = found.limit - best.point.x[1];
            let z = (2.0 * JUMPS * (distance.exp_m1() - distance)).sqrt().copysign(distance);
            assert!(found.converged && (z - direction * critical_value).abs() < 0.01, "{z}");
        }
    });
}

#[test]
fn two_parallel_transitions_show_only_their_sum() {
    let rows = "A,B,2,on\nA,B,1,on\nB,A,5,off\n";
    with_objective(rows, Detector::default(), &["rates"], &record(true, |wait| wait), |objective| {
        let found = Identifiability::new(objective, &DVector::zeros(3));
        let is_open = [0, 1, 2].map(|at| found.is_unidentifiable(objective, Quantity::Coordinate(at)));
        assert_eq!((found.rank, is_open), (2, [true, true, false]));
    });
}
