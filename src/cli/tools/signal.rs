//! `itt-signal`.

use std::collections::BTreeMap;
use std::io;

use anyhow::{Result, anyhow, bail};
use clap::Args;

use crate::cli::console::Console;
use crate::cli::flags::common::{Inputs, Reading};
use crate::cli::flags::timing::TimingFlags;
use crate::cli::flags::values;
use crate::cli::start::Runnable;
use crate::cli::streams::input;
use crate::cli::streams::output::Output;
use crate::diagnostic::Warning;
use crate::events::{Catalog, END};
use crate::output::report::signal::{self as report, SignalAccount};
use crate::signal::levels::{LEVEL_LIMIT, assign};
use crate::signal::parts::{AssignedEvent, Part, level_parts, step_events};
use crate::signal::read::{SampleOptions, SampleReader};
use crate::signal::steps::find_steps;
use crate::signal::{Finding, Samples, Trace};
use crate::table::Writer;

const SIGNAL: &str = "The signal (COL is a name, or a number from 1)";
const ASSIGN: &str = "What to assign";

/// Turn raw samples into events: changes of level, or a motor's steps
#[derive(Args)]
pub struct Signal {
    /// The column of the measured value
    #[arg(long, value_name = "COL", group = "what", help_heading = SIGNAL)]
    signal: Option<String>,
    /// The signal is A / (A + B) of these columns, as for acceptor and donor
    #[arg(long, value_name = "A,B", group = "what", value_parser = two_columns, help_heading = SIGNAL)]
    ratio: Option<[String; 2]>,
    /// Every column but the time is a run
    #[arg(long, group = "what", help_heading = SIGNAL)]
    wide: bool,
    /// A sample outside this range is a gap, which ends its run
    #[arg(long, value_name = "LO:HI", allow_hyphen_values = true, help_heading = SIGNAL)]
    valid: Option<values::Range>,
    /// Average each N samples first
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..), help_heading = SIGNAL)]
    bin: Option<u32>,
    /// The number of levels [default: chosen from the record]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(2..=LEVEL_LIMIT as i64), help_heading = ASSIGN)]
    levels: Option<u8>,
    /// End a run at this level, as after bleaching; repeatable
    #[arg(long, value_name = "LEVEL", help_heading = ASSIGN)]
    gap: Vec<u8>,
    /// Find the steps of a position, in place of levels
    #[arg(long, conflicts_with_all = ["levels", "gap", "samples"], help_heading = ASSIGN)]
    staircase: bool,
    /// Label a step by its nearest multiple of X: +1, +2, -1, …; a multiple of zero is no event
    #[arg(long, value_name = "X", requires = "staircase", value_parser = values::positive, allow_negative_numbers = true, help_heading = ASSIGN)]
    step_size: Option<f64>,
    /// Write the samples as run,time,signal, for itt-fit and itt-plot, and no events
    #[arg(long, help_heading = ASSIGN)]
    samples: bool,
    #[command(flatten)]
    timing: TimingFlags,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    inputs: Inputs,
}

fn two_columns(text: &str) -> Result<[String; 2], &'static str> {
    let names = text.split_once(',').map(|(a, b)| [a, b].map(|name| name.trim().to_owned()));
    names.filter(|[a, b]| a != b).ok_or("name two different columns, as in acceptor,donor")
}

impl Signal {
    fn read(&self, catalog: &mut Catalog, console: &Console) -> Result<Vec<Samples>> {
        let options = SampleOptions {
            signal: self.signal.clone(),
            ratio: self.ratio.clone(),
            wide: self.wide,
            valid: self.valid.map(|range| range.0),
            bin: self.bin.map(|bin| bin as usize),
            timing: self.timing.options(),
        };
        let mut reader = SampleReader::new(&options);
        input::each_lab_table(
            &self.inputs.files,
            &self.reading.request(),
            &|column| options.knows(column),
            console,
            |table| reader.read(table, catalog, &console.warnings),
        )?;
        let account = std::mem::take(&mut reader.account);
        let groups = reader.finish(&console.warnings)?;
        console.note(report::reading(&account, &groups));
        console.warnings.extend(catalog.closing_warnings());
        Ok(groups)
    }

    /// A group's traces as they are to be written.
    fn process(
        &self,
        samples: &Samples,
        place: &str,
        accounts: &mut Vec<SignalAccount>,
        console: &Console,
    ) -> Result<Vec<Part>> {
        let whole = |(trace, events): (usize, Vec<AssignedEvent>)| {
            let Trace { name, values } = &samples.traces[trace];
            Part { trace, name: name.clone(), range: 0..values.len(), events }
        };
        let refusal = |unusable| anyhow!("{}{}", report::heading(place), report::refusal(unusable));
        let mut tell = |text: String, levels: Option<usize>, findings: &[Finding]| {
            accounts.push(SignalAccount { place: place.to_owned(), text, levels });
            console.warnings.extend(findings.iter().map(|finding| report::warning(finding).at(place.to_owned())));
        };
        if self.staircase {
            let found = find_steps(&samples.traces, self.step_size).map_err(refusal)?;
            tell(report::steps(&found), None, &found.findings);
            let events = found.steps.iter().map(|steps| step_events(steps, self.step_size));
            return Ok(events.enumerate().map(whole).collect());
        }
        if self.samples && self.gap.is_empty() {
            return Ok(vec![Vec::new(); samples.traces.len()].into_iter().enumerate().map(whole).collect());
        }
        let mut found = assign(&samples.traces, self.levels.map(usize::from)).map_err(refusal)?;
        if let Some(level) = self.gap.iter().find(|&&level| usize::from(level) >= found.levels.len()) {
            bail!("{}--gap {level} names no level: {}", report::heading(place), report::levels(&found));
        }
        let is_gap = |level: usize| self.gap.contains(&(level as u8));
        found.findings.retain(|finding| !matches!(finding, Finding::DarkLevel { level, .. } if is_gap(*level)));
        tell(report::levels(&found), Some(found.levels.len()), &found.findings);
        let parts =
            found.paths.iter().enumerate().flat_map(|(trace, path)| level_parts(samples, trace, path, &self.gap));
        Ok(parts.collect())
    }
}

impl Runnable for Signal {
    fn run(self, console: &Console, output: &mut Output) -> Result<()> {
        let mut catalog = self.inputs.catalog();
        let groups = self.read(&mut catalog, console)?;
        let mut all = Vec::new();
        let mut accounts = Vec::new();
        for samples in &groups {
            all.push(self.process(
                samples,
                &catalog.conditions(samples.group, "").describe(),
                &mut accounts,
                console,
            )?);
        }
        report::accounts(&accounts).into_iter().for_each(|text| console.note(text));
        console.warnings.extend(report::unequal_levels(&accounts));
        if !self.samples && all.iter().flatten().all(|part| part.events.is_empty()) {
            console.warn(
                Warning::new("no run has an event").remedy("look at the signal with itt-signal --samples | itt-plot"),
            );
        }

        let mut writer = Writer::new(output);
        let time = if catalog.in_seconds() { "time_s" } else { "time" };
        let columns = if self.samples { ["run", time, "signal"] } else { ["run", "transition", time] };
        writer.texts(catalog.condition_columns()).texts(columns).end()?;
        for (samples, parts) in groups.iter().zip(all) {
            for part in parts {
                let cells = Writer::encode(catalog.condition_values(samples.group).chain([part.name.as_str()]));
                if self.samples {
                    write_samples(&mut writer, &cells, samples, &part)?;
                } else {
                    write_events(&mut writer, &cells, samples, &part)?;
                }
            }
        }
        Ok(writer.flush()?)
    }
}

fn write_samples(writer: &mut Writer, cells: &[u8], samples: &Samples, part: &Part) -> io::Result<()> {
    let mut values = samples.traces[part.trace].values[part.range.clone()].iter().enumerate();
    values.try_for_each(|(index, &value)| writer.encoded(cells).decimal(samples.time_of(index)).number(value).end())
}

fn write_events(writer: &mut Writer, cells: &[u8], samples: &Samples, part: &Part) -> io::Result<()> {
    let mut labels = BTreeMap::new();
    for &AssignedEvent { time, change } in &part.events {
        let label = labels.entry(change).or_insert_with(|| Writer::encode([change.label()]));
        writer.encoded(cells).encoded(label).decimal(samples.time_of(time)).end()?;
    }
    writer.encoded(cells).texts([END]).decimal(samples.time_of(part.range.len())).end()
}
