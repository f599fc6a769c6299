//! The way in: a table in any layout to a stream of events.

use anyhow::Result;

use super::account::Account;
use super::catalog::Catalog;
use super::convert::Converter;
use super::event::Event;
use super::layout::roles::Layout;
use super::options::EventOptions;
use crate::table::Table;

/// Whether a table holds events in a layout that needs no flags.
pub fn is_clear(table: &Table) -> bool {
    Layout::of(table, &EventOptions::default(), &[]).is_ok()
}

/// Reads a table of events in any layout, and hands each to `sink`, whose errors get the file and line.
///
/// Warnings go to those of the table's origin.
pub fn read(
    table: Table,
    options: &EventOptions,
    catalog: &mut Catalog,
    sink: impl FnMut(&Catalog, &Event) -> Result<()>,
) -> Result<Account> {
    let warnings = table.origin.warnings.clone();
    let mut converter = Converter::new(&table, options, catalog, sink)?;
    let skipped = table.visit(converter.number_column(), &mut converter)?;
    converter.finish(skipped, &warnings)
}
