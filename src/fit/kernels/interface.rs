//! What the likelihood needs to know of a network and of the detector that records it.
//!
//! For a run a₀, t₁, a₁, …, tₙ, aₙ,
//!
//! ```text
//! L = φ(a₀) · G(t₁, a₁) ⋯ G(tₙ, aₙ) · 1,
//! ```
//!
//! where G(t, b)ᵢⱼ is the density that, from state i just after an event, the next event is b, comes after the waiting
//! time t and leaves the system in state j. φ(a) is the stationary distribution just after a. A run's end adds the
//! probability of no further event as a last factor. A kernel tabulates these; it knows nothing of the record.

use super::grid::{Demand, Grid};
use crate::numeric::dual_numbers::Duals;

/// A network of fixed topology, seen through some detector.
pub trait Kernel: Send + Sync {
    /// The states in which each label may leave the system.
    fn entries(&self) -> &Entries;

    /// The times at which to tabulate. They do not depend on the rates.
    fn grid(&self, demand: &Demand) -> Grid;

    /// The table at these rates, one for each transition, or none if they are beyond what can be computed.
    fn tabulate(&self, rates: &Duals, grid: &Grid) -> Option<KernelTable>;
}

/// The rows and columns of a table.
#[derive(Clone)]
pub struct Entries {
    /// For each label, the states in which it may leave the system, in rising order.
    pub of_label: Vec<Vec<usize>>,
    /// The state of each row: all those that some label enters, in rising order.
    pub rows: Vec<usize>,
    /// Each label's first column, and last of all the column of a run's end.
    first_columns: Vec<usize>,
}

impl Entries {
    /// From the states that each label enters, in any order and with repeats.
    pub fn new(mut of_label: Vec<Vec<usize>>) -> Self {
        let mut rows = of_label.concat();
        for states in of_label.iter_mut().chain([&mut rows]) {
            states.sort_unstable();
            states.dedup();
        }
        let mut first_columns = vec![0];
        for (label, states) in of_label.iter().enumerate() {
            first_columns.push(first_columns[label] + states.len());
        }
        Self { of_label, rows, first_columns }
    }

    /// The row of a state that some label enters.
    pub fn row(&self, state: usize) -> usize {
        self.rows.partition_point(|&other| other < state)
    }

    /// The rows of the states that a label enters.
    pub fn rows_of(&self, label: usize) -> Vec<usize> {
        self.of_label[label].iter().map(|&state| self.row(state)).collect()
    }

    /// The column of a label and one of the states that it enters.
    pub fn column(&self, label: usize, state: usize) -> usize {
        self.first_columns[label] + self.of_label[label].partition_point(|&other| other < state)
    }

    /// The last column, which holds the probability of no event so far.
    pub fn end_column(&self) -> usize {
        self.first_columns[self.of_label.len()]
    }

    /// All columns of a label. The label past the last stands for a run's end.
    pub fn columns(&self, label: usize) -> std::ops::Range<usize> {
        self.first_columns[label]..self.first_columns.get(label + 1).copied().unwrap_or(self.end_column() + 1)
    }

    /// Whether each label enters one state, which makes L a product over pairs.
    pub fn are_single(&self) -> bool {
        self.of_label.iter().all(|states| states.len() == 1)
    }
}

/// G and φ with their derivatives.
pub struct KernelTable {
    /// For each column but the last, how often that label enters that state, up to a factor for each label.
    pub start: Duals,
    rows: usize,
    columns: usize,
    cells: Duals,
    log_scales: Vec<f64>,
}

impl KernelTable {
    /// All zeros, for dual numbers of this width.
    pub fn new(entries: &Entries, nodes: usize, width: usize) -> Self {
        let (rows, columns) = (entries.rows.len(), entries.end_column() + 1);
        let size = nodes * rows * columns;
        let start = Duals::zeros(columns - 1, width);
        Self { start, rows, columns, cells: Duals::zeros(size, width), log_scales: vec![0.0; size] }
    }

    /// A cell's log-scale and dual number: G and its derivatives are the dual number times exp(log-scale).
    #[inline]
    pub fn cell(&self, node: usize, row: usize, column: usize) -> (f64, &[f64]) {
        let place = (node * self.rows + row) * self.columns + column;
        (self.log_scales[place], &self.cells[place])
    }

    /// The same, to fill in.
    #[inline]
    pub fn cell_mut(&mut self, node: usize, row: usize, column: usize) -> (&mut f64, &mut [f64]) {
        let place = (node * self.rows + row) * self.columns + column;
        (&mut self.log_scales[place], &mut self.cells[place])
    }
}
