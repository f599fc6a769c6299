//! Excel's `.xlsx` workbooks, through `calamine`.
//!
//! Cells are taken one by one. A whole range would need memory for every empty cell between two far corners.

use std::io::{self, BufReader, Cursor};

use anyhow::{Result, bail};
use calamine::{DataRef, Reader as _, SheetType, SheetVisible, Xlsx};
use quick_xml::events::{BytesStart, Event};

use super::common::archive::{self, Archive, attribute, damaged};
use super::common::text_buffer::TextBuffer;
use super::common::{choice, sheet};
use super::{FileFormat, whole};
use crate::table::Bytes;

/// The parts that `calamine` keeps in memory at many times their size, and their limits in MiB.
const PART_LIMITS: [(&str, u64); 4] = [("sharedstrings.xml", 64), ("styles.xml", 8), ("workbook.xml", 8), (".rels", 8)];

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub struct Reader;

impl FileFormat for Reader {
    fn name(&self) -> &'static str {
        "an .xlsx workbook"
    }

    fn recognises(&self, head: &[u8]) -> bool {
        archive::first_name(head).is_some()
    }

    fn read(&self, bytes: Bytes, grid: &mut TextBuffer) -> Result<()> {
        let bytes = whole(bytes)?;
        let mut archive = archive::open(&bytes)?;
        let mut hiding = HidingSearch::default();
        check_parts(&mut archive, &mut hiding)?;
        let mut book: Workbook = Xlsx::new(Cursor::new(&bytes[..])).map_err(damaged)?;
        let (names, mut in_view) = (book.sheet_names(), Vec::new());
        for (place, about) in book.sheets_metadata().to_vec().iter().enumerate() {
            let shown = about.typ == SheetType::WorkSheet && about.visible == SheetVisible::Visible;
            if shown && grid.origin.request.sheet.is_none() && has_cells(&mut book, &about.name)? {
                in_view.push(place);
            }
        }
        let name = &names[choice::sheet(grid, &names, &in_view)?];
        let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
        sheet::prepare(grid);
        let mut formulas = sheet::Formulas::default();
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
            let value = cell.value.into();
            if cell.formula.is_some() {
                formulas.add(cell.pos.0.into(), &value);
            }
            sheet::write(&value, cell.pos, grid)?;
        }
        formulas.check(grid);
        if let Some(row) = hiding.is_found.then(|| first_hidden_row(&mut archive, name)).flatten() {
            sheet::warn_of_hidden_row(row, grid);
        }
        Ok(())
    }
}

/// Tells whether any part of a workbook hides anything, which spares most of them a second pass over their sheet.
#[derive(Default)]
struct HidingSearch {
    /// The last bytes, in which the attribute may have begun.
    tail: Vec<u8>,
    is_found: bool,
}

impl io::Write for HidingSearch {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // Some writers put `hidden="false"` on every row.
        const ATTRIBUTES: [&[u8]; 2] = [b"hidden=\"1", b"hidden=\"t"];
        self.tail.extend_from_slice(bytes);
        self.is_found |= ATTRIBUTES.iter().any(|text| memchr::memmem::find(&self.tail, text).is_some());
        self.tail.drain(..self.tail.len().saturating_sub(ATTRIBUTES[0].len()));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The first row, counted from 0, that a sheet hides. `calamine` tells neither that nor which part holds the sheet.
fn first_hidden_row(archive: &mut Archive, sheet: &str) -> Option<u64> {
    let id = find_tag(archive, "workbook.xml", "sheet", |tag| {
        attribute(tag, "r:id").filter(|_| attribute(tag, "name").as_deref() == Some(sheet))
    })?;
    let part = find_tag(archive, "workbook.xml.rels", "Relationship", |tag| {
        attribute(tag, "Target").filter(|_| attribute(tag, "Id").as_ref() == Some(&id))
    })?;
    let mut rows = 0;
    find_tag(archive, part.trim_start_matches('/'), "row", |tag| {
        rows = attribute(tag, "r").and_then(|number| number.parse().ok()).unwrap_or(u64::saturating_add(rows, 1));
        matches!(attribute(tag, "hidden").as_deref(), Some("1" | "true")).then_some(rows.saturating_sub(1))
    })
}

/// The first result that `test` gives for the tags of this `name`, in the part whose path ends in `part`.
fn find_tag<T>(
    archive: &mut Archive,
    part: &str,
    name: &str,
    mut test: impl FnMut(&BytesStart) -> Option<T>,
) -> Option<T> {
    let place = archive::names(archive).ok()?.iter().position(|path| path.ends_with(part))?;
    let mut xml = quick_xml::Reader::from_reader(BufReader::new(archive.by_index(place).ok()?));
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match xml.read_event_into(&mut buffer).ok()? {
            Event::Start(tag) | Event::Empty(tag) if tag.local_name().as_ref() == name => {
                if let Some(found) = test(&tag) {
                    return Some(found);
                }
            }
            Event::Eof => return None,
            _ => {}
        }
    }
}

/// Refuses other archives, and a workbook that would not fit into memory.
fn check_parts(archive: &mut Archive, hiding: &mut HidingSearch) -> Result<()> {
    let names: Vec<String> = archive::names(archive)?.iter().map(|name| name.to_lowercase()).collect();
    if names.iter().any(|name| name.ends_with("workbook.bin")) {
        bail!("this is a binary workbook (.xlsb), which is not read; save it as .xlsx or CSV");
    }
    if !names.iter().any(|name| name.contains("workbook") && name.ends_with(".xml")) {
        bail!("this is a zip archive, but no workbook; unpack it first, or export it as CSV from its program");
    }
    for (name, size) in names.iter().zip(archive::true_sizes(archive, hiding)?) {
        if let Some((_, limit)) = PART_LIMITS.iter().find(|(part, limit)| name.ends_with(part) && size > limit << 20) {
            bail!("its part {name} is past the limit of {limit} MiB; save the sheet as CSV, which has none");
        }
    }
    Ok(())
}

fn has_cells(book: &mut Workbook, name: &str) -> Result<bool> {
    let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
        if cell.value != DataRef::Empty || cell.formula.is_some() {
            return Ok(true);
        }
    }
    Ok(false)
}
