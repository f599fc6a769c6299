//! `itt-cycles`.

use std::io::Write;

use anyhow::Result;
use clap::Args;

use crate::cli::console::Console;
use crate::cli::flags::common::{Directions, Inputs, Style};
use crate::cli::flags::values;
use crate::cli::start::Runnable;
use crate::cli::streams::input;
use crate::cli::streams::output::Output;
use crate::cycles::Proofs;
use crate::gather::{self, Gathered};
use crate::output::{findings, report, tables};
use crate::table::{Format, Frame};

/// Find what a record proves about the hidden network: its cycles' affinities, and its number of states
#[derive(Args)]
pub struct Cycles {
    /// The detector's time scale, in place of the one that the record shows; 0 for an ideal record
    #[arg(long, value_name = "T", value_parser = values::not_negative, allow_negative_numbers = true)]
    dead_time: Option<f64>,
    /// The confidence level of limits
    #[arg(long, value_name = "P", default_value = "0.95", value_parser = values::level)]
    level: f64,
    #[command(flatten)]
    directions: Directions,
    #[command(flatten)]
    style: Style,
    #[command(flatten)]
    inputs: Inputs,
}

impl Runnable for Cycles {
    fn run(self, console: &Console, output: &mut Output) -> Result<()> {
        let reverses = self.directions.reverses()?;
        let mut gathered = Gathered::new(self.inputs.catalog(), None, &console.warnings);
        input::each_table(&self.inputs.files, &gather::is_known, console, |table| gathered.sum_up(table, false))?;
        let mut results = Vec::new();
        for (group, conditions) in gathered.groups("")? {
            let proofs = Proofs::new(
                &gathered.summaries[group],
                &gathered.catalog.labels,
                &reverses,
                self.dead_time,
                self.level,
            );
            let proofs = proofs.map_err(|error| conditions.blame(error))?;
            results.push((conditions, proofs));
        }
        reverses.check_forward(&gathered.catalog.labels.names())?;
        let unit = if gathered.catalog.in_seconds() { " s" } else { "" };
        let mut frame = Frame::default();
        for (conditions, proofs) in &results {
            frame.0.extend(tables::cycles::rows(proofs).map(|row| conditions.before(row)));
            let warnings = findings::cycles::of_proofs(proofs, unit);
            console.warnings.extend(warnings.into_iter().map(|warning| warning.at(conditions.describe())));
        }
        match self.style.format(output) {
            Format::Table => {
                frame.check()?;
                Ok(output.write_all(report::cycles::of_proofs(&results, self.level, unit).as_bytes())?)
            }
            format => frame.write(format, output),
        }
    }
}
