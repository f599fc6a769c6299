//! A table's columns, and its rows one by one.

use std::io::Read;
use std::sync::mpsc;

use anyhow::{Context, Result, anyhow, bail};
use bstr::ByteSlice;

use super::cell::{self, Comma, listed, quoted};
use super::dialect::{self, Dialect};
use super::row::{Row, Shape, title_of};
use super::scan::{self, Ahead, Block, Cutter, Kind, Record, SPACES, Scanner};
use super::{Column, ERROR_MARK, Source};

/// An open table whose header has been read.
pub struct Table {
    /// What messages call it.
    pub name: String,
    /// Its columns; untitled if it has no header.
    pub columns: Vec<Column>,
    dialect: Dialect,
    head: Vec<u8>,
    rest: super::source::Bytes,
}

/// What a reader meets on a line.
pub enum Line<'a> {
    /// Cells.
    Row(Row<'a>),
    /// A line with no text in any cell.
    Blank,
    /// The text after a `#`.
    Comment(&'a str),
}

/// The lines of a table that were no rows.
#[derive(Default)]
pub struct Skipped {
    /// Lines above the header, comments, blank rows and repeated headers.
    pub lines: u64,
    /// The first blank row or repeated header with rows on both sides.
    pub first_break: Option<u64>,
    /// The first title or comment that has the shape of a row.
    pub row_like: Option<u64>,
}

impl Skipped {
    /// Tells of a skipped line that may have been data.
    pub fn warning(&self) -> Option<String> {
        self.row_like.map(|line| format!("line {line} looks like a row, but is skipped as a title or comment"))
    }
}

/// The message of the first tool in the pipe that failed.
#[derive(Debug, thiserror::Error)]
#[error("an earlier tool failed: {0}")]
pub struct Upstream(pub String);

impl Table {
    /// Reads as far as the header, which `known` helps to tell from title lines.
    pub fn open(source: Source, known: &dyn Fn(&Column) -> bool) -> Result<Self> {
        let Source { name, mut bytes } = source;
        let (mut head, mut wanted) = (Vec::new(), 1 << 15);
        let dialect = loop {
            let read = bytes.by_ref().take(wanted).read_to_end(&mut head);
            let at_end = read.map_err(|error| anyhow!("{name}: {}", scan::unreadable(&error)))? < wanted as usize;
            if head.starts_with(b"\xEF\xBB\xBF") {
                head.drain(..3);
            }
            let dialect = dialect::sniff(&head, at_end, known);
            if at_end || dialect.rows.len() >= 20 || head.len() > 2 * scan::LINE_LIMIT {
                break dialect;
            }
            wanted *= 4;
        };
        let columns = match &dialect.header {
            Some(titles) => titles.iter().map(|title| Column::new(title)).collect(),
            None => vec![Column::new(""); usual_width(&dialect)],
        };
        let table = Self { name, columns, dialect, head, rest: bytes };
        // An earlier tool's failure explains more than anything that is missing here.
        if let Some(line) = table.head.lines().find(|line| line.starts_with(ERROR_MARK.as_bytes())) {
            return Err(upstream(&cell::decode(line)[1..])).context(table.name);
        }
        if table.columns.is_empty() {
            let name = table.name.clone();
            table.read(Ahead::Nothing, |_, _| Ok(()))?;
            bail!("{name}: the input is empty; it should hold a header line and rows");
        }
        Ok(table)
    }

    /// Whether a line names the columns.
    pub fn has_header(&self) -> bool {
        self.dialect.header.is_some()
    }

    /// Whether any of the first lines starts with `text`.
    pub fn has_line_starting(&self, text: &str) -> bool {
        self.head.lines().take(20).any(|line| line.trim_ascii_start().starts_with(text.as_bytes()))
    }

    /// Forgets the columns: every line becomes a row of however many words it has.
    pub fn into_words(mut self) -> Self {
        self.columns.clear();
        self.dialect = Dialect { separator: SPACES, header: None, first_line: 1, titles: vec![], rows: vec![] };
        self
    }

    /// Gives a table without a header this many columns.
    pub fn with_width(mut self, width: usize) -> Self {
        self.columns.resize(width, Column::new(""));
        self
    }

    /// The cells of a column in the first rows.
    pub fn sample(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.dialect.rows.iter().map(move |row| row.cells.get(column).map_or("", String::as_str))
    }

    /// The columns with this key.
    pub fn matching(&self, keys: &[&str]) -> Vec<usize> {
        (0..self.columns.len()).filter(|&i| keys.contains(&self.columns[i].key.as_str())).collect()
    }

    /// The column of this name, if there is one. Case, punctuation and a unit only count where they must.
    pub fn find(&self, name: &str) -> Result<Option<usize>> {
        let wanted = Column::new(name);
        let tests: [&dyn Fn(&Column) -> bool; 3] = [
            &|column| column.title == wanted.title,
            &|column| column.title.to_lowercase() == wanted.title.trim().to_lowercase(),
            &|column| {
                let same_unit = wanted.unit.is_none_or(|unit| column.unit.is_some_and(|own| own.minus(unit).is_zero()));
                !wanted.key.is_empty() && column.key == wanted.key && same_unit
            },
        ];
        for test in tests {
            match (0..self.columns.len()).filter(|&i| test(&self.columns[i])).collect::<Vec<_>>()[..] {
                [] => {}
                [only] => return Ok(Some(only)),
                _ => bail!("{}: several columns are called {}; rename or remove all but one", self.name, quoted(name)),
            }
        }
        Ok(None)
    }

    /// The column that a user or a format names, by title or by a number from 1.
    pub fn column(&self, name: &str) -> Result<usize> {
        let numbered = name.parse().ok().filter(|number| (1..=self.columns.len()).contains(number));
        self.find(name)?
            .or(numbered.map(|number: usize| number - 1))
            .ok_or_else(|| anyhow!("{}: there is no column {}; {}", self.name, quoted(name), self.describe()))
    }

    /// A column's title, or its number if it has none.
    pub fn title(&self, column: usize) -> String {
        title_of(&self.columns, column)
    }

    /// Lists the columns for a message.
    pub fn describe(&self) -> String {
        if self.has_header() {
            return format!("the columns are {}", listed(self.columns.iter().map(|column| &column.title)));
        }
        let first = (0..self.columns.len()).filter_map(|i| self.sample(i).next());
        format!("it has no header, and its columns 1 to {} start with {}", self.columns.len(), listed(first))
    }

    /// Hands each row to `visit`, and adds file and line to its errors.
    pub fn rows(self, ahead: Ahead, mut visit: impl FnMut(&Row) -> Result<()>) -> Result<Skipped> {
        self.read(ahead, |_, line| if let Line::Row(row) = line { visit(row) } else { Ok(()) })
    }

    /// Like `rows`, with line numbers, blank lines and comments.
    pub fn read(self, ahead: Ahead, mut visit: impl FnMut(u64, &Line) -> Result<()>) -> Result<Skipped> {
        let semicolons = self.dialect.separator == b';';
        let commas: Vec<Comma> = (0..self.columns.len()).map(|i| Comma::judge(self.sample(i), semicolons)).collect();
        let Self { name, columns, dialect, mut head, rest } = self;
        let mut cutter = Cutter::new(dialect.separator);
        (cutter.ahead, cutter.width) = (ahead, columns.len());
        if matches!(ahead, Ahead::Decimal(i) | Ahead::Float(i) if commas[i] == Comma::Decimal) {
            cutter.decimal_mark = b',';
        }
        let row_like = dialect.titles.iter().find(|title| title.cells.len() == columns.len() && title.has_number());
        let skipped = Skipped { row_like: row_like.map(|title| title.line), ..Skipped::default() };
        let shape = Shape { columns, commas, dialect };
        let mut pass = Pass { shape: &shape, skipped, last_row: 0, pending_break: None };

        let mut start = 0;
        while cutter.line < shape.dialect.first_line && start < head.len() {
            let end = head[start..].find_byteset(b"\r\n").map_or(head.len(), |length| start + length);
            pass.skipped.lines +=
                u64::from(shape.dialect.header.is_none() || cutter.line + 1 < shape.dialect.first_line);
            if let Some(text) = comment_text(&head[start..end]) {
                visit(cutter.line, &Line::Comment(&text)).map_err(|error| locate(error, &name, cutter.line))?;
            }
            start = end + if head[end..].starts_with(b"\r\n") { 2 } else { 1 };
            cutter.line += 1;
        }
        head.drain(..start.min(head.len()));

        let scanner = Scanner { bytes: rest, carry: head, cutter, finished: false };
        for_each_block(scanner, &name, |block| {
            block.records.iter().try_for_each(|record| {
                pass.deliver(block, record, &mut visit).map_err(|error| locate(error, &name, record.line))
            })
        })?;
        Ok(pass.skipped)
    }
}

/// A failure to write is not the fault of the line being read.
#[cold]
fn locate(error: anyhow::Error, name: &str, line: u64) -> anyhow::Error {
    if error.is::<std::io::Error>() { error } else { error.context(format!("{name}, line {line}")) }
}

fn upstream(comment: &str) -> anyhow::Error {
    Upstream(comment[ERROR_MARK.len() - 1..].trim().to_owned()).into()
}

fn usual_width(dialect: &Dialect) -> usize {
    let mut widths: Vec<usize> = dialect.rows.iter().map(|row| row.cells.len()).collect();
    widths.sort_unstable();
    widths.get(widths.len() / 2).copied().unwrap_or(0)
}

/// What follows the `#`, without the quotes and empty cells that a spreadsheet adds.
fn comment_text(line: &[u8]) -> Option<String> {
    let text = cell::ascii_minus(&cell::decode(line)).replace('"', "");
    let text = text.trim_start_matches([' ', '\t', '\u{FEFF}']).strip_prefix('#')?;
    Some(text.trim_end_matches([',', ';', '|', '\t', ' ']).to_owned())
}

/// Scans on a second thread where one is allowed. Blocks, and so errors, come in the same order either way.
fn for_each_block(mut scanner: Scanner, name: &str, mut visit: impl FnMut(&Block) -> Result<()>) -> Result<()> {
    let named = |error: anyhow::Error| anyhow!("{name}, {error}");
    let mut block = Block::default();
    while scanner.fill(&mut block).map_err(named)? {
        visit(&block)?;
        if !scanner.finished && rayon::current_num_threads() > 1 {
            let (send_full, full) = mpsc::channel();
            let (send_empty, empty) = mpsc::channel();
            (0..8).for_each(|_| drop(send_empty.send(Block::default())));
            // Not joined: after an error it may be waiting on a pipe that never closes.
            std::thread::Builder::new().spawn(move || {
                for mut block in empty {
                    let filled = scanner.fill(&mut block).map(|more| more.then_some(block));
                    let last = !matches!(filled, Ok(Some(_)));
                    if send_full.send(filled).is_err() || last {
                        return;
                    }
                }
            })?;
            while let Some(block) = full.recv()?.map_err(named)? {
                visit(&block)?;
                send_empty.send(block).ok();
            }
            break;
        }
    }
    Ok(())
}

/// One reading of a table's lines.
struct Pass<'a> {
    shape: &'a Shape,
    skipped: Skipped,
    last_row: u64,
    pending_break: Option<u64>,
}

impl Pass<'_> {
    #[inline]
    fn deliver(
        &mut self,
        block: &Block,
        record: &Record,
        visit: &mut impl FnMut(u64, &Line) -> Result<()>,
    ) -> Result<()> {
        let row = Row::new(block, record, self.shape);
        let comment;
        let line = match record.kind {
            Kind::Comment => {
                comment = self.comment(&row, record.line)?;
                Line::Comment(&comment)
            }
            Kind::Cells if row.is_blank() => self.skip(record.line, Line::Blank),
            Kind::Cells if row.is_header() => self.skip(record.line, Line::Comment("")),
            kind => {
                if matches!(kind, Kind::Cells) {
                    row.check_width()?;
                }
                self.last_row = record.line;
                self.skipped.first_break = self.pending_break;
                Line::Row(row)
            }
        };
        visit(record.line, &line)
    }

    fn skip<'a>(&mut self, number: u64, line: Line<'a>) -> Line<'a> {
        self.skipped.lines += 1;
        if self.last_row > 0 {
            self.pending_break.get_or_insert(number);
        }
        line
    }

    #[cold]
    fn comment(&mut self, row: &Row, number: u64) -> Result<String> {
        let text = comment_text(row.raw(0)).unwrap_or_default();
        if text.starts_with(&ERROR_MARK[1..]) {
            return Err(upstream(&text));
        }
        self.skipped.lines += 1;
        let mut cells = text.split(char::from(self.shape.dialect.separator));
        if cells.clone().count() == self.shape.columns.len() && cells.any(|cell| cell::loose_number(cell).is_some()) {
            self.skipped.row_like.get_or_insert(number);
        }
        Ok(text)
    }
}
