//! The log-ratio a = ln(p / q) of two probabilities, from k of N trials for p and l of M for q.
//!
//! After a transition that is the only one of its label, the future does not depend on the past. So the events `+` are
//! independent trials, and the events `−` too. A value of a is tested by the signed root of the likelihood ratio. Under
//! p = q eᵃ the likeliest q solves
//!
//! ```text
//! (N + M) eᵃ q² − [(N + l) eᵃ + M + k] q + k + l = 0.
//! ```

use std::convert::Infallible;

use statrs::function::erf::erfc;

use crate::numeric::bisection;

/// Each count is moved by this much against the claim, which keeps the test near its level down to counts of zero.
const CONTINUITY: f64 = 0.5;
/// Beyond any log-ratio that two counts of 64 bits can prove.
const FARTHEST: f64 = 100.0;

/// How often something came true, in how many trials.
#[derive(Clone, Copy, Debug)]
pub struct Share {
    pub count: f64,
    pub trials: f64,
}

impl Share {
    /// Twice the log-likelihood that is lost by assuming this probability.
    fn deviance(self, probability: f64) -> f64 {
        let term = |count: f64, expected: f64| if count > 0.0 { count * (count / expected).ln() } else { 0.0 };
        let probability = probability.min(1.0);
        2.0 * (term(self.count, self.trials * probability)
            + term(self.trials - self.count, self.trials * (1.0 - probability)))
    }
}

/// The shares of `+` and of `−` that were followed by the same label, within one range of waiting times.
#[derive(Clone, Copy, Debug)]
pub struct LogRatio {
    pub forward: Share,
    pub backward: Share,
}

impl LogRatio {
    /// The same with the directions exchanged, whose value is −a.
    pub fn reversed(self) -> Self {
        Self { forward: self.backward, backward: self.forward }
    }

    /// The p-value of the claim that the true log-ratio is at most `most`.
    pub fn p_if_at_most(self, most: f64) -> f64 {
        let forward = Share { count: self.forward.count - CONTINUITY, ..self.forward };
        let backward = Share { count: (self.backward.count + CONTINUITY).min(self.backward.trials), ..self.backward };
        let ratio = most.exp();
        if forward.count * backward.trials <= ratio * backward.count * forward.trials {
            return 1.0;
        }
        let quadratic = (forward.trials + backward.trials) * ratio;
        let linear = (forward.trials + backward.count) * ratio + backward.trials + forward.count;
        let constant = forward.count + backward.count;
        // The smaller root, in the form that does not cancel.
        let q = 2.0 * constant / (linear + (linear * linear - 4.0 * quadratic * constant).max(0.0).sqrt());
        let deviance = forward.deviance(q * ratio) + backward.deviance(q);
        0.5 * erfc((0.5 * deviance.max(0.0)).sqrt())
    }

    /// The lower limit that is wrong with the probability `risk`.
    pub fn lower_limit(self, risk: f64) -> f64 {
        greatest(|most| self.p_if_at_most(most) < risk)
    }
}

/// The greatest log-ratio at which something holds that holds at all lesser ones, or −∞ if there is none.
pub fn greatest(holds: impl Fn(f64) -> bool) -> f64 {
    if !holds(-FARTHEST) {
        return f64::NEG_INFINITY;
    }
    let sign = |log_ratio| Ok::<_, Infallible>(if holds(log_ratio) { -1.0 } else { 1.0 });
    let Ok(greatest) = bisection::root([-FARTHEST, FARTHEST], sign);
    greatest
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{Binomial, Discrete};

    use super::*;

    fn of(counts: [u64; 2], trials: [u64; 2]) -> LogRatio {
        let [forward, backward] = [0, 1].map(|at| Share { count: counts[at] as f64, trials: trials[at] as f64 });
        LogRatio { forward, backward }
    }

    #[test]
    fn large_counts_give_the_normal_limit() {
        let error = (0.6 / 4e9 + 0.9 / 1e9_f64).sqrt();
        let limit = of([4_000_000_000, 1_000_000_000], [10_000_000_000; 2]).lower_limit(0.025);
        assert!(((4f64.ln() - limit) / error - 1.96).abs() < 0.01, "{limit}");
    }

    #[test]
    fn the_test_keeps_its_level_at_small_counts() {
        // Every outcome is weighed with its exact probability.
        for (trials, probabilities) in [([30, 30], [0.5, 0.5]), ([200, 20], [0.9, 0.2]), ([300, 100], [0.01, 0.03])] {
            let [forward, backward] = [0, 1].map(|at| Binomial::new(probabilities[at], trials[at]).unwrap());
            let truth = f64::ln(probabilities[0] / probabilities[1]);
            for risk in [0.025, 1e-3] {
                let outcomes = (0..=trials[0]).flat_map(|k| (0..=trials[1]).map(move |l| [k, l]));
                let rejected = outcomes.filter(|&counts| of(counts, trials).p_if_at_most(truth) < risk);
                let size: f64 = rejected.map(|[k, l]| forward.pmf(k) * backward.pmf(l)).sum();
                assert!(size <= risk, "{trials:?} {probabilities:?}: {size} at {risk}");
            }
        }
    }
}
