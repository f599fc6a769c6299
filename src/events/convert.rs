//! Turns rows of any layout into events, with the right physics at the ends of runs.

use std::collections::HashMap;

use anyhow::{Result, anyhow, bail};

use super::layout::{What, When};
use super::{Catalog, Labels, Layout, Options, RunName, Runs, Split, Visible, dwt, state_name};
use crate::table::cell::{self, listed, quoted};
use crate::table::{Ahead, Decimal, Line, Row, Skipped, Table};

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
    let (name, ahead) = (table.name.clone(), layout.when.column().map_or(Ahead::Nothing, Ahead::Decimal));
    let mut converter = Converter::new(&table, layout, options, catalog, sink)?;
    let skipped = table.read(ahead, |_, line| match line {
        Line::Row(row) => converter.row(row),
        Line::Blank if options.split.contains(&Split::Blank) => {
            converter.end_run();
            Ok(())
        }
        _ => Ok(()),
    })?;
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
    state: Option<usize>,
    position: Option<Decimal>,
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
        Ok(Self {
            runs: Runs::new(table, layout.run, catalog)?,
            namer: Namer::new(options),
            scale: layout.unit.filter(|unit| !unit.minus(Decimal::ONE).is_zero()),
            in_parts: !options.split.is_empty() || !options.gaps.is_empty(),
            account: Account { layout: layout.describe(table), unit: layout.unit, ..Account::default() },
            layout,
            options,
            catalog,
            sink,
        })
    }

    pub fn end_run(&mut self) {
        self.runs.current().map(Run::end);
    }

    #[inline]
    pub fn row(&mut self, row: &Row) -> Result<()> {
        let (group, name, run) = self.runs.select(row, self.catalog)?;
        if !self.namer.gaps.is_empty() && self.layout.what.columns().iter().any(|&i| self.namer.is_gap(row, i)) {
            self.account.gaps += 1;
            run.end();
            return Ok(());
        }
        if let Some(unit) = &self.layout.unit_column {
            unit.check(row)?;
        }
        let after = advance(run, row, &self.layout, self.options)?;
        if let Some(label) =
            self.namer.label(row, self.layout.what, run, &mut self.catalog.labels, &mut self.account)?
        {
            if run.history[0].is_none() {
                (run.number, run.parts) = (self.catalog.runs, run.parts + 1);
                self.catalog.runs += 1;
                self.account.runs += 1;
            }
            let elapsed = self.scale.map_or(run.pending, |unit| run.pending.times(unit));
            let name = RunName { part: self.in_parts.then_some(run.parts), ..name };
            (self.sink)(self.catalog, &Event { group, run: run.number, name, label, history: run.history, elapsed })?;
            self.account.events += 1;
            (run.history, run.pending) = ([Some(label), run.history[0]], Decimal::ZERO);
        }
        if let Some(after) = after {
            run.pending = run.pending.plus(after);
        }
        Ok(())
    }

    pub fn finish(mut self, name: &str, skipped: &Skipped) -> Result<Account> {
        let (account, namer, layout) = (&mut self.account, &self.namer, &self.layout);
        account.skipped = skipped.lines;
        let unused = self.options.visible.iter().zip(&namer.used).filter(|(_, used)| !**used);
        let unused: Vec<String> = unused.map(|(choice, _)| choice.to_string()).collect();
        let separates = self.options.split.contains(&Split::Blank) || layout.run.is_some();
        let stamped = matches!(layout.when, When::Time(_));
        let sampled = stamped || matches!(layout.when, When::Frame(_));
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
            skipped.first_break.filter(|_| !separates && !stamped).map(|line| {
                format!(
                    "the rows on both sides of line {line} are read as one run; \
                     if blank rows part molecules, give itt-events --split blank"
                )
            }),
            (matches!(layout.what, What::Position(_)) && sampled && account.events > 50 + 10 * account.merged).then(
                || {
                    "the position changes in nearly every row; if the trace is noisy, fit a staircase to it first"
                        .to_owned()
                },
            ),
            (account.events > 20 && self.catalog.labels.count() as u64 * 2 > account.events)
                .then(|| "nearly every event has a label of its own; is the column continuous?".to_owned()),
        ];
        let shared = self.runs.warnings(skipped);
        account.warnings = warnings.into_iter().flatten().chain(shared).map(|text| format!("{name}: {text}")).collect();
        Ok(self.account)
    }
}

/// Moves a run's clock up to the row's event, and returns the time that follows it.
#[inline]
fn advance(run: &mut Run, row: &Row, layout: &Layout, options: &Options) -> Result<Option<Decimal>> {
    let length = |column| {
        let value = row.decimal_ahead().map_or_else(|| row.decimal(column), Ok)?;
        if value.is_negative() {
            bail!(
                "{value} in column {} is negative, which no length of time is; correct or remove the row",
                row.title(column)
            );
        }
        Ok(value)
    };
    let absent = |column| row.decimal_ahead().is_none() && cell::is_missing(&row.text(column));
    match layout.when {
        When::Time(column) => {
            let stamp = match row.decimal_ahead() {
                _ if layout.dates => date(row, column)?,
                Some(stamp) => stamp,
                None => row.decimal(column)?,
            };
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

/// Gives each row's event its label.
struct Namer<'a> {
    visible: &'a [Visible],
    /// Whether each of `visible` has matched a jump.
    used: Vec<bool>,
    gaps: Vec<String>,
    states: Labels,
    /// The label of each jump, or of each transition as written; none if it is hidden.
    jumps: HashMap<(usize, usize), Option<usize>>,
    discontinuous: u64,
}

impl<'a> Namer<'a> {
    fn new(options: &'a Options) -> Self {
        Self {
            visible: &options.visible,
            used: vec![false; options.visible.len()],
            gaps: options.gaps.iter().map(|gap| state_name(gap.trim())).collect(),
            states: Labels::default(),
            jumps: HashMap::new(),
            discontinuous: 0,
        }
    }

    fn is_gap(&self, row: &Row, column: usize) -> bool {
        let name = state_name(&row.text(column));
        self.gaps.iter().any(|gap| *gap == name || (cell::is_missing(gap) && gap.eq_ignore_ascii_case(&name)))
    }

    #[inline]
    fn label(
        &mut self,
        row: &Row,
        what: What,
        run: &mut Run,
        labels: &mut Labels,
        account: &mut Account,
    ) -> Result<Option<usize>> {
        match what {
            What::Transition(column) if self.visible.is_empty() => labels.read_label(row, column).map(Some),
            _ => self.derived_label(row, what, run, labels, account),
        }
    }

    fn derived_label(
        &mut self,
        row: &Row,
        what: What,
        run: &mut Run,
        labels: &mut Labels,
        account: &mut Account,
    ) -> Result<Option<usize>> {
        let (from, to) = match what {
            What::Transition(column) => {
                let text = row.text(column);
                let Some((from, _, to)) = super::reverse::arrow(&text) else {
                    bail!("--visible chooses among jumps such as `a>b`, and {} is none; drop it", quoted(&text));
                };
                (self.states.add(&state_name(from))?, self.states.add(&state_name(to))?)
            }
            What::Jump(from, to) => {
                let jump = (self.states.read(row, from, state_name)?, self.states.read(row, to, state_name)?);
                self.discontinuous += u64::from(run.state.replace(jump.1).is_some_and(|last| last != jump.0));
                jump
            }
            What::State(column) => {
                let state = self.states.read(row, column, state_name)?;
                let Some(last) = run.state.replace(state) else { return Ok(None) };
                (last, state)
            }
            What::Step(column) => {
                return match &*row.text(column) {
                    sign @ ("+" | "-") => labels.add(sign).map(Some),
                    _ => step_label(row.decimal(column)?, labels, account),
                };
            }
            What::Position(column) => {
                let position = row.decimal(column)?;
                let Some(last) = run.position.replace(position) else { return Ok(None) };
                return step_label(position.minus(last), labels, account);
            }
        };
        if from == to {
            account.merged += 1;
            return Ok(None);
        }
        let label = match self.jumps.get(&(from, to)) {
            Some(&known) => known,
            None => {
                let (a, b) = (self.states.name(from), self.states.name(to));
                let mut shown = self.visible.is_empty();
                for (_, used) in self.visible.iter().zip(&mut self.used).filter(|(choice, _)| choice.shows(a, b)) {
                    (shown, *used) = (true, true);
                }
                let label = shown.then(|| labels.add(&format!("{a}>{b}"))).transpose()?;
                *self.jumps.entry((from, to)).or_insert(label)
            }
        };
        account.hidden += u64::from(label.is_none());
        Ok(label)
    }
}

fn step_label(step: Decimal, labels: &mut Labels, account: &mut Account) -> Result<Option<usize>> {
    account.merged += u64::from(step.is_zero());
    (!step.is_zero()).then(|| labels.add(if step.is_negative() { "-" } else { "+" })).transpose()
}
