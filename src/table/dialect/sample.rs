//! The first lines of a text, as one separator cuts them.

use crate::table::cell;
use crate::table::scan::{Block, Cutter};

/// Enough rows to outweigh titles and notes, and few enough to cut five times over in a millisecond or two.
pub(super) const SAMPLE_ROWS: usize = 1000;

/// One line that is not blank.
#[derive(Clone)]
pub(in crate::table) struct Sample {
    pub line: u64,
    pub comment: bool,
    /// Without the empty ones at its end. A comment's cells are those after its `#`.
    pub cells: Vec<String>,
}

impl Sample {
    /// Whether any cell is a number or a time.
    pub fn has_number(&self) -> bool {
        self.cells.iter().any(|text| is_value(text))
    }

    /// For each of the first `width` cells, whether it is one.
    pub fn pattern(&self, width: usize) -> Vec<bool> {
        (0..width).map(|column| is_value(self.cell(column))).collect()
    }

    /// A cell, which is empty past the line's end.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

/// Whether a cell holds a number or a time, as no column's name does.
pub(in crate::table) fn is_value(text: &str) -> bool {
    cell::loose_number(text).is_some() || cell::date(text).is_some()
}

/// The first lines of `head`, whose first has the number `first_line`.
pub(super) fn sample(head: &[u8], first_line: u64, at_end: bool, separator: u8) -> Vec<Sample> {
    let block = cut(head, first_line, at_end, separator);
    let (mut lines, mut rows) = (Vec::new(), 0);
    for record in &block.records {
        let ranges = block.cells_of(record);
        let mut cells = if record.comment {
            let inner = cut(&without_hashes(block.bytes(&ranges[0])), 1, true, separator);
            texts(&inner, &inner.cells)
        } else {
            texts(&block, ranges)
        };
        while cells.pop_if(|last| last.is_empty()).is_some() {}
        if !cells.is_empty() {
            lines.push(Sample { line: record.line, comment: record.comment, cells });
            rows += usize::from(!record.comment);
        }
        if rows == SAMPLE_ROWS {
            break;
        }
    }
    lines
}

fn cut(text: &[u8], first_line: u64, at_end: bool, separator: u8) -> Block {
    let mut cutter = Cutter::new(separator);
    (cutter.lenient, cutter.line) = (true, first_line);
    let mut block = Block { text: text.to_vec(), ..Block::default() };
    // A line past the limit ends the sample here, and is reported when the rows are read.
    cutter.cut(&mut block, 0, at_end).ok();
    block
}

fn texts(block: &Block, cells: &[std::ops::Range<u32>]) -> Vec<String> {
    cells.iter().map(|range| cell::clean(block.bytes(range)).into_owned()).collect()
}

/// A comment without its first run of `#`. A quote before that stays, since it is closed later.
fn without_hashes(comment: &[u8]) -> Vec<u8> {
    let start = comment.iter().position(|&byte| byte == b'#').unwrap_or(0);
    let hashes = comment[start..].iter().take_while(|&&byte| byte == b'#').count();
    [&comment[..start], &comment[start + hashes..]].concat()
}
