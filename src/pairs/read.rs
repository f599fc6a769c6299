//! A stream of pairs, from a table of events or of pairs.

use anyhow::{Result, bail};

use crate::events::{self, Catalog, END, Event, EventOptions, RunName, Runs, UnitColumn, run_columns};
use crate::table::{Decimal, Line, Row, Table, Visitor};

/// Beyond this, the fourth power of a waiting time would overflow.
const LONGEST_WAIT: f64 = 1e60;

/// In a table of pairs, what stands first in the row of the time from a run's start to its first event.
pub const START: &str = "(start)";

/// What is known of the event before a pair.
#[derive(Clone, Copy, PartialEq)]
pub enum Before {
    /// There is none: the pair begins its run.
    Start,
    /// Its label.
    Label(usize),
    /// The run's previous pair does not lead to this one.
    Unchained,
}

/// Two successive events of one run.
pub struct Pair<'a> {
    /// Its group of conditions.
    pub group: usize,
    /// Its run, numbered through all inputs.
    pub run: usize,
    /// What that run is called.
    pub name: RunName<'a>,
    /// What happened.
    pub step: Step,
    /// The waiting time before it is rounded to a double.
    pub exact_wait: Decimal,
}

/// A pair's own part of a run.
#[derive(Clone, Copy)]
pub struct Step {
    /// Its run, numbered through all inputs.
    pub run: usize,
    /// The event before `first`.
    pub before: Before,
    /// The earlier label.
    pub first: usize,
    /// The later label.
    pub second: usize,
    /// The time between them.
    pub wait: f64,
}

/// The end of a run whose whole time of observation is known.
pub struct RunEnd<'a> {
    /// Its group of conditions.
    pub group: usize,
    /// Its number through all inputs.
    pub run: usize,
    /// What it is called.
    pub name: RunName<'a>,
    /// Its first label and the time before that, unless it has no event.
    pub first: Option<(usize, Decimal)>,
    /// Its last label, likewise.
    pub last: Option<usize>,
    /// The time from that, or from the start, to the end.
    pub cut: Decimal,
    /// Whether it has two events or more.
    pub has_pairs: bool,
}

/// What a stream of pairs holds. A run's end comes after all its pairs.
pub enum Item<'a> {
    Pair(Pair<'a>),
    End(RunEnd<'a>),
}

/// Whether a table holds pairs.
pub fn is_pairs(table: &Table) -> bool {
    table.has_all(&["first", "second", "wait"])
}

/// Hands each pair and end of a table of events or pairs to `sink`.
pub fn read(table: Table, catalog: &mut Catalog, mut sink: impl FnMut(&Catalog, &Item) -> Result<()>) -> Result<()> {
    if is_pairs(&table) {
        return read_pairs(table, catalog, sink);
    }
    let origin = table.origin.clone();
    // The first event of each run that is open, and the time before it.
    let mut firsts: Vec<(Option<usize>, Decimal)> = Vec::new();
    let runs_before = catalog.runs;
    let account = events::read(
        table,
        &EventOptions { ends: true, ..EventOptions::default() },
        catalog,
        #[inline(always)]
        |catalog, event| {
            let Some(first) = event.history[0].filter(|_| !event.is_end()) else {
                let end = at_either_end(*event, &mut firsts, event.run - runs_before)?;
                return end.map_or(Ok(()), |end| sink(catalog, &Item::End(end)));
            };
            let before = event.history[1].map_or(Before::Start, Before::Label);
            let step =
                Step { run: event.run, before, first, second: event.label, wait: checked(event.elapsed.to_f64())? };
            let pair = Pair { group: event.group, run: event.run, name: event.name, step, exact_wait: event.elapsed };
            sink(catalog, &Item::Pair(pair))
        },
    )?;
    if catalog.several_files && account.events == account.runs {
        origin.warn("no pair", "no run has two events, so this file adds no pair");
    }
    Ok(())
}

/// Notes a run's first event at its `place`, or gives the run's end.
///
/// It takes a copy, so that all other events can stay in registers.
#[cold]
fn at_either_end<'a>(
    event: Event<'a>,
    firsts: &mut Vec<(Option<usize>, Decimal)>,
    place: usize,
) -> Result<Option<RunEnd<'a>>> {
    firsts.resize(firsts.len().max(place + 1), (None, Decimal::ZERO));
    if !event.is_end() {
        firsts[place] = (Some(event.label), event.elapsed);
        return Ok(None);
    }
    let Event { group, run, name, history: [last, before_last], elapsed: cut, .. } = event;
    let first = firsts[place].0.zip(Some(firsts[place].1));
    checked(cut.to_f64())?;
    checked(first.map_or(0.0, |(_, lead)| lead.to_f64()))
        .map_err(|error| error.context("before the run's first event"))?;
    Ok(Some(RunEnd { group, run, name, first, last, cut, has_pairs: before_last.is_some() }))
}

#[inline(always)]
fn checked(wait: f64) -> Result<f64> {
    if !(0.0..=LONGEST_WAIT).contains(&wait) {
        bail!(
            "the wait {wait:e} is {}; correct or remove the row",
            if wait < 0.0 { "negative" } else { "longer than 1e60" }
        );
    }
    Ok(wait)
}

/// Where a run stands in a table of pairs.
#[derive(Default)]
struct RunProgress {
    /// Its number, from its first row on.
    number: Option<usize>,
    last_pair: Option<[usize; 2]>,
    /// Its first label and the time before that, once a row has given them.
    first: Option<Box<(usize, Decimal)>>,
}

impl RunProgress {
    #[inline(always)]
    fn number(&mut self, catalog: &mut Catalog) -> usize {
        *self.number.get_or_insert_with(|| {
            catalog.runs += 1;
            catalog.runs - 1
        })
    }
}

fn read_pairs(table: Table, catalog: &mut Catalog, sink: impl FnMut(&Catalog, &Item) -> Result<()>) -> Result<()> {
    let columns @ [_, _, wait] = [table.column("first")?, table.column("second")?, table.column("wait")?];
    let unit_column = UnitColumn::find(&table).filter(|_| table.columns[wait].unit.is_none());
    let unit = table.columns[wait].unit.or(unit_column.as_ref().map(|column| column.seconds));
    catalog.note_unit(&table.name, unit.is_some())?;
    let scale = unit.filter(|unit| !unit.is_one());
    let runs = Runs::new(&table, run_columns(&table), catalog)?;
    let (warnings, mut reader) =
        (table.origin.warnings.clone(), PairReader { columns, unit_column, scale, runs, catalog, sink });
    table.visit(Some(wait), &mut reader)?;
    warnings.extend(reader.runs.warning());
    Ok(())
}

struct PairReader<'a, F> {
    /// `first`, `second` and `wait`.
    columns: [usize; 3],
    unit_column: Option<UnitColumn>,
    /// The unit, unless it is 1.
    scale: Option<Decimal>,
    runs: Runs<RunProgress>,
    catalog: &'a mut Catalog,
    sink: F,
}

impl<F: FnMut(&Catalog, &Item) -> Result<()>> PairReader<'_, F> {
    /// Takes a row that starts with `(start)`, or ends with `(end)`, or both.
    fn either_end(&mut self, row: &Row, wait: Decimal) -> Result<()> {
        let [first, second, _] = self.columns;
        let wait = self.scale.map_or(wait, |unit| wait.times(unit));
        checked(wait.to_f64())?;
        let place = self.runs.select(row, self.catalog)?;
        let (group, name, progress) = self.runs.get(place);
        if row.text(second) != END {
            progress.first = Some(Box::new((self.catalog.labels.read_label(row, second)?, wait)));
            return Ok(());
        }
        let last = if row.text(first) == START { None } else { Some(self.catalog.labels.read_label(row, first)?) };
        let run = progress.number(self.catalog);
        let RunProgress { last_pair, first, .. } = std::mem::take(progress);
        if last.is_some() != first.is_some() {
            bail!("a run that ends after an event needs one row {START},LABEL before its end; make the pairs again");
        }
        let end = RunEnd {
            group,
            run,
            name,
            first: first.map(|first| *first),
            last,
            cut: wait,
            has_pairs: last_pair.is_some(),
        };
        (self.sink)(self.catalog, &Item::End(end))
    }
}

impl<F: FnMut(&Catalog, &Item) -> Result<()>> Visitor for PairReader<'_, F> {
    /// The run and the labels.
    type Memo = (usize, [usize; 2]);

    fn line(&mut self, _: u64, line: &Line) -> Result<Option<Self::Memo>> {
        let (Line::Row(row), [first, second, wait]) = (line, self.columns) else { return Ok(None) };
        let wait = row.decimal(wait)?;
        self.unit_column.as_ref().map_or(Ok(()), |column| column.check(row))?;
        if row.text(first) == START || row.text(second) == END {
            return self.either_end(row, wait).map(|()| None);
        }
        let labels = [self.catalog.labels.read_label(row, first)?, self.catalog.labels.read_label(row, second)?];
        let memo = (self.runs.select(row, self.catalog)?, labels);
        self.repeat(memo, wait).map(|_| Some(memo))
    }

    #[inline(always)]
    fn repeat(&mut self, (place, [first, second]): Self::Memo, wait: Decimal) -> Result<bool> {
        if self.runs.current() != Some(place) {
            return Ok(false);
        }
        let exact_wait = self.scale.map_or(wait, |unit| wait.times(unit));
        let wait = checked(exact_wait.to_f64())?;
        let (group, name, progress) = self.runs.get(place);
        let run = progress.number(self.catalog);
        let before = match progress.last_pair.replace([first, second]) {
            None => Before::Start,
            Some([before, end]) if end == first => Before::Label(before),
            Some(_) => Before::Unchained,
        };
        let step = Step { run, before, first, second, wait };
        (self.sink)(self.catalog, &Item::Pair(Pair { group, run, name, step, exact_wait })).map(|()| true)
    }
}
