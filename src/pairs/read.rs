//! A stream of pairs, from a table of events or of pairs.

use anyhow::{Result, bail};

use crate::events::{self, Catalog, Options, RunName, Runs, UnitColumn, run_columns};
use crate::table::{Decimal, Line, Table, Visitor};

/// Beyond this, the fourth power of a wait would overflow.
const LONGEST_WAIT: f64 = 1e60;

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
    /// The wait before it is rounded to a double.
    pub exact_wait: Decimal,
}

/// A pair's own part of a run.
#[derive(Clone, Copy)]
pub struct Step {
    /// The event before `first`.
    pub before: Before,
    /// The earlier label.
    pub first: usize,
    /// The later label.
    pub second: usize,
    /// The time between them.
    pub wait: f64,
}

/// Whether a table holds pairs.
pub fn is_pairs(table: &Table) -> bool {
    table.has_all(&["first", "second", "wait"])
}

/// Hands each pair of a table of events or pairs to `sink`, and returns warnings about the table.
pub fn read(
    table: Table,
    catalog: &mut Catalog,
    mut sink: impl FnMut(&Catalog, &Pair) -> Result<()>,
) -> Result<Vec<String>> {
    if is_pairs(&table) {
        return read_pairs(table, catalog, sink);
    }
    let name = table.name.clone();
    let mut account = events::read(
        table,
        &Options::default(),
        catalog,
        #[inline(always)]
        |catalog, event| {
            let Some(first) = event.history[0] else { return Ok(()) };
            let before = event.history[1].map_or(Before::Start, Before::Label);
            let wait = checked(event.elapsed.to_f64())?;
            sink(
                catalog,
                &Pair {
                    group: event.group,
                    run: event.run,
                    name: event.name,
                    step: Step { before, first, second: event.label, wait },
                    exact_wait: event.elapsed,
                },
            )
        },
    )?;
    if catalog.several_files && account.events == account.runs {
        account.warnings.push(format!("{name}: no run has two events, so this file adds no pair"));
    }
    Ok(account.warnings)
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

/// A run's number and its last pair.
type Last = Option<(usize, [usize; 2])>;

fn read_pairs(
    table: Table,
    catalog: &mut Catalog,
    sink: impl FnMut(&Catalog, &Pair) -> Result<()>,
) -> Result<Vec<String>> {
    let columns @ [_, _, wait] = [table.column("first")?, table.column("second")?, table.column("wait")?];
    let unit_column = UnitColumn::find(&table).filter(|_| table.columns[wait].unit.is_none());
    let unit = table.columns[wait].unit.or(unit_column.as_ref().map(|column| column.seconds));
    catalog.note_unit(&table.name, unit.is_some())?;
    let scale = unit.filter(|unit| !unit.is_one());
    let runs = Runs::new(&table, run_columns(&table), catalog)?;
    let (file, mut reader) = (table.name.clone(), PairReader { columns, unit_column, scale, runs, catalog, sink });
    let skipped = table.visit(Some(wait), &mut reader)?;
    Ok(reader.runs.warnings(&skipped).map(|warning| format!("{file}: {warning}")).collect())
}

struct PairReader<'a, F> {
    /// `first`, `second` and `wait`.
    columns: [usize; 3],
    unit_column: Option<UnitColumn>,
    /// The unit, unless it is 1.
    scale: Option<Decimal>,
    runs: Runs<Last>,
    catalog: &'a mut Catalog,
    sink: F,
}

impl<F: FnMut(&Catalog, &Pair) -> Result<()>> Visitor for PairReader<'_, F> {
    /// The run and the labels.
    type Memo = (usize, [usize; 2]);

    fn line(&mut self, _: u64, line: &Line) -> Result<Option<Self::Memo>> {
        let (Line::Row(row), [first, second, wait]) = (line, self.columns) else { return Ok(None) };
        let wait = row.decimal(wait)?;
        self.unit_column.as_ref().map_or(Ok(()), |column| column.check(row))?;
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
        let (group, name, last) = self.runs.get(place);
        let (run, before) = match *last {
            Some((run, [before, end])) => (run, if end == first { Before::Label(before) } else { Before::Unchained }),
            None => (self.catalog.runs, Before::Start),
        };
        self.catalog.runs += usize::from(before == Before::Start);
        *last = Some((run, [first, second]));
        let step = Step { before, first, second, wait };
        (self.sink)(self.catalog, &Pair { group, run, name, step, exact_wait }).map(|()| true)
    }
}
