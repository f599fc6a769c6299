//! The differences among waiting times that a blind detector does not explain.
//!
//! The detector distorts the short waiting times at will, so those below a time τ are left out. By the chain rule, the share
//! s of the longer ones gives a bound on the whole divergence:
//!
//! ```text
//! D[P ‖ Q] ≥ s × D[P(t | t > τ) ‖ Q(t | t > τ)].
//! ```
//!
//! The longer ones follow a sum of exponentials. The detector leaves their rates the same in both directions, but changes
//! their weights by about the share of events that it alters. That does nothing to a single exponential, and otherwise
//! makes a log-ratio of the size `altered` × sd(ln hazard), which is subtracted.

use super::time_scale::{Blind, FEWEST};
use crate::estimate::kld::binned::Binned;
use crate::estimate::kld::evidence::Divergence;
use crate::estimate::kld::log_ratio;
use crate::pairs::Counts;

/// The hazard is measured on this number of ranges, each with as many waiting times.
const RANGES: usize = 8;

/// The divergences of a pair and its reverse, from their tails.
pub fn divergences(blind: Blind, waits: [&Counts; 2], resolution: f64, level: f64) -> [Divergence; 2] {
    let start = blind.tail_start();
    let mut binned = Binned::of_waits(waits, resolution);
    let all = binned.sizes();
    binned.bins.retain(|bin| bin.value > start);
    let sizes = binned.sizes();
    if sizes.contains(&0.0) {
        return [Divergence::ZERO; 2];
    }
    let distortion = blind.altered * sd_of_log_hazard(&binned, start);
    let (tails, _) = log_ratio::estimate(&binned, level, None);
    [0, 1].map(|side| tails[side].beyond(distortion, sizes).scaled(sizes[side] / all[side]))
}

/// How far the pooled waits are from one exponential: 0 if they are one, and about 1 for two that differ tenfold.
fn sd_of_log_hazard(binned: &Binned, start: f64) -> f64 {
    let total: f64 = binned.sizes().iter().sum();
    let per_range = (total / RANGES as f64).max(FEWEST);
    let (mut ranges, mut reaching, mut time) = (Vec::new(), total, start);
    let (mut ended, mut exposure) = (0.0, 0.0);
    for bin in &binned.bins {
        exposure += reaching * (bin.value - time);
        (ended, reaching, time) = (ended + bin.pooled(), reaching - bin.pooled(), bin.value);
        if (ended >= per_range && reaching >= FEWEST) || reaching == 0.0 {
            ranges.push((ended, (ended / exposure).ln()));
            (ended, exposure) = (0.0, 0.0);
        }
    }
    let mean = ranges.iter().map(|(count, log)| count * log).sum::<f64>() / total;
    let squares: f64 = ranges.iter().map(|(count, log)| count * (log - mean).powi(2)).sum();
    // Chance alone adds 1 for each range but the first.
    ((squares - (ranges.len() - 1) as f64).max(0.0) / total).sqrt()
}
