//! Excel's `.xlsx` workbooks, through `calamine`.
//!
//! Cells are taken one by one. A whole range would need memory for every empty cell between two far corners.

use std::io::Cursor;

use anyhow::{Result, bail};
use calamine::{DataRef, Reader as _, SheetType, SheetVisible, Xlsx};

use super::common::archive::{self, damaged};
use super::common::text_buffer::Grid;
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

    fn read(&self, bytes: Bytes, grid: &mut Grid) -> Result<()> {
        let bytes = whole(bytes)?;
        check_parts(&bytes)?;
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
        let mut warned = false;
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
            if cell.value == DataRef::Empty && cell.formula.is_some() && !std::mem::replace(&mut warned, true) {
                grid.origin.warn(
                    "formulas",
                    format!(
                        "from line {} on, formulas that have no stored value are read as empty cells; \
                     open the workbook in a spreadsheet program, and save it",
                        cell.pos.0 + 1
                    ),
                );
            }
            sheet::write(&cell.value.into(), cell.pos, grid)?;
        }
        Ok(())
    }
}

/// Refuses other archives, and a workbook that would not fit into memory.
fn check_parts(bytes: &[u8]) -> Result<()> {
    let mut archive = archive::open(bytes)?;
    let names: Vec<String> = archive::names(&mut archive)?.iter().map(|name| name.to_lowercase()).collect();
    if names.iter().any(|name| name.ends_with("workbook.bin")) {
        bail!("this is a binary workbook (.xlsb), which is not read; save it as .xlsx or CSV");
    }
    if !names.iter().any(|name| name.contains("workbook") && name.ends_with(".xml")) {
        bail!("this is a zip archive, but no workbook; unpack it first, or export it as CSV from its program");
    }
    for (name, size) in names.iter().zip(archive::true_sizes(&mut archive)?) {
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
