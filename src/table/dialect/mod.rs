//! Finds a table's separator, header and first row in the start of its text.

mod sample;
mod search;

use std::cmp::Reverse;

use super::header::Column;
use super::origin::Origin;
use super::scan::{self, SPACES};
use sample::{Sample, sample};
use search::Start;

/// In order of preference: a comma may be a decimal mark, and a space part of any text.
const SEPARATORS: [u8; 5] = [b'\t', b';', b',', b'|', SPACES];

/// How a table is laid out.
pub(super) struct Dialect {
    pub separator: u8,
    /// The columns' names, if they have any.
    pub header: Option<Vec<String>>,
    /// The number of the line where the rows begin.
    pub first_line: u64,
    /// The lines above the header that are no comments.
    pub titles: Vec<Sample>,
    /// The first rows.
    pub rows: Vec<Sample>,
}

/// The first lines as one separator cuts them.
struct Reading {
    separator: u8,
    lines: Vec<Sample>,
}

/// Takes what the format or the user says, then looks for a header of `known` names, then at the shape of the rows.
pub(super) fn sniff(head: &[u8], at_end: bool, origin: &Origin, known: &dyn Fn(&Column) -> bool) -> Dialect {
    let given_line = origin.request.header_line;
    let first_line = given_line.unwrap_or(1).max(1);
    let text = &head[scan::start_of_line(head, first_line)..];
    let readings = readings(text, first_line, at_end, origin.separator);
    if let Some(titles) = &origin.titles {
        let mut dialect = Dialect::new(&readings[0], Start { header: None, rows: 0 });
        dialect.header = titles.iter().any(|title| !title.is_empty()).then(|| titles.clone());
        dialect.first_line = 1;
        return dialect;
    }
    let (reading, start) = match named_header(&readings, known) {
        Some((reading, header)) => (reading, Some(Start::under(header))),
        None => (by_shape(&readings), None),
    };
    let start = match given_line {
        Some(1..) if !reading.lines.is_empty() => Start::under(0),
        Some(_) => Start { header: None, rows: 0 },
        None => start.unwrap_or_else(|| search::by_shape(&reading.lines)),
    };
    Dialect::new(reading, start)
}

/// The separator of a text whose header, if it has one, is of no help.
pub(super) fn separator_of(text: &[u8]) -> u8 {
    by_shape(&readings(text, 1, true, None)).separator
}

fn readings(text: &[u8], first_line: u64, at_end: bool, given: Option<u8>) -> Vec<Reading> {
    let separators = SEPARATORS.into_iter().filter(|&separator| given.is_none_or(|given| given == separator));
    separators.map(|separator| Reading { separator, lines: sample(text, first_line, at_end, separator) }).collect()
}

fn named_header<'a>(readings: &'a [Reading], known: &dyn Fn(&Column) -> bool) -> Option<(&'a Reading, usize)> {
    let found = readings.iter().enumerate().filter_map(|(preference, reading)| {
        let (evidence, header) = search::named_header(&reading.lines, reading.separator, known)?;
        Some((evidence, Reverse(preference), header))
    });
    found.max().map(|(_, Reverse(preference), header)| (&readings[preference], header))
}

fn by_shape(readings: &[Reading]) -> &Reading {
    readings.iter().find(|reading| search::separates(&reading.lines)).unwrap_or(&readings[readings.len() - 1])
}

impl Dialect {
    fn new(Reading { separator, lines }: &Reading, start: Start) -> Self {
        let header = start.header.map(|at| &lines[at]);
        Self {
            separator: *separator,
            header: header.map(|header| header.cells.clone()),
            first_line: match header {
                Some(header) => header.line + 1 + header.cells.concat().matches('\n').count() as u64,
                None => lines.get(start.rows).map_or(1, |first| first.line),
            },
            titles: without_comments(&lines[..start.header.unwrap_or(start.rows)]),
            rows: without_comments(&lines[start.rows..]),
        }
    }

    /// The median number of cells in the first rows.
    pub fn usual_width(&self) -> usize {
        let mut widths: Vec<usize> = self.rows.iter().map(|row| row.cells.len()).collect();
        widths.sort_unstable();
        widths.get(widths.len() / 2).copied().unwrap_or(0)
    }
}

fn without_comments(lines: &[Sample]) -> Vec<Sample> {
    lines.iter().filter(|line| !line.comment).cloned().collect()
}
