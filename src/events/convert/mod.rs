//! Turns rows of any layout into events, with the right physics at the ends of runs.
//!
//! This file holds the converter's state and hands on its events. `rows` takes the lines of the table, `timing`
//! sets each row against the one before it, `marked_rows` takes rows that end a trace or stop a state, and `streak`
//! hurries through frames in which nothing happens.

pub mod clock;
pub mod marked_rows;
mod review;
mod rows;
mod streak;
mod timing;
pub mod transitions;

use anyhow::Result;

use self::marked_rows::Pending;
use self::streak::Streak;
use super::account::Account;
use super::catalog::Catalog;
use super::event::{END, Event};
use super::layout::roles::{Layout, What, When};
use super::lint::ColumnName;
use super::lint::rounded_stamps::{Stamps, serial_dates};
use super::lint::row_numbers::Counter;
use super::lint::sequence::{RowSpan, Sequence, SequenceSearch};
use super::lint::totals::FooterSearch;
use super::lint::unused_columns::Unused;
use super::options::{EventOptions, Split};
use super::runs::{RunName, Runs};
use super::time::window::Window;
use crate::diagnostic::{Warning, Warnings};
use crate::table::{Decimal, Table};
use clock::RunClock;
use review::{Notes, Review};
use transitions::{CurrentLevel, Namer};

/// Where a run stands. Gaps, holes and splits cut it into parts, each of which is a run of the output.
///
/// Runs may interleave, so all are kept to the end. What only some layouts need is boxed.
#[derive(Default)]
struct RunState {
    part: RunPart,
    /// How many parts have been passed on.
    parts: u32,
    /// Whether any part had a row, and an event.
    had_rows: bool,
    had_events: bool,
    window: Option<Box<Window>>,
}

impl RunState {
    fn window(&mut self) -> &mut Window {
        self.window.get_or_insert_default()
    }
}

/// An unbroken stretch of a run.
#[derive(Default)]
struct RunPart {
    has_rows: bool,
    /// Whether the last row had no dwell, as only a run's last row may.
    is_open_ended: bool,
    /// Whether its stamps are dates or begin below zero, and so do not count from its start.
    start_unknown: bool,
    /// Whether it follows a gap, so that time zero is not its start.
    after_gap: bool,
    /// When that gap ended, in a table of ends.
    gap_end: Option<Box<Decimal>>,
    /// Its number in the catalog, from its first event on.
    number: usize,
    first_stamp: Decimal,
    clock: RunClock,
    /// Its last row, as the check of the sequence sees it.
    span: Option<Box<RowSpan>>,
    level: CurrentLevel,
    pending: Option<Box<Pending>>,
    /// Its last two labels, the latest first.
    history: [Option<u16>; 2],
}

impl RunPart {
    #[inline]
    fn span(&self) -> Option<RowSpan> {
        self.span.as_deref().copied()
    }

    #[inline]
    fn set_span(&mut self, span: Option<RowSpan>) {
        match (&mut self.span, span) {
            (Some(last), Some(span)) => **last = span,
            (last, span) => *last = span.map(Box::new),
        }
    }
}

/// Why a part ends.
#[derive(Clone, Copy, PartialEq)]
enum Break {
    /// What follows is another molecule.
    NewRun,
    /// The same molecule is not seen for a while. If `is_stamped`, the clock has been moved to when that began.
    Gap { is_stamped: bool },
}

pub(super) struct Converter<'a, F> {
    layout: Layout,
    options: &'a EventOptions,
    catalog: &'a mut Catalog,
    runs: Runs<RunState>,
    namer: Namer<'a>,
    sequence: Option<Sequence>,
    /// The unit, unless it is 1.
    scale: Option<Decimal>,
    /// Whether even a run's first part is named with its number.
    in_parts: bool,
    splits_at_blanks: bool,
    /// Whether a blank line is a row whose cell is a gap.
    blank_is_gap: bool,
    /// The run of the last row, unless a line that is no row came after it.
    open_run: Option<usize>,
    streak: Option<Streak>,
    /// Whether each row is a label with its stamp, and all are wanted.
    is_stamped_list: bool,
    /// The first blank line and comment since the last row.
    last_blank: Option<u64>,
    last_comment: Option<u64>,
    /// In a wide table, the runs of its columns, for the run or condition of the last row.
    wide_runs: Option<(usize, Vec<usize>)>,
    /// The last stamp of the run that last ended, or that the rows last left.
    last_stamp: Option<Decimal>,
    /// The labels that earlier tables had.
    labels_before: usize,
    notes: Notes,
    account: Account,
    sink: F,
}

/// Looks at a table's first rows.
fn survey(table: &Table, layout: &Layout, options: &EventOptions, conditions: &[usize]) -> (Option<Sequence>, Notes) {
    let successive = layout.successive_rows(table, conditions);
    let mut search = SequenceSearch { table, layout, options, successive: &successive, warnings: Vec::new() };
    let sequence = search.sequence();
    let mut warnings = search.warnings;
    let ignored = options.layout_flags().join(", ");
    if let Some(format) = table.origin.format.filter(|_| table.origin.is_dwell_list && !ignored.is_empty()) {
        warnings.push(Warning::new(format!("{format} have a fixed layout, so this is ignored: {ignored}")));
    }
    let stamps = layout.when.column().filter(|_| layout.when.is_stamped() && layout.has_plain_times());
    warnings.extend(stamps.filter(|_| layout.unit.is_none()).and_then(|column| serial_dates(table, column)));
    let notes = Notes {
        warnings,
        unused: Unused::new(table, layout, &successive),
        mark_column: layout.marks.map(|marks| ColumnName::new(table, marks.column)),
        totals: FooterSearch::new(layout.when.is_stamped()),
        stamps: stamps.map(|column| Stamps::new(table, column)).unwrap_or_default(),
        counter: Counter::find(table, layout).filter(|_| sequence.is_none() && !layout.when.is_stamped()),
        ..Notes::default()
    };
    (sequence, notes)
}

impl<'a, F: FnMut(&Catalog, &Event) -> Result<()>> Converter<'a, F> {
    pub fn new(table: &Table, options: &'a EventOptions, catalog: &'a mut Catalog, sink: F) -> Result<Self> {
        let conditions = catalog.group_columns(table)?.0;
        let layout = Layout::of(table, options, &conditions)?;
        catalog.note_unit(&table.name, layout.unit.is_some())?;
        let is_dwell_list = table.origin.is_dwell_list;
        let mut after_end = table.sample(layout.what.columns()[0]).skip_while(|&text| text != END);
        catalog.has_runs |=
            after_end.nth(1).is_some() || is_dwell_list || !layout.wide.is_empty() || layout.marks.is_some();
        let (sequence, notes) = survey(table, &layout, options, &conditions);
        let namer = Namer::new(options, table.origin.gap);
        let has_labels = matches!(layout.what, What::Transition(_) | What::Step(_));
        let is_stamped_list = has_labels && matches!(layout.when, When::Time(_)) && options.window.is_none();
        let run_titles = layout.wide.iter().map(|what| table.title(what.columns()[0])).collect();
        Ok(Self {
            runs: Runs::new(table, layout.run.clone(), catalog)?,
            sequence,
            scale: layout.unit.filter(|unit| !unit.is_one()),
            in_parts: !options.split.is_empty() || !options.gaps.is_empty() || is_dwell_list,
            splits_at_blanks: options.split.contains(&Split::Blank) || is_dwell_list,
            blank_is_gap: (table.columns.len() == 1 && namer.means_gap("")) || layout.wide.len() == table.columns.len(),
            open_run: None,
            streak: None,
            is_stamped_list,
            last_blank: None,
            last_comment: None,
            wide_runs: None,
            last_stamp: None,
            labels_before: catalog.labels.count(),
            notes,
            account: Account { layout: layout.describe(table), run_titles, unit: layout.unit, ..Account::default() },
            namer,
            layout,
            options,
            catalog,
            sink,
        })
    }

    #[inline]
    fn part(&mut self, run: usize) -> &mut RunPart {
        &mut self.runs.state(run).part
    }

    /// A time in the output's unit.
    #[inline]
    fn scaled(&self, time: Decimal) -> Decimal {
        self.scale.map_or(time, |unit| time.times(unit))
    }

    /// Ends a run's part, with an end in the output if that is wanted and known.
    fn close(&mut self, run: usize, cut: Break) -> Result<()> {
        let mut is_stopped = false;
        if let Some(&Pending::Stop(_, stop)) = self.part(run).pending.take().as_deref() {
            self.end_at_stop(run, stop);
            is_stopped = true;
        }
        let is_known = match self.layout.when {
            When::Frame(_) | When::End(_) => true,
            When::Dwell(_) => !self.part(run).is_open_ended,
            _ if is_stopped || cut == (Break::Gap { is_stamped: true }) => true,
            // Rows that change nothing show that the trace was sampled, and is no mere list of changes.
            When::Time(_) | When::Wait(_) => self.layout.what.is_level() && self.namer.merged > 0,
        };
        if self.options.close_runs && self.part(run).has_rows {
            if is_known {
                self.pass_end(run)?;
            } else {
                self.notes.unknown_ends += 1;
            }
        }
        self.begin_next_part(run, cut);
        Ok(())
    }

    fn begin_next_part(&mut self, run: usize, cut: Break) {
        let RunPart { has_rows, clock, level, first_stamp, .. } = std::mem::take(self.part(run));
        self.runs.state(run).had_rows |= has_rows;
        self.notes.censored += clock.pending.to_f64();
        if let Some(stamp) = clock.stamp {
            self.notes.stamps.end_at(stamp, first_stamp);
            self.last_stamp = Some(stamp);
        }
        if let Some(state) = level.state {
            self.namer.visits[state].last += 1;
        }
        if cut == Break::NewRun {
            self.runs.state(run).window = None;
        } else {
            self.part(run).after_gap = true;
            self.grow_older(run, clock.pending);
        }
    }

    /// Adds time in which no event is seen to a run's age.
    fn grow_older(&mut self, run: usize, time: Decimal) {
        if self.options.window.is_some() {
            let time = self.scaled(time);
            self.runs.state(run).window().skip(time);
        }
    }

    fn pass_end(&mut self, run: usize) -> Result<()> {
        let pending = self.part(run).clock.pending;
        let mut elapsed = self.scaled(pending);
        if let Some(limits) = self.options.window {
            elapsed = self.runs.state(run).window().held_until(limits, elapsed);
            if elapsed.is_zero() && self.part(run).history[0].is_none() {
                return Ok(());
            }
        }
        self.notes.has_ends = true;
        self.pass_on(run, Event::END_LABEL, elapsed)
    }

    /// Passes on an event that comes when the part's pending time is over.
    #[inline(always)]
    fn pass_event(&mut self, run: usize, label: usize) -> Result<()> {
        let part = self.part(run);
        let (pending, is_first) = (std::mem::take(&mut part.clock.pending), part.history[0].is_none());
        let mut elapsed = self.scaled(pending);
        if let Some(limits) = self.options.window {
            let Some(inside) = self.runs.state(run).window().event(limits, elapsed) else {
                self.account.outside += 1;
                return Ok(());
            };
            elapsed = inside;
        }
        if is_first {
            self.account.runs += 1;
            self.runs.state(run).had_events = true;
            self.notes.censored += pending.to_f64();
        } else {
            self.notes.between += pending.to_f64();
            self.notes.stamps.ties += u64::from(pending.is_zero());
        }
        self.account.events += 1;
        self.pass_on(run, label, elapsed)
    }

    /// Numbers the part if nothing of it has been passed on yet.
    #[inline(always)]
    fn pass_on(&mut self, run: usize, label: usize, elapsed: Decimal) -> Result<()> {
        let (group, name, RunState { part, parts, .. }) = self.runs.get(run);
        if part.history[0].is_none() {
            (part.number, *parts) = (self.catalog.runs, *parts + 1);
            self.catalog.runs += 1;
        }
        let name = RunName { part: (self.in_parts || *parts > 1).then_some(*parts), ..name };
        let [latest, earlier] = part.history;
        // No end is followed by an event of its part, so it does not matter that its label is cut short.
        part.history = [Some(label as u16), latest];
        let history = [latest.map(usize::from), earlier.map(usize::from)];
        (self.sink)(self.catalog, &Event { group, run: part.number, name, label, history, elapsed })
    }

    pub fn finish(mut self, skipped: u64, warnings: &Warnings) -> Result<Account> {
        self.end_streak();
        for run in 0..self.runs.states().count() {
            self.close(run, Break::NewRun)?;
        }
        self.note_endings();
        let Self { layout, options, catalog, runs, namer, sequence, notes, mut account, labels_before, .. } = self;
        account.skipped += skipped;
        account.merged += namer.merged;
        account.hidden = namer.hidden;
        account.idle_runs = runs.states().filter(|run| run.had_rows && !run.had_events).count() as u64;
        let (sequence, labels) = (sequence.as_ref(), &catalog.labels);
        let labels_added = labels.count() - labels_before;
        let review =
            Review { layout: &layout, options, namer: &namer, sequence, labels, labels_added, account: &account };
        warnings.extend(review.warnings(notes));
        warnings.extend(runs.warning());
        Ok(account)
    }

    /// A list of stamped events does not show how long its runs were watched.
    fn note_endings(&mut self) {
        let endings = &mut self.catalog.endings;
        for (state, &visits) in self.namer.visits.iter().enumerate() {
            endings.add(self.namer.states.name(state), visits);
        }
        endings.events += self.account.events;
        let shows_ends = self.layout.what.is_level() || matches!(self.layout.when, When::Dwell(_) | When::Frame(_));
        if shows_ends && self.options.window.is_none() {
            let unit = self.layout.unit.map_or(1.0, Decimal::to_f64);
            endings.between += unit * self.notes.between;
            endings.censored += unit * self.notes.censored;
        }
    }
}
