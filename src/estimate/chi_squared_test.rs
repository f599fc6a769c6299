//! The outcome of a χ² test, and how several are combined.

use crate::numeric::bisection::crossing;
use crate::numeric::chi_squared::{chi_squared_tail, chi_squared_with_tail};

/// A test's outcome.
#[derive(Clone, Copy)]
pub struct Test {
    pub p: f64,
    /// The degrees of freedom of its χ².
    pub df: f64,
}

impl Test {
    /// The one that finds less.
    pub fn weaker(self, other: Self) -> Self {
        if other.p > self.p { other } else { self }
    }

    /// The one that finds more, with its p-value doubled for having been chosen.
    pub fn either(self, other: Self) -> Self {
        self.at_share(0.5).stronger(other.at_share(0.5))
    }

    /// The one that finds more.
    pub fn stronger(self, other: Self) -> Self {
        if other.p < self.p { other } else { self }
    }

    /// As one of several tests, with this share of the level (weighted Bonferroni).
    pub fn at_share(self, share: f64) -> Self {
        Self { p: (self.p / share).min(1.0), ..self }
    }

    /// The lower limit λ on how far the χ²'s mean exceeds its degrees of freedom. It is positive just where the test
    /// rejects.
    ///
    /// A non-central χ² is taken as a scaled central one with the same two moments (Patnaik, Biometrika 36, 202).
    pub fn least_excess(self, level: f64) -> f64 {
        let df = self.df.max(1.0);
        let chi2 = chi_squared_with_tail(self.p.max(f64::MIN_POSITIVE), df);
        crossing(|excess| {
            let scale = (df + 2.0 * excess) / (df + excess);
            excess > chi2 || chi_squared_tail(chi2 / scale, (df + excess) / scale) >= 1.0 - level
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_excess_is_positive_just_where_the_test_rejects() {
        let excess = |p| Test { p, df: 2.0 }.least_excess(0.95);
        assert!(excess(0.051) == 0.0 && excess(0.049) > 0.0);
        // For one degree of freedom, √χ² is normal about √λ.
        let large = Test { p: chi_squared_tail(400.0, 1.0), df: 1.0 }.least_excess(0.95);
        assert!((large.sqrt() - (20.0 - 1.645)).abs() < 0.03, "{large}");
    }
}
