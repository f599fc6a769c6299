//! The verdict on a record, and the one figure to quote.
//!
//! Dissipation is `detected` if the record differs from its time reverse, and still does in the table of `trusted.rs`. The
//! bound is then the greatest of that table's lower limits which are valid for the record. Each of those fails half as often
//! as the level allows, and those that are close to the truth err together, which leaves room for choosing among them.

use std::fmt;

use super::epr::entropy_production::Sigmas;
use super::hypothesis::reversibility::Test;

/// What a record says about dissipation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    /// It is irreversible beyond what its detector and its runs' ends could explain.
    Detected,
    /// It is irreversible, but in a way that they could explain.
    Doubtful(Doubt),
    /// It may well be reversible.
    NotDetected,
    /// It has two levels, and so is reversible in its pairs whatever drives it.
    CannotShow,
}

/// What could explain a record's irreversibility.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Doubt {
    /// A detector with this blind time.
    Blind(f64),
    /// Runs that end otherwise than they begin.
    Ends,
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::Detected => "detected",
            Self::Doubtful(_) => "doubtful",
            Self::NotDetected => "not detected",
            Self::CannotShow => "cannot show",
        })
    }
}

/// The figure to quote as "at least".
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bound {
    /// In k_B per unit time; positive if dissipation is detected, and else zero.
    pub value: f64,
    /// The entropy production that it is a lower limit of, if it is positive.
    pub from: Option<&'static str>,
}

/// Which of the estimates are bounds for a record.
#[derive(Clone, Copy)]
pub(super) struct Validity {
    /// Shared labels or missed events leave only `sigma_lumped` and `sigma_counts`.
    pub has_memory: bool,
    /// A detector's clock makes events more regular than they are, which `sigma_tur` would take for dissipation.
    pub is_blind: bool,
}

impl Validity {
    fn allows(self, name: &str) -> bool {
        match name {
            "sigma_lumped" | "sigma_counts" => true,
            "sigma_tur" => !self.has_memory && !self.is_blind,
            _ => !self.has_memory,
        }
    }
}

impl Bound {
    /// Where nothing is detected.
    pub(super) const ZERO: Self = Self { value: 0.0, from: None };

    /// The greatest valid lower limit, of which the share `kept` counts.
    ///
    /// Near the threshold, `test` is sharper than the intervals. Its χ² is a Jensen–Shannon divergence, which is at most a
    /// quarter of the Kullback–Leibler one, so its excess λ over chance gives `sigma_visible` × duration ≥ 2λ.
    pub(super) fn greatest(
        sigmas: &Sigmas,
        validity: Validity,
        test: Test,
        level: f64,
        duration: f64,
        kept: f64,
    ) -> Self {
        let of_test = 2.0 * test.least_excess(level) / duration;
        let mut best = if validity.has_memory { ("sigma_lumped", 0.5 * of_test) } else { ("sigma_visible", of_test) };
        for (name, sigma) in sigmas.named() {
            let lo = sigma.and_then(|sigma| sigma.interval).map_or(0.0, |interval| interval.lo);
            if validity.allows(name) && lo > best.1 {
                best = (name, lo);
            }
        }
        Self { value: kept * best.1, from: Some(best.0) }
    }
}
