//! The spacing estimator of Pérez-Cruz (ISIT 2008), which the paper uses:
//!
//! ```text
//! D = (1/n) Σ ln[P′(xᵢ) / Q′(xᵢ)] − 1
//! ```
//!
//! over the n values of the first sample, where P and Q are the two empirical CDFs, interpolated linearly.

use super::{Estimated, Method, TwoSamples};
use crate::estimate::kld::binned::Binned;

pub const METHOD: Method = Method {
    name: "perez-cruz",
    about: "The paper's spacing estimator; needs untied waiting times, and keeps all of them in memory",
    needs_waits: true,
    has_intervals: false,
    estimate,
};

/// A bin is 1% wide, so a smooth density does not put this share of its values in one.
const LUMP: f64 = 0.1;
/// Below this many values, chance alone may make such a lump.
const ENOUGH_FOR_LUMPS: f64 = 100.0;

/// A jump of an empirical CDF.
struct CdfJump {
    value: f64,
    mass: f64,
}

fn estimate(&TwoSamples { binned, values, .. }: &TwoSamples) -> Estimated {
    let cdfs = values.map(jumps);
    let distinct = (cdfs[0].len() + cdfs[1].len()) as f64;
    let tied = 1.0 - distinct / (values[0].len() + values[1].len()) as f64;
    let harmful_ties = tied.max(hidden_ties(binned));
    let low = cdfs[0][0].value.min(cdfs[1][0].value);
    let high = cdfs.iter().map(|cdf| cdf[cdf.len() - 1].value).fold(low, f64::max);
    if high == low {
        return Estimated { divergences: [0.0; 2], harmful_ties };
    }
    let span = CommonRange { low, high, margin: (high - low) / distinct };
    let divergences = [0, 1].map(|side| {
        let (p, q) = (&cdfs[side], &cdfs[1 - side]);
        let mut sum = 0.0;
        for (at, jump) in p.iter().enumerate() {
            let place_in_q = q.partition_point(|other| other.value < jump.value);
            sum += jump.mass * (span.slope(p, at) / span.slope(q, place_in_q)).ln();
        }
        sum - 1.0
    });
    Estimated { divergences, harmful_ties }
}

fn jumps(sample: &[f64]) -> Vec<CdfJump> {
    let mut sorted = sample.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let size = sorted.len() as f64;
    sorted.chunk_by(|a, b| a == b).map(|equal| CdfJump { value: equal[0], mass: equal.len() as f64 / size }).collect()
}

/// Stamps that were subtracted in floating point hide their ties behind rounding, but not from the bins.
fn hidden_ties(binned: &Binned) -> f64 {
    let size: f64 = binned.sizes().iter().sum();
    let fullest = binned.bins.iter().map(|bin| bin.pooled()).fold(0.0, f64::max) / size;
    if size > ENOUGH_FOR_LUMPS && fullest > LUMP { fullest } else { 0.0 }
}

/// The range of both samples. Both CDFs start and end one mean spacing, the margin, outside it.
struct CommonRange {
    low: f64,
    high: f64,
    margin: f64,
}

impl CommonRange {
    /// The slope of an interpolated CDF just before its jump number `at`.
    fn slope(&self, cdf: &[CdfJump], at: usize) -> f64 {
        let (left, left_mass) = match at.checked_sub(1) {
            Some(before) => (cdf[before].value - self.low, cdf[before].mass),
            None => (-self.margin, 0.0),
        };
        let (right, right_mass) = match cdf.get(at) {
            Some(jump) => (jump.value - self.low, jump.mass),
            None => (self.high - self.low + self.margin, 0.0),
        };
        0.5 * (left_mass + right_mass) / (right - left).max(f64::EPSILON * self.margin)
    }
}
