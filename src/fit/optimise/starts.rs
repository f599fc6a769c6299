//! Where the maximisations begin: at the model's values, at what the record suggests, and at random around both.

use nalgebra::DVector;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::fit::likelihood::Likelihood;
use crate::fit::problem::joint::Problem;
use crate::fit::problem::parameters::Role;

/// Random starts lie within this factor of their centre, in turn: near, as far as a guess is often off, and between.
const SPREADS: [f64; 3] = [10.0, 30.0, 3.0];

/// An endless, repeatable list of starts.
pub struct Starts<'a> {
    problem: &'a Problem<'a>,
    seed: u64,
    /// The model's values, with free rates brought to the record's pace.
    paced: DVector<f64>,
    /// The coordinates that the record gives directly.
    read_off: Vec<Option<f64>>,
    given: Vec<DVector<f64>>,
}

impl<'a> Starts<'a> {
    /// The list for this seed.
    pub fn new(problem: &'a Problem<'a>, likelihood: &dyn Likelihood, seed: u64) -> Self {
        let shift = pace(problem).filter(|shift| shift.is_finite()).unwrap_or(0.0);
        let paced =
            problem.place(|_, each| each.start + if matches!(each.role, Role::Factor(_)) { shift } else { 0.0 });
        let read_off = (0..paced.len()).map(|at| likelihood.direct_estimate(at)).collect();
        Self { problem, seed, paced, read_off, given: Vec::new() }
    }

    /// The same list after some starts of the caller's own.
    #[allow(dead_code)]
    pub fn after(self, given: Vec<DVector<f64>>) -> Self {
        Self { given, ..self }
    }

    /// How many starts the caller gave.
    pub fn given(&self) -> usize {
        self.given.len()
    }

    /// The start with this number. The first after the given ones is the model's own.
    pub fn get(&self, number: usize) -> DVector<f64> {
        let Some(number) = number.checked_sub(self.given.len()) else {
            return self.problem.place(|at, _| self.given[number][at]);
        };
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        random.set_stream(number as u64);
        let spread = if number == 1 { 0.0 } else { SPREADS[number % SPREADS.len()].ln() };
        self.problem.place(|at, parameter| {
            let centre = match parameter.role {
                // Every other start forgets the model's rates, which may mislead.
                Role::Factor(_) if number.is_multiple_of(2) => parameter.typical + 0.5,
                _ => self.paced[at],
            };
            let reach = spread * parameter.stride;
            let [low, high] = [centre - reach, centre + reach].map(|end| parameter.clamp(end));
            let drawn = low + (high - low) * random.random::<f64>();
            if number == 0 { parameter.start } else { self.read_off[at].unwrap_or(drawn) }
        })
    }
}

/// The logarithm of how many times more often events occur in the first record than in the model.
fn pace(problem: &Problem) -> Option<f64> {
    let extent = problem.conditions[0].extent;
    let event_rate = problem.event_rate(0, &problem.place(|_, parameter| parameter.start))?[0];
    Some((extent.pairs / extent.duration / event_rate).ln())
}
