//! The levels that a record's labels imply, and where its runs begin and end among them.
//!
//! A label starts where its reverse ends, and where every label before it ends. That sorts the labels by the level that
//! they leave, whatever their names. A stationary record, driven or not, begins in each level as often as it ends there.

use crate::estimate::table::Divergences;
use crate::labels::{LevelVisits, dark_level};
use crate::numeric::chi_squared::{chi_squared_tail, x_log};
use crate::numeric::disjoint_sets::Partition;

/// Runs begin and end differently if a test at this level says so. A false rejection costs only a little of the bound.
const ODD_ENDS: f64 = 0.01;

/// One level's part in a record.
#[derive(Clone, Default)]
pub struct ImpliedLevel {
    /// How many pairs end by entering it.
    pub entered: f64,
    /// How many runs' first event leaves it.
    pub begun: f64,
    /// How many runs' last event enters it.
    pub ended: f64,
    /// Whether any event leaves it.
    pub is_left: bool,
    /// A label that enters it.
    pub way_in: Option<usize>,
}

pub struct ImpliedLevels(Vec<ImpliedLevel>);

impl ImpliedLevels {
    pub fn new(table: &Divergences) -> Self {
        let reverse = &table.alphabet.reverse;
        let mut sources = Partition::new(reverse.len());
        table.rows.iter().for_each(|row| _ = sources.join(reverse[row.pair[0]], row.pair[1]));
        let mut levels = vec![ImpliedLevel::default(); reverse.len()];
        for row in &table.rows {
            let [first, second] = row.pair;
            // Every pair but a run's first starts with an event that has ended the pair before.
            levels[sources.root(first)].begun += row.count;
            levels[sources.root(second)].begun -= row.count - row.last;
            row.pair.iter().for_each(|&label| levels[sources.root(label)].is_left = true);
            let target = &mut levels[sources.root(reverse[second])];
            (target.entered, target.ended) = (target.entered + row.count, target.ended + row.last);
            target.way_in = Some(second);
        }
        levels.retain(|level| level.is_left || level.entered > 0.0);
        Self(levels)
    }

    /// How many levels are both entered and left.
    pub fn count(&self) -> usize {
        self.0.iter().filter(|level| level.is_left && level.entered > 0.0).count()
    }

    /// Whether the runs end in other levels than they begin in, or in one that nothing leaves.
    pub fn has_odd_ends(&self) -> bool {
        let imbalance = |level: &ImpliedLevel| {
            let (begun, mean) = (level.begun.max(0.0), 0.5 * (level.begun.max(0.0) + level.ended));
            2.0 * (x_log(begun, mean) + x_log(level.ended, mean))
        };
        // Pairs that do not follow on from each other tell nothing of their runs' ends.
        let is_known = self.0.iter().any(|level| level.ended > 0.0);
        let p = chi_squared_tail(self.0.iter().map(imbalance).sum(), self.0.len() as f64 - 1.0);
        is_known && (p < ODD_ENDS || self.0.iter().any(|level| !level.is_left && level.ended > 0.0))
    }

    /// The level that most runs end in, if it is seldom entered otherwise, as a dark one is.
    pub fn dark(&self) -> Option<&ImpliedLevel> {
        let visits = |level: &ImpliedLevel| LevelVisits {
            entered: level.entered as u64,
            left: u64::from(level.is_left),
            first: level.begun as u64,
            last: level.ended as u64,
        };
        let level = &self.0[dark_level(&self.0.iter().map(visits).collect::<Vec<_>>())?];
        // Runs that start on a trigger can all end in a busy level, too.
        (self.has_odd_ends() && level.ended > 0.5 * level.entered).then_some(level)
    }
}
