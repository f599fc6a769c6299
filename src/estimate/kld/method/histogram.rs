//! The plug-in estimator, D = Σ p ln(p / q) over bins of equal width that both samples reach.
//!
//! It is the biased one of the last figure of Harunari, Dutta, Polettini and Roldán (arXiv:2203.07427).

use super::{Estimated, Method, TwoSamples};

pub const METHOD: Method = Method {
    name: "histogram",
    about: "Equal-width histograms; biased",
    needs_waits: false,
    has_intervals: false,
    estimate,
};

fn estimate(&TwoSamples { binned, .. }: &TwoSamples) -> Estimated {
    let sizes = binned.sizes();
    // The Rice rule.
    let bin_count = (2.0 * (sizes[0] + sizes[1]).cbrt()).ceil();
    let (low, high) = (binned.bins[0].value, binned.bins[binned.bins.len() - 1].value);
    let mut shares = vec![[0.0; 2]; bin_count as usize];
    for bin in &binned.bins {
        let place = ((bin.value - low) / (high - low) * bin_count).min(bin_count - 1.0) as usize;
        for side in 0..2 {
            shares[place][side] += bin.counts[side] / sizes[side];
        }
    }
    shares.retain(|share| share[0] > 0.0 && share[1] > 0.0);
    let divergences =
        [0, 1].map(|side| shares.iter().map(|share| share[side] * (share[side] / share[1 - side]).ln()).sum());
    Estimated { divergences, harmful_ties: 0.0 }
}
