//! The paper's two estimators, kept for comparison.

use super::binned::Binned;

/// Equal-width histograms by the Rice rule, leaving out bins that one sample misses. Biased, as the paper shows.
pub(super) fn histogram(binned: &Binned, side: usize) -> f64 {
    let sizes = binned.sizes();
    let count = (2.0 * (sizes[0] + sizes[1]).cbrt()).ceil();
    let (low, high) = (binned.bins[0].value, binned.bins[binned.bins.len() - 1].value);
    let mut wide = vec![[0.0; 2]; count as usize];
    for bin in &binned.bins {
        let place = ((bin.value - low) / (high - low) * count).min(count - 1.0) as usize;
        (0..2).for_each(|side| wide[place][side] += bin.counts[side] / sizes[side]);
    }
    let shared = wide.iter().filter(|shares| shares[0] > 0.0 && shares[1] > 0.0);
    shared.map(|shares| shares[side] * (shares[side] / shares[1 - side]).ln()).sum()
}

/// Pérez-Cruz's estimates of each sample's divergence from the other, and the share of values that are tied.
///
/// The estimate is the mean log-ratio of the slopes of the two interpolated CDFs, minus 1.
pub(super) fn perez_cruz(samples: [&[f64]; 2]) -> (Option<[f64; 2]>, f64) {
    let steps = samples.map(|sample| {
        let mut sorted = sample.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        let steps = sorted.chunk_by(|a, b| a == b).map(|equal| (equal[0], equal.len() as f64 / sorted.len() as f64));
        steps.collect::<Vec<(f64, f64)>>()
    });
    let tied = 1.0 - (steps[0].len() + steps[1].len()) as f64 / (samples[0].len() + samples[1].len()) as f64;
    let low = steps[0][0].0.min(steps[1][0].0);
    let high = steps.iter().map(|own| own[own.len() - 1].0).fold(low, f64::max);
    if high == low {
        return (None, tied);
    }
    // Both CDFs start and end one mean spacing outside the data.
    let margin = (high - low) / (steps[0].len() + steps[1].len()) as f64;
    let slope = |own: &[(f64, f64)], at: usize| {
        let (left, left_mass) = at.checked_sub(1).map_or((-margin, 0.0), |before| (own[before].0 - low, own[before].1));
        let (right, right_mass) = own.get(at).map_or((high - low + margin, 0.0), |step| (step.0 - low, step.1));
        0.5 * (left_mass + right_mass) / (right - left).max(f64::EPSILON * margin)
    };
    let estimates = [0, 1].map(|side| {
        let (own, other) = (&steps[side], &steps[1 - side]);
        let term = |(at, &(value, mass)): (usize, &(f64, f64))| {
            mass * (slope(own, at) / slope(other, other.partition_point(|step| step.0 < value))).ln()
        };
        own.iter().enumerate().map(term).sum::<f64>() - 1.0
    });
    (Some(estimates), tied)
}
