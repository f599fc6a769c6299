//! `itt-events`.

use anyhow::{Result, bail};
use clap::{ArgGroup, Args, ValueEnum};

use crate::cli::console::Console;
use crate::cli::flags::common::{Inputs, Reading};
use crate::cli::flags::timing::{RUNS, TimingFlags, WHEN};
use crate::cli::flags::values;
use crate::cli::start::Runnable;
use crate::cli::streams::input;
use crate::cli::streams::output::Output;
use crate::cli::streams::rows::Rows;
use crate::diagnostic::Warning;
use crate::events::{self, Accounts, EventOptions, Stamper, Wide};
use crate::labels::Visible;
use crate::table::Column;

const WHAT: &str = "What happened (COL is a name, or a number from 1)";

/// Turn a lab's file into events
#[derive(Args)]
#[command(group = ArgGroup::new("what"), group = ArgGroup::new("when"))]
pub struct Events {
    /// A column that names each transition
    #[arg(long, value_name = "COL", group = "what", help_heading = WHAT)]
    transition: Option<String>,
    /// A column with the state that each jump leaves
    #[arg(long, value_name = "COL", group = "what", requires = "to", help_heading = WHAT)]
    from: Option<String>,
    /// A column with the state that it enters
    #[arg(long, value_name = "COL", requires = "from", conflicts_with_all = ["transition", "state", "step", "position", "wide"], help_heading = WHAT)]
    to: Option<String>,
    /// A column of states; each change is an event
    #[arg(long, value_name = "COL", group = "what", help_heading = WHAT)]
    state: Option<String>,
    /// A column of steps; without --step-size, only the sign counts
    #[arg(long, value_name = "COL", group = "what", help_heading = WHAT)]
    step: Option<String>,
    /// A column of positions on a fitted staircase; each change is a step
    #[arg(long, value_name = "COL", group = "what", help_heading = WHAT)]
    position: Option<String>,
    /// Every column but the time is a run, which an empty cell ends
    #[arg(long, value_name = "KIND", value_enum, group = "what", help_heading = WHAT)]
    wide: Option<WideName>,
    /// Turn the numbers in --state into levels 0, 1, 2, … at these rising values
    #[arg(long, value_name = "X,…", allow_hyphen_values = true, help_heading = WHAT)]
    thresholds: Option<values::Rising>,
    /// Label a step by its nearest multiple of X: +1, +2, -1, …; a multiple of zero is no event
    #[arg(long, value_name = "X", value_parser = values::positive, allow_negative_numbers = true, help_heading = WHAT)]
    step_size: Option<f64>,
    /// Keep only these jumps: A:B both directions, 'A>B' one, or all; repeatable
    #[arg(long, value_name = "A:B", allow_hyphen_values = true, help_heading = WHAT)]
    visible: Vec<Visible>,
    #[command(flatten)]
    timing: TimingFlags,
    /// A column with the time before each row's event
    #[arg(long, value_name = "COL", group = "when", help_heading = WHEN)]
    wait: Option<String>,
    /// A column with the time after each row's event, or in its state
    #[arg(long, value_name = "COL", group = "when", help_heading = WHEN)]
    dwell: Option<String>,
    /// A column with the time at which each row's state ends
    #[arg(long, value_name = "COL", group = "when", help_heading = WHEN)]
    end: Option<String>,
    /// End a run at this state, which means "unknown"; repeatable
    #[arg(long, value_name = "STATE", allow_hyphen_values = true, help_heading = RUNS)]
    gap: Vec<String>,
    /// Close each run with a row (end), at the time when observation stopped
    #[arg(long, help_heading = RUNS)]
    ends: bool,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    inputs: Inputs,
}

#[derive(Clone, Copy, ValueEnum)]
enum WideName {
    /// The cells are states
    State,
    /// The cells are positions on a staircase
    Position,
}

impl Events {
    fn options(&self) -> EventOptions {
        let wide = self.wide.map(|name| match name {
            WideName::State => Wide::State,
            WideName::Position => Wide::Position,
        });
        EventOptions {
            transition: self.transition.clone(),
            jump: self.from.clone().zip(self.to.clone()),
            state: self.state.clone(),
            step: self.step.clone(),
            position: self.position.clone(),
            wide,
            thresholds: self.thresholds.clone().map_or(Vec::new(), |rising| rising.0),
            step_size: self.step_size,
            wait: self.wait.clone(),
            dwell: self.dwell.clone(),
            end: self.end.clone(),
            gaps: self.gap.clone(),
            visible: self.visible.clone(),
            ends: self.ends,
            close_runs: self.ends,
            ..self.timing.options()
        }
    }
}

impl Runnable for Events {
    fn run(self, console: &Console, output: &mut Output) -> Result<()> {
        let options = self.options();
        let (mut catalog, mut rows, mut stamps) = (self.inputs.catalog(), Rows::new(output), Stamper::new(&options));
        let mut accounts = Accounts::default();
        let mut has_events = false;
        let known = |column: &Column| events::is_known(column) || options.names(column);
        input::each_lab_table(&self.inputs.files, &self.reading.request(), &known, console, |table| {
            let name = table.name.clone();
            let origin = table.origin.clone();
            let account = events::read(
                table,
                &options,
                &mut catalog,
                #[inline(always)]
                |catalog, event| {
                    if rows.is_empty() {
                        rows.header(
                            catalog,
                            true,
                            ["transition", if catalog.in_seconds() { "time_s" } else { "time" }],
                        )?;
                    }
                    let stamp = stamps.stamp(event)?;
                    has_events |= !event.is_end();
                    rows.run(catalog, event.group, event.run, event.name).label(catalog, event.label);
                    Ok(rows.writer.decimal(stamp).end()?)
                },
            )?;
            if catalog.several_files && account.events == 0 {
                origin.warn("no event", "there is no event in this file");
            }
            accounts.add(&name, account);
            Ok(())
        })?;
        accounts.lines().for_each(|line| console.note(line));
        console.warnings.extend(catalog.closing_warnings());
        console.warnings.extend(catalog.endings.dark_level());
        console.warnings.extend(catalog.endings.lost_time().filter(|_| !self.ends));
        if rows.is_empty() {
            bail!("there is no event; check the columns and flags ({})", accounts.lines().next().unwrap_or_default());
        }
        if !has_events {
            console.warn(Warning::new("no run has an event").remedy("check the columns and flags"));
        }
        Ok(rows.writer.flush()?)
    }
}
