//! The kernel of a detector with a dead time, frames or both. `exact::missed_events` has its mathematics.
//!
//! Its labels are the changes between any two levels, and a change may be accepted in any state of its new level.

use super::grid::{Demand, Grid, Piece, STENCIL};
use super::interface::{Entries, Kernel, KernelTable};
use crate::exact::missed_events::{Precision, Resolution, Seen};
use crate::model::{Levels, Link};
use crate::numeric::dual_matrix::DualMatrix;
use crate::numeric::dual_numbers::{Duals, add_scaled};

/// G has a kink at each multiple of the dead time, each far weaker than the one before. A piece ends at each of the
/// first few: this many on a grid for the search, and on a fine one.
const KINKS: [usize; 2] = [2, 6];
/// From this fineness on, a grid serves the printed log-likelihood.
const FINE: usize = 16;
/// This many nodes to a doubling leave an error of 1e-10 in a smooth function.
const MOST_PER_OCTAVE: usize = 24;

/// A network whose changes of level are seen only if they last.
pub struct MissedEventKernel {
    links: Vec<Link>,
    levels: Levels,
    resolution: Resolution,
    entries: Entries,
    /// For the coarsest grid, those between, and fine ones.
    precisions: [Precision; 3],
}

impl MissedEventKernel {
    /// For these transitions among this number of states.
    pub fn new(states: usize, links: Vec<Link>, levels: Levels, resolution: Resolution) -> Self {
        let entries = Entries::new(levels.changes().iter().map(|&[_, to]| levels.states(to).to_vec()).collect());
        let precisions = [Precision::rough(states), Precision::close(states), Precision::full(states)];
        Self { links, levels, resolution, entries, precisions }
    }

    /// The piece from a multiple of the dead time to the next kink, with nodes in even ratios from just before its
    /// start.
    fn piece(&self, demand: &Demand, kink: usize) -> Piece {
        let (unit, dead_time) = (self.resolution.unit(), self.resolution.shortest() * self.resolution.unit());
        let start = kink as f64 * dead_time;
        if self.resolution.has_frames() {
            let mut offsets = demand.offsets(start - unit, unit, [unit, dead_time], unit);
            offsets.retain(|&offset| offset < dead_time - 0.5 * unit);
            offsets.push(dead_time);
            // Too few nodes for a polynomial would leave the frames between them to a cruder one.
            if offsets.len() < 2 * STENCIL {
                offsets = self.few_frames();
            }
            return Piece { origin: start - unit, offsets };
        }
        if kink == 1 {
            let first = demand.first_offset(start).min(dead_time / 64.0);
            return Piece {
                origin: start,
                offsets: [vec![0.0], demand.offsets(start, unit, [first, unit], 0.0)].concat(),
            };
        }
        // Only a fine grid resolves what a fast state leaves just after a later kink.
        let lead = dead_time / (demand.fineness * demand.fineness) as f64;
        let ratio = 1.0 + dead_time / lead;
        // That is far weaker than what lies in the first piece, and needs fewer nodes.
        let per_octave = demand.per_octave(start, start + dead_time).min(MOST_PER_OCTAVE);
        let steps = STENCIL.max(per_octave * ratio.log2().ceil() as usize);
        Piece {
            origin: start - lead,
            offsets: (0..=steps).map(|step| lead * ratio.powf(step as f64 / steps as f64)).collect(),
        }
    }

    /// Whole frames in nearly even ratios up to the dead time, which are all of them if it is short.
    fn few_frames(&self) -> Vec<f64> {
        let (steps, frames) = (3 * STENCIL, self.resolution.shortest());
        let mut counts: Vec<f64> = (0..=steps).map(|step| frames.powf(step as f64 / steps as f64).round()).collect();
        counts.dedup();
        counts.iter().map(|count| count * self.resolution.unit()).collect()
    }
}

impl Kernel for MissedEventKernel {
    fn entries(&self) -> &Entries {
        &self.entries
    }

    fn grid(&self, demand: &Demand) -> Grid {
        let (unit, dead_time) = (self.resolution.unit(), self.resolution.shortest() * self.resolution.unit());
        let (frame, kinks) =
            (if self.resolution.has_frames() { unit } else { 0.0 }, KINKS[usize::from(demand.fineness >= FINE)]);
        let mut pieces: Vec<Piece> = (1..=kinks).map(|kink| self.piece(demand, kink)).collect();
        // The last piece counts from 0, and so starts with many units to a doubling.
        let start = (kinks + 1) as f64 * dead_time;
        let mut offsets = demand.offsets(0.0, unit, [start, demand.longest().max(4.0 * start)], frame);
        offsets.retain(|&time| time > start * (1.0 + 1e-9));
        offsets.insert(0, start);
        pieces.push(Piece { origin: 0.0, offsets });
        Grid { pieces, frame, fineness: demand.fineness }
    }

    fn tabulate(&self, rates: &Duals, grid: &Grid) -> Option<KernelTable> {
        let (states, width, unit) = (self.entries.rows.len(), rates.width(), self.resolution.unit());
        let mut between = DualMatrix::zeros(states, states, width);
        for (at, link) in self.links.iter().enumerate() {
            add_scaled(between.entry_mut(link.from, link.to), 1.0, &rates[at]);
        }
        let precision = &self.precisions[usize::from(grid.fineness > 1) + usize::from(grid.fineness >= FINE)];
        let seen = Seen::new(&between, &self.levels, self.resolution, precision).ok()?;
        let mut table = KernelTable::new(&self.entries, grid.nodes(), width);
        let changes = self.levels.changes();
        for level in 0..self.levels.count() {
            // The table's column for each state in which a change out of this level may be accepted.
            let mut columns = Vec::new();
            for (label, &[_, to]) in changes.iter().enumerate().filter(|(_, [from, _])| *from == level) {
                columns.extend(self.entries.columns(label).zip(self.levels.states(to)));
            }
            for &(column, &state) in &columns {
                table.start[column].copy_from_slice(seen.arrivals.entry(level, state));
            }
            let mut dwell = seen.dwell(level);
            for (node, time) in grid.times().enumerate() {
                let units = if self.resolution.has_frames() { (time / unit).round() } else { time / unit };
                let ending = dwell.at((units - self.resolution.shortest()).max(0.0));
                for (row, &source) in self.levels.states(level).iter().enumerate() {
                    for &(column, &state) in &columns {
                        let (log_scale, cell) = table.cell_mut(node, source, column);
                        *log_scale = ending.log_scale - unit.ln();
                        cell.copy_from_slice(ending.density.entry(row, state));
                    }
                    let (log_scale, cell) = table.cell_mut(node, source, self.entries.end_column());
                    *log_scale = ending.log_scale;
                    cell.copy_from_slice(ending.survival.entry(row, 0));
                }
            }
        }
        Some(table)
    }
}
