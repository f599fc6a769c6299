//! `itt-sim`.

use std::collections::VecDeque;
use std::sync::mpsc;

use anyhow::Result;
use clap::{ArgGroup, Args};
use indicatif::ProgressBar;

use super::console::Progress;
use super::models::{self, ModelChoice, Point};
use super::{Console, Output, Run, usage, values};
use crate::model::Model;
use crate::simulate::{Batch, Clock, Length, Simulator, generator};
use crate::table::{Decimal, Writer};

/// Each point of a sweep is so many steps of the progress bar.
const STEPS: u64 = 1000;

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
    /// Write the time since the previous event, not the time since the start
    #[arg(long)]
    waits: bool,
    /// Floor times to multiples of DT, as a clocked detector would
    #[arg(long, value_name = "DT", value_parser = values::length, allow_negative_numbers = true)]
    tick: Option<Decimal>,
    #[command(flatten)]
    model: ModelChoice,
}

/// What the simulation of one point tells the writer.
enum Message {
    /// The cells of its labels, and a warning.
    Begin(Vec<Vec<u8>>, Option<String>),
    /// Events of the run with this number.
    Events(u64, Batch),
}

impl Run for Sim {
    fn run(self, console: &Console, output: &mut Output) -> Result<()> {
        let (model, points) = self.model.load(console)?;
        let seed = self.seed.unwrap_or_else(|| choose_seed(console));
        let bar = console.progress(Progress::Steps(STEPS * points.len() as u64));
        let mut writer = Writer::new(output);
        writer.texts(points[0].iter().map(|(name, _)| format!("by_{name}"))).texts(self.runs.map(|_| "run"));
        writer.texts(["transition", if self.waits { "wait" } else { "time" }]).end()?;
        let clock = Clock::default();
        let mut scribe =
            Scribe { sim: &self, writer, console, bar, labels: Vec::new(), prefix: Vec::new(), run: 0, clock };
        let simulate = |index: usize, send: &mut dyn FnMut(Message) -> Result<()>| {
            self.simulate(&model, &points[index], (seed, index), send)
        };
        let mut write = |index: usize, message| scribe.write(index, &points[index], message);
        match rayon::current_num_threads() - 1 {
            0 => (0..points.len()).try_for_each(|index| simulate(index, &mut |message| write(index, message)))?,
            workers => in_parallel(points.len(), workers, &simulate, write)?,
        }
        if scribe.clock.is_too_coarse() && !self.waits {
            console.warn("the times are so large that rounding blurs the shortest waits; use --waits");
        }
        Ok(scribe.writer.flush()?)
    }
}

/// A seed that is short enough to type again.
pub(super) fn choose_seed(console: &Console) -> u64 {
    let seed = rand::random::<u32>().into();
    console.note(format_args!("using --seed {seed}"));
    seed
}

impl Sim {
    fn simulate(
        &self,
        model: &Model,
        point: &Point,
        (seed, index): (u64, usize),
        send: &mut dyn FnMut(Message) -> Result<()>,
    ) -> Result<()> {
        let length = self.events.map(Length::Events).or(self.duration.map(Length::Duration));
        let length = length.ok_or_else(|| usage("give --events N or --duration T"))?;
        let prepare = || {
            let network = model.network(&model.parameters(point)?)?;
            let labels = network.labels.iter().map(|label| Writer::encode([label])).collect();
            anyhow::Ok((Simulator::new(&network)?, labels))
        };
        let (simulator, labels) = prepare().map_err(|error| models::cells(point).blame(model.blame(error)))?;
        send(Message::Begin(labels, simulator.warning.clone()))?;
        let mut rng = generator(seed, self.stream, index as u64);
        (1..=self.runs.unwrap_or(1))
            .try_for_each(|run| simulator.run(length, &mut rng, |batch| send(Message::Events(run, batch))))
    }
}

/// Runs so many jobs at a time, a bounded way ahead of `receive`, which gets their messages in order.
fn in_parallel(
    jobs: usize,
    workers: usize,
    job: &(impl Fn(usize, &mut dyn FnMut(Message) -> Result<()>) -> Result<()> + Sync),
    mut receive: impl FnMut(usize, Message) -> Result<()>,
) -> Result<()> {
    std::thread::scope(|scope| {
        let mut waiting = (0..jobs).map(|index| {
            let (sender, messages) = mpsc::sync_channel(64);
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
struct Scribe<'a> {
    sim: &'a Sim,
    writer: Writer<'a>,
    console: &'a Console,
    bar: ProgressBar,
    labels: Vec<Vec<u8>>,
    /// The cells that all rows of the run start with.
    prefix: Vec<u8>,
    run: u64,
    clock: Clock,
}

impl Scribe<'_> {
    fn write(&mut self, index: usize, point: &Point, message: Message) -> Result<()> {
        let (run, batch) = match message {
            Message::Begin(labels, warning) => {
                self.console.warn_each([&models::cells(point)].into_iter().zip(warning));
                (self.labels, self.run) = (labels, 0);
                return Ok(());
            }
            Message::Events(run, batch) => (run, batch),
        };
        if std::mem::replace(&mut self.run, run) != run {
            let values = point.iter().map(|(_, value)| zmij::Buffer::new().format(*value).to_owned());
            self.prefix = Writer::encode(values.chain(self.sim.runs.map(|_| run.to_string())));
            self.clock.restart();
        }
        for &(label, wait) in &batch {
            let time = self.clock.advance(wait);
            self.writer.encoded(&self.prefix).encoded(&self.labels[label as usize]);
            match self.sim.tick {
                Some(tick) => self.writer.decimal(self.clock.floored(tick, self.sim.waits)?),
                None => self.writer.number(if self.sim.waits { wait } else { time }),
            }
            .end()?;
        }
        let done = self
            .sim
            .events
            .map_or(self.clock.time / self.sim.duration.unwrap_or(1.0), |all| self.clock.events as f64 / all as f64);
        let share = ((run - 1) as f64 + done) / self.sim.runs.unwrap_or(1) as f64;
        self.bar.set_position(((index as f64 + share) * STEPS as f64) as u64);
        Ok(())
    }
}
