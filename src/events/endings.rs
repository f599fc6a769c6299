//! What the ends of runs hide: time that no wait holds, and a level that ends observation, as bleaching does.
//!
//! Both are summed over all files, since a file often holds one molecule.

use indexmap::IndexMap;

use crate::table::cell::quoted;

/// Rates are too high by about the share of the time that is cut off. Below this, that is within most error bars.
const MUCH_TIME: f64 = 0.1;
/// Fewer events say too little about either fault.
const FEWEST_EVENTS: u64 = 20;
/// In a steady state, as many runs end in a level as start in it. So many standard errors more is no chance.
const STANDARD_ERRORS: f64 = 3.0;
/// A dye that blinks leaves its dark level often, but nearly every run still ends there.
const NEARLY_ALL: f64 = 0.8;

/// How often a level was met.
#[derive(Clone, Copy, Default)]
pub(crate) struct Visits {
    pub entered: u64,
    pub left: u64,
    /// The runs that start in it.
    pub first: u64,
    /// Those that end in it.
    pub last: u64,
}

/// The ends of all runs so far.
#[derive(Default)]
pub struct Endings {
    levels: IndexMap<String, Visits>,
    /// The time between runs' first and last events, in the output's unit.
    pub(super) between: f64,
    /// The time before and after them, where the tables give it.
    pub(super) cut_off: f64,
    pub(super) events: u64,
}

impl Endings {
    pub(super) fn add(&mut self, level: &str, visits: Visits) {
        let sum = self.levels.entry(level.to_owned()).or_default();
        sum.entered += visits.entered;
        sum.left += visits.left;
        sum.first += visits.first;
        sum.last += visits.last;
    }

    /// Warns if much time lies outside the waits, for a stream that does not say when its runs end.
    pub fn lost_time(&self) -> Option<String> {
        let share = self.cut_off / (self.cut_off + self.between);
        (self.events >= FEWEST_EVENTS && share > MUCH_TIME).then(|| {
            format!(
                "the dwells that are cut off at the start and end of runs hold {:.0}% of the time and are no waits, \
                 so rates come out too high; give --ends to count that time",
                100.0 * share
            )
        })
    }

    /// Warns of a level that ends runs.
    pub fn last_level(&self) -> Option<String> {
        let runs: u64 = self.levels.values().map(|visits| visits.last).sum();
        let suspects = self.levels.iter().filter(|(_, visits)| self.ends_runs(visits, runs));
        let (name, visits) = suspects.max_by_key(|(_, visits)| visits.last)?;
        let finding = match visits.left {
            0 => "is entered and never left".to_owned(),
            _ => format!("ends {} of {runs} runs, and starts {}", visits.last, visits.first),
        };
        let is_shared = visits.first > 0;
        let otherwise =
            if is_shared { ". If a real state has that level too, cut each trace where it bleaches" } else { "" };
        Some(format!(
            "level {} {finding}, which looks like dissipation; if it is no state of the system, \
             as after bleaching or in a row of totals, give itt-events --gap '{name}'{otherwise}",
            quoted(name)
        ))
    }

    fn ends_runs(&self, visits: &Visits, runs: u64) -> bool {
        let [entered, first, last] = [visits.entered, visits.first, visits.last].map(|count| count as f64);
        if visits.left == 0 {
            return visits.entered > 0 && (self.events >= FEWEST_EVENTS || visits.entered >= 3);
        }
        let is_mostly_last = last > entered / 2.0 || last > NEARLY_ALL * runs as f64;
        let binomial_variance = |count: f64| count * (1.0 - count / runs as f64);
        // The one keeps a few runs that all agree from counting as certain.
        let variance = binomial_variance(last) + binomial_variance(first) + 1.0;
        is_mostly_last && last - first > STANDARD_ERRORS * variance.sqrt()
    }
}
