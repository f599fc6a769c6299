//! `itt-detector`.

use std::fs::File;
use std::io::{self, Seek, Write};

use anyhow::{Context, Result, bail};
use clap::{Args, ValueEnum};

use super::sim::choose_seed;
use crate::cli::console::Console;
use crate::cli::flags::common::{Directions, Inputs};
use crate::cli::flags::detector::{Efficiencies, length_or_zero};
use crate::cli::flags::values;
use crate::cli::start::Runnable;
use crate::cli::streams::input;
use crate::cli::streams::output::Output;
use crate::cli::usage::usage;
use crate::detector::{self, Camera, DetectorFaults, Place, Reported, Sampler};
use crate::events::{self, Catalog, END, Event, EventOptions};
use crate::labels::Visible;
use crate::labels::state_name;
use crate::pairs::is_pairs;
use crate::table::cell::quoted;
use crate::table::{Decimal, Writer};

const FAULTS: &str = "Faults, in the order in which they apply";
/// The column that samples have in place of `transition`.
const SIGNAL: &str = "signal";
/// Each dead time after the first holds a file open.
const DEAD_TIME_LIMIT: usize = 100;

/// Turn events into the events or raw samples that a detector would report
#[derive(Args)]
pub struct Detector {
    #[command(flatten, next_help_heading = FAULTS)]
    efficiencies: Efficiencies,
    /// The random seed of --keep and --noise [default: one is chosen and reported]
    #[arg(long, value_name = "S", help_heading = FAULTS)]
    seed: Option<u64>,
    /// A low-pass filter of time constant T, with thresholds halfway between levels, whose names are their signals
    #[arg(long, value_name = "T", value_parser = values::positive, allow_negative_numbers = true, help_heading = FAULTS)]
    filter: Option<f64>,
    /// Read the level once a frame of length DT
    #[arg(long, value_name = "DT", value_parser = values::length, allow_negative_numbers = true, help_heading = FAULTS)]
    frame: Option<Decimal>,
    /// Report the level nearest to each frame's mean signal
    #[arg(long, requires = "frame", help_heading = FAULTS)]
    blur: bool,
    /// Write each frame's signal with Gaussian noise of this standard deviation, as samples instead of events
    #[arg(long, value_name = "S", value_parser = values::not_negative, allow_negative_numbers = true, requires = "frame", help_heading = FAULTS, conflicts_with_all = ["keep", "levels", "dead_time", "split_longer", "visible"])]
    noise: Option<f64>,
    /// The levels of --filter and --blur [default: those of the first 65,000 events]
    #[arg(long, value_name = "X,…", value_delimiter = ',', allow_hyphen_values = true, help_heading = FAULTS)]
    levels: Vec<String>,
    /// Remove dwells shorter than T; several values become the condition dead_time
    #[arg(long, value_name = "T,…", value_delimiter = ',', value_parser = length_or_zero, allow_hyphen_values = true, help_heading = FAULTS)]
    dead_time: Vec<Decimal>,
    /// Where in a removed stretch a change is put [default: middle]
    #[arg(long, value_name = "WHERE", value_enum, requires = "dead_time", help_heading = FAULTS)]
    place: Option<PlaceName>,
    /// End the run at each longer dwell in this level; the events on both sides stay; repeatable
    #[arg(long, value_name = "LEVEL=T", value_parser = longest_dwell, allow_hyphen_values = true, help_heading = FAULTS)]
    split_longer: Vec<(String, Decimal)>,
    /// Keep only these changes: A:B both directions, 'A>B' one, or all; repeatable
    #[arg(long, value_name = "A:B", allow_hyphen_values = true, help_heading = FAULTS)]
    visible: Vec<Visible>,
    #[command(flatten, next_help_heading = "Steps")]
    directions: Directions,
    #[command(flatten, next_help_heading = None::<&str>)]
    inputs: Inputs,
}

#[derive(Clone, Copy, ValueEnum)]
enum PlaceName {
    /// Treats both directions of time alike, so it fakes no dissipation
    Middle,
    /// The usual rule: a short dwell joins the one before
    End,
}

fn longest_dwell(text: &str) -> Result<(String, Decimal), String> {
    let (level, length) = values::named::<String>(text)?;
    Ok((state_name(&level), values::length(&length)?))
}

impl Detector {
    fn settings(&self, console: &Console) -> Result<DetectorFaults> {
        for (at, length) in self.dead_time.iter().enumerate() {
            if at == DEAD_TIME_LIMIT {
                return Err(usage("--dead-time takes at most 100 values; give fewer"));
            }
            if self.dead_time[..at].iter().any(|earlier| earlier.minus(*length).is_zero()) {
                return Err(usage(format!("--dead-time holds {length} twice; give it once")));
            }
        }
        for (at, (level, _)) in self.split_longer.iter().enumerate() {
            if self.split_longer[..at].iter().any(|(earlier, _)| earlier == level) {
                return Err(usage(format!("--split-longer names the level {} twice; give it once", quoted(level))));
            }
        }
        if !self.levels.is_empty() && self.filter.is_none() && !self.blur {
            return Err(usage("--levels sets the thresholds of --filter or --blur; give one of those, or drop it"));
        }
        let follows_level = self.filter.is_some() || self.frame.is_some() || !self.dead_time.is_empty();
        let keep = self.efficiencies.checked(follows_level)?;
        let is_random = !keep.is_empty() || self.noise.is_some();
        Ok(DetectorFaults {
            seed: self.seed.unwrap_or_else(|| if is_random { choose_seed(console) } else { 0 }),
            keep,
            filter: self.filter,
            camera: self.frame.map(|frame| Camera { frame, blur: self.blur }),
            dead_times: self.dead_time.clone(),
            place: if matches!(self.place, Some(PlaceName::End)) { Place::End } else { Place::Middle },
            split_longer: self.split_longer.clone(),
            visible: self.visible.clone(),
            levels: self.levels.iter().map(|name| values::label(name)).collect(),
            reverses: self.directions.reverses()?,
        })
    }

    /// Hands on each event and end of the inputs, and returns their catalog.
    fn read(&self, console: &Console, mut take: impl FnMut(&Catalog, &Event) -> Result<()>) -> Result<Catalog> {
        let mut catalog = self.inputs.catalog();
        let options = EventOptions { ends: true, ..EventOptions::default() };
        let mut is_empty = true;
        input::each_table(&self.inputs.files, &events::is_known, console, |table| {
            if is_pairs(&table) {
                bail!("{}: these are pairs, and a detector acts on events; put it before itt-pairs", table.name);
            }
            events::read(table, &options, &mut catalog, |catalog, event| {
                is_empty = false;
                take(catalog, event)
            })?;
            Ok(())
        })?;
        console.warnings.extend(catalog.closing_warnings());
        if is_empty {
            bail!("there is no event; check the input");
        }
        Ok(catalog)
    }

    fn write_events(&self, settings: &DetectorFaults, console: &Console, output: &mut Output) -> Result<()> {
        // The records of the later dead times wait in files, so that each condition's rows stay together.
        let spools = (1..settings.records()).map(|_| tempfile::tempfile()).collect::<io::Result<Vec<File>>>();
        let mut spools = spools.context("cannot make a temporary file; set TMPDIR, or give one dead time")?;
        let sinks = spools.iter_mut().map(|file| file as &mut dyn Write);
        let mut rows =
            DetectorOutput::new(settings, "transition", [&mut *output as &mut dyn Write].into_iter().chain(sinks));
        let mut detector = detector::DetectorStream::new(settings);
        let catalog = self.read(console, |catalog, event| {
            rows.note_run(catalog, event)?;
            detector.push(event, &catalog.labels, &mut |reported| rows.write_event(&reported))
        })?;
        console.warnings.extend(detector.finish(&catalog.labels, &mut |reported| rows.write_event(&reported))?);
        rows.writers.iter_mut().try_for_each(Writer::flush)?;
        for spool in &mut spools {
            spool.rewind()?;
            io::copy(spool, output)?;
        }
        Ok(())
    }

    fn write_samples(
        &self,
        settings: &DetectorFaults,
        mut sampler: Sampler,
        console: &Console,
        output: &mut Output,
    ) -> Result<()> {
        let mut rows = DetectorOutput::new(settings, SIGNAL, std::iter::once(output as &mut dyn Write));
        self.read(console, |catalog, event| {
            rows.note_run(catalog, event)?;
            sampler.push(event, &catalog.labels, &mut |time, signal| {
                Ok(rows.start(0, event.run, 0).decimal(time).number(signal).end()?)
            })
        })?;
        console.warnings.extend(sampler.warning());
        Ok(rows.writers[0].flush()?)
    }
}

impl Runnable for Detector {
    fn run(self, console: &Console, output: &mut Output) -> Result<()> {
        let settings = self.settings(console)?;
        match settings.camera.zip(self.noise) {
            Some((camera, noise)) => {
                self.write_samples(&settings, Sampler::new(&settings, camera, noise), console, output)
            }
            None => self.write_events(&settings, console, output),
        }
    }
}

/// The cells that the rows of a run of the input share.
struct RunCells {
    conditions: Box<[u8]>,
    name: Box<str>,
}

/// The cells that begin the rows of one part of a run.
#[derive(Clone, Default)]
struct Prefix {
    run_and_part: Option<(usize, u64)>,
    cells: Vec<u8>,
}

/// The table of events or samples, with a writer for each dead time.
struct DetectorOutput<'a> {
    settings: &'a DetectorFaults,
    /// The column that says what was seen.
    content: &'static str,
    writers: Vec<Writer<'a>>,
    /// Of each writer's last row.
    prefixes: Vec<Prefix>,
    runs: Vec<RunCells>,
    labels: Vec<Vec<u8>>,
}

impl<'a> DetectorOutput<'a> {
    fn new(
        settings: &'a DetectorFaults,
        content: &'static str,
        sinks: impl Iterator<Item = &'a mut dyn Write>,
    ) -> Self {
        let (writers, prefixes) = (sinks.map(Writer::new).collect(), vec![Prefix::default(); settings.records()]);
        Self { settings, content, writers, prefixes, runs: Vec::new(), labels: Vec::new() }
    }

    /// Keeps the cells of a new run. The first also brings the header.
    fn note_run(&mut self, catalog: &Catalog, event: &Event) -> Result<()> {
        if self.runs.is_empty() {
            let added = (self.settings.records() > 1).then_some("by_dead_time");
            if catalog.condition_columns().any(|column| Some(column.as_str()) == added) {
                bail!(
                    "the input already has the condition `dead_time`; give one dead time, or start from the first record"
                );
            }
            let time = if catalog.in_seconds() { "time_s" } else { "time" };
            let own = if self.content == SIGNAL { ["run", time, SIGNAL] } else { ["run", self.content, time] };
            self.writers[0].texts(catalog.condition_columns()).texts(added).texts(own).end()?;
        }
        if event.run == self.runs.len() {
            let conditions = Writer::encode(catalog.condition_values(event.group)).into();
            self.runs.push(RunCells { conditions, name: event.name.text().into() });
        }
        Ok(())
    }

    /// Starts a row with its conditions and its run.
    fn start(&mut self, record: usize, run: usize, part: u64) -> &mut Writer<'a> {
        let prefix = &mut self.prefixes[record];
        if prefix.run_and_part != Some((run, part)) {
            let RunCells { conditions, name } = &self.runs[run];
            let dead_time = (self.settings.records() > 1).then(|| self.settings.dead_times[record].to_string());
            let name = if self.settings.split_longer.is_empty() { name.to_string() } else { format!("{name}:{part}") };
            let cells = [&**conditions, &Writer::encode(dead_time.into_iter().chain([name]))].concat();
            *prefix = Prefix { run_and_part: Some((run, part)), cells };
        }
        self.writers[record].encoded(&prefix.cells)
    }

    fn write_event(&mut self, &Reported { record, run, part, label, time }: &Reported) -> Result<()> {
        self.start(record, run, part);
        let writer = &mut self.writers[record];
        match label {
            Some((number, text)) => {
                self.labels.resize(self.labels.len().max(number + 1), Vec::new());
                if self.labels[number].is_empty() {
                    self.labels[number] = Writer::encode([text]);
                }
                writer.encoded(&self.labels[number])
            }
            None => writer.texts([END]),
        };
        Ok(writer.decimal(time).end()?)
    }
}
