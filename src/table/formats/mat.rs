//! Numeric arrays in MATLAB's `.mat` files of versions 5 to 7, after MathWorks' "MAT-File Format".
//!
//! After a header come elements: a type, a size and this many bytes. A variable is an element, perhaps compressed, that
//! holds further ones: flags, shape, name and numbers. The crate `matfile` unpacks every variable, with no limit.

use std::borrow::Cow;
use std::io::Read;

use anyhow::{Context, Result, bail};
use flate2::bufread::ZlibDecoder;

use super::common::array::{self, Array, Element, ElementKind, Order};
use super::common::choice;
use super::common::text_buffer::TextBuffer;
use super::{FileFormat, check_size, whole};
use crate::table::Bytes;
use crate::table::cell::{self, quoted};

const HEADER_SIZE: usize = 128;
/// The types of element that hold a variable.
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
/// The classes of variable from `double` to `uint64`.
const NUMERIC_CLASSES: std::ops::RangeInclusive<u32> = 6..=15;
/// The class of tables, strings and other objects, which have no shape before their name.
const OPAQUE_CLASS: u32 = 17;
const COMPLEX_FLAG: u32 = 0x800;
/// A variable's flags, shape and name lie within this many bytes.
const DESCRIPTION_SIZE: u64 = 4096;
const DAMAGED: &str = "this MATLAB file is damaged or cut off; copy or save it again";

pub struct Reader;

impl FileFormat for Reader {
    fn name(&self) -> &'static str {
        "a MATLAB file"
    }

    fn recognises(&self, head: &[u8]) -> bool {
        head.starts_with(b"MATLAB 5.0 MAT")
    }

    fn read(&self, bytes: Bytes, grid: &mut TextBuffer) -> Result<()> {
        let bytes = whole(bytes)?;
        let (header, rest) = bytes.split_at_checked(HEADER_SIZE).context(DAMAGED)?;
        let mut elements = Elements { rest, big_endian: header.ends_with(b"MI") };
        let (mut names, mut variables) = (Vec::new(), Vec::new());
        while !elements.rest.is_empty() {
            let (code, content) = elements.next().context(DAMAGED)?;
            let variable = Variable { content, compressed: code == COMPRESSED, big_endian: elements.big_endian };
            // A variable with no name holds the insides of objects.
            if let Some(name) = variable.name().filter(|_| [MATRIX, COMPRESSED].contains(&code)) {
                names.push(name);
                variables.push(variable);
            }
        }
        let (mut arrays, mut size) = (Vec::new(), 0);
        for place in choice::variables(grid, &names)? {
            let array = variables[place].array(grid.origin.request.transpose);
            let array = array.with_context(|| format!("variable {}", quoted(&names[place])))?;
            size += array.data.len() as u64;
            check_size(size)?;
            arrays.push(array);
        }
        array::write(&arrays, grid)
    }
}

/// The elements that are still to be read.
struct Elements<'a> {
    rest: &'a [u8],
    big_endian: bool,
}

impl<'a> Elements<'a> {
    fn word(&self, bytes: &[u8]) -> Option<u32> {
        Some(if self.big_endian { u32::from_be_bytes } else { u32::from_le_bytes }(*bytes.first_chunk()?))
    }

    /// The next one's type and content.
    fn next(&mut self) -> Option<(u32, &'a [u8])> {
        let (tag, rest) = self.rest.split_at_checked(8)?;
        let code = self.word(tag)?;
        // Up to four bytes fit into the tag, with their size beside the type.
        if code >> 16 != 0 {
            self.rest = rest;
            return Some((code & 0xFFFF, tag[4..].get(..(code >> 16) as usize)?));
        }
        let content = rest.get(..self.word(&tag[4..])? as usize)?;
        let padded = if code == COMPRESSED { content.len() } else { content.len().next_multiple_of(8) };
        self.rest = rest.get(padded..).unwrap_or_default();
        Some((code, content))
    }

    /// Reads what a variable's elements say before its numbers.
    fn description(&mut self) -> Option<Description> {
        let (_, flags) = self.next()?;
        let flags = self.word(flags)?;
        let class = flags & 0xFF;
        let lengths = if class == OPAQUE_CLASS { &[] } else { self.next()?.1 };
        let shape = lengths.chunks(4).map(|length| self.word(length).map(u64::from)).collect::<Option<_>>()?;
        let name = cell::decode(self.next()?.1).into_owned();
        Some(Description { is_real: NUMERIC_CLASSES.contains(&class) && flags & COMPLEX_FLAG == 0, shape, name })
    }
}

struct Description {
    /// Whether it is a full array of real numbers.
    is_real: bool,
    shape: Vec<u64>,
    name: String,
}

struct Variable<'a> {
    content: &'a [u8],
    compressed: bool,
    big_endian: bool,
}

impl Variable<'_> {
    /// The bytes of its elements; of a compressed one, no more than `limit`.
    fn unpacked(&self, limit: u64) -> Result<Cow<'_, [u8]>> {
        if !self.compressed {
            return Ok(Cow::Borrowed(self.content));
        }
        let mut unpacked = ZlibDecoder::new(self.content).take(limit);
        // What is compressed is a whole element, with a tag of its own.
        unpacked.read_exact(&mut [0; 8]).ok().context(DAMAGED)?;
        whole(unpacked).map(Cow::Owned)
    }

    fn name(&self) -> Option<String> {
        let start = self.unpacked(DESCRIPTION_SIZE).ok()?;
        let description = Elements { rest: &start, big_endian: self.big_endian }.description()?;
        Some(description.name).filter(|name| !name.is_empty())
    }

    fn array(&self, transpose: bool) -> Result<Array> {
        let (bytes, big_endian) = (self.unpacked(u64::MAX)?, self.big_endian);
        let mut elements = Elements { rest: &bytes, big_endian };
        let Description { is_real, shape, name } = elements.description().context(DAMAGED)?;
        if !is_real {
            bail!(
                "it is no full array of real numbers; save a struct's fields with save(FILE, '-struct', NAME), \
                 and a table or cell array as CSV with writetable or writecell"
            );
        }
        // Whatever their class, numbers are stored in the smallest type that holds them.
        let (code, numbers) = elements.next().context(DAMAGED)?;
        let (kind, size) = match code {
            1 => (ElementKind::Signed, 1),
            2 => (ElementKind::Unsigned, 1),
            3 => (ElementKind::Signed, 2),
            4 => (ElementKind::Unsigned, 2),
            5 => (ElementKind::Signed, 4),
            6 => (ElementKind::Unsigned, 4),
            7 => (ElementKind::Float, 4),
            9 => (ElementKind::Float, 8),
            12 => (ElementKind::Signed, 8),
            13 => (ElementKind::Unsigned, 8),
            _ => bail!(DAMAGED),
        };
        Array::new(&name, &shape, Order::ByColumns, Element { kind, size, big_endian }, numbers.to_vec(), transpose)
    }
}
