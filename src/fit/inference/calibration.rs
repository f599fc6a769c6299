//! How far the log-likelihood may fall within a confidence interval:
//!
//! ```text
//! 2 [ln L_max − ln L] ≤ max(D z², 2 Δ + ⅔ D z²)
//! ```
//!
//! For runs that are alike and a scheme without spare states, D = 1 and Δ = 0, which is Wilks's rule. D is the
//! inflation of a quantity's variance by runs that differ, and Δ is what the spare states have gained by fitting noise.
//! So an interval holds the best fit without them, and a margin around it.

use nalgebra::DVector;
use statrs::distribution::{ContinuousCDF, Normal};

use super::between_runs::BetweenRuns;
use super::spare_states::Reduced;

/// The share of Wilks's margin that is kept around the fit without spare states. The rest is not needed, since those
/// states regain much of Δ anywhere along a profile. With the whole margin, no interval of three levels fitted with
/// five states missed, but the lower limit of `sigma` was under half of the true scheme's.
/// With a third, the lower limit exceeded the truth in 11% of the records of `thrifty` fitted with five states.
const MARGIN_SHARE: f64 = 2.0 / 3.0;

/// All that sets the critical values of one fit.
#[derive(Clone, Copy)]
pub struct Calibration<'a> {
    /// The confidence level.
    pub level: f64,
    /// ln L_max.
    pub max_loglik: f64,
    /// The scatter of the runs, if they differ.
    pub runs: Option<&'a BetweenRuns>,
    /// The fit without the spare states, if there are any.
    pub reduced: Option<&'a Reduced>,
}

impl Calibration<'_> {
    /// The normal quantile z of a two-sided interval.
    pub fn normal_quantile(&self) -> f64 {
        Normal::standard().inverse_cdf(0.5 + 0.5 * self.level)
    }

    /// ln L_max − Δ, from which the test of detailed balance is measured.
    pub fn reference(&self) -> f64 {
        self.reduced.map_or(self.max_loglik, |reduced| reduced.point.loglik.value.min(self.max_loglik))
    }

    /// D, for a quantity with this gradient.
    pub fn inflation(&self, gradient: &DVector<f64>) -> f64 {
        self.runs.map_or(1.0, |runs| runs.inflation(gradient, self.level))
    }

    /// The root of the right-hand side above.
    pub fn critical_value(&self, z: f64, inflation: f64) -> f64 {
        let margin = inflation * z * z;
        let gain = self.max_loglik - self.reference();
        margin.max(2.0 * gain + MARGIN_SHARE * margin).sqrt()
    }
}
