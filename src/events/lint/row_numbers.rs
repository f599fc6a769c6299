//! Watches a column that numbers the rows, such as the index that pandas writes. Where it skips, rows were filtered
//! out, and where it starts again, tables were stacked. Either way the rows do not follow one another.

use super::ColumnName;
use crate::diagnostic::Warning;
use crate::events::layout::roles::Layout;
use crate::table::{Row, Table};

/// The keys of such columns. That of `#`, and of an empty name, is empty.
const KEYS: [&str; 11] = ["", "unnamed0", "index", "idx", "i", "no", "nr", "row", "event", "eventno", "eventnumber"];

/// A column of row numbers.
pub struct Counter {
    column: usize,
    name: ColumnName,
    last: Option<u64>,
    /// The first line whose number is not the next, with the number before it and its own.
    jump: Option<(u64, [u64; 2])>,
}

impl Counter {
    /// Finds an unused column that has such a name, and rises by one in most of the first rows.
    pub fn find(table: &Table, layout: &Layout) -> Option<Self> {
        let counts = |&column: &usize| {
            let numbers: Vec<Option<u64>> = table.sample(column).map(|text| text.parse().ok()).collect();
            let rises = numbers.windows(2).filter(|pair| is_next(pair[0], pair[1])).count();
            KEYS.contains(&table.columns[column].key.as_str()) && 2 * rises >= numbers.len()
        };
        let column = layout.unused.iter().copied().find(counts)?;
        Some(Self { column, name: ColumnName::new(table, column), last: None, jump: None })
    }

    pub fn watch(&mut self, line: u64, row: &Row, continues_run: bool) {
        let number = row.text(self.column).parse().ok();
        if continues_run && self.jump.is_none() && !is_next(self.last, number) {
            self.jump = self.last.zip(number).map(|(last, number)| (line, [last, number]));
        }
        self.last = number;
    }

    pub fn warning(&self) -> Option<Warning> {
        let (line, [last, number]) = self.jump?;
        let text = format!(
            "column {} numbers the rows, and goes from {last} to {number} at line {line}, where the run is read on; \
             if rows were left out or another molecule starts, put a blank row at each such place and give \
             itt-events --split blank, and otherwise --ignore {}",
            self.name.quoted, self.name.typed
        );
        Some(Warning::new(text).of_kind("row numbers that jump"))
    }
}

fn is_next(last: Option<u64>, number: Option<u64>) -> bool {
    last.zip(number).is_some_and(|(last, number)| number.checked_sub(last) == Some(1))
}
