//! What all workbooks share: how a cell's value becomes text, and what a sheet shows otherwise than it is read.

use anyhow::Result;
use calamine::{Data, ExcelDateTime};

use super::text_buffer::TextBuffer;
use crate::table::formats::SIZE_LIMIT;

const SECONDS_PER_DAY: f64 = 86_400.0;
/// Spreadsheets count days from 1900. A date in that first year is a clock time that ran past midnight.
const DAYS_OF_FIRST_YEAR: f64 = 366.0;

/// Readies a grid for a sheet, whose text may be no larger than a whole workbook.
pub fn prepare(grid: &mut TextBuffer) {
    grid.limit = SIZE_LIMIT;
}

/// Writes a cell at its place, which counts from 0: so lines and columns have the numbers that the user sees.
pub fn write(value: &Data, (row, column): (u32, u32), grid: &mut TextBuffer) -> Result<()> {
    if *value == Data::Empty {
        return Ok(());
    }
    grid.move_to(row.into(), column as usize)?;
    match value {
        Data::Float(number) => grid.float(*number),
        Data::DateTime(time) => grid.typed(&date_or_clock(time)),
        Data::Bool(truth) => grid.typed(if *truth { "TRUE" } else { "FALSE" }),
        Data::String(text) => grid.typed(text),
        Data::Error(error) => grid.text(&error.to_string()),
        other => grid.typed(&other.to_string()),
    }
}

/// Warns that a row, counted from 0, is read although a filter or a hand has hidden it.
pub fn warn_of_hidden_row(row: u64, grid: &mut TextBuffer) {
    grid.warn_once("hidden rows", |_| {
        format!(
            "the workbook has hidden rows, from line {} on, which are read like the others; \
             if they are no data, give them a state of their own and name it with itt-events --gap STATE",
            row + 1
        )
    });
}

/// What a sheet's formulas have stored. A script that writes formulas calculates none, and stores nothing or zero.
#[derive(Default)]
pub struct Formulas {
    first_empty: Option<u64>,
    first_zero: Option<u64>,
    has_results: bool,
}

impl Formulas {
    /// Takes the value of a formula in a row, counted from 0.
    pub fn add(&mut self, row: u64, value: &Data) {
        match value {
            Data::Empty => _ = self.first_empty.get_or_insert(row),
            // A formula may well give an empty text, but then others in the sheet give more.
            Data::Int(0) | Data::Float(0.0) => _ = self.first_zero.get_or_insert(row),
            Data::String(text) if text.is_empty() || text == "0" => _ = self.first_zero.get_or_insert(row),
            _ => self.has_results = true,
        }
    }

    /// Warns if they were not calculated.
    pub fn check(&self, grid: &TextBuffer) {
        let (row, fault) = match (self.first_empty, self.first_zero) {
            (Some(row), _) => (row, "formulas that have no stored value are read as empty cells"),
            (_, Some(row)) if !self.has_results => {
                (row, "every formula is stored as 0 or empty, as if never calculated")
            }
            _ => return,
        };
        let remedy = "open the workbook in a spreadsheet program, recalculate it, and save it";
        grid.origin.warn("formulas", format!("from line {} on, {fault}; {remedy}", row + 1));
    }
}

/// A date is rounded to a millisecond, as spreadsheets do: a double of days holds little more.
fn date_or_clock(time: &ExcelDateTime) -> String {
    if time.is_duration() || time.as_f64() < DAYS_OF_FIRST_YEAR {
        return clock(time.as_f64() * SECONDS_PER_DAY);
    }
    let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
    format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}.{milli:03}")
}

/// Seconds as `HH:MM:SS.ffffff`, with any number of hours.
pub fn clock(seconds: f64) -> String {
    let micros = (seconds.abs() * 1e6).round() as u64;
    let (whole, sign) = (micros / 1_000_000, if seconds < 0.0 { "-" } else { "" });
    format!("{sign}{:02}:{:02}:{:02}.{:06}", whole / 3600, whole / 60 % 60, whole % 60, micros % 1_000_000)
}
