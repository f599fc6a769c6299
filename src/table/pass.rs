//! One pass over a table's lines: tells rows from other lines, and hands each to a visitor.

use anyhow::Result;

use super::plain::PADDING;
use super::row::{Row, Shape};
use super::scan::{Block, Cutter, Record};
use super::surround::{Margins, Memos};
use super::{Decimal, ERROR_MARK, cell};

/// What a reader meets on a line.
pub enum Line<'a> {
    /// Cells.
    Row(Row<'a>),
    /// A line with no text in any cell, or the header again.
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
    /// The first comment with rows on both sides.
    pub first_comment: Option<u64>,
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

/// A reader of a table's lines.
pub trait Visitor {
    /// What it makes of a row's cells, all but one number.
    type Memo: Copy;

    /// Takes a line. With a memo, rows that differ from this one only in the number may come to `repeat`.
    fn line(&mut self, number: u64, line: &Line) -> Result<Option<Self::Memo>>;

    /// Takes such a row, or returns false to get it as a line.
    fn repeat(&mut self, memo: Self::Memo, number: Decimal) -> Result<bool>;
}

/// A visitor that takes every row as a line.
pub(super) struct EveryLine<F>(pub F);

impl<F: FnMut(u64, &Line) -> Result<()>> Visitor for EveryLine<F> {
    type Memo = ();

    fn line(&mut self, number: u64, line: &Line) -> Result<Option<()>> {
        self.0(number, line).map(|()| None)
    }

    fn repeat(&mut self, (): (), _: Decimal) -> Result<bool> {
        Ok(false)
    }
}

pub(super) struct Pass<'a, V: Visitor> {
    name: &'a str,
    shape: &'a Shape,
    visitor: &'a mut V,
    memos: Option<Memos<V::Memo>>,
    /// For the lines that the fast path declines.
    spare: (Cutter, Block),
    pub skipped: Skipped,
    has_rows: bool,
    /// The first break and comment after a row.
    pending: [Option<u64>; 2],
}

impl<'a, V: Visitor> Pass<'a, V> {
    pub fn new(name: &'a str, shape: &'a Shape, visitor: &'a mut V) -> Self {
        let row_like =
            shape.dialect.titles.iter().find(|title| title.cells.len() == shape.columns.len() && title.has_number());
        let skipped = Skipped { row_like: row_like.map(|title| title.line), ..Skipped::default() };
        let spare = (Cutter::new(shape.dialect.separator), Block::default());
        Self { name, shape, visitor, memos: None, spare, skipped, has_rows: false, pending: [None; 2] }
    }

    /// Takes a line above the first row.
    pub fn title(&mut self, number: u64, text: &[u8]) -> Result<()> {
        let dialect = &self.shape.dialect;
        self.skipped.lines += u64::from(dialect.header.is_none() || number + 1 < dialect.first_line);
        let Some(text) = comment_text(text) else { return Ok(()) };
        self.visitor.line(number, &Line::Comment(&text)).map(drop).map_err(|error| locate(error, self.name, number))
    }

    /// Takes a block's lines.
    pub fn block(&mut self, block: &Block) -> Result<()> {
        let lines = &block.lines;
        if lines.plain.is_empty() {
            return block.records.iter().try_for_each(|record| self.record(block, record).map(drop));
        }
        let (mut memos, mut start) = (self.memos.take().unwrap_or_else(Memos::new), PADDING);
        let mut known: Vec<_> = lines.surrounds.iter().map(|&surround| memos.get(surround)).collect();
        for (number, line) in (lines.first..).zip(&lines.plain) {
            let value = Decimal::new(line.digits.into(), -i32::from(line.places));
            let memo = &mut known[usize::from(line.surround)];
            let repeated = memo.map_or(Ok(false), |memo| self.visitor.repeat(memo, value));
            if repeated.map_err(|error| locate(error, self.name, number))? {
                self.note_row();
            } else {
                let surround = lines.surrounds[usize::from(line.surround)];
                self.declined(number, &block.text[start..line.end as usize], surround, lines.long(line), &mut memos)?;
                *memo = memos.get(surround);
            }
            start = line.end as usize;
        }
        self.memos = Some(memos);
        Ok(())
    }

    /// Takes a line that is new, irregular, or has a long number.
    #[inline(never)]
    fn declined(
        &mut self,
        number: u64,
        text: &[u8],
        surround: Margins,
        long: Option<(Margins, Decimal)>,
        memos: &mut Memos<V::Memo>,
    ) -> Result<()> {
        if let Some((surround, value)) = long
            && let Some(memo) = memos.get(surround)
            && self.visitor.repeat(memo, value).map_err(|error| locate(error, self.name, number))?
        {
            self.note_row();
        } else if let Some(memo) = self.single(number, text)? {
            memos.put(long.map_or(surround, |(own, _)| own), memo);
        }
        Ok(())
    }

    fn single(&mut self, number: u64, text: &[u8]) -> Result<Option<V::Memo>> {
        let mut block = std::mem::take(&mut self.spare.1);
        text.clone_into(&mut block.text);
        block.cells.clear();
        block.records.clear();
        self.spare.0.line = number;
        self.spare.0.cut(&mut block, 0, true).map_err(|error| anyhow::anyhow!("{}, {error}", self.name))?;
        let memo = self.record(&block, &block.records[0]);
        self.spare.1 = block;
        memo
    }

    fn record(&mut self, block: &Block, record: &Record) -> Result<Option<V::Memo>> {
        self.deliver(Row::new(block, record, self.shape), record).map_err(|error| locate(error, self.name, record.line))
    }

    fn deliver(&mut self, row: Row, record: &Record) -> Result<Option<V::Memo>> {
        let comment;
        let line = if record.comment {
            comment = self.comment(&row, record.line)?;
            Line::Comment(&comment)
        } else if row.is_blank() || row.is_header() {
            self.skip(0, record.line);
            Line::Blank
        } else {
            row.check_width()?;
            self.note_row();
            Line::Row(row)
        };
        self.visitor.line(record.line, &line)
    }

    #[inline(always)]
    fn note_row(&mut self) {
        self.has_rows = true;
        if self.pending != [None; 2] {
            [self.skipped.first_break, self.skipped.first_comment] = self.pending;
        }
    }

    fn skip(&mut self, kind: usize, number: u64) {
        self.skipped.lines += 1;
        self.pending[kind] = self.pending[kind].or(self.has_rows.then_some(number));
    }

    #[cold]
    fn comment(&mut self, row: &Row, number: u64) -> Result<String> {
        let text = comment_text(row.raw(0)).unwrap_or_default();
        if text.starts_with(&ERROR_MARK[1..]) {
            return Err(upstream(&text));
        }
        self.skip(1, number);
        let mut cells = text.split(char::from(self.shape.dialect.separator));
        if cells.clone().count() == self.shape.columns.len() && cells.any(|cell| cell::loose_number(cell).is_some()) {
            self.skipped.row_like.get_or_insert(number);
        }
        Ok(text)
    }
}

/// A failure to write is not the fault of the line being read.
#[cold]
fn locate(error: anyhow::Error, name: &str, line: u64) -> anyhow::Error {
    if error.is::<std::io::Error>() { error } else { error.context(format!("{name}, line {line}")) }
}

pub(super) fn upstream(comment: &str) -> anyhow::Error {
    Upstream(comment[ERROR_MARK.len() - 1..].trim().to_owned()).into()
}

/// What follows the `#`, without the quotes and empty cells that a spreadsheet adds.
fn comment_text(line: &[u8]) -> Option<String> {
    let text = cell::ascii_minus(&cell::decode(line)).replace('"', "");
    let text = text.trim_start_matches([' ', '\t', '\u{FEFF}']).strip_prefix('#')?;
    Some(text.trim_end_matches([',', ';', '|', '\t', ' ']).to_owned())
}
