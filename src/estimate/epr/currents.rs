//! Traffic, current and affinity, with their intervals.
//!
//! ```text
//! traffic = events / time,    current = (n₊ − n₋) / time,    affinity = ln[P(+|+) / P(−|−)]
//! ```
//!
//! The first two are sums over the record, whose variance `renewal_variance.rs` gives. The affinity is a difference of
//! the logs of two binomial shares, one of which is often 0. Its limits are put together from theirs (Zou and Donner,
//! Stat. Med. 27, 1693).

use super::entropy_production::TableAnalysis;
use super::influence_functions::PerTime;
use crate::estimate::confidence_interval::Measured;
use crate::estimate::confidence_interval::{Interval, normal_quantile};
use crate::numeric::chi_squared::chi_squared_with_tail;

/// Below this number of successes Wilson's lower limit is too high, and Poisson's is taken (Brown, Cai and DasGupta,
/// Stat. Sci. 16, 101).
const FEW: f64 = 5.0;

/// What a record's events do per unit time.
pub struct EventRates {
    pub traffic: Measured,
    /// These two need exactly one visible edge.
    pub current: Option<Measured>,
    pub affinity: Option<Measured>,
}

impl EventRates {
    /// From this number of `events`. Limits on the side of zero keep only the share `kept`, for the time that runs'
    /// ends censor.
    pub fn new(analysis: &TableAnalysis, per_time: &PerTime, events: f64, kept: f64) -> Self {
        let (alphabet, z) = (&analysis.table.alphabet, normal_quantile(per_time.level));
        let se = |step: &dyn Fn(usize) -> f64| {
            let influence: Vec<_> = per_time.chain.links.iter().map(|link| [step(link.pair[0]), 0.0, 0.0]).collect();
            // A few waiting times cannot show how waiting times vary, so a count is never taken as surer than to one event.
            per_time.variance(&influence).max(1.0).sqrt() / per_time.duration
        };
        let (value, traffic_se) = (events / per_time.duration, se(&|_| 1.0));
        let factor = (z * traffic_se / value).exp();
        let interval = Some(Interval { se: traffic_se, lo: kept * value / factor, hi: value * factor });
        let current = alphabet.only_edge().map(|forward| {
            let labels = &analysis.counts.labels;
            let value = (labels[forward] - labels[alphabet.reverse[forward]]) / per_time.duration;
            let se = se(&|label| f64::from(alphabet.sign[label]));
            let (lo, hi) = (value - z * se, value + z * se);
            Measured { value, interval: Some(Interval { se, lo: lo.min(kept * lo), hi: hi.max(kept * hi) }) }
        });
        Self { traffic: Measured { value, interval }, current, affinity: affinity(analysis, per_time) }
    }
}

/// Its value counts a pair that was never seen once; its limits do not, and so are one-sided.
fn affinity(analysis: &TableAnalysis, per_time: &PerTime) -> Option<Measured> {
    let (alphabet, counts, links) = (&analysis.table.alphabet, &analysis.counts, &per_time.chain.links);
    let value = counts.filled().affinity().filter(|_| alphabet.absent().is_empty())?;
    let forward = alphabet.only_edge()?;
    let labels = [forward, alphabet.reverse[forward]];
    if labels.iter().any(|&label| counts.labels[label] == 0.0) {
        return Some(Measured { value, interval: None });
    }
    // The variance of ln P(a|a) is the sum of the squares of these influences, which the between-run variance may raise.
    let influence = |[first, second]: [usize; 2]| {
        let repeated = if first == second { 1.0 / counts.of([first; 2]) } else { 0.0 };
        let seen = f64::from(counts.of([first; 2]) > 0.0);
        f64::from(alphabet.sign[first]) * (repeated - seen / counts.labels[first])
    };
    let plain: f64 = links.iter().map(|link| link.count * influence(link.pair).powi(2)).sum();
    let of_events: f64 = links.iter().map(|link| link.count * link.inflation * influence(link.pair).powi(2)).sum();
    let variance = per_time.over_runs(links.iter().map(|link| influence(link.pair)), of_events, 0.0);
    let excess = if plain > 0.0 { variance / plain } else { 1.0 };

    let [up, down] = labels
        .map(|label| LogShare::new(counts.of([label; 2]) / excess, counts.labels[label] / excess, per_time.level));
    let (lo, hi) = (up.least_over(&down).min(value), (-down.least_over(&up)).max(value));
    let of_unseen = labels.iter().filter(|&&label| counts.of([label; 2]) == 0.0).count() as f64;
    Some(Measured { value, interval: Some(Interval { se: (variance + of_unseen).sqrt(), lo, hi }) })
}

/// The log of a binomial share, and its limits.
struct LogShare {
    value: f64,
    lo: f64,
    hi: f64,
}

impl LogShare {
    /// By Wilson's score interval.
    fn new(successes: f64, trials: f64, level: f64) -> Self {
        let z2 = normal_quantile(level).powi(2);
        let reach = (z2 * (successes * (1.0 - successes / trials).max(0.0) + z2 / 4.0)).sqrt();
        let [mut lo, hi] = [-reach, reach].map(|reach| ((successes + z2 / 2.0 + reach) / (trials + z2)).max(0.0));
        if successes < FEW {
            lo = lo.min(0.5 * chi_squared_with_tail(0.5 + 0.5 * level, 2.0 * successes) / trials);
        }
        Self { value: (successes / trials).ln(), lo: lo.ln(), hi: hi.ln() }
    }

    /// The lower limit on this log less the other.
    fn least_over(&self, other: &Self) -> f64 {
        match (self.value.is_finite(), other.value.is_finite()) {
            (false, _) => f64::NEG_INFINITY,
            (true, false) => self.lo - other.hi,
            (true, true) => self.value - other.value - (self.value - self.lo).hypot(other.hi - other.value),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_share_has_wilsons_limits() {
        let share = LogShare::new(81.0, 263.0, 0.95);
        // The roots of (81/263 − p)² = 1.96² p (1 − p) / 263.
        assert!((share.lo.exp() - 0.2553).abs() < 1e-4 && (share.hi.exp() - 0.3662).abs() < 1e-4);
    }
}
