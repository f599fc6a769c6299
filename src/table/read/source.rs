//! Any input as text: undoes gzip and UTF-16, has a file format converted, and names what cannot be read.

use std::io::{Cursor, Read};

use anyhow::{Context, Result, bail};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::gzip::{self, Gunzip};
use super::transpose;
use crate::table::Bytes;
use crate::table::formats::{self, unsupported};
use crate::table::lines::blocks::unreadable;
use crate::table::origin::Origin;

/// How much of a file a format is known by. A `.dwt` file may begin with some lines of titles.
const HEAD_SIZE: u64 = 1 << 15;
/// How much of it tells text from binary data. A stray zero byte further down is the fault of its row.
const TEXT_TEST_SIZE: usize = 1024;

/// A named stream of text, in UTF-8 or a one-byte code page.
pub struct Source {
    /// What messages call it.
    pub name: String,
    /// The text.
    pub bytes: Bytes,
    /// Where it came from.
    pub origin: Origin,
}

impl Source {
    /// Wraps raw bytes in whatever decoders their first bytes call for.
    pub fn new(name: &str, raw: Bytes) -> Result<Self> {
        Self::open(name, raw, Origin::default())
    }

    /// The same, for an input of which something is known.
    pub fn open(name: &str, raw: Bytes, mut origin: Origin) -> Result<Self> {
        let bytes = as_text(raw, &mut origin).with_context(|| name.to_owned())?;
        if origin.request.sheet.is_some() {
            origin.warn("--sheet", "--sheet is ignored, since this is no workbook");
        }
        if origin.request.variable.is_some() {
            origin.warn("--variable", "--variable is ignored, since this file has no named arrays");
        }
        Ok(Self { name: name.to_owned(), bytes, origin })
    }

    /// A copy of the first bytes, which this source will still give too.
    pub fn preview(&mut self, size: u64) -> Result<Self> {
        let bytes = std::mem::replace(&mut self.bytes, Box::new(std::io::empty()));
        let head;
        (head, self.bytes) = peek(bytes, size).with_context(|| self.name.clone())?;
        let mut preview = self.with_text(head);
        preview.origin.is_pipe = false;
        Ok(preview)
    }

    /// A source of the same name and origin, with other text.
    pub fn with_text(&self, text: Vec<u8>) -> Self {
        Self { name: self.name.clone(), bytes: Box::new(Cursor::new(text)), origin: self.origin.clone() }
    }
}

fn as_text(raw: Bytes, origin: &mut Origin) -> Result<Bytes> {
    let (mut head, mut bytes) = peek(raw, HEAD_SIZE)?;
    if head.starts_with(gzip::SIGNATURE) {
        // The checksum tells whether it is whole.
        origin.is_pipe = false;
        let unpacked = Gunzip::new(bytes, &head, origin.warnings.clone());
        (head, bytes) = peek(Box::new(unpacked), HEAD_SIZE).context("the gzip data is damaged")?;
    }
    unsupported::refuse(&head)?;
    // Formats come first, because small 16-bit integers look like UTF-16.
    let mut format = formats::recognise(&head);
    let start = &head[..head.len().min(TEXT_TEST_SIZE)];
    if format.is_none() {
        if let Some(encoding) = utf16(start) {
            let decoded = DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(bytes);
            (head, bytes) = peek(Box::new(decoded), HEAD_SIZE)?;
            format = formats::recognise(&head);
        } else if start.contains(&0) {
            bail!("this is a binary file of no format that is read; {}", unsupported::EXPORT);
        }
    }
    if let Some(format) = format {
        bytes = formats::convert(format, bytes, origin)?;
    }
    if origin.request.transpose { transpose::transposed(bytes, origin) } else { Ok(bytes) }
}

/// The first bytes of a stream, and the stream with them put back.
fn peek(mut bytes: Bytes, size: u64) -> Result<(Vec<u8>, Bytes)> {
    let mut head = Vec::new();
    bytes.by_ref().take(size).read_to_end(&mut head).map_err(|error| anyhow::anyhow!(unreadable(&error)))?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(bytes))))
}

/// Without a mark, UTF-16 shows in the zero half of each ASCII character.
fn utf16(head: &[u8]) -> Option<&'static Encoding> {
    if head.starts_with(b"\xFF\xFE") || is_mostly_ascii(head, u16::from_le_bytes) {
        Some(UTF_16LE)
    } else if head.starts_with(b"\xFE\xFF") || is_mostly_ascii(head, u16::from_be_bytes) {
        Some(UTF_16BE)
    } else {
        None
    }
}

/// Whether more than three quarters of the 16-bit units are tabs, line ends or printable ASCII.
fn is_mostly_ascii(head: &[u8], unit: fn([u8; 2]) -> u16) -> bool {
    let ascii = head.as_chunks().0.iter().filter(|&&pair| (9..127).contains(&unit(pair))).count();
    4 * (2 * ascii) > 3 * head.len()
}
