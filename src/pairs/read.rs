//! A stream of pairs, from a table of events or of pairs.

use anyhow::{Result, bail};

use crate::events::{self, Catalog, Options, RunName, Runs, UnitColumn, run_column};
use crate::table::{Ahead, Decimal, Table};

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
    ["first", "second", "wait"].iter().all(|name| !table.matching(&[name]).is_empty())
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
    let mut account = events::read(table, &Options::default(), catalog, |catalog, event| {
        let Some(first) = event.history[0] else { return Ok(()) };
        let before = event.history[1].map_or(Before::Start, Before::Label);
        let wait = checked(event.elapsed.to_f64())?;
        sink(
            catalog,
            &Pair { group: event.group, run: event.run, name: event.name, before, first, second: event.label, wait },
        )
    })?;
    if catalog.several_files && account.events == account.runs {
        account.warnings.push(format!("{name}: no run has two events, so this file adds no pair"));
    }
    Ok(account.warnings)
}

#[inline]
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
    mut sink: impl FnMut(&Catalog, &Pair) -> Result<()>,
) -> Result<Vec<String>> {
    let [first, second, wait] = [table.column("first")?, table.column("second")?, table.column("wait")?];
    let unit_column = UnitColumn::find(&table).filter(|_| table.columns[wait].unit.is_none());
    let unit = table.columns[wait].unit.or(unit_column.as_ref().map(|column| column.seconds));
    catalog.note_unit(&table.name, unit.is_some())?;
    let scale = unit.filter(|unit| !unit.minus(Decimal::ONE).is_zero());
    let mut runs: Runs<Last> = Runs::new(&table, run_column(&table)?, catalog)?;
    let file = table.name.clone();
    let skipped = table.rows(Ahead::Float(wait), |row| {
        let wait = checked(match (scale, row.float_ahead()) {
            (Some(unit), _) => row.decimal(wait)?.times(unit).to_f64(),
            (None, Some(wait)) => wait,
            (None, None) => row.number(wait)?,
        })?;
        unit_column.as_ref().map_or(Ok(()), |column| column.check(row))?;
        let (first, second) = (catalog.labels.read_label(row, first)?, catalog.labels.read_label(row, second)?);
        let (group, name, last) = runs.select(row, catalog)?;
        let (run, before) = match *last {
            Some((run, [before, end])) => (run, if end == first { Before::Label(before) } else { Before::Unchained }),
            None => (catalog.runs, Before::Start),
        };
        catalog.runs += usize::from(before == Before::Start);
        *last = Some((run, [first, second]));
        sink(catalog, &Pair { group, run, name, before, first, second, wait })
    })?;
    Ok(runs.warnings(&skipped).map(|warning| format!("{file}: {warning}")).collect())
}
