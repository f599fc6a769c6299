//! The kernel of a detector that sees every labelled transition at once:
//!
//! ```text
//! G(t, b) = exp(tS) J(b),
//! ```
//!
//! where J(b) holds the rates of label b and S is the generator without any of them (Harunari, Dutta, Polettini and
//! Roldán, arXiv:2203.07427, "Visible transitions' statistics"). A run's end has the factor exp(tS) · 1.
//!
//! The exponential comes from uniformisation, which has no negative terms, so complex and defective spectra need no
//! care. Small or stiff networks take it for a short step and square that. Large sparse ones sum its series.
//!
//! If the times were rounded to a tick δ, a waiting time of k ticks stands for true ones between k − 1 and k + 1, with
//! a triangular weight. Its probability, over δ, is then
//!
//! ```text
//! exp((k − 1) δ S) M² J  for k ≥ 1,    K J  for k = 0,    M = ∫₀¹ exp(sδS) ds,    K = ∫₀¹ (1 − s) exp(sδS) ds.
//! ```
//!
//! That never exceeds 1 / δ, whereas a state of infinite rate would give a waiting time of exactly 0 any density.

use super::grid::{Demand, Grid, Piece};
use super::interface::{Entries, Kernel, KernelTable};
use crate::model::Link;
use crate::numeric::dual_numbers::{self, Duals};
use crate::numeric::leaking_chain::{LeakingChain, Move};
use crate::numeric::scaled_matrix::ScaledMatrix;
use crate::numeric::stationary;

/// A network whose labelled transitions are all seen.
pub struct IdealKernel {
    states: usize,
    links: Vec<Link>,
    entries: Entries,
}

impl IdealKernel {
    /// For these transitions, and these numbers of states and labels.
    pub fn new(states: usize, links: Vec<Link>, labels: usize) -> Self {
        let targets = |label| links.iter().filter(|link| link.label == Some(label)).map(|link| link.to).collect();
        let entries = Entries::new((0..labels).map(targets).collect());
        Self { states, links, entries }
    }

    /// The chain with the generator S, which leaks by the visible transitions.
    fn hidden_chain<'a>(&self, rates: &'a Duals) -> LeakingChain<'a> {
        let moves = self.links.iter().enumerate().filter(|(_, link)| link.label.is_some() || link.from != link.to);
        let moves = moves.map(|(at, link)| Move {
            from: link.from,
            to: link.label.is_none().then_some(link.to),
            rate: &rates[at],
        });
        LeakingChain::new(self.states, moves.collect(), rates.width())
    }

    /// The J of all labels side by side, and a column of ones for a run's end. The last row is for what has leaked.
    fn exits(&self, rates: &Duals) -> ScaledMatrix {
        let end = self.entries.end_column();
        let mut exits = ScaledMatrix::zeros(self.states + 1, end + 1, rates.width());
        (0..self.states).for_each(|state| exits.entry_mut(state, end)[0] = 1.0);
        for (at, link) in self.links.iter().enumerate() {
            if let Some(label) = link.label {
                let entry = exits.entry_mut(link.from, self.entries.column(label, link.to));
                dual_numbers::add_scaled(entry, 1.0, &rates[at]);
            }
        }
        exits.tidy();
        exits
    }

    /// Fills in one node.
    fn store(&self, table: &mut KernelTable, node: usize, cells: &ScaledMatrix, rows: impl Iterator<Item = usize>) {
        for (row, source) in rows.enumerate() {
            for column in 0..=self.entries.end_column() {
                let (log_scale, dual) = cells.entry(source, column);
                let cell = table.cell_mut(node, row, column);
                *cell.0 = log_scale;
                cell.1.copy_from_slice(dual);
            }
        }
    }
}

impl Kernel for IdealKernel {
    fn entries(&self) -> &Entries {
        &self.entries
    }

    fn grid(&self, demand: &Demand) -> Grid {
        let mut offsets = vec![0.0];
        offsets.extend(match demand.tick {
            Some(tick) => demand.offsets(0.0, tick, [tick, demand.longest().max(8.0 * tick)], tick),
            None => demand.offsets(0.0, 1.0, [demand.first_offset(0.0), demand.longest()], 0.0),
        });
        let frame = demand.tick.unwrap_or(0.0);
        Grid { pieces: vec![Piece { origin: 0.0, offsets }], frame, fineness: demand.fineness }
    }

    fn tabulate(&self, rates: &Duals, grid: &Grid) -> Option<KernelTable> {
        let entries = &self.entries;
        let mut table = KernelTable::new(entries, grid.nodes(), rates.width());
        let moves = self.links.iter().enumerate().map(|(at, link)| (link.from, link.to, &rates[at]));
        let occupation = stationary::of_moves(self.states, rates.width(), moves)?;
        for (at, link) in self.links.iter().enumerate() {
            if let Some(label) = link.label {
                let flux = &mut table.start[entries.column(label, link.to)];
                dual_numbers::add_product(flux, 1.0, &occupation[link.from], &rates[at]);
            }
        }

        let chain = self.hidden_chain(rates);
        let mut exits = self.exits(rates);
        let has_ticks = grid.frame > 0.0;
        let unit = if has_ticks { grid.frame } else { 1.0 };
        let mut times = grid.pieces[0].offsets.clone();
        if has_ticks {
            let [mean, ramp] = chain.averages(grid.frame);
            self.store(&mut table, 0, &ramp.times(&exits), entries.rows.iter().copied());
            // A run that ends in the tick of its last event says nothing more.
            for row in 0..entries.rows.len() {
                let (log_scale, survival) = table.cell_mut(0, row, entries.end_column());
                survival.fill(0.0);
                (*log_scale, survival[0]) = (0.0, 1.0);
            }
            exits = mean.times(&mean.times(&exits));
            times = times[1..].iter().map(|time| (time / unit).round() - 1.0).collect();
        }
        chain.propagate(&entries.rows, &exits, unit, &times, &mut |node, cells| {
            self.store(&mut table, usize::from(has_ticks) + node, cells, 0..entries.rows.len());
        });
        Some(table)
    }
}
