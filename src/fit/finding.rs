//! What a reader of a fit must know besides its figures. `output/findings/fit.rs` puts it into words.

use crate::exact::missed_events::Resolution;

/// One such fact.
#[derive(Clone)]
pub enum Finding {
    /// The search stopped short of a maximum.
    NotConverged,
    /// Only one of this number of starts reached the best fit.
    OneStartConverged(usize),
    /// Several distinct maxima fit about equally well. Only profiles span them all.
    SeveralMaxima { count: usize, spanned: bool },
    /// The profiles of these quantities did not converge.
    ProfileNotConverged(Vec<String>),
    /// A part of the computation failed.
    NumericalFailure(Failure),
    /// These quantities are not identifiable.
    Unidentifiable { names: Vec<String>, rank: usize, free: usize },
    /// This record leaves these quantities without one confidence limit, or both.
    Unlimited(Vec<String>),
    /// The best fit has these parameters at an edge of their ranges.
    AtEdge(Vec<String>),
    /// These rates are 0 in the model, which no factor changes.
    Idle(Vec<String>),
    /// The record does not need these states. Without them, ln L is lower by `loss`.
    SpareStates { states: Vec<SpareState>, loss: f64 },
    /// The record never enters these levels of the scheme.
    UnvisitedLevels(Vec<String>),
    /// The runs differ, with this p-value. The intervals allow for that unless the input was a summary.
    RunsDiffer { p: f64, is_allowed_for: bool },
    /// The model does not describe the record, with this p-value. Runs that differ may be the whole cause.
    Misfit { p: f64, runs_differ: bool, has_levels: bool, symptom: Option<Symptom> },
    /// Nothing told the order of the levels' signals, and they were matched to the record with these means.
    LevelsMatched(Vec<(String, f64)>),
    /// No exposure and one of this whole frame fit about equally well, and give different estimates.
    UnclearExposure { frame: f64 },
    /// Some transition has no reverse.
    OneWay,
    /// The record comes from a coarser detector than the fit assumes.
    CoarserDetector(CoarserDetector),
    /// Equilibrium is rejected only through the detector's model: without one, the record shows nothing.
    Unconfirmed,
    /// The scheme dissipates less than the record shows without one.
    BelowBound,
}

/// What is wrong with the residuals of samples.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Symptom {
    /// Successive ones have this correlation, and averaging this number of samples would remove most of it.
    Filter { correlation: f64, bin: usize },
    /// The samples show this number of levels, which is more than the model has.
    MoreLevels(usize),
    /// They stay correlated for long.
    Baseline,
    /// They depend on the age of a dwell, or on the dwell before it.
    Kinetics,
    /// They have the wrong distribution.
    Noise,
}

/// A computation that failed, although the fit has a result.
#[derive(Clone, Copy)]
pub enum Failure {
    /// On the finest grid of the search, ln L is still off by this much.
    Grid(f64),
    /// No fit in detailed balance could be computed.
    BalanceTest,
    /// The curvature at the maximum could not be inverted.
    Covariance,
}

/// A state that the record does not need.
#[derive(Clone)]
pub struct SpareState {
    pub name: String,
    /// The state that takes its place, or none if it is never entered.
    pub merged_with: Option<String>,
}

/// The dead time and frames that a record shows.
#[derive(Clone)]
pub struct CoarserDetector {
    pub shown: Resolution,
    /// Whether it shows other frames than the fit was given, and not only a longer dead time.
    pub has_other_frames: bool,
    /// Whether the fit assumes an ideal detector. Single runs are then not searched for frames.
    pub is_fit_ideal: bool,
    /// The runs that show it, if the record as a whole does not.
    pub runs: Vec<String>,
    /// Whether the scheme's labels name levels, without which a fit cannot allow for it.
    pub has_levels: bool,
}
