//! What a record proves about the hidden network: the affinities of its cycles, and the number of its states.
//!
//! `affinities.rs` and `states.rs` give the two theorems, and `docs/cycles.md` the reasoning.

mod affinities;
mod blindness;
mod edge;
mod finding;
mod log_ratio;
mod states;

use anyhow::{Result, bail};
use indexmap::IndexSet;
use rayon::prelude::*;

pub use affinities::Limits;
pub use edge::{Affinity, EdgeProofs};
pub use finding::Finding;

use crate::diagnostic::Obstacle;
use crate::estimate::blind_time;
use crate::estimate::censoring::aalen_johansen::Weights;
use crate::estimate::hypothesis::markov_order::p_memory;
use crate::events::Catalog;
use crate::labels::{Alphabet, Reverses, arrow};
use crate::pairs::{Counts, Summary, Waits};
use crate::table::cell::listed;
use edge::{Direction, Starts};
use log_ratio::Share;

/// The level of the test for shared labels. At the usual 5%, every twentieth sound record would lose its limits.
const MEMORY_ALARM: f64 = 0.01;
/// With fewer events in a run, its ends begin to matter: some runs have no pair, and the order seems to have memory.
const FEW_EVENTS: f64 = 20.0;

/// All that one record proves.
pub struct Proofs {
    /// One for each visible edge.
    pub edges: Vec<EdgeProofs>,
    /// The network has at least so many states.
    pub states_lo: Option<u64>,
    /// The time below which events may be missing, and the time between frames.
    pub blind_time: Option<f64>,
    pub frame: Option<f64>,
    /// Whether every pair is a dwell in a named level.
    pub is_of_levels: bool,
    /// Why some of it is empty or weak.
    pub findings: Vec<Finding>,
}

impl Proofs {
    /// With limits that hold at `level`. A `stated` time scale of the detector replaces the one that the record shows.
    pub fn new(
        summary: &Summary,
        catalog: &Catalog,
        reverses: &Reverses,
        stated: Option<f64>,
        level: f64,
    ) -> Result<Self> {
        let pairs = NumberedPairs::new(summary, catalog, reverses)?;
        let events = 1.0 + summary.pairs as f64 / summary.runs.max(1) as f64;
        let short_runs = summary.runs > 1 && events < FEW_EVENTS && !summary.unchained;
        let mut findings = Vec::new();
        let blind = match stated {
            Some(time) => Some(time).filter(|&time| time > 0.0),
            None => {
                let found = blind_time(summary, &catalog.labels, reverses);
                blindness::time_of_losses(found, &pairs.alternated(), pairs.shortest_bin())
            }
        };
        findings.extend(blind.map(|time| Finding::Blind { time }));
        match p_memory(summary, &catalog.labels) {
            Some(p) if p < MEMORY_ALARM && blind.is_none() => findings.push(Finding::Memory { short_runs }),
            None if blind.is_none() => findings.push(Finding::Untested),
            _ => {}
        }
        let with_limits = !findings.iter().any(Finding::voids_limits);
        let directions = pairs.directions();
        let couples: Vec<[&Direction; 2]> =
            pairs.alphabet.edges().map(|edge| [&directions[edge], &directions[pairs.alphabet.reverse[edge]]]).collect();
        if couples.is_empty() {
            bail!(Obstacle::NoDirection.because("every label is its own reverse, so no edge has a direction"));
        }
        findings.extend(gaps(&couples));
        if with_limits && short_runs && !summary.has_all_ends() {
            findings.push(Finding::ShortRuns { events });
        }
        let edges: Vec<EdgeProofs> =
            couples.par_iter().map(|&couple| EdgeProofs::new(couple, level, with_limits)).collect();
        let abrupt: Vec<&str> = edges.iter().filter(|edge| edge.repeats_at_once).map(|edge| &*edge.labels[0]).collect();
        findings.extend((!abrupt.is_empty()).then(|| Finding::AtOnce { labels: listed(abrupt) }));
        let is_of_levels = summary.dwells_by_level(&catalog.labels).is_some();
        let levels = pairs.named_levels();
        let mut of_waiting_times = blind.is_none().then(|| pairs.least_states(level));
        // Passages through a level can be too few to give a filter away, and yet look like hidden states.
        if let Some(states) =
            of_waiting_times.take_if(|states| is_of_levels && stated.is_none() && Some(*states) > levels)
        {
            findings.push(Finding::SteepDwells { states });
        }
        let states_lo = of_waiting_times.max(levels);
        Ok(Self { edges, states_lo, blind_time: blind, frame: summary.frame_time(), is_of_levels, findings })
    }
}

/// The findings about labels and repeats that are missing.
fn gaps(couples: &[[&Direction; 2]]) -> Vec<Finding> {
    let (mut one_way, mut unseen) = (Vec::new(), Vec::new());
    for [own, other] in couples.iter().flat_map(|&[forward, backward]| [[forward, backward], [backward, forward]]) {
        if own.starts.pairs == 0 {
            one_way.push(own.label);
        } else if own.repeats.is_none() && other.repeats.is_some() {
            unseen.push(format!("{0},{0}", own.label));
        }
    }
    let mut findings = Vec::new();
    findings.extend((!one_way.is_empty()).then(|| Finding::OneWay { labels: listed(one_way) }));
    findings.extend((!unseen.is_empty()).then(|| Finding::Unseen { pairs: listed(unseen) }));
    findings
}

/// A summary's pairs, with their labels numbered as in an alphabet.
struct NumberedPairs<'a> {
    summary: &'a Summary,
    alphabet: Alphabet,
    /// The summary's number of each label that occurs.
    numbers: IndexSet<usize>,
    all: Vec<([usize; 2], &'a Waits)>,
}

impl<'a> NumberedPairs<'a> {
    fn new(summary: &'a Summary, catalog: &Catalog, reverses: &Reverses) -> Result<Self> {
        let mut all = summary.sorted(&catalog.labels);
        let mut numbers: IndexSet<usize> = all.iter().flat_map(|(pair, _)| *pair).collect();
        numbers.sort_by_key(|&label| catalog.labels.name(label));
        let names: Vec<&str> = numbers.iter().map(|&label| catalog.labels.name(label)).collect();
        for (pair, _) in &mut all {
            *pair = pair.map(|label| numbers.get_index_of(&label).expect("collected above"));
        }
        Ok(Self { summary, alphabet: reverses.alphabet(&names)?, numbers, all })
    }

    fn get(&self, [first, second]: [usize; 2]) -> Option<&'a Waits> {
        self.summary.get(*self.numbers.get_index(first)?, *self.numbers.get_index(second)?)
    }

    /// One for each label of the alphabet.
    fn directions(&self) -> Vec<Direction<'_>> {
        let mut starts = vec![Starts::default(); self.alphabet.names.len()];
        for &([first, second], waits) in &self.all {
            starts[first].pairs += waits.count;
            // An event ends a pair, or else it is the first of its run.
            starts[second].events += waits.count;
            starts[first].events += waits.count.saturating_sub(waits.before.total());
        }
        for (starts, number) in starts.iter_mut().zip(&self.numbers) {
            starts.are_all_events = self.summary.has_all_ends() || self.summary.unchained;
            if starts.are_all_events {
                starts.events = starts.pairs + self.summary.ends.cut.get(number).map_or(0, |cut| cut.total());
            }
        }
        let mut directions = Vec::new();
        for (at, (label, starts)) in self.alphabet.names.iter().zip(starts).enumerate() {
            directions.push(Direction { label, starts, repeats: self.get([at, at]), uncut: self.uncut(at, starts) });
        }
        directions
    }

    fn uncut(&self, label: usize, starts: Starts) -> Option<Share> {
        let repeats = self.get([label, label]).filter(|_| self.summary.has_all_ends())?;
        let complete = (0..self.numbers.len()).filter_map(|second| self.get([label, second])).map(|waits| &waits.bins);
        let uncut = Weights::new(complete, self.summary.ends.cut.get(&self.numbers[label])).uncut(&repeats.bins);
        let events = starts.events as f64;
        Some(Share { count: uncut.count.min(events) / uncut.inflation, trials: events / uncut.inflation })
    }

    /// The waits from each label to its reverse.
    fn alternated(&self) -> Vec<&Counts> {
        let mut alternated = Vec::new();
        for &([first, second], waits) in &self.all {
            if first != second && self.alphabet.reverse[first] == second {
                alternated.push(&waits.bins);
            }
        }
        alternated
    }

    /// The bin of the shortest wait above zero.
    fn shortest_bin(&self) -> u32 {
        let first_bins = self.all.iter().filter_map(|(_, waits)| waits.bins.iter().find(|&(bin, _)| bin > 0));
        first_bins.map(|(bin, _)| bin).min().unwrap_or(1)
    }

    /// How many levels the labels name, if any.
    fn named_levels(&self) -> Option<u64> {
        let arrows = self.alphabet.names.iter().filter_map(|name| arrow(name));
        let levels: IndexSet<&str> = arrows.flat_map(|(from, _, to)| [from, to]).collect();
        (!levels.is_empty()).then_some(levels.len() as u64)
    }

    fn least_states(&self, level: f64) -> u64 {
        let mut histograms = Vec::new();
        for &(pair, waits) in &self.all {
            // A pair and its reverse take the same paths, so their waits rise with the same power, and are pooled.
            let reversed = self.alphabet.reversed(pair);
            let reverse = self.get(reversed).filter(|_| reversed != pair);
            if reverse.is_none() || pair < reversed {
                histograms.push(states::pooled([waits].into_iter().chain(reverse)));
            }
        }
        let duration: f64 = self.all.iter().map(|(_, waits)| waits.total).sum();
        states::least_states(&histograms, self.shortest_bin(), duration / self.summary.runs.max(1) as f64, level)
    }
}
