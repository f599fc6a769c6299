//! The densities of single pairs, f(t, b | a) = φ(a) G(t, b) · 1, as logarithms with their derivatives.

use super::interface::{Entries, KernelTable};
use crate::numeric::dual_numbers;
use crate::numeric::dual_numbers::{Duals, Product};

/// ln f at each node, for each first label and each second label or end.
pub struct PairDensities {
    /// φ: for each column of the table but the last, the probability of its state just after its label.
    pub start: Duals,
    seconds: usize,
    nodes: usize,
    logs: Duals,
}

impl PairDensities {
    /// Those of a table with this number of nodes.
    pub fn new(entries: &Entries, table: &KernelTable, nodes: usize) -> Self {
        let (labels, width) = (entries.of_label.len(), table.start.width());
        let mut start = table.start.clone();
        let mut logs = Duals::zeros(labels * (labels + 1) * nodes, width);
        for first in 0..labels {
            let mut total = vec![0.0; width];
            entries.columns(first).for_each(|column| dual_numbers::add_scaled(&mut total, 1.0, &start[column]));
            if total[0] > 0.0 {
                entries.columns(first).for_each(|column| dual_numbers::divide(&mut start[column], &total));
            }
            let weights = entries.columns(first).map(|column| &start[column]);
            let mut mixture = Mixture::new(table, entries.rows_of(first).into_iter().zip(weights));
            for second in 0..=labels {
                for node in 0..nodes {
                    let log = &mut logs[(first * (labels + 1) + second) * nodes + node];
                    mixture.set_log(log, node, entries.columns(second));
                }
            }
        }
        Self { start, seconds: labels + 1, nodes, logs }
    }

    /// ln f of a pair at a node. Where f is 0 that is −∞, and its derivatives are 0.
    #[inline]
    pub fn log(&self, [first, second]: [usize; 2], node: usize) -> &[f64] {
        &self.logs[(first * self.seconds + second) * self.nodes + node]
    }
}

/// The rows of a table, each with the dual number of its weight.
pub struct Mixture<'a> {
    table: &'a KernelTable,
    rows: Vec<(usize, &'a [f64])>,
    terms: Vec<Product<'a>>,
}

impl<'a> Mixture<'a> {
    /// Of these rows and weights.
    pub fn new(table: &'a KernelTable, rows: impl Iterator<Item = (usize, &'a [f64])>) -> Self {
        Self { table, rows: rows.filter(|(_, weight)| weight[0] > 0.0).collect(), terms: Vec::new() }
    }

    /// Sets a dual number to ln Σ weight · G, over the rows and some columns.
    pub fn set_log(&mut self, log: &mut [f64], node: usize, columns: std::ops::Range<usize>) {
        let mut top = f64::NEG_INFINITY;
        self.terms.clear();
        for &(row, weight) in &self.rows {
            for column in columns.clone() {
                let (log_scale, cell) = self.table.cell(node, row, column);
                if cell[0] > 0.0 {
                    top = if log_scale > top { log_scale } else { top };
                    self.terms.push((log_scale, weight, cell));
                }
            }
        }
        for term in &mut self.terms {
            term.0 = if term.0 == top { 1.0 } else { (term.0 - top).exp() };
        }
        dual_numbers::set_sum_of_products(log, &self.terms);
        if log[0] > 0.0 {
            dual_numbers::take_log(log);
            log[0] += top;
        } else {
            log.fill(0.0);
            log[0] = f64::NEG_INFINITY;
        }
    }
}
