//! `itt-events`.

use anyhow::{Result, bail};
use clap::{ArgGroup, Args, ValueEnum};

use super::options::{Inputs, Reading};
use super::rows::Rows;
use super::{Console, Output, Run, input, values};
use crate::events::{self, Account, Options, Split, Visible};
use crate::table::{Decimal, unit_in_seconds};

const WHAT: &str = "What happened (COL is a name, or a number from 1)";
const WHEN: &str = "When";
const RUNS: &str = "Runs";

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
    #[arg(long, value_name = "COL", requires = "from", conflicts_with_all = ["transition", "state", "step", "position"], help_heading = WHAT)]
    to: Option<String>,
    /// A column of states; each change is an event
    #[arg(long, value_name = "COL", group = "what", help_heading = WHAT)]
    state: Option<String>,
    /// A column of steps; only the sign counts
    #[arg(long, value_name = "COL", group = "what", help_heading = WHAT)]
    step: Option<String>,
    /// A column of positions on a fitted staircase; each change is a step
    #[arg(long, value_name = "COL", group = "what", help_heading = WHAT)]
    position: Option<String>,
    /// Keep only these jumps: A:B both directions, 'A>B' one, or all; repeatable
    #[arg(long, value_name = "A:B", allow_hyphen_values = true, help_heading = WHAT)]
    visible: Vec<Visible>,
    /// A column of time stamps or ISO dates
    #[arg(long, value_name = "COL", group = "when", help_heading = WHEN)]
    time: Option<String>,
    /// A column with the time before each row's event
    #[arg(long, value_name = "COL", group = "when", help_heading = WHEN)]
    wait: Option<String>,
    /// A column with the time after each row's event, or in its state
    #[arg(long, value_name = "COL", group = "when", help_heading = WHEN)]
    dwell: Option<String>,
    /// The time between rows, where each row is one frame
    #[arg(long, value_name = "X", group = "when", value_parser = values::length, allow_negative_numbers = true, help_heading = WHEN)]
    dt: Option<Decimal>,
    /// The unit of time: s, ms, us, ns, min, or seconds, such as a frame's length [default: the header's]
    #[arg(long, value_name = "UNIT", value_parser = unit, allow_negative_numbers = true, help_heading = WHEN)]
    unit: Option<Decimal>,
    /// A column that tells molecules or runs apart; repeatable
    #[arg(long, value_name = "COL", help_heading = RUNS)]
    run: Vec<String>,
    /// Start a new run at these places too; repeatable
    #[arg(long, value_name = "WHERE", value_enum, help_heading = RUNS)]
    split: Vec<SplitName>,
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
enum SplitName {
    /// At a blank row or a repeated header
    Blank,
    /// Where time goes back
    Reset,
    /// At a line that starts with #
    Comment,
}

fn unit(text: &str) -> Result<Decimal, &'static str> {
    let named = unit_in_seconds(&text.to_lowercase());
    named.or(values::length(text).ok()).ok_or("give s, ms, us, ns, min, or a number of seconds above zero")
}

impl Run for Events {
    fn run(self, console: &Console, output: &mut Output) -> Result<()> {
        let split = self
            .split
            .iter()
            .map(|name| match name {
                SplitName::Blank => Split::Blank,
                SplitName::Reset => Split::Reset,
                SplitName::Comment => Split::Comment,
            })
            .collect();
        let options = Options {
            transition: self.transition,
            jump: self.from.zip(self.to),
            state: self.state,
            step: self.step,
            position: self.position,
            time: self.time,
            wait: self.wait,
            dwell: self.dwell,
            dt: self.dt,
            unit: self.unit,
            run: self.run,
            split,
            gaps: self.gap,
            visible: self.visible,
            ends: self.ends,
            close_runs: self.ends,
        };
        let (mut catalog, mut rows, mut clocks) = (self.inputs.catalog(), Rows::new(output), Vec::new());
        let (mut cause, mut has_events) = (String::new(), false);
        input::each_lab_table(&self.inputs.files, &self.reading, &events::is_known, console, |table| {
            let name = table.name.clone();
            let account = events::read(table, &options, &mut catalog, |catalog, event| {
                if rows.is_empty() {
                    rows.header(catalog, true, ["transition", if catalog.in_seconds() { "time_s" } else { "time" }])?;
                }
                clocks.resize(clocks.len().max(event.run + 1), Decimal::ZERO);
                clocks[event.run] = clocks[event.run].plus(event.elapsed);
                if event.elapsed.to_f64() > 1e290 {
                    bail!("the time is too large to be a number; correct or remove the row");
                }
                has_events |= !event.is_end();
                rows.run(catalog, event.group, event.run, event.name).label(catalog, event.label);
                Ok(rows.writer.decimal(clocks[event.run]).end()?)
            })?;
            console.note(format_args!("{name}: {}", describe(&account)));
            account.warnings.iter().for_each(|warning| console.warn(warning));
            cause = account.warnings.first().cloned().unwrap_or(format!("{name} was {}", describe(&account)));
            Ok(())
        })?;
        catalog.closing_warnings().iter().for_each(|warning| console.warn(warning));
        if rows.is_empty() {
            bail!("there is no event; check the columns and flags ({cause})");
        }
        if !has_events {
            console.warn("no run has an event; check the columns and flags");
        }
        Ok(rows.writer.flush()?)
    }
}

fn describe(account: &Account) -> String {
    let counted = |count: u64, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    let unit = account.unit.map_or("no unit of time".to_owned(), |unit| format!("times in units of {unit} s"));
    let mut text = format!(
        "read as {}, {unit}: {} in {}",
        account.layout,
        counted(account.events, "event"),
        counted(account.runs, "run")
    );
    let others = [
        (account.idle_runs, "run", "with no event"),
        (account.merged, "row", "merged (no change of level)"),
        (account.hidden, "jump", "not visible"),
        (account.gaps, "row", "taken as gaps"),
        (account.skipped, "line", "skipped (titles, comments, blanks)"),
    ];
    for (count, noun, fate) in others.into_iter().filter(|(count, ..)| *count > 0) {
        text += &format!("; {} {fate}", counted(count, noun));
    }
    text
}
