//! How closely the detector's equations are solved.

use std::sync::OnceLock;

use crate::numeric::legendre::Legendre;

/// The lengths of the series, with their tables. Exact values take the longest, and a fit's search shorter ones.
pub struct Precision {
    /// The polynomials that describe the entries on a panel or a stretch.
    pub(super) terms: usize,
    /// The stretches after which the sharp features of fast states have faded.
    pub(super) sharp_stretches: usize,
    /// How often a stretch is halved into panels at most. What is sharper than the shortest panel counts by its moments.
    pub(super) panel_halvings: usize,
    /// The terms of an exponential's series.
    pub(super) jumps: usize,
    legendre: OnceLock<Legendre>,
}

impl Precision {
    /// Densities to about 1e-4 at worst, with errors that cancel over a dead time.
    pub fn rough(states: usize) -> Self {
        Self { panel_halvings: 4, ..Self::new(4, 3, 13 + states / 2) }
    }

    /// To about 1e-6.
    pub fn close(states: usize) -> Self {
        Self::new(7, 5, 16 + states)
    }

    /// To 1e-8 at worst, and mostly to 1e-12.
    pub fn full(states: usize) -> Self {
        // Poisson's weights fall below 1e-17 after 24 jumps, and the farthest state takes as many more as there are.
        Self::new(18, 16, 24 + states)
    }

    fn new(terms: usize, sharp_stretches: usize, jumps: usize) -> Self {
        Self { terms, sharp_stretches, panel_halvings: usize::MAX, jumps, legendre: OnceLock::new() }
    }

    pub(super) fn legendre(&self) -> &Legendre {
        self.legendre.get_or_init(|| Legendre::new(self.terms, self.jumps))
    }
}
