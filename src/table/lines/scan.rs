//! Cuts text into lines and cells, a block at a time.
//!
//! A line without quotes is cut in place. Quoted cells go through `csv_core`. The `csv` crate's own reader cannot take
//! runs of spaces as a separator, passes over blank lines, and lets a stray quote swallow the rest of a file.

use std::ops::Range;

use anyhow::{Result, anyhow};
use memchr::{memchr, memchr_iter, memchr2};

use super::fast_path::PlainLines;
use crate::table::cell;
use crate::table::upstream::ERROR_MARK;

/// The longest line that is read.
pub const LINE_LIMIT: usize = 1 << 20;
/// Stands for any run of spaces and tabs as a separator.
pub const SPACES: u8 = b' ';

/// What parts a table's cells, and marks its comments.
#[derive(Clone, Copy)]
pub struct Syntax {
    pub separator: u8,
    /// Whether a `#` may start a cell, such as the name `#1`. It starts a comment only before a space, then.
    pub hash_starts_cell: bool,
}

impl From<u8> for Syntax {
    fn from(separator: u8) -> Self {
        Self { separator, hash_starts_cell: false }
    }
}

/// One row or comment, which a quoted cell may spread over several lines.
pub struct ScannedLine {
    pub line: u64,
    pub cells: Range<u32>,
    /// A comment's one cell is the whole line.
    pub comment: bool,
}

/// Whole lines of text and where their cells lie. Unquoted copies of cells follow the lines.
#[derive(Default)]
pub struct TextBlock {
    pub text: Vec<u8>,
    pub cells: Vec<Range<u32>>,
    pub records: Vec<ScannedLine>,
    /// In place of records: the number of the first line, and each line on the fast path.
    pub lines: PlainLines,
}

impl TextBlock {
    #[inline]
    pub fn cells_of(&self, record: &ScannedLine) -> &[Range<u32>] {
        &self.cells[record.cells.start as usize..record.cells.end as usize]
    }

    #[inline]
    pub fn bytes(&self, cell: &Range<u32>) -> &[u8] {
        &self.text[cell.start as usize..cell.end as usize]
    }

    #[inline]
    fn push(&mut self, start: usize, end: usize) {
        self.cells.push(start as u32..end as u32);
    }
}

/// Cuts lines into cells.
pub struct Cutter {
    separator: u8,
    hash_starts_cell: bool,
    quoted: csv_core::Reader,
    /// Whether a quote that never closes is taken as text, as it must be in title lines.
    pub lenient: bool,
    /// The table's number of columns, if that is known.
    pub width: usize,
    /// The longest line that is cut.
    pub line_limit: usize,
    /// The number of the next line.
    pub line: u64,
}

impl Cutter {
    pub fn new(Syntax { separator, hash_starts_cell }: Syntax) -> Self {
        let quoted = csv_core::ReaderBuilder::new().delimiter(separator).build();
        Self { separator, hash_starts_cell, quoted, lenient: false, width: 0, line_limit: LINE_LIMIT, line: 1 }
    }

    /// Cuts the whole lines of `block.text` from `start` on, and returns what is left over.
    pub fn cut(&mut self, block: &mut TextBlock, mut start: usize, at_end: bool) -> Result<Range<usize>> {
        let length = block.text.len();
        let any_quotes = memchr(b'"', &block.text).is_some();
        while start < length {
            let rest = &block.text[start..length];
            let mut end = memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
            let comment = self.is_comment(&rest[..end]);
            let mut quotes = any_quotes && !comment && memchr(b'"', &rest[..end]).is_some();
            let mut inner_lines = 0;
            if quotes {
                match self.quoted_end(rest, at_end) {
                    Ok(found) => (end, inner_lines) = found,
                    Err(_) if self.lenient => quotes = false,
                    Err(cause) => return Err(self.error(cause)),
                }
            }
            if end > self.line_limit {
                return Err(self.error("the line is longer than the limit of 1 MiB; check its line endings and quotes"));
            }
            let ending = match rest[end..] {
                [b'\r', b'\n', ..] => 2,
                [b'\r', b'\r', b'\n', ..] => 3,
                [] | [b'\r'] | [b'\r', b'\r'] if !at_end => break,
                [] => 0,
                _ => 1,
            };
            let (line, first) = (start..start + end, block.cells.len() as u32);
            if comment {
                block.push(line.start, line.end);
            } else {
                self.cut_line(block, line, quotes);
            }
            block.records.push(ScannedLine { line: self.line, cells: first..block.cells.len() as u32, comment });
            self.line += 1 + inner_lines;
            start += end + ending;
        }
        Ok(start..length)
    }

    pub fn error(&self, cause: &str) -> anyhow::Error {
        anyhow!("line {}: {cause}", self.line)
    }

    /// A `#` starts a comment, in a spreadsheet's quotes too, unless it starts a value like `#N/A`.
    #[inline]
    fn is_comment(&self, line: &[u8]) -> bool {
        // The last begins a byte order mark.
        if line.first().is_none_or(|byte| !matches!(byte, b'#' | b'"' | b' ' | b'\t' | 0xEF)) {
            return false;
        }
        let line = cell::without_mark(line);
        let padding =
            line.iter().take_while(|&&byte| byte == b' ' || (byte == b'\t' && self.separator != b'\t')).count();
        let text = line[padding..].strip_prefix(b"\"").unwrap_or(&line[padding..]);
        let is_name = self.hash_starts_cell
            && text.get(1).is_some_and(u8::is_ascii_alphanumeric)
            && !text.starts_with(ERROR_MARK.as_bytes());
        text.starts_with(b"#") && !is_name && !cell::is_spreadsheet_error(&cell::decode(text))
    }

    fn cut_line(&mut self, block: &mut TextBlock, line: Range<usize>, quotes: bool) {
        if self.separator == SPACES {
            cut_words(block, line);
        } else if quotes {
            self.cut_quoted(block, line);
        } else {
            let mut start = line.start as u32;
            for at in memchr_iter(self.separator, &block.text[line.clone()]).map(|at| (line.start + at) as u32) {
                block.cells.push(std::mem::replace(&mut start, at + 1)..at);
            }
            block.cells.push(start..line.end as u32);
        }
    }

    /// Where a row with quotes ends, and how many line breaks its cells hold.
    fn quoted_end(&self, text: &[u8], at_end: bool) -> Result<(usize, u64), &'static str> {
        const UNCLOSED: &str = "a quote (\") opens a cell and is not closed in it; remove or close it";
        let (mut at, mut breaks, mut cell_start) = (0, 0, true);
        while let Some(&byte) = text.get(at).filter(|byte| !matches!(byte, b'\n' | b'\r')) {
            at += 1;
            if byte == b'"' && cell_start {
                let Some(length) = closing_quote(&text[at..]) else {
                    return if at_end { Err(UNCLOSED) } else { Ok((text.len(), 0)) };
                };
                let inside = &text[at..at + length];
                at += length + 1;
                if memchr2(b'\n', b'\r', inside).is_some() {
                    let closes = text.get(at).is_none_or(|next| *next == self.separator || next.is_ascii_whitespace());
                    if !closes || self.holds_a_row(inside) {
                        return Err(UNCLOSED);
                    }
                    breaks += memchr_iter(b'\n', inside).count().max(memchr_iter(b'\r', inside).count()) as u64;
                }
            }
            cell_start = byte == self.separator || (self.separator == SPACES && byte == b'\t');
        }
        Ok((at, breaks))
    }

    /// Two stray quotes would swallow the rows between them.
    fn holds_a_row(&self, inside: &[u8]) -> bool {
        inside.split(|byte| matches!(byte, b'\n' | b'\r')).skip(1).any(|line| {
            let mut cells = line.split(|&byte| byte == self.separator);
            cells.clone().count() >= self.width.max(2)
                && cells.any(|raw| cell::loose_number(&cell::clean(raw)).is_some())
        })
    }

    fn cut_quoted(&mut self, block: &mut TextBlock, line: Range<usize>) {
        let copy = block.text.len();
        block.text.resize(copy + line.len() + 1, 0);
        let (original, output) = block.text.split_at_mut(copy);
        let (mut input, mut start, mut written) = (&original[line], 0, 0);
        self.quoted.reset();
        loop {
            let (result, read, wrote) = self.quoted.read_field(input, &mut output[written..]);
            (input, written) = (&input[read..], written + wrote);
            match result {
                csv_core::ReadFieldResult::InputEmpty => {}
                csv_core::ReadFieldResult::Field { .. } => {
                    // After padding, quotes are text to the parser.
                    let field = output[start..written].trim_ascii_end();
                    let range = match field.trim_ascii_start() {
                        inner @ [b'"', .., b'"'] if inner.len() < field.len() => {
                            field.len() - inner.len() + 1..field.len() - 1
                        }
                        _ => 0..field.len(),
                    };
                    block.cells.push((copy + start + range.start) as u32..(copy + start + range.end) as u32);
                    start = written;
                }
                _ => return,
            }
        }
    }
}

/// The length of the first line of a text, without its ending and with it.
/// Python on Windows ends lines in CR CR LF, unless it is told not to.
pub fn first_line(text: &[u8]) -> (usize, usize) {
    let length = memchr2(b'\n', b'\r', text).unwrap_or(text.len());
    let ending = match text[length..] {
        [] => 0,
        [b'\r', b'\n', ..] => 2,
        [b'\r', b'\r', b'\n', ..] => 3,
        _ => 1,
    };
    (length, length + ending)
}

/// Where the line with this number starts, or else the end of the text.
pub fn start_of_line(text: &[u8], number: u64) -> usize {
    let (mut start, mut line) = (0, 1);
    while line < number && start < text.len() {
        (start, line) = (start + first_line(&text[start..]).1, line + 1);
    }
    start
}

fn closing_quote(text: &[u8]) -> Option<usize> {
    let mut at = 0;
    loop {
        at += memchr(b'"', &text[at..])?;
        if text.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}

/// Cuts at runs of white space. A bracket stays with the word before it, as in `Time (s)`.
fn cut_words(block: &mut TextBlock, line: Range<usize>) {
    let (first, mut at) = (block.cells.len(), line.start);
    while let Some(gap) = block.text[at..line.end].iter().position(|byte| !byte.is_ascii_whitespace()) {
        at += gap;
        let rest = &block.text[at..line.end];
        if let Some(length) = rest.strip_prefix(b"\"").and_then(closing_quote) {
            block.push(at + 1, at + 1 + length);
            at += length + 2;
            continue;
        }
        let end = at + rest.iter().position(u8::is_ascii_whitespace).unwrap_or(rest.len());
        match block.cells[first..].last_mut() {
            Some(last) if matches!(rest[0], b'(' | b'[') => last.end = end as u32,
            _ => block.push(at, end),
        }
        at = end;
    }
}
