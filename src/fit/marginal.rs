//! The densities of single pairs, f(t, b | a) = φ(a) G(t, b) · 1, as logarithms with their derivatives.

use super::jets::{self, Jets};
use super::kernel::{Entries, Table};

/// ln f at each node, for each first label and each second label or end.
pub struct Marginals {
    /// φ: for each column of the table but the last, the probability of its state just after its label.
    pub start: Jets,
    seconds: usize,
    nodes: usize,
    logs: Jets,
}

impl Marginals {
    /// Those of a table with so many nodes.
    pub fn new(entries: &Entries, table: &Table, nodes: usize) -> Self {
        let (labels, width) = (entries.of_label.len(), table.start.width());
        let mut start = table.start.clone();
        let mut logs = Jets::zeros(labels * (labels + 1) * nodes, width);
        for first in 0..labels {
            let mut total = vec![0.0; width];
            entries.columns(first).for_each(|column| jets::add_scaled(&mut total, 1.0, &start[column]));
            if total[0] > 0.0 {
                entries.columns(first).for_each(|column| jets::divide(&mut start[column], &total));
            }
            let rows = entries.rows_of(first);
            let mixture: Vec<(usize, &[f64])> =
                rows.into_iter().zip(entries.columns(first).map(|column| &start[column])).collect();
            for second in 0..=labels {
                for node in 0..nodes {
                    let log = &mut logs[(first * (labels + 1) + second) * nodes + node];
                    log_of_mixture(log, table, node, &mixture, entries.columns(second));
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

/// Turns a jet of zeros into ln Σ weight · G, over some rows with their weights and some columns.
pub fn log_of_mixture(
    log: &mut [f64],
    table: &Table,
    node: usize,
    mixture: &[(usize, &[f64])],
    columns: std::ops::Range<usize>,
) {
    let mut top = f64::NEG_INFINITY;
    for &(row, weight) in mixture.iter().filter(|(_, weight)| weight[0] > 0.0) {
        for column in columns.clone() {
            let (log_scale, cell) = table.cell(node, row, column);
            if cell[0] <= 0.0 {
                continue;
            }
            if log_scale > top {
                if log[0] > 0.0 {
                    jets::scale(log, (top - log_scale).exp());
                }
                top = log_scale;
            }
            jets::add_product(log, if log_scale == top { 1.0 } else { (log_scale - top).exp() }, weight, cell);
        }
    }
    if log[0] > 0.0 {
        jets::take_log(log);
        log[0] += top;
    } else {
        log.fill(0.0);
        log[0] = f64::NEG_INFINITY;
    }
}
