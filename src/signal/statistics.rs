//! Robust statistics of traces, and excerpts of them. None changes when the traces are played backwards.

use std::ops::Range;

use super::samples::Trace;

/// The lower quartile of |x| for a standard Gaussian.
const LOWER_QUARTILE: f64 = 0.318_639;
/// The noise is estimated from about this many samples, which gives it to under 1%.
const SAMPLES_FOR_NOISE: usize = 100_000;

/// Some successive samples of the trace with this number.
pub type Window = (usize, Range<usize>);

/// The value below which this share of some values lies. It reorders them, and there must be one.
pub fn quantile(values: &mut [f64], share: f64) -> f64 {
    let rank = (share * (values.len() - 1) as f64).round() as usize;
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}

/// Windows of one length that hold about `budget` samples, spread evenly and symmetrically over the traces.
pub fn windows(traces: &[Trace], length: usize, budget: usize) -> Vec<Window> {
    let share = (budget as f64 / traces.iter().map(|trace| trace.values.len()).sum::<usize>() as f64).min(1.0);
    let (mut all, mut owed) = (Vec::new(), 0.5);
    for (number, size) in traces.iter().map(|trace| trace.values.len()).enumerate().filter(|(_, size)| *size >= length)
    {
        owed += share * size as f64 / (2 * length) as f64;
        let pairs = owed as usize;
        owed -= pairs as f64;
        all.extend(starts(size, length, pairs).map(|start| (number, start..start + length)));
    }
    all
}

/// The rising starts of this number of pairs of windows in a trace. Those of a pair are mirror images.
pub fn starts(size: usize, length: usize, pairs: usize) -> impl Iterator<Item = usize> {
    let early = move |pair: usize| ((2 * pair + 1) * size / (2 * pairs)).saturating_sub(length) / 2;
    (0..pairs).map(early).chain((0..pairs).rev().map(move |pair| size - length - early(pair)))
}

/// Long stretches that hold about `budget` samples, or all traces if they hold no more.
pub fn excerpt(traces: &[Trace], budget: usize) -> Vec<Window> {
    // Fifty stretches sample a long trace evenly, and lose few changes of level at their ends.
    excerpt_of(&traces.iter().map(|trace| trace.values.len()).collect::<Vec<_>>(), budget, budget / 50)
}

/// The same for traces of these sizes, in stretches of a given length.
pub fn excerpt_of(sizes: &[usize], budget: usize, length: usize) -> Vec<Window> {
    let share = (budget as f64 / sizes.iter().sum::<usize>() as f64).min(1.0);
    let (mut all, mut owed) = (Vec::new(), 0.0);
    for (number, &size) in sizes.iter().enumerate() {
        owed += share * size as f64;
        if share == 1.0 || (owed > 0.0 && size <= 2 * length) {
            all.push((number, 0..size));
            owed -= size as f64;
        } else if owed > 0.0 {
            let pairs = ((owed / (2 * length) as f64).ceil() as usize).min(size / (2 * length));
            all.extend(starts(size, length, pairs).map(|start| (number, start..start + length)));
            owed -= (2 * pairs * length) as f64;
        }
    }
    all
}

/// The standard deviation of white noise that would give the differences at this lag.
///
/// Their lower quartile is little affected by changes of level. For a digitised signal it may be zero, so the result
/// is at least half of the digitiser's step, and zero only if no sample differs from its neighbour.
pub fn noise_of_differences(traces: &[Trace], lag: usize) -> f64 {
    let mut sizes = Vec::new();
    for (trace, range) in excerpt(traces, SAMPLES_FOR_NOISE) {
        sizes.extend(traces[trace].values[range].windows(lag + 1).map(|pair| (pair[lag] - pair[0]).abs()));
    }
    let Some(least) = sizes.iter().copied().filter(|&size| size > 0.0).min_by(f64::total_cmp) else { return 0.0 };
    (quantile(&mut sizes, 0.25) / (LOWER_QUARTILE * std::f64::consts::SQRT_2)).max(0.5 * least)
}

/// The autocorrelation of residuals at the lags 0, 1, 2, …, from stretches in which the signal should be constant.
pub struct Autocorrelation {
    products: [f64; Self::LAGS],
    counts: [f64; Self::LAGS],
}

impl Autocorrelation {
    /// A longer correlation counts as a wandering baseline, and not as a filter.
    const LAGS: usize = 17;
    /// A filter's rise lasts about as long as its noise keeps this correlation.
    const DURING_RISE: f64 = 0.25;

    pub fn new() -> Self {
        Self { products: [0.0; Self::LAGS], counts: [0.0; Self::LAGS] }
    }

    /// Adds the residuals of one stretch.
    pub fn add(&mut self, residuals: &[f64]) {
        for lag in 0..Self::LAGS.min(residuals.len()) {
            self.products[lag] += residuals.iter().zip(&residuals[lag..]).map(|(a, b)| a * b).sum::<f64>();
            self.counts[lag] += (residuals.len() - lag) as f64;
        }
    }

    /// The mean square of the residuals.
    pub fn variance(&self) -> f64 {
        self.products[0] / self.counts[0].max(1.0)
    }

    /// The correlation at a lag, or 0 if it is not positive by three standard errors.
    pub fn at(&self, lag: usize) -> f64 {
        let correlation = self.products[lag] / self.counts[lag] / self.variance();
        if correlation * self.counts[lag].sqrt() > 3.0 { correlation.min(0.99) } else { 0.0 }
    }

    /// The number of successive samples that are worth one independent sample.
    pub fn time(&self) -> f64 {
        1.0 + 2.0 * (1..Self::LAGS).map(|lag| self.at(lag)).take_while(|&correlation| correlation > 0.0).sum::<f64>()
    }

    /// The number of samples that a filter takes to rise, which is 0 for white noise.
    pub fn rise(&self) -> usize {
        let slow = self.at(Self::LAGS - 1);
        (1..Self::LAGS).take_while(|&lag| self.at(lag) - slow > Self::DURING_RISE * (1.0 - slow)).count()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::likelihood::tests::ring_trace;

    #[test]
    fn windows_are_their_own_mirror_image() {
        for size in [7, 100, 1001] {
            let traces = [Trace { name: String::new(), values: vec![0.0; size] }];
            let found = windows(&traces, 3, 60);
            let mirrored: Vec<Window> = found.iter().rev().map(|(_, at)| (0, size - at.end..size - at.start)).collect();
            assert!(!found.is_empty() && found == mirrored);
        }
    }

    #[test]
    fn the_noise_is_found_among_changes_of_level() {
        let traces = [Trace { name: String::new(), values: ring_trace(&[0.0, 5.0], [0.01, 0.01], 0.3, 40_000, 1) }];
        assert!((noise_of_differences(&traces, 1) / 0.3 - 1.0).abs() < 0.07);
    }

    #[test]
    fn a_mean_of_four_samples_is_correlated_for_four() {
        let white = ring_trace(&[0.0], [0.1, 0.1], 1.0, 100_000, 2);
        let mut autocorrelation = Autocorrelation::new();
        autocorrelation.add(&white.windows(4).map(|four| four.iter().sum()).collect::<Vec<f64>>());
        assert!((autocorrelation.at(1) - 0.75).abs() < 0.01 && (autocorrelation.time() - 4.0).abs() < 0.15);
    }
}
