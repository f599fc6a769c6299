//! The log-likelihood to all the digits that are printed, on a fine grid and without derivatives.
//!
//! The logarithm of every single entry of G is interpolated, and the forward pass is made in logarithms too. That is
//! too slow for a search, but loses nothing however badly the rates fit.

use crate::fit::data::record::{Observed, Run};
use crate::fit::kernels::grid::{Demand, Grid, Stencil, Stencils};
use crate::fit::kernels::{Entries, Kernel, KernelTable};
use crate::numeric::dual_numbers::Duals;

/// Each doubling of the time has at least this many nodes, which leaves an error of about 1e-11 in each waiting time's
/// log.
const FINENESS: usize = 32;

/// A kernel at fixed rates.
pub struct PreciseKernel {
    /// The table's rows and columns.
    pub entries: Entries,
    /// Its times.
    pub grid: Grid,
    /// Its values.
    pub table: KernelTable,
    /// ln φ, up to a constant for each label.
    start: Vec<f64>,
    stencils: Stencils,
    /// The rows of each label's states.
    rows: Vec<Vec<usize>>,
    /// ln G for each row, column and node.
    logs: Vec<Vec<Vec<f64>>>,
}

/// A waiting time that the model cannot produce.
pub struct Impossible {
    /// The labels before and after it.
    pub pair: [usize; 2],
    /// Its length.
    pub wait: f64,
}

impl PreciseKernel {
    /// Tabulates a kernel for the waiting times of a record. The rates need no derivatives.
    pub fn new(kernel: &dyn Kernel, rates: &Duals, observed: &Observed) -> Option<Self> {
        let entries = kernel.entries();
        let grid = kernel.grid(&Demand { waits: observed.ranked(), fineness: FINENESS, tick: observed.tick() });
        let table = kernel.tabulate(rates, &grid)?;
        let log = |(log_scale, cell): (f64, &[f64])| log_scale + cell[0].max(0.0).ln();
        let over_time = |row, column| (0..grid.nodes()).map(|node| log(table.cell(node, row, column))).collect();
        let of_row = |row| (0..=entries.end_column()).map(|column| over_time(row, column)).collect();
        let logs = (0..entries.rows.len()).map(of_row).collect();
        let start = (0..entries.end_column()).map(|column| table.start[column][0].ln()).collect();
        let rows = (0..entries.of_label.len()).map(|label| entries.rows_of(label)).collect();
        Some(Self { entries: entries.clone(), stencils: Stencils::new(&grid), grid, table, start, rows, logs })
    }

    /// ln L.
    pub fn loglik(&self, observed: &Observed) -> Result<f64, Impossible> {
        if !self.entries.are_single() {
            return observed.runs.iter().map(|run| self.follow(run, &mut |_| {})).sum();
        }
        let (mut total, mut state) = (0.0, vec![0.0]);
        for (&pair, samples) in &observed.waits {
            let mut of_pair = 0.0;
            for sample in samples {
                of_pair += sample.weight * self.advance(&mut state, pair, sample.wait)?;
            }
            total += of_pair;
        }
        Ok(total)
    }

    /// ln L of one run. Before each waiting time, `visit` sees the log-weights of the states that the last label
    /// enters.
    pub fn follow(&self, run: &Run, visit: &mut dyn FnMut(&[f64])) -> Result<f64, Impossible> {
        let mut state = self.start[self.entries.columns(run.first)].to_vec();
        let (at_start, mut total) = (log_total(&state), 0.0);
        state.iter_mut().for_each(|log| *log -= at_start);
        for (pair, wait) in run.waits(self.entries.of_label.len()) {
            visit(&state);
            total += self.advance(&mut state, pair, wait)?;
        }
        Ok(total + log_total(&state))
    }

    /// Moves the log-weights of the states past one waiting time. It takes out the greatest, and returns that.
    fn advance(&self, state: &mut Vec<f64>, pair @ [first, second]: [usize; 2], wait: f64) -> Result<f64, Impossible> {
        let Some(stencil) = self.stencils.at(wait) else {
            return if second == self.entries.of_label.len() { Ok(0.0) } else { Err(Impossible { pair, wait }) };
        };
        let (rows, mut top) = (&self.rows[first], f64::NEG_INFINITY);
        // The new weights grow behind the old ones, and the terms of each behind those.
        for column in self.entries.columns(second) {
            let known = state.len();
            for (source, &row) in rows.iter().enumerate() {
                state.push(state[source] + interpolate(&self.logs[row][column], &stencil));
            }
            let sum = log_total(&state[known..]);
            state.truncate(known);
            state.push(sum);
            top = top.max(sum);
        }
        state.drain(..rows.len());
        state.iter_mut().for_each(|log| *log -= top);
        if top.is_finite() { Ok(top) } else { Err(Impossible { pair, wait }) }
    }
}

/// A logarithm between nodes. Next to a node where it is −∞, the nearest node's value has to do.
#[inline]
fn interpolate(logs: &[f64], stencil: &Stencil) -> f64 {
    if let (Some([a, b, c, d, e, f]), weights) = (logs[stencil.first..].first_chunk(), &stencil.weights) {
        let sum =
            (a * weights[0] + c * weights[2] + e * weights[4]) + (b * weights[1] + d * weights[3] + f * weights[5]);
        if sum.is_finite() {
            return sum;
        }
    }
    let used = || stencil.weights.iter().zip(&logs[stencil.first..]).filter(|(weight, _)| **weight != 0.0);
    let sum: f64 = used().map(|(weight, log)| weight * log).sum();
    if sum.is_finite() {
        return sum;
    }
    used().max_by(|a, b| a.0.total_cmp(b.0)).map_or(f64::NEG_INFINITY, |(_, log)| *log)
}

/// ln Σ exp.
#[inline]
fn log_total(logs: &[f64]) -> f64 {
    let (mut top, mut sum) = (f64::NEG_INFINITY, 0.0);
    for &log in logs {
        top = top.max(log);
    }
    for &log in logs {
        sum += if log == top { 1.0 } else { (log - top).exp() };
    }
    if sum == 1.0 { top } else { top + f64::ln(sum) }
}

/// ln(eᵃ + eᵇ).
pub fn log_sum(a: f64, b: f64) -> f64 {
    let (high, low) = if a > b { (a, b) } else { (b, a) };
    if low == f64::NEG_INFINITY { high } else { high + (low - high).exp().ln_1p() }
}
