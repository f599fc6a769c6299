//! What follows from the distribution of each sample given those before it, p(yₜ | y₁ … yₜ₋₁).
//!
//! Under the true model, the gradients of its logarithm are uncorrelated, so their outer products sum to an estimate of
//! Fisher's information. And its distribution function at the sample is uniform and independent of the past
//! (Rosenblatt, Ann. Math. Stat. 23, 470), which gives residuals.

use nalgebra::DMatrix;

use super::STATE_LIMIT;
use super::forward_backward::{LogProduct, dot, for_size, normalise, row_times};
use super::frame_table::{FrameTable, SignalModel};
use super::grid::SignalGrid;
use crate::numeric::dual_numbers::{self, Duals};

/// The scores of this many samples are multiplied out at once.
const SCORES_AT_ONCE: usize = 512;

/// A sample beside its distribution given the past.
pub struct Prediction<'a> {
    /// Its place in its trace.
    pub time: usize,
    pub sample: f64,
    /// The probability of a lower sample.
    pub quantile: f64,
    /// The probability of a sample below each of the given thresholds.
    pub below: &'a [f64],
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
    pub fn predict(&self, traces: &[&[f64]], thresholds: &[f64], visit: &mut dyn FnMut(&Prediction)) -> Option<()> {
        let table = self.tabulate(self.fine_grid())?;
        for_size!(table.predictions(traces, thresholds, visit));
        Some(())
    }
}

impl FrameTable {
    /// The weighted sum of ln L of some stretches of samples as a dual number, and that of their information.
    pub fn information(&self, stretches: &[(&[u16], f64)]) -> (Vec<f64>, DMatrix<f64>) {
        let (states, width) = (self.states(), self.start.width());
        let mut total = vec![0.0; width];
        let mut information = DMatrix::zeros(width - 1, width - 1);
        let (mut next, mut predictive, mut scores) = (Duals::zeros(states, width), vec![0.0; width], Vec::new());
        for &(stretch, weight) in stretches {
            let (mut alpha, mut loglik, root) = (self.start.clone(), LogProduct::default(), weight.sqrt());
            for &node in stretch {
                next.clear();
                predictive.fill(0.0);
                for to in 0..states {
                    for from in 0..states {
                        dual_numbers::add_product(&mut next[to], 1.0, &alpha[from], self.entry(node.into(), from, to));
                    }
                    dual_numbers::add_scaled(&mut predictive, 1.0, &next[to]);
                }
                (0..states).for_each(|state| dual_numbers::divide(&mut next[state], &predictive));
                std::mem::swap(&mut alpha, &mut next);

                let inverse = 1.0 / predictive[0];
                loglik.multiply(predictive[0]);
                dual_numbers::add_scaled(&mut total[1..], weight * inverse, &predictive[1..]);
                scores.extend(predictive[1..].iter().map(|slope| root * inverse * slope));
                if scores.len() >= SCORES_AT_ONCE * width {
                    information += dual_numbers::outer_products(std::mem::take(&mut scores), width - 1);
                }
            }
            total[0] += weight * (loglik.value() - stretch.len() as f64 * self.grid.step.ln());
        }
        (total, information + dual_numbers::outer_products(scores, width - 1))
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
                let mut matrix = [[0.0; N]; N];
                for (weight, near) in weights.iter().zip(&matrices[node - 1..node + 3]) {
                    for (sum, term) in matrix.as_flattened_mut().iter_mut().zip(near.as_flattened()) {
                        *sum += weight * term;
                    }
                }
                alpha = row_times(&alpha, &matrix);
                loglik.multiply(normalise(&mut alpha));
            }
            samples += trace.len();
        }
        loglik.value() - samples as f64 * self.grid.step.ln()
    }

    fn predictions<const N: usize>(&self, traces: &[&[f64]], thresholds: &[f64], visit: &mut dyn FnMut(&Prediction)) {
        let (start, matrices) = self.values::<N>();
        // For each edge between cells and each state before the frame, the probability of a sample below that edge.
        let mut cumulative = vec![[0.0; N]];
        for (node, matrix) in matrices.iter().enumerate() {
            cumulative.push(std::array::from_fn(|from| cumulative[node][from] + matrix[from].iter().sum::<f64>()));
        }
        let below_value = |value: f64| -> (usize, [f64; N]) {
            let position = self.grid.position(value) + 0.5;
            let node = position as usize;
            let (lower, upper, share) = (&cumulative[node], &cumulative[node + 1], position - node as f64);
            (node, std::array::from_fn(|from| lower[from] + share * (upper[from] - lower[from])))
        };
        let below_thresholds: Vec<[f64; N]> = thresholds.iter().map(|&threshold| below_value(threshold).1).collect();
        let mut below = vec![0.0; thresholds.len()];
        for trace in traces {
            let mut alpha = start;
            for (time, &sample) in trace.iter().enumerate() {
                let (node, below_sample) = below_value(sample);
                below.iter_mut().zip(&below_thresholds).for_each(|(below, each)| *below = dot(&alpha, each));
                visit(&Prediction { time, sample, quantile: dot(&alpha, &below_sample), below: &below });
                alpha = row_times(&alpha, &matrices[node]);
                normalise(&mut alpha);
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
