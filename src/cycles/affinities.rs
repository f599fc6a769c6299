//! Limits on the affinities of the cycles through one edge.
//!
//! For any range R of waiting times (van der Meer, Ertel and Seifert, arXiv:2203.12020),
//!
//! ```text
//! least affinity ≤ ln[P(t in R, + | +) / P(t in R, − | −)] ≤ greatest affinity.
//! ```
//!
//! So a lower limit on the log-ratio in any range is one on the greatest affinity. Many ranges are searched, and the risk
//! of being wrong is shared out among them (Bonferroni). They are cut at quantiles of the waiting times of both directions
//! together, which say nothing of the direction that each waiting time belongs to.

use super::log_ratio::{LogRatio, Share, greatest};
use crate::estimate::kld::binned::Binned;

/// The shares of the risk. The whole range is the best one if there is one cycle. With several, the log-ratio is usually
/// farthest out at the shortest waiting times, which take the shortest cycle, or at the longest, which take the slowest.
const RISK_OF_WHOLE: f64 = 0.3;
const RISK_OF_ENDS: f64 = 0.6;
const RISK_OF_INNER: f64 = 0.1;
/// A range with fewer waiting times can prove next to nothing, and would only take risk from the others.
const FEWEST_WAITS: f64 = 16.0;

/// What the waiting times prove about the cycles through an edge.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Some cycle's affinity is at least this.
    pub max_lo: f64,
    /// Some cycle's affinity is at most this.
    pub min_hi: f64,
    /// Small if the cycles differ in affinity.
    pub p_one_cycle: f64,
}

/// The ranges that are searched, each with its share of the risk.
pub struct Ranges {
    ranges: Vec<(LogRatio, f64)>,
    /// How far all their log-ratios may be too high, and too low, for other reasons than chance.
    slack: [f64; 2],
}

impl Ranges {
    /// From the waiting times of `+,+` and `−,−`, and how many pairs begin with `+` and with `−`.
    pub fn new(waits: &Binned, trials: [f64; 2], slack: [f64; 2]) -> Self {
        let cuts = cuts(waits);
        let last = cuts.len() - 1;
        let (ends, inner) = (2 * (last - 1), (last - 1) * last.saturating_sub(2) / 2);
        let mut ranges = Vec::new();
        for start in 0..last {
            for end in start + 1..=last {
                let risk = match (start == 0, end == last) {
                    (true, true) if ends == 0 => 1.0,
                    (true, true) => RISK_OF_WHOLE,
                    (false, false) => RISK_OF_INNER / inner as f64,
                    _ => RISK_OF_ENDS / ends as f64,
                };
                let [forward, backward] =
                    [0, 1].map(|side| Share { count: cuts[end][side] - cuts[start][side], trials: trials[side] });
                ranges.push((LogRatio { forward, backward }, risk));
            }
        }
        Self { ranges, slack }
    }

    /// The p-value of the claim that no cycle's affinity is above `most`.
    fn p_if_at_most(&self, most: f64) -> f64 {
        let each = self.ranges.iter().map(|(ratio, risk)| ratio.p_if_at_most(most + self.slack[0]) / risk);
        each.fold(1.0, f64::min)
    }

    /// The p-value of the claim that none is below `least`.
    fn p_if_at_least(&self, least: f64) -> f64 {
        let each = self.ranges.iter().map(|(ratio, risk)| ratio.reversed().p_if_at_most(self.slack[1] - least) / risk);
        each.fold(1.0, f64::min)
    }

    /// Both limits, which hold together at `level`. `p_same_waits` is the test of the two densities' being equal.
    pub fn limits(&self, level: f64, p_same_waits: f64) -> Limits {
        let risk = 0.5 * (1.0 - level);
        // Limits that cross prove two affinities too, so that the test never denies what the limits show. One cycle
        // makes them cross so seldom that this adds next to nothing to the test's false rejections.
        let meeting = greatest(|affinity| self.p_if_at_most(affinity) < self.p_if_at_least(affinity));
        let p_crossing = if meeting.is_finite() { 2.0 * self.p_if_at_least(meeting) } else { 1.0 };
        Limits {
            max_lo: greatest(|most| self.p_if_at_most(most) < risk),
            min_hi: -greatest(|opposite| self.p_if_at_least(-opposite) < risk),
            p_one_cycle: p_same_waits.min(p_crossing),
        }
    }
}

/// How many waiting times of each direction lie below each cut: at 0, …, ⅛, ¼, ½, ¾, ⅞, … and all of them.
fn cuts(waits: &Binned) -> Vec<[f64; 2]> {
    let mut below = vec![[0.0; 2]];
    for bin in &waits.bins {
        let [forward, backward] = below[below.len() - 1];
        below.push([forward + bin.counts[0], backward + bin.counts[1]]);
    }
    let total: f64 = below[below.len() - 1].iter().sum();
    let mut places = vec![0, below.len() - 1];
    let mut outside = 0.5 * total;
    while outside >= FEWEST_WAITS {
        for count in [outside, total - outside] {
            places.push(below.partition_point(|[forward, backward]| forward + backward < count));
        }
        outside *= 0.5;
    }
    places.sort_unstable();
    places.dedup();
    places.into_iter().map(|place| below[place]).collect()
}
