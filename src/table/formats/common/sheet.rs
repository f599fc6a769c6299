//! What all workbooks share: how a cell's value becomes text.

use anyhow::Result;
use calamine::{Data, ExcelDateTime};

use super::text_buffer::Grid;
use crate::table::formats::SIZE_LIMIT;

const SECONDS_PER_DAY: f64 = 86_400.0;
/// Spreadsheets count days from 1900. A date in that first year is a clock time that ran past midnight.
const DAYS_OF_FIRST_YEAR: f64 = 366.0;

/// Readies a grid for a sheet, whose text may be no larger than a whole workbook.
pub fn prepare(grid: &mut Grid) {
    grid.limit = SIZE_LIMIT;
}

/// Writes a cell at its place, which counts from 0: so lines and columns have the numbers that the user sees.
pub fn write(value: &Data, (row, column): (u32, u32), grid: &mut Grid) -> Result<()> {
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
