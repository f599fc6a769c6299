//! OpenDocument's `.ods` workbooks, whose sheets are `table` elements in the archive's `content.xml`.
//!
//! Rows and cells there can say how often they repeat. `calamine` expands all of them in memory, so that a file of a
//! few kilobytes takes gigabytes. Here they pass to the grid one by one, within its limit.

use std::collections::HashSet;
use std::io::{BufRead, BufReader};

use anyhow::{Context, Result, bail};
use bstr::ByteSlice;
use calamine::Data;
use jiff::{Span, SpanRelativeTo};
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};

use super::common::archive::{self, Archive, attribute, damaged};
use super::common::text_buffer::TextBuffer;
use super::common::{choice, sheet};
use super::{FileFormat, check_size, whole};
use crate::table::Bytes;
use crate::table::lines::scan::LINE_LIMIT;

/// As in the programs that write them.
const MOST_COLUMNS: u64 = 16_384;
const MOST_ROWS: u64 = 1 << 24;
const MOST_SHEETS: usize = 10_000;

pub struct Reader;

impl FileFormat for Reader {
    fn name(&self) -> &'static str {
        "an .ods workbook"
    }

    fn recognises(&self, head: &[u8]) -> bool {
        let is_open_document = head.contains_str("opendocument.spreadsheet") || head.contains_str("content.xml");
        archive::first_name(head).is_some() && is_open_document
    }

    fn read(&self, bytes: Bytes, grid: &mut TextBuffer) -> Result<()> {
        let bytes = whole(bytes)?;
        let mut archive = archive::open(&bytes)?;
        archive::true_sizes(&mut archive, &mut std::io::sink())?;
        let (mut filled, mut size) = (Vec::new(), 0_u64);
        let sheets = walk(&mut archive, &mut |row| {
            filled.extend((filled.last() != Some(&row.sheet)).then_some(row.sheet));
            size = size.saturating_add(row.size());
            check_size(size)
        })?;
        filled.retain(|&place| !sheets[place].hidden);
        let names: Vec<String> = sheets.into_iter().map(|sheet| sheet.name).collect();
        let chosen = choice::sheet(grid, &names, &filled)?;
        sheet::prepare(grid);
        let mut formulas = sheet::Formulas::default();
        walk(&mut archive, &mut |row| if row.sheet == chosen { row.write(grid, &mut formulas) } else { Ok(()) })?;
        formulas.check(grid);
        Ok(())
    }
}

struct SheetEntry {
    name: String,
    hidden: bool,
}

/// Equal cells side by side.
#[derive(Default)]
struct RepeatedCell {
    columns: std::ops::Range<u64>,
    text: String,
    is_formula: bool,
}

/// Equal rows, one below another, without their empty cells.
#[derive(Default)]
struct RepeatedRow {
    sheet: usize,
    rows: std::ops::Range<u64>,
    are_hidden: bool,
    cells: Vec<RepeatedCell>,
}

impl RepeatedRow {
    /// Their bytes as text, with a separator for each cell.
    fn size(&self) -> u64 {
        let texts = self.cells.iter().map(|cells| (cells.columns.end - cells.columns.start) * cells.text.len() as u64);
        let separators = self.cells.last().map_or(0, |last| last.columns.end);
        (texts.sum::<u64>() + separators).saturating_mul(self.rows.end - self.rows.start)
    }

    fn write(&self, grid: &mut TextBuffer, formulas: &mut sheet::Formulas) -> Result<()> {
        if self.rows.end > MOST_ROWS {
            bail!("the sheet is past the limit of 16 million rows; save it as CSV, which has none");
        }
        if self.are_hidden {
            sheet::warn_of_hidden_row(self.rows.start, grid);
        }
        for cells in self.cells.iter().filter(|cells| cells.is_formula) {
            formulas.add(self.rows.start, &Data::String(cells.text.clone()));
        }
        for row in self.rows.clone() {
            for cells in &self.cells {
                grid.move_to(row, cells.columns.start as usize)?;
                cells.columns.clone().try_for_each(|_| grid.typed(&cells.text))?;
            }
        }
        Ok(())
    }
}

/// Hands on the rows of all sheets that hold anything, and returns the sheets.
fn walk(archive: &mut Archive, visit: &mut dyn FnMut(&RepeatedRow) -> Result<()>) -> Result<Vec<SheetEntry>> {
    let mut xml = quick_xml::Reader::from_reader(BufReader::new(archive.by_name("content.xml").map_err(damaged)?));
    xml.config_mut().expand_empty_elements = true;
    let (mut sheets, mut rows, mut column) = (Vec::new(), RepeatedRow::default(), 0);
    let (mut style, mut hiding_styles) = (None, HashSet::new());
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match xml.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(tag) => match tag.name().as_ref() {
                "style:style" => style = attribute(&tag, "style:name"),
                "style:table-properties" if attribute(&tag, "table:display").as_deref() == Some("false") => {
                    hiding_styles.extend(style.take());
                }
                "table:table" if sheets.len() == MOST_SHEETS => bail!("it has over 10,000 sheets; save one as CSV"),
                "table:table" => {
                    rows = RepeatedRow { sheet: sheets.len(), ..RepeatedRow::default() };
                    let hidden = attribute(&tag, "table:style-name").is_some_and(|name| hiding_styles.contains(&name));
                    sheets.push(SheetEntry { name: attribute(&tag, "table:name").unwrap_or_default(), hidden });
                }
                // Charts and drawings can hold tables of their own.
                "table:shapes" => _ = xml.read_to_end_into(tag.name(), &mut Vec::new()).map_err(damaged)?,
                "table:table-row" => {
                    rows.rows = following(rows.rows.end, &tag, "table:number-rows-repeated")?;
                    rows.are_hidden = attribute(&tag, "table:visibility").is_some_and(|state| state != "visible");
                    rows.cells.clear();
                    column = 0;
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    let columns = following(column, &tag, "table:number-columns-repeated")?;
                    column = columns.end;
                    let shown = shown_text(&mut xml)?;
                    let text = stored_value(&tag).unwrap_or(shown);
                    let is_formula = attribute(&tag, "table:formula").is_some();
                    if !text.is_empty() || is_formula {
                        if column > MOST_COLUMNS {
                            bail!("a sheet is past the limit of 16,384 columns; save it as CSV");
                        }
                        rows.cells.push(RepeatedCell { columns, text, is_formula });
                    }
                }
                _ => {}
            },
            Event::End(tag)
                if tag.name().as_ref() == "table:table-row" && !rows.cells.is_empty() && !sheets.is_empty() =>
            {
                visit(&rows)?;
            }
            Event::End(tag) if tag.name().as_ref() == "office:body" => return Ok(sheets),
            Event::Eof => return Err(damaged("its content ends early")),
            _ => {}
        }
    }
}

/// The places from `start` on that a row or cell takes.
fn following(start: u64, tag: &BytesStart, repeats: &str) -> Result<std::ops::Range<u64>> {
    let count = attribute(tag, repeats).map_or(Ok(1), |count| count.parse::<std::num::NonZeroU32>().map(u32::from));
    Ok(start..start.saturating_add(count.map_err(damaged)?.into()))
}

/// A number or time in all its digits, of which the cell may show fewer.
fn stored_value(tag: &BytesStart) -> Option<String> {
    if attribute(tag, "calcext:value-type").as_deref() == Some("error") {
        return None;
    }
    let duration = |text: String| {
        let span = text.parse::<Span>().ok()?;
        Some(sheet::clock(span.to_duration(SpanRelativeTo::days_are_24_hours()).ok()?.as_secs_f64()))
    };
    // A stamp at midnight is stored as a bare day.
    let stamp = |text: String| if text.contains('T') { text } else { text + "T00:00:00" };
    attribute(tag, "office:value")
        .or_else(|| attribute(tag, "office:date-value").map(stamp))
        .or_else(|| attribute(tag, "office:time-value").and_then(duration))
        .or_else(|| attribute(tag, "office:string-value"))
}

/// Reads to the end of a cell, and returns the text of its paragraphs. A comment or drawing in it is left out.
fn shown_text(xml: &mut quick_xml::Reader<impl BufRead>) -> Result<String> {
    let (mut text, mut buffer, mut depth) = (String::new(), Vec::new(), 0_u32);
    loop {
        buffer.clear();
        match xml.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Start(tag) if !tag.name().as_ref().starts_with("text:") => {
                xml.read_to_end_into(tag.name(), &mut Vec::new()).map_err(damaged)?;
            }
            Event::Start(tag) => {
                let parts_words = matches!(tag.name().as_ref(), "text:p" | "text:s" | "text:tab" | "text:line-break");
                text.extend((parts_words && !text.is_empty()).then_some(' '));
                depth += 1;
            }
            Event::Text(part) if depth > 0 => text.push_str(&part.xml10_content()),
            Event::GeneralRef(entity) => match entity.resolve_char_ref().map_err(damaged)? {
                Some(character) => text.push(character),
                None => text.push_str(resolve_xml_entity(&entity).with_context(|| damaged("an unknown entity"))?),
            },
            Event::End(_) if depth == 0 => return Ok(text),
            Event::End(_) => depth -= 1,
            Event::Eof => return Err(damaged("its content ends early")),
            _ => {}
        }
        if text.len() > LINE_LIMIT {
            bail!("a cell is longer than the limit of 1 MiB; shorten it");
        }
    }
}
