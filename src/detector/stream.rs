//! Passes a stream of events through a detector, run by run.
//!
//! Events wait in a queue of fixed length before they are passed on. Looking ahead so far finds the levels between which
//! the thresholds lie, and tells when a run is over, so that its last event is written next to the others.

use std::collections::{HashMap, VecDeque};

use anyhow::{Result, bail};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::change::{Change, Level};
use super::instrument::{Buffers, Instrument};
use super::scale::{KnownLevels, LabelEffect, Signals};
use super::selection::{OutputLabels, PartEnd, Reported, RunParts};
use super::settings::DetectorFaults;
use crate::diagnostic::Warning;
use crate::events::Event;
use crate::labels::Labels;
use crate::table::Decimal;
use crate::table::cell::{listed, quoted};

/// The length of the queue: 5 MB, and enough to meet a level that takes one event in ten thousand.
const LOOK_AHEAD: usize = 1 << 16;

/// Where the reported events go.
pub type Sink<'a> = dyn FnMut(Reported) -> Result<()> + 'a;

/// What an event of the input is.
#[derive(Clone, Copy)]
enum InputEvent {
    /// One that passes as it is, with its label in the output.
    Plain(usize),
    /// A change between two levels.
    Change(Level, Level),
    /// The end of its run.
    End,
}

struct Queued {
    run: usize,
    time: Decimal,
    what: InputEvent,
}

/// A label of the input.
struct Incoming {
    kept: Option<f64>,
    meaning: Meaning,
}

enum Meaning {
    Plain(usize),
    Move(LabelEffect),
}

/// One run, at both ends of the queue.
struct QueuedRun {
    /// The time and the level of the last event that was read.
    time: Decimal,
    level: Option<Level>,
    queued: usize,
    /// From its first event that leaves the queue until it is finished.
    instrument: Option<Box<Instrument>>,
    /// For each record.
    parts: Vec<RunParts>,
    /// The ends of its earlier parts, with their records, which are reported only if the input has ends.
    part_ends: Vec<(usize, PartEnd)>,
}

/// A detector at work.
pub struct DetectorStream<'a> {
    settings: &'a DetectorFaults,
    rng: ChaCha8Rng,
    incoming: Vec<Incoming>,
    scale: KnownLevels,
    /// Fixed when the first event leaves the queue.
    signals: Option<Signals>,
    queue: VecDeque<Queued>,
    runs: Vec<QueuedRun>,
    /// Whether the rows of some run have come back after those of another.
    interleaved: bool,
    /// Whether that happened to a run which had been taken as over.
    resumed: bool,
    buffers: Buffers,
    selection: OutputLabels<'a>,
    /// The label in the output of each change; a step counts from position 0.
    outgoing: HashMap<(Level, Level), usize>,
    reported: u64,
}

impl<'a> DetectorStream<'a> {
    /// Before the first event.
    pub fn new(settings: &'a DetectorFaults) -> Self {
        let mut scale = KnownLevels::default();
        for name in &settings.levels {
            scale.level(name);
        }
        Self {
            settings,
            rng: settings.generator(),
            incoming: Vec::new(),
            scale,
            signals: None,
            queue: VecDeque::new(),
            runs: Vec::new(),
            interleaved: false,
            resumed: false,
            buffers: Buffers::default(),
            selection: OutputLabels::new(settings),
            outgoing: HashMap::new(),
            reported: 0,
        }
    }

    /// Takes the next event or end.
    pub fn push(&mut self, event: &Event, labels: &Labels, sink: &mut Sink) -> Result<()> {
        self.note_run(event.run);
        let time = self.runs[event.run].time.plus(event.elapsed);
        self.runs[event.run].time = time;
        let what = if event.is_end() { Some(InputEvent::End) } else { self.interpret(event, labels)? };
        if let Some(what) = what {
            self.runs[event.run].queued += 1;
            self.queue.push_back(Queued { run: event.run, time, what });
        }
        if self.queue.len() == LOOK_AHEAD {
            self.pass_on(!self.interleaved, sink)?;
        }
        Ok(())
    }

    /// Reports what is still held back, and returns the warnings.
    pub fn finish(mut self, labels: &Labels, sink: &mut Sink) -> Result<Vec<Warning>> {
        while !self.queue.is_empty() {
            self.pass_on(true, sink)?;
        }
        for run in 0..self.runs.len() {
            if self.runs[run].instrument.is_some() {
                self.finish_run(run, None, sink)?;
            }
        }
        let mut warnings: Vec<Warning> = self.selection.unused().into_iter().map(Warning::new).collect();
        for (label, _) in self.settings.keep.iter().filter(|(label, _)| !labels.names().contains(&label.as_str())) {
            let known = listed(labels.names());
            warnings.push(Warning::new(format_args!(
                "no event has the label {} of --keep; they are {known}",
                quoted(label)
            )));
        }
        if self.resumed {
            let cause =
                "a run goes on after more than 65,000 rows of others, so its dwell at the break counted as long";
            warnings.push(Warning::new(cause).remedy("sort the rows by run"));
        }
        if self.runs.iter().any(|run| !run.part_ends.is_empty()) {
            let cause = "the input has no ends of runs, so the dwells that --split-longer cuts leave no trace, and a fit \
                         can take their lack for dissipation";
            warnings.push(Warning::new(cause).remedy("add --ends where the events are made"));
        }
        if self.reported == 0 {
            let remedy = "check that its times are in the unit of the record";
            warnings.push(Warning::new("the detector reports no event").remedy(remedy));
        }
        Ok(warnings)
    }

    fn note_run(&mut self, run: usize) {
        if run >= self.runs.len() {
            self.runs.resize_with(run + 1, || QueuedRun {
                time: Decimal::ZERO,
                level: None,
                queued: 0,
                instrument: None,
                parts: vec![RunParts::default(); self.settings.records()],
                part_ends: Vec::new(),
            });
        } else if run + 1 < self.runs.len() {
            let state = &self.runs[run];
            self.interleaved = true;
            self.resumed |= state.level.is_some() && state.queued == 0 && state.instrument.is_none();
        }
    }

    /// What an event is, unless it is missed.
    fn interpret(&mut self, event: &Event, labels: &Labels) -> Result<Option<InputEvent>> {
        while self.incoming.len() <= event.label {
            let label = self.read_label(labels.name(self.incoming.len()))?;
            self.incoming.push(label);
        }
        let (label, level) = (&self.incoming[event.label], &mut self.runs[event.run].level);
        if label.kept.is_some_and(|probability| !self.rng.random_bool(probability)) {
            return Ok(None);
        }
        let [from, to] = match label.meaning {
            Meaning::Plain(outgoing) => return Ok(Some(InputEvent::Plain(outgoing))),
            Meaning::Move(change) => change.levels(*level, labels.name(event.label), &self.scale)?,
        };
        *level = Some(to);
        Ok(Some(InputEvent::Change(from, to)))
    }

    fn read_label(&mut self, label: &str) -> Result<Incoming> {
        let kept = self.settings.keep.iter().find(|(name, _)| name == label).map(|(_, probability)| *probability);
        if !self.settings.follows_level() {
            return Ok(Incoming { kept, meaning: Meaning::Plain(self.selection.add(label.to_owned())?) });
        }
        let known = self.scale.levels();
        let meaning = Meaning::Move(self.scale.meaning(label, &self.settings.reverses)?);
        if self.settings.needs_signals() && self.signals.is_some() && self.scale.levels() > known {
            bail!(
                "the level {} first occurs after the thresholds were set; name all the levels with --levels",
                quoted(self.scale.name(known as Level))
            );
        }
        Ok(Incoming { kept, meaning })
    }

    /// Passes on the oldest event. With `may_finish`, a run is over once none of its events is queued.
    fn pass_on(&mut self, may_finish: bool, sink: &mut Sink) -> Result<()> {
        let Some(Queued { run, time, what }) = self.queue.pop_front() else { return Ok(()) };
        if self.signals.is_none() {
            self.signals = Some(if self.settings.needs_signals() { self.scale.signals()? } else { Signals::Positions });
        }
        let state = &mut self.runs[run];
        state.queued -= 1;
        let is_over = may_finish && state.queued == 0;
        match what {
            InputEvent::Plain(label) => self.report(0, run, time, label, sink),
            InputEvent::End => self.finish_run(run, Some(time), sink),
            InputEvent::Change(from, to) => {
                let instrument = state.instrument.get_or_insert_with(|| Box::new(Instrument::new(self.settings)));
                let signals = self.signals.as_ref().expect("set above");
                instrument.push(Change { time, from, to }, signals, &mut self.buffers)?;
                if is_over { self.finish_run(run, None, sink) } else { self.report_changes(run, sink) }
            }
        }
    }

    fn finish_run(&mut self, run: usize, end: Option<Decimal>, sink: &mut Sink) -> Result<()> {
        let mut instrument =
            self.runs[run].instrument.take().unwrap_or_else(|| Box::new(Instrument::new(self.settings)));
        let signals = self.signals.as_ref().expect("set when the first event left the queue");
        let end = instrument.finish(end, signals, &mut self.buffers)?;
        self.report_changes(run, sink)?;
        let Some(end) = end else { return Ok(()) };
        let state = &mut self.runs[run];
        let last_parts = state.parts.iter().map(|parts| parts.end(end)).enumerate();
        for (record, PartEnd { part, time }) in std::mem::take(&mut state.part_ends).into_iter().chain(last_parts) {
            sink(Reported { record, run, part, label: None, time })?;
        }
        Ok(())
    }

    fn report_changes(&mut self, run: usize, sink: &mut Sink) -> Result<()> {
        let mut seen = std::mem::take(&mut self.buffers.seen);
        for (record, Change { time, from, to }) in seen.drain(..) {
            let (from, to) = if self.scale.has_steps() { (0, to - from) } else { (from, to) };
            let label = match self.outgoing.get(&(from, to)) {
                Some(&label) => label,
                None => {
                    let label = self.selection.add(self.scale.label(from, to))?;
                    *self.outgoing.entry((from, to)).or_insert(label)
                }
            };
            self.report(record, run, time, label, sink)?;
        }
        self.buffers.seen = seen;
        Ok(())
    }

    fn report(&mut self, record: usize, run: usize, time: Decimal, label: usize, sink: &mut Sink) -> Result<()> {
        let (state, outgoing) = (&mut self.runs[run], &self.selection.labels[label]);
        let (ended, time) = state.parts[record].push(time, outgoing);
        state.part_ends.extend(ended.map(|end| (record, end)));
        if outgoing.is_visible {
            self.reported += 1;
            sink(Reported {
                record,
                run,
                part: state.parts[record].number,
                label: Some((label, &outgoing.text)),
                time,
            })?;
        }
        Ok(())
    }
}
