//! Makes a record fit the detector that the likelihood assumes: whole frames, and no dwell below the dead time.
//!
//! A short dwell joins the one before it, and a run's first and last dwell count as long, as with
//! `itt-detector --place end`. A record that the detector has made stays as it is.

use anyhow::{Result, bail};

use super::record::{Observed, Run, Sample, Step};
use crate::exact::missed_events::Resolution;
use crate::fit::finding::Warning;
use crate::model::Levels;
use crate::table::rounded;

/// A wait may miss a whole number of frames by this share of one, as stamps in milliseconds do at 100 frames a second,
/// and by this share of its own length, as it does if the frame is given to four digits.
const JITTER: f64 = 0.1;
const DRIFT: f64 = 3e-4;
/// A dwell this much shorter than the dead time, relative to it, differs from it by the rounding of doubles.
const ROUNDING: f64 = 1e-14;
/// If each of so many waits could as well have fallen elsewhere, chance is ruled out at one in a million.
const EVIDENCE: f64 = 20.0;

/// The rule of one detector.
pub struct Rule {
    resolution: Resolution,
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

    /// Refuses a wait that frames cannot give.
    pub fn check(&self, wait: f64) -> Result<()> {
        if let Resolution::Frames { frame, .. } = self.resolution
            && (wait / frame - (wait / frame).round()).abs() > JITTER + DRIFT * wait / frame
        {
            bail!(
                "the wait {} is no multiple of the frame {}, but {} of them; give --frame the record's own time between \
                 frames, in its unit (seconds where that is known), or drop it if the record has none",
                rounded(wait, 7),
                rounded(frame, 7),
                rounded(wait / frame, 6)
            );
        }
        Ok(())
    }

    /// The runs as the detector reports them.
    pub fn impose<'a>(&self, runs: impl Iterator<Item = &'a Run>) -> Result<Vec<Run>> {
        let seen: Vec<Run> = runs.filter_map(|run| self.seen(run)).collect();
        if seen.iter().all(|run| run.steps.is_empty()) {
            bail!(
                "a shortest dwell of {} leaves no two events in any run; give the detector's times in the record's \
                 unit, which is seconds where that is known",
                rounded(self.resolution.shortest() * self.resolution.unit(), 6)
            );
        }
        Ok(seen)
    }

    /// The sign that a record comes from a coarser detector than this one.
    pub fn doubt(&self, observed: &Observed) -> Option<Warning> {
        let (unit, shortest) = (self.resolution.unit(), self.resolution.shortest() * self.resolution.unit());
        let of_events = observed.waits.iter().filter(|([_, second], _)| *second != observed.labels);
        let waits: Vec<&Sample> = of_events.flat_map(|(_, samples)| samples).collect();
        if self.resolution.has_frames() {
            let common = waits.iter().fold(0.0, |common, sample| common_divisor(common, (sample.wait / unit).round()));
            if common > 1.0 && waits.len() >= EVIDENCE as usize {
                return Some(Warning::Tied(common * unit));
            }
        } else if let Some(tick) = observed.tick() {
            return Some(Warning::Tied(tick));
        }
        // No wait falls in the gap before the first, though many fall in as long a time after it.
        let first = waits.iter().map(|sample| sample.wait).reduce(f64::min)?;
        let next: f64 =
            waits.iter().filter(|sample| sample.wait < 2.0 * first - shortest).map(|sample| sample.weight).sum();
        (first > shortest * (1.0 + DRIFT) && next >= EVIDENCE).then_some(Warning::Blind(first))
    }

    /// One run, unless no change of level is left in it.
    fn seen(&self, run: &Run) -> Option<Run> {
        let shortest = self.resolution.shortest() * self.resolution.unit() * (1.0 - ROUNDING);
        let (mut seen, mut since) = (self.changes[run.first][0], 0.0);
        let (mut label, mut steps) = (run.first, Vec::new());
        for next in run.steps.iter().map(Some).chain([None]) {
            let (level, dwell) = (self.changes[label][1], next.map(|step| self.whole(step.wait)));
            if level != seen && dwell.is_none_or(|dwell| dwell >= shortest) {
                let change = self.changes.iter().position(|change| *change == [seen, level])?;
                steps.push(Step { label: change, wait: self.whole(since) });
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

/// Euclid's algorithm, for whole numbers.
fn common_divisor(a: f64, b: f64) -> f64 {
    if b < 1.0 || !a.is_finite() { a } else { common_divisor(b, a % b) }
}
