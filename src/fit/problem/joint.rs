//! One fit: a scheme, the records of its conditions, and the rates as functions of the free coordinates.

use nalgebra::{DMatrix, DVector};

use super::parameters::{Parameter, Role};
use super::scheme::{Scheme, missed_links};
use super::thermodynamics;
use crate::fit::data::record::Observed;
use crate::fit::likelihood::events::{Depth, Likelihood, Shape};
use crate::fit::likelihood::high_precision::Precise;
use crate::model::Compiled;
use crate::numeric::dual_numbers;
use crate::numeric::dual_numbers::Jets;

/// One of the records that are fitted together.
pub struct Condition<'a> {
    /// The compiled model's parameters: the free ones at their starts, and those that this condition sets.
    pub values: Vec<f64>,
    /// The model's rates at those.
    pub rates: Vec<f64>,
    /// Its waits.
    pub observed: &'a Observed,
}

/// What is to be fitted to what.
pub struct Problem<'a> {
    /// The model.
    pub scheme: &'a Scheme<'a>,
    /// Its rates, in the free parameters and then in those that conditions set.
    pub compiled: &'a Compiled<'a>,
    /// What may vary.
    pub parameters: Vec<Parameter>,
    /// The records.
    pub conditions: Vec<Condition<'a>>,
    /// The rates that were to be free, but are 0 in the model.
    pub idle: Vec<String>,
}

impl Problem<'_> {
    /// How many pairs all records have.
    pub fn pairs(&self) -> f64 {
        self.conditions.iter().map(|condition| condition.observed.pairs()).sum()
    }

    /// A coordinate for each parameter, kept within its bounds.
    pub fn place(&self, mut coordinate: impl FnMut(usize, &Parameter) -> f64) -> DVector<f64> {
        let all = self.parameters.iter().enumerate();
        DVector::from_iterator(all.len(), all.map(|(at, parameter)| parameter.clamp(coordinate(at, parameter))))
    }

    /// The network's rates in one condition, with their derivatives by the coordinates.
    pub fn rates(&self, condition: usize, x: &DVector<f64>) -> Option<Jets> {
        let condition = &self.conditions[condition];
        let mut rates = Jets::zeros(condition.rates.len(), 1 + x.len());
        let (mut values, mut named) = (condition.values.clone(), Vec::new());
        for (at, parameter) in self.parameters.iter().enumerate() {
            if let Role::Named(place) = parameter.role {
                values[place] = parameter.scale.value(x[at]);
                named.push((at, place, parameter.scale.slope(x[at])));
            }
        }
        if named.is_empty() {
            condition.rates.iter().enumerate().for_each(|(link, rate)| rates[link][0] = *rate);
        } else {
            let compiled = self.compiled;
            let jacobian = compiled.jacobian(&values).ok()?;
            for (link, rate) in compiled.rates(&values).ok()?.into_iter().enumerate() {
                rates[link][0] = rate;
                named.iter().for_each(|&(at, place, slope)| rates[link][1 + at] = jacobian[(link, place)] * slope);
            }
        }
        for (at, parameter) in self.parameters.iter().enumerate() {
            if let Role::Factor(link) = parameter.role {
                dual_numbers::scale(&mut rates[link], x[at].exp());
                rates[link][1 + at] = rates[link][0];
            }
        }
        Some(rates)
    }

    /// The rates of the kernel's transitions.
    fn kernel_rates(&self, condition: usize, x: &DVector<f64>) -> Option<Jets> {
        let rates = self.rates(condition, x)?;
        let (links, given) = (&self.scheme.topology.links, &self.scheme.efficiencies);
        if given.is_empty() {
            return Some(rates);
        }
        let mut efficiencies = Jets::zeros(given.len(), rates.width());
        given.iter().enumerate().for_each(|(label, efficiency)| efficiencies[label][0] = *efficiency);
        for (at, parameter) in self.parameters.iter().enumerate() {
            if let Role::Keep(label) = parameter.role {
                (efficiencies[label][0], efficiencies[label][1 + at]) = (x[at].exp(), x[at].exp());
            }
        }
        let mut split = Jets::zeros(links.len() + missed_links(links).count(), rates.width());
        let mut twin = links.len();
        for (at, link) in links.iter().enumerate() {
            let Some(label) = link.label else {
                split[at].copy_from_slice(&rates[at]);
                continue;
            };
            dual_numbers::add_product(&mut split[at], 1.0, &efficiencies[label], &rates[at]);
            split[twin].copy_from_slice(&rates[at]);
            dual_numbers::add_product(&mut split[twin], -1.0, &efficiencies[label], &rates[at]);
            twin += 1;
        }
        Some(split)
    }

    /// The kernel of one condition, tabulated finely.
    pub fn precise(&self, condition: usize, x: &DVector<f64>) -> Option<Precise<'_>> {
        let rates = self.kernel_rates(condition, x)?;
        let mut values = Jets::zeros(rates.count(), 1);
        (0..rates.count()).for_each(|link| values[link][0] = rates[link][0]);
        Precise::new(&*self.scheme.kernel, &values, self.conditions[condition].observed)
    }

    /// The entropy production in one condition, as a jet, for a network without one-way transitions.
    pub fn sigma(&self, condition: usize, x: &DVector<f64>) -> Option<Vec<f64>> {
        let (rates, topology) = (self.rates(condition, x)?, &self.scheme.topology);
        let occupation = thermodynamics::stationary(topology.states.len(), &topology.links, &rates)?;
        Some(thermodynamics::sigma(&self.scheme.pairings, &rates, &occupation))
    }

    /// The affinities of a basis of the cycles in one condition, as jets. A one-way transition leaves none.
    pub fn affinities(&self, condition: usize, x: &DVector<f64>) -> Option<Vec<Vec<f64>>> {
        let (rates, Scheme { topology, pairings, .. }) = (self.rates(condition, x)?, self.scheme);
        (!thermodynamics::is_one_way(pairings, &rates))
            .then(|| thermodynamics::affinities(topology.states.len(), pairings, &rates))
    }
}

/// A place in the space of coordinates, and the log-likelihood there.
#[derive(Clone)]
pub struct Point {
    /// The coordinates.
    pub x: DVector<f64>,
    /// The log-likelihood of all conditions.
    pub shape: Shape,
}

/// The records of a problem on grids of one fineness.
pub struct Tables<'a> {
    problem: &'a Problem<'a>,
    likelihoods: Vec<Likelihood<'a>>,
}

impl<'a> Tables<'a> {
    /// Lays each record on its grid.
    pub fn new(problem: &'a Problem<'a>, fineness: usize) -> Self {
        let of_condition = |each: &Condition| Likelihood::new(&*problem.scheme.kernel, each.observed, fineness);
        Self { problem, likelihoods: problem.conditions.iter().map(of_condition).collect() }
    }

    /// The log-likelihood to this depth.
    pub fn surface(&self, depth: Depth) -> Surface<'_> {
        Surface { problem: self.problem, likelihoods: &self.likelihoods, depth }
    }
}

/// The log-likelihood as a function of the coordinates.
#[derive(Clone, Copy)]
pub struct Surface<'a> {
    /// What is fitted.
    pub problem: &'a Problem<'a>,
    likelihoods: &'a [Likelihood<'a>],
    /// How much of the likelihood is computed.
    pub depth: Depth,
}

impl Surface<'_> {
    /// The same to another depth.
    pub fn to_depth(self, depth: Depth) -> Self {
        Self { depth, ..self }
    }

    /// The point at these coordinates, unless the record is impossible there or cannot be computed.
    pub fn at(&self, x: DVector<f64>) -> Option<Point> {
        let mut sum =
            Shape { value: 0.0, gradient: DVector::zeros(x.len()), information: DMatrix::zeros(x.len(), x.len()) };
        for (condition, likelihood) in self.likelihoods.iter().enumerate() {
            let shape = likelihood.shape(&self.problem.kernel_rates(condition, &x)?, self.depth)?;
            sum.value += shape.value;
            sum.gradient += shape.gradient;
            sum.information += shape.information;
        }
        Some(Point { x, shape: sum })
    }
}
