//! Two samples on shared bins, which make ties harmless.

use std::collections::BTreeMap;

use crate::pairs::{Counts, bins};

/// When part of a sample lies so far outside the other's range that the divergence has no upper limit: the least share,
/// and the log of the greatest probability of it between equal densities. A large share needs less proof than a small one,
/// which any thin tail has in a long record.
const BEYOND_RANGE: [(f64, f64); 2] = [(0.05, -20.0), (0.15, -7.0)];

/// A bin that is not empty.
#[derive(Clone, Copy)]
pub struct Bin {
    /// A typical value in it.
    pub value: f64,
    /// How many of each sample it holds.
    pub counts: [f64; 2],
}

impl Bin {
    pub fn pooled(&self) -> f64 {
        self.counts[0] + self.counts[1]
    }

    pub fn absorb(&mut self, other: &Self) {
        self.value += (other.value - self.value) * other.pooled() / (self.pooled() + other.pooled());
        self.counts = [self.counts[0] + other.counts[0], self.counts[1] + other.counts[1]];
    }
}

/// Bins in increasing order.
pub struct Binned {
    pub bins: Vec<Bin>,
    /// Whether the values are waiting times, whose natural scale is the logarithmic one.
    pub waits: bool,
}

impl Binned {
    /// Two histograms of waiting times, in bins at least `resolution` wide.
    pub fn of_waits(samples: [&Counts; 2], resolution: f64) -> Self {
        let mut joined: BTreeMap<u32, [f64; 2]> = BTreeMap::new();
        for (side, sample) in samples.iter().enumerate() {
            sample.iter().for_each(|(bin, count)| joined.entry(bin).or_default()[side] = count as f64);
        }
        let mut merged: Vec<Bin> = Vec::new();
        // The first bin starts at zero, and each later one at the first waiting time that it holds.
        let mut end = resolution;
        for (key, counts) in joined {
            let bin = Bin { value: bins::middle(key), counts };
            match merged.last_mut() {
                Some(last) if bins::lower(key) < end => last.absorb(&bin),
                _ => merged.push(bin),
            }
            if bins::lower(key) >= end {
                end = bins::lower(key) + resolution;
            }
        }
        Self { bins: merged, waits: true }
    }

    /// Two samples of any numbers, with a bin for each distinct value.
    pub fn of_samples(samples: [&[f64]; 2], resolution: f64) -> Self {
        let mut all: Vec<Bin> = samples[0].iter().map(|&value| Bin { value, counts: [1.0, 0.0] }).collect();
        all.extend(samples[1].iter().map(|&value| Bin { value, counts: [0.0, 1.0] }));
        all.sort_unstable_by(|a, b| a.value.total_cmp(&b.value));
        let mut start = all.first().map_or(0.0, |bin| bin.value);
        all.dedup_by(|bin, last| {
            let joins = bin.value == start || bin.value < start + resolution;
            if joins {
                last.absorb(bin)
            } else {
                start = bin.value
            }
            joins
        });
        Self { bins: all, waits: false }
    }

    /// The sizes of the two samples.
    pub fn sizes(&self) -> [f64; 2] {
        [0, 1].map(|side| self.bins.iter().map(|bin| bin.counts[side]).sum())
    }

    /// The share of one sample outside the other's range, if that is far more than their sizes explain.
    pub fn share_beyond_other(&self, side: usize) -> Option<f64> {
        let alone = |bin: &&Bin| bin.counts[1 - side] == 0.0;
        let ends = self.bins.iter().take_while(alone).chain(self.bins.iter().rev().take_while(alone));
        let outside: f64 = ends.map(|bin| bin.counts[side]).sum();
        let sizes = self.sizes();
        // Where the samples are alike, each further value from an end is this side's with this probability.
        let share = sizes[side] / (sizes[0] + sizes[1]);
        let is_evident = BEYOND_RANGE
            .iter()
            .any(|&(part, log_probability)| outside > part * sizes[side] && outside * share.ln() < log_probability);
        // Half a value is left inside, so that the divergence that this implies stays finite.
        is_evident.then(|| (outside / sizes[side]).min(1.0 - 0.5 / sizes[side]))
    }
}
