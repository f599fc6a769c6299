//! All that the estimators need from one group's pairs, in a size that does not follow their number.

use std::collections::{BTreeMap, BTreeSet};

use super::bins;
use super::counts::Counts;
use super::ladder::{LadderCounter, Losses, MOST_LEVELS};
use super::read::{Before, RunEnd, Step};
use super::runs::{RunSums, Tallies};
use crate::labels::{Labels, arrow};

/// The waiting times of one ordered pair of labels.
#[derive(Clone, Default)]
pub struct Waits {
    /// How many there are.
    pub count: u64,
    /// Their sum.
    pub total: f64,
    /// The sum of their squared distances from the mean.
    pub squares: f64,
    /// How many fall in each of the fixed `bins`.
    pub bins: Counts,
    /// How often each label came just before the pair.
    pub before: Counts,
    /// The waiting times themselves, where the summary keeps them.
    pub samples: Vec<f64>,
}

impl Waits {
    /// Their mean.
    pub fn mean(&self) -> f64 {
        self.total / self.count as f64
    }

    /// Their sample standard deviation, from two waiting times on.
    pub fn sd(&self) -> Option<f64> {
        (self.count > 1).then(|| (self.squares / (self.count - 1) as f64).sqrt())
    }

    /// Takes in the moments of more waiting times (Chan, Golub and LeVeque).
    #[inline]
    pub(super) fn add_moments(&mut self, count: u64, total: f64, squares: f64) {
        let (old, new) = (self.count as i64 as f64, count as i64 as f64);
        let gap = total * old - self.total * new;
        // The sums come first, so that the next waiting time need not wait for this one's division.
        self.count += count;
        self.total += total;
        if self.count > count {
            self.squares += gap * gap / (old * new * (old + new));
        }
        self.squares += squares;
    }
}

/// What the ends of runs add, where a record has them.
#[derive(Clone, Default)]
pub struct Ends {
    /// How many runs were closed, those without events too.
    pub runs: u64,
    /// How many of them have a pair.
    pub with_pairs: u64,
    /// The time that they were observed outside their pairs: before the first event and after the last.
    pub time: f64,
    /// For each label, the `bins` of the waiting times after it that an end censored.
    pub cut: BTreeMap<usize, Counts>,
}

/// The pairs of one group.
#[derive(Clone, Default)]
pub struct Summary {
    /// How many pairs there are.
    pub pairs: u64,
    /// How many runs have a pair.
    pub runs: u64,
    /// Whether some pair did not follow on from the one before it.
    pub unchained: bool,
    /// The ends of its runs.
    pub ends: Ends,
    /// The sums over the runs that came in stored summaries.
    pub(super) stored_runs: RunSums,
    tallies: Tallies,
    pub(super) ladder: LadderCounter,
    /// How many of the kinds of pair in `waits` the ladder knows.
    kinds_learnt: usize,
    /// The shortest waiting time above zero, which the bins give only to 1%.
    pub(super) shortest: Option<f64>,
    /// For each first and second label, one more than the place in `waits`, or zero.
    places: Vec<Vec<u32>>,
    waits: Vec<([usize; 2], Waits)>,
}

impl Summary {
    /// Counts these pairs, and keeps their waiting times too if asked.
    pub fn add(&mut self, pairs: &[Step], labels: &Labels, keep_samples: bool) {
        let mut shortest = f64::INFINITY;
        for pair in pairs {
            self.count(pair, keep_samples);
            if pair.wait < shortest && pair.wait > 0.0 {
                shortest = pair.wait;
            }
        }
        self.note_shortest(shortest);
        for (pair, _) in &self.waits[self.kinds_learnt..] {
            self.ladder.learn(*pair, labels);
        }
        self.kinds_learnt = self.waits.len();
        if self.unchained {
            self.ladder.abandon();
        }
        self.ladder.add(pairs);
    }

    pub(super) fn note_shortest(&mut self, wait: f64) {
        if wait < self.shortest.unwrap_or(f64::INFINITY) {
            self.shortest = Some(wait);
        }
    }

    #[inline]
    fn count(&mut self, pair: &Step, keep_sample: bool) {
        self.pairs += 1;
        self.runs += u64::from(pair.before == Before::Start);
        self.unchained |= pair.before == Before::Unchained;
        let place = self.place(pair.first, pair.second).unwrap_or_else(|| self.insert(pair.first, pair.second));
        self.tallies.add(pair.run, place, pair.wait);
        let waits = &mut self.waits[place].1;
        waits.add_moments(1, pair.wait, 0.0);
        waits.bins.add(bins::of(pair.wait), 1);
        if let Before::Label(label) = pair.before {
            waits.before.add(label as u32, 1);
        }
        if keep_sample {
            waits.samples.push(pair.wait);
        }
    }

    /// Counts the end of a run.
    pub fn end(&mut self, end: &RunEnd) {
        let cut = end.cut.to_f64();
        self.ends.runs += 1;
        self.ends.with_pairs += u64::from(end.has_pairs);
        self.ends.time += cut + end.first.map_or(0.0, |(_, lead)| lead.to_f64());
        if let Some(label) = end.last {
            self.ends.cut.entry(label).or_default().add(bins::of(cut), 1);
        }
    }

    /// Whether every run that has a pair has its end too.
    pub fn has_all_ends(&self) -> bool {
        self.ends.runs > 0 && self.ends.with_pairs == self.runs
    }

    /// The sums over its runs. They leave out those that came in a summary of version 1.
    pub fn run_sums(&self) -> RunSums {
        let mut sums = self.stored_runs.clone();
        self.tallies.add_to(&mut sums, &self.waits.iter().map(|(pair, _)| *pair).collect::<Vec<_>>());
        if sums.detailed_runs < self.runs || self.waits.len() > super::DETAILED_PAIRS {
            (sums.detailed_runs, sums.count_by_time, sums.count_by_count) = Default::default();
        }
        sums
    }

    /// Its ladder of dead times, if every pair is a dwell in one of a few levels and none came in an older summary.
    pub fn ladder(&self) -> Option<Losses> {
        let losses = (self.ladder.dwells == self.pairs).then(|| self.ladder.losses())?;
        let levels: BTreeSet<&String> = losses.keys().flat_map(|(change, _)| change).collect();
        (levels.len() <= MOST_LEVELS).then_some(losses)
    }

    /// The histograms of each level's dwell times, if every pair enters a named level and leaves it.
    pub fn dwells_by_level<'a>(&self, labels: &'a Labels) -> Option<BTreeMap<&'a str, Vec<&Counts>>> {
        let arrows: Vec<_> = labels.names().into_iter().map(arrow).collect();
        let mut levels: BTreeMap<&str, Vec<&Counts>> = BTreeMap::new();
        for ([first, second], waits) in &self.waits {
            let (_, _, entered) = arrows[*first]?;
            arrows[*second].filter(|(left, ..)| *left == entered)?;
            levels.entry(entered).or_default().push(&waits.bins);
        }
        Some(levels)
    }

    pub(super) fn all_waits(&self) -> impl Iterator<Item = &Waits> {
        self.waits.iter().map(|(_, waits)| waits)
    }

    #[inline]
    fn place(&self, first: usize, second: usize) -> Option<usize> {
        (*self.places.get(first)?.get(second)? as usize).checked_sub(1)
    }

    #[inline]
    pub(super) fn entry(&mut self, first: usize, second: usize) -> &mut Waits {
        let place = self.place(first, second).unwrap_or_else(|| self.insert(first, second));
        &mut self.waits[place].1
    }

    #[cold]
    fn insert(&mut self, first: usize, second: usize) -> usize {
        self.places.resize_with(self.places.len().max(first + 1), Vec::new);
        let row = &mut self.places[first];
        row.resize(row.len().max(second + 1), 0);
        self.waits.push(([first, second], Waits::default()));
        row[second] = self.waits.len() as u32;
        self.waits.len() - 1
    }

    /// The waiting times of a pair, if it occurred.
    pub fn get(&self, first: usize, second: usize) -> Option<&Waits> {
        Some(&self.waits[self.place(first, second)?].1)
    }

    /// The pairs that occurred, by name, so that no result depends on which came first.
    pub fn sorted(&self, labels: &Labels) -> Vec<([usize; 2], &Waits)> {
        let mut by_name: Vec<usize> = (0..labels.count()).collect();
        by_name.sort_unstable_by_key(|&label| labels.name(label));
        let mut pairs = Vec::with_capacity(self.waits.len());
        for &first in by_name.iter().filter(|&&first| self.places.get(first).is_some_and(|row| !row.is_empty())) {
            pairs.extend(by_name.iter().filter_map(|&second| Some(([first, second], self.get(first, second)?))));
        }
        pairs
    }

    /// The summary of a group, which is made if it is new.
    #[inline]
    pub fn of(summaries: &mut Vec<Self>, group: usize) -> &mut Self {
        if group >= summaries.len() {
            summaries.resize_with(group + 1, Self::default);
        }
        &mut summaries[group]
    }
}
