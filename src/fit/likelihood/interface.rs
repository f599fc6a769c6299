//! What any kind of data must provide to be fitted.

use anyhow::Result;
use nalgebra::{DMatrix, DVector};

use crate::fit::finding::Symptom;

/// The log-likelihood of the data of all conditions, as a function of a problem's coordinates x.
///
/// It may be discretised, as long as the score is the exact gradient of the value.
pub trait Likelihood: Sync {
    /// ln L with its derivatives, unless the data are impossible at x or the computation fails.
    fn evaluate(&self, x: &DVector<f64>, approximation: Approximation) -> Option<LogLikelihood>;

    /// ln L to all printed digits, or the reason why there is none.
    fn exact(&self, x: &DVector<f64>) -> Result<f64>;

    /// Makes the discretisation finer, and tells whether it could.
    fn refine(&mut self) -> bool {
        false
    }

    /// Whether `evaluate` is exact for data that have been rounded, so that it need not agree with `exact`.
    fn is_of_rounded_data(&self) -> bool {
        false
    }

    /// The likelihood of each independent run, or of batches of them. Their scatter shows whether molecules differ.
    ///
    /// It may be empty where there is only one run.
    fn by_run(&self, x: &DVector<f64>) -> Vec<LogLikelihood>;

    /// The p-value of the goodness of fit in one condition, which has used up `fitted` degrees of freedom.
    fn p_fit(&self, condition: usize, x: &DVector<f64>, fitted: f64) -> Option<f64>;

    /// The part of that test which other rates or more states could pass, as no scheme mends the noise of samples.
    fn p_scheme(&self, condition: usize, x: &DVector<f64>, fitted: f64) -> Option<f64> {
        self.p_fit(condition, x, fitted)
    }

    /// What a small `p_fit` points to, if the data can tell.
    fn symptom(&self, _condition: usize, _x: &DVector<f64>) -> Option<Symptom> {
        None
    }

    /// Whether [`Approximation::Pairwise`] gives the full likelihood.
    fn is_pairwise_exact(&self) -> bool {
        true
    }

    /// Whether it is instead the full likelihood of an excerpt, and so lacks no feature of the record.
    fn is_pairwise_an_excerpt(&self) -> bool {
        false
    }

    /// A parameter's coordinate, if it can be read off the data without a fit. All starts but the first take it.
    fn direct_estimate(&self, _parameter: usize) -> Option<f64> {
        None
    }
}

/// How much of the likelihood to compute. Data that have no cheaper form may ignore it.
#[derive(Clone, Copy, PartialEq)]
pub enum Approximation {
    /// The composite likelihood of successive pairs, as if they were independent, or that of an excerpt of samples.
    /// It has nearly the same maxima.
    Pairwise,
    /// The full likelihood. The number is how many observations to estimate the information from, and 0 asks for
    /// the cheapest estimate.
    Full(usize),
}

/// A log-likelihood with its derivatives by the coordinates.
#[derive(Clone)]
pub struct LogLikelihood {
    /// ln L.
    pub value: f64,
    /// Its gradient.
    pub score: DVector<f64>,
    /// Fisher's information, which stands in for minus the Hessian. It is positive semidefinite, and singular along
    /// the directions that are not identifiable, as a sum of outer products of scores is.
    pub information: DMatrix<f64>,
}

impl LogLikelihood {
    /// That of no data, for this number of coordinates.
    pub fn zero(coordinates: usize) -> Self {
        Self { value: 0.0, score: DVector::zeros(coordinates), information: DMatrix::zeros(coordinates, coordinates) }
    }

    /// Adds that of independent data.
    pub fn add(&mut self, other: &Self) {
        self.value += other.value;
        self.score += &other.score;
        self.information += &other.information;
    }
}
