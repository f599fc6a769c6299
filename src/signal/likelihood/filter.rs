//! What follows from the distribution of each sample given those before it, p(yₜ | y₁ … yₜ₋₁).
//!
//! Under the true model, the gradients of its logarithm are uncorrelated, so their outer products sum to an estimate of
//! Fisher's information. And its distribution function at the sample is uniform and independent of the past
//! (Rosenblatt, Ann. Math. Stat. 23, 470), which gives residuals.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::STATE_LIMIT;
use super::forward_backward::{LogProduct, for_size};
use super::frame_table::{FrameTable, SignalModel};
use super::grid::SignalGrid;
use super::vectors::{Matrix, add_multiple, dot, normalise, row_times};

/// The scores of this many samples are multiplied out at once.
const SCORES_AT_ONCE: usize = 512;
/// The derivatives by this number of parameters are carried at once, in registers.
const LANES: usize = 4;

type Lanes = [f64; LANES];

/// One step of the filter: after = before · matrix · scale, where the scale is 1 / p.
struct FilterStep<'a, const N: usize> {
    before: &'a [f64; N],
    matrix: &'a Matrix<N>,
    scale: f64,
    after: &'a [f64; N],
}

impl<const N: usize> FilterStep<'_, N> {
    /// The derivatives of ln p, from those of α and of the matrix's columns. It moves those of α on.
    #[inline]
    fn score(&self, alpha_slopes: &mut [Lanes; N], column_slopes: &[[Lanes; N]; N]) -> Lanes {
        let mut next = [[0.0; LANES]; N];
        let mut score = [0.0; LANES];
        for to in 0..N {
            let mut sum = [0.0; LANES];
            for from in 0..N {
                for lane in 0..LANES {
                    sum[lane] += alpha_slopes[from][lane] * self.matrix[from][to]
                        + self.before[from] * column_slopes[to][from][lane];
                }
            }
            for lane in 0..LANES {
                next[to][lane] = self.scale * sum[lane];
                score[lane] += next[to][lane];
            }
        }
        for to in 0..N {
            for lane in 0..LANES {
                alpha_slopes[to][lane] = next[to][lane] - self.after[to] * score[lane];
            }
        }
        score
    }
}

/// A sample beside its distribution given the past.
pub struct Prediction<'a> {
    /// Its place in its trace.
    pub time: usize,
    /// The probability of a lower sample.
    pub quantile: f64,
    /// The probability of each state at the start of its frame, given the past, and at its end, given the sample too.
    pub before: &'a [f64],
    pub after: &'a [f64],
}

impl SignalModel {
    /// A grid for this model alone, with half the usual step. Cubic interpolation on it is good to 1e-6.
    fn fine_grid(&self) -> SignalGrid {
        let [low, high] = self.support();
        SignalGrid::new([low - self.least_noise(), high + self.least_noise()], 0.5 * self.least_noise())
    }

    /// ln L of samples that are not rounded.
    pub fn precise_log_likelihood(&self, traces: &[&[f64]]) -> Option<f64> {
        let table = self.tabulate_density(self.fine_grid())?;
        Some(for_size!(table.interpolated_log_likelihood(traces))).filter(|loglik| loglik.is_finite())
    }

    /// Visits each sample of each trace in order.
    pub fn predict(&self, traces: &[&[f64]], mut visit: impl FnMut(&Prediction)) -> Option<()> {
        let table = self.tabulate(self.fine_grid())?;
        for_size!(table.predictions(traces, &mut visit));
        Some(())
    }
}

impl FrameTable {
    /// The gradient of ln L of some stretches of samples, and their information.
    pub fn information(&self, stretches: &[&[u16]]) -> (Vec<f64>, DMatrix<f64>) {
        for_size!(self.sized_information(stretches))
    }

    /// Each predictive probability is p = α G 1. Its derivatives need those of α, which are carried along with it.
    fn sized_information<const N: usize>(&self, stretches: &[&[u16]]) -> (Vec<f64>, DMatrix<f64>) {
        let (start, matrices) = self.values::<N>();
        let parameters = self.start.width() - 1;
        let blocks = parameters.div_ceil(LANES);
        let mut start_slopes = vec![[[0.0; LANES]; N]; blocks];
        let mut slopes = vec![[[[0.0; LANES]; N]; N]; self.grid.nodes * blocks];
        for from in 0..self.states() {
            for (at, &slope) in self.start[from][1..].iter().enumerate() {
                start_slopes[at / LANES][from][at % LANES] = slope;
            }
            for node in 0..self.grid.nodes {
                for to in 0..self.states() {
                    for (at, &slope) in self.entry(node, from, to)[1..].iter().enumerate() {
                        slopes[node * blocks + at / LANES][to][from][at % LANES] = slope;
                    }
                }
            }
        }

        let nothing = || (DVector::<f64>::zeros(blocks * LANES), DMatrix::<f64>::zeros(blocks * LANES, blocks * LANES));
        let of_stretch = |stretch: &&[u16]| {
            let (mut gradient, mut information) = nothing();
            let mut alpha = start;
            let mut alpha_slopes = start_slopes.clone();
            for nodes in stretch.chunks(SCORES_AT_ONCE) {
                let mut scores: Vec<Lanes> = Vec::with_capacity(nodes.len() * blocks);
                for &node in nodes {
                    let matrix = &matrices[usize::from(node)];
                    let mut next = row_times(&alpha, matrix);
                    let step = FilterStep { scale: 1.0 / normalise(&mut next), before: &alpha, matrix, after: &next };
                    for block in 0..blocks {
                        scores.push(step.score(&mut alpha_slopes[block], &slopes[usize::from(node) * blocks + block]));
                    }
                    alpha = next;
                }
                let scores = DMatrix::from_vec(blocks * LANES, nodes.len(), scores.into_flattened());
                gradient += scores.column_sum();
                information += &scores * scores.transpose();
            }
            (gradient, information)
        };
        // They are added in their order, so the sum does not depend on the threads.
        let parts: Vec<_> = stretches.par_iter().map(of_stretch).collect();
        let (gradient, information) = parts.into_iter().fold(nothing(), |sum, part| (sum.0 + part.0, sum.1 + part.1));
        (gradient.as_slice()[..parameters].to_vec(), information.view((0, 0), (parameters, parameters)).into())
    }

    fn interpolated_log_likelihood<const N: usize>(&self, traces: &[&[f64]]) -> f64 {
        let (start, matrices) = self.values::<N>();
        let (mut loglik, mut samples) = (LogProduct::default(), 0);
        for trace in traces {
            let mut alpha = start;
            for &sample in *trace {
                let position = self.grid.position(sample).clamp(1.0, (self.grid.nodes - 3) as f64);
                let node = position as usize;
                let weights = cubic_weights(position - node as f64);
                let near = &matrices[node - 1..node + 3];
                let mut matrix = [[0.0; N]; N];
                for at in 0..4 {
                    for from in 0..N {
                        add_multiple(&mut matrix[from], weights[at], &near[at][from]);
                    }
                }
                alpha = row_times(&alpha, &matrix);
                loglik.multiply(normalise(&mut alpha));
            }
            samples += trace.len();
        }
        loglik.value() - samples as f64 * self.grid.step.ln()
    }

    fn predictions<const N: usize>(&self, traces: &[&[f64]], visit: &mut dyn FnMut(&Prediction)) {
        let (start, matrices) = self.values::<N>();
        // For each edge between cells and each state before the frame, the probability of a sample below that edge.
        let mut cumulative = vec![[0.0; N]];
        for (node, matrix) in matrices.iter().enumerate() {
            cumulative.push(std::array::from_fn(|from| cumulative[node][from] + matrix[from].iter().sum::<f64>()));
        }
        for trace in traces {
            let mut before = start;
            for (time, &sample) in trace.iter().enumerate() {
                let position = self.grid.position(sample) + 0.5;
                let node = position as usize;
                let lower = dot(&before, &cumulative[node]);
                let upper = dot(&before, &cumulative[node + 1]);
                let mut after = row_times(&before, &matrices[node]);
                normalise(&mut after);
                let quantile = lower + (position - node as f64) * (upper - lower);
                visit(&Prediction { time, quantile, before: &before, after: &after });
                before = after;
            }
        }
    }
}

/// Lagrange's weights of the nodes −1, 0, 1 and 2 at a place between 0 and 1.
#[inline]
fn cubic_weights(t: f64) -> [f64; 4] {
    let (outer, inner) = (t * (t - 1.0) * (1.0 / 6.0), 0.5 * (t + 1.0) * (t - 2.0));
    [-outer * (t - 2.0), inner * (t - 1.0), -inner * t, outer * (t + 1.0)]
}
