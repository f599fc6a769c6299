//! The filter, the camera and the dead times of one run, each feeding the next.

use anyhow::Result;

use super::camera::FrameSampler;
use super::change::Change;
use super::dead_time::DeadTimeFilter;
use super::filter::Filter;
use super::scale::Signals;
use super::settings::{Camera, DetectorFaults};
use crate::table::Decimal;

/// The changes on their way between the stages. They are kept, so that no event allocates.
#[derive(Default)]
pub struct Buffers {
    filtered: Vec<Change>,
    framed: Vec<Change>,
    /// What comes out, with the number of its dead time.
    pub seen: Vec<(usize, Change)>,
}

/// The stages that are in use.
pub struct Instrument {
    filter: Option<Filter>,
    frames: Option<FrameSampler>,
    dead_times: Vec<DeadTimeFilter>,
}

impl Instrument {
    /// Before the run's first change.
    pub fn new(settings: &DetectorFaults) -> Self {
        let in_whole_frames = |length: Decimal| match settings.camera {
            Some(Camera { frame, .. }) => Decimal::new(Camera::frames_in(frame, length).into(), 0).times(frame),
            None => length,
        };
        let dead_times =
            settings.dead_times.iter().map(|&length| DeadTimeFilter::new(in_whole_frames(length), settings.place));
        Self {
            filter: settings.filter.map(Filter::new),
            frames: settings.camera.map(FrameSampler::new),
            dead_times: dead_times.collect(),
        }
    }

    /// Takes the next true change.
    pub fn push(&mut self, change: Change, signals: &Signals, buffers: &mut Buffers) -> Result<()> {
        match &mut self.filter {
            Some(filter) => filter.push(change, signals, &mut buffers.filtered),
            None => buffers.filtered.push(change),
        }
        self.frame(signals, buffers)?;
        self.resolve(buffers);
        Ok(())
    }

    /// Lets the last dwell go on until `end`, or for ever. Returns the end as the detector reports it.
    pub fn finish(
        &mut self,
        end: Option<Decimal>,
        signals: &Signals,
        buffers: &mut Buffers,
    ) -> Result<Option<Decimal>> {
        if let Some(filter) = &mut self.filter {
            filter.finish(end, signals, &mut buffers.filtered);
        }
        self.frame(signals, buffers)?;
        let end = match &mut self.frames {
            Some(frames) => frames.finish(end, signals, &mut buffers.framed)?,
            None => end,
        };
        self.resolve(buffers);
        for (record, dead_time) in self.dead_times.iter_mut().enumerate() {
            buffers.seen.extend(dead_time.finish().map(|change| (record, change)));
        }
        Ok(end)
    }

    fn frame(&mut self, signals: &Signals, buffers: &mut Buffers) -> Result<()> {
        for change in buffers.filtered.drain(..) {
            match &mut self.frames {
                Some(frames) => frames.push(change, signals, &mut buffers.framed)?,
                None => buffers.framed.push(change),
            }
        }
        Ok(())
    }

    fn resolve(&mut self, buffers: &mut Buffers) {
        for change in buffers.framed.drain(..) {
            if self.dead_times.is_empty() {
                buffers.seen.push((0, change));
            }
            for (record, dead_time) in self.dead_times.iter_mut().enumerate() {
                buffers.seen.extend(dead_time.push(change).map(|change| (record, change)));
            }
        }
    }
}
