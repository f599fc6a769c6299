//! Turns rows of any layout into events, with the right physics at the ends of runs.

use anyhow::{Result, anyhow, bail};

use super::layout::{What, When};
use super::namer::{Level, Namer};
use super::{Catalog, Layout, Options, RunName, Runs, Split, dwt};
use crate::table::cell::{self, listed, quoted};
use crate::table::{Decimal, Line, Row, Skipped, Table, Visitor};

/// One visible transition.
pub struct Event<'a> {
    /// Its group of conditions.
    pub group: usize,
    /// Its run, numbered through all inputs.
    pub run: usize,
    /// What that run is called.
    pub name: RunName<'a>,
    /// What happened.
    pub label: usize,
    /// The run's two labels before this one, the latest first.
    pub history: [Option<usize>; 2],
    /// The time since the run's previous event, or its start.
    pub elapsed: Decimal,
}

/// What was read from one table.
#[derive(Default)]
pub struct Account {
    /// The layout, in words.
    pub layout: String,
    /// The unit of time in seconds, if known.
    pub unit: Option<Decimal>,
    /// Runs with at least one event.
    pub runs: u64,
    /// Runs with none.
    pub idle_runs: u64,
    /// Events passed on.
    pub events: u64,
    /// Rows that repeat a level or hold a step of zero.
    pub merged: u64,
    /// Events that `--visible` left out.
    pub hidden: u64,
    /// Rows with a `--gap` value.
    pub gaps: u64,
    /// Lines that were no rows.
    pub skipped: u64,
    /// Reasons to look at the file again.
    pub warnings: Vec<String>,
}

/// Whether a table holds events in a layout that needs no flags.
pub fn is_clear(table: &Table) -> bool {
    dwt::is_dwt(table) || Layout::of(table, &Options::default()).is_ok()
}

/// Reads a table of events in any layout, and hands each to `sink`.
pub fn read(
    table: Table,
    options: &Options,
    catalog: &mut Catalog,
    sink: impl FnMut(&Catalog, &Event) -> Result<()>,
) -> Result<Account> {
    if dwt::is_dwt(&table) {
        return dwt::read(table, options, catalog, sink);
    }
    let layout = Layout::of(&table, options)?;
    let repeats = matches!(layout.what, What::Transition(_) | What::Step(_)) && !layout.dates;
    let (name, number) =
        (table.name.clone(), layout.when.column().filter(|_| repeats && !matches!(layout.when, When::Dwell(_))));
    let mut converter = Converter::new(&table, layout, options, catalog, sink)?;
    let skipped = table.visit(number, &mut converter)?;
    converter.finish(&name, &skipped)
}

/// Where a run stands.
#[derive(Default)]
pub(super) struct Run {
    /// How many parts of it have had events.
    parts: u32,
    /// Its number in the catalog, from its first event on.
    number: usize,
    stamp: Option<Decimal>,
    /// The time since its last event.
    pending: Decimal,
    /// Whether the last row had no dwell, as only a run's last row may.
    open_ended: bool,
    level: Level,
    history: [Option<usize>; 2],
}

impl Run {
    fn end(&mut self) {
        *self = Self { parts: self.parts, ..Self::default() };
    }
}

pub(super) struct Converter<'a, F> {
    layout: Layout,
    options: &'a Options,
    catalog: &'a mut Catalog,
    runs: Runs<Run>,
    namer: Namer<'a>,
    /// The unit, unless it is 1.
    scale: Option<Decimal>,
    pub in_parts: bool,
    pub account: Account,
    sink: F,
}

impl<'a, F: FnMut(&Catalog, &Event) -> Result<()>> Converter<'a, F> {
    pub fn new(table: &Table, layout: Layout, options: &'a Options, catalog: &'a mut Catalog, sink: F) -> Result<Self> {
        catalog.note_unit(&table.name, layout.unit.is_some())?;
        let runs = Runs::new(table, layout.run.clone(), catalog)?;
        let warnings = layout.doubts(table, &runs.groups.0);
        Ok(Self {
            runs,
            namer: Namer::new(options),
            scale: layout.unit.filter(|unit| !unit.is_one()),
            in_parts: !options.split.is_empty() || !options.gaps.is_empty(),
            account: Account { layout: layout.describe(table), unit: layout.unit, warnings, ..Account::default() },
            layout,
            options,
            catalog,
            sink,
        })
    }

    pub fn end_run(&mut self) {
        if let Some(run) = self.runs.current() {
            self.runs.get(run).2.end();
        }
    }

    /// Takes a row, and returns the label of its event if it has one.
    pub fn row(&mut self, row: &Row) -> Result<Option<usize>> {
        let run = self.runs.select(row, self.catalog)?;
        if !self.namer.gaps.is_empty() && self.layout.what.columns().iter().any(|&i| self.namer.is_gap(row, i)) {
            self.account.gaps += 1;
            self.end_run();
            return Ok(None);
        }
        if let Some(unit) = &self.layout.unit_column {
            unit.check(row)?;
        }
        let state = self.runs.get(run).2;
        let after = advance(state, row, &self.layout, self.options)?;
        let label =
            self.namer.label(row, self.layout.what, &mut state.level, &mut self.catalog.labels, &mut self.account)?;
        if let Some(label) = label {
            if state.history[0].is_none() {
                (state.number, state.parts) = (self.catalog.runs, state.parts + 1);
                self.catalog.runs += 1;
                self.account.runs += 1;
            }
            let elapsed = std::mem::take(&mut state.pending);
            self.emit(run, label, elapsed)?;
        }
        let state = self.runs.get(run).2;
        state.pending = after.map_or(state.pending, |after| state.pending.plus(after));
        Ok(label)
    }

    #[inline(always)]
    fn emit(&mut self, run: usize, label: usize, elapsed: Decimal) -> Result<()> {
        let (group, name, state) = self.runs.get(run);
        let elapsed = self.scale.map_or(elapsed, |unit| elapsed.times(unit));
        let name = RunName { part: self.in_parts.then_some(state.parts), ..name };
        let history = state.history;
        state.history = [Some(label), history[0]];
        self.account.events += 1;
        (self.sink)(self.catalog, &Event { group, run: state.number, name, label, history, elapsed })
    }

    pub fn finish(mut self, name: &str, skipped: &Skipped) -> Result<Account> {
        let (account, namer, layout) = (&mut self.account, &self.namer, &self.layout);
        account.skipped = skipped.lines;
        account.idle_runs = self.runs.states().filter(|run| run.parts == 0).count() as u64;
        let unused = self.options.visible.iter().zip(&namer.used).filter(|(_, used)| !**used);
        let unused: Vec<String> = unused.map(|(choice, _)| choice.to_string()).collect();
        let stamped = matches!(layout.when, When::Time(_));
        let sampled = stamped || matches!(layout.when, When::Frame(_));
        let restless = account.events > 50 + 10 * account.merged;
        let joined = |line: Option<u64>, split: Split, remedy: &str| {
            let line = line.filter(|_| layout.run.is_empty() && !stamped && !self.options.split.contains(&split))?;
            Some(format!("the rows on both sides of line {line} are read as one run; if {remedy}"))
        };
        let warnings = [
            (!unused.is_empty()).then(|| {
                let states = listed((0..namer.states.count()).map(|state| namer.states.name(state)));
                format!("no jump matches --visible {}; the states are {states}", listed(&unused))
            }),
            (namer.discontinuous > 0).then(|| {
                format!(
                    "{} jumps do not start where the one before ended; unless the log lists only some edges, \
                     events were missed or a new run began",
                    namer.discontinuous
                )
            }),
            joined(
                skipped.first_break,
                Split::Blank,
                "blank rows or repeated headers part molecules, give itt-events --split blank",
            ),
            joined(skipped.first_comment, Split::Comment, "comments part molecules, give itt-events --split comment"),
            namer.states.footer().or(self.catalog.labels.footer()).map(|name| {
                format!(
                    "{} is read as a state or transition; if its row sums up the others, remove it \
                     or give itt-events --gap '{name}'",
                    quoted(name)
                )
            }),
            (account.gaps == 0 && !namer.gaps.is_empty())
                .then(|| format!("no row holds the --gap {}; check its spelling", listed(&namer.gaps))),
            (matches!((layout.what, layout.when), (What::State(_), When::Frame(_))) && restless).then(|| {
                "the state changes in nearly every row; if the rows are dwells and not frames, give --dwell COL"
                    .to_owned()
            }),
            (matches!(layout.what, What::Position(_)) && sampled && restless).then(|| {
                "the position changes in nearly every row; if the trace is noisy, fit a staircase to it first"
                    .to_owned()
            }),
            (account.events > 20 && self.catalog.labels.count() as u64 * 2 > account.events)
                .then(|| "nearly every event has a label of its own; is the column continuous?".to_owned()),
        ];
        let shared = self.runs.warnings(skipped);
        account.warnings = account
            .warnings
            .drain(..)
            .chain(warnings.into_iter().flatten())
            .chain(shared)
            .map(|text| format!("{name}: {text}"))
            .collect();
        Ok(self.account)
    }
}

impl<F: FnMut(&Catalog, &Event) -> Result<()>> Visitor for Converter<'_, F> {
    /// The run and the label.
    type Memo = (usize, usize);

    fn line(&mut self, _: u64, line: &Line) -> Result<Option<Self::Memo>> {
        match line {
            Line::Row(row) => return Ok(self.row(row)?.and_then(|label| Some((self.runs.current()?, label)))),
            Line::Blank if self.options.split.contains(&Split::Blank) => self.end_run(),
            Line::Comment(_) if self.options.split.contains(&Split::Comment) => self.end_run(),
            _ => {}
        }
        Ok(None)
    }

    /// Takes only an event that directly follows another of its run.
    #[inline(always)]
    fn repeat(&mut self, (own_run, label): Self::Memo, number: Decimal) -> Result<bool> {
        let Some(run) = self.runs.current().filter(|&run| run == own_run) else { return Ok(false) };
        let state = self.runs.get(run).2;
        let Some(last) = state.stamp.filter(|_| state.history[0].is_some() && state.pending.is_zero()) else {
            return Ok(false);
        };
        let (elapsed, stamp) =
            if matches!(self.layout.when, When::Time(_)) { (number.minus(last), number) } else { (number, last) };
        if elapsed.is_negative() {
            return Ok(false);
        }
        state.stamp = Some(stamp);
        self.emit(run, label, elapsed).map(|()| true)
    }
}

/// Moves a run's clock up to the row's event, and returns the time that follows it.
fn advance(run: &mut Run, row: &Row, layout: &Layout, options: &Options) -> Result<Option<Decimal>> {
    let length = |column| {
        let value = row.decimal(column)?;
        if value.is_negative() {
            bail!(
                "{value} in column {} is negative, which no length of time is; correct or remove the row",
                row.title(column)
            );
        }
        Ok(value)
    };
    let absent = |column| cell::is_missing(&row.text(column));
    match layout.when {
        When::Time(column) => {
            let stamp = if layout.dates { date(row, column)? } else { row.decimal(column)? };
            let step = stamp.minus(run.stamp.unwrap_or(stamp));
            if !step.is_negative() {
                run.pending = if run.pending.is_zero() { step } else { run.pending.plus(step) };
            } else if options.split.contains(&Split::Reset) {
                run.end();
            } else {
                bail!(
                    "time goes back by {}; sort the rows, or tell itt-events where runs start \
                     (--run COL, --split reset), or that these are lengths of time (--wait COL, --dwell COL)",
                    Decimal::ZERO.minus(step)
                );
            }
            run.stamp = Some(stamp);
            Ok(None)
        }
        When::Wait(column) => {
            // Nothing precedes a run's first row, so its wait may be left out.
            if run.stamp.replace(Decimal::ZERO).is_some() || !absent(column) {
                run.pending = run.pending.plus(length(column)?);
            }
            Ok(None)
        }
        When::Dwell(column) if run.open_ended => {
            bail!(
                "the run's row before this one has no value in column {}; fill it in or start a new run",
                row.title(column)
            )
        }
        When::Dwell(column) => {
            run.open_ended = absent(column);
            if run.open_ended { Ok(None) } else { length(column).map(Some) }
        }
        When::Frame(dt) => Ok(Some(dt)),
    }
}

fn date(row: &Row, column: usize) -> Result<Decimal> {
    let text = row.text(column);
    cell::date(&text).ok_or_else(|| anyhow!("{} is not a date; write it like 2025-03-31T23:59:58.25Z", quoted(&text)))
}
