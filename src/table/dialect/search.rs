//! Tells the header and the rows from the titles above them: by known names, or else by the shape of the rows.

use std::cmp::Reverse;

use indexmap::IndexMap;

use super::habits::{counts_columns, is_unlike_rows};
use super::sample::SampledLine;
use crate::table::cell::{self, Content, is_value};
use crate::table::header::Column;
use crate::table::lines::scan::SPACES;

/// One known name may be a word of a title.
const FEWEST_NAMES: usize = 2;
/// This many rows below a line may show that it has their width.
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
pub(super) struct HeaderEvidence {
    is_no_comment: bool,
    known_names: usize,
    line: Reverse<u64>,
}

/// The keys of the known names on a line.
pub(super) fn known_keys(line: &SampledLine, known: Known) -> Vec<String> {
    let columns = line.cells.iter().filter(|title| !is_value(title)).map(|title| Column::new(title));
    columns.filter(known).map(|column| column.key).collect()
}

/// The place of the line with the best evidence, among those with enough known names.
pub(super) fn named_header(lines: &[SampledLine], separator: u8, known: Known) -> Option<(HeaderEvidence, usize)> {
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
        let evidence =
            HeaderEvidence { is_no_comment: !line.comment, known_names: keys.len(), line: Reverse(line.line) };
        best = best.max(Some((evidence, at)));
        if has_row_below(line, below) {
            keys_of_table = keys;
        }
    }
    best
}

/// Whether a line of names is followed at once by a row of its own width.
pub(super) fn has_row_below(line: &SampledLine, below: &[SampledLine]) -> bool {
    let next = below.iter().find(|next| !next.comment);
    !line.comment && !line.has_number() && next.is_some_and(|next| next.has_number() && fits(line, next))
}

/// Prose can hold known names too, but is not followed by rows of its own width.
fn heads_rows(line: &SampledLine, known_names: usize, below: &[SampledLine]) -> bool {
    let rows: Vec<&SampledLine> = below.iter().filter(|next| !next.comment).take(ROWS_TO_COMPARE).collect();
    // A row of units may come between.
    let numbers_follow = rows.is_empty() || rows.iter().take(2).any(|next| next.has_number());
    numbers_follow && (known_names == line.cells.len() || rows.iter().any(|next| fits(line, next)))
}

/// Whether a row is as wide as a header, apart from notes beside them and R's quoted name of the row.
fn fits(header: &SampledLine, row: &SampledLine) -> bool {
    let has_row_name = header.starts_with_quote && row.starts_with_quote && row.cells.len() == header.full_width + 1;
    let has_notes = row.cells.len() > 1 && row.cells.len() == header.width_before_gap();
    row.cells.len() == header.cells.len() || has_notes || has_row_name
}

/// Whether most lines fall into several cells, one of them a number.
pub(super) fn separates(lines: &[SampledLine], separator: u8) -> bool {
    let lines: Vec<&SampledLine> = lines.iter().filter(|line| !line.comment).collect();
    let (titles, rows) = lines.split_at(lines.iter().take_while(|line| !line.has_number()).count());
    let separated = rows.iter().filter(|line| line.full_width > 1 && line.has_number()).count();
    // Under a header of one name, `0,25` is one number.
    let has_one_name = titles.last().is_some_and(|header| header.cells.len() == 1);
    let is_decimal = |line: &&SampledLine| {
        line.cells.len() == line.full_width && cell::content(&line.cells.join(",")) == Content::Number
    };
    let are_decimals = separator == b',' && has_one_name && rows.iter().all(is_decimal);
    2 * separated > rows.len() && !are_decimals
}

/// Whether the later lines all fall into the same number of cells, as a table of text alone does.
pub(super) fn separates_words(lines: &[SampledLine]) -> bool {
    let lines: Vec<&SampledLine> = lines.iter().filter(|line| !line.comment).collect();
    let later = &lines[lines.len().saturating_sub(1) / 2..];
    later.iter().any(|line| !line.has_number())
        && later.iter().all(|line| line.full_width > 1 && line.full_width == later[0].full_width)
}

/// Whether the lines, cut at spaces, are names of one word or several, such as `wake` and `deep sleep`.
pub(super) fn are_phrases(lines: &[SampledLine]) -> bool {
    let lines: Vec<&SampledLine> = lines.iter().filter(|line| !line.comment).collect();
    let widest = lines[lines.len() / 2..].iter().map(|line| line.cells.len()).max().unwrap_or(0);
    let (titles, rows) = lines.split_at(lines.iter().take_while(|line| line.cells.len() != widest).count());
    let has_one_name = titles.last().is_some_and(|header| header.cells.len() == 1);
    let is_ragged = has_one_name && widest > 1 || rows.iter().any(|row| row.cells.len() != widest);
    let numbered = lines.iter().filter(|line| line.has_number()).count();
    // Under `state`, the rows `state 1` and `state 2` are names too.
    let are_numbered_names = matches!(&lines[..], [header, rows @ ..] if header.cells.len() == 1
        && !header.starts_with_quote
        && rows.iter().all(|row| row.cell(0) == rows[0].cell(0) && !is_value(row.cell(0)) && row.cells.len() == 2));
    is_ragged
        && !lines.iter().all(|line| line.starts_with_quote)
        && (2 * numbered < lines.len() - 1 || are_numbered_names)
}

/// The rows begin at the first line that has its numbers where a typical row has them.
pub(super) fn by_shape(lines: &[SampledLine], known: Known) -> Start {
    let rows: Vec<&SampledLine> = lines.iter().filter(|line| !line.comment).collect();
    let Some(typical) = typical(&rows[rows.len() / 2..]) else {
        return Start { header: None, rows: lines.len() };
    };
    let width = typical.cells.len();
    let pattern = typical.pattern(width);
    let is_typical = |line: &SampledLine| !line.comment && line.pattern(width) == pattern;
    if !typical.has_number() {
        return above_words(lines, typical, known);
    }
    if let Some(header) = header_below_settings(lines, &pattern, known) {
        return Start::under(header);
    }
    let first = lines.iter().position(is_typical).unwrap_or(0);
    if counts_columns(&lines[first]) && is_unlike_rows(&lines[first], &lines[first + 1..]) {
        return Start { header: None, rows: first + 1 };
    }
    // Damaged rows just above the first sound one are rows too, so that they are reported.
    let sound: Vec<SampledLine> = lines.iter().filter(|line| is_typical(line)).cloned().collect();
    let start = (0..first).rev().take_while(|&at| is_damaged_row(&lines[..=at], &sound)).last().unwrap_or(first);
    Start { header: names_above(&lines[..start], typical, &lines[start..]), rows: start }
}

/// Rows of text alone, such as a trace of named states, begin below a known name, or else on their first line or the
/// next: a header's words do not come again.
fn above_words(lines: &[SampledLine], typical: &SampledLine, known: Known) -> Start {
    let is_wide_enough = |line: &SampledLine| {
        !line.comment && line.full_width >= typical.cells.len().max(typical.full_width.min(2)) && !line.has_number()
    };
    let candidates: Vec<usize> = (0..lines.len()).filter(|&at| is_wide_enough(&lines[at])).collect();
    let unique = candidates.iter().take(ROWS_TO_COMPARE).take_while(|&&at| !lines[at].recurs_in(&lines[at + 1..]));
    let is_named =
        |&&at: &&usize| lines[at].cells.len() <= typical.full_width && !known_keys(&lines[at], known).is_empty();
    let first = candidates.first().copied().unwrap_or(0);
    match unique.filter(is_named).last() {
        Some(&header) => Start::under(header),
        None if is_named(&&first) || !lines[first].recurs_in(&lines[first + 1..]) => Start::under(first),
        None => Start { header: None, rows: first },
    }
}

/// Whether a row of words is the only one whose words come just once.
pub(super) fn stands_out(row: &SampledLine, others: &[SampledLine]) -> bool {
    let recurs = |at: usize| others[at].recurs_in(&others[..at]) || others[at].recurs_in(&others[at + 1..]);
    !row.has_number()
        && others.len() > 1
        && !row.recurs_in(others)
        && (0..others.len().min(ROWS_TO_COMPARE)).all(recurs)
}

/// A line with a word where the rows below it have numbers. Settings above it may look like rows, and so may the line
/// itself if it numbers the runs of a wide table.
fn header_below_settings(lines: &[SampledLine], pattern: &[Content], known: Known) -> Option<usize> {
    let is_typical = |line: &SampledLine| !line.comment && line.pattern(pattern.len()) == pattern;
    let numeric: Vec<usize> = (0..pattern.len()).filter(|&column| pattern[column] != Content::Text).collect();
    let names_numbers = |line: &SampledLine| {
        // With two cells, it would be a setting such as `Duration,20`.
        let has_known_name = (line.cells.len() > 2 || !line.has_number())
            && numeric.iter().any(|&column| known(&Column::new(line.cell(column))));
        let has_only_words = !line.has_number() && numeric.iter().all(|&column| !cell::is_missing(line.cell(column)));
        !line.comment && line.cells.len() >= pattern.len() && (has_known_name || has_only_words)
    };
    let header = lines.windows(2).position(|pair| names_numbers(&pair[0]) && is_typical(&pair[1]))?;
    let (above, rows) = (&lines[..header], &lines[header + 1..]);
    let are_no_rows =
        is_preamble(above) && !lines[..=header].iter().any(|line| is_typical(line) && line.recurs_in(rows));
    (!above.iter().any(is_typical) || are_no_rows).then_some(header)
}

/// Settings each have a name of their own, while the rows of a table begin with numbers or repeat their names.
pub(super) fn is_preamble(lines: &[SampledLine]) -> bool {
    let mut names: Vec<&str> = lines.iter().filter(|line| !line.comment).map(|line| line.cell(0)).collect();
    names.sort_unstable();
    names.iter().all(|name| !is_value(name)) && names.windows(2).all(|pair| pair[0] != pair[1])
}

/// A row of the kind that holds the most cells, among those with a number if there are any.
fn typical<'a>(rows: &[&'a SampledLine]) -> Option<&'a SampledLine> {
    let mut kinds: IndexMap<Vec<Content>, (&SampledLine, usize)> = IndexMap::new();
    for &row in rows.iter().filter(|row| row.has_number()) {
        let (_, cells) = kinds.entry(row.pattern(row.cells.len())).or_insert((row, 0));
        *cells += row.cells.iter().filter(|text| !cell::is_missing(text)).count();
    }
    let commonest = kinds.into_values().min_by_key(|&(_, cells)| Reverse(cells));
    commonest.map(|(row, _)| row).or(rows.first().copied())
}

/// Whether the last of some lines is more like the `sound` rows than like a title.
fn is_damaged_row(lines: &[SampledLine], sound: &[SampledLine]) -> bool {
    let row = &sound[0];
    let Some((line, above)) = lines.split_last().filter(|(line, _)| !line.comment) else { return false };
    let width = row.cells.len();
    if counts_columns(line) {
        return above.last().is_some_and(|header| !header.has_number() && header.cells.len() == width);
    }
    let lacks_number = line.full_width == row.full_width
        && (line.recurs_in(sound) || line.cells.iter().any(|text| !text.is_empty() && cell::is_missing(text)));
    // A title may give the time of day.
    let has_value = line.has(Content::Number) || line.has(Content::Time) && row.has(Content::Time);
    lacks_number
        || has_value && (line.cells.len() == width || is_value(&line.cells[0]) || line.width_before_gap() == width)
}

/// The last of the titles if it has a name for each column, or else such a comment just above the rows.
fn names_above(titles: &[SampledLine], row: &SampledLine, rows: &[SampledLine]) -> Option<usize> {
    let names_all = |title: &SampledLine| title.cells.len() >= row.cells.len() || fits(title, row);
    let plain = titles.iter().rposition(|line| !line.comment).filter(|&at| names_all(&titles[at]));
    let last = titles
        .len()
        .checked_sub(1)
        .filter(|&at| names_all(&titles[at]) && rows.iter().any(|row| row.cells.len() == titles[at].cells.len()));
    [plain, last].into_iter().flatten().find(|&at| !titles[at].has_number())
}
