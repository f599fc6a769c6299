//! What the ends of runs hide: time that no waiting time holds, and a level that ends observation, as bleaching does.
//!
//! Both are summed over all files, since a file often holds one molecule.

use indexmap::IndexMap;

use crate::diagnostic::{Warning, shell_word};
use crate::labels::{LevelVisits, dark_level};
use crate::table::cell::quoted;

/// Rates are too high by about the share of the time that is censored. Below this, that is within most error bars.
const MUCH_TIME: f64 = 0.1;
/// Fewer events say too little about either fault.
const FEWEST_EVENTS: u64 = 20;
/// Even in a short record, a level that is entered this often should have been left once.
const FEWEST_ENTRIES: u64 = 3;

/// The ends of all runs so far.
#[derive(Default)]
pub struct Endings {
    levels: IndexMap<String, LevelVisits>,
    /// The time between runs' first and last events, in the output's unit.
    pub(super) between: f64,
    /// The time before and after them, where the tables give it.
    pub(super) censored: f64,
    pub(super) events: u64,
}

impl Endings {
    pub(super) fn add(&mut self, level: &str, visits: LevelVisits) {
        let sum = self.levels.entry(level.to_owned()).or_default();
        sum.entered += visits.entered;
        sum.left += visits.left;
        sum.first += visits.first;
        sum.last += visits.last;
    }

    /// Warns if much time lies outside the waiting times, for a stream that does not say when its runs end.
    pub fn lost_time(&self) -> Option<Warning> {
        let share = self.censored / (self.censored + self.between);
        (self.events >= FEWEST_EVENTS && share > MUCH_TIME).then(|| {
            let cause = format!(
                "the censored dwells at the start and end of runs hold {:.0}% of the time and are left out, \
                 so rates come out too high",
                100.0 * share
            );
            Warning::new(cause).remedy("give --ends to count that time")
        })
    }

    /// Warns of a dark level.
    pub fn dark_level(&self) -> Option<Warning> {
        let levels: Vec<LevelVisits> = self.levels.values().copied().collect();
        let (name, visits) = self.levels.get_index(dark_level(&levels)?)?;
        let runs: u64 = levels.iter().map(|level| level.last).sum();
        let finding = match visits.left {
            0 if self.events < FEWEST_EVENTS && visits.entered < FEWEST_ENTRIES => return None,
            0 => "is entered and never left".to_owned(),
            _ => format!("ends {} of {runs} runs, and starts {}", visits.last, visits.first),
        };
        let is_shared = visits.first > 0;
        let otherwise =
            if is_shared { ". If a real state has that level too, cut each trace where it bleaches" } else { "" };
        let remedy = format!(
            "if it is no state of the system, as after bleaching or in a row of totals, \
             give itt-events --gap {}{otherwise}",
            shell_word(name)
        );
        Some(Warning::new(format!("level {} {finding}, which looks like dissipation", quoted(name))).remedy(remedy))
    }
}
