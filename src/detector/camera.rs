//! Frames: frame k lasts from k·DT to (k + 1)·DT, counted from the start of the run, and has one level.
//!
//! That is the level at its start or, with blur, the level nearest to its mean signal. A change is reported at the start
//! of the first frame that shows it.

use anyhow::{Result, bail};

use super::change::{Change, Level, is_less};
use super::scale::Signals;
use super::settings::Camera;
use crate::table::Decimal;

/// Up to here a double counts frames to within one.
const FRAME_LIMIT: f64 = 1e15;

/// The camera in one run.
pub struct FrameSampler {
    camera: Camera,
    open: Option<PendingFrame>,
}

/// The frame that the latest true change affects first.
struct PendingFrame {
    number: i64,
    /// The level reported for the frame before it.
    before: Level,
    /// The true level after that change.
    level: Level,
    /// Its mean signal, if that level lasts to its end.
    mean: f64,
}

impl FrameSampler {
    /// Before the run's first change.
    pub fn new(camera: Camera) -> Self {
        Self { camera, open: None }
    }

    /// Takes the next change, and adds those of the frames before it to `seen`.
    pub fn push(&mut self, change: Change, signals: &Signals, seen: &mut Vec<Change>) -> Result<()> {
        let within = self.frame_at(change.time)?;
        let elapsed = change.time.minus(self.camera.start_of(within));
        let number = if self.camera.blur || elapsed.is_zero() { within } else { within + 1 };
        let mut frame = match self.open.take() {
            Some(frame) if frame.number == number => frame,
            earlier => {
                let before = earlier.map_or(change.from, |frame| self.report(&frame, number, signals, seen));
                let mean = if self.camera.blur { signals.of(change.from) } else { 0.0 };
                PendingFrame { number, before, level: change.from, mean }
            }
        };
        if self.camera.blur {
            let share_after = 1.0 - elapsed.to_f64() / self.camera.frame.to_f64();
            frame.mean += share_after * (signals.of(change.to) - signals.of(change.from));
        }
        frame.level = change.to;
        self.open = Some(frame);
        Ok(())
    }

    /// Lets the last dwell go on until `end`, or for ever. Returns the end of the last whole frame.
    pub fn finish(
        &mut self,
        end: Option<Decimal>,
        signals: &Signals,
        seen: &mut Vec<Change>,
    ) -> Result<Option<Decimal>> {
        let whole_frames = end.map(|end| self.frame_at(end)).transpose()?;
        let until = whole_frames.unwrap_or(i64::MAX);
        if let Some(frame) = self.open.take().filter(|frame| frame.number < until) {
            self.report(&frame, until, signals, seen);
        }
        Ok(whole_frames.map(|number| self.camera.start_of(number)))
    }

    /// Reports a frame and the still ones after it, up to frame `until`. Returns the level of the last.
    fn report(&self, frame: &PendingFrame, until: i64, signals: &Signals, seen: &mut Vec<Change>) -> Level {
        let shown = if self.camera.blur { signals.nearest(frame.mean) } else { frame.level };
        let last = if frame.number + 1 < until { frame.level } else { shown };
        for (number, from, to) in [(frame.number, frame.before, shown), (frame.number + 1, shown, last)] {
            if from != to {
                seen.push(Change { time: self.camera.start_of(number), from, to });
            }
        }
        last
    }

    /// The frame that holds a time, found exactly so that a time on its edge is not moved.
    fn frame_at(&self, time: Decimal) -> Result<i64> {
        let frames = time.to_f64() / self.camera.frame.to_f64();
        if frames.abs() > FRAME_LIMIT {
            bail!(
                "the time {time} is over 1e15 frames of {}; give the frame in the unit of the times",
                self.camera.frame
            );
        }
        let nearest = frames.round() as i64;
        Ok(if is_less(time, self.camera.start_of(nearest)) { nearest - 1 } else { nearest })
    }
}
