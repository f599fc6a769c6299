//! `itt-kld`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;
use rayon::prelude::*;

use crate::cli::console::Console;
use crate::cli::flags::common::{Directions, Inputs, Style};
use crate::cli::flags::estimator::{Estimator, flag_needing_waits};
use crate::cli::start::Runnable;
use crate::cli::streams::input;
use crate::cli::streams::output::Output;
use crate::estimate::{self, Finding, Settings};
use crate::gather::{self, Gathered, divergences};
use crate::output::findings::estimate::worded;
use crate::output::tables::estimate::with_errors;
use crate::table::{Format, Frame, Record, Table};

const UNITS: &str = "Divergences are in nats. A small negative one is consistent with zero.";

/// Estimate how far each pair's waiting times differ from those of its time reverse
#[derive(Args)]
pub struct Kld {
    #[command(flatten)]
    estimator: Estimator,
    /// Compare each pair a,ā with ā,a instead: a probe of disorder, and no part of the entropy production
    #[arg(long)]
    alternated: bool,
    /// Compare two files of plain numbers instead
    #[arg(long, num_args = 2, value_names = ["P", "Q"], action = clap::ArgAction::Set, conflicts_with_all = ["alternated", "dead_time", "files", "by", "tag", "reverse", "forward"])]
    samples: Vec<PathBuf>,
    #[command(flatten)]
    directions: Directions,
    #[command(flatten)]
    style: Style,
    #[command(flatten)]
    inputs: Inputs,
}

impl Runnable for Kld {
    fn run(self, console: &Console, output: &mut Output) -> Result<()> {
        let (settings, reverses) = (self.estimator.settings()?, self.directions.reverses()?);
        if !self.samples.is_empty() {
            return self.style.write(&compare_samples(&self.samples, settings, console)?, UNITS, output);
        }
        let keep = settings.method.needs_waits;
        let needs_waits = flag_needing_waits(settings.method);
        let mut gathered = Gathered::new(self.inputs.catalog(), needs_waits.as_deref(), &console.warnings);
        input::each_table(&self.inputs.files, &gather::is_known, console, |table| gathered.sum_up(table, keep))?;
        let (groups, Gathered { catalog, summaries, .. }) = (gathered.groups("by_")?, &gathered);
        reverses.check_forward(&catalog.labels.names())?;
        let compare = if self.alternated { estimate::alternated } else { estimate::reversed };
        let tables: Vec<_> = groups
            .par_iter()
            .map(|(group, _)| compare(&summaries[*group], &catalog.labels, &reverses, settings))
            .collect();
        let mut frame = Frame::default();
        for ((_, conditions), outcome) in groups.iter().zip(tables) {
            let (table, mut findings) = outcome.map_err(|error| conditions.blame(error))?;
            let brief = |name| table.rows.iter().map(|row| divergences::brief(&table, row, name)).collect();
            let rows = match self.style.format(output) {
                _ if self.alternated => brief("kld_alternated"),
                Format::Table => brief("kld"),
                _ => divergences::full(&table, catalog.unit()),
            };
            frame.0.extend(rows.into_iter().map(|row| conditions.before(row)));
            findings.extend(table.is_unbounded().then_some(Finding::Disjoint));
            console.warnings.extend(findings.iter().map(|finding| worded(finding).at(conditions.describe())));
        }
        if frame.0.is_empty() {
            bail!("no event is followed by its own reverse, so there is no alternated pair; record more events");
        }
        self.style.write(&frame, UNITS, output)
    }
}

fn compare_samples(files: &[PathBuf], settings: Settings, console: &Console) -> Result<Frame> {
    let (mut samples, mut catalog) = (Vec::new(), crate::events::Catalog::default());
    input::each_table(files, &|_| false, console, |table| {
        catalog.note_unit(&table.name, table.columns[0].unit.is_some())?;
        samples.push(numbers(table)?);
        Ok(())
    })?;
    let (kld, findings) = estimate::of_samples([&samples[0], &samples[1]], settings);
    console.warnings.extend(findings.iter().map(worded));
    let record = with_errors(Record::default().with("kld", kld.value), "kld", kld.interval);
    Ok(Frame(vec![record.with("count_p", samples[0].len() as u64).with("count_q", samples[1].len() as u64)]))
}

fn numbers(table: Table) -> Result<Vec<f64>> {
    let (name, unit) = (table.name.clone(), table.columns[0].unit);
    if table.columns.len() > 1 {
        bail!(
            "{name}: --samples takes one number on each line, but {}; cut out one column, with decimal points",
            table.describe()
        );
    }
    let mut values = Vec::new();
    table.rows(|row| {
        let value = unit.map_or(row.number(0), |unit| Ok(row.decimal(0)?.times(unit).to_f64()))?;
        if value.abs() > 1e60 {
            bail!("{value:e} is beyond 1e60; rescale the numbers");
        }
        values.push(value);
        Ok(())
    })?;
    if values.len() < 2 {
        bail!("{name}: a sample needs at least two numbers, one on each line");
    }
    Ok(values)
}
