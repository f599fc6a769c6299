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

use super::time_scale::{Blind, FEWEST, SETTLING};
use crate::estimate::kld::binned::Binned;
use crate::estimate::kld::evidence::Divergence;
use crate::estimate::kld::log_ratio;
use crate::pairs::Counts;

/// The hazard is measured on this number of ranges, each with as many waiting times.
const RANGES: usize = 8;
/// A detector that gives no sign cannot fake much with a smaller share of the waiting times, so they are not fitted again.
const NEGLIGIBLE: f64 = 0.15;

/// Where a record's tails start.
#[derive(Clone, Copy)]
pub struct Tails {
    start: f64,
    /// The share of the dwells that the detector alters, if the record shows one.
    altered: Option<f64>,
}

impl Tails {
    /// Those behind a blind detector.
    pub fn behind(blind: Blind) -> Self {
        let start = blind.dead_times.map_or(0.0, |[_, longest]| longest).max(SETTLING * blind.time);
        Self { start, altered: Some(blind.altered) }
    }

    /// Those of a record that shows no detector, but could hide one below the time `start`.
    pub fn beyond(start: f64) -> Self {
        Self { start, altered: None }
    }

    /// The divergences of a pair and its reverse, from their tails. None where the whole ones serve as well.
    pub fn divergences(self, waits: [&Counts; 2], resolution: f64, level: f64) -> Option<[Divergence; 2]> {
        let mut binned = Binned::of_waits(waits, resolution);
        let all = binned.sizes();
        binned.bins.retain(|bin| bin.value > self.start);
        let sizes = binned.sizes();
        if self.altered.is_none() && sizes[0] + sizes[1] >= (1.0 - NEGLIGIBLE) * (all[0] + all[1]) {
            return None;
        }
        if sizes.contains(&0.0) {
            return Some([Divergence::ZERO; 2]);
        }
        let distortion = self.altered.map_or(0.0, |altered| altered * sd_of_log_hazard(&binned, self.start));
        let (tails, _) = log_ratio::estimate(&binned, level, None);
        Some([0, 1].map(|side| tails[side].beyond(distortion, sizes).scaled(sizes[side] / all[side])))
    }
}

/// How far the pooled waiting times are from one exponential: 0 if they are one, and about 1 for two that differ tenfold.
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_mixture_of_exponentials_has_a_varying_hazard() {
        let of = |fast: f64| {
            let waits = Counts::expected(1e5, |time| 1.0 - 0.5 * (-time).exp() - 0.5 * (-fast * time).exp());
            sd_of_log_hazard(&Binned::of_waits([&waits; 2], 0.0), 0.0)
        };
        assert!(of(1.0) < 0.02 && (0.5..1.0).contains(&of(10.0)), "{} {}", of(1.0), of(10.0));
    }
}
