//! What dead time and frames have in common: a dwell as it is seen, and the brief excursions that it hides.

use crate::numeric::dual_matrix::DualMatrix;

/// One way to solve the detector's equations. Its unit of time is the frame if there are frames, else the dead time.
pub(super) trait Solution {
    /// The moves of the network, and the fate of a visit to a level.
    fn visits(&self) -> &Visits;

    /// The dwells that are seen in one level.
    fn dwell(&self, level: usize) -> Box<dyn Dwell + '_>;
}

/// Matrices from state to state.
pub(super) struct Visits {
    /// Off the diagonal, the network's rates, or its probabilities in one frame.
    pub moves: DualMatrix,
    /// The probability that a visit to a level is too brief to be seen, and goes on to that state of another level.
    pub brief: DualMatrix,
    /// The probability that it lasts until it is accepted, and is then in that state.
    pub lasting: DualMatrix,
}

/// The distribution of the waiting times in one level.
pub trait Dwell {
    /// The values at a waiting time that exceeds the shortest possible one by `excess`. Rising times are the fastest.
    fn at(&mut self, excess: f64) -> Ending;
}

/// How a dwell ends at one time, with a row for each state of its level in which it may have been accepted.
pub struct Ending {
    /// Both matrices are to be multiplied by the exponential of this.
    pub log_scale: f64,
    /// The density of ending then, by the state in which the next level is accepted.
    pub density: DualMatrix,
    /// The probability of ending later.
    pub survival: DualMatrix,
}

/// The entries into other levels during some span of time, as a series in functions of that time.
pub(super) struct Span {
    /// The coefficients side by side, each by the state of origin and the state entered.
    pub entries: DualMatrix,
    /// The probability that none of the entries up to the span's end has lasted.
    pub survival: DualMatrix,
    /// Both are to be multiplied by the exponential of this.
    pub log_scale: f64,
}

/// What becomes of an entry into each state that may be entered.
pub(super) struct Acceptance {
    /// The probability that it lasts, by the state in which it is then accepted.
    pub by_state: DualMatrix,
    /// Their sum.
    pub total: DualMatrix,
}

impl Acceptance {
    pub fn new(visits: &Visits, entered: &[usize]) -> Self {
        let by_state = visits.lasting.pick_rows(entered);
        Self { total: by_state.row_sums(), by_state }
    }
}

impl Span {
    /// The ending where the functions have these values, and these integrals over the rest of the span.
    pub fn ending(&self, values: &[f64], rest: &[f64], acceptance: &Acceptance) -> Ending {
        let density = &self.entries.mixture_of_slices(values) * &acceptance.by_state;
        Ending { log_scale: self.log_scale, density, survival: self.survival_before(rest, acceptance) }
    }

    /// The survival at the time from which the functions have these integrals up to the span's end.
    pub fn survival_before(&self, rest: &[f64], acceptance: &Acceptance) -> DualMatrix {
        (&self.entries.mixture_of_slices(rest) * &acceptance.total).plus(&self.survival)
    }
}
