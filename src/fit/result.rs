//! The progress and the result of a fit.

use super::finding::Finding;

/// A report of progress.
pub enum Stage {
    /// The profiles begin, which have this number of limits. A 0 announces work of unknown length, such as a search.
    Begins(usize),
    /// One of them is done.
    Advances,
}

/// A fitted quantity.
#[derive(Clone, Copy)]
pub struct Figure {
    /// The maximum-likelihood estimate.
    pub value: f64,
    /// The standard error, unless the quantity is undetermined or at an edge of its range.
    pub se: Option<f64>,
    /// The confidence limits, unless nothing was free.
    pub limits: Option<[f64; 2]>,
    /// Whether the record sets the lower and the upper one. Any other is only the end of the quantity's range.
    pub is_limited: [bool; 2],
}

impl Figure {
    /// A value that is not fitted.
    pub fn fixed(value: f64) -> Self {
        Self { value, se: None, limits: None, is_limited: [true; 2] }
    }
}

/// The part of a fit that belongs to one condition.
pub struct Outcome {
    /// Small if the model does not describe this record. A very short one has none.
    pub p_fit: Option<f64>,
    /// Small if it fits clearly worse under detailed balance. There is none if the free parameters cannot give that.
    pub p_equilibrium: Option<f64>,
    /// The time over which each sample averages, in a fit to samples.
    pub exposure: Option<f64>,
    /// The network's entropy production.
    pub sigma: Figure,
    /// Each free parameter. A free factor is given as its transition's rate in this condition.
    pub parameters: Vec<(String, Figure)>,
    /// What a reader must know about this condition.
    pub findings: Vec<Finding>,
}

/// A joint fit. The names are those of `docs/fitting.md`.
pub struct Fit {
    pub pairs: u64,
    /// The number of raw samples, in a fit to those. `pairs` is then only an estimate.
    pub samples: Option<u64>,
    pub loglik: f64,
    pub free: usize,
    pub rank: usize,
    pub converged: bool,
    /// Small if the runs differ from each other. A single run has none.
    pub p_runs: Option<f64>,
    /// One for each record, in order.
    pub outcomes: Vec<Outcome>,
    /// The fitted values of the model's parameters.
    pub values: Vec<(String, f64)>,
    /// The fitted factor on each transition's rate.
    pub factors: Vec<f64>,
    /// The efficiency of each label, given or fitted, or nothing if all events are seen.
    pub efficiencies: Vec<f64>,
    /// What a reader must know about the whole fit.
    pub findings: Vec<Finding>,
}

impl Fit {
    /// Schwarz's criterion, rank · ln(pairs or samples) − 2 ln L. Of several schemes for one record, the lowest is preferred.
    pub fn bic(&self) -> f64 {
        self.rank as f64 * (self.samples.unwrap_or(self.pairs) as f64).ln() - 2.0 * self.loglik
    }
}
