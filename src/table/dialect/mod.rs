//! Finds a table's separator, header and first row in the start of its text.

mod habits;
mod sample;
mod search;

use std::cmp::Reverse;

use super::cell;
use super::header::Column;
use super::lines::scan::{self, SPACES, Syntax};
use super::origin::Origin;
use crate::diagnostic::Warning;
use habits::RowNames;
use sample::{SampledLine, sample};
use search::{Known, Start};

/// In order of preference: a comma may be a decimal mark, and a space part of any text.
const SEPARATORS: [u8; 5] = [b'\t', b';', b',', b'|', SPACES];

/// How a table is laid out.
pub(crate) struct Dialect {
    pub syntax: Syntax,
    /// The columns' names, if they have any.
    pub header: Option<Vec<String>>,
    /// The lines below the header that give units.
    pub units: Vec<Vec<String>>,
    /// The lines above the rows that come again where files were joined: the header as written, and those of units.
    pub heading: Vec<Vec<String>>,
    /// The number of the header's cells, with the empty ones at its end.
    pub full_width: usize,
    /// The number of the line where the rows begin.
    pub first_line: u64,
    /// The lines above the header that are no comments.
    pub titles: Vec<SampledLine>,
    /// The first rows.
    pub rows: Vec<SampledLine>,
    /// What had to be decided on little evidence.
    pub doubts: Vec<Warning>,
}

/// The first lines as one separator cuts them.
struct SeparatorTrial {
    syntax: Syntax,
    lines: Vec<SampledLine>,
}

/// The start of a table's text.
pub(super) struct Head<'a> {
    pub text: &'a [u8],
    /// Whether that is all of it.
    pub at_end: bool,
    /// Whether a `#` may start a cell, such as the name `#1`, and not only a comment.
    pub hash_starts_cell: bool,
}

/// Takes what the format or the user says, then looks for a header of `known` names, then at the shape of the rows.
pub(super) fn sniff(head: &Head, origin: &Origin, known: Known) -> Dialect {
    let given_line = origin.request.header_line.filter(|_| origin.titles.is_none());
    let readings = readings(head, given_line.unwrap_or(1).max(1), origin.separator);
    if let Some(titles) = &origin.titles {
        let mut dialect = Dialect::new(&readings[0], Start { header: None, rows: 0 });
        dialect.header = titles.iter().any(|title| !title.is_empty()).then(|| titles.clone());
        dialect.first_line = 1;
        return dialect;
    }
    if origin.has_formulas {
        return with_formulas(&readings, known);
    }
    let (reading, start) = match named_header(&readings, known) {
        Some((reading, header)) => (reading, Some(Start::under(header))),
        None => (by_shape(&readings), None),
    };
    match given_line {
        Some(1..) if !reading.lines.is_empty() => Dialect::new(reading, Start::under(0)),
        Some(_) => Dialect::new(reading, Start { header: None, rows: 0 }),
        None => {
            let start = start.unwrap_or_else(|| above_units(&reading.lines, search::by_shape(&reading.lines, known)));
            let mut dialect = Dialect::new(reading, start);
            dialect.doubt_the_start(known);
            dialect
        }
    }
}

/// Where cells may be formulas, only known names make a header. Without one, every line of several cells is a row.
fn with_formulas(readings: &[SeparatorTrial], known: Known) -> Dialect {
    if let Some((reading, header)) = named_header(readings, known) {
        let mut dialect = Dialect::at(reading, Start::under(header));
        dialect.take_header(&reading.lines[header], 0);
        return dialect;
    }
    let is_row = |line: &SampledLine| !line.comment && line.cells.len() > 1;
    let parts_most_lines = |reading: &&SeparatorTrial| {
        2 * reading.lines.iter().filter(|line| is_row(line)).count() > without_comments(&reading.lines).len()
    };
    let reading = readings.iter().find(parts_most_lines).unwrap_or_else(|| by_shape(readings));
    Dialect::at(reading, Start { header: None, rows: reading.lines.iter().position(is_row).unwrap_or(0) })
}

/// The separator of a text whose header, if it has one, is of no help.
pub(super) fn separator_of(text: &[u8]) -> u8 {
    by_shape(&readings(&Head { text, at_end: true, hash_starts_cell: false }, 1, None)).syntax.separator
}

fn readings(head: &Head, first_line: u64, given: Option<u8>) -> Vec<SeparatorTrial> {
    let text = &head.text[scan::start_of_line(head.text, first_line)..];
    let mut readings = Vec::new();
    for separator in SEPARATORS.into_iter().filter(|&separator| given.is_none_or(|given| given == separator)) {
        let syntax = Syntax { separator, hash_starts_cell: head.hash_starts_cell };
        readings.push(SeparatorTrial { syntax, lines: sample(text, first_line, head.at_end, syntax) });
    }
    readings
}

fn named_header<'a>(readings: &'a [SeparatorTrial], known: Known) -> Option<(&'a SeparatorTrial, usize)> {
    let found = readings.iter().enumerate().filter_map(|(preference, reading)| {
        let (evidence, header) = search::named_header(&reading.lines, reading.syntax.separator, known)?;
        Some((evidence, Reverse(preference), header))
    });
    found.max().map(|(_, Reverse(preference), header)| (&readings[preference], header))
}

fn by_shape(readings: &[SeparatorTrial]) -> &SeparatorTrial {
    let [by_tabs, .., by_spaces] = readings else { return &readings[0] };
    let by_marks = &readings[..readings.len() - 1];
    let with_numbers = by_marks.iter().find(|reading| search::separates(&reading.lines, reading.syntax.separator));
    let marked = with_numbers.or_else(|| by_marks.iter().find(|reading| search::separates_words(&reading.lines)));
    // With no tab in them, phrases stay whole.
    marked.unwrap_or_else(|| if search::are_phrases(&by_spaces.lines) { by_tabs } else { by_spaces })
}

/// By its shape, a row of units would be taken for the header, or hide the one above it.
fn above_units(lines: &[SampledLine], start: Start) -> Start {
    let Some(first_row) = lines.get(start.rows) else { return start };
    let heads_units = |&at: &usize| {
        let names_all = !lines[at].comment && !lines[at].has_number() && lines[at].cells.len() >= first_row.cells.len();
        names_all && at + 1 + habits::lines_of_units(&lines[at + 1..]) == start.rows
    };
    (0..start.rows.saturating_sub(1)).rfind(heads_units).map_or(start, Start::under)
}

impl Dialect {
    /// Takes the header, with the units below it.
    fn new(reading: &SeparatorTrial, start: Start) -> Self {
        let mut dialect = Self::at(reading, start);
        let header = match start.header {
            Some(header) => Some(reading.lines[header].clone()),
            None => dialect.titles.pop_if(|title| habits::counts_columns(title)),
        };
        if let Some(header) = header {
            dialect.take_header(&header, habits::lines_of_units(&dialect.rows));
        }
        dialect
    }

    /// Parts the titles from the rows, and names no columns yet.
    fn at(SeparatorTrial { syntax, lines }: &SeparatorTrial, start: Start) -> Self {
        Self {
            syntax: *syntax,
            header: None,
            units: Vec::new(),
            heading: Vec::new(),
            full_width: 0,
            first_line: lines.get(start.rows).map_or(1, |first| first.line),
            titles: without_comments(&lines[..start.header.unwrap_or(start.rows)]),
            rows: without_comments(&lines[start.rows..]),
            doubts: Vec::new(),
        }
    }

    /// Names the columns, and moves the start of the rows below the names and their units.
    fn take_header(&mut self, header: &SampledLine, lines_of_units: usize) {
        let units: Vec<SampledLine> = self.rows.drain(..lines_of_units).collect();
        if let Some(SampledLine { line, .. }) = units.iter().find(|line| habits::may_name_a_state(line, &self.rows)) {
            let text = format!(
                "line {line} is skipped as units or remarks on the columns; if it is a row, write its number or time"
            );
            self.doubt("a row taken for units", text);
        }
        let last = units.last().unwrap_or(header);
        self.first_line = last.line + 1 + last.cells.concat().matches('\n').count() as u64;
        self.full_width = header.full_width;
        self.units = units.into_iter().map(|line| line.cells).collect();
        if habits::counts_columns(header) {
            // Flags count columns from 1, so names that count from 0 would mislead. Without the index's empty cell, a
            // later `0,1` may well be a row.
            self.heading.extend(header.cell(0).is_empty().then(|| header.cells.clone()));
            return;
        }
        self.heading = [std::slice::from_ref(&header.cells), &self.units].concat();
        let mut names = header.cells.clone();
        let row_names = habits::row_names(header, &self.rows, self.syntax.separator);
        if row_names != RowNames::None {
            names.insert(0, String::new());
        }
        if row_names == RowNames::Likely {
            self.doubt(
                "row names",
                format!(
                    "the header on line {} has one name too few, so each row's first cell is taken for its name, as R \
                 writes it; if another column lacks its name, add that",
                    header.line
                ),
            );
        }
        self.header = Some(names);
    }

    fn doubt(&mut self, kind: &str, text: String) {
        self.doubts.push(Warning::new(text).of_kind(kind));
    }

    /// Notes a first row that may be a header, and titles that may be a table.
    fn doubt_the_start(&mut self, known: Known) {
        if let Some(first) = self.rows.first().filter(|_| self.full_width == 0 && self.syntax.separator != SPACES)
            && first.cells.len() > 1
            && habits::counts_columns(first)
        {
            self.doubt(
                "numbered columns",
                format!(
                    "line {0} is read as a row, but may be pandas' numbers for the columns; \
                 give itt-events --header-line {0} if it is, or --header-line 0 if not",
                    first.line
                ),
            );
        }
        if let (Some(header), [first, rest @ ..]) = (&self.header, &self.rows[..])
            && !header.iter().any(|title| known(&Column::new(title)))
            && search::stands_out(first, rest)
        {
            self.doubt("an odd first row", format!(
                "line {0} is read as a row, but is like no other; if it is the header, give itt-events --header-line {0}",
                first.line
            ));
        }
        let has_numbers = self.rows.iter().any(SampledLine::has_number);
        if let Some(header) = self.header.as_ref().filter(|_| !has_numbers && self.doubts.is_empty())
            && !header.iter().any(|title| known(&Column::new(title)))
        {
            let text = format!(
                "line {0} is taken for the header, but may be a row; \
                 give itt-events --header-line {0} if it is the header, or --header-line 0 if not",
                self.first_line - 1
            );
            self.doubt("a row taken for the header", text);
        }
        if let (None, [first, rest @ ..]) = (&self.header, &self.rows[..])
            && !search::known_keys(first, known).is_empty()
            && !first.recurs_in(rest)
        {
            self.doubt("a name in the first row", format!(
                "line {0} is read as a row, but names a quantity; give itt-events --header-line {0} if it is no row, \
                 or --header-line 0 if it is",
                first.line
            ));
        }
        for (at, title) in self.titles.iter().enumerate() {
            if search::known_keys(title, known).len() > 1 && search::has_row_below(title, &self.titles[at + 1..]) {
                self.doubt("a table above", format!(
                    "line {} seems to head another table, which is skipped; if that holds data, save it as a file of its own",
                    title.line
                ));
                break;
            }
        }
    }

    /// Whether some row has a note in this column that cannot be the digits after a decimal comma.
    pub fn has_notes_in(&self, column: usize) -> bool {
        self.rows.iter().map(|row| row.cell(column)).any(|note| !note.is_empty() && !cell::may_be_fraction(note))
    }

    /// Whether the first rows look more like settings than like data.
    pub fn may_be_preamble(&self) -> bool {
        self.rows.len() > 1 && search::is_preamble(&self.rows)
    }

    /// The number of columns where no header names them. Rows may end in empty cells, but in text, one with more
    /// separators than usual is at fault.
    pub fn usual_width(&self, is_text: bool) -> usize {
        let mut widths: Vec<usize> = self.rows.iter().map(|row| row.full_width).collect();
        widths.sort_unstable();
        let usual = widths.get(widths.len() / 2).copied().unwrap_or(0);
        let sound = self.rows.iter().filter(|row| !is_text || row.full_width <= usual);
        sound.map(|row| row.cells.len()).max().unwrap_or(0)
    }
}

fn without_comments(lines: &[SampledLine]) -> Vec<SampledLine> {
    lines.iter().filter(|line| !line.comment).cloned().collect()
}
