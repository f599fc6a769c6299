//! Makes a record fit the detector that the likelihood assumes: whole frames, and no dwell below the dead time.
//!
//! A short dwell joins the one before it, and a run's first and last dwell count as long, as with
//! `itt-detector --place end`. A record that the detector has made stays as it is.

use super::record::{LaterEvent, Run};
use crate::exact::missed_events::Resolution;
use crate::model::Levels;

/// A waiting time may miss a whole number of frames by this share of one, as stamps in milliseconds do at 100 frames a second,
/// and by this share of its own length, as it does if the frame is given to four digits.
const JITTER: f64 = 0.1;
pub const DRIFT: f64 = 3e-4;
/// A dwell this much shorter than the dead time, relative to it, differs from it by the rounding of doubles.
const ROUNDING: f64 = 1e-14;

/// The rule of one detector.
#[derive(Clone)]
pub struct Rule {
    /// Its dead time and frames.
    pub resolution: Resolution,
    /// The levels that each label leaves and enters.
    changes: Vec<[usize; 2]>,
}

impl Rule {
    /// For a model with these levels.
    pub fn new(levels: &Levels, resolution: Resolution) -> Self {
        Self { resolution, changes: levels.changes() }
    }

    /// Whether the second label leaves the level that the first has entered.
    pub fn can_follow(&self, [first, second]: [usize; 2]) -> bool {
        self.changes[first][1] == self.changes[second][0]
    }

    /// Whether the frames, if there are any, can give this waiting time.
    pub fn allows(&self, wait: f64) -> bool {
        let Resolution::Frames { frame, .. } = self.resolution else { return true };
        let frames = wait / frame;
        (frames - frames.round()).abs() <= JITTER + DRIFT * frames
    }

    /// A run as the detector reports it, unless no change of level is left in it.
    pub fn impose(&self, run: &Run) -> Option<Run> {
        let shortest = self.resolution.shortest() * self.resolution.unit() * (1.0 - ROUNDING);
        // The level that the detector shows, and the time since it last changed.
        let mut seen = self.changes[run.first][0];
        let mut since = 0.0;
        let mut label = run.first;
        let mut steps = Vec::new();
        for next in run.steps.iter().map(Some).chain([None]) {
            let level = self.changes[label][1];
            let dwell = next.map(|step| self.whole(step.wait));
            if level != seen && dwell.is_none_or(|dwell| dwell >= shortest) {
                let change = self.changes.iter().position(|change| *change == [seen, level])?;
                steps.push(LaterEvent { label: change, wait: self.whole(since) });
                (seen, since) = (level, 0.0);
            }
            since += dwell.unwrap_or(0.0);
            label = next.map_or(label, |step| step.label);
        }
        let first = steps.first()?.label;
        steps.remove(0);
        Some(Run { first, steps, end: run.end.map(|end| self.passed(since + end)) })
    }

    /// A time, or the nearest whole number of frames.
    fn whole(&self, time: f64) -> f64 {
        let unit = self.resolution.unit();
        if self.resolution.has_frames() { (time / unit).round() * unit } else { time }
    }

    /// A time, or the whole frames within it.
    fn passed(&self, time: f64) -> f64 {
        let unit = self.resolution.unit();
        if self.resolution.has_frames() { (time / unit + JITTER).floor() * unit } else { time }
    }
}
