//! What can be believed of the waits behind a blind detector. The reasoning is ours, and `docs/method.md` has it in full.
//!
//! A detector that is blind for a time b distorts the waits below a few b at will, so those are left out. By the chain
//! rule, the share s of the longer ones gives a bound on the whole divergence:
//!
//! ```text
//! D[P ‖ Q] ≥ s × D[P(t | t > 4b) ‖ Q(t | t > 4b)].
//! ```
//!
//! The longer waits are a sum of exponentials. The detector leaves their rates the same in both directions, but changes
//! their weights by about the share of events that it alters. That does nothing to a single exponential, and otherwise
//! makes a log-ratio of the size `altered` × sd(ln hazard). So much of the difference is not believed either.

use super::blind_time::Cumulative;
use crate::estimate::kld::binned::Binned;
use crate::estimate::kld::evidence::Divergence;
use crate::estimate::kld::log_ratio;
use crate::pairs::{Counts, bins};

/// Waits are believed from so many blind times on. A filter's memory of an event has fallen to a few per cent by then.
const BLIND_TIMES: f64 = 4.0;
/// The log-ratio that is put down to the detector, in units of `altered` × sd(ln hazard).
const DISTORTION: f64 = 1.0;
/// A hazard is measured from at least so many waits, which gives it to 20%.
const FEWEST: f64 = 25.0;
/// Brief waits count as passages if they are so many times more than expected. A fast state of the level gives fewer.
const PASSAGE_EXCESS: f64 = 1.5;
/// Passages are sought below so many blind times: on a camera they take one frame or two.
const PASSAGE_TIMES: [f64; 2] = [1.5, 2.5];
/// The hazard is measured on so many ranges of waits with equal numbers.
const RANGES: usize = 8;

/// A detector's blindness.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Blind {
    /// The time below which it loses or moves events.
    pub time: f64,
    /// The share of the briefest kind of dwell that it loses.
    pub altered: f64,
    /// Whether it shows brief passages through levels, as a filter does on the way between two others.
    pub has_passages: bool,
}

impl Blind {
    /// From the waits after each label, whose hazard between 2b and 4b is taken to hold below b too, and those of the
    /// pairs that go `onward` and not back.
    pub fn new<'a>(
        time: f64,
        after_each_label: impl Iterator<Item = Cumulative>,
        onward: impl Iterator<Item = &'a Counts>,
    ) -> Self {
        let mut altered: Option<f64> = None;
        for waits in after_each_label {
            let [near, far] = [2.0, 4.0].map(|times| waits.total() - waits.below(bins::of(times * time)));
            if near >= FEWEST {
                altered = Some(altered.unwrap_or(0.0).max(1.0 - (far / near).sqrt()));
            }
        }
        let mut onward = onward.filter(|waits| waits.total() as f64 > FEWEST).map(|waits| Cumulative::new([waits]));
        let has_passages = onward.any(|waits| PASSAGE_TIMES.iter().any(|times| has_spike(&waits, times * time)));
        Self { time, altered: altered.unwrap_or(1.0), has_passages }
    }

    /// The part of a couple's two divergences that the detector does not explain.
    pub fn believed(self, waits: [&Counts; 2], resolution: f64, level: f64) -> [Divergence; 2] {
        let start = BLIND_TIMES * self.time;
        let mut binned = Binned::of_waits(waits, resolution);
        let all = binned.sizes();
        binned.bins.retain(|bin| bin.value > start);
        let sizes = binned.sizes();
        if sizes.contains(&0.0) {
            return [Divergence::ZERO; 2];
        }
        let distortion = DISTORTION * self.altered * sd_of_log_hazard(&binned, start);
        let (tails, _) = log_ratio::estimate(&binned, level, None);
        [0, 1].map(|side| tails[side].beyond(distortion, sizes).scaled(sizes[side] / all[side]))
    }
}

/// Whether far more waits lie below `time` than the hazard from there to twice that would give.
fn has_spike(waits: &Cumulative, time: f64) -> bool {
    let [near, far] = [time, 2.0 * time].map(|time| waits.total() - waits.below(bins::of(time)));
    let expected = (near - far + 1.0) * (near + 1.0) / (far + 1.0);
    waits.total() - near > PASSAGE_EXCESS * expected + FEWEST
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
