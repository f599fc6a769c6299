//! Finds the unused column that marks rows: as the first or last of a trace, or as the start or stop of a state.

use super::column_names::{is_start_word, is_stop_word, names_a_first_row, names_a_last_row};
use super::roles::{Layout, What, When};
use crate::table::cell::{self, loose_number};
use crate::table::{Decimal, Row, Table};

/// Traces have at least this many rows on average. A flag that is set more often means something else.
const ROWS_PER_FLAG: usize = 3;

/// What a marked row is.
#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    /// The first of a trace.
    First,
    /// The last of a trace, or a row of zeros after it.
    Last,
    /// The time at which the state of an earlier row stops.
    Stop,
}

/// A column that marks some rows.
#[derive(Clone, Copy)]
pub struct MarkColumn {
    pub column: usize,
    mark: Mark,
}

impl MarkColumn {
    /// Judges from the names and first cells of the unused columns.
    pub fn find(table: &Table, layout: &Layout) -> Option<Self> {
        let mut columns = layout.unused.iter().copied().filter(|_| layout.wide.is_empty());
        columns.find_map(|column| Some(Self { column, mark: mark_in(table, layout, column)? }))
    }

    /// The mark that a row has.
    pub fn of(self, row: &Row) -> Option<Mark> {
        let text = row.text(self.column);
        let is_marked = if self.mark == Mark::Stop { is_stop_word(&text) } else { flag(&text) == Some(true) };
        is_marked.then_some(self.mark)
    }

    /// Whether the rows start and stop states.
    pub fn has_stops(self) -> bool {
        self.mark == Mark::Stop
    }
}

fn mark_in(table: &Table, layout: &Layout, column: usize) -> Option<Mark> {
    let cells = table.sample(column);
    if cells.clone().any(is_start_word) && cells.clone().any(is_stop_word) {
        return matches!((layout.what, layout.when), (What::State(_), When::Time(_))).then_some(Mark::Stop);
    }
    let flags: Vec<bool> = cells.map(flag).collect::<Option<_>>()?;
    let set = flags.iter().filter(|&&is_set| is_set).count();
    let header = &table.columns[column];
    if ROWS_PER_FLAG * set > flags.len() {
        None
    } else if names_a_last_row(header) || (set > 0 && rows_of_zeros(table, layout) == Some(flags)) {
        Some(Mark::Last)
    } else {
        names_a_first_row(header).then_some(Mark::First)
    }
}

/// For each of the first rows, whether it has zeros for what happened and for its length of time.
fn rows_of_zeros(table: &Table, layout: &Layout) -> Option<Vec<bool>> {
    let lengths = layout.when.column().filter(|_| !layout.when.is_stamped())?;
    let rows = table.sample(layout.what.columns()[0]).zip(table.sample(lengths));
    Some(rows.map(|(what, length)| is_zero(what) && is_zero(length)).collect())
}

/// Whether a cell holds the number zero.
pub fn is_zero(text: &str) -> bool {
    loose_number(text).is_some_and(Decimal::is_zero)
}

/// A cell as yes or no, if it is either.
fn flag(text: &str) -> Option<bool> {
    let is_among = |words: &[&str]| words.iter().any(|word| text.eq_ignore_ascii_case(word));
    if is_among(&["true", "yes", "x"]) || loose_number(text).is_some_and(Decimal::is_one) {
        Some(true)
    } else {
        (is_among(&["false", "no"]) || cell::is_missing(text) || is_zero(text)).then_some(false)
    }
}
