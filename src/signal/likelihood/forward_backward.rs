//! The forward–backward algorithm (Rabiner, Proc. IEEE 77, 257) on samples that are rounded to a table's grid.
//!
//! With αₜ = π G(y₁) ⋯ G(yₜ) and βₜ = G(yₜ₊₁) ⋯ G(yₙ) 1, the derivative of ln L by G(yₜ)ᵢⱼ is αₜ₋₁,ᵢ βₜ,ⱼ / L. Summed
//! for each node, that gives the gradient by any number of parameters in one pass.

use super::STATE_LIMIT;
use super::frame_table::FrameTable;
use crate::numeric::dual_numbers;

/// The vectors are rescaled after this many samples. Each multiplies them by 1e-12 at least, so none underflows.
const RESCALE_EVERY: usize = 8;
/// The forward vectors are kept for this many samples at once, and computed twice for a longer trace.
const CHUNK: usize = 1 << 15;

pub(super) type Matrix<const N: usize> = [[f64; N]; N];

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

    fn sized_log_likelihood<const N: usize>(&self, traces: &[&[u16]]) -> Vec<f64> {
        let (start, matrices) = self.values::<N>();
        let mut slopes = vec![[[0.0; N]; N]; self.grid.nodes];
        let (mut total, mut value, mut kept) = (vec![0.0; self.start.width()], 0.0, Vec::new());
        for trace in traces {
            let (loglik, first_beta) = smooth(&start, &matrices, trace, &mut kept, |_, node, alpha, beta| {
                let slope = &mut slopes[node];
                for from in 0..N {
                    add_multiple(&mut slope[from], alpha[from], beta);
                }
            });
            value += loglik - trace.len() as f64 * self.grid.step.ln();
            for state in 0..self.states() {
                dual_numbers::add_scaled(&mut total, first_beta[state] / dot(&start, &first_beta), &self.start[state]);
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
            smooth(&start, &matrices, trace, &mut kept, |time, node, alpha, beta| {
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
            });
            all.push(decoded);
        }
        all
    }
}

/// Visits each sample, the last first, with its time, its node, and vectors for which α G β = 1.
///
/// Returns ln L and a multiple of β₀. `kept` is working space.
#[inline]
fn smooth<const N: usize>(
    start: &[f64; N],
    matrices: &[Matrix<N>],
    trace: &[u16],
    kept: &mut Vec<[f64; N]>,
    mut visit: impl FnMut(usize, usize, &[f64; N], &[f64; N]),
) -> (f64, [f64; N]) {
    kept.resize(kept.len().max(trace.len().min(CHUNK)), [0.0; N]);
    let (mut alpha, mut loglik, mut checkpoints) = (*start, LogProduct::default(), Vec::new());
    for chunk in trace.chunks(CHUNK) {
        checkpoints.push(alpha);
        alpha = forward(alpha, matrices, chunk, kept, &mut loglik);
    }
    let mut beta = [1.0; N];
    for (number, chunk) in trace.chunks(CHUNK).enumerate().rev() {
        if number + 1 < checkpoints.len() {
            forward(checkpoints[number], matrices, chunk, kept, &mut LogProduct::default());
        }
        for time in (0..chunk.len()).rev() {
            let (node, alpha) = (chunk[time], &kept[time]);
            let matrix = &matrices[usize::from(node)];
            let earlier = times_column(matrix, &beta);
            visit(number * CHUNK + time, node.into(), &scaled(alpha, 1.0 / dot(alpha, &earlier)), &beta);
            beta = earlier;
            if time % RESCALE_EVERY == 0 {
                normalise(&mut beta);
            }
        }
    }
    (loglik.value(), beta)
}

/// Moves α through a chunk, and keeps its value before each sample.
fn forward<const N: usize>(
    mut alpha: [f64; N],
    matrices: &[Matrix<N>],
    chunk: &[u16],
    kept: &mut [[f64; N]],
    loglik: &mut LogProduct,
) -> [f64; N] {
    for time in 0..chunk.len() {
        kept[time] = alpha;
        alpha = row_times(&alpha, &matrices[usize::from(chunk[time])]);
        if (chunk.len() - 1 - time).is_multiple_of(RESCALE_EVERY) {
            loglik.multiply(normalise(&mut alpha));
        }
    }
    alpha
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

// These loops count places, as adapters of iterators are not inlined in the build that the tests use.

#[inline(always)]
pub(super) fn add_multiple<const N: usize>(sum: &mut [f64; N], factor: f64, vector: &[f64; N]) {
    for at in 0..N {
        sum[at] += factor * vector[at];
    }
}

#[inline(always)]
fn scaled<const N: usize>(vector: &[f64; N], factor: f64) -> [f64; N] {
    let mut product = *vector;
    for entry in &mut product {
        *entry *= factor;
    }
    product
}

#[inline(always)]
pub(super) fn row_times<const N: usize>(row: &[f64; N], matrix: &Matrix<N>) -> [f64; N] {
    let mut product = scaled(&matrix[0], row[0]);
    for from in 1..N {
        add_multiple(&mut product, row[from], &matrix[from]);
    }
    product
}

#[inline(always)]
fn times_column<const N: usize>(matrix: &Matrix<N>, column: &[f64; N]) -> [f64; N] {
    let mut product = [0.0; N];
    for from in 0..N {
        product[from] = dot(&matrix[from], column);
    }
    product
}

#[inline(always)]
pub(super) fn dot<const N: usize>(a: &[f64; N], b: &[f64; N]) -> f64 {
    let mut sum = a[0] * b[0];
    for at in 1..N {
        sum += a[at] * b[at];
    }
    sum
}

/// Divides a vector by its sum, and returns that.
#[inline(always)]
pub(super) fn normalise<const N: usize>(vector: &mut [f64; N]) -> f64 {
    let sum = dot(vector, &[1.0; N]);
    *vector = scaled(vector, 1.0 / sum);
    sum
}
