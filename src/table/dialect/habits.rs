//! What programs put around a table's names: pandas' numbers for columns, R's names for rows, and a row of units.

use std::collections::HashSet;

use super::sample::SampledLine;
use crate::table::cell::{self, is_value};
use crate::table::header::is_unit;

/// Origin writes units and comments below the names, and a data logger may add the kind of average.
const MOST_LINES_OF_UNITS: usize = 3;

/// Whether a line reads 0, 1, 2, …, as pandas calls columns that have no names, perhaps after the index's empty cell.
pub(super) fn counts_columns(line: &SampledLine) -> bool {
    let numbers = &line.cells[usize::from(line.cell(0).is_empty())..];
    !line.comment && numbers.iter().enumerate().all(|(column, text)| *text == column.to_string())
}

/// Whether a line that counts the columns cannot be one of the `rows` below it.
pub(super) fn is_unlike_rows(counting: &SampledLine, rows: &[SampledLine]) -> bool {
    // One that writes `2.0` would have written `0.0` and `1.0`.
    let spells_floats = rows.iter().flat_map(|row| &row.cells).any(|text| text.ends_with(".0") || text.ends_with(",0"));
    let has_index = counting.cell(0).is_empty() && rows.iter().all(|row| !row.cell(0).is_empty());
    !rows.is_empty() && (spells_floats || has_index)
}

/// How surely the rows begin with a name that the header leaves out, as R's `write.table` has it.
#[derive(PartialEq)]
pub(super) enum RowNames {
    None,
    /// The first cells could be data too, and the last column the one without a name.
    Likely,
    Certain,
}

/// A row is also wider than its header if it ends in a separator or has a decimal comma, so that alone shows nothing.
pub(super) fn row_names(header: &SampledLine, rows: &[SampledLine], separator: u8) -> RowNames {
    let rows: Vec<&SampledLine> = rows.iter().filter(|row| !row.comment && row.cells != header.cells).collect();
    let width = header.cells.len() + 1;
    if header.comment || header.full_width == width || rows.is_empty() || rows.iter().any(|row| row.full_width != width)
    {
        return RowNames::None;
    }
    let names: Vec<&str> = rows.iter().map(|row| row.cell(0)).collect();
    let are_quoted = header.starts_with_quote && rows.iter().all(|row| row.starts_with_quote);
    let are_numbers = names.iter().all(|name| name.parse::<u64>().is_ok());
    let count_rows = names.iter().zip(1_u64..).all(|(name, number)| name.parse() == Ok(number));
    let are_distinct = names.iter().collect::<HashSet<_>>().len() == names.len();
    let reach_last_column = rows.iter().any(|row| row.cells.len() == width);
    if are_quoted && (count_rows || are_numbers && reach_last_column) {
        RowNames::Certain
    } else if reach_last_column && separator != b',' && (count_rows || are_quoted && are_distinct) {
        RowNames::Likely
    } else {
        RowNames::None
    }
}

/// How many of the lines just below a header give units, or remarks that go with them.
pub(super) fn lines_of_units(below: &[SampledLine]) -> usize {
    let count = below.iter().take_while(|line| !line.comment && !line.has_number()).count();
    let (candidates, rows) = below.split_at(count);
    if !(1..=MOST_LINES_OF_UNITS).contains(&count) {
        return 0;
    }
    let rows: Vec<SampledLine> = rows.iter().filter(|row| !row.comment && row.has_number()).cloned().collect();
    let Some(first_row) = rows.first() else { return 0 };
    let numeric: Vec<usize> = (0..first_row.cells.len()).filter(|&column| is_value(first_row.cell(column))).collect();
    let has_unit = candidates.iter().any(|line| numeric.iter().any(|&column| is_unit(line.cell(column))));
    // A damaged row has a missing number, or names a state that the other rows know.
    let may_be_row = candidates.iter().any(|line| {
        numeric.iter().map(|&column| line.cell(column)).any(|text| !text.is_empty() && cell::is_missing(text))
            || line.recurs_in(&rows)
    });
    if has_unit && !may_be_row { count } else { 0 }
}

/// Whether a line among those of units has a word, and no unit, in a column where the `rows` have words too.
pub(super) fn may_name_a_state(line: &SampledLine, rows: &[SampledLine]) -> bool {
    let Some(row) = rows.first() else { return false };
    let mut words = line.cells.iter().enumerate().filter(|(column, _)| !is_value(row.cell(*column)));
    words.any(|(column, word)| !row.cell(column).is_empty() && word.contains(char::is_alphanumeric) && !is_unit(word))
}
