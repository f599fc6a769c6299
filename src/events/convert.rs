//! Turns rows of any layout into events, with the right physics at the ends of runs.

use anyhow::{Result, anyhow, bail};

use super::layout::{What, When};
use super::namer::{Level, Namer};
use super::warnings::Warning;
use super::{Catalog, END, Event, Layout, Options, RunName, Runs, Split};
use crate::table::cell::{self, listed, quoted};
use crate::table::{Decimal, Line, Row, Skipped, Table, Visitor};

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
    /// Ends of runs passed on.
    pub ends: u64,
    /// Runs that were to be closed, but whose end the table does not give.
    pub unknown_ends: u64,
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

/// Where a run stands.
#[derive(Default)]
pub(super) struct Run {
    /// How many parts of it have been passed on.
    parts: u32,
    /// Whether any of them had an event.
    had_events: bool,
    /// Whether this part has had a row.
    begun: bool,
    /// Whether its stamps are dates or begin below zero, and so do not count from its start.
    start_unknown: bool,
    /// Whether it follows a gap, so that time zero is not its start.
    after_gap: bool,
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
    fn begin_next_part(&mut self) {
        *self = Self { parts: self.parts, had_events: self.had_events, ..Self::default() };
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
    in_parts: bool,
    splits_at_blanks: bool,
    account: Account,
    sink: F,
}

impl<'a, F: FnMut(&Catalog, &Event) -> Result<()>> Converter<'a, F> {
    pub fn new(table: &Table, layout: Layout, options: &'a Options, catalog: &'a mut Catalog, sink: F) -> Result<Self> {
        catalog.note_unit(&table.name, layout.unit.is_some())?;
        let runs = Runs::new(table, layout.run.clone(), catalog)?;
        let mut after_end = table.sample(layout.what.columns()[0]).skip_while(|&text| text != END);
        catalog.has_runs |= after_end.nth(1).is_some() || table.origin.is_dwell_list;
        let warnings = layout.doubts(table, &runs.groups.0);
        let mut namer = Namer::new(options);
        namer.gaps.extend(table.origin.gap.map(str::to_owned));
        Ok(Self {
            runs,
            namer,
            scale: layout.unit.filter(|unit| !unit.is_one()),
            in_parts: !options.split.is_empty() || !options.gaps.is_empty() || table.origin.is_dwell_list,
            splits_at_blanks: options.split.contains(&Split::Blank) || table.origin.is_dwell_list,
            account: Account { layout: layout.describe(table), unit: layout.unit, warnings, ..Account::default() },
            layout,
            options,
            catalog,
            sink,
        })
    }

    /// Ends the run of the last row.
    pub fn end_run(&mut self) -> Result<()> {
        self.runs.current().map_or(Ok(()), |run| self.close(run, false))
    }

    /// Ends a run. With `stamped`, its clock has been moved to the time when observation stopped.
    fn close(&mut self, run: usize, stamped: bool) -> Result<()> {
        let state = self.runs.get(run).2;
        let known = match self.layout.when {
            When::Frame(_) => true,
            When::Dwell(_) => !state.open_ended,
            // Rows that change nothing show that the trace was sampled, and is no mere list of changes.
            When::Time(_) | When::Wait(_) => stamped || (self.layout.what.is_level() && self.account.merged > 0),
        };
        if self.options.close_runs && state.begun {
            if known {
                self.pass_end(run)?;
            } else {
                self.account.unknown_ends += 1;
            }
        }
        self.runs.get(run).2.begin_next_part();
        Ok(())
    }

    /// Takes an `(end)` row.
    fn end_row(&mut self, run: usize, row: &Row) -> Result<()> {
        if matches!(self.layout.when, When::Time(_) | When::Wait(_)) {
            self.advance(run, row)?;
        }
        let state = self.runs.get(run).2;
        if self.options.ends && state.start_unknown {
            bail!("a run with an {END} row needs times that count from its start; subtract the start from each stamp");
        }
        if self.options.ends && !state.open_ended {
            self.pass_end(run)?;
        }
        self.runs.get(run).2.begin_next_part();
        Ok(())
    }

    fn pass_end(&mut self, run: usize) -> Result<()> {
        self.number_part(run);
        self.account.ends += 1;
        let elapsed = self.runs.get(run).2.pending;
        self.emit(run, Event::END_LABEL, elapsed)
    }

    /// Numbers a part of a run, if nothing of it has been passed on yet.
    fn number_part(&mut self, run: usize) {
        let state = self.runs.get(run).2;
        if state.history[0].is_none() {
            (state.number, state.parts) = (self.catalog.runs, state.parts + 1);
            self.catalog.runs += 1;
        }
    }

    /// Takes a row, and returns the label of its event if it has one.
    pub fn row(&mut self, row: &Row) -> Result<Option<usize>> {
        let run = self.runs.select(row, self.catalog)?;
        if !self.namer.gaps.is_empty() && self.layout.what.columns().iter().any(|&i| self.namer.is_gap(row, i)) {
            self.account.gaps += 1;
            let stamped = self.options.close_runs && self.advance_to_gap(run, row);
            self.close(run, stamped)?;
            self.runs.get(run).2.after_gap = true;
            return Ok(None);
        }
        if let Some(unit) = &self.layout.unit_column {
            unit.check(row)?;
        }
        if is_end(row, self.layout.what.columns()[0]) {
            return self.end_row(run, row).map(|()| None);
        }
        let after = self.advance(run, row)?;
        let state = self.runs.get(run).2;
        state.begun = true;
        let label =
            self.namer.label(row, self.layout.what, &mut state.level, &mut self.catalog.labels, &mut self.account)?;
        if let Some(label) = label {
            self.account.runs += u64::from(state.history[0].is_none());
            self.account.events += 1;
            state.had_events = true;
            let elapsed = std::mem::take(&mut state.pending);
            self.number_part(run);
            self.emit(run, label, elapsed)?;
        }
        let state = self.runs.get(run).2;
        state.pending = after.map_or(state.pending, |after| state.pending.plus(after));
        Ok(label)
    }

    /// Moves a run's clock up to the row's event, and returns the time that follows it.
    fn advance(&mut self, place: usize, row: &Row) -> Result<Option<Decimal>> {
        let run = self.runs.get(place).2;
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
        match self.layout.when {
            When::Time(column) => {
                let stamp = if self.layout.dates { date(row, column)? } else { row.decimal(column)? };
                let Some(last) = run.stamp else {
                    self.start_clock(place, stamp);
                    return Ok(None);
                };
                let step = stamp.minus(last);
                if !step.is_negative() {
                    run.pending = if run.pending.is_zero() { step } else { run.pending.plus(step) };
                } else if self.options.split.contains(&Split::Reset) {
                    self.close(place, false)?;
                    self.start_clock(place, stamp);
                    return Ok(None);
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

    /// Takes a part's first stamp. A trace of levels starts at its first row, and a list of events at time zero.
    fn start_clock(&mut self, place: usize, stamp: Decimal) {
        let run = self.runs.get(place).2;
        run.stamp = Some(stamp);
        if self.options.ends && !self.layout.what.is_level() {
            run.start_unknown = self.layout.dates || stamp.is_negative();
            if !run.start_unknown && !run.after_gap {
                run.pending = stamp;
            }
        }
    }

    /// Moves a run's clock to the start of a gap, if the gap's row says when that is.
    fn advance_to_gap(&mut self, run: usize, row: &Row) -> bool {
        let timed = matches!(self.layout.when, When::Time(_) | When::Wait(_));
        timed && self.runs.get(run).2.begun && self.advance(run, row).is_ok()
    }

    #[inline(always)]
    fn emit(&mut self, run: usize, label: usize, elapsed: Decimal) -> Result<()> {
        let (group, name, state) = self.runs.get(run);
        let elapsed = self.scale.map_or(elapsed, |unit| elapsed.times(unit));
        let name = RunName { part: (self.in_parts || state.parts > 1).then_some(state.parts), ..name };
        let history = state.history;
        state.history = [Some(label), history[0]];
        (self.sink)(self.catalog, &Event { group, run: state.number, name, label, history, elapsed })
    }

    pub fn finish(mut self, name: &str, skipped: &Skipped) -> Result<Account> {
        for run in 0..self.runs.states().count() {
            self.close(run, false)?;
        }
        let (account, namer, layout) = (&mut self.account, &self.namer, &self.layout);
        account.skipped = skipped.lines;
        account.idle_runs = self.runs.states().filter(|run| !run.had_events).count() as u64;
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
            (account.unknown_ends > 0).then(|| {
                format!(
                    "the table does not say when observation stopped, so {} runs get no {END} row; \
                     close each with a row that holds {END} and that time, or give its last dwell",
                    account.unknown_ends
                )
            }),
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
            (account.gaps == 0 && !self.options.gaps.is_empty())
                .then(|| format!("no row holds the --gap {}; check its spelling", listed(&self.options.gaps))),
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
            .filter_map(|text| self.catalog.warnings.first(name, Warning { kind: text.clone(), text }))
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
            Line::Blank if self.splits_at_blanks => self.end_run()?,
            Line::Comment(_) if self.options.split.contains(&Split::Comment) => self.end_run()?,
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
        self.account.events += 1;
        self.emit(run, label, elapsed).map(|()| true)
    }
}

fn is_end(row: &Row, column: usize) -> bool {
    row.raw(column).len() >= END.len() && row.text(column).eq_ignore_ascii_case(END)
}

fn date(row: &Row, column: usize) -> Result<Decimal> {
    let text = row.text(column);
    cell::date(&text).ok_or_else(|| anyhow!("{} is not a date; write it like 2025-03-31T23:59:58.25Z", quoted(&text)))
}
