//! Cuts text into lines and cells, a block at a time.
//!
//! A line without quotes is cut in place, and its number is parsed on the spot. Quoted cells go through `csv_core`.

use std::io::Read;
use std::ops::Range;

use anyhow::{Result, anyhow};
use memchr::{memchr, memchr_iter, memchr2};

use super::{cell, decimal, source::Bytes};

/// The longest line that is read.
pub(super) const LINE_LIMIT: usize = 1 << 20;
/// Stands for any run of spaces and tabs as a separator.
pub(super) const SPACES: u8 = b' ';
const BLOCK: usize = 1 << 17;

/// The column that the scanner parses as it goes, and into what.
#[derive(Clone, Copy, Debug)]
pub enum Ahead {
    /// None.
    Nothing,
    /// An exact decimal.
    Decimal(usize),
    /// A double.
    Float(usize),
}

/// What the scanner made of a line. A parsed number marks a regular row that needs no more checks.
#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    Decimal(i64, i32),
    Float(f64),
    Cells,
    /// Its one cell is the whole line.
    Comment,
}

pub(super) struct Record {
    pub line: u64,
    pub cells: Range<u32>,
    pub kind: Kind,
}

/// Whole lines of text and where their cells lie. Unquoted copies of cells follow the lines.
#[derive(Default)]
pub(super) struct Block {
    pub text: Vec<u8>,
    pub cells: Vec<Range<u32>>,
    pub records: Vec<Record>,
}

impl Block {
    #[inline]
    pub fn cells_of(&self, record: &Record) -> &[Range<u32>] {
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
pub(super) struct Cutter {
    separator: u8,
    quoted: csv_core::Reader,
    /// Whether a quote that never closes is taken as text, as it must be in title lines.
    pub lenient: bool,
    pub ahead: Ahead,
    pub width: usize,
    pub decimal_mark: u8,
    /// The number of the next line.
    pub line: u64,
}

impl Cutter {
    pub fn new(separator: u8) -> Self {
        let quoted = csv_core::ReaderBuilder::new().delimiter(separator).build();
        Self { separator, quoted, lenient: false, ahead: Ahead::Nothing, width: 0, decimal_mark: b'.', line: 1 }
    }

    /// Cuts the whole lines of `block.text`, and returns what is left over.
    pub fn cut(&mut self, block: &mut Block, at_end: bool) -> Result<Range<usize>> {
        let length = block.text.len();
        let any_quotes = memchr(b'"', &block.text).is_some();
        let mut start = 0;
        while start < length {
            let rest = &block.text[start..length];
            let mut end = memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
            let comment = is_comment(&rest[..end], self.separator);
            let mut quotes = any_quotes && !comment && memchr(b'"', &rest[..end]).is_some();
            let mut inner_lines = 0;
            if quotes {
                match self.quoted_end(rest, at_end) {
                    Ok(found) => (end, inner_lines) = found,
                    Err(_) if self.lenient => quotes = false,
                    Err(cause) => return Err(self.error(cause)),
                }
            }
            if end > LINE_LIMIT {
                return Err(self.error("the line is longer than the limit of 1 MiB; check its line endings and quotes"));
            }
            let ending = match rest[end..] {
                [b'\r', b'\n', ..] => 2,
                [] | [b'\r'] if !at_end => break,
                [] => 0,
                _ => 1,
            };
            let (line, first) = (start..start + end, block.cells.len() as u32);
            let kind = if comment {
                block.push(line.start, line.end);
                Kind::Comment
            } else {
                self.cut_line(block, line, quotes)
            };
            block.records.push(Record { line: self.line, cells: first..block.cells.len() as u32, kind });
            self.line += 1 + inner_lines;
            start += end + ending;
        }
        Ok(start..length)
    }

    fn error(&self, cause: &str) -> anyhow::Error {
        anyhow!("line {}: {cause}", self.line)
    }

    #[inline]
    fn cut_line(&mut self, block: &mut Block, line: Range<usize>, quotes: bool) -> Kind {
        let first = block.cells.len();
        if self.separator == SPACES {
            cut_words(block, line);
        } else if quotes {
            self.cut_quoted(block, line);
        } else {
            // The last cell is usually a long number, and parsing it shows that it holds no separator.
            let mut start = line.start;
            for _ in 1..self.width {
                let Some(length) = block.text[start..line.end].iter().position(|&byte| byte == self.separator) else {
                    break;
                };
                block.push(start, start + length);
                start += length + 1;
            }
            if matches!(self.ahead, Ahead::Decimal(last) | Ahead::Float(last) if last + 1 == self.width) {
                block.push(start, line.end);
                match self.parse(block, first) {
                    Kind::Cells => block.cells.pop(),
                    parsed => return parsed,
                };
            }
            while let Some(length) = memchr(self.separator, &block.text[start..line.end]) {
                block.push(start, start + length);
                start += length + 1;
            }
            block.push(start, line.end);
        }
        self.parse(block, first)
    }

    #[inline]
    fn parse(&self, block: &Block, first: usize) -> Kind {
        let cells = &block.cells[first..];
        let parsed = match self.ahead {
            _ if cells.len() != self.width => None,
            Ahead::Decimal(column) if self.decimal_mark != self.separator => {
                decimal::parse_short(block.bytes(&cells[column]), self.decimal_mark)
                    .map(|(digits, exponent)| Kind::Decimal(digits, exponent))
            }
            Ahead::Float(column) if self.decimal_mark == b'.' => {
                fast_float2::parse(block.bytes(&cells[column])).ok().filter(|x: &f64| x.is_finite()).map(Kind::Float)
            }
            _ => None,
        };
        parsed.unwrap_or(Kind::Cells)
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

    fn cut_quoted(&mut self, block: &mut Block, line: Range<usize>) {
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

/// A `#` starts a comment, in a spreadsheet's quotes too, unless it starts a value like `#N/A`.
#[inline]
fn is_comment(line: &[u8], separator: u8) -> bool {
    if line.first().is_none_or(|byte| !matches!(byte, b'#' | b'"' | b' ' | b'\t' | 0xEF)) {
        return false;
    }
    let line = line.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(line);
    let padding = line.iter().take_while(|&&byte| byte == b' ' || (byte == b'\t' && separator != b'\t')).count();
    let text = line[padding..].strip_prefix(b"\"").unwrap_or(&line[padding..]);
    text.starts_with(b"#") && !cell::is_spreadsheet_error(&cell::decode(text))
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
fn cut_words(block: &mut Block, line: Range<usize>) {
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

/// Reads a stream as blocks of whole lines.
pub(super) struct Scanner {
    pub bytes: Bytes,
    /// Text that is read but not yet cut.
    pub carry: Vec<u8>,
    pub cutter: Cutter,
    pub finished: bool,
}

impl Scanner {
    /// Refills `block`; false when the stream has ended.
    pub fn fill(&mut self, block: &mut Block) -> Result<bool> {
        if self.finished {
            return Ok(false);
        }
        block.records.clear();
        block.cells.clear();
        let carried = self.carry.len();
        block.text.resize(carried + BLOCK, 0);
        block.text[..carried].copy_from_slice(&self.carry);
        let mut filled = carried;
        while filled < block.text.len() && !self.finished {
            match self.bytes.read(&mut block.text[filled..]) {
                Ok(0) => self.finished = true,
                Ok(read) => filled += read,
                Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
                Err(error) => return Err(self.cutter.error(&unreadable(&error))),
            }
        }
        block.text.truncate(filled);
        let rest = self.cutter.cut(block, self.finished)?;
        self.carry.clear();
        self.carry.extend_from_slice(&block.text[rest]);
        Ok(true)
    }
}

pub(super) fn unreadable(error: &std::io::Error) -> String {
    format!("the file cannot be read to its end ({error}); it may be cut off or damaged, so copy it again")
}
