//! The raw samples that a noisy detector would record.
//!
//! The true signal s is the name of the level, or the position in steps. A filter with the time constant T makes it y, with
//! T y′ = s − y. Sample k is y at the time k·DT or, with blur, its mean from then to (k + 1)·DT, plus Gaussian noise.
//! Over a time t without a change, y = s + (y₀ − s) exp(−t / T), whose integral is s t + T (y₀ − y).

use anyhow::{Result, bail};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::change::{Level, is_less};
use super::scale::{KnownLevels, LabelEffect, Signals};
use super::settings::{Camera, DetectorFaults};
use crate::diagnostic::Warning;
use crate::events::Event;
use crate::labels::Labels;
use crate::table::Decimal;

/// A dwell of more frames than this fills gigabytes, and comes from a wrong unit or from times of day.
const LONGEST_DWELL: f64 = 1e8;

/// Takes the time at which a frame starts, and its sample.
pub type SampleSink<'a> = dyn FnMut(Decimal, f64) -> Result<()> + 'a;

/// A detector that writes samples.
pub struct Sampler<'a> {
    settings: &'a DetectorFaults,
    camera: Camera,
    /// The standard deviation of the noise.
    noise: f64,
    rng: ChaCha8Rng,
    scale: KnownLevels,
    signals: Signals,
    /// What each label of the input does.
    moves: Vec<LabelEffect>,
    /// Each run from its first event on.
    runs: Vec<Option<RunSignal>>,
    runs_without_events: u64,
}

/// The signal of one run, as far as it has been followed.
struct RunSignal {
    time: Decimal,
    level: Level,
    /// The filtered signal y at that time.
    filtered: f64,
    /// The frame in progress.
    frame: i64,
    /// The value of y at its start.
    at_start: f64,
    /// The integral of y since then.
    integral: f64,
}

impl<'a> Sampler<'a> {
    /// Before the first event.
    pub fn new(settings: &'a DetectorFaults, camera: Camera, noise: f64) -> Self {
        Self {
            settings,
            camera,
            noise,
            rng: settings.generator(),
            scale: KnownLevels::default(),
            signals: Signals::Positions,
            moves: Vec::new(),
            runs: Vec::new(),
            runs_without_events: 0,
        }
    }

    /// Takes the next event or end, and reports the frames of its run that are complete by then.
    pub fn push(&mut self, event: &Event, labels: &Labels, sink: &mut SampleSink) -> Result<()> {
        if event.elapsed.to_f64() > LONGEST_DWELL * self.camera.frame.to_f64() {
            bail!(
                "a dwell of {} lasts over 1e8 frames of {}; give the frame in the unit of the times, and times that \
                 count from the start of each run",
                event.elapsed,
                self.camera.frame
            );
        }
        self.runs.resize_with(self.runs.len().max(event.run + 1), || None);
        let recording = self.runs[event.run].take();
        if event.is_end() {
            match recording {
                Some(mut recording) => self.dwell(&mut recording, event.elapsed, sink)?,
                None => self.runs_without_events += 1,
            }
            return Ok(());
        }
        let label = labels.name(event.label);
        let [from, to] = self.move_of(event.label, labels)?.levels(
            recording.as_ref().map(|recording| recording.level),
            label,
            &self.scale,
        )?;
        let mut recording = recording.unwrap_or_else(|| RunSignal::new(from, self.signals.of(from)));
        self.dwell(&mut recording, event.elapsed, sink)?;
        recording.level = to;
        if self.settings.filter.is_none() && recording.is_at_start_of_frame(self.camera) {
            recording.at_start = self.signals.of(to);
        }
        self.runs[event.run] = Some(recording);
        Ok(())
    }

    /// What the samples leave out.
    pub fn warning(&self) -> Option<Warning> {
        let runs = self.runs_without_events;
        (runs > 0).then(|| {
            Warning::new(format_args!("runs without an event ({runs} here) have no known level, and so no samples"))
                .remedy("make the runs longer, or long dwells will be too rare")
        })
    }

    fn move_of(&mut self, label: usize, labels: &Labels) -> Result<LabelEffect> {
        while self.moves.len() <= label {
            self.moves.push(self.scale.meaning(labels.name(self.moves.len()), &self.settings.reverses)?);
            self.signals = self.scale.signals()?;
        }
        Ok(self.moves[label])
    }

    /// Stays in the present level for a time.
    fn dwell(&mut self, recording: &mut RunSignal, length: Decimal, sink: &mut SampleSink) -> Result<()> {
        let signal = self.signals.of(recording.level);
        let end = recording.time.plus(length);
        loop {
            let end_of_frame = self.camera.start_of(recording.frame + 1);
            if is_less(end, end_of_frame) {
                recording.relax(signal, end, self.settings.filter);
                return Ok(());
            }
            recording.relax(signal, end_of_frame, self.settings.filter);
            let mean = recording.integral / self.camera.frame.to_f64();
            let noise = self.noise * self.rng.sample::<f64, _>(StandardNormal);
            let sample = noise + if self.camera.blur { mean } else { recording.at_start };
            sink(self.camera.start_of(recording.frame), sample)?;
            recording.next_frame();
        }
    }
}

impl RunSignal {
    /// At the start of a run, with a filter that has settled.
    fn new(level: Level, signal: f64) -> Self {
        Self { time: Decimal::ZERO, level, filtered: signal, frame: 0, at_start: signal, integral: 0.0 }
    }

    /// Follows a constant true signal until a time.
    fn relax(&mut self, signal: f64, until: Decimal, filter: Option<f64>) {
        let elapsed = until.minus(self.time).to_f64();
        let filtered =
            filter.map_or(signal, |constant| signal + (self.filtered - signal) * (-elapsed / constant).exp());
        self.integral += signal * elapsed + filter.unwrap_or(0.0) * (self.filtered - filtered);
        self.filtered = filtered;
        self.time = until;
    }

    fn next_frame(&mut self) {
        self.frame += 1;
        self.at_start = self.filtered;
        self.integral = 0.0;
    }

    fn is_at_start_of_frame(&self, camera: Camera) -> bool {
        self.time.minus(camera.start_of(self.frame)).is_zero()
    }
}
