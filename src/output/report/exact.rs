//! The report on an exact result.

use crate::output::columns::meaning;
use crate::table::{Record, Value, aligned};

/// One exact result, a line for each value.
pub fn of_exact(result: &Record) -> String {
    let known = result.cells().filter(|(_, value)| **value != Value::Empty);
    aligned(
        &known
            .map(|(name, value)| vec![name.to_owned(), value.readable(), meaning(name, "per unit time")])
            .collect::<Vec<_>>(),
    )
}
