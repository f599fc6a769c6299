//! A first guess at the levels: the peaks in the histogram of running medians.
//!
//! A median keeps a step sharp, so unlike a mean it makes no peak between two levels. Nor does a blurred frame or a
//! filter, since those fill the valleys evenly. Windows of several lengths serve both brief dwells and strong noise.

use super::calibration::Calibrated;
use crate::signal::statistics::{quantile, windows};

/// Three samples drop single outliers, and 135 find levels that are only about the noise apart.
const WINDOWS: [usize; 5] = [3, 7, 15, 45, 135];
/// Each length looks at this many samples, or at a tenth of all.
const SAMPLES: usize = 90_000;
/// The valley beside a peak is lower by this factor, and by this number of standard errors of independent counts.
const VALLEY: f64 = 0.8;
const STANDARD_ERRORS: f64 = 4.0;
/// Peaks that are nearer than this times the noise are one level with a wandering baseline.
const LEAST_DISTANCE: f64 = 1.5;
/// A histogram's bins are half as wide as its kernel, unless that needs more than this many.
const MOST_BINS: f64 = 1000.0;

/// The signals of the levels, the best established first. There is at least one.
pub fn peaks(signal: &Calibrated, noise: f64) -> Vec<f64> {
    let budget = SAMPLES.max(signal.traces.iter().map(|trace| trace.values.len()).sum::<usize>() / 10);
    let mut best = Vec::new();
    for length in WINDOWS {
        let (mut medians, mut buffer) = (Vec::new(), Vec::new());
        for (trace, range) in windows(signal.traces, length, budget) {
            let middle = range.start + length / 2;
            signal.traces[trace].values[range].clone_into(&mut buffer);
            medians.push(signal.calibrations[trace].apply(quantile(&mut buffer, 0.5), middle));
        }
        let found = SmoothedHistogram::new(&mut medians, bandwidth(noise, length)).peaks(LEAST_DISTANCE * noise);
        if found.len() > best.len() {
            best = found;
        }
    }
    if best.is_empty() {
        best.push(quantile(&mut signal.values(0, 0..signal.traces[0].values.len()).collect::<Vec<_>>(), 0.5));
    }
    best
}

/// The kernel's width for medians of this many samples: 0.6 of their scatter, which widens a peak by only a sixth.
pub fn bandwidth(noise: f64, length: usize) -> f64 {
    0.6 * noise * (1.25 / (length as f64).sqrt()).max(0.3)
}

/// Counts that are smoothed with a Gaussian kernel of height 1.
pub struct SmoothedHistogram {
    origin: f64,
    step: f64,
    counts: Vec<f64>,
}

impl SmoothedHistogram {
    /// That of some values, without the outliers that lie far beyond nearly all others.
    pub fn new(values: &mut [f64], bandwidth: f64) -> Self {
        if values.is_empty() {
            return Self { origin: 0.0, step: bandwidth, counts: Vec::new() };
        }
        let [low, high] = [0.002, 0.998].map(|share| quantile(values, share));
        let margin = high - low + 10.0 * bandwidth;
        let step = (0.5 * bandwidth).max((high - low + 2.0 * margin) / (3.0 * MOST_BINS));
        let origin = low - margin;
        let mut bins = vec![0.0; ((high + margin - origin) / step) as usize + 1];
        for position in values.iter().map(|value| (value - origin) / step).filter(|&position| position >= 0.0) {
            if let Some(count) = bins.get_mut(position as usize) {
                *count += 1.0;
            }
        }
        let kernel: Vec<f64> = (0..=8).map(|distance| (-0.125 * f64::from(distance * distance)).exp()).collect();
        let smoothed = |centre: usize| -> f64 {
            let near = centre.saturating_sub(kernel.len() - 1)..bins.len().min(centre + kernel.len());
            near.map(|bin| bins[bin] * kernel[bin.abs_diff(centre)]).sum()
        };
        Self { origin, step, counts: (0..bins.len()).map(smoothed).collect() }
    }

    /// The differential entropy, which is low if the peaks are sharp.
    pub fn entropy(&self) -> f64 {
        let total: f64 = self.counts.iter().sum();
        let shares = self.counts.iter().filter(|&&count| count > 0.0).map(|count| count / total);
        self.step.ln() - shares.map(|share| share * share.ln()).sum::<f64>()
    }

    /// The significant peaks that lie this far apart, the most significant first.
    pub fn peaks(&self, least_distance: f64) -> Vec<f64> {
        let mut significant = Vec::new();
        for (bin, &height) in self.counts.iter().enumerate() {
            let before = valley(self.counts[..bin].iter().rev(), |other| other >= height, height);
            let after = valley(self.counts[bin + 1..].iter(), |other| other > height, height);
            let valley = before.max(after);
            let significance = (height - valley) / (height + valley).sqrt();
            if valley < VALLEY * height && significance > STANDARD_ERRORS {
                significant.push((significance, self.origin + (bin as f64 + 0.5) * self.step));
            }
        }
        significant.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut peaks: Vec<f64> = Vec::new();
        for (_, peak) in significant {
            if peaks.iter().all(|other| (other - peak).abs() >= least_distance) {
                peaks.push(peak);
            }
        }
        peaks
    }
}

/// The lowest count on the way to a higher one, or 0 if there is none on that side.
fn valley<'a>(counts: impl Iterator<Item = &'a f64>, is_higher: impl Fn(f64) -> bool, mut lowest: f64) -> f64 {
    for &count in counts {
        if is_higher(count) {
            return lowest;
        }
        lowest = lowest.min(count);
    }
    0.0
}
