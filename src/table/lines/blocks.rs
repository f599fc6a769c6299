//! Reads a stream as blocks of whole lines, on a second thread where one is allowed.

use std::io::{self, Read};
use std::sync::mpsc;

use anyhow::{Result, anyhow};

use super::fast_path::{PADDING, Pattern};
use crate::diagnostic::{Warning, Warnings};
use crate::table::Bytes;
use crate::table::lines::scan::{Cutter, TextBlock};

/// With its cells, a block of this size stays in a core's second cache.
const BLOCK: usize = 1 << 17;
/// How far the second thread may read ahead, to even out the pace of the two.
const BLOCKS_AHEAD: usize = 8;

/// Cuts a stream into blocks.
pub struct Scanner {
    bytes: Bytes,
    /// Text that is read but not yet cut.
    carry: Vec<u8>,
    cutter: Cutter,
    /// Where the fast path finds its number, if it is wanted.
    pattern: Option<Pattern>,
    finished: bool,
    /// Where to tell of a last line without its ending, if that is suspect.
    pub unended: Option<Warnings>,
}

impl Scanner {
    /// For the text `head`, and then `bytes`.
    pub fn new(bytes: Bytes, head: Vec<u8>, cutter: Cutter, pattern: Option<Pattern>) -> Self {
        Self { bytes, carry: head, cutter, pattern, finished: false, unended: None }
    }

    /// Refills `block`; false when the stream has ended.
    pub fn fill(&mut self, block: &mut TextBlock) -> Result<bool> {
        if self.finished {
            return Ok(false);
        }
        let mut filled = PADDING + self.carry.len();
        block.text.resize(filled + BLOCK, 0);
        block.text[PADDING..filled].copy_from_slice(&self.carry);
        while filled < block.text.len() && !self.finished {
            match self.bytes.read(&mut block.text[filled..]) {
                Ok(0) => self.finished = true,
                Ok(read) => filled += read,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(self.cutter.error(&unreadable(&error))),
            }
        }
        block.text.resize(filled + PADDING, 0);
        block.records.clear();
        block.cells.clear();
        let lines = &mut block.lines;
        lines.plain.clear();
        // The last block may end without a line feed, and is left to the general reader.
        let rest = if self.pattern.is_some_and(|pattern| !self.finished && pattern.scan(&block.text, lines)) {
            lines.first = self.cutter.line;
            self.cutter.line += lines.plain.len() as u64;
            lines.plain.last().map_or(PADDING, |line| line.end as usize)..filled
        } else {
            lines.plain.clear();
            block.text.truncate(filled);
            self.cutter.cut(block, PADDING, self.finished)?
        };
        block.text[rest].clone_into(&mut self.carry);
        if self.finished {
            self.check_last_line(block, block.text[filled - 1]);
        }
        Ok(true)
    }

    /// A program that is killed stops anywhere, and `12.3` may be the start of `12.375`.
    fn check_last_line(&self, block: &TextBlock, last_byte: u8) {
        if let (Some(warnings), Some(last)) = (&self.unended, block.records.last())
            && !last.comment
            && !matches!(last_byte, b'\n' | b'\r' | 0x1A)
        {
            let cause = format!("the pipe ends within line {}, so that row may be cut short", last.line);
            warnings.add(Warning::new(cause).remedy("check that the program before finished"));
        }
    }
}

/// The message for a failure to read.
pub fn unreadable(error: &io::Error) -> String {
    format!("the file cannot be read to its end ({error}); it may be cut off or damaged, so copy it again")
}

/// Blocks, and so errors, come in the same order on one thread or two.
pub fn for_each_block(mut scanner: Scanner, name: &str, visit: &mut dyn FnMut(&TextBlock) -> Result<()>) -> Result<()> {
    let named = |error: anyhow::Error| anyhow!("{name}, {error}");
    let mut block = TextBlock::default();
    while scanner.fill(&mut block).map_err(named)? {
        visit(&block)?;
        if !scanner.finished && rayon::current_num_threads() > 1 {
            let (send_full, full) = mpsc::channel();
            let (send_empty, empty) = mpsc::channel();
            (0..BLOCKS_AHEAD).for_each(|_| drop(send_empty.send(TextBlock::default())));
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
