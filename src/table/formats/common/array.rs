//! Arrays of numbers in binary, as NumPy and MATLAB store them.

use anyhow::{Result, bail};

use super::text_buffer::TextBuffer;
use crate::table::cell::{self, quoted};

/// A row of more could pass the limit of a line.
const MOST_COLUMNS: usize = 40_000;

/// What the bytes of one element mean.
#[derive(Clone, Copy, PartialEq)]
pub enum ElementKind {
    Signed,
    Unsigned,
    Float,
    /// Text of one byte for each character, padded with zeros.
    Bytes,
    /// Text of four.
    Unicode,
}

/// How one element is stored. A number has 1, 2, 4 or 8 bytes, and a float 4 or 8.
#[derive(Clone, Copy)]
pub struct Element {
    pub kind: ElementKind,
    pub size: usize,
    pub big_endian: bool,
}

impl Element {
    /// Up to eight bytes as a number without a sign.
    pub fn bits(self, bytes: &[u8]) -> u64 {
        let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        if self.big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) }
    }

    fn write(self, bytes: &[u8], grid: &mut TextBuffer) -> Result<()> {
        match self.kind {
            ElementKind::Unsigned => grid.integer(self.bits(bytes)),
            ElementKind::Signed => {
                // Shifting up and down again spreads the sign over the unused bits.
                let unused = 64 - 8 * self.size;
                grid.integer((self.bits(bytes) << unused) as i64 >> unused)
            }
            ElementKind::Float if self.size == 4 => grid.float(f32::from_bits(self.bits(bytes) as u32)),
            ElementKind::Float => grid.float(f64::from_bits(self.bits(bytes))),
            ElementKind::Bytes => grid.text(cell::decode(bytes).trim_end_matches('\0')),
            ElementKind::Unicode => {
                let codes = bytes.chunks(4).map(|code| self.bits(code) as u32).take_while(|&code| code != 0);
                grid.text(&String::from_iter(codes.map(|code| char::from_u32(code).unwrap_or('\u{FFFD}'))))
            }
        }
    }
}

/// One column of an array: its elements start at byte `start`, and lie `stride` bytes apart.
pub struct ArrayColumn {
    pub title: String,
    pub element: Element,
    pub start: usize,
    pub stride: usize,
}

/// An array as a table. `data` holds every element of every column.
pub struct Array {
    pub rows: usize,
    pub columns: Vec<ArrayColumn>,
    pub data: Vec<u8>,
}

/// Which index runs fastest through an array's bytes.
#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    /// The last, as in C.
    ByRows,
    /// The first, as in Fortran and MATLAB.
    ByColumns,
}

/// The bytes that an array of this shape needs, or the largest number if they are more.
pub fn size_in_bytes(shape: &[u64], element_size: usize) -> u64 {
    shape.iter().fold(element_size as u64, |size, &length| size.saturating_mul(length))
}

impl Array {
    /// An array of like elements. A vector is one column, called `name`, whichever way it lies.
    pub fn new(
        name: &str,
        shape: &[u64],
        order: Order,
        element: Element,
        data: Vec<u8>,
        transpose: bool,
    ) -> Result<Self> {
        let needed = size_in_bytes(shape, element.size);
        if needed == 0 {
            bail!("the array is empty; save it again with its data");
        }
        if needed != data.len() as u64 {
            bail!("the array declares {needed} bytes and holds {}; the file is damaged, so save it again", data.len());
        }
        let lengths: Vec<usize> = shape.iter().filter(|&&length| length > 1).map(|&length| length as usize).collect();
        let (rows, width, order) = match (&lengths[..], order) {
            ([] | [_], _) => (data.len() / element.size, 1, order),
            (&[rows, width], _) if !transpose => (rows, width, order),
            (&[width, rows], Order::ByRows) => (rows, width, Order::ByColumns),
            (&[width, rows], Order::ByColumns) => (rows, width, Order::ByRows),
            _ => bail!("the array has the shape {shape:?}; save a part of it with at most two dimensions"),
        };
        if width > MOST_COLUMNS {
            let remedy = if transpose { "drop --transpose" } else { "give itt-events --transpose" };
            bail!("the array has {width} columns, past the limit of 40,000; if they are meant as rows, {remedy}");
        }
        let (between_columns, stride) = match order {
            Order::ByRows => (element.size, width * element.size),
            Order::ByColumns => (rows * element.size, element.size),
        };
        let title = if width == 1 { name } else { "" };
        let column = |place| ArrayColumn { title: title.to_owned(), element, start: place * between_columns, stride };
        Ok(Self { rows, columns: (0..width).map(column).collect(), data })
    }
}

/// Writes arrays side by side. They were transposed already, if that was asked for.
pub fn write(arrays: &[Array], grid: &mut TextBuffer) -> Result<()> {
    let rows = arrays[0].rows;
    if let Some(other) = arrays.iter().find(|array| array.rows != rows) {
        let name = quoted(&other.columns[0].title);
        bail!("{name} has {} rows, and the first variable {rows}; choose variables of one length", other.rows);
    }
    let columns = || arrays.iter().flat_map(|array| array.columns.iter().map(move |series| (array, series)));
    let width = columns().count();
    // Few tables have that many columns, and fewer still have so few rows beside them.
    if !std::mem::take(&mut grid.origin.request.transpose) && width > 10 * rows.max(2) {
        let warning = format!("it has {rows} rows and {width} columns; if time runs along the rows, give --transpose");
        grid.origin.warn("a wide array", warning);
    }
    grid.name_columns(columns().map(|(_, series)| &series.title));
    for row in 0..rows {
        for (array, series) in columns() {
            series.element.write(&array.data[series.start + row * series.stride..][..series.element.size], grid)?;
        }
        grid.end_row()?;
    }
    Ok(())
}
