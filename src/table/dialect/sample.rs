//! The first lines of a text, as one separator cuts them.

use std::ops::Range;

use crate::table::cell::{self, Content, is_value};
use crate::table::lines::scan::{self, Cutter, ScannedLine, Syntax, TextBlock};

/// Enough rows to outweigh titles and notes, and few enough to cut five times over in a millisecond or two.
const SAMPLE_ROWS: usize = 1000;
/// A header in a comment stands just above the rows, so only the end of a longer stretch of comments is sampled.
const SAMPLE_COMMENTS: usize = 200;

/// One line that is not blank.
#[derive(Clone)]
pub struct SampledLine {
    pub line: u64,
    pub comment: bool,
    /// Without the empty ones at its end. A comment's cells are those after its `#`.
    pub cells: Vec<String>,
    /// The number of cells with those empty ones.
    pub full_width: usize,
    pub starts_with_quote: bool,
}

impl SampledLine {
    /// Whether any cell is a number or a time.
    pub fn has_number(&self) -> bool {
        self.cells.iter().any(|text| is_value(text))
    }

    /// Whether any cell holds this.
    pub fn has(&self, content: Content) -> bool {
        self.cells.iter().any(|text| cell::content(text) == content)
    }

    /// What each of the first `width` cells holds.
    pub fn pattern(&self, width: usize) -> Vec<Content> {
        (0..width).map(|column| cell::content(self.cell(column))).collect()
    }

    /// Whether one of its words stands in the same column of one of the `rows`, as a state does and no title.
    pub fn recurs_in(&self, rows: &[SampledLine]) -> bool {
        let mut words =
            self.cells.iter().enumerate().filter(|(_, text)| !text.is_empty() && *text != "-" && !is_value(text));
        words.any(|(column, word)| rows.iter().any(|row| !row.comment && row.cell(column) == word))
    }

    /// A cell, which is empty past the line's end.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// The number of cells before the empty one that parts a table from notes beside it.
    pub fn width_before_gap(&self) -> usize {
        let indent = self.cells.iter().take_while(|text| text.is_empty()).count();
        indent + self.cells[indent..].iter().take_while(|text| !text.is_empty()).count()
    }
}

/// The first lines of `head`, whose first has the number `first_line`.
pub(super) fn sample(head: &[u8], first_line: u64, at_end: bool, syntax: Syntax) -> Vec<SampledLine> {
    let mut cutter = Cutter::new(syntax);
    (cutter.lenient, cutter.line) = (true, first_line);
    let block = cut(&mut cutter, head.to_vec(), at_end);
    let (mut lines, mut rows) = (Vec::new(), 0);
    let (mut rest, mut line) = (head, first_line);
    for record in without_distant_comments(&block.records) {
        rest = &rest[scan::start_of_line(rest, 1 + record.line - line)..];
        line = record.line;
        let ranges = block.cells_of(record);
        let mut cells = if record.comment {
            let inner = cut(&mut cutter, without_hashes(block.bytes(&ranges[0])), true);
            texts(&inner, &inner.cells)
        } else {
            texts(&block, ranges)
        };
        let full_width = cells.len();
        while cells.pop_if(|last| last.is_empty()).is_some() {}
        if !cells.is_empty() {
            let starts_with_quote = rest.starts_with(b"\"");
            lines.push(SampledLine { line, comment: record.comment, cells, full_width, starts_with_quote });
            rows += usize::from(!record.comment);
        }
        if rows == SAMPLE_ROWS {
            break;
        }
    }
    lines
}

fn without_distant_comments(records: &[ScannedLine]) -> impl Iterator<Item = &ScannedLine> {
    let stretches = records.chunk_by(|above, below| above.comment && below.comment);
    stretches.flat_map(|stretch| &stretch[stretch.len().saturating_sub(SAMPLE_COMMENTS)..])
}

fn cut(cutter: &mut Cutter, text: Vec<u8>, at_end: bool) -> TextBlock {
    let mut block = TextBlock { text, ..TextBlock::default() };
    // A line past the limit ends the sample here, and is reported when the rows are read.
    cutter.cut(&mut block, 0, at_end).ok();
    block
}

fn texts(block: &TextBlock, cells: &[Range<u32>]) -> Vec<String> {
    cells.iter().map(|range| cell::clean(block.bytes(range)).into_owned()).collect()
}

/// A comment without its first run of `#`. A quote before that stays, since it is closed later.
fn without_hashes(comment: &[u8]) -> Vec<u8> {
    let start = comment.iter().position(|&byte| byte == b'#').unwrap_or(0);
    let hashes = comment[start..].iter().take_while(|&&byte| byte == b'#').count();
    [&comment[..start], &comment[start + hashes..]].concat()
}
