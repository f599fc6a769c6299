//! What the order of events adds to the likelihood of their pairs, where a label may enter several states:
//!
//! ```text
//! memory = ln[φ(a₀) N₁ ⋯ Nₙ · 1],    Nᵢ = G(tᵢ, aᵢ) / f(tᵢ, aᵢ | aᵢ₋₁),
//! ```
//!
//! with each N cut down to the states that its two labels enter. N is of the order of 1 and varies slowly, so it is
//! interpolated as it is. `forward_backward` gives the value, and the derivative by each tabulated number.
//! The information is the sum of the outer
//! products of the scores of each event given those before it.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::Range;

use nalgebra::DMatrix;

use super::forward_backward;
use super::forward_backward::{FLOOR, Factor};
use crate::fit::data::record::Run;
use crate::fit::kernels::grid::{Grid, STENCIL, Stencils};
use crate::fit::kernels::pair_densities::PairDensities;
use crate::fit::kernels::{Entries, KernelTable};
use crate::numeric::dual_numbers;
use crate::numeric::dual_numbers::Duals;
use crate::numeric::dual_product::{Sizes, multiply};

/// The information is sampled in stretches of this many events, long enough to forget how they began.
const STRETCH: usize = 200;

/// The entries of N for one pair of labels.
struct Block {
    pair: [usize; 2],
    /// The table's rows and columns that it takes.
    rows: Vec<usize>,
    columns: Range<usize>,
    /// The columns that hold φ of the first label.
    start: Range<usize>,
    /// Where it begins among all blocks. It holds N at one node after another, each row after row.
    offset: usize,
}

impl Block {
    /// How many entries N has.
    fn size(&self) -> usize {
        self.rows.len() * self.columns.len()
    }
}

thread_local! {
    /// What the forward pass leaves for the backward one. Fresh pages each time would cost more than the passes.
    static TRAIL: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) };
}

/// The runs of a record, laid on a grid.
pub struct OrderedRuns {
    blocks: Vec<Block>,
    nodes: usize,
    /// The nodes that a block holds: all, and room for a stencil that begins at the last.
    stride: usize,
    factors: Vec<Factor>,
    /// Each run's factors, and the length of its trail.
    runs: Vec<(Range<usize>, usize)>,
}

impl OrderedRuns {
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
                let own = &chain.blocks[block as usize];
                let place = (own.offset + stencil.first * own.size()) as u32;
                // A scheme has at most 200 states.
                let (rows, columns) = (own.rows.len() as u8, own.columns.len() as u8);
                chain.factors.push(Factor { place, block, rows, columns, weights: stencil.weights });
            }
            let own = &chain.factors[start..];
            let length =
                own.first().map_or(0, |first| usize::from(first.rows)) + own.iter().map(Factor::length).sum::<usize>();
            chain.runs.push((start..chain.factors.len(), length));
        }
        chain
    }

    fn size(&self) -> usize {
        self.blocks.last().map_or(0, |block| block.offset + block.size() * self.stride)
    }

    /// N at all nodes, with its derivatives.
    pub fn blocks(&self, table: &KernelTable, densities: &PairDensities) -> Duals {
        let mut all = Duals::zeros(self.size(), densities.start.width());
        for block in &self.blocks {
            for node in 0..self.nodes {
                let log_density = densities.log(block.pair, node);
                let cells = block.rows.iter().flat_map(|&row| block.columns.clone().map(move |column| (row, column)));
                for (entry, (row, column)) in cells.enumerate() {
                    let (log_scale, cell) = table.cell(node, row, column);
                    if cell[0] > 0.0 && log_density[0].is_finite() {
                        let (ratio, factor) =
                            (&mut all[block.offset + node * block.size() + entry], (log_scale - log_density[0]).exp());
                        dual_numbers::add_scaled(ratio, factor, cell);
                        dual_numbers::add_scaled(&mut ratio[1..], -factor * cell[0], &log_density[1..]);
                    }
                }
            }
        }
        all
    }

    /// The memory of the runs with these numbers, as a dual number.
    pub fn memory(&self, runs: Range<usize>, blocks: &Duals, densities: &PairDensities) -> Vec<f64> {
        let values: Vec<f64> = (0..blocks.count()).map(|place| blocks[place][0]).collect();
        let mut adjoints = vec![0.0; values.len()];
        let mut memory = vec![0.0; blocks.width()];
        let mut trail = TRAIL.take();
        for (run, length) in self.runs[runs].iter().filter(|(run, _)| !run.is_empty()) {
            let factors = &self.factors[run.clone()];
            let start = self.blocks[factors[0].block as usize].start.clone();
            trail.resize(trail.len().max(*length), 0.0);
            start.clone().enumerate().for_each(|(row, column)| trail[row] = densities.start[column][0]);
            memory[0] += forward_backward::forward(factors, &values, &mut trail);
            forward_backward::backward(factors, &mut trail[..*length], &mut adjoints);
            for (column, &adjoint) in start.zip(&trail) {
                dual_numbers::add_scaled(&mut memory[1..], adjoint, &densities.start[column][1..]);
            }
        }
        TRAIL.set(trail);
        for (place, &adjoint) in adjoints.iter().enumerate().filter(|(_, adjoint)| **adjoint != 0.0) {
            dual_numbers::add_scaled(&mut memory[1..], adjoint, &blocks[place][1..]);
        }
        memory
    }

    /// The information of the whole likelihood, from about this number of events, each taken at its nearest node.
    pub fn information(&self, blocks: &Duals, densities: &PairDensities, events: usize) -> DMatrix<f64> {
        let width = blocks.width();
        let widest = self.blocks.iter().map(|block| block.rows.len().max(block.columns.len())).max().unwrap_or(0);
        let (mut before, mut after) = (Duals::zeros(widest, width), Duals::zeros(widest, width));
        let (mut total, mut scores, mut sampled) =
            (vec![0.0; width], Vec::with_capacity((events.min(self.factors.len()) + STRETCH) * width), 0);
        let stretches = self.runs.iter().flat_map(|(run, _)| self.factors[run.clone()].chunks(STRETCH));
        for stretch in stretches.step_by(self.factors.len().div_ceil(events).max(1)) {
            for (row, column) in self.blocks[stretch[0].block as usize].start.clone().enumerate() {
                before[row].copy_from_slice(&densities.start[column]);
            }
            for factor in stretch {
                let block = &self.blocks[factor.block as usize];
                let nearest = factor.weights.iter().position(|&weight| weight >= 0.5).unwrap_or(0);
                let (place, columns) = (factor.place as usize + nearest * block.size(), block.columns.len());
                let node = (place - block.offset) / block.size();
                let sizes = Sizes { rows: 1, inner: block.rows.len(), columns, width };
                let entries = &blocks.numbers()[place * width..][..block.size() * width];
                let after_event = &mut after.numbers_mut()[..columns * width];
                multiply(after_event, &before.numbers()[..sizes.inner * width], entries, sizes);
                total.copy_from_slice(&after[0]);
                (1..columns).for_each(|column| dual_numbers::add_scaled(&mut total, 1.0, &after[column]));
                if total[0] < FLOOR {
                    break;
                }
                (0..columns).for_each(|column| dual_numbers::divide(&mut after[column], &total));
                std::mem::swap(&mut before, &mut after);
                let (of_pair, inverse) = (&densities.log(block.pair, node)[1..], 1.0 / total[0]);
                let known = scores.len();
                scores.extend_from_slice(of_pair);
                dual_numbers::add_scaled(&mut scores[known..], inverse, &total[1..]);
                sampled += 1;
            }
        }
        dual_numbers::outer_products(scores, width - 1) * (self.factors.len() as f64 / f64::from(sampled.max(1)))
    }
}
