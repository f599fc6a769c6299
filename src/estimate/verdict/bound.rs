//! The one figure to quote: the greatest of the lower limits that are valid for the record.
//!
//! Each is one-sided at half the risk. The tightest are strongly correlated, so their maximum still covers at about the
//! stated level in simulations.

use crate::estimate::chi_squared_test::Test;
use crate::estimate::confidence_interval::Measured;
use crate::estimate::epr::entropy_production::Sigmas;

/// The figure to quote as "at least".
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bound {
    /// In k_B per unit time; positive if dissipation is detected, and else zero.
    pub value: f64,
    /// The entropy production that it is a lower limit of, if it is positive.
    pub from: Option<&'static str>,
    /// The dead time behind which that was counted, if it comes from the ladder.
    pub dead_time: Option<f64>,
    /// A lower limit in k_B for each net step, where there is one visible edge.
    pub per_step: Option<f64>,
}

/// The lower limits of a record in which dissipation is detected.
pub struct Candidates<'a> {
    /// Those of the table corrected for artefacts, unless nothing is left of it.
    pub sigmas: Option<&'a Sigmas>,
    /// Shared labels or missed events leave only `sigma_lumped` and `sigma_counts`.
    pub has_memory: bool,
    /// A detector's clock makes events more regular than they are, which `sigma_tur` would take for dissipation.
    pub is_blind: bool,
    /// The decisive test.
    pub test: Test,
    /// The ladder's limit as a rate, and its dead time.
    pub of_ladder: Option<(f64, f64)>,
}

impl Candidates<'_> {
    /// The valid limits among `sigmas`, by name.
    fn valid(&self) -> impl Iterator<Item = (&'static str, f64)> {
        let is_valid = |name: &str| match name {
            "sigma_lumped" | "sigma_counts" => true,
            "sigma_tur" => !self.has_memory && !self.is_blind,
            _ => !self.has_memory,
        };
        let named = self.sigmas.into_iter().flat_map(Sigmas::named).filter(move |(name, _)| is_valid(name));
        named.filter_map(|(name, sigma)| Some((name, sigma?.interval?.lo)))
    }

    /// The greatest, of which the share `kept` counts.
    ///
    /// Near the threshold, the test is sharper than the intervals. Its χ² is a Jensen–Shannon divergence, which is at most a
    /// quarter of the Kullback–Leibler one, so its excess λ over chance gives `sigma_visible` × duration ≥ 2λ.
    pub fn bound(&self, current: Option<Measured>, level: f64, duration: f64, kept: f64) -> Bound {
        let of_test = 2.0 * self.test.least_excess(level) / duration;
        let of_test = if self.has_memory { ("sigma_lumped", 0.5 * of_test) } else { ("sigma_visible", of_test) };
        let (from, value) = self.valid().fold(of_test, |best, limit| if limit.1 > best.1 { limit } else { best });
        let (from, value, dead_time) = match self.of_ladder {
            Some((rate, dead_time)) if rate > value => ("sigma_counts", rate, Some(dead_time)),
            _ => (from, value, None),
        };
        let per_step = current.and_then(|current| self.per_step(value, current)).map(|limit| kept * limit);
        Bound { value: kept * value, from: Some(from), dead_time, per_step }
    }

    /// A lower limit of σ / |J|, from the `greatest` one of σ.
    ///
    /// `sigma_l`, `sigma_counts` and `sigma_tur` hold J as a factor, so their limits cover its error already, and it cancels.
    /// The waiting times can show dissipation where J is all noise, so any other limit is divided by the upper limit of |J|.
    fn per_step(&self, greatest: f64, current: Measured) -> Option<f64> {
        let limits = current.interval?;
        let with_factor = self.valid().filter(|(name, _)| ["sigma_l", "sigma_counts", "sigma_tur"].contains(name));
        let ratios = with_factor.map(|(_, limit)| limit / current.value.abs()).filter(|ratio| ratio.is_finite());
        Some(ratios.fold(greatest / limits.hi.max(-limits.lo), f64::max))
    }
}

impl Bound {
    /// Where nothing is detected.
    pub fn zero(current: Option<Measured>) -> Self {
        Self { value: 0.0, from: None, dead_time: None, per_step: current.map(|_| 0.0) }
    }
}
