//! NumPy's `.npy` files: a Python dictionary that describes an array, and then its bytes.
//!
//! The format is described in `numpy.lib.format`. The crate `npyz` would bring a parser of Python with it, and wants
//! an array's type at compile time.

use std::io::Read;

use anyhow::{Context, Result, anyhow, bail};
use regex_lite::Regex;

use super::common::array::{self, Array, ArrayColumn, Element, ElementKind, Order};
use super::common::text_buffer::TextBuffer;
use super::{FileFormat, SIZE_LIMIT, whole};
use crate::table::Bytes;
use crate::table::cell::{self, quoted};

const SIGNATURE: &[u8] = b"\x93NUMPY";
/// Room for the names of thousands of fields.
const HEADER_LIMIT: u64 = 1 << 17;
const DAMAGED: &str = "the array's header is damaged or cut off; save it again with numpy.save";

pub struct Reader;

impl FileFormat for Reader {
    fn name(&self) -> &'static str {
        "a NumPy array"
    }

    fn recognises(&self, head: &[u8]) -> bool {
        head.starts_with(SIGNATURE)
    }

    fn read(&self, mut bytes: Bytes, grid: &mut TextBuffer) -> Result<()> {
        let array = read_array("", &mut bytes, grid.origin.request.transpose)?;
        array::write(&[array], grid)
    }
}

/// Reads all of a file. `name` becomes the title of a vector.
pub(super) fn read_array(name: &str, bytes: &mut dyn Read, transpose: bool) -> Result<Array> {
    let header = read_header(bytes).context(DAMAGED)?;
    let shape = shape(&header).context(DAMAGED)?;
    let (mut fields, element_size) = fields(&header)?;
    let declared = array::size_in_bytes(&shape, element_size);
    if declared > SIZE_LIMIT {
        bail!("the array declares the shape {shape:?}, past the limit of 512 MiB; split it, or save it as CSV");
    }
    let data = whole(bytes)?;
    if data.get(declared as usize..).is_some_and(|rest| rest.starts_with(SIGNATURE)) {
        bail!("it holds several arrays, one after another; save them with numpy.savez, or each in its own file");
    }
    if let [ArrayColumn { title, element, .. }] = &fields[..]
        && title.is_empty()
        && element.size == element_size
    {
        let order = if header.contains("'fortran_order': True") { Order::ByColumns } else { Order::ByRows };
        return Array::new(name, &shape, order, *element, data, transpose);
    }
    // Records are a vector of opaque elements, which their fields then divide.
    let record = Element { kind: ElementKind::Bytes, size: element_size, big_endian: false };
    let records = Array::new(name, &shape, Order::ByRows, record, data, false)?;
    if records.columns.len() > 1 || fields.is_empty() || transpose {
        bail!(
            "an array of records is read only as a vector, with its fields as columns; flatten it, and drop --transpose"
        );
    }
    fields.iter_mut().for_each(|field| field.stride = element_size);
    Ok(Array { columns: fields, ..records })
}

fn read_header(bytes: &mut dyn Read) -> Option<String> {
    let mut start = [0; 8];
    bytes.read_exact(&mut start).ok().filter(|()| start.starts_with(SIGNATURE))?;
    let (major_version, mut length) = (start[6], [0; 8]);
    bytes.read_exact(&mut length[..if major_version == 1 { 2 } else { 4 }]).ok()?;
    let mut header = vec![0; Some(u64::from_le_bytes(length)).filter(|&length| length <= HEADER_LIMIT)? as usize];
    bytes.read_exact(&mut header).ok()?;
    // Other writers than NumPy space and quote it in their own ways.
    let header = cell::decode(&header).replace('"', "'");
    Some(pattern(r"'\s*:\s*").replace_all(&header, "': ").into_owned())
}

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the pattern is valid")
}

/// From `'shape': (8, 2)`. Python 2 wrote `8L`.
fn shape(header: &str) -> Option<Vec<u64>> {
    let (lengths, _) = header.split_once("'shape': (")?.1.split_once(')')?;
    let lengths = lengths.split(',').map(|length| length.trim().trim_end_matches('L'));
    lengths.filter(|length| !length.is_empty()).map(|length| length.parse().ok()).collect()
}

/// The fields of an element, and its size: from `'descr': '<f8'`, or `'descr': [('time', '<f8'), ('state', '<U4')]`.
fn fields(header: &str) -> Result<(Vec<ArrayColumn>, usize)> {
    let (_, description) = header.split_once("'descr': ").context(DAMAGED)?;
    if let Some(rest) = description.strip_prefix('\'') {
        let element = element(rest.split('\'').next().unwrap_or(rest))?;
        return Ok((vec![ArrayColumn { title: String::new(), element, start: 0, stride: 0 }], element.size));
    }
    let field = pattern(r"^\s*\(\s*u?'([^']*)'\s*,\s*'([^']*)'\s*\)\s*,?");
    let mut rest = description.strip_prefix('[').context(DAMAGED)?;
    let (mut fields, mut size) = (Vec::new(), 0_usize);
    while let Some(found) = field.captures(rest) {
        let (title, code) = (&found[1], &found[2]);
        let padding = code.strip_prefix("|V").and_then(|size| size.parse().ok()).filter(|_| title.is_empty());
        let field_size = match padding {
            Some(padding) => padding,
            None => {
                let element = element(code)?;
                fields.push(ArrayColumn { title: title.to_owned(), element, start: size, stride: 0 });
                element.size
            }
        };
        size = size.saturating_add(field_size);
        rest = &rest[found[0].len()..];
    }
    if !rest.trim_start().starts_with(']') {
        bail!("its records hold arrays or other records; save the fields that are needed with numpy.savez");
    }
    Ok((fields, size))
}

/// From a code such as `<f8`: the order of bytes, the kind and the size.
fn element(code: &str) -> Result<Element> {
    let refused = |what: &str| anyhow!("the array has the type {}, {what}", quoted(code));
    let mut letters = code.trim_start_matches(['<', '>', '|', '=']).chars();
    let (kind, size) = match (letters.next(), letters.as_str().parse::<u16>().map(usize::from)) {
        (Some('i'), Ok(size @ (1 | 2 | 4 | 8))) => (ElementKind::Signed, size),
        (Some('u' | 'b'), Ok(size @ (1 | 2 | 4 | 8))) => (ElementKind::Unsigned, size),
        (Some('f'), Ok(size @ (4 | 8))) => (ElementKind::Float, size),
        (Some('S'), Ok(size @ 1..)) => (ElementKind::Bytes, size),
        (Some('U'), Ok(length @ 1..)) => (ElementKind::Unicode, 4 * length),
        (Some('O'), _) => {
            return Err(refused(
                "pickled Python objects; convert it with astype(float) or astype(str), or save it as CSV",
            ));
        }
        (Some('M' | 'm'), _) => {
            return Err(refused(
                "dates or durations; save seconds instead, as in (t - t[0]) / numpy.timedelta64(1, 's')",
            ));
        }
        _ => return Err(refused("which is not read; convert it with astype(float)")),
    };
    Ok(Element { kind, size, big_endian: code.starts_with('>') })
}
