//! Collects rows as text with separators, so that one reader serves every format.

use std::io::{Seek, Write};

use anyhow::{Result, bail};
use memchr::memchr2;
use tempfile::SpooledTempFile;

use crate::table::origin::Origin;
use crate::table::{Bytes, cell};

/// Longer text goes to a temporary file.
const MEMORY_LIMIT: usize = 64 << 20;
/// The text that a file may turn into. Repeated and missing cells let a small one describe far more.
const TEXT_LIMIT: u64 = 2 << 30;
const CHUNK: usize = 1 << 16;
const NO_ROOM: &str = "its rows cannot be stored in a temporary file; set TMPDIR to a folder with room";

/// A table that is being written, cell by cell.
pub struct TextBuffer<'a> {
    /// What the user asks for, and what the format has to say.
    pub origin: &'a mut Origin,
    /// The most text that is accepted, in bytes.
    pub limit: u64,
    separator: u8,
    spool: SpooledTempFile,
    spooled: u64,
    buffer: Vec<u8>,
    cells_in_row: usize,
    rows: u64,
    /// The kinds of warning that `warn_once` has given.
    warned: Vec<&'static str>,
}

impl<'a> TextBuffer<'a> {
    /// An empty table.
    pub fn new(origin: &'a mut Origin, separator: u8) -> Self {
        (origin.separator, origin.is_pipe) = (Some(separator), false);
        let spool = SpooledTempFile::new(MEMORY_LIMIT);
        Self {
            origin,
            limit: TEXT_LIMIT,
            separator,
            spool,
            spooled: 0,
            buffer: Vec::new(),
            cells_in_row: 0,
            rows: 0,
            warned: Vec::new(),
        }
    }

    /// Names the columns, with empty names if they have none. Otherwise a header is sought among the rows.
    pub fn name_columns<T: AsRef<str>>(&mut self, titles: impl IntoIterator<Item = T>) {
        self.origin.titles = Some(titles.into_iter().map(|title| title.as_ref().trim().to_owned()).collect());
    }

    /// Warns of the first line with a fault of this kind. `text` is given the line that is being written.
    pub fn warn_once(&mut self, kind: &'static str, text: impl FnOnce(u64) -> String) {
        if !self.warned.contains(&kind) {
            self.warned.push(kind);
            self.origin.warn(kind, text(self.rows + 1));
        }
    }

    /// Adds a cell as a person typed it: a `#` at the start of a row makes it a comment.
    pub fn typed(&mut self, text: &str) -> Result<()> {
        self.start_cell()?;
        let needs_quotes = memchr2(b'"', self.separator, text.as_bytes()).is_some();
        let start = self.buffer.len();
        if needs_quotes {
            self.buffer.extend_from_slice(format!("\"{}\"", text.replace('"', "\"\"")).as_bytes());
        } else {
            self.buffer.extend_from_slice(text.as_bytes());
        }
        // Control characters become spaces. So line n of the text is row n of the file, which messages rely on.
        self.buffer[start..].iter_mut().for_each(|byte| *byte = b' '.max(*byte));
        Ok(())
    }

    /// Adds a cell that is data, whatever it starts with.
    pub fn text(&mut self, text: &str) -> Result<()> {
        if text.starts_with(['#', '\'']) { self.typed(&cell::protect(text)) } else { self.typed(text) }
    }

    /// Adds a whole number.
    pub fn integer(&mut self, value: impl itoa::Integer) -> Result<()> {
        self.typed(itoa::Buffer::new().format(value))
    }

    /// Adds a single or double, in the fewest digits that tell it from its neighbours.
    pub fn float(&mut self, value: impl zmij::Float) -> Result<()> {
        let mut buffer = zmij::Buffer::new();
        let digits = buffer.format(value);
        self.typed(digits.strip_suffix(".0").unwrap_or(digits))
    }

    /// Ends a row. One without cells is a blank line.
    pub fn end_row(&mut self) -> Result<()> {
        self.buffer.push(b'\n');
        (self.rows, self.cells_in_row) = (self.rows + 1, 0);
        self.spool_if_full()
    }

    /// Adds blank lines and empty cells until the next cell is at this place. Both count from 0.
    pub fn move_to(&mut self, row: u64, column: usize) -> Result<()> {
        if (row, column) < (self.rows, self.cells_in_row) {
            bail!("its cells are out of order at row {}; open it and save it again", row + 1);
        }
        while self.rows < row {
            self.end_row()?;
        }
        if self.cells_in_row < column {
            // A row's first cell has no separator before it.
            let separators = column - self.cells_in_row.max(1);
            self.buffer.extend_from_slice(&[self.separator].repeat(separators));
            self.cells_in_row = column;
        }
        self.spool_if_full()
    }

    /// The text of all rows.
    pub fn finish(mut self) -> Result<Bytes> {
        if self.cells_in_row > 0 {
            self.end_row()?;
        }
        self.spool.write_all(&self.buffer).and_then(|()| self.spool.rewind()).map_err(no_room)?;
        Ok(Box::new(self.spool))
    }

    fn start_cell(&mut self) -> Result<()> {
        if self.cells_in_row > 0 {
            self.buffer.push(self.separator);
        }
        self.cells_in_row += 1;
        self.spool_if_full()
    }

    fn spool_if_full(&mut self) -> Result<()> {
        if self.buffer.len() < CHUNK {
            return Ok(());
        }
        self.spooled += self.buffer.len() as u64;
        if self.spooled > self.limit {
            bail!("as text, its table is past the limit of {} MiB; save it as CSV, which has none", self.limit >> 20);
        }
        self.spool.write_all(&self.buffer).map_err(no_room)?;
        self.buffer.clear();
        Ok(())
    }
}

fn no_room(error: std::io::Error) -> anyhow::Error {
    anyhow::anyhow!("{NO_ROOM} ({error})")
}
