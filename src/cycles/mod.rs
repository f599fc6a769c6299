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
use crate::estimate::aalen_johansen::CensoringWeights;
use crate::estimate::blind_time;
use crate::estimate::hypothesis::markov_order::p_memory;
use crate::labels::{Labels, Reverses, arrow};
use crate::pairs::{Counts, NumberedPairs, Summary};
use crate::table::cell::listed;
use edge::{Direction, Occurrences};
use log_ratio::Share;

/// The level of the test for shared labels. At the usual 5%, every twentieth sound record would lose its limits.
const MEMORY_LEVEL: f64 = 0.01;
/// With fewer events in a run, its ends begin to matter: some runs have no pair, and the order seems to have memory.
const FEW_EVENTS: f64 = 20.0;

/// All that one record proves.
pub struct Proofs {
    /// One for each visible edge.
    pub edges: Vec<EdgeProofs>,
    /// The network has at least this number of states.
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
        labels: &Labels,
        reverses: &Reverses,
        stated: Option<f64>,
        level: f64,
    ) -> Result<Self> {
        let pairs = NumberedPairs::new(summary, labels, reverses)?;
        let events = 1.0 + summary.pairs as f64 / summary.runs.max(1) as f64;
        let short_runs = summary.runs > 1 && events < FEW_EVENTS && !summary.unchained;
        let mut findings = Vec::new();
        let blind = match stated {
            Some(time) => Some(time).filter(|&time| time > 0.0),
            None => {
                let found = blind_time(summary, labels, reverses);
                blindness::time_of_losses(found, &alternated(&pairs), shortest_bin(&pairs))
            }
        };
        findings.extend(blind.map(|time| Finding::Blind { time, is_stated: stated.is_some() }));
        match p_memory(summary, labels) {
            Some(p) if p < MEMORY_LEVEL && blind.is_none() => findings.push(Finding::Memory { short_runs }),
            None if blind.is_none() => findings.push(Finding::Untested),
            _ => {}
        }
        let with_limits = !findings.iter().any(Finding::voids_limits);
        let directions = directions(&pairs);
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
        let is_of_levels = summary.dwells_by_level(labels).is_some();
        let levels = named_levels(&pairs);
        let mut of_waiting_times = blind.is_none().then(|| least_states(&pairs, level));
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

/// One for each label of the alphabet.
fn directions<'a>(numbered: &'a NumberedPairs) -> Vec<Direction<'a>> {
    let mut starts = vec![Occurrences::default(); numbered.alphabet.names.len()];
    for &([first, second], waits) in &numbered.pairs {
        starts[first].pairs += waits.count;
        // An event ends a pair, or else it is the first of its run.
        starts[second].events += waits.count;
        starts[first].events += waits.count.saturating_sub(waits.before.total());
    }
    for (starts, number) in starts.iter_mut().zip(&numbered.in_summary) {
        starts.are_all_events = numbered.summary.has_all_ends() || numbered.summary.unchained;
        if starts.are_all_events {
            starts.events = starts.pairs + numbered.summary.ends.cut.get(number).map_or(0, |cut| cut.total());
        }
    }
    let mut directions = Vec::new();
    for (at, (label, starts)) in numbered.alphabet.names.iter().zip(starts).enumerate() {
        directions.push(Direction {
            label,
            starts,
            repeats: numbered.waits([at, at]),
            uncensored: uncensored(numbered, at, starts),
        });
    }
    directions
}

fn uncensored(numbered: &NumberedPairs, label: usize, starts: Occurrences) -> Option<Share> {
    let repeats = numbered.waits([label, label]).filter(|_| numbered.summary.has_all_ends())?;
    let complete =
        (0..numbered.in_summary.len()).filter_map(|second| numbered.waits([label, second])).map(|waits| &waits.bins);
    let uncensored = CensoringWeights::new(complete, numbered.summary.ends.cut.get(&numbered.in_summary[label]))
        .uncensored(&repeats.bins);
    let events = starts.events as f64;
    Some(Share { count: uncensored.count.min(events) / uncensored.inflation, trials: events / uncensored.inflation })
}

/// The waiting times from each label to its reverse.
fn alternated<'a>(numbered: &NumberedPairs<'a>) -> Vec<&'a Counts> {
    let mut alternated = Vec::new();
    for &([first, second], waits) in &numbered.pairs {
        if first != second && numbered.alphabet.reverse[first] == second {
            alternated.push(&waits.bins);
        }
    }
    alternated
}

/// The bin of the shortest waiting time above zero.
fn shortest_bin(numbered: &NumberedPairs) -> u32 {
    let first_bins = numbered.pairs.iter().filter_map(|(_, waits)| waits.bins.iter().find(|&(bin, _)| bin > 0));
    first_bins.map(|(bin, _)| bin).min().unwrap_or(1)
}

/// How many levels the labels name, if any.
fn named_levels(numbered: &NumberedPairs) -> Option<u64> {
    let arrows = numbered.alphabet.names.iter().filter_map(|name| arrow(name));
    let levels: IndexSet<&str> = arrows.flat_map(|(from, _, to)| [from, to]).collect();
    (!levels.is_empty()).then_some(levels.len() as u64)
}

fn least_states(numbered: &NumberedPairs, level: f64) -> u64 {
    let mut histograms = Vec::new();
    for &(pair, waits) in &numbered.pairs {
        // A pair and its reverse take the same paths, so their waiting times rise with the same power, and are pooled.
        let reversed = numbered.alphabet.reversed(pair);
        let reverse = numbered.waits(reversed).filter(|_| reversed != pair);
        if reverse.is_none() || pair < reversed {
            histograms.push(states::pooled([waits].into_iter().chain(reverse)));
        }
    }
    let duration: f64 = numbered.pairs.iter().map(|(_, waits)| waits.total).sum();
    states::least_states(&histograms, shortest_bin(numbered), duration / numbered.summary.runs.max(1) as f64, level)
}
