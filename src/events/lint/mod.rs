//! Signs that a table was not read as its author meant, which become warnings.

pub mod rounded_stamps;
pub mod row_numbers;
pub mod sequence;
pub mod spellings;
pub mod step_sizes;
pub mod totals;
pub mod unused_columns;

use crate::table::Table;
use crate::table::cell::quoted;

/// How a message names a column.
#[derive(Clone, Default)]
pub struct ColumnName {
    /// In its prose.
    pub quoted: String,
    /// After a flag that it suggests.
    pub typed: String,
}

impl ColumnName {
    pub fn new(table: &Table, column: usize) -> Self {
        Self { quoted: quoted(&table.title(column)), typed: table.typed(column) }
    }
}
