//! One fit: a scheme, its conditions, and the rates as functions of the free coordinates.

use nalgebra::DVector;

use super::parameters::{Parameter, Role};
use super::scheme::{Scheme, missed_links};
use super::thermodynamics;
use crate::model::Compiled;
use crate::numeric::dual_numbers;
use crate::numeric::dual_numbers::Duals;

/// Up to this number of conditions, their own tests and intervals take no longer than the search.
const FEW_CONDITIONS: usize = 8;

/// How much data a condition has. It sets the range of rates that the data can resolve.
#[derive(Clone, Copy)]
pub struct Extent {
    /// The number of pairs of successive events, counted or estimated.
    pub pairs: f64,
    /// The observation time.
    pub duration: f64,
}

/// One of the conditions that are fitted together.
pub struct Condition {
    /// The compiled model's parameters: the free ones at their starts, and those that this condition sets.
    pub values: Vec<f64>,
    /// The model's rates at those.
    pub rates: Vec<f64>,
    /// How much data it has.
    pub extent: Extent,
}

/// What is to be fitted.
pub struct Problem<'a> {
    /// The model.
    pub scheme: &'a Scheme<'a>,
    /// Its rates, in the free parameters and then in those that conditions set.
    pub compiled: &'a Compiled<'a>,
    /// What may vary.
    pub parameters: Vec<Parameter>,
    /// The conditions.
    pub conditions: Vec<Condition>,
    /// The rates that were to be free, but are 0 in the model.
    pub idle: Vec<String>,
    /// The greatest rate at which the likelihood can be computed.
    pub fastest_rate: f64,
}

impl Problem<'_> {
    /// How many pairs all records have.
    pub fn pairs(&self) -> f64 {
        self.conditions.iter().map(|condition| condition.extent.pairs).sum()
    }

    /// Whether the tests and intervals of each condition must build on those of the others. Each evaluates all records,
    /// so the work would otherwise grow as the square of their number.
    pub fn has_many_conditions(&self) -> bool {
        self.conditions.len() > FEW_CONDITIONS
    }

    /// A coordinate for each parameter, kept within its bounds.
    pub fn place(&self, mut coordinate: impl FnMut(usize, &Parameter) -> f64) -> DVector<f64> {
        let all = self.parameters.iter().enumerate();
        DVector::from_iterator(all.len(), all.map(|(at, parameter)| parameter.clamp(coordinate(at, parameter))))
    }

    /// The values of the compiled model's parameters. With them, for each free one: its coordinate, its place among
    /// them, and its derivative by that coordinate.
    fn varied(&self, condition: usize, x: &DVector<f64>) -> (Vec<f64>, Vec<(usize, usize, f64)>) {
        let mut values = self.conditions[condition].values.clone();
        let mut named = Vec::new();
        for (at, parameter) in self.parameters.iter().enumerate() {
            if let Role::Named(place) = parameter.role {
                values[place] = parameter.scale.value(x[at]);
                named.push((at, place, parameter.scale.slope(x[at])));
            }
        }
        (values, named)
    }

    /// Some of the model's parameters in one condition, with their derivatives by the coordinates.
    pub fn named_values(&self, condition: usize, x: &DVector<f64>, names: &[String]) -> Option<Duals> {
        let (values, named) = self.varied(condition, x);
        let mut duals = Duals::zeros(names.len(), 1 + x.len());
        for (number, [value, _]) in self.compiled.parameters(&values, None, names).ok()?.into_iter().enumerate() {
            duals[number][0] = value;
        }
        for (at, place, by_coordinate) in named {
            let along = self.compiled.parameters(&values, Some(place), names).ok()?;
            along
                .into_iter()
                .enumerate()
                .for_each(|(number, [_, slope])| duals[number][1 + at] = slope * by_coordinate);
        }
        Some(duals)
    }

    /// The network's rates in one condition, with their derivatives by the coordinates.
    pub fn rates(&self, condition: usize, x: &DVector<f64>) -> Option<Duals> {
        let (values, named) = self.varied(condition, x);
        let condition = &self.conditions[condition];
        let mut rates = Duals::zeros(condition.rates.len(), 1 + x.len());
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
    pub fn kernel_rates(&self, condition: usize, x: &DVector<f64>) -> Option<Duals> {
        let rates = self.rates(condition, x)?;
        let (links, given) = (&self.scheme.topology.links, &self.scheme.efficiencies);
        if given.is_empty() {
            return Some(rates);
        }
        let mut efficiencies = Duals::zeros(given.len(), rates.width());
        given.iter().enumerate().for_each(|(label, efficiency)| efficiencies[label][0] = *efficiency);
        for (at, parameter) in self.parameters.iter().enumerate() {
            if let Role::Keep(label) = parameter.role {
                (efficiencies[label][0], efficiencies[label][1 + at]) = (x[at].exp(), x[at].exp());
            }
        }
        let mut split = Duals::zeros(links.len() + missed_links(links).count(), rates.width());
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

    /// The stationary rate of visible events in one condition, as a dual number.
    pub fn event_rate(&self, condition: usize, x: &DVector<f64>) -> Option<Vec<f64>> {
        let topology = &self.scheme.topology;
        let rates = self.rates(condition, x)?;
        let occupation = thermodynamics::stationary(topology.states.len(), &topology.links, &rates)?;
        let mut sum = vec![0.0; rates.width()];
        for (at, link) in topology.links.iter().enumerate().filter(|(_, link)| link.label.is_some()) {
            dual_numbers::add_product(&mut sum, 1.0, &occupation[link.from], &rates[at]);
        }
        Some(sum)
    }

    /// The entropy production in one condition, as a dual number, for a network without one-way transitions.
    pub fn sigma(&self, condition: usize, x: &DVector<f64>) -> Option<Vec<f64>> {
        let (rates, topology) = (self.rates(condition, x)?, &self.scheme.topology);
        let occupation = thermodynamics::stationary(topology.states.len(), &topology.links, &rates)?;
        Some(thermodynamics::sigma(&self.scheme.pairings, &rates, &occupation))
    }

    /// The affinities of a basis of the cycles in one condition, as dual numbers. A one-way transition leaves none.
    pub fn affinities(&self, condition: usize, x: &DVector<f64>) -> Option<Vec<Vec<f64>>> {
        let (rates, Scheme { topology, pairings, .. }) = (self.rates(condition, x)?, self.scheme);
        (!thermodynamics::is_one_way(pairings, &rates))
            .then(|| thermodynamics::affinities(topology.states.len(), pairings, &rates))
    }
}
