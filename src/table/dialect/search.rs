//! Tells the header and the rows from the titles above them: by known names, or else by the shape of the rows.

use std::cmp::Reverse;

use super::sample::{Sample, is_value};
use crate::table::Column;
use crate::table::scan::SPACES;

/// One known name may be a word of a title.
const FEWEST_NAMES: usize = 2;
/// So many rows below a line may show that it has their width.
const ROWS_TO_COMPARE: usize = 20;

/// Places among the sampled lines.
#[derive(Clone, Copy)]
pub(super) struct Start {
    pub header: Option<usize>,
    pub rows: usize,
}

impl Start {
    pub fn under(header: usize) -> Self {
        Self { header: Some(header), rows: header + 1 }
    }
}

/// How strongly a line suggests that it is the header. The fields count in their order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Evidence {
    is_no_comment: bool,
    known_names: usize,
    line: Reverse<u64>,
}

/// The place of the line with the best evidence, among those with enough known names.
pub(super) fn named_header(
    lines: &[Sample],
    separator: u8,
    known: &dyn Fn(&Column) -> bool,
) -> Option<(Evidence, usize)> {
    let first_row = lines.iter().position(|line| !line.comment && line.has_number()).unwrap_or(lines.len());
    let mut best = None;
    for (at, line) in lines.iter().enumerate().filter(|(at, line)| !line.comment || *at <= first_row) {
        let known_names = line.cells.iter().filter(|title| !is_value(title) && known(&Column::new(title))).count();
        let may_be_prose = line.comment || separator == SPACES || line.has_number();
        if known_names >= FEWEST_NAMES && (!may_be_prose || heads_rows(line, known_names, &lines[at + 1..])) {
            let evidence = Evidence { is_no_comment: !line.comment, known_names, line: Reverse(line.line) };
            best = best.max(Some((evidence, at)));
        }
    }
    best
}

/// Prose can hold known names too, but is not followed by rows of its own width.
fn heads_rows(line: &Sample, known_names: usize, below: &[Sample]) -> bool {
    let mut rows = below.iter().filter(|next| !next.comment).take(ROWS_TO_COMPARE).peekable();
    rows.peek().is_none_or(|next| next.has_number())
        && (known_names == line.cells.len() || rows.any(|next| next.cells.len() == line.cells.len()))
}

/// Whether most lines fall into several cells, one of them a number.
pub(super) fn separates(lines: &[Sample]) -> bool {
    let lines: Vec<&Sample> = lines.iter().filter(|line| !line.comment).collect();
    let (titles, rows) = lines.split_at(lines.iter().take_while(|line| !line.has_number()).count());
    let separated = rows.iter().filter(|line| line.cells.len() > 1 && line.has_number()).count();
    // Under a header of one name, `0,25` is one number.
    let has_one_name = titles.last().is_some_and(|header| header.cells.len() == 1);
    let are_decimals = has_one_name && rows.iter().all(|line| is_value(&line.cells.join(",")));
    2 * separated > rows.len() && !are_decimals
}

/// The rows begin at the first line that has its numbers where a typical row has them.
pub(super) fn by_shape(lines: &[Sample]) -> Start {
    let rows: Vec<&Sample> = lines.iter().filter(|line| !line.comment).collect();
    let Some(typical) = typical(&rows[rows.len() / 2..]) else {
        return Start { header: None, rows: lines.len() };
    };
    let width = typical.cells.len();
    let pattern = typical.pattern(width);
    let first = lines.iter().position(|line| !line.comment && line.pattern(width) == pattern).unwrap_or(0);
    if !typical.has_number() {
        // Rows of text alone, such as a trace of named states: only the first line can name them.
        let recurs = rows.iter().filter(|line| line.cells == lines[first].cells).count() > 1;
        return if recurs { Start { header: None, rows: first } } else { Start::under(first) };
    }
    // Damaged rows just above the first sound one are rows too, so that they are reported.
    let start = first - lines[..first].iter().rev().take_while(|line| is_damaged_row(line, width)).count();
    Start { header: names_above(&lines[..start], width), rows: start }
}

fn typical<'a>(rows: &[&'a Sample]) -> Option<&'a Sample> {
    rows.iter().find(|line| line.has_number()).or(rows.first()).copied()
}

fn is_damaged_row(line: &Sample, width: usize) -> bool {
    let counts_columns = line.cells.iter().enumerate().all(|(column, text)| *text == column.to_string());
    !line.comment && line.has_number() && (line.cells.len() == width || is_value(&line.cells[0])) && !counts_columns
}

/// The last of the titles if it has a name for each column, or else such a comment just above the rows.
fn names_above(titles: &[Sample], width: usize) -> Option<usize> {
    let plain = titles.iter().rposition(|line| !line.comment).filter(|&at| titles[at].cells.len() >= width);
    let last = titles.len().checked_sub(1).filter(|&at| titles[at].cells.len() == width);
    [plain, last].into_iter().flatten().find(|&at| !titles[at].has_number())
}
