//! What a detector can resolve in time.

use anyhow::{Result, bail};

use crate::diagnostic::Obstacle;
use crate::model::Levels;

/// Each frame of a dead time is followed singly. With more, frames hardly differ from continuous time.
const MOST_FRAMES: u64 = 2000;
/// A detector may report a change between any two levels, so the pairs grow as the cube of their number.
const MOST_LEVELS: usize = 20;
/// A dead time keeps up to 18 numbers for each state that is entered, and the work grows as the cube of those.
const MOST_GATES: usize = 60;
/// As many states as can be fitted.
const MOST_STATES: usize = 200;

/// A dead time, frames or both.
#[derive(Clone, Copy, Debug)]
pub enum Resolution {
    /// A dwell is seen if it lasts so long.
    DeadTime(f64),
    /// The level is read once a frame.
    Frames {
        /// The time between frames.
        frame: f64,
        /// How many of them a dwell must last to be seen: at least one.
        needed: u64,
    },
}

impl Resolution {
    /// The time in which the equations count: the frame, or else the dead time.
    pub fn unit(self) -> f64 {
        match self {
            Self::DeadTime(unit) | Self::Frames { frame: unit, .. } => unit,
        }
    }

    /// The shortest waiting time, in that unit.
    pub fn shortest(self) -> f64 {
        match self {
            Self::DeadTime(_) => 1.0,
            Self::Frames { needed, .. } => needed as f64,
        }
    }

    /// Whether waiting times are whole numbers of that unit.
    pub fn has_frames(self) -> bool {
        matches!(self, Self::Frames { .. })
    }

    /// Refuses what would take too long.
    pub fn check_size(self, levels: &Levels) -> Result<()> {
        let states: usize = (0..levels.count()).map(|level| levels.states(level).len()).sum();
        if states > MOST_STATES || levels.count() > MOST_LEVELS {
            bail!(Obstacle::TooLargeForDetector.because(format!(
                "it has {states} states in {} levels, but a dead time or frames allow {MOST_STATES} states and \
 {MOST_LEVELS} levels",
                levels.count()
            )));
        }
        let entered = |level: usize| match self {
            Self::DeadTime(_) => levels.gates_outside(level).len(),
            Self::Frames { needed: 1, .. } => 0,
            Self::Frames { .. } => levels.states_outside(level).len(),
        };
        let most = (0..levels.count()).map(entered).max().unwrap_or(0);
        if most > MOST_GATES {
            bail!(Obstacle::TooLargeForDetector.because(format!(
                "a brief visit may begin in any of {most} states, but a dead time allows {MOST_GATES}"
            )));
        }
        if self.shortest() > MOST_FRAMES as f64 {
            bail!(
                Obstacle::FramesTooFine.because(format!(
                    "the dead time lasts over {MOST_FRAMES} frames, which are then too fine to matter"
                ))
            );
        }
        Ok(())
    }
}
