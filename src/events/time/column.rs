//! A column of times: numbers, durations and clock readings, or dates.

use anyhow::{Result, anyhow};

use super::dates::{Calendar, looks_like_date};
use super::durations::duration;
use crate::table::cell::{self, quoted};
use crate::table::{Decimal, Row, Table};

/// This many first cells decide how a column is spelled. One odd cell among them is then reported as such.
const CELLS_TO_JUDGE: usize = 9;

#[derive(Clone)]
enum Spelling {
    Numbers,
    Durations,
    Dates(Calendar),
}

/// Reads the times in one column.
#[derive(Clone)]
pub struct TimeColumn {
    pub column: usize,
    spelling: Spelling,
    has_zoned_dates: bool,
    has_bare_dates: bool,
}

impl TimeColumn {
    /// Judges the spelling from the first cells, unless the user gives the format of dates.
    pub fn new(table: &Table, column: usize, date_format: Option<&str>) -> Self {
        let cells: Vec<&str> =
            table.sample(column).filter(|text| !cell::is_missing(text)).take(CELLS_TO_JUDGE).collect();
        let most_are = |test: fn(&str) -> bool| 2 * cells.iter().filter(|text| test(text)).count() > cells.len();
        let spelling = if date_format.is_some() {
            Spelling::Dates(Calendar::new(date_format))
        } else if most_are(is_number) {
            Spelling::Numbers
        } else if most_are(looks_like_date) {
            Spelling::Dates(Calendar::default())
        } else if most_are(|text| text.contains(':') || duration(text).is_some()) {
            Spelling::Durations
        } else {
            Spelling::Numbers
        };
        Self { column, spelling, has_zoned_dates: false, has_bare_dates: false }
    }

    /// Whether the cells are plain numbers. All others are read as seconds.
    pub fn holds_numbers(&self) -> bool {
        matches!(self.spelling, Spelling::Numbers)
    }

    pub fn holds_dates(&self) -> bool {
        matches!(self.spelling, Spelling::Dates(_))
    }

    /// Whether some dates so far named a zone and some did not.
    pub fn mixes_zones(&self) -> bool {
        self.has_zoned_dates && self.has_bare_dates
    }

    #[inline]
    pub fn read(&mut self, row: &Row) -> Result<Decimal> {
        if self.holds_numbers() { row.decimal(self.column) } else { self.parse(&row.text(self.column)) }
    }

    /// Reads a cell's text, such as one of the table's sample.
    pub fn parse(&mut self, text: &str) -> Result<Decimal> {
        match &mut self.spelling {
            Spelling::Numbers => cell::loose_number(text).ok_or_else(|| anyhow!("{} is no number", quoted(text))),
            Spelling::Durations if text == "0" => Ok(Decimal::ZERO),
            Spelling::Durations => duration(text).ok_or_else(|| {
                anyhow!(
                    "{} is not a time that can be read in only one way; write it like 01:02:03.5 or 2.5 s, \
                     or give itt-events its spelling, as in --date-format '%H:%M' or '%M:%S'",
                    quoted(text)
                )
            }),
            Spelling::Dates(calendar) => {
                let moment = calendar.read(text)?;
                self.has_zoned_dates |= moment.has_zone;
                self.has_bare_dates |= !moment.has_zone;
                Ok(moment.seconds)
            }
        }
    }
}

/// Thousands may be grouped, as in `1.234.567`.
fn is_number(text: &str) -> bool {
    let is_grouped = text.split(['.', ',']).skip(1).all(|group| group.len() == 3);
    cell::loose_number(text).is_some() || (is_grouped && cell::loose_number(&text.replace(['.', ','], "")).is_some())
}
