//! Turns the lines of a text into its columns.

use std::io::Read;

use anyhow::{Result, anyhow, bail};
use bstr::ByteSlice;

use crate::table::formats::common::text_buffer::TextBuffer;
use crate::table::lines::blocks::unreadable;
use crate::table::lines::scan::{Cutter, SPACES, TextBlock};
use crate::table::origin::Origin;
use crate::table::upstream::check_upstream;
use crate::table::{Bytes, cell, dialect};

/// The text is held whole, with eight bytes for each cell.
const SIZE_LIMIT: u64 = 64 << 20;
/// Each line becomes a column, and a row of more would near the limit of a line.
const MOST_LINES: usize = 100_000;
/// The separator shows in this many bytes of each line.
const SAMPLE_SIZE: usize = 1000;

/// The text with rows for columns. Comments and blank lines are left out, and a short line gives empty cells.
pub fn transposed(bytes: Bytes, origin: &mut Origin) -> Result<Bytes> {
    let mut block = TextBlock::default();
    bytes.take(SIZE_LIMIT + 1).read_to_end(&mut block.text).map_err(|error| anyhow!(unreadable(&error)))?;
    if block.text.len() as u64 > SIZE_LIMIT {
        bail!("--transpose is limited to 64 MiB of text; save the table with one column for each quantity");
    }
    check_upstream(&block.text)?;
    if block.text.find_iter("\n").count().max(block.text.find_iter("\r").count()) > MOST_LINES {
        bail!("--transpose would make more than 100,000 columns; drop it");
    }
    let separator = origin.separator.unwrap_or_else(|| dialect::separator_of(&starts_of_lines(&block.text)));
    let mut cutter = Cutter::new(separator.into());
    cutter.line_limit = usize::MAX;
    cutter.cut(&mut block, 0, true)?;

    let lines = block.records.iter().filter(|record| !record.comment).map(|record| block.cells_of(record));
    let lines: Vec<_> =
        lines.filter(|cells| cells.iter().any(|range| !cell::clean(block.bytes(range)).is_empty())).collect();
    // The names that a format gave its columns become the first column.
    let titles = origin.titles.take().filter(|titles| titles.iter().any(|title| !title.is_empty()));
    let mut grid = TextBuffer::new(origin, if separator == SPACES { b'\t' } else { separator });
    for row in 0..lines.iter().map(|cells| cells.len()).max().unwrap_or(0) {
        if let Some(titles) = &titles {
            grid.text(titles.get(row).map_or("", String::as_str))?;
        }
        for cells in &lines {
            grid.text(&cells.get(row).map_or("".into(), |range| cell::clean(block.bytes(range))))?;
        }
        grid.end_row()?;
    }
    grid.finish()
}

fn starts_of_lines(text: &[u8]) -> Vec<u8> {
    let lines = text.split(|byte| matches!(byte, b'\n' | b'\r')).take(100);
    bstr::join("\n", lines.map(|line| &line[..line.len().min(SAMPLE_SIZE)]))
}
