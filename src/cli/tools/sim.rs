//! `itt-sim`.

use std::collections::VecDeque;
use std::sync::mpsc;

use anyhow::Result;
use clap::{ArgGroup, Args};
use indicatif::ProgressBar;

use crate::cli::console::{Console, Progress};
use crate::cli::flags::model::{ModelChoice, Point};
use crate::cli::flags::{model, values};
use crate::cli::start::Runnable;
use crate::cli::streams::output::Output;
use crate::cli::usage::usage;
use crate::diagnostic::Warning;
use crate::model::Model;
use crate::simulate::{Batch, Clock, Length, Simulator, generator};
use crate::table::{Decimal, Writer};

/// Each point of a sweep takes this number of steps of the progress bar.
const STEPS: u64 = 1000;
/// How far a simulation may get ahead of the writer: 4 MB, which bridges the pauses of a pipe.
const BATCHES_AHEAD: usize = 64;

/// Simulate a model, and write its visible transitions as events
#[derive(Args)]
#[command(group = ArgGroup::new("length").required(true))]
pub struct Sim {
    /// End each run after N visible events; 1e7 is accepted
    #[arg(long, value_name = "N", value_parser = values::count, group = "length", allow_negative_numbers = true)]
    events: Option<u64>,
    /// End each run after the time T
    #[arg(long, value_name = "T", value_parser = values::positive, group = "length", allow_negative_numbers = true)]
    duration: Option<f64>,
    /// The random seed [default: one is chosen and reported]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// Use the K-th independent stream of the seed
    #[arg(long, value_name = "K", default_value_t = 0)]
    stream: u64,
    /// Simulate R independent runs, told apart by a `run` column
    #[arg(long, value_name = "R", value_parser = values::count)]
    runs: Option<u64>,
    /// Repeat the whole experiment N times, under the condition `replicate`
    #[arg(long, value_name = "N", value_parser = values::count)]
    replicates: Option<u64>,
    /// Write the time since the previous event, not the time since the start
    #[arg(long)]
    waits: bool,
    /// Close each run with a row `(end)`, at the time when it stopped
    #[arg(long)]
    ends: bool,
    /// Floor times to multiples of DT, as a clocked detector would
    #[arg(long, value_name = "DT", value_parser = values::length, allow_negative_numbers = true)]
    tick: Option<Decimal>,
    #[command(flatten)]
    model: ModelChoice,
}

/// Which run of which replicate, each counted from 1.
#[derive(Clone, Copy, Default, PartialEq)]
struct RunNumber {
    replicate: u64,
    run: u64,
}

/// What the simulation of one point tells the writer.
enum Message {
    /// The point is ready, with the encoded cell of each label.
    Begin { labels: Vec<Vec<u8>>, warning: Option<String> },
    /// Events of one run. Each run has at least one batch, which may be empty.
    Events { run: RunNumber, batch: Batch },
    /// The last of those batches has been sent.
    EndOfRun,
}

impl Runnable for Sim {
    fn run(self, console: &Console, output: &mut Output) -> Result<()> {
        let (model, points) = self.model.load(console)?;
        if self.replicates.is_some() && points[0].iter().any(|(name, _)| name == "replicate") {
            return Err(usage("--replicates and --sweep both make the condition `replicate`; rename that parameter"));
        }
        let seed = self.seed.unwrap_or_else(|| choose_seed(console));
        let bar = console.progress(Progress::Steps(STEPS * points.len() as u64));
        let mut writer = Writer::new(output);
        writer.texts(points[0].iter().map(|(name, _)| format!("by_{name}")));
        writer.texts(self.replicates.map(|_| "by_replicate")).texts(self.runs.map(|_| "run"));
        writer.texts(["transition", if self.waits { "wait" } else { "time" }]).end()?;
        let clock = Clock::default();
        let mut events = EventWriter {
            sim: &self,
            writer,
            console,
            bar,
            labels: Vec::new(),
            prefix: Vec::new(),
            run: RunNumber::default(),
            clock,
        };
        let simulate = |index: usize, send: &mut dyn FnMut(Message) -> Result<()>| {
            self.simulate(&model, &points[index], seed, index, send)
        };
        let mut write = |index: usize, message| events.write(index, &points[index], message);
        match rayon::current_num_threads() - 1 {
            0 => (0..points.len()).try_for_each(|index| simulate(index, &mut |message| write(index, message)))?,
            workers => in_parallel(points.len(), workers, &simulate, write)?,
        }
        if events.clock.is_too_coarse() && !self.waits {
            console.warn(
                Warning::new("the times are so large that rounding blurs the shortest waiting times")
                    .remedy("use --waits"),
            );
        }
        Ok(events.writer.flush()?)
    }
}

/// A seed that is short enough to type again.
pub fn choose_seed(console: &Console) -> u64 {
    let seed = rand::random::<u32>().into();
    console.note(format_args!("using --seed {seed}"));
    seed
}

impl Sim {
    fn simulate(
        &self,
        model: &Model,
        point: &Point,
        seed: u64,
        index: usize,
        send: &mut dyn FnMut(Message) -> Result<()>,
    ) -> Result<()> {
        let length = self.events.map(Length::Events).or(self.duration.map(Length::Duration));
        let length = length.ok_or_else(|| usage("give --events N or --duration T"))?;
        let (simulator, labels) =
            prepare(model, point).map_err(|error| model::cells(point).blame(model.blame(error)))?;
        send(Message::Begin { labels, warning: simulator.warning.clone() })?;
        for replicate in 1..=self.replicates.unwrap_or(1) {
            let mut rng = generator(seed, self.stream, [index as u64, replicate - 1]);
            for run in 1..=self.runs.unwrap_or(1) {
                let run = RunNumber { replicate, run };
                simulator.run(length, &mut rng, |batch| send(Message::Events { run, batch }))?;
                if self.ends {
                    send(Message::EndOfRun)?;
                }
            }
        }
        Ok(())
    }
}

/// The simulator at one point, and the encoded cell of each label.
fn prepare(model: &Model, point: &Point) -> Result<(Simulator, Vec<Vec<u8>>)> {
    let network = model.network(&model.parameters(point)?)?;
    let labels = network.labels.iter().map(|label| Writer::encode([label])).collect();
    Ok((Simulator::new(&network)?, labels))
}

/// Runs `workers` jobs at a time, a bounded way ahead of `receive`, which gets their messages in order.
fn in_parallel(
    jobs: usize,
    workers: usize,
    job: &(impl Fn(usize, &mut dyn FnMut(Message) -> Result<()>) -> Result<()> + Sync),
    mut receive: impl FnMut(usize, Message) -> Result<()>,
) -> Result<()> {
    std::thread::scope(|scope| {
        let mut waiting = (0..jobs).map(|index| {
            let (sender, messages) = mpsc::sync_channel(BATCHES_AHEAD);
            scope.spawn(move || {
                let outcome = job(index, &mut |message| {
                    sender.send(Ok(message)).map_err(|_| anyhow::anyhow!("the writer has stopped"))
                });
                outcome.unwrap_or_else(|error| drop(sender.send(Err(error))));
            });
            (index, messages)
        });
        let mut running: VecDeque<_> = waiting.by_ref().take(workers).collect();
        while let Some((index, messages)) = running.pop_front() {
            running.extend(waiting.next());
            messages.into_iter().try_for_each(|message| receive(index, message?))?;
        }
        Ok(())
    })
}

/// Turns messages into rows.
struct EventWriter<'a> {
    sim: &'a Sim,
    writer: Writer<'a>,
    console: &'a Console,
    bar: ProgressBar,
    labels: Vec<Vec<u8>>,
    /// The cells that all rows of the run start with.
    prefix: Vec<u8>,
    run: RunNumber,
    clock: Clock,
}

impl EventWriter<'_> {
    fn write(&mut self, index: usize, point: &Point, message: Message) -> Result<()> {
        match message {
            Message::Begin { labels, warning } => {
                self.console.warnings.extend(warning.map(|text| Warning::new(text).at(model::cells(point).describe())));
                self.labels = labels;
                self.run = RunNumber::default();
            }
            Message::Events { run, batch } => {
                if run != self.run {
                    self.begin_run(run, point);
                }
                for &(label, wait) in &batch {
                    self.clock.advance(wait);
                    self.writer.encoded(&self.prefix).encoded(&self.labels[label as usize]);
                    self.end_row(wait)?;
                }
                self.show_progress(index);
            }
            Message::EndOfRun => {
                let wait = self.clock.stop(self.sim.duration);
                self.writer.encoded(&self.prefix).texts(["(end)"]);
                self.end_row(wait)?;
            }
        }
        Ok(())
    }

    fn begin_run(&mut self, run: RunNumber, point: &Point) {
        let values = point.iter().map(|(_, value)| zmij::Buffer::new().format(*value).to_owned());
        let numbers = [self.sim.replicates.map(|_| run.replicate), self.sim.runs.map(|_| run.run)];
        self.prefix = Writer::encode(values.chain(numbers.into_iter().flatten().map(|number| number.to_string())));
        self.run = run;
        self.clock.restart();
    }

    /// Adds the clock's time, or the waiting time that led to it.
    #[inline(always)]
    fn end_row(&mut self, wait: f64) -> Result<()> {
        match self.sim.tick {
            Some(tick) => self.writer.decimal(self.clock.floored(tick, self.sim.waits)?),
            None => self.writer.number(if self.sim.waits { wait } else { self.clock.time }),
        };
        Ok(self.writer.end()?)
    }

    fn show_progress(&self, index: usize) {
        let share_of_run = match self.sim.events {
            Some(events) => self.clock.events as f64 / events as f64,
            None => self.clock.time / self.sim.duration.unwrap_or(1.0),
        };
        let share_of_replicate = ((self.run.run - 1) as f64 + share_of_run) / self.sim.runs.unwrap_or(1) as f64;
        let share_of_point =
            ((self.run.replicate - 1) as f64 + share_of_replicate) / self.sim.replicates.unwrap_or(1) as f64;
        self.bar.set_position(((index as f64 + share_of_point) * STEPS as f64) as u64);
    }
}
