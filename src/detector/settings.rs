//! What is wrong with a detector.

use rand_chacha::ChaCha8Rng;

use crate::labels::{Reverses, Visible};
use crate::simulate::generator;
use crate::table::Decimal;

/// Where in a removed stretch a change of level is put.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    /// In its middle, which treats both directions of time alike.
    Middle,
    /// At its end: the usual rule, that a short dwell joins the one before.
    End,
}

/// A detector that reports once a frame.
#[derive(Clone, Copy, Debug)]
pub struct Camera {
    /// The time between frames.
    pub frame: Decimal,
    /// Whether a frame averages the signal, and does not sample it at its start.
    pub blur: bool,
}

impl Camera {
    /// When a frame starts, counted from the start of the run.
    pub(super) fn start_of(self, number: i64) -> Decimal {
        Decimal::new(number.into(), 0).times(self.frame)
    }

    /// The fewest frames that last a dead time, and at least one.
    pub fn frames_in(frame: Decimal, dead_time: Decimal) -> u64 {
        /// A frame such as 1/30 is stored a little short, yet three of them last 0.1.
        const ROUNDING: f64 = 1e-12;
        ((dead_time.to_f64() / frame.to_f64() * (1.0 - ROUNDING)).ceil() as u64).max(1)
    }
}

/// The faults, in the order in which they apply.
pub struct DetectorFaults {
    /// Labels, and the probability that each such event is seen.
    pub keep: Vec<(String, f64)>,
    /// The seed of those draws, and of the noise.
    pub seed: u64,
    /// The time constant of a low-pass filter.
    pub filter: Option<f64>,
    /// The frames.
    pub camera: Option<Camera>,
    /// Each dead time gives a record of its own.
    pub dead_times: Vec<Decimal>,
    /// Where they put a change.
    pub place: Place,
    /// Levels, and the longest dwell in each that does not end a run.
    pub split_longer: Vec<(String, Decimal)>,
    /// The changes to report; all if empty.
    pub visible: Vec<Visible>,
    /// Levels that the filter and the blur know of before they occur.
    pub levels: Vec<String>,
    /// Which labels undo which.
    pub reverses: Reverses,
}

impl DetectorFaults {
    /// The detector's own random numbers.
    pub(super) fn generator(&self) -> ChaCha8Rng {
        /// No sweep of `itt-sim` has this point, so the same seed in both tools gives independent numbers.
        const OWN_POINT: u64 = u64::MAX;
        generator(self.seed, 0, [OWN_POINT, 0])
    }

    /// Whether some fault acts on the level as a function of time, and not on single events.
    pub fn follows_level(&self) -> bool {
        self.filter.is_some() || self.camera.is_some() || !self.dead_times.is_empty()
    }

    /// Whether the levels' names must be their signals.
    pub(super) fn needs_signals(&self) -> bool {
        self.filter.is_some() || self.camera.is_some_and(|camera| camera.blur)
    }

    /// How many records are reported side by side.
    pub fn records(&self) -> usize {
        self.dead_times.len().max(1)
    }
}
