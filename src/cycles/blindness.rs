//! Whether a detector may have lost events, which voids both theorems. This amends `blind_time.rs` in two ways.
//!
//! Both rest on its rule, that the density of an alternated pair's waiting times is greatest at t = 0.
//!
//! **A gap.** A short record can hide a dead time from a search over all t, and yet give wrong limits. One test needs no
//! search: after a shortest waiting time b, each further one below 2b has a probability of at most ½.
//!
//! **A mere clock.** Rounded times look blind below their tick Δ. But if a step and its reverse can share a time stamp,
//! nothing was lost, and the rounding blurs the waiting times of both directions alike. A waiting time is then rounded
//! to 0 half as often as to Δ, and the ticks 0 to k − 1 stand for a time (k − ½) Δ.

use crate::numeric::chi_squared::{chi_squared_tail, x_log};
use crate::pairs::{Counts, bins};

/// This number of further waiting times below 2b has a probability of 2⁻⁷, which is under 1%.
const CROWD: u64 = 7;
/// The probability that one comparison finds a rise on a mere clock. A record has a few dozen of them.
const FALSE_RISE: f64 = 1e-3;

/// The time below which events may be missing, given the `found` blind time and the waiting times of the alternated pairs.
pub fn time_of_losses(found: Option<f64>, alternated: &[&Counts], shortest_bin: u32) -> Option<f64> {
    let first_bin = alternated.iter().filter_map(|waits| waits.iter().next()).map(|(bin, _)| bin).min();
    match first_bin {
        None => found,
        Some(0) => found.filter(|_| alternated.iter().any(|waits| rises_on_ticks(waits, bins::middle(shortest_bin)))),
        Some(first) => {
            // The top bin is left out, as it may reach beyond 2b.
            let near: u64 = alternated.iter().map(|waits| count_below(waits, first + bins::PER_DOUBLING)).sum();
            found.or((near > CROWD).then(|| bins::lower(first)))
        }
    }
}

fn count_below(waits: &Counts, end: u32) -> u64 {
    waits.iter().take_while(|&(bin, _)| bin < end).map(|(_, count)| count).sum()
}

/// Whether the first 1, 2, 4, … ticks ever hold clearly fewer waiting times than their share of twice as many.
fn rises_on_ticks(waits: &Counts, tick: f64) -> bool {
    let mut ticks = 1.0;
    loop {
        let [early, all] = [ticks - 0.5, 2.0 * ticks - 0.5].map(|end| count_below(waits, bins::of(end * tick)) as f64);
        let expected = all * (ticks - 0.5) / (2.0 * ticks - 0.5);
        let statistic = 2.0 * (x_log(early, expected) + x_log(all - early, all - expected));
        if early < expected && 0.5 * chi_squared_tail(statistic, 1.0) < FALSE_RISE {
            return true;
        }
        if all >= waits.total() as f64 {
            return false;
        }
        ticks *= 2.0;
    }
}
