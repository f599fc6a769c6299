//! Histograms of waiting times for people to look at, on edges that all pairs share.

use std::collections::{BTreeMap, BTreeSet};

use super::bins;
use super::summary::Summary;
use crate::labels::Labels;

/// The counts of each pair's waiting times between successive edges. A bin holds its lower edge.
pub struct Histogram {
    edges: Vec<f64>,
    counts: BTreeMap<[usize; 2], Vec<u64>>,
    /// The waiting times in no bin.
    pub outside: u64,
}

impl Histogram {
    /// An empty one on rising edges.
    pub fn new(edges: Vec<f64>) -> Self {
        Self { edges, counts: BTreeMap::new(), outside: 0 }
    }

    /// All of a summary's waiting times in at most `most` bins. The edges are among the summary's own, so the counts
    /// are exact.
    pub fn of_summary(summary: &Summary, labels: &Labels, most: u32, log: bool) -> Self {
        let pairs = summary.sorted(labels);
        let keys = || pairs.iter().flat_map(|(_, waits)| waits.bins.iter().map(|(key, _)| key));
        let (least, end) = match (keys().filter(|&key| key > 0).min(), keys().max()) {
            (Some(least), Some(last)) => (least, last + 1),
            _ => (bins::of(1.0) - 1, bins::of(1.0)),
        };
        let mut edges: Vec<f64> = if log && most > 1 {
            // Waiting times of zero have a bin of their own below the others.
            let zero = keys().any(|key| key == 0);
            let step = (end - least).div_ceil(most - u32::from(zero));
            // A bin that is empty for all pairs joins the one below, or a clock's ticks would stand as spikes.
            let starts: BTreeSet<u32> =
                keys().filter(|&key| key > 0).chain([least]).map(|key| key - (key - least) % step).collect();
            let top = least + (end - least).next_multiple_of(step);
            zero.then_some(0).into_iter().chain(starts).chain([top]).map(bins::lower).collect()
        } else {
            let width = 2f64.powf((bins::lower(end) / f64::from(most)).log2().ceil());
            (0..=most).map(|step| bins::lower(bins::of(width * f64::from(step)))).collect()
        };
        edges.dedup();
        let mut histogram = Self::new(edges);
        for (pair, waits) in &pairs {
            waits.bins.iter().for_each(|(key, count)| histogram.add(*pair, bins::lower(key), count));
        }
        histogram
    }

    /// Adds `count` equal waiting times.
    pub fn add(&mut self, pair: [usize; 2], wait: f64, count: u64) {
        let counts = self.counts.entry(pair).or_insert_with(|| vec![0; self.edges.len() - 1]);
        let bin = self.edges.partition_point(|&edge| edge <= wait).checked_sub(1);
        *bin.and_then(|bin| counts.get_mut(bin)).unwrap_or(&mut self.outside) += count;
    }

    /// Drops the counts of all but these pairs.
    pub fn retain(&mut self, is_kept: impl Fn([usize; 2]) -> bool) {
        self.counts.retain(|&pair, _| is_kept(pair));
    }

    /// A pair's bins and counts, up to the last that is not empty.
    pub fn bins(&self, pair: [usize; 2]) -> impl Iterator<Item = ([f64; 2], u64)> {
        let counts = self.counts.get(&pair).map_or(&[][..], Vec::as_slice);
        let used = counts.iter().rposition(|&count| count > 0).map_or(0, |last| last + 1);
        self.edges.windows(2).zip(&counts[..used]).map(|(edges, &count)| ([edges[0], edges[1]], count))
    }
}
