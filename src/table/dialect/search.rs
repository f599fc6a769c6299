//! Tells the header and the rows from the titles above them: by known names, or else by the shape of the rows.

use std::cmp::Reverse;

use indexmap::IndexMap;

use super::habits::{counts_columns, is_unlike_rows};
use super::sample::Sample;
use crate::table::Column;
use crate::table::cell::is_value;
use crate::table::scan::SPACES;

/// One known name may be a word of a title.
const FEWEST_NAMES: usize = 2;
/// So many rows below a line may show that it has their width.
const ROWS_TO_COMPARE: usize = 20;

/// Whether a tool knows a column's name.
pub(super) type Known<'a> = &'a dyn Fn(&Column) -> bool;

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

/// The keys of the known names on a line.
pub(super) fn known_keys(line: &Sample, known: Known) -> Vec<String> {
    let columns = line.cells.iter().filter(|title| !is_value(title)).map(|title| Column::new(title));
    columns.filter(known).map(|column| column.key).collect()
}

/// The place of the line with the best evidence, among those with enough known names.
pub(super) fn named_header(lines: &[Sample], separator: u8, known: Known) -> Option<(Evidence, usize)> {
    let first_row = lines.iter().position(|line| !line.comment && line.has_number()).unwrap_or(lines.len());
    let (mut best, mut keys_of_table) = (None, Vec::new());
    for (at, line) in lines.iter().enumerate().filter(|(at, line)| !line.comment || *at <= first_row) {
        let (keys, below) = (known_keys(line, known), &lines[at + 1..]);
        let may_be_prose = line.comment || separator == SPACES || line.has_number();
        if keys.len() < FEWEST_NAMES || may_be_prose && !heads_rows(line, keys.len(), below) {
            continue;
        }
        // A second table of the same quantities does not turn the first into a preamble.
        if keys.iter().filter(|key| keys_of_table.contains(*key)).count() >= FEWEST_NAMES {
            break;
        }
        let evidence = Evidence { is_no_comment: !line.comment, known_names: keys.len(), line: Reverse(line.line) };
        best = best.max(Some((evidence, at)));
        if has_row_below(line, below) {
            keys_of_table = keys;
        }
    }
    best
}

/// Whether a line of names is followed at once by a row of its own width.
pub(super) fn has_row_below(line: &Sample, below: &[Sample]) -> bool {
    let next = below.iter().find(|next| !next.comment);
    !line.comment && !line.has_number() && next.is_some_and(|next| next.has_number() && fits(line, next))
}

/// Prose can hold known names too, but is not followed by rows of its own width.
fn heads_rows(line: &Sample, known_names: usize, below: &[Sample]) -> bool {
    let rows: Vec<&Sample> = below.iter().filter(|next| !next.comment).take(ROWS_TO_COMPARE).collect();
    // A row of units may come between.
    let numbers_follow = rows.is_empty() || rows.iter().take(2).any(|next| next.has_number());
    numbers_follow && (known_names == line.cells.len() || rows.iter().any(|next| fits(line, next)))
}

/// Whether a row is as wide as a header, apart from notes beside them and R's quoted name of the row.
fn fits(header: &Sample, row: &Sample) -> bool {
    let has_row_name = header.starts_with_quote && row.starts_with_quote && row.cells.len() == header.cells.len() + 1;
    row.cells.len() == header.cells.len() || row.cells.len() == header.width_before_gap().max(2) || has_row_name
}

/// Whether most lines fall into several cells, one of them a number.
pub(super) fn separates(lines: &[Sample]) -> bool {
    let lines: Vec<&Sample> = lines.iter().filter(|line| !line.comment).collect();
    let (titles, rows) = lines.split_at(lines.iter().take_while(|line| !line.has_number()).count());
    let separated = rows.iter().filter(|line| line.full_width > 1 && line.has_number()).count();
    // Under a header of one name, `0,25` is one number.
    let has_one_name = titles.last().is_some_and(|header| header.cells.len() == 1);
    let are_decimals = has_one_name && rows.iter().all(|line| is_value(&line.cells.join(",")));
    2 * separated > rows.len() && !are_decimals
}

/// Whether nearly all lines fall into the same number of cells, as a table of text alone does.
pub(super) fn separates_evenly(lines: &[Sample]) -> bool {
    let widths: Vec<usize> = lines.iter().filter(|line| !line.comment).map(|line| line.full_width).collect();
    let Some(&usual) = widths.get(widths.len() / 2) else { return false };
    usual > 1 && 10 * widths.iter().filter(|&&width| width == usual).count() >= 9 * widths.len()
}

/// Whether the lines, cut at spaces, are names of one word or several, such as `wake` and `deep sleep`.
pub(super) fn are_phrases(lines: &[Sample]) -> bool {
    let lines: Vec<&Sample> = lines.iter().filter(|line| !line.comment).collect();
    let have_one_width = lines.iter().all(|line| line.cells.len() == lines[0].cells.len());
    let numbered = lines.iter().filter(|line| line.has_number()).count();
    // Under `state`, the rows `state 1` and `state 2` are names too.
    let are_numbered_names = matches!(&lines[..], [header, rows @ ..] if header.cells.len() == 1
        && !header.starts_with_quote
        && rows.iter().all(|row| row.cell(0) == rows[0].cell(0) && !is_value(row.cell(0)) && row.cells.len() == 2));
    !have_one_width && (2 * numbered < lines.len() - 1 || are_numbered_names)
}

/// The rows begin at the first line that has its numbers where a typical row has them.
pub(super) fn by_shape(lines: &[Sample], known: Known) -> Start {
    let rows: Vec<&Sample> = lines.iter().filter(|line| !line.comment).collect();
    let Some(typical) = typical(&rows[rows.len() / 2..]) else {
        return Start { header: None, rows: lines.len() };
    };
    let width = typical.cells.len();
    let pattern = typical.pattern(width);
    let is_typical = |line: &Sample| !line.comment && line.pattern(width) == pattern;
    let first = lines.iter().position(is_typical).unwrap_or(0);
    if !typical.has_number() {
        // Rows of text alone, such as a trace of named states: only the first line can name them.
        let recurs = rows.iter().filter(|line| line.cells == lines[first].cells).count() > 1;
        let is_header = !recurs || !known_keys(&lines[first], known).is_empty();
        return if is_header { Start::under(first) } else { Start { header: None, rows: first } };
    }
    // Settings in a preamble can look like rows, and the runs of a wide table can have numbers for names.
    let names_a_number = |line: &Sample| {
        let is_known = |column: usize| pattern[column] && known(&Column::new(line.cell(column)));
        !line.comment && line.cells.len() >= width && (0..width).any(is_known)
    };
    if let Some(header) = lines.windows(2).position(|pair| names_a_number(&pair[0]) && is_typical(&pair[1]))
        && (header < first || is_preamble(&lines[..header]))
    {
        return Start::under(header);
    }
    if counts_columns(&lines[first]) && is_unlike_rows(&lines[first], &lines[first + 1..]) {
        return Start { header: None, rows: first + 1 };
    }
    // Damaged rows just above the first sound one are rows too, so that they are reported.
    let start = first - lines[..first].iter().rev().take_while(|line| is_damaged_row(line, width)).count();
    Start { header: names_above(&lines[..start], typical), rows: start }
}

/// Settings each have a name of their own, while the rows of a table begin with numbers or repeat their names.
pub(super) fn is_preamble(lines: &[Sample]) -> bool {
    let mut names: Vec<&str> = lines.iter().filter(|line| !line.comment).map(|line| line.cell(0)).collect();
    names.sort_unstable();
    names.iter().all(|name| !is_value(name)) && names.windows(2).all(|pair| pair[0] != pair[1])
}

/// A row of the kind that holds the most cells, among those with a number if there are any.
fn typical<'a>(rows: &[&'a Sample]) -> Option<&'a Sample> {
    let mut kinds: IndexMap<Vec<bool>, (&Sample, usize)> = IndexMap::new();
    for &row in rows.iter().filter(|row| row.has_number()) {
        let (_, cells) = kinds.entry(row.pattern(row.cells.len())).or_insert((row, 0));
        *cells += row.cells.iter().filter(|text| !text.is_empty()).count();
    }
    let commonest = kinds.into_values().min_by_key(|&(_, cells)| Reverse(cells));
    commonest.map(|(row, _)| row).or(rows.first().copied())
}

fn is_damaged_row(line: &Sample, width: usize) -> bool {
    let is_like_row = line.cells.len() == width || is_value(&line.cells[0]) || line.width_before_gap() == width;
    !line.comment && line.has_number() && is_like_row && !counts_columns(line)
}

/// The last of the titles if it has a name for each column, or else such a comment just above the rows.
fn names_above(titles: &[Sample], row: &Sample) -> Option<usize> {
    let names_all = |title: &Sample| title.cells.len() >= row.cells.len() || fits(title, row);
    let plain = titles.iter().rposition(|line| !line.comment).filter(|&at| names_all(&titles[at]));
    let last = titles.len().checked_sub(1).filter(|&at| titles[at].cells.len() == row.cells.len());
    [plain, last].into_iter().flatten().find(|&at| !titles[at].has_number())
}
