//! The kernel of a detector that sees every labelled transition at once:
//!
//! ```text
//! G(t, b) = exp(tS) J(b),
//! ```
//!
//! where J(b) holds the rates of label b and S is the generator without any of them (Harunari, Dutta, Polettini and
//! Roldán, arXiv:2203.07427, "Visible transitions' statistics"). A run's end has the factor exp(tS) · 1.
//!
//! A series without negative terms gives exp(hS) for a short step, and squaring gives the longer ones, so complex
//! and defective spectra need no care. One more state collects what has left. Each row then sums to 1, and is
//! rescaled to do so, or squaring would double the rounding error of a stiff network each time.

use std::collections::VecDeque;

use super::grid::{Demand, Grid, Piece};
use super::kernel::{Entries, Kernel, KernelTable};
use crate::fit::problem::thermodynamics::stationary;
use crate::model::Link;
use crate::numeric::dual_numbers;
use crate::numeric::dual_numbers::Duals;
use crate::numeric::scaled_matrix::ScaledMatrix;

/// With the fastest rate times the step at most 1/2, the series has converged by this term.
const MOST_TERMS: u32 = 24;

/// A network whose labelled transitions are all seen.
pub struct IdealKernel {
    states: usize,
    links: Vec<Link>,
    entries: Entries,
}

impl IdealKernel {
    /// For these transitions among so many states, with so many labels.
    pub fn new(states: usize, links: Vec<Link>, labels: usize) -> Self {
        let targets = |label| links.iter().filter(|link| link.label == Some(label)).map(|link| link.to).collect();
        let entries = Entries::new((0..labels).map(targets).collect());
        Self { states, links, entries }
    }

    /// exp(2^`level` S), or that of a shorter step if the series needs one, and the level that was taken.
    fn short_step(&self, rates: &Duals, level: i32) -> (ScaledMatrix, i32) {
        let (size, gone) = (self.states + 1, self.states);
        let moves = || self.links.iter().enumerate().filter(|(_, link)| link.label.is_some() || link.from != link.to);
        let mut escape = vec![0.0; size];
        moves().for_each(|(at, link)| escape[link.from] += rates[at][0]);
        // Twice the fastest escape keeps the diagonal of S + uniform positive.
        let uniform = 2.0 * escape.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        // Paths longer than the series has terms arise by squaring, which takes more steps than they have jumps.
        let halvings = if size > MOST_TERMS as usize / 2 { size.ilog2() as i32 } else { 0 };
        let level = level.min(-uniform.log2().ceil() as i32) - halvings;
        let step = f64::from(level).exp2();

        let mut jumps = ScaledMatrix::zeros(size, size, rates.width());
        (0..size).for_each(|state| jumps.entry_mut(state, state)[0] = uniform * step);
        for (at, link) in moves() {
            let target = if link.label.is_some() { gone } else { link.to };
            dual_numbers::add_scaled(jumps.entry_mut(link.from, target), step, &rates[at]);
            dual_numbers::add_scaled(jumps.entry_mut(link.from, link.from), -step, &rates[at]);
        }
        jumps.tidy();
        let mut sum = ScaledMatrix::selecting(&(0..size).collect::<Vec<_>>(), size, rates.width());
        let (mut term, mut next) = (sum.clone(), sum.clone());
        for order in 1..=MOST_TERMS {
            next.set_product(1.0 / f64::from(order), &term, &jumps);
            std::mem::swap(&mut term, &mut next);
            if !sum.add(&term) {
                break;
            }
        }
        sum.normalise_rows();
        (sum, level)
    }

    /// The J of all labels side by side, and a column of ones for a run's end.
    fn exits(&self, rates: &Duals) -> ScaledMatrix {
        let end = self.entries.end_column();
        let mut exits = ScaledMatrix::zeros(self.states + 1, end + 1, rates.width());
        (0..self.states).for_each(|state| exits.entry_mut(state, end)[0] = 1.0);
        for (at, link) in self.links.iter().enumerate() {
            if let Some(label) = link.label {
                dual_numbers::add_scaled(
                    exits.entry_mut(link.from, self.entries.column(label, link.to)),
                    1.0,
                    &rates[at],
                );
            }
        }
        exits.tidy();
        exits
    }
}

impl Kernel for IdealKernel {
    fn entries(&self) -> &Entries {
        &self.entries
    }

    fn grid(&self, demand: &Demand) -> Grid {
        let mut offsets = vec![0.0];
        offsets.extend(demand.offsets(0.0, 1.0, [demand.first_offset(0.0), demand.longest()], 0.0));
        Grid { pieces: vec![Piece { origin: 0.0, offsets }], frame: 0.0, fineness: demand.fineness }
    }

    fn tabulate(&self, rates: &Duals, grid: &Grid) -> Option<KernelTable> {
        let (entries, width) = (&self.entries, rates.width());
        let mut table = KernelTable::new(entries, grid.nodes(), width);
        let occupation = stationary(self.states, &self.links, rates)?;
        for (at, link) in self.links.iter().enumerate() {
            if let Some(label) = link.label {
                let flux = &mut table.start[entries.column(label, link.to)];
                dual_numbers::add_product(flux, 1.0, &occupation[link.from], &rates[at]);
            }
        }

        let times = &grid.pieces[0].offsets;
        let levels: Vec<i32> = times.windows(2).map(|pair| (pair[1] - pair[0]).log2().round() as i32).collect();
        let (shortest, level) = self.short_step(rates, *levels.iter().min()?);
        let mut ladder = Ladder { steps: VecDeque::from([shortest]), lowest: level };
        let exits = self.exits(rates);
        let mut here = ScaledMatrix::selecting(&entries.rows, self.states + 1, width);
        let mut next = here.clone();
        let mut leaving = ScaledMatrix::zeros(entries.rows.len(), entries.end_column() + 1, width);
        for node in 0..times.len() {
            if node > 0 {
                next.set_product(1.0, &here, ladder.step(levels[node - 1]));
                std::mem::swap(&mut here, &mut next);
            }
            leaving.set_product(1.0, &here, &exits);
            for row in 0..entries.rows.len() {
                for column in 0..=entries.end_column() {
                    let ((log_scale, dual), cell) = (leaving.entry(row, column), table.cell_mut(node, row, column));
                    *cell.0 = log_scale;
                    cell.1.copy_from_slice(dual);
                }
            }
        }
        Some(table)
    }
}

/// The steps exp(2^level S) for successive levels.
struct Ladder {
    steps: VecDeque<ScaledMatrix>,
    lowest: i32,
}

impl Ladder {
    /// A grid's steps shrink where its waits crowd, but by fewer halvings than this: 2⁶⁴ waits ask for 10.
    const KEPT: usize = 12;

    fn step(&mut self, level: i32) -> &ScaledMatrix {
        while self.lowest + self.steps.len() as i32 <= level {
            let spare = (self.steps.len() == Self::KEPT).then(|| self.steps.pop_front()).flatten();
            self.lowest += i32::from(spare.is_some());
            let half = &self.steps[self.steps.len() - 1];
            let mut whole = spare.unwrap_or_else(|| half.clone());
            whole.set_product(1.0, half, half);
            whole.normalise_rows();
            self.steps.push_back(whole);
        }
        &self.steps[(level - self.lowest) as usize]
    }
}
