//! Excel's `.xls` workbooks of 1997 to 2003, through `calamine`, which holds every cell of every sheet in memory.

use std::collections::HashSet;
use std::io::Cursor;

use anyhow::{Result, bail};
use calamine::{Data, DataType, Reader as _, SheetVisible, Xls, XlsError, XlsOptions};

use super::common::archive::damaged;
use super::common::text_buffer::TextBuffer;
use super::common::{choice, sheet};
use super::{FileFormat, SIZE_LIMIT, whole};
use crate::table::Bytes;

/// In memory a cell takes some ten times its bytes in the file.
const FILE_LIMIT: usize = 64 << 20;
/// The cells within the corners of all sheets, empty or not, at 32 bytes each.
const CELL_LIMIT: usize = 10_000_000;
/// The type and size of the record `LabelSst` ([MS-XLS] 2.4.149), a cell that refers to a shared text.
const TEXT_CELL: &[u8] = b"\xFD\x00\x0A\x00";
/// Where the number of that text lies in the record.
const TEXT_NUMBER: std::ops::Range<usize> = 10..14;
/// A text has up to 65,535 characters, of up to three bytes.
const LONGEST_TEXT: u64 = 3 << 16;

pub struct Reader;

impl FileFormat for Reader {
    fn name(&self) -> &'static str {
        "an .xls workbook"
    }

    fn recognises(&self, head: &[u8]) -> bool {
        head.starts_with(b"\xD0\xCF\x11\xE0")
    }

    fn read(&self, bytes: Bytes, grid: &mut TextBuffer) -> Result<()> {
        let bytes = whole(bytes)?;
        if bytes.len() > FILE_LIMIT {
            bail!("an .xls workbook is limited to 64 MiB; save it as .xlsx or CSV");
        }
        check_shared_texts(&bytes)?;
        let mut book = open(&bytes)?;
        let (names, mut in_view) = (book.sheet_names(), Vec::new());
        for (place, about) in book.sheets_metadata().to_vec().iter().enumerate() {
            let has_cells = book.worksheet_range(&about.name).is_ok_and(|range| range.used_cells().next().is_some());
            in_view.extend((has_cells && about.visible == SheetVisible::Visible).then_some(place));
        }
        let name = &names[choice::sheet(grid, &names, &in_view)?];
        let range = book.worksheet_range(name).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        sheet::prepare(grid);
        for (row, column, value) in range.used_cells() {
            sheet::write(value, (top + row as u32, left + column as u32), grid)?;
        }
        let (mut formulas, texts) = (sheet::Formulas::default(), book.worksheet_formula(name).map_err(damaged)?);
        let (top, left) = texts.start().unwrap_or_default();
        for (row, column, _) in texts.used_cells() {
            let place = (top + row as u32, left + column as u32);
            formulas.add(place.0.into(), range.get_value(place).unwrap_or(&Data::Empty));
        }
        formulas.check(grid);
        if let Some(row) = first_hidden_row(&bytes) {
            sheet::warn_of_hidden_row(row.into(), grid);
        }
        Ok(())
    }
}

/// `calamine` passes over the records `Row` ([MS-XLS] 2.4.221), so they are sought in the bytes, of whatever sheet.
fn first_hidden_row(bytes: &[u8]) -> Option<u16> {
    const TYPE_AND_SIZE: &[u8] = b"\x08\x02\x10\x00";
    const IS_HIDDEN: u8 = 0x20;
    memchr::memmem::find_iter(bytes, TYPE_AND_SIZE).find_map(|start| match *bytes[start + 4..].first_chunk()? {
        // The row's number, its columns and height, two reserved zeros, and after two more bytes its flags and a one.
        [low, high, _, _, _, _, _, _, 0, 0, _, _, flags, 1] if flags & IS_HIDDEN != 0 => {
            Some(u16::from_le_bytes([low, high]))
        }
        _ => None,
    })
}

fn open(bytes: &[u8]) -> Result<Xls<Cursor<&[u8]>>> {
    let mut options = XlsOptions::default();
    options.max_cells = CELL_LIMIT;
    match Xls::new_with_options(Cursor::new(bytes), options) {
        Err(XlsError::CellLimitExceeded { .. }) => {
            bail!("its sheets span more than the limit of 10 million cells; save it as .xlsx or CSV")
        }
        opened => opened.map_err(damaged),
    }
}

/// Each cell gets its own copy of a shared text, and many cells with one long text would exhaust the memory.
/// The longest text is therefore measured first, in a copy of the file where each text is used only once.
fn check_shared_texts(bytes: &[u8]) -> Result<()> {
    let cells: Vec<usize> = memchr::memmem::find_iter(bytes, TEXT_CELL).collect();
    if cells.len() as u64 * LONGEST_TEXT <= SIZE_LIMIT {
        return Ok(());
    }
    let (mut copy, mut used) = (bytes.to_vec(), HashSet::new());
    for &start in &cells {
        if !used.insert(bytes[start..].get(TEXT_NUMBER)) {
            // No record has this type, so it is passed over.
            copy[start + 1] = 0x7F;
        }
    }
    let mut longest = 0;
    for (_, range) in open(&copy)?.worksheets() {
        longest =
            range.used_cells().filter_map(|(.., value)| value.get_string()).map(str::len).fold(longest, usize::max);
    }
    if cells.len() as u64 * longest as u64 > SIZE_LIMIT {
        bail!("its texts could unpack to more than the limit of 512 MiB; save it as .xlsx or CSV");
    }
    Ok(())
}
