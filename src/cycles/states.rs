//! The least number of states that can give the waiting times.
//!
//! In a network of n states, the density f of any pair's waiting times has f(t) / tⁿ⁻¹ non-increasing (the steepest
//! increase of phase-type densities, due to O'Cinneide and Yao). That holds with shared labels and missed events too,
//! for sums of such densities, and where the ends of runs censor long waiting times.
//!
//! The test is ours. The k waiting times below any time T lie no nearer to T than those of the density tⁿ⁻¹ would, for
//! which n ln(T / t) is exponential. So
//!
//! ```text
//! P(n Σ ln(T / t) ≤ x) ≤ P(Gamma(k) ≤ x),
//! ```
//!
//! and a small sum rules out n states.
//!
//! Also n ≥ mean² / variance (Aldous and Shepp). That is the sharper limit where the steps are
//! about equally slow, but it fails for waiting times that the ends of runs often censor.
//!
//! The risk of being wrong is shared out among all the tests. A dead time or a clock's tick also makes waiting times rise
//! steeply, and a short record may not give it away. Neither can be longer than the record's shortest waiting time, so
//! each t counts as shorter by that much.

use statrs::function::gamma::gamma_lr;

use crate::estimate::confidence_interval::normal_quantile;
use crate::numeric::bisection::crossing;
use crate::pairs::{Waits, bins};

/// An edge has two ends.
const LEAST_STATES: f64 = 2.0;
/// More than the bins, which are 1% wide, can tell apart. It only ends the search.
const MOST_STATES: f64 = 1e6;
/// The first T has this number of waiting times below it. Fewer cannot tell one power from the next.
const FEWEST_WAITS: u64 = 16;
/// From this number of waiting times on, the error of a variance is near enough to normal.
const FEWEST_FOR_MOMENTS: f64 = 500.0;
/// Moments are used where a run lasts this number of mean waiting times. Its end then lowers the variance by about 1 /
/// 30² of itself.
const LONG_RUN: f64 = 30.0;
/// What is taken off mean² / variance for that, with room for runs of unequal length.
const MOMENT_MARGIN: f64 = 0.99;

/// The counts of some waiting times, in the order of their bins.
pub type FilledBins = Vec<(u32, u64)>;

/// The waiting times below one time T.
struct Rise {
    count: f64,
    /// Σ ln(T / t).
    depth: f64,
}

impl Rise {
    /// The number of states, not a whole one, that is just not ruled out.
    fn lower_limit(&self, risk: f64) -> f64 {
        let is_possible = |states: f64| gamma_lr(self.count, states.clamp(1.0, MOST_STATES) * self.depth) >= risk;
        if is_possible(LEAST_STATES) { LEAST_STATES } else { crossing(is_possible).min(MOST_STATES) }
    }
}

/// mean² / variance of some waiting times.
struct Regularity {
    value: f64,
    /// The standard error of its logarithm.
    relative_error: f64,
}

impl Regularity {
    /// None where the waiting times are too few or too long for it.
    fn new(histogram: &FilledBins, unresolved: f64, run_duration: f64) -> Option<Self> {
        let count = histogram.iter().map(|&(_, waits)| waits as f64).sum::<f64>();
        let mean_of = |value: &dyn Fn(f64) -> f64| {
            histogram.iter().map(|&(bin, waits)| waits as f64 * value(bins::middle(bin))).sum::<f64>() / count
        };
        let mean = mean_of(&|wait| wait);
        let variance = mean_of(&|wait| (wait - mean).powi(2));
        if count < FEWEST_FOR_MOMENTS || LONG_RUN * mean > run_duration || mean <= unresolved || variance <= 0.0 {
            return None;
        }
        let value = MOMENT_MARGIN * (mean - unresolved).powi(2) / variance;
        let influence = |wait: f64| 2.0 * (wait - mean) / mean - ((wait - mean).powi(2) / variance - 1.0);
        // A sample that lacks its share of long waiting times understates its error too, so that is at least Erlang's.
        let variance_of_log = mean_of(&|wait| influence(wait).powi(2)).max(2.0 + 2.0 / value);
        Some(Self { value, relative_error: (variance_of_log / count).sqrt() })
    }

    fn lower_limit(&self, risk: f64) -> f64 {
        (self.value * (-normal_quantile(1.0 - 2.0 * risk) * self.relative_error).exp()).min(MOST_STATES)
    }
}

/// The lower limit at `level`, from the waiting times of all pairs of a record whose runs last `run_duration` on average.
pub fn least_states(histograms: &[FilledBins], shortest_bin: u32, run_duration: f64, level: f64) -> u64 {
    let unresolved = bins::lower(shortest_bin + 1);
    let rises: Vec<Rise> = histograms.iter().flat_map(|histogram| rises(histogram, unresolved)).collect();
    let regularities: Vec<Regularity> =
        histograms.iter().filter_map(|histogram| Regularity::new(histogram, unresolved, run_duration)).collect();
    let risk = (1.0 - level) / (rises.len() + regularities.len()) as f64;
    let by_rises = rises.iter().map(|rise| rise.lower_limit(risk));
    let by_moments = regularities.iter().map(|regularity| regularity.lower_limit(risk));
    by_rises.chain(by_moments).fold(LEAST_STATES, f64::max).ceil() as u64
}

/// One for each time T at which the number of waiting times below it has doubled.
fn rises(histogram: &FilledBins, unresolved: f64) -> Vec<Rise> {
    let (mut rises, mut count, mut sum_of_logs, mut wanted) = (Vec::new(), 0, 0.0, FEWEST_WAITS);
    for &(bin, waits) in histogram.iter().filter(|&&(bin, _)| bins::lower(bin) > unresolved) {
        // Each waiting time counts as the least of its bin, and T is the bin's upper edge: both make the sum larger.
        sum_of_logs += waits as f64 * (bins::lower(bin) - unresolved).ln();
        count += waits;
        if count >= wanted {
            // The last waiting time chose T, so it is no evidence.
            let depth = count as f64 * bins::lower(bin + 1).ln() - sum_of_logs;
            rises.push(Rise { count: (count - 1) as f64, depth });
            wanted = 2 * count;
        }
    }
    rises
}

/// The sum of these pairs' histograms.
pub fn pooled<'a>(pairs: impl Iterator<Item = &'a Waits>) -> FilledBins {
    let mut all: FilledBins = pairs.flat_map(|waits| waits.bins.iter()).collect();
    all.sort_unstable();
    all.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|&(_, count)| count).sum())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pairs::Counts;

    #[test]
    fn equal_steps_in_a_row_need_as_many_states() {
        for steps in [2, 3, 6] {
            let erlang: FilledBins = Counts::expected(1e5, |time| gamma_lr(steps as f64, time)).iter().collect();
            assert_eq!(least_states(&[erlang], 1, 1e6, 0.95), steps);
        }
    }
}
