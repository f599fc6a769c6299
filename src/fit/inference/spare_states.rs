//! The states that a record does not need.
//!
//! Wilks's χ² holds where the true parameters are identifiable and inside their range. With a spare state they are
//! neither: the maximum fits noise, and a profile that is measured from it ends too soon. So the profiles are measured
//! from the maximum of the smallest scheme that fits about as well; `calibration` has the rule.
//!
//! A smaller scheme is a limit of the given one, so it is fitted with the same likelihood, under a constraint. Two
//! states become one as the hidden transitions between them grow fast, and a state vanishes as the rates into it do.
//! States are dropped one at a time, as long as a likelihood-ratio test allows.

use std::collections::BTreeSet;

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::between_runs::regularised_inverse;
use super::constraint;
use crate::fit::finding::SpareState;
use crate::fit::optimise::fisher_scoring::{Options, maximise};
use crate::fit::optimise::objective::{Evaluated, Objective};
use crate::fit::problem::joint::Problem;
use crate::fit::problem::thermodynamics::stationary;
use crate::numeric::chi_squared::chi_squared_with_tail;
use crate::numeric::dual_numbers;

/// A state is needed if the test rejects the smaller scheme at this level. It is strict, because a spare state picks
/// the best of many time scales, and so gains more than χ² says.
const TEST_LEVEL: f64 = 1e-4;
/// No fit is tried if each rate of a constraint has a smaller relative error: 0 and infinity are then 7 errors away.
const WELL_DETERMINED: f64 = 0.15;
/// Merged states exchange this many times within the shortest waiting time, which is about the mean over the pairs.
const FAST: f64 = 100.0;
/// The whole record would hold this number of jumps into a state that has vanished.
const RARE: f64 = 1e-4;
/// Neither of two merged states has less than this share of their occupancy, so that the rates of both can matter.
const LEAST_SHARE: f64 = 1e-3;
/// The penalty's weight. It holds a rate to within a factor e against the pull of as many events.
const WEIGHT: f64 = 1e3;
/// A fit is made in rounds of a few steps, so that a hopeless one can be given up.
const ROUND: Options =
    Options { penalty: None, relative_to: None, tolerance: 0.005, most_steps: 8, least_progress: 0.0, cold: false };
const MOST_ROUNDS: usize = 8;

/// The smallest scheme that was found to fit about as well as the given one.
pub struct Reduced {
    /// Its best fit, in the coordinates of the given scheme.
    pub point: Evaluated,
    /// The states that it lacks.
    pub spare: Vec<SpareState>,
    /// The number of independent cycles that are left.
    pub cycles: usize,
    /// The best fit of any smaller scheme. If that beats the given one's, the search has missed a maximum.
    pub highest: Evaluated,
}

/// One way to do without a state.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Reduction {
    /// These two states, which a hidden transition joins, become one.
    Merge([usize; 2]),
    /// This state is never entered.
    Remove(usize),
}

/// A rate that a constraint holds.
#[derive(Clone, Copy)]
struct HeldRate {
    condition: usize,
    link: usize,
    log_value: f64,
}

/// A scheme on the way from the given one to the smallest.
#[derive(Clone)]
struct Nested {
    point: Evaluated,
    reductions: Vec<Reduction>,
    held: Vec<HeldRate>,
}

/// Drops the states that the record does not need, if there are any.
pub fn reduce(objective: Objective, best: &Evaluated) -> Option<Reduced> {
    let problem = objective.problem;
    let covariance = regularised_inverse(&best.loglik.information)?;
    let given = Nested { point: best.clone(), reductions: Vec::new(), held: Vec::new() };
    let mut doubtful = candidates(problem);
    doubtful.retain(|&reduction| is_in_doubt(problem, reduction, &best.x, &covariance));
    let mut possible: Vec<Nested> =
        doubtful.into_par_iter().filter_map(|reduction| given.reduced(objective, reduction)).collect();
    possible.sort_by(|a, b| b.point.loglik.value.total_cmp(&a.point.loglik.value));

    let (first, others) = possible.split_first()?;
    let mut smallest = first.clone();
    let mut highest = first.point.clone();
    for other in others {
        smallest = smallest.reduced(objective, other.reductions[0]).unwrap_or(smallest);
        if smallest.point.loglik.value > highest.loglik.value {
            highest = smallest.point.clone();
        }
    }
    let names = &problem.scheme.topology.states;
    let images = images(names.len(), &smallest.reductions);
    let spare = (0..names.len()).filter(|&state| images[state] != Some(state)).map(|state| SpareState {
        name: names[state].to_owned(),
        merged_with: images[state].map(|image| names[image].to_owned()),
    });
    let spare: Vec<SpareState> = spare.collect();
    let edges = transitions(problem, &smallest.reductions).div_ceil(2);
    let cycles = (edges + 1).saturating_sub(names.len() - spare.len());
    Some(Reduced { point: smallest.point, spare, cycles, highest })
}

impl Nested {
    /// The fit with one state less, unless the record needs that state.
    fn reduced(&self, objective: Objective, reduction: Reduction) -> Option<Self> {
        let problem = objective.problem;
        let reductions = [&self.reductions[..], &[reduction]].concat();
        let lost = transitions(problem, &self.reductions).checked_sub(transitions(problem, &reductions));
        let lost = lost.filter(|&lost| lost > 0)?;
        let least = self.point.loglik.value - 0.5 * chi_squared_with_tail(TEST_LEVEL, lost as f64);

        let own = held_rates(problem, reduction, &self.point.x)?;
        let mut held = self.held.clone();
        held.retain(|earlier| own.iter().all(|rate| rate.link != earlier.link));
        held.extend(&own);
        let point = fit_above(objective, &held, self.point.x.clone(), least)?;
        // The slope of ln L in the logarithm of a vanishing rate counts the jumps that the record demands of it.
        let is_visited = matches!(reduction, Reduction::Remove(_)) && slope_along(problem, &own, &point)? > 0.5;
        (!is_visited).then_some(Self { point, reductions, held })
    }
}

/// The maximum with some rates held, if its ln L exceeds `least`.
fn fit_above(objective: Objective, held: &[HeldRate], from: DVector<f64>, least: f64) -> Option<Evaluated> {
    let residuals = |x: &DVector<f64>| residuals(objective.problem, held, x);
    let options = Options { penalty: Some((WEIGHT, &residuals)), ..ROUND };
    let mut point = objective.at(constraint::project(objective.problem, &residuals, from).ok()?)?;
    let mut value = point.loglik.value;
    for _ in 0..MOST_ROUNDS {
        let maximum = maximise(objective, point, options)?;
        let gain = maximum.value - value;
        (point, value) = (maximum.point, maximum.value);
        // The gains shrink from round to round, so three more like the last are about all that is left.
        if maximum.converged || value + 3.0 * gain < least {
            break;
        }
    }
    (value > least).then_some(point)
}

/// Each hidden edge, and each state that has none. Where there is one, merging along it includes removal.
fn candidates(problem: &Problem) -> Vec<Reduction> {
    let topology = &problem.scheme.topology;
    let hidden = topology.links.iter().filter(|link| link.label.is_none() && link.from != link.to);
    let edges: BTreeSet<[usize; 2]> = hidden.map(|link| [link.from.min(link.to), link.from.max(link.to)]).collect();
    let alone = (0..topology.states.len()).filter(|state| edges.iter().all(|edge| !edge.contains(state)));
    edges.iter().copied().map(Reduction::Merge).chain(alone.map(Reduction::Remove)).collect()
}

/// Whether the record leaves room for a reduction, as far as the curvature at the maximum shows.
fn is_in_doubt(problem: &Problem, reduction: Reduction, x: &DVector<f64>, covariance: &DMatrix<f64>) -> bool {
    let Some(residuals) = held_rates(problem, reduction, x).and_then(|held| residuals(problem, &held, x)) else {
        return false;
    };
    residuals.iter().any(|residual| {
        let gradient = DVector::from_column_slice(&residual[1..]);
        gradient.dot(&(covariance * &gradient)) > WELL_DETERMINED.powi(2)
    })
}

/// The rates that bring a reduction about. Merged states keep their shares of the occupancy at `x`, so that all other
/// fluxes stay as they are.
fn held_rates(problem: &Problem, reduction: Reduction, x: &DVector<f64>) -> Option<Vec<HeldRate>> {
    let links = &problem.scheme.topology.links;
    let duration: f64 = problem.conditions.iter().map(|condition| condition.extent.duration).sum();
    let fast = (FAST * problem.pairs().powi(2) / duration).min(0.1 * problem.fastest_rate);
    let mut held = Vec::new();
    for (at, link) in links.iter().enumerate() {
        let Some(condition) = condition_of(problem, at) else { continue };
        let value = match reduction {
            Reduction::Remove(state) if link.to == state => RARE / duration,
            Reduction::Merge(ends)
                if link.label.is_none() && [[link.from, link.to], [link.to, link.from]].contains(&ends) =>
            {
                let occupancy = stationary(problem.scheme.topology.states.len(), links, &problem.rates(condition, x)?)?;
                let [source, target] = [link.from, link.to].map(|state| occupancy[state][0]);
                fast * (target / (source + target)).max(LEAST_SHARE)
            }
            _ => continue,
        };
        held.push(HeldRate { condition, link: at, log_value: value.ln() });
    }
    (!held.is_empty()).then_some(held)
}

/// The first condition in which a link's rate is not 0.
fn condition_of(problem: &Problem, link: usize) -> Option<usize> {
    problem.conditions.iter().position(|condition| condition.rates[link] > 0.0)
}

/// ln(rate / held value) of each rate, as a dual number.
fn residuals(problem: &Problem, held: &[HeldRate], x: &DVector<f64>) -> Option<Vec<Vec<f64>>> {
    let mut residuals = Vec::new();
    for in_condition in held.chunk_by(|a, b| a.condition == b.condition) {
        let rates = problem.rates(in_condition[0].condition, x)?;
        for rate in in_condition {
            let mut residual = rates[rate.link].to_vec();
            dual_numbers::take_log(&mut residual);
            residual[0] -= rate.log_value;
            residuals.push(residual);
        }
    }
    Some(residuals)
}

/// The slope of ln L as the logarithms of some rates rise together.
fn slope_along(problem: &Problem, rates: &[HeldRate], point: &Evaluated) -> Option<f64> {
    let of_rate = |residual: &Vec<f64>| {
        let gradient = DVector::from_column_slice(&residual[1..]);
        gradient.dot(&point.loglik.score) / gradient.norm_squared()
    };
    Some(residuals(problem, rates, &point.x)?.iter().map(of_rate).sum())
}

/// What becomes of each state: the first of those that it is merged with, or nothing if it is removed.
fn images(states: usize, reductions: &[Reduction]) -> Vec<Option<usize>> {
    let mut images: Vec<Option<usize>> = (0..states).map(Some).collect();
    for reduction in reductions {
        let [old, new] = match *reduction {
            Reduction::Remove(state) => [images[state], None],
            Reduction::Merge([a, b]) => [images[a].max(images[b]), images[a].min(images[b])],
        };
        images.iter_mut().filter(|image| **image == old).for_each(|image| *image = new);
    }
    images
}

/// How many distinct transitions are left after some reductions. The test has a degree of freedom for each one lost.
fn transitions(problem: &Problem, reductions: &[Reduction]) -> usize {
    let topology = &problem.scheme.topology;
    let images = images(topology.states.len(), reductions);
    let left = topology.links.iter().filter_map(|link| Some((images[link.from]?, images[link.to]?, link.label)));
    left.filter(|(from, to, label)| from != to || label.is_some()).collect::<BTreeSet<_>>().len()
}

#[cfg(test)]
mod tests {
    use super::Reduction::{Merge, Remove};
    use super::*;

    #[test]
    fn merged_states_take_the_first_name_in_any_order() {
        for reductions in [[Merge([2, 4]), Remove(0), Merge([1, 4])], [Merge([1, 4]), Merge([2, 4]), Remove(0)]] {
            assert_eq!(images(5, &reductions), [None, Some(1), Some(1), Some(3), Some(1)]);
        }
    }
}
