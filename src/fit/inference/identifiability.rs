//! Which combinations of the parameters such a record can determine: the range of Fisher's information.
//!
//! Mixing hidden states by a similarity transform changes rates but no density (Kienker, Proc. R. Soc. B 236, 269).
//! The information is singular along such changes everywhere. At special places, such as a rate of 0, it is singular
//! along others too, so the rank is the greatest found at some places of no special kind.

use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::profile_likelihood::Profiled;
use crate::fit::likelihood::Approximation;
use crate::fit::optimise::fisher_scoring::LocalMaximum;
use crate::fit::optimise::multistart::{SAME_PLACE, SAME_VALUE};
use crate::fit::optimise::objective::Objective;

/// An eigenvalue of the information, scaled to a unit diagonal, counts as 0 below this. Rounding leaves about 1e-15.
const SINGULAR: f64 = 1e-12;
/// A quantity is undetermined if more than this share of its gradient lies along the singular directions.
const LEAK: f64 = 1e-3;
/// The places tried, and how far from their centres, in strides.
const TRIES: usize = 6;
const SCATTER: f64 = 0.7;
/// The events from which the information of an ordered record is taken: enough to hold rare ones.
const EVENTS: usize = 50_000;

/// The directions in which the likelihood does not change.
pub struct Identifiability {
    /// How many others there are.
    pub rank: usize,
    place: DVector<f64>,
    /// The length by which each coordinate was scaled.
    scales: DVector<f64>,
    singular: Vec<DVector<f64>>,
}

impl Identifiability {
    /// Looks at the best fit, and then around it and around the model's values.
    pub fn new(objective: Objective, best: &DVector<f64>) -> Self {
        let (objective, mut random) =
            (objective.with_approximation(Approximation::Full(EVENTS)), ChaCha8Rng::seed_from_u64(0));
        let mut found = Self { rank: 0, place: best.clone(), scales: best.map(|_| 1.0), singular: Vec::new() };
        for attempt in 0..TRIES {
            let place = objective.problem.place(|at, parameter| {
                let centre = [best[at], parameter.typical, parameter.start][attempt % 3];
                let reach = if attempt == 0 { 0.0 } else { SCATTER * parameter.stride };
                let [low, high] = [centre - reach, centre + reach].map(|end| parameter.clamp(end));
                low + (high - low) * random.random::<f64>()
            });
            let Some(point) = objective.at(place) else { continue };
            let here = Self::of_information(point.x, &point.loglik.information);
            // The best fit may lie at an edge, where the singular directions are not the usual ones.
            if here.rank > found.rank || (here.rank == found.rank && attempt <= 1) {
                found = here;
            }
            if found.rank == best.len() {
                break;
            }
        }
        found
    }

    fn of_information(place: DVector<f64>, information: &DMatrix<f64>) -> Self {
        // Without a floor, the rounding error of a parameter that has no effect would be scaled up to 1.
        let floor = SINGULAR * information.diagonal().amax() + f64::MIN_POSITIVE;
        let scales = information.diagonal().map(|entry| (entry + floor).sqrt());
        let scaled = information.map_with_location(|row, column, entry| entry / scales[row] / scales[column]);
        let eigen = scaled.symmetric_eigen();
        let vectors = eigen.eigenvectors.column_iter().zip(&eigen.eigenvalues);
        let singular: Vec<_> =
            vectors.filter(|(_, value)| **value < SINGULAR).map(|(vector, _)| vector.into()).collect();
        Self { rank: place.len() - singular.len(), place, scales, singular }
    }

    /// Whether two maxima are separate: they differ in something identifiable, and ln L dips between them.
    pub fn are_apart(&self, objective: Objective, a: &LocalMaximum, b: &LocalMaximum) -> bool {
        let differs = |i: usize| {
            let information = a.point.loglik.information[(i, i)].max(b.point.loglik.information[(i, i)]);
            let is_far = (a.point.x[i] - b.point.x[i]).abs() > SAME_PLACE && information > 1.0;
            is_far && !self.is_unidentifiable(objective, Profiled::Coordinate(i))
        };
        let least = a.value.min(b.value) - SAME_VALUE;
        (0..a.point.x.len()).any(differs)
            && objective.at((&a.point.x + &b.point.x) * 0.5).is_none_or(|between| between.loglik.value < least)
    }

    /// Whether a quantity changes along a direction in which the likelihood does not.
    pub fn is_unidentifiable(&self, objective: Objective, quantity: Profiled) -> bool {
        let Some(dual) = quantity.at(objective.problem, &self.place) else { return false };
        let gradient = DVector::from_column_slice(&dual[1..]).component_div(&self.scales);
        self.singular.iter().any(|direction| direction.dot(&gradient).abs() > LEAK * gradient.norm())
    }
}
