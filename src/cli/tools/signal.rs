//! `itt-signal`.

use anyhow::Result;
use clap::Args;

use crate::cli::console::Console;
use crate::cli::flags::common::{Inputs, Reading};
use crate::cli::flags::timing::Timing;
use crate::cli::flags::values;
use crate::cli::start::Run;
use crate::cli::streams::input;
use crate::cli::streams::output::Output;
use crate::events::Catalog;
use crate::output::report::signal as report;
use crate::signal::Samples;
use crate::signal::read::{SampleOptions, SampleReader};
use crate::table::Writer;

const SIGNAL: &str = "The signal (COL is a name, or a number from 1)";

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
    /// Write the samples as run,time,signal, for itt-fit and itt-plot
    #[arg(long)]
    samples: bool,
    #[command(flatten)]
    timing: Timing,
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
        input::each_lab_table(&self.inputs.files, &self.reading, &|column| options.knows(column), console, |table| {
            reader.read(table, catalog, &console.warnings)
        })?;
        let account = std::mem::take(&mut reader.account);
        let groups = reader.finish(&console.warnings)?;
        console.note(report::reading(&account, &groups));
        console.warnings.extend(catalog.closing_warnings());
        Ok(groups)
    }
}

impl Run for Signal {
    fn run(self, console: &Console, output: &mut Output) -> Result<()> {
        let mut catalog = self.inputs.catalog();
        let groups = self.read(&mut catalog, console)?;
        anyhow::ensure!(self.samples, "give --samples");
        write_samples(&groups, &catalog, output)
    }
}

fn time_column(catalog: &Catalog) -> &'static str {
    if catalog.in_seconds() { "time_s" } else { "time" }
}

fn write_samples(groups: &[Samples], catalog: &Catalog, output: &mut Output) -> Result<()> {
    let mut writer = Writer::new(output);
    writer.texts(catalog.condition_columns()).texts(["run", time_column(catalog), "signal"]).end()?;
    for samples in groups {
        for trace in &samples.traces {
            let cells = Writer::encode(catalog.condition_values(samples.group).chain([trace.name.as_str()]));
            for (index, &value) in trace.values.iter().enumerate() {
                writer.encoded(&cells).decimal(samples.time_of(index)).number(value).end()?;
            }
        }
    }
    Ok(writer.flush()?)
}
