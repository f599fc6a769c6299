//! The way in: a table in any layout to a stream of events.

use anyhow::Result;

use super::convert::Converter;
use super::layout::{What, When};
use super::{Account, Catalog, Event, Layout, Options};
use crate::table::Table;

/// Whether a table holds events in a layout that needs no flags.
pub fn is_clear(table: &Table) -> bool {
    Layout::of(table, &Options::default()).is_ok()
}

/// Reads a table of events in any layout, and hands each to `sink`, whose errors get the file and line.
pub fn read(
    table: Table,
    options: &Options,
    catalog: &mut Catalog,
    sink: impl FnMut(&Catalog, &Event) -> Result<()>,
) -> Result<Account> {
    let layout = Layout::of(&table, options)?;
    let repeats = matches!(layout.what, What::Transition(_) | What::Step(_)) && !layout.dates;
    let (name, number) =
        (table.name.clone(), layout.when.column().filter(|_| repeats && !matches!(layout.when, When::Dwell(_))));
    let mut converter = Converter::new(&table, layout, options, catalog, sink)?;
    let skipped = table.visit(number, &mut converter)?;
    converter.finish(&name, &skipped)
}
