//! The log-likelihood of one record, with its gradient and Fisher's information.
//!
//! ```text
//! ln L = Σ ln f(tᵢ, aᵢ | aᵢ₋₁) + memory,
//! ```
//!
//! where f is the density of a single pair, and the memory (see `memory`) is 0 if each label enters one state. As ln f
//! is interpolated between a grid's nodes, the sum is Σ weight · ln f(node), with weights that the record fixes once.
//! So its cost does not follow the record's length.
//!
//! The information of the pairs is that of competing risks, Σ ∫ R(t) h ∇ln h ∇ln hᵀ dt, with h = f / survival the
//! hazard of each second label and R(t) the number of waiting times still running (Andersen, Borgan, Gill and Keiding,
//! Statistical Models Based on Counting Processes). That form holds with the ends of runs too. With frames, each is
//! a multinomial trial between the labels and no event, and the information is the variance of that trial's score.

use std::collections::BTreeMap;
use std::sync::Arc;

use nalgebra::{DMatrix, DVector};

use super::interface::{Approximation, LogLikelihood};
use super::memory::OrderedRuns;
use crate::fit::data::record::Observed;
use crate::fit::kernels::Kernel;
use crate::fit::kernels::grid::{Demand, Grid, Stencils};
use crate::fit::kernels::pair_densities::PairDensities;
use crate::numeric::dual_numbers;
use crate::numeric::dual_numbers::Duals;

/// The pairs' part in the information of an ordered record. They cover rare events, which a sample may miss.
const SHARE_OF_PAIRS: f64 = 0.15;

/// A record, laid on a grid.
pub struct RecordLikelihood<'a> {
    /// The network behind this record's detector.
    pub kernel: Arc<dyn Kernel>,
    /// The record.
    pub observed: &'a Observed,
    grid: Grid,
    /// For each pair that occurs, the weight of each node.
    weights: BTreeMap<[usize; 2], Vec<f64>>,
    /// For each first label, the time that its waiting times spend near each node.
    exposures: Vec<Vec<f64>>,
    chain: Option<OrderedRuns>,
}

impl<'a> RecordLikelihood<'a> {
    /// On a grid of this fineness.
    pub fn new(kernel: Arc<dyn Kernel>, observed: &'a Observed, fineness: usize) -> Self {
        let grid = kernel.grid(&Demand { waits: observed.ranked(), fineness, tick: observed.tick() });
        let (stencils, mut weights) = (Stencils::new(&grid), BTreeMap::new());
        for (pair, samples) in &observed.waits {
            let mut of_pair = vec![0.0; grid.nodes()];
            for sample in samples {
                if let Some(stencil) = stencils.at(sample.wait) {
                    dual_numbers::add_scaled(&mut of_pair[stencil.first..], sample.weight, &stencil.weights);
                }
            }
            weights.insert(*pair, of_pair);
        }
        let exposures = (0..observed.labels).map(|first| exposure(&grid, observed, first)).collect();
        let chain = (!kernel.entries().are_single()).then(|| OrderedRuns::new(kernel.entries(), &grid, &observed.runs));
        Self { kernel, observed, grid, weights, exposures, chain }
    }

    /// The log-likelihood at these rates, or none where the record is impossible or the kernel fails.
    pub fn evaluate(&self, rates: &Duals, approximation: Approximation) -> Option<LogLikelihood> {
        let table = self.kernel.tabulate(rates, &self.grid)?;
        let densities = PairDensities::new(self.kernel.entries(), &table, self.grid.nodes());
        let mut total = vec![0.0; rates.width()];
        for (pair, weights) in &self.weights {
            for (node, &weight) in weights.iter().enumerate().filter(|(_, weight)| **weight != 0.0) {
                dual_numbers::add_scaled(&mut total, weight, densities.log(*pair, node));
            }
        }
        let mut information = self.information_of_pairs(&densities);
        if let (Some(chain), Approximation::Full(events)) = (&self.chain, approximation) {
            let blocks = chain.blocks(&table, &densities);
            dual_numbers::add_scaled(&mut total, 1.0, &chain.memory(0..self.observed.runs.len(), &blocks, &densities));
            if events > 0 {
                information *= SHARE_OF_PAIRS;
                information += chain.information(&blocks, &densities, events) * (1.0 - SHARE_OF_PAIRS);
            }
        }
        let finite = total.iter().chain(information.iter()).all(|number| number.is_finite());
        finite.then(|| LogLikelihood { value: total[0], score: DVector::from_column_slice(&total[1..]), information })
    }

    fn information_of_pairs(&self, densities: &PairDensities) -> DMatrix<f64> {
        let (end, free) = (self.exposures.len(), densities.start.width() - 1);
        let mut scores = Vec::new();
        for (first, exposures) in self.exposures.iter().enumerate() {
            for (node, exposure) in exposures.iter().enumerate().filter(|(_, exposure)| **exposure > 0.0) {
                let survival = densities.log([first, end], node);
                let first_score = scores.len();
                let mut roots = Vec::new();
                for second in 0..end {
                    let density = densities.log([first, second], node);
                    let log_hazard = density[0] - survival[0];
                    if log_hazard.is_finite() {
                        let root = (exposure * log_hazard.exp()).sqrt();
                        let known = scores.len();
                        scores.resize(known + free, 0.0);
                        dual_numbers::add_scaled(&mut scores[known..], root, &density[1..]);
                        dual_numbers::add_scaled(&mut scores[known..], -root, &survival[1..]);
                        roots.extend((self.grid.frame > 0.0).then_some(root));
                    }
                }
                centre_scores(&mut scores[first_score..], &roots, exposure / self.grid.frame);
            }
        }
        dual_numbers::outer_products(scores, free)
    }
}

/// The time that the waiting times after a label spend nearer to each node than to any other.
fn exposure(grid: &Grid, observed: &Observed, first: usize) -> Vec<f64> {
    let times: Vec<f64> = grid.times().collect();
    let mut starts = vec![times[0] - 0.5 * grid.frame];
    starts.extend(times.windows(2).map(|pair| 0.5 * (pair[0] + pair[1])));
    let (mut exposure, mut ending) = (vec![0.0; times.len()], vec![0.0; times.len()]);
    for sample in observed.waits.range([first, 0]..=[first, observed.labels]).flat_map(|(_, samples)| samples) {
        let until = sample.wait + 0.5 * grid.frame;
        if let Some(node) = starts.partition_point(|&start| start < until).checked_sub(1) {
            exposure[node] += sample.weight * (until - starts[node]);
            ending[node] += sample.weight;
        }
    }
    let mut passing = 0.0;
    for node in (1..times.len()).rev() {
        passing += ending[node];
        exposure[node - 1] += passing * (starts[node] - starts[node - 1]);
    }
    exposure
}

/// Turns the scores √nᵢ uᵢ of competing risks into those of some multinomial `trials`. The `roots` are the √nᵢ, and
/// nᵢ / trials are the odds of each label against no event, whose score is 0.
///
/// With N = trials + Σ nᵢ, the information is (trials / N) [Σ nᵢ uᵢ uᵢᵀ − (Σ nᵢ uᵢ)(Σ nᵢ uᵢ)ᵀ / N]. That is the sum of the
/// outer products of √(trials / N) √nᵢ (uᵢ − m), with m = Σ nᵢ uᵢ / (N + √(trials N)).
fn centre_scores(scores: &mut [f64], roots: &[f64], trials: f64) {
    let Some(free) = scores.len().checked_div(roots.len()).filter(|&free| free > 0) else { return };
    let total = trials + roots.iter().map(|root| root * root).sum::<f64>();
    let mut mean = vec![0.0; free];
    for (score, root) in scores.chunks(free).zip(roots) {
        dual_numbers::add_scaled(&mut mean, root / (total + (trials * total).sqrt()), score);
    }
    for (score, root) in scores.chunks_mut(free).zip(roots) {
        dual_numbers::add_scaled(score, -root, &mean);
        dual_numbers::scale(score, (trials / total).sqrt());
    }
}
