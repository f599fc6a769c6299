//! The two scales on which the log-ratio is a polynomial. Each puts a bin at a place in [−1, 1].
//!
//! By rank, every stretch of the scale holds as many values, which suits samples that overlap. The blend is the mean of
//! the rank and of the value (its logarithm, for waiting times), and also resolves tails and gaps.

use super::binned::{Bin, Binned};

/// Bins closer than this on the blend, which spans 2, are fitted as one. The highest degree, 32, still has six to a term.
const FINEST: f64 = 0.01;
/// The number of values at each end that count as outliers, which must not take up the whole scale of the blend.
const OUTLIERS: f64 = 10.0;
/// Their least share, so that the scale stops growing with a long record, and their greatest, for a tiny one.
const OUTLYING_SHARE: [f64; 2] = [1e-4, 0.1];

/// The bins, merged where they lie close, and their places by rank and by the blend.
pub fn coarsened(binned: &Binned) -> (Vec<Bin>, [Vec<f64>; 2]) {
    let mut merged: Vec<Bin> = Vec::new();
    let mut start = f64::NEG_INFINITY;
    for (bin, place) in binned.bins.iter().zip(&places(&binned.bins, binned.waits)[1]) {
        match merged.last_mut() {
            Some(last) if *place < start + FINEST => last.absorb(bin),
            _ => {
                merged.push(*bin);
                start = *place;
            }
        }
    }
    let places = places(&merged, binned.waits);
    (merged, places)
}

/// Neither scale looks at which sample a value is from, so equal densities give the usual χ².
fn places(bins: &[Bin], waits: bool) -> [Vec<f64>; 2] {
    let total: f64 = bins.iter().map(Bin::pooled).sum();
    let (mut ranks, mut below) = (Vec::new(), 0.0);
    for bin in bins {
        below += bin.pooled();
        ranks.push((2.0 * below - bin.pooled()) / total - 1.0);
    }
    // A waiting time of zero has no logarithm, and stands at half the least of the others.
    let least = bins.iter().map(|bin| bin.value).find(|&value| value > 0.0).unwrap_or(1.0);
    let scaled = |bin: &Bin| if waits { bin.value.max(0.5 * least).ln() } else { bin.value };
    let inner = 1.0 - 2.0 * (OUTLIERS / total).clamp(OUTLYING_SHARE[0], OUTLYING_SHARE[1]);
    let [low, high] =
        [-inner, inner].map(|end| scaled(&bins[ranks.partition_point(|&rank| rank < end).min(bins.len() - 1)]));
    let mut blends = Vec::new();
    for (bin, rank) in bins.iter().zip(&ranks) {
        let share = if high > low { ((scaled(bin) - low) / (high - low)).clamp(0.0, 1.0) } else { 0.5 };
        blends.push(0.5 * (rank + 2.0 * share - 1.0));
    }
    [ranks, blends]
}
