//! The waiting times as they would be if no run ended, from the complete ones and those that the ends censor.
//!
//! After a label a, let Y(t) waiting times reach the time t, and d(b, t) of them end there with b. The Aalen–Johansen
//! estimator (Scand. J. Statist. 5, 141) of the probability of that is
//!
//! ```text
//! P(b, t | a) = S(t) d(b, t) / Y(t),    S(t) = Π over u < t of [1 − Σ d(b, u) / Y(u)].
//! ```
//!
//! So each complete waiting time stands for w(t) = Y(0) S(t) / Y(t) waiting times. What S leaves beyond the longest
//! complete waiting time is shared out as the longest ones were, with an exponential tail: by then the hidden states
//! have forgotten how the waiting time began.

use std::collections::BTreeMap;

use crate::pairs::{Counts, bins};

/// The tail is judged by this share of a label's waiting times, the longest. Fewer would be noisy, and more not yet
/// settled.
const TAIL_SHARE: f64 = 0.1;

/// One pair's waiting times corrected for right censoring.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Uncensored {
    /// How many there would be.
    pub count: f64,
    /// Their mean.
    pub mean: f64,
    /// Their standard deviation.
    pub sd: f64,
    /// How many times the variance of that count exceeds a plain count's.
    pub inflation: f64,
    /// The divergence of such waiting times over that of the complete ones.
    pub kld_factor: f64,
}

/// How many waiting times each complete one stands for, by its bin.
pub struct CensoringWeights {
    by_bin: BTreeMap<u32, f64>,
    /// How many waiting times would outlast the longest complete one.
    left: f64,
    /// The first bin of the tail, how many complete waiting times it holds, and the mean time that a waiting time there
    /// has to go.
    tail_start: u32,
    tail_count: f64,
    tail_wait: f64,
}

impl CensoringWeights {
    /// From the histograms of complete waiting times and of censored ones.
    pub fn new<'a>(complete: impl IntoIterator<Item = &'a Counts>, cut: impl IntoIterator<Item = &'a Counts>) -> Self {
        let mut endings: BTreeMap<u32, [f64; 2]> = BTreeMap::new();
        for (bin, count) in complete.into_iter().flat_map(Counts::iter) {
            endings.entry(bin).or_default()[0] += count as f64;
        }
        for (bin, count) in cut.into_iter().flat_map(Counts::iter) {
            endings.entry(bin).or_default()[1] += count as f64;
        }
        let all_complete: f64 = endings.values().map(|[complete, _]| complete).sum();
        let mut reaching: f64 = endings.values().flatten().sum();
        let (mut left, mut seen) = (reaching, 0.0);
        let (mut by_bin, mut tail) = (BTreeMap::new(), None);
        for (&bin, &[complete, cut]) in &endings {
            if seen + complete > (1.0 - TAIL_SHARE) * all_complete {
                tail.get_or_insert((bin, all_complete - seen));
            }
            by_bin.insert(bin, left / reaching);
            left -= complete * left / reaching;
            (reaching, seen) = (reaching - complete - cut, seen + complete);
        }
        let (tail_start, tail_count) = tail.unwrap_or((0, 1.0));
        let beyond = |(&bin, [complete, cut]): (&u32, &[f64; 2])| {
            (complete + cut) * (bins::middle(bin) - bins::lower(tail_start))
        };
        let tail_wait = endings.range(tail_start..).map(beyond).sum::<f64>() / tail_count;
        by_bin.retain(|bin, _| endings[bin][0] > 0.0);
        Self { by_bin, left: left.max(0.0), tail_start, tail_count, tail_wait }
    }

    /// The weight of a waiting time, or of the nearest shorter one that occurred.
    pub fn at(&self, wait: f64) -> f64 {
        self.by_bin.range(..=bins::of(wait)).next_back().map_or(1.0, |(_, &weight)| weight)
    }

    /// One of the histograms of complete waiting times, corrected for censoring.
    pub fn uncensored(&self, waits: &Counts) -> Uncensored {
        let longest = self.by_bin.keys().next_back().map_or(0.0, |&bin| bins::middle(bin));
        let each_of_tail = self.left / self.tail_count;
        let (mut count, mut squared_weights, mut sum, mut squares) = (0.0, 0.0, 0.0, 0.0);
        for (bin, number) in waits.iter() {
            let (number, wait, weight) = (number as f64, bins::middle(bin), self.by_bin[&bin]);
            let later = if bin >= self.tail_start { each_of_tail } else { 0.0 };
            count += number * (weight + later);
            squared_weights += number * (weight + later).powi(2);
            sum += number * (weight * wait + later * (longest + self.tail_wait));
            squares +=
                number * (weight * wait * wait + later * ((longest + self.tail_wait).powi(2) + self.tail_wait.powi(2)));
        }
        let mean = sum / count;
        let sd = (squares / count - mean * mean).max(0.0).sqrt();
        Uncensored { count, mean, sd, inflation: squared_weights / count, kld_factor: 1.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn histogram(waits: &[f64]) -> Counts {
        let mut counts = Counts::default();
        waits.iter().for_each(|&wait| counts.add(bins::of(wait), 1));
        counts
    }

    #[test]
    fn a_censored_time_is_shared_among_the_longer_ones() {
        let (early, late, cut) = (histogram(&[1.0, 3.0]), histogram(&[4.0]), histogram(&[2.0]));
        let weights = CensoringWeights::new([&early, &late], [&cut]);
        assert_eq!([weights.uncensored(&early).count, weights.uncensored(&late).count], [2.5, 1.5]);
    }

    #[test]
    fn a_time_censored_after_all_others_goes_to_the_longest() {
        let (early, late, cut) = (histogram(&[1.0]), histogram(&[2.0]), histogram(&[8.0]));
        let weights = CensoringWeights::new([&early, &late], [&cut]);
        assert_eq!([weights.uncensored(&early).count, weights.uncensored(&late).count], [1.0, 2.0]);
    }
}
