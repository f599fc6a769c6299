//! The function that is maximised: a likelihood over a problem's coordinates.

use nalgebra::DVector;

use crate::fit::likelihood::{Approximation, Likelihood, LogLikelihood};
use crate::fit::problem::joint::Problem;

/// Where the order of events matters, the information for each step comes from this many, and is then good to some percent.
const SAMPLED_EVENTS: usize = 2_000;
/// With this much information, the logarithm of a rate has a standard error of a third, and ln L is nearly quadratic.
const DETERMINED: f64 = 10.0;

/// A place in the space of coordinates, and the log-likelihood there.
#[derive(Clone)]
pub struct Evaluated {
    /// The coordinates.
    pub x: DVector<f64>,
    /// The log-likelihood of all conditions.
    pub loglik: LogLikelihood,
}

impl Evaluated {
    /// How many combinations of the coordinates the data determine closely here.
    ///
    /// Each of those takes a degree of freedom from the test of goodness of fit. A rate that may as well be 0 or
    /// infinite takes less, and to count it would make that test reject too often (Chernoff and Lehmann, Ann. Math.
    /// Statist. 25, 579).
    pub fn determined(&self) -> usize {
        let eigenvalues = self.loglik.information.symmetric_eigenvalues();
        eigenvalues.iter().filter(|&&information| information > DETERMINED).count()
    }
}

/// The log-likelihood as a function of the coordinates.
#[derive(Clone, Copy)]
pub struct Objective<'a> {
    /// The coordinates, their bounds, and the rates that they give.
    pub problem: &'a Problem<'a>,
    /// The data.
    pub likelihood: &'a dyn Likelihood,
    /// How much of the likelihood is computed.
    pub approximation: Approximation,
}

impl<'a> Objective<'a> {
    /// The full likelihood.
    pub fn new(problem: &'a Problem<'a>, likelihood: &'a dyn Likelihood) -> Self {
        Self { problem, likelihood, approximation: Approximation::Full(SAMPLED_EVENTS) }
    }

    /// The same likelihood in another approximation.
    pub fn with_approximation(self, approximation: Approximation) -> Self {
        Self { approximation, ..self }
    }

    /// The point at these coordinates, unless the data are impossible there or the computation fails.
    pub fn at(&self, x: DVector<f64>) -> Option<Evaluated> {
        Some(Evaluated { loglik: self.likelihood.evaluate(&x, self.approximation)?, x })
    }
}
