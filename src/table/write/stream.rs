//! Writes long CSV streams without allocating for a row.
//!
//! The `csv` crate would scan each label for quotes again in every row. Here a label is encoded once.

use std::io::{self, Write};

use crate::table::cell;
use crate::table::number::decimal::Decimal;

/// What a pipe holds by default.
const CHUNK: usize = 1 << 16;

/// Passes on whole rows only, so that an error line can always follow.
pub struct Writer<'a> {
    sink: &'a mut dyn Write,
    buffer: Vec<u8>,
}

impl<'a> Writer<'a> {
    /// A writer into `sink`.
    pub fn new(sink: &'a mut dyn Write) -> Self {
        Self { sink, buffer: Vec::with_capacity(2 * CHUNK) }
    }

    /// Text cells as CSV, each with its comma, to be written many times by `encoded`.
    pub fn encode<T: AsRef<str>>(cells: impl IntoIterator<Item = T>) -> Vec<u8> {
        let mut bytes = Vec::new();
        for text in cells {
            let text = cell::protect(text.as_ref());
            if text.contains([',', '"', '\n', '\r']) {
                bytes.push(b'"');
                bytes.extend_from_slice(text.replace('"', "\"\"").as_bytes());
                bytes.push(b'"');
            } else {
                bytes.extend_from_slice(text.as_bytes());
            }
            bytes.push(b',');
        }
        bytes
    }

    /// Adds cells that `encode` prepared.
    #[inline]
    pub fn encoded(&mut self, cells: &[u8]) -> &mut Self {
        if !cells.is_empty() {
            self.buffer.extend_from_slice(cells);
        }
        self
    }

    /// Adds text cells.
    pub fn texts<T: AsRef<str>>(&mut self, cells: impl IntoIterator<Item = T>) -> &mut Self {
        self.encoded(&Self::encode(cells))
    }

    /// Adds a finite number, in the fewest digits that read back exactly.
    #[inline]
    pub fn number(&mut self, value: f64) -> &mut Self {
        self.buffer.extend_from_slice(zmij::Buffer::new().format_finite(value).as_bytes());
        self.buffer.push(b',');
        self
    }

    /// Adds an exact decimal.
    #[inline]
    pub fn decimal(&mut self, value: Decimal) -> &mut Self {
        value.write(&mut self.buffer);
        self.buffer.push(b',');
        self
    }

    /// Ends a row of at least one cell.
    #[inline]
    pub fn end(&mut self) -> io::Result<()> {
        if let Some(comma) = self.buffer.last_mut() {
            *comma = b'\n';
        }
        if self.buffer.len() >= CHUNK { self.flush() } else { Ok(()) }
    }

    /// Writes the rows that are still held.
    pub fn flush(&mut self) -> io::Result<()> {
        self.sink.write_all(&self.buffer)?;
        self.buffer.clear();
        Ok(())
    }
}
