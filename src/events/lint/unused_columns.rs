//! Warns of columns that are not used as their names or cells suggest. Joining two molecules fakes dissipation.

use std::collections::{HashMap, HashSet};

use super::ColumnName;
use crate::diagnostic::Warning;
use crate::events::layout::column_names;
use crate::events::layout::column_names::{DWELL, FRAME_COUNT, WAIT};
use crate::events::layout::roles::{Layout, When};
use crate::table::cell;
use crate::table::{Row, Table};

/// A name recurs if it stands in this many rows on average.
const ROWS_PER_NAME: usize = 3;

/// The unused columns of one table.
#[derive(Default)]
pub struct Unused {
    /// Those whose first rows never change within a run, each with its name and its cell in the last row seen.
    steady: Vec<(usize, ColumnName, Vec<u8>)>,
    pub warnings: Vec<Warning>,
}

impl Unused {
    /// Judges the table's first rows. `successive` is from `Layout::successive_rows`.
    pub fn new(table: &Table, layout: &Layout, successive: &[[usize; 2]]) -> Self {
        let mut unused = Self::default();
        let [first, second] = layout.what.columns().map(|column| table.sample(column));
        let happened: Vec<(&str, &str)> = first.zip(second).collect();
        let has_changes = successive.iter().any(|&[before, row]| happened[before] != happened[row]);
        let ties = simultaneous(table, layout, successive);
        for &column in &layout.unused {
            let (header, name) = (&table.columns[column], ColumnName::new(table, column));
            let cells: Vec<&str> = table.sample(column).collect();
            let missing = cells.iter().filter(|text| cell::is_missing(text)).count();
            let is_length = [DWELL, WAIT, FRAME_COUNT].iter().any(|keys| column_names::is_among(keys, header));
            let is_bound = column_names::names_a_start(header) || column_names::names_an_end(header);
            let is_time = is_length
                || is_bound
                || column_names::names_a_frame(header)
                || column_names::is_among(column_names::TIME, header);
            if is_length && matches!(layout.when, When::Frame(_)) {
                unused.warnings.push(lengths_beside_frames(&name));
            } else if missing > 0 && column_names::may_name_subjects(header) && !cells[0].is_empty() {
                unused.warnings.push(merged_cells(&name));
            } else if is_time || ROWS_PER_NAME * missing > cells.len() {
                // Notes and flags leave most cells empty.
                continue;
            } else if successive.iter().all(|&[before, row]| cells[before] == cells[row]) {
                unused.steady.extend(has_changes.then(|| (column, name, Vec::new())));
            } else if holds_names(&cells, &happened, column_names::is_numbered(header)) {
                unused.warnings.push(joined(&name, "holds a few names that recur"));
            } else if !ties.is_empty() && ties.iter().all(|&[before, row]| cells[before] != cells[row]) {
                let is_name =
                    column_names::may_name_subjects(header) || column_names::is_numbered(header) || are_words(&cells);
                unused.warnings.extend(is_name.then(|| joined(&name, "differs between rows with the same time")));
            }
        }
        if let When::Time(column) = layout.when
            && layout.what.is_level()
            && column_names::names_an_end(&table.columns[column])
        {
            unused.warnings.push(end_as_start(&ColumnName::new(table, column)));
        }
        unused
    }

    /// Watches the columns that may first change below the sample.
    pub fn watch(&mut self, line: u64, row: &Row, continues_run: bool) {
        let Self { steady, warnings } = self;
        steady.retain_mut(|(column, name, last)| {
            if row.raw(*column) == last {
                return true;
            }
            row.raw(*column).clone_into(last);
            let changes = continues_run && !row.text(*column).is_empty();
            warnings.extend(changes.then(|| joined(name, &format!("changes at line {line}"))));
            !changes
        });
    }
}

/// The successive rows that share a stamp, if most do, as where each frame lists many molecules.
fn simultaneous(table: &Table, layout: &Layout, successive: &[[usize; 2]]) -> Vec<[usize; 2]> {
    let Some(column) = layout.when.column().filter(|_| layout.when.is_stamped()) else { return Vec::new() };
    let stamps: Vec<&str> = table.sample(column).collect();
    let ties: Vec<[usize; 2]> =
        successive.iter().copied().filter(|&[before, row]| stamps[before] == stamps[row]).collect();
    if 2 * ties.len() > successive.len() { ties } else { Vec::new() }
}

fn are_words(cells: &[&str]) -> bool {
    cells.iter().any(|text| !cell::is_missing(text) && cell::loose_number(text).is_none())
}

/// Whether a column's values recur like the names of molecules, and are neither measured nor set by the state.
fn holds_names(cells: &[&str], happened: &[(&str, &str)], is_called_a_number: bool) -> bool {
    let distinct = cells.iter().collect::<HashSet<_>>().len();
    let in_blocks = cells.chunk_by(|a, b| a == b).count() == distinct;
    if ROWS_PER_NAME * distinct > cells.len() {
        return false;
    } else if in_blocks {
        return true;
    }
    let mut cell_of = HashMap::new();
    let follows_state = happened.iter().zip(cells).all(|(state, text)| cell_of.entry(state).or_insert(text) == &text);
    let take_turns = cells.iter().zip(&cells[distinct..]).all(|(text, next_round)| text == next_round);
    !follows_state && (are_words(cells) || is_called_a_number || take_turns || untangles(cells, happened))
}

/// Whether the state changes less than half as often once the rows of each value are kept apart, and yet does change.
fn untangles(cells: &[&str], happened: &[(&str, &str)]) -> bool {
    let changes = happened.windows(2).filter(|pair| pair[0] != pair[1]).count();
    let (mut last_of, mut changes_apart) = (HashMap::new(), 0);
    for (text, state) in cells.iter().zip(happened) {
        changes_apart += usize::from(last_of.insert(text, state).is_some_and(|last| last != state));
    }
    changes_apart >= last_of.len() && 2 * changes_apart < changes
}

fn joined(name: &ColumnName, finding: &str) -> Warning {
    let text = format!(
        "column {0} {finding}, and its rows are joined into one run; if it tells molecules apart, \
         give itt-events --run {1}, and otherwise --ignore {1}",
        name.quoted, name.typed
    );
    Warning::new(text).of_kind(format!("an unused column {}", name.quoted))
}

fn merged_cells(name: &ColumnName) -> Warning {
    let text = format!(
        "column {0} has empty cells, so it is not used to tell runs apart; \
         if each repeats the one above, give itt-events --fill {1}",
        name.quoted, name.typed
    );
    Warning::new(text).of_kind(format!("an unused column {}", name.quoted))
}

fn lengths_beside_frames(name: &ColumnName) -> Warning {
    let text = format!(
        "--dt makes each row one frame, and column {} is not used; \
         if it counts frames, give --dwell {} --unit X instead, where X is the frame's length",
        name.quoted, name.typed
    );
    Warning::new(text).of_kind("dwells read as frames")
}

fn end_as_start(name: &ColumnName) -> Warning {
    let text = format!(
        "--time takes column {} for the time when each row's state starts; if it is when the state ends, \
         each dwell goes to the wrong state, which fakes dissipation, so give --end {} instead",
        name.quoted, name.typed
    );
    Warning::new(text).of_kind("ends taken for starts")
}
