//! The profiles and the rank, on two exponential laws whose likelihood is n ln k − k T for each rate k.

use nalgebra::DVector;

use super::identifiability::Identifiability;
use super::profile_likelihood::{ConfidenceRegion, Profiled};
use crate::fit::AssumedDetector;
use crate::fit::likelihood::tests::{JUMPS, record, with_objective, with_two_states};
use crate::fit::optimise::multistart::finish;

#[test]
fn a_profile_ends_where_the_closed_form_has_fallen_by_the_critical_value() {
    with_two_states(|objective| {
        let best = finish(objective, objective.at(DVector::zeros(2)).unwrap()).unwrap();
        for (critical_value, direction) in [(1.96, 1.0), (1.96, -1.0), (6.0, -1.0)] {
            let region = ConfidenceRegion { objective, max_loglik: best.value, critical_value };
            let found = region.limit(Profiled::Coordinate(1), &best.point, direction).unwrap();
            let z = signed_root(found.limit - best.point.x[1]);
            assert!(found.converged && (z - direction * critical_value).abs() < 0.01, "{z}");
            // From the end of that walk, the quadratic model alone gives the limit of a nearby level.
            let nearby = ConfidenceRegion { critical_value: critical_value + 0.05, ..region };
            let beside = nearby.limit_beside(Profiled::Coordinate(1), &found.met[found.met.len() - 1], direction);
            assert!((signed_root(beside.unwrap() - best.point.x[1]) - direction * nearby.critical_value).abs() < 0.01);
            assert!(nearby.limit_beside(Profiled::Coordinate(1), &best.point, direction).is_none());
        }
    });
}

#[test]
fn two_parallel_transitions_show_only_their_sum() {
    let rows = "A,B,2,on\nA,B,1,on\nB,A,5,off\n";
    with_objective(rows, AssumedDetector::default(), &["rates"], &record(true, |wait| wait), |objective| {
        let found = Identifiability::new(objective, &DVector::zeros(3));
        let is_open = [0, 1, 2].map(|at| found.is_unidentifiable(objective, Profiled::Coordinate(at)));
        assert_eq!((found.rank, is_open), (2, [true, true, false]));
    });
}

/// The signed root of the deviance, at a distance from the best logarithm of a rate.
fn signed_root(distance: f64) -> f64 {
    (2.0 * JUMPS * (distance.exp_m1() - distance)).sqrt().copysign(distance)
}
