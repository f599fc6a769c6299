//! What the order of events adds to the likelihood of their pairs, where a label may enter several states:
//!
//! ```text
//! memory = ln[φ(a₀) N₁ ⋯ Nₙ · 1],    Nᵢ = G(tᵢ, aᵢ) / f(tᵢ, aᵢ | aᵢ₋₁),
//! ```
//!
//! with each N cut down to the states that its two labels enter. N is of the order of 1 and varies slowly, so it is
//! interpolated as it is. A forward pass, rescaled at each event, gives the value, and a backward pass the
//! derivative by each tabulated number (Rabiner, Proc. IEEE 77, 257). The information is the sum of the outer
//! products of the scores of each event given those before it.

use std::collections::BTreeMap;
use std::ops::Range;

use nalgebra::DMatrix;

use super::grid::{Grid, STENCIL, Stencils};
use super::jets::{self, Jets};
use super::kernel::{Entries, Table};
use super::marginal::Marginals;
use super::record::Run;

/// Interpolation may turn a tiny entry negative. This takes its place, and keeps the logarithm finite.
const FLOOR: f64 = 1e-100;
/// The information is sampled in stretches of so many events, long enough to forget how they began.
const STRETCH: usize = 200;

/// The entries of N for one pair of labels.
struct Block {
    pair: [usize; 2],
    /// The table's rows and columns that it takes.
    rows: Vec<usize>,
    columns: Range<usize>,
    /// The columns that hold φ of the first label.
    start: Range<usize>,
    /// Where it begins among all blocks. Each entry's values at all nodes lie together, row after row.
    offset: usize,
}

/// One wait, ready for interpolation.
struct Factor {
    block: u32,
    first_node: u32,
    weights: [f64; STENCIL],
}

/// The runs of a record, laid on a grid.
pub struct Chain {
    blocks: Vec<Block>,
    nodes: usize,
    /// The places that one entry takes: the nodes, and room for a stencil that begins at the last.
    stride: usize,
    factors: Vec<Factor>,
    runs: Vec<Range<usize>>,
}

impl Chain {
    /// For these runs.
    pub fn new(entries: &Entries, grid: &Grid, runs: &[Run]) -> Self {
        let nodes = grid.nodes();
        let mut chain = Self { blocks: vec![], nodes, stride: nodes + STENCIL, factors: vec![], runs: vec![] };
        let (stencils, mut places) = (Stencils::new(grid), BTreeMap::new());
        for run in runs {
            let start = chain.factors.len();
            for (pair @ [first, second], wait) in run.waits(entries.of_label.len()) {
                let Some(stencil) = stencils.at(wait) else { continue };
                let block = *places.entry(pair).or_insert_with(|| {
                    let (rows, columns, start) =
                        (entries.rows_of(first), entries.columns(second), entries.columns(first));
                    chain.blocks.push(Block { pair, rows, columns, start, offset: chain.size() });
                    chain.blocks.len() as u32 - 1
                });
                chain.factors.push(Factor { block, first_node: stencil.first as u32, weights: stencil.weights });
            }
            if chain.factors.len() > start {
                chain.runs.push(start..chain.factors.len());
            }
        }
        chain
    }

    fn size(&self) -> usize {
        self.blocks.last().map_or(0, |block| block.offset + block.rows.len() * block.columns.len() * self.stride)
    }

    /// N at all nodes, with its derivatives.
    pub fn blocks(&self, table: &Table, marginals: &Marginals) -> Jets {
        let mut all = Jets::zeros(self.size(), marginals.start.width());
        for block in &self.blocks {
            for node in 0..self.nodes {
                let log_density = marginals.log(block.pair, node);
                let cells = block.rows.iter().flat_map(|&row| block.columns.clone().map(move |column| (row, column)));
                for (entry, (row, column)) in cells.enumerate() {
                    let (log_scale, cell) = table.cell(node, row, column);
                    if cell[0] > 0.0 && log_density[0].is_finite() {
                        let (ratio, factor) =
                            (&mut all[block.offset + entry * self.stride + node], (log_scale - log_density[0]).exp());
                        jets::add_scaled(ratio, factor, cell);
                        jets::add_scaled(&mut ratio[1..], -factor * cell[0], &log_density[1..]);
                    }
                }
            }
        }
        all
    }

    /// The memory, as a jet.
    pub fn memory(&self, blocks: &Jets, marginals: &Marginals) -> Vec<f64> {
        let values: Vec<f64> = (0..blocks.count()).map(|place| blocks[place][0]).collect();
        let mut adjoints = vec![0.0; values.len()];
        let mut memory = vec![0.0; blocks.width()];
        let mut trail = Vec::new();
        for run in &self.runs {
            let factors = &self.factors[run.clone()];
            let start = self.blocks[factors[0].block as usize].start.clone();
            trail.clear();
            trail.extend(start.clone().map(|column| marginals.start[column][0]));
            memory[0] += self.forward(factors, &values, &mut trail);
            for (column, adjoint) in start.zip(self.backward(factors, &trail, &mut adjoints)) {
                jets::add_scaled(&mut memory[1..], adjoint, &marginals.start[column][1..]);
            }
        }
        for (place, &adjoint) in adjoints.iter().enumerate().filter(|(_, adjoint)| **adjoint != 0.0) {
            jets::add_scaled(&mut memory[1..], adjoint, &blocks[place][1..]);
        }
        memory
    }

    /// The memory of one run. To φ, the trail adds for each factor its entries, its scale and the state after it.
    fn forward(&self, factors: &[Factor], values: &[f64], trail: &mut Vec<f64>) -> f64 {
        let (mut log, mut product) = (0.0, 1.0);
        for factor in factors {
            let block = &self.blocks[factor.block as usize];
            let (rows, columns, known) = (block.rows.len(), block.columns.len(), trail.len());
            trail.resize(known + rows * columns + 1 + columns, 0.0);
            let (before, rest) = trail[known - rows..].split_at_mut(rows);
            let (entries, rest) = rest.split_at_mut(rows * columns);
            let (scale, after) = rest.split_at_mut(1);
            let (mut place, mut total) = (block.offset + factor.first_node as usize, 0.0);
            for (row, probability) in before.iter().enumerate() {
                for (entry, after) in entries[row * columns..].iter_mut().zip(&mut *after) {
                    let ([a, b, c, d, e, f], near) = (&factor.weights, &values[place..place + STENCIL]);
                    let sum = (a * near[0] + c * near[2] + e * near[4]) + (b * near[1] + d * near[3] + f * near[5]);
                    *entry = sum.max(FLOOR);
                    *after += probability * *entry;
                    total += probability * *entry;
                    place += self.stride;
                }
            }
            scale[0] = 1.0 / total;
            jets::scale(after, scale[0]);
            product *= total;
            if !(FLOOR..1.0 / FLOOR).contains(&product) {
                log += std::mem::replace(&mut product, 1.0).ln();
            }
        }
        log + product.ln()
    }

    /// Adds the derivatives of a run's memory by the tabulated values to `adjoints`, and returns those by φ.
    fn backward(&self, factors: &[Factor], mut trail: &[f64], adjoints: &mut [f64]) -> Vec<f64> {
        let widest = self.blocks.iter().map(|block| block.rows.len().max(block.columns.len())).max().unwrap_or(0);
        let (mut later, mut earlier) = (vec![1.0; widest], vec![0.0; widest]);
        for factor in factors.iter().rev() {
            let block = &self.blocks[factor.block as usize];
            let (rows, columns) = (block.rows.len(), block.columns.len());
            let added;
            (trail, added) = trail.split_at(trail.len() - (rows * columns + 1 + columns));
            let (before, scale) = (&trail[trail.len() - rows..], added[rows * columns]);
            let mut place = block.offset + factor.first_node as usize;
            for (row, (probability, earlier)) in before.iter().zip(&mut earlier).enumerate() {
                let mut sum = 0.0;
                for (entry, later) in added[row * columns..].iter().zip(&later[..columns]) {
                    sum += entry * later;
                    if *entry > FLOOR {
                        let near = &mut adjoints[place..place + STENCIL];
                        jets::add_scaled(near, probability * scale * later, &factor.weights);
                    }
                    place += self.stride;
                }
                *earlier = sum * scale;
            }
            std::mem::swap(&mut later, &mut earlier);
        }
        later
    }

    /// The information of the whole likelihood, from about so many events, each taken at its nearest node.
    pub fn information(&self, blocks: &Jets, marginals: &Marginals, events: usize) -> DMatrix<f64> {
        let width = blocks.width();
        let widest = self.blocks.iter().map(|block| block.rows.len().max(block.columns.len())).max().unwrap_or(0);
        let (mut before, mut after) = (Jets::zeros(widest, width), Jets::zeros(widest, width));
        let (mut total, mut scores, mut sampled) = (vec![0.0; width], Vec::new(), 0);
        let stretches = self.runs.iter().flat_map(|run| self.factors[run.clone()].chunks(STRETCH));
        for stretch in stretches.step_by(self.factors.len().div_ceil(events).max(1)) {
            for (row, column) in self.blocks[stretch[0].block as usize].start.clone().enumerate() {
                before[row].copy_from_slice(&marginals.start[column]);
            }
            for factor in stretch {
                let block = &self.blocks[factor.block as usize];
                let nearest = factor.weights.iter().position(|&weight| weight >= 0.5).unwrap_or(0);
                let (node, columns) = (factor.first_node as usize + nearest, block.columns.len());
                after.clear();
                total.fill(0.0);
                for column in 0..columns {
                    for row in 0..block.rows.len() {
                        let entry = &blocks[block.offset + (row * columns + column) * self.stride + node];
                        jets::add_product(&mut after[column], 1.0, &before[row], entry);
                    }
                    jets::add_scaled(&mut total, 1.0, &after[column]);
                }
                if total[0] < FLOOR {
                    break;
                }
                (0..columns).for_each(|column| jets::divide(&mut after[column], &total));
                std::mem::swap(&mut before, &mut after);
                let (of_pair, inverse) = (&marginals.log(block.pair, node)[1..], 1.0 / total[0]);
                scores.extend(total[1..].iter().zip(of_pair).map(|(memory, pair)| memory * inverse + pair));
                sampled += 1;
            }
        }
        jets::outer_products(scores, width - 1) * (self.factors.len() as f64 / f64::from(sampled.max(1)))
    }
}
