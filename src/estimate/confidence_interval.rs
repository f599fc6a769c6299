//! Intervals for estimates of a quantity that cannot be negative.
//!
//! Near zero such an estimate is a shifted χ², and far from it normal. A scaled non-central χ² is both: its
//! variance is a floor plus a multiple of the true value. The interval holds the values that would not reject it.
//!
//! ```text
//! estimate + bias = scale × χ²(terms, truth / scale)
//! variance = noise + slope × truth,    third cumulant = 4 scale × noise + 1.5 slope² × truth
//! ```
//!
//! The exact χ² has noise = 2 scale² terms and slope = 4 scale. We take the slope from the first-order variance instead,
//! which holds far from zero too, and the quantiles from a gamma distribution with these three cumulants.

use statrs::distribution::{ContinuousCDF, Normal};

use crate::numeric::bisection::crossing;

/// A standard error and confidence limits.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Interval {
    /// The standard error.
    pub se: f64,
    /// The lower limit.
    pub lo: f64,
    /// The upper limit, perhaps infinite.
    pub hi: f64,
}

impl Interval {
    /// In another unit.
    pub fn scaled(self, factor: f64) -> Self {
        Self { se: self.se * factor, lo: self.lo * factor, hi: self.hi * factor }
    }
}

/// An estimate, per unit time where it is a rate.
#[derive(Clone, Copy)]
pub struct Measured {
    /// Its value.
    pub value: f64,
    /// Its errors, where they can be given honestly.
    pub interval: Option<Interval>,
}

/// An estimate and what is known of its errors.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Statistic {
    /// The estimate that is reported.
    pub value: f64,
    /// Its variance where the truth is zero.
    pub value_noise: f64,
    /// The unbiased estimate that the interval is built on.
    pub centre: f64,
    /// What was subtracted from that to make it so.
    pub bias: f64,
    /// Its variance where the truth is zero.
    pub noise: f64,
    /// Its first-order variance, taken at `centre + bias`.
    pub variance: f64,
    /// A further variance for the upper limit alone.
    pub upward: f64,
    /// How far the centre may be too high, and too low, for reasons other than chance.
    pub slack: [f64; 2],
}

impl Statistic {
    /// A plug-in estimate that is `scale` × χ² with `terms` degrees of freedom where the truth is zero.
    pub fn plug_in(value: f64, scale: f64, terms: f64) -> Self {
        let (bias, noise) = (scale * terms, 2.0 * scale * scale * terms);
        Self { value, value_noise: noise, centre: value - bias, bias, noise, ..Self::default() }
    }

    /// Lets the lower limit hold for another estimate of the same thing too.
    pub fn allow_for(&mut self, other: f64) {
        self.slack[0] = self.slack[0].max(self.value - other);
    }

    /// The sum of two whose errors, as far as they are entered here, are independent.
    pub fn plus(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            value_noise: self.value_noise + other.value_noise,
            centre: self.centre + other.centre,
            bias: self.bias + other.bias,
            noise: self.noise + other.noise,
            variance: self.variance + other.variance,
            upward: self.upward + other.upward,
            slack: [0, 1].map(|end| self.slack[end] + other.slack[end]),
        }
    }

    /// The interval that covers the truth with probability `level`. It always holds the estimate, or zero.
    pub fn interval(&self, level: f64) -> Interval {
        let scale = if self.bias > 0.0 { 0.5 * self.noise / self.bias } else { 0.0 };
        let raw = (self.centre + self.bias).max(0.0) + scale;
        // The variance gained per unit of true value is 4 × scale near zero, where the data cannot show it.
        let slope = if raw > 0.0 { (self.variance + 4.0 * scale * scale) / raw } else { 0.0 };
        let z = normal_quantile(level);
        let quantile = |truth: f64, z: f64, extra: f64| {
            let variance = slope * truth + self.noise;
            let skewness = (1.5 * slope * slope * truth + 4.0 * scale * self.noise) / variance.powf(1.5);
            truth + (variance + extra).sqrt() * skewed(z, skewness)
        };
        let lo = crossing(|truth| quantile(truth, z, 0.0) > self.centre - self.slack[0]);
        let hi = crossing(|truth| quantile(truth, -z, self.upward) > (self.centre + self.slack[1]).max(0.0));
        let value = self.value.max(0.0);
        Interval { se: (slope * value + self.value_noise).sqrt(), lo: lo.min(value), hi: hi.max(value) }
    }
}

/// How many standard deviations a normal interval of this level reaches to each side.
pub fn normal_quantile(level: f64) -> f64 {
    Normal::standard().inverse_cdf(0.5 + 0.5 * level)
}

/// The standardised quantile of a gamma distribution (Wilson and Hilferty), no more skewed than χ²₁.
fn skewed(z: f64, skewness: f64) -> f64 {
    if skewness.is_nan() || skewness < 1e-6 {
        return z;
    }
    let skewness = skewness.min(8f64.sqrt());
    2.0 / skewness * ((1.0 + skewness * z / 6.0 - skewness * skewness / 36.0).max(0.0).powi(3) - 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn far_from_zero_the_interval_is_normal() {
        let interval = Statistic { variance: 9e8, ..Statistic::plug_in(1e8, 2.0, 1.0) }.interval(0.95);
        assert!((interval.se / 3e4 - 1.0).abs() < 1e-6);
        assert!([1e8 - interval.lo, interval.hi - 1e8].iter().all(|reach| (reach / 3e4 - 1.96).abs() < 2e-3));
    }

    #[test]
    fn the_lower_limit_leaves_zero_at_the_quantile_of_chi_squared() {
        // The 97.5% quantile of χ² with three degrees of freedom is 9.35.
        let lower = |chi2: f64| Statistic::plug_in(2.0 * chi2, 2.0, 3.0).interval(0.95).lo;
        assert!(lower(9.2) == 0.0 && lower(9.5) > 0.0);
    }
}
