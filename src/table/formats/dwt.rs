//! QuB's `.dwt` files: segments of `class dwell` rows, in milliseconds, each under a line that starts `Segment:`.

use std::borrow::Cow;

use anyhow::{Context, Result, bail};
use bstr::ByteSlice;

use super::FileFormat;
use super::common::text_buffer::TextBuffer;
use crate::table::Bytes;
use crate::table::cell::{self, quoted};
use crate::table::lines::blocks::Scanner;
use crate::table::lines::scan::{Cutter, SPACES, ScannedLine, TextBlock};
use crate::table::upstream::check_upstream;

const SEGMENT: &str = "Segment:";
/// This many lines of titles may stand above the first segment.
const TITLE_LINES: usize = 20;

pub struct Reader;

impl FileFormat for Reader {
    fn name(&self) -> &'static str {
        "QuB dwells"
    }

    fn recognises(&self, head: &[u8]) -> bool {
        let mut lines = cell::without_mark(head).lines().take(TITLE_LINES);
        lines.any(|line| line.trim_ascii_start().starts_with(SEGMENT.as_bytes()))
    }

    fn read(&self, bytes: Bytes, grid: &mut TextBuffer) -> Result<()> {
        grid.name_columns(["class", "dwell (ms)"]);
        // QuB gives the class −1 to stretches that were left out of the idealisation.
        (grid.origin.is_dwell_list, grid.origin.gap) = (true, Some("-1"));
        // The text is no longer than the file.
        grid.limit = u64::MAX;
        let mut scanner = Scanner::new(bytes, Vec::new(), Cutter::new(SPACES.into()), None);
        let (mut block, mut segment) = (TextBlock::default(), None);
        while scanner.fill(&mut block)? {
            for record in &block.records {
                convert(&block, record, &mut segment, grid).with_context(|| format!("line {}", record.line))?;
            }
        }
        segment.map_or(Ok(()), |last| last.check(grid))
    }
}

/// Writes one line for each: a dwell as a row, the start of a segment as a blank, and any other as a comment.
fn convert(
    block: &TextBlock,
    record: &ScannedLine,
    segment: &mut Option<Segment>,
    grid: &mut TextBuffer,
) -> Result<()> {
    let cells = block.cells_of(record);
    let words: Vec<Cow<str>> = cells.iter().map(|range| cell::clean(block.bytes(range))).collect();
    if record.comment {
        check_upstream(block.bytes(&cells[0]))?;
    }
    if words.first().is_some_and(|word| word.starts_with(SEGMENT)) {
        if let Some(before) = segment.replace(Segment::begin(&words, record.line)?) {
            before.check(grid)?;
        }
    } else if let Some(segment) = segment
        && !record.comment
        && words.iter().any(|word| !word.is_empty())
    {
        let [class, dwell] = &words[..] else {
            bail!(
                "a row of a .dwt file holds a class and a dwell, but this has {} cells; export it again",
                words.len()
            );
        };
        segment.found += 1;
        grid.text(class)?;
        grid.text(&dwell.replace(',', "."))?;
    } else {
        if words.len() == 2 && words.iter().all(|word| cell::loose_number(word).is_some()) {
            let text =
                "dwells above the first `Segment:` line are skipped; if they are data, put such a line above them";
            grid.origin.warn("dwells above a segment", text);
        }
        grid.typed("#")?;
    }
    grid.end_row()
}

struct Segment {
    line: u64,
    announced: Option<u64>,
    found: u64,
}

impl Segment {
    fn begin(words: &[Cow<str>], line: u64) -> Result<Self> {
        let announced = words.iter().position(|word| word == "Dwells:").map(|at| {
            let count = words.get(at + 1).map_or("", |word| word);
            let number = cell::loose_number(count).and_then(|number| number.to_string().parse().ok());
            number.with_context(|| format!("{} is not a count of dwells; export the file again", quoted(count)))
        });
        Ok(Self { line, announced: announced.transpose()?, found: 0 })
    }

    /// Too few dwells are a file that was cut off. Too many are a count that some programs get wrong.
    fn check(self, grid: &TextBuffer) -> Result<()> {
        let Self { line, announced: Some(announced), found } = self else { return Ok(()) };
        if found < announced {
            bail!(
                "the segment of line {line} announces {announced} dwells and holds {found}; \
                 the file is cut off or edited, so export it again"
            );
        }
        if found > announced {
            grid.origin.warn(
                "a count of dwells",
                format!(
                    "the segment of line {line} says `Dwells: {announced}` and holds {found}, which are all read; \
                 check that no `Segment:` line was lost"
                ),
            );
        }
        Ok(())
    }
}
