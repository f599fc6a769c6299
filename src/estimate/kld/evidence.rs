//! An estimated divergence, and what the intervals and tests of a whole record need to know about it.

use crate::estimate::confidence_interval::{Interval, Statistic};

/// An estimated divergence.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Divergence {
    /// The estimate, which may be slightly negative.
    pub value: f64,
    /// Its errors, where the method gives honest ones.
    pub interval: Option<Interval>,
    /// What the result's intervals and tests need.
    pub evidence: Option<Evidence>,
}

impl Divergence {
    /// The divergence of a density from itself.
    pub const ZERO: Self = Self { value: 0.0, interval: Some(Interval { se: 0.0, lo: 0.0, hi: 0.0 }), evidence: None };

    /// The same, counted `factor` times.
    pub fn scaled(self, factor: f64) -> Self {
        let evidence = self.evidence.map(|evidence| Evidence {
            bias: factor * evidence.bias,
            rich: factor * evidence.rich,
            rich_bias: factor * evidence.rich_bias,
            rich_pull: factor * evidence.rich_pull,
            // A share of the waiting times has that share of the variance; a weight above 1 multiplies every influence.
            influence_variance: factor * factor.max(1.0) * evidence.influence_variance,
            ..evidence
        });
        Self { value: factor * self.value, interval: self.interval.map(|limits| limits.scaled(factor)), evidence }
    }

    /// What is left if a log-ratio of the root mean square `distortion` has another cause. `sizes` are the samples'.
    ///
    /// Near equal densities a log-ratio r gives kld = ⟨r²⟩ / 2 and χ² = ⟨r²⟩ nm / (n + m), and their roots subtract at worst.
    pub fn beyond(self, distortion: f64, [n, m]: [f64; 2]) -> Self {
        let less = |square: f64, root: f64| (square.max(0.0).sqrt() - root).max(0.0).powi(2).min(square);
        let of_kld = distortion / std::f64::consts::SQRT_2;
        let evidence = self.evidence.map(|evidence| Evidence {
            rich: less(evidence.rich, of_kld),
            chi2: less(evidence.chi2, distortion * (n * m / (n + m)).sqrt()),
            ..evidence
        });
        Self { value: less(self.value, of_kld), interval: None, evidence }
    }
}

/// What intervals and tests need to know about one pair's divergence, beyond its value.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Evidence {
    /// What was subtracted from the estimate: its mean when the densities are equal.
    pub bias: f64,
    /// The richer fit's estimate.
    pub rich: f64,
    /// What was subtracted from that.
    pub rich_bias: f64,
    /// Its effective number of terms.
    pub rich_terms: f64,
    /// How far the penalty and the fit's smoothness may have pulled that estimate down.
    pub rich_pull: f64,
    /// The variance of one waiting time's influence on count × divergence, summed over the pair and its reverse.
    pub influence_variance: f64,
    /// The correlation of that influence with the waiting time.
    pub influence_correlation: f64,
    /// A χ² statistic of equal densities, the same for a pair and its reverse.
    pub chi2: f64,
    /// Its degrees of freedom.
    pub chi2_df: f64,
}

impl Evidence {
    /// The fields in their order.
    pub fn to_array(self) -> [f64; 9] {
        let Self {
            bias,
            rich,
            rich_bias,
            rich_terms,
            rich_pull,
            influence_variance,
            influence_correlation,
            chi2,
            chi2_df,
        } = self;
        [bias, rich, rich_bias, rich_terms, rich_pull, influence_variance, influence_correlation, chi2, chi2_df]
    }

    /// The reverse of `to_array`.
    pub fn from_array(fields: [f64; 9]) -> Self {
        let [bias, rich, rich_bias, rich_terms, rich_pull, influence_variance, influence_correlation, chi2, chi2_df] =
            fields;
        Self { bias, rich, rich_bias, rich_terms, rich_pull, influence_variance, influence_correlation, chi2, chi2_df }
    }

    /// `weight` × the divergence, with its noise where the densities are equal.
    pub fn statistic(&self, value: f64, weight: f64) -> Statistic {
        let scale = if self.rich_terms > 0.0 { weight * self.rich_bias / self.rich_terms } else { 0.0 };
        Statistic {
            value: weight * value,
            value_noise: 2.0 * scale * weight * self.bias,
            centre: weight * self.rich,
            bias: weight * self.rich_bias,
            noise: 2.0 * scale * weight * self.rich_bias,
            slack: [0.0, weight * self.rich_pull],
            ..Statistic::default()
        }
    }
}
