//! `itt-cycles`.

use std::io::Write;

use anyhow::Result;
use clap::Args;

use crate::cli::console::Console;
use crate::cli::flags::common::{Directions, Inputs, Style};
use crate::cli::flags::values;
use crate::cli::start::Run;
use crate::cli::streams::input;
use crate::cli::streams::output::Output;
use crate::cycles::Findings;
use crate::diagnostic::Warning;
use crate::gather::{self, Gathered};
use crate::output::report;
use crate::table::{Format, Frame};

/// Find what a record proves about the hidden network: its cycles' affinities, and its number of states
#[derive(Args)]
pub struct Cycles {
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

impl Run for Cycles {
    fn run(self, console: &Console, output: &mut Output) -> Result<()> {
        let reverses = self.directions.reverses()?;
        let mut gathered = Gathered::new(self.inputs.catalog(), None, &console.warnings);
        input::each_table(&self.inputs.files, &gather::is_known, console, |table| gathered.sum_up(table, false))?;
        let mut results = Vec::new();
        for (group, conditions) in gathered.groups("")? {
            let findings = Findings::new(&gathered.summaries[group], &gathered.catalog, &reverses, self.level);
            let findings = findings.map_err(|error| conditions.blame(error))?;
            results.push((conditions, findings));
        }
        reverses.check_forward(&gathered.catalog.labels.names())?;
        let mut frame = Frame::default();
        for (conditions, findings) in &results {
            frame.0.extend(findings.rows().map(|row| conditions.before(row)));
            console
                .warnings
                .extend(findings.cautions.iter().map(|caution| Warning::new(caution).at(conditions.describe())));
        }
        match self.style.format(output) {
            Format::Table => {
                frame.check()?;
                Ok(output.write_all(report::cycles::of_findings(&results, self.level).as_bytes())?)
            }
            format => frame.write(format, output),
        }
    }
}
