//! The forward–backward algorithm (Rabiner, Proc. IEEE 77, 257) on samples that are rounded to a table's grid.
//!
//! With αₜ = π G(y₁) ⋯ G(yₜ) and βₜ = G(yₜ₊₁) ⋯ G(yₙ) 1, the derivative of ln L by G(yₜ)ᵢⱼ is αₜ₋₁,ᵢ βₜ,ⱼ / L. Summed
//! for each node, that gives the gradient by any number of parameters in one pass.

use rayon::prelude::*;

use super::STATE_LIMIT;
use super::chunks::{CHUNK, Chunk, chunks};
use super::frame_table::FrameTable;
use super::vectors::{Matrix, RESCALE_EVERY, add_multiple, dot, normalise, row_times, scaled, times_column};
use crate::numeric::dual_numbers;

/// Calls a method that is compiled for a fixed number of states, so that its vectors stay in registers.
macro_rules! for_size {
    ($table:ident.$method:ident($($argument:expr),*)) => {
        match $table.states() {
            ..=2 => $table.$method::<2>($($argument),*),
            3 => $table.$method::<3>($($argument),*),
            4 => $table.$method::<4>($($argument),*),
            5 => $table.$method::<5>($($argument),*),
            6..=7 => $table.$method::<7>($($argument),*),
            8..=12 => $table.$method::<12>($($argument),*),
            _ => $table.$method::<STATE_LIMIT>($($argument),*),
        }
    };
}
pub(super) use for_size;

/// The most probable state at each sample of a trace.
pub struct Decoded {
    pub states: Vec<u8>,
    /// The expected number of them that are wrong.
    pub errors: f64,
}

impl FrameTable {
    /// ln L of some traces as a dual number. It is that of a density, so it hardly depends on the grid.
    pub fn log_likelihood(&self, traces: &[&[u16]]) -> Vec<f64> {
        for_size!(self.sized_log_likelihood(traces))
    }

    /// Decodes each trace. `shown(signal, from, to)` is the state that a frame with this change counts as.
    pub fn decode(&self, traces: &[&[u16]], shown: &dyn Fn(f64, usize, usize) -> usize) -> Vec<Decoded> {
        for_size!(self.sized_decode(traces, shown))
    }

    /// The start and the matrices without their derivatives, filled up with states that are never entered.
    pub(super) fn values<const N: usize>(&self) -> ([f64; N], Vec<Matrix<N>>) {
        let mut start = [0.0; N];
        let mut matrices = vec![[[0.0; N]; N]; self.grid.nodes];
        for from in 0..self.states() {
            start[from] = self.start[from][0];
            for (node, matrix) in matrices.iter_mut().enumerate() {
                (0..self.states()).for_each(|to| matrix[from][to] = self.entry(node, from, to)[0]);
            }
        }
        (start, matrices)
    }

    /// The threads share batches of chunks. Those are added in their order, so the sum does not depend on the threads.
    fn sized_log_likelihood<const N: usize>(&self, traces: &[&[u16]]) -> Vec<f64> {
        let (start, matrices) = self.values::<N>();
        let all: Vec<Chunk<N>> = traces.iter().flat_map(|trace| chunks(&start, &matrices, trace)).collect();
        let samples: usize = traces.iter().map(|trace| trace.len()).sum();
        let per_batch = all.len().div_ceil(samples.div_ceil(CHUNK).max(1)).max(1);
        let parts: Vec<Vec<f64>> = all.par_chunks(per_batch).map(|batch| self.of_batch(&matrices, batch)).collect();
        let mut total = vec![0.0; self.start.width()];
        parts.iter().for_each(|part| dual_numbers::add_scaled(&mut total, 1.0, part));
        total
    }

    /// The share of some chunks in ln L and its gradient.
    fn of_batch<const N: usize>(&self, matrices: &[Matrix<N>], batch: &[Chunk<N>]) -> Vec<f64> {
        let mut slopes = vec![[[0.0; N]; N]; self.grid.nodes];
        let (mut total, mut value, mut kept) = (vec![0.0; self.start.width()], 0.0, Vec::new());
        for chunk in batch {
            let (loglik, first_beta) = smooth(chunk, matrices, &mut kept, |_, node, alpha, beta| {
                let slope = &mut slopes[node];
                for from in 0..N {
                    add_multiple(&mut slope[from], alpha[from], beta);
                }
            });
            value += loglik - chunk.nodes.len() as f64 * self.grid.step.ln();
            if chunk.first_time == 0 {
                let weights = scaled(&first_beta, 1.0 / dot(&chunk.alpha, &first_beta));
                (0..self.states()).for_each(|at| dual_numbers::add_scaled(&mut total, weights[at], &self.start[at]));
            }
        }
        for (node, slope) in slopes.iter().enumerate() {
            for (from, row) in slope.iter().enumerate().take(self.states()) {
                for (to, &slope) in row.iter().enumerate().take(self.states()).filter(|(_, slope)| **slope != 0.0) {
                    dual_numbers::add_scaled(&mut total, slope, self.entry(node, from, to));
                }
            }
        }
        total[0] = value;
        total
    }

    fn sized_decode<const N: usize>(
        &self,
        traces: &[&[u16]],
        shown: &dyn Fn(f64, usize, usize) -> usize,
    ) -> Vec<Decoded> {
        let (start, matrices) = self.values::<N>();
        // For each node and each two states, the part of G that counts as the first of the two.
        let mut as_first = vec![[[[0.0; N]; N]; 2]; self.grid.nodes];
        for (node, parts) in as_first.iter_mut().enumerate() {
            for from in 0..self.states() {
                for to in 0..self.states() {
                    let side = usize::from(shown(self.grid.value(node), from, to) != from);
                    parts[side][from][to] = matrices[node][from][to];
                }
            }
        }
        let mut kept = Vec::new();
        let mut all = Vec::new();
        for trace in traces {
            let mut decoded = Decoded { states: vec![0; trace.len()], errors: 0.0 };
            let mut visit = |time: usize, node: usize, alpha: &[f64; N], beta: &[f64; N]| {
                let [first, second] = &as_first[node];
                let arriving = row_times(alpha, second);
                let (mut best, mut greatest) = (0, 0.0);
                for state in 0..N {
                    let posterior = alpha[state] * dot(&first[state], beta) + arriving[state] * beta[state];
                    if posterior > greatest {
                        (best, greatest) = (state, posterior);
                    }
                }
                decoded.states[time] = best as u8;
                decoded.errors += 1.0 - greatest;
            };
            for chunk in chunks(&start, &matrices, trace) {
                smooth(&chunk, &matrices, &mut kept, &mut visit);
            }
            all.push(decoded);
        }
        all
    }
}

/// Visits each sample of a chunk, the last first, with its time, its node, and vectors for which α G β = 1.
///
/// Returns ln L of the chunk given its past, and a multiple of β before it. `kept` is working space for α.
#[inline]
fn smooth<const N: usize>(
    chunk: &Chunk<N>,
    matrices: &[Matrix<N>],
    kept: &mut Vec<[f64; N]>,
    mut visit: impl FnMut(usize, usize, &[f64; N], &[f64; N]),
) -> (f64, [f64; N]) {
    let Chunk { first_time, nodes, mut alpha, mut beta } = *chunk;
    kept.resize(nodes.len(), [0.0; N]);
    let mut loglik = LogProduct::default();
    for time in 0..nodes.len() {
        kept[time] = alpha;
        alpha = row_times(&alpha, &matrices[usize::from(nodes[time])]);
        if (nodes.len() - 1 - time).is_multiple_of(RESCALE_EVERY) {
            loglik.multiply(normalise(&mut alpha));
        }
    }
    for time in (0..nodes.len()).rev() {
        let (node, alpha) = (usize::from(nodes[time]), &kept[time]);
        let earlier = times_column(&matrices[node], &beta);
        visit(first_time + time, node, &scaled(alpha, 1.0 / dot(alpha, &earlier)), &beta);
        beta = earlier;
        if time % RESCALE_EVERY == 0 {
            normalise(&mut beta);
        }
    }
    (loglik.value(), beta)
}

/// The logarithm of a product of probabilities, with one call of `ln` for many factors.
pub(super) struct LogProduct {
    logarithm: f64,
    rest: f64,
}

impl Default for LogProduct {
    fn default() -> Self {
        Self { logarithm: 0.0, rest: 1.0 }
    }
}

impl LogProduct {
    #[inline]
    pub fn multiply(&mut self, factor: f64) {
        self.rest *= factor;
        if self.rest < 1e-150 {
            self.logarithm += std::mem::replace(&mut self.rest, 1.0).ln();
        }
    }

    pub fn value(&self) -> f64 {
        self.logarithm + self.rest.ln()
    }
}
