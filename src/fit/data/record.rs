//! A record as the likelihood takes it, in the kernel's label numbers.

use std::collections::BTreeMap;

use rayon::prelude::*;

use crate::exact::missed_events::Resolution;

/// The runs of a condition are dealt into this many batches at most, whose scatter shows how molecules differ. Student's
/// t is then within 4% of the normal quantile, and memory does not follow the number of runs.
pub const BATCHES: usize = 32;
/// The gaps between this many of the shortest waiting times limit the tick. Summaries and moments still keep those apart.
const SHORTEST: usize = 30;
/// Waiting times within this factor may be one, which a summary's bins have blurred.
const SAME_BIN: f64 = 1.02;

/// An event after the first of its run.
#[derive(Clone, Copy)]
pub struct LaterEvent {
    /// Its label.
    pub label: usize,
    /// The time since the event before.
    pub wait: f64,
}

/// The events of one run.
#[derive(Clone)]
pub struct Run {
    /// The first label.
    pub first: usize,
    /// The others.
    pub steps: Vec<LaterEvent>,
    /// The time from the last event to the end of observation, if that is known.
    pub end: Option<f64>,
}

impl Run {
    /// Each waiting time with the labels around it. The end, if it is known, has the label `end`.
    pub fn waits(&self, end: usize) -> impl Iterator<Item = ([usize; 2], f64)> {
        let steps = self.steps.iter().copied().chain(self.end.map(|wait| LaterEvent { label: end, wait }));
        steps.scan(self.first, |last, step| Some(([std::mem::replace(last, step.label), step.label], step.wait)))
    }
}

/// A waiting time with a weight.
#[derive(Clone, Copy)]
pub struct Sample {
    /// Its length.
    pub wait: f64,
    /// How many it stands for, which need not be a whole number.
    pub weight: f64,
}

/// The waiting times of one condition.
pub struct Observed {
    /// How many labels there are. This number, as a second label, stands for a run's end.
    pub labels: usize,
    /// The waiting times of each pair of labels, in rising order.
    pub waits: BTreeMap<[usize; 2], Vec<Sample>>,
    /// The events in their order, or none if that was not kept.
    pub runs: Vec<Run>,
    /// Where the order was not kept: the p-value of the hypothesis that each label determines the state.
    pub p_memory: Option<f64>,
    /// Where the order was not kept: the waiting times of each batch of runs, if there are several.
    pub batches: Vec<Observed>,
    /// The dead time and frames that have been imposed on it.
    pub resolution: Option<Resolution>,
    tick: Option<f64>,
    ranked: Vec<(f64, f64)>,
    pairs: f64,
    duration: f64,
}

impl Observed {
    /// From the events in their order.
    pub fn of_runs(labels: usize, runs: Vec<Run>) -> Self {
        let mut waits: BTreeMap<[usize; 2], Vec<Sample>> = BTreeMap::new();
        for (pair, wait) in runs.iter().flat_map(|run| run.waits(labels)) {
            waits.entry(pair).or_default().push(Sample { wait, weight: 1.0 });
        }
        waits.values_mut().for_each(merge_equal);
        Self::new(labels, waits, runs, None)
    }

    /// From the waiting times of each pair, in any order.
    pub fn of_samples(labels: usize, mut waits: BTreeMap<[usize; 2], Vec<Sample>>, p_memory: Option<f64>) -> Self {
        waits.retain(|_, samples| !samples.is_empty());
        waits.values_mut().for_each(merge_equal);
        Self::new(labels, waits, Vec::new(), p_memory)
    }

    fn new(labels: usize, waits: BTreeMap<[usize; 2], Vec<Sample>>, runs: Vec<Run>, p_memory: Option<f64>) -> Self {
        let mut all: Vec<Sample> = waits.values().flatten().copied().collect();
        merge_equal(&mut all);
        let (mut ranked, mut count, mut duration) = (Vec::with_capacity(all.len()), 0.0, 0.0);
        for Sample { wait, weight } in all {
            (count, duration) = (count + weight, duration + weight * wait);
            ranked.push((wait, count));
        }
        let ends = waits.iter().filter(|([_, second], _)| *second == labels).flat_map(|(_, samples)| samples);
        let pairs = (count - ends.map(|sample| sample.weight).sum::<f64>()).round();
        let tick = greatest_tick(labels, &waits);
        Self { labels, waits, runs, p_memory, batches: Vec::new(), resolution: None, tick, ranked, pairs, duration }
    }

    /// The step to which the times were rounded, if waiting times of 0 show that they were. Frames never give those.
    pub fn tick(&self) -> Option<f64> {
        self.tick
    }

    /// Takes the time of which the waiting times are multiples for the tick, if they were rounded at all.
    pub fn settle_tick(&mut self, divisor: Option<f64>) {
        self.tick = self.tick.map(|greatest| divisor.unwrap_or(greatest));
        self.batches.iter_mut().for_each(|batch| batch.tick = self.tick);
    }

    /// Whether it keeps several runs apart.
    pub fn has_several_runs(&self) -> bool {
        self.runs.len() > 1 || !self.batches.is_empty()
    }

    /// A result for each batch of runs that has a pair. A single run is its own batch.
    pub fn map_batches<T: Send>(&self, result: impl Fn(&Self) -> T + Sync) -> Vec<T> {
        let of_batch = |batch: &Self| (batch.pairs > 0.0 && batch.duration > 0.0).then(|| result(batch));
        if !self.has_several_runs() {
            return Vec::from_iter(of_batch(self));
        }
        if self.runs.is_empty() {
            return self.batches.par_iter().filter_map(of_batch).collect();
        }
        let batch = |first| {
            let runs = self.runs.iter().skip(first).step_by(BATCHES).cloned().collect();
            Self { tick: self.tick, ..Self::of_runs(self.labels, runs) }
        };
        (0..BATCHES.min(self.runs.len())).into_par_iter().filter_map(|first| of_batch(&batch(first))).collect()
    }

    /// How many pairs of events there are.
    pub fn pairs(&self) -> f64 {
        self.pairs
    }

    /// The sum of all waiting times.
    pub fn duration(&self) -> f64 {
        self.duration
    }

    /// The distinct waiting times in rising order, each with the number of waiting times up to and including it.
    pub fn ranked(&self) -> &[(f64, f64)] {
        &self.ranked
    }

    /// The density of `second` right after `first`, from the shortest of that pair's waiting times.
    pub fn density_at_zero(&self, [first, second]: [usize; 2]) -> Option<f64> {
        let total = |samples: &Vec<Sample>| samples.iter().map(|sample| sample.weight).sum::<f64>();
        let after_first: f64 = self.waits.range([first, 0]..=[first, self.labels]).map(|(_, all)| total(all)).sum();
        let samples = self.waits.get(&[first, second])?;
        // The root of their number: many enough to count, and few enough to precede the decay.
        let (wanted, mut count) = (total(samples).sqrt(), 0.0);
        let last = samples.iter().find(|sample| {
            count += sample.weight;
            count >= wanted && sample.wait > 0.0
        })?;
        Some(count / (after_first * last.wait))
    }
}

/// If some waiting time is 0, the least gap between the shortest ones. The clock's tick is no longer than that.
fn greatest_tick(labels: usize, waits: &BTreeMap<[usize; 2], Vec<Sample>>) -> Option<f64> {
    let of_events = waits.iter().filter(|([_, second], _)| *second != labels);
    let samples = of_events.flat_map(|(_, samples)| samples.iter().take(SHORTEST));
    let mut shortest: Vec<f64> = samples.map(|sample| sample.wait).collect();
    shortest.sort_by(f64::total_cmp);
    shortest.dedup_by(|next, kept| *next <= *kept * SAME_BIN);
    shortest.first().filter(|&&wait| wait == 0.0)?;
    shortest.windows(2).take(SHORTEST).map(|pair| pair[1] - pair[0]).reduce(f64::min)
}

/// Sorts the samples, and joins those of one length.
fn merge_equal(samples: &mut Vec<Sample>) {
    samples.sort_by(|a, b| a.wait.total_cmp(&b.wait));
    samples.dedup_by(|next, kept| {
        let same = next.wait == kept.wait;
        kept.weight += if same { next.weight } else { 0.0 };
        same
    });
}
