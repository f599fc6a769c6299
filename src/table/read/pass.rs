//! One pass over a table's lines: tells rows from other lines, and hands each to a visitor.

use anyhow::{Result, anyhow};

use super::fill::Filler;
use super::row::{Row, Shape};
use super::visitor::{Line, Visitor};
use crate::table::cell;
use crate::table::lines::fast_path::{PADDING, Plain};
use crate::table::lines::line_template::{Margins, Memos};
use crate::table::lines::scan::{Cutter, ScannedLine, TextBlock};
use crate::table::number::decimal::Decimal;
use crate::table::upstream::check_upstream;

pub struct Pass<'a, V: Visitor> {
    name: &'a str,
    shape: &'a Shape,
    visitor: &'a mut V,
    /// The column whose number the fast path reads.
    number_column: Option<usize>,
    memos: Option<Memos<V::Memo>>,
    /// These two take the lines that the fast path declines.
    spare_cutter: Cutter,
    spare_block: TextBlock,
    filler: Option<Filler>,
    /// The lines so far that were no rows.
    pub skipped: u64,
    has_notes: bool,
    has_skipped_row: bool,
}

impl<'a, V: Visitor> Pass<'a, V> {
    pub fn new(name: &'a str, shape: &'a Shape, number_column: Option<usize>, visitor: &'a mut V) -> Self {
        Self {
            name,
            shape,
            visitor,
            number_column,
            memos: None,
            spare_cutter: shape.cutter(),
            spare_block: TextBlock::default(),
            filler: Filler::new(&shape.filled),
            skipped: 0,
            has_notes: false,
            has_skipped_row: false,
        }
    }

    /// Takes a line above the first row.
    pub fn title(&mut self, number: u64, text: &[u8]) -> Result<()> {
        let dialect = &self.shape.dialect;
        self.skipped += u64::from(dialect.header.is_none() || number + 1 < dialect.first_line);
        let title = dialect.titles.iter().find(|title| title.line == number);
        if title.is_some_and(|title| title.cells.len() == self.shape.columns.len() && title.has(cell::Content::Number))
        {
            self.warn_of_skipped_row(number);
        }
        let Some(text) = comment_text(text) else { return Ok(()) };
        self.visitor.line(number, &Line::Comment(&text)).map(drop).map_err(|error| locate(error, self.name, number))
    }

    /// Takes a block's lines.
    pub fn block(&mut self, block: &TextBlock) -> Result<()> {
        let lines = &block.lines;
        if lines.plain.is_empty() {
            return block.records.iter().try_for_each(|record| self.record(block, record).map(drop));
        }
        let mut memos = self.memos.take().unwrap_or_else(Memos::new);
        let mut known: Vec<_> = lines.margins.iter().map(|&margins| memos.get(margins)).collect();
        let value = |line: &Plain| Decimal::new(line.digits.into(), -i32::from(line.places));
        let mut at = 0;
        while at < lines.plain.len() {
            let rows =
                lines.plain[at..].iter().map_while(|line| Some((known[usize::from(line.margins)]?, value(line))));
            let mut taken = 0;
            let outcome = self.visitor.repeat_many(rows, &mut taken);
            at += taken;
            let number = lines.first + at as u64;
            outcome.map_err(|error| locate(error, self.name, number))?;
            let Some(line) = lines.plain.get(at) else { break };
            let memo = &mut known[usize::from(line.margins)];
            let repeated = match *memo {
                Some(memo) => self.visitor.repeat(memo, value(line)),
                None => Ok(false),
            };
            if !repeated.map_err(|error| locate(error, self.name, number))? {
                let start = lines.plain[..at].last().map_or(PADDING, |before| before.end as usize);
                self.declined(number, block, start, line, &mut memos)?;
                *memo = memos.get(lines.margins[usize::from(line.margins)]);
            }
            at += 1;
        }
        self.memos = Some(memos);
        Ok(())
    }

    /// Takes a line that is new, irregular, or has a long number.
    #[inline(never)]
    fn declined(
        &mut self,
        number: u64,
        block: &TextBlock,
        start: usize,
        line: &Plain,
        memos: &mut Memos<V::Memo>,
    ) -> Result<()> {
        let long = block.lines.long(line);
        if let Some((margins, value)) = long
            && let Some(memo) = memos.get(margins)
            && self.visitor.repeat(memo, value).map_err(|error| locate(error, self.name, number))?
        {
            return Ok(());
        }
        if let Some(memo) = self.single(number, &block.text[start..line.end as usize])? {
            let margins = long.map_or(block.lines.margins[usize::from(line.margins)], |(margins, _)| margins);
            if self.agrees_on_number(margins) {
                memos.put(margins, memo);
            }
        }
        Ok(())
    }

    /// Whether the general reader found the number of its last line where the fast path did.
    /// They differ where several spaces are one separator.
    fn agrees_on_number(&self, margins: Margins) -> bool {
        let cell = self.number_column.and_then(|column| self.spare_block.cells.get(column));
        cell.is_some_and(|cell| cell.start as usize == margins.start_of_number())
    }

    /// Gives one line to the general reader.
    fn single(&mut self, number: u64, text: &[u8]) -> Result<Option<V::Memo>> {
        let mut block = std::mem::take(&mut self.spare_block);
        text.clone_into(&mut block.text);
        block.cells.clear();
        block.records.clear();
        self.spare_cutter.line = number;
        self.spare_cutter.cut(&mut block, 0, true).map_err(|error| anyhow!("{}, {error}", self.name))?;
        let memo = self.record(&block, &block.records[0]);
        self.spare_block = block;
        memo
    }

    #[inline]
    fn record(&mut self, block: &TextBlock, record: &ScannedLine) -> Result<Option<V::Memo>> {
        self.deliver(block, record).map_err(|error| locate(error, self.name, record.line))
    }

    #[inline]
    fn deliver(&mut self, block: &TextBlock, record: &ScannedLine) -> Result<Option<V::Memo>> {
        let mut row = Row::new(block, block.cells_of(record), self.shape);
        if record.comment {
            return self.comment(&row, record.line).map(|()| None);
        }
        if !row.is_surely_data() {
            if row.is_blank() || row.repeats_heading() {
                return self.blank(record.line).map(|()| None);
            }
            row.check_is_no_header()?;
        }
        if row.is_too_wide() {
            self.notes(&row, record.line)?;
        }
        if let Some(filler) = &mut self.filler {
            let filled = filler.fill(block, record);
            row = Row::new(filled, &filled.cells, self.shape);
        }
        self.visitor.line(record.line, &Line::Row(row))
    }

    #[cold]
    fn warn_of_skipped_row(&mut self, number: u64) {
        if !std::mem::replace(&mut self.has_skipped_row, true) {
            let text = format!("line {number} looks like a row, but is skipped as a title or comment");
            self.shape.origin.warn("a skipped row", text);
        }
    }

    #[cold]
    fn notes(&mut self, row: &Row, number: u64) -> Result<()> {
        row.check_notes()?;
        if !std::mem::replace(&mut self.has_notes, true) {
            self.shape.origin.warn(
                "notes",
                format!(
                    "cells to the right of the table, first on line {number}, are taken for notes and not read; \
                 if they are data, name their column in the header"
                ),
            );
        }
        Ok(())
    }

    #[cold]
    fn blank(&mut self, number: u64) -> Result<()> {
        // The format of a dwell list writes its own blank lines and comments.
        if !self.shape.origin.is_dwell_list {
            self.skipped += 1;
        }
        self.visitor.line(number, &Line::Blank).map(drop)
    }

    #[cold]
    fn comment(&mut self, row: &Row, number: u64) -> Result<()> {
        self.skipped += 1;
        if self.shape.origin.is_dwell_list {
            return Ok(());
        }
        let text = comment_text(row.raw(0)).unwrap_or_default();
        check_upstream(format!("#{text}").as_bytes())?;
        let mut cells = text.split(char::from(self.shape.dialect.syntax.separator));
        let is_like_a_row =
            cells.clone().count() == self.shape.columns.len() && cells.any(|cell| cell::loose_number(cell).is_some());
        // In a model, a `#` is the usual way to take out a transition.
        if is_like_a_row && !self.shape.origin.has_formulas {
            self.warn_of_skipped_row(number);
        }
        self.visitor.line(number, &Line::Comment(&text)).map(drop)
    }
}

/// A failure to write is not the fault of the line being read.
#[cold]
fn locate(error: anyhow::Error, name: &str, line: u64) -> anyhow::Error {
    if error.is::<std::io::Error>() { error } else { error.context(format!("{name}, line {line}")) }
}

/// What follows the `#`, without the quotes and empty cells that a spreadsheet adds.
fn comment_text(line: &[u8]) -> Option<String> {
    let text = cell::ascii_minus(&cell::decode(line)).replace('"', "");
    let text = text.trim_start_matches([' ', '\t', '\u{FEFF}']).strip_prefix('#')?;
    Some(text.trim_end_matches([',', ';', '|', '\t', ' ']).to_owned())
}
