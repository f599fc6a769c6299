//! One row's cells as text and numbers.

use std::borrow::Cow;
use std::ops::Range;

use anyhow::{Result, anyhow, bail};

use crate::table::cell::{self, quoted};
use crate::table::dialect::Dialect;
use crate::table::header::Column;
use crate::table::lines::scan::{Cutter, SPACES, TextBlock};
use crate::table::number::decimal::Decimal;
use crate::table::origin::Origin;
use crate::table::read::decimal_marks::Comma;

/// A second header shows within this many columns. The work on a row grows with the square of this.
const TITLES_TO_COMPARE: usize = 16;
const SPLIT: &str = "save each table as a file of its own";

/// What all rows of a table share.
pub struct Shape {
    pub columns: Vec<Column>,
    pub commas: Vec<Comma>,
    pub dialect: Dialect,
    /// The columns in which an empty cell repeats the one above.
    pub filled: Vec<usize>,
    /// A column whose first cell starts with a digit, and whose title does not.
    pub digits_column: Option<usize>,
    /// Whether the first rows have notes just beside the table.
    pub has_column_of_notes: bool,
    pub origin: Origin,
}

impl Shape {
    /// What cuts its lines into cells.
    pub fn cutter(&self) -> Cutter {
        let mut cutter = Cutter::new(self.dialect.syntax);
        cutter.width = self.columns.len();
        cutter
    }
}

pub fn title_of(columns: &[Column], i: usize) -> String {
    columns.get(i).map(|column| column.title.clone()).filter(|title| !title.is_empty()).unwrap_or((i + 1).to_string())
}

/// One row. Cells past its end are empty.
pub struct Row<'a> {
    block: &'a TextBlock,
    cells: &'a [Range<u32>],
    shape: &'a Shape,
}

impl<'a> Row<'a> {
    #[inline]
    pub fn new(block: &'a TextBlock, cells: &'a [Range<u32>], shape: &'a Shape) -> Self {
        Self { block, cells, shape }
    }

    /// The number of cells.
    fn width(&self) -> usize {
        self.cells.len()
    }

    /// A cell's bytes as they stand.
    #[inline]
    pub fn raw(&self, column: usize) -> &'a [u8] {
        self.cells.get(column).map_or(&[], |cell| self.block.bytes(cell))
    }

    /// A cell's text.
    #[inline]
    pub fn text(&self, column: usize) -> Cow<'a, str> {
        cell::clean(self.raw(column))
    }

    /// A column's title, for a message.
    pub fn title(&self, column: usize) -> String {
        quoted(&title_of(&self.shape.columns, column))
    }

    /// A cell that must hold a finite number.
    pub fn decimal(&self, column: usize) -> Result<Decimal> {
        let comma = self.shape.commas.get(column).copied().unwrap_or(Comma::Decimal);
        if let Some(plain) = Decimal::parse_plain(self.raw(column), comma.mark()) {
            return Ok(plain);
        }
        let text = self.text(column);
        let pointed = comma.to_point(text.clone(), self.shape.dialect.syntax.separator == b';')?;
        Decimal::parse(&pointed).ok_or_else(|| self.no_number(&text, column))
    }

    /// Removing the row is no remedy: that would join the rows around it.
    #[cold]
    fn no_number(&self, text: &str, column: usize) -> anyhow::Error {
        let title = self.title(column);
        if text.is_empty() {
            return anyhow!("column {title} is empty where a number is needed; fill it in");
        }
        let may_be_header = self.width() > 1 && self.is_all_words();
        let or_split =
            if may_be_header { format!(", or if this line heads a second table, {SPLIT}") } else { String::new() };
        anyhow!("{} in column {title} is not a finite number; write it like 1234.5{or_split}", quoted(text))
    }

    /// The same as a double.
    pub fn number(&self, column: usize) -> Result<f64> {
        let has_points = self.shape.commas.get(column).is_some_and(|comma| comma.mark() == b'.');
        if has_points && let Some(plain) = fast_float2::parse(self.raw(column)).ok().filter(|x: &f64| x.is_normal()) {
            return Ok(plain);
        }
        Ok(self.decimal(column)?.to_f64())
    }

    /// A cell of our own tables, which may be empty or infinite. R writes an empty one back as `NA`.
    pub fn optional(&self, column: usize) -> Result<Option<f64>> {
        Ok(match &*self.text(column) {
            "" | "NA" => None,
            "inf" | "Inf" => Some(f64::INFINITY),
            "-inf" | "-Inf" => Some(f64::NEG_INFINITY),
            _ => Some(self.number(column)?),
        })
    }

    /// A cell that must hold a whole number, zero or more.
    pub fn count(&self, column: usize) -> Result<u64> {
        let value = self.number(column)?;
        if value < 0.0 || value.fract() != 0.0 || value > 9e15 {
            bail!("{} in column {} is not a count", quoted(&self.text(column)), self.title(column));
        }
        Ok(value as u64)
    }

    /// A quick test that most rows pass, and no blank line or header.
    #[inline]
    pub fn is_surely_data(&self) -> bool {
        let cell = self.shape.digits_column.map(|column| self.raw(column));
        matches!(cell, Some([b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..]))
    }

    /// Whether the table's own cells are empty, whatever stands beside them.
    pub fn is_blank(&self) -> bool {
        let columns = self.shape.columns.len();
        (0..columns).all(|i| self.text(i).is_empty()) && (self.is_empty_from(columns) || self.has_notes())
    }

    fn is_empty_from(&self, column: usize) -> bool {
        (column..self.width()).all(|i| self.text(i).is_empty())
    }

    /// Whether it is the header again, or its row of units.
    pub fn repeats_heading(&self) -> bool {
        self.shape.dialect.heading.iter().any(|line| {
            line.iter().enumerate().all(|(i, text)| self.text(i).eq_ignore_ascii_case(text))
                && (self.is_empty_from(line.len()) || self.has_notes())
        })
    }

    fn is_all_words(&self) -> bool {
        (0..self.width())
            .map(|i| self.text(i))
            .all(|text| !cell::is_value(&text) && (text.is_empty() || !cell::is_missing(&text)))
    }

    /// Refuses a header that differs from the first, below which the columns would be misread.
    pub fn check_is_no_header(&self) -> Result<()> {
        let shape = self.shape;
        let mut names = 0;
        for i in 0..self.width().min(TITLES_TO_COMPARE) {
            let text = self.raw(i).trim_ascii();
            let is_title = |column: &Column| !text.is_empty() && text.eq_ignore_ascii_case(column.title.as_bytes());
            names += usize::from(shape.columns.iter().take(TITLES_TO_COMPARE).any(is_title));
        }
        // One name may be chance, unless another word stands where numbers do. In a model, words may stand anywhere.
        let lacks_number = shape.digits_column.filter(|_| !shape.origin.has_formulas).is_some_and(|column| {
            !self.text(column).is_empty() && !self.text(column).eq_ignore_ascii_case(&shape.columns[column].title)
        });
        if (names > 1 || names == 1 && lacks_number) && self.is_all_words() {
            bail!("this is a second header, which differs from the first; {SPLIT}");
        }
        Ok(())
    }

    /// Whether there are cells to the right of the table.
    #[inline]
    pub fn is_too_wide(&self) -> bool {
        let columns = self.shape.columns.len();
        columns > 0 && !self.is_empty_from(columns)
    }

    /// Whether those are notes. Otherwise a separator within a cell has pushed them there.
    fn has_notes(&self) -> bool {
        let Shape { columns, dialect, origin, .. } = self.shape;
        let beside = self.text(columns.len());
        // A spreadsheet pads every line, the header too, to the width of its widest. A decimal comma gives that width
        // only to a row that was typed without its last separator.
        let may_be_fraction = dialect.syntax.separator == b','
            && self.width() == columns.len() + 1
            && cell::may_be_fraction(&beside)
            && !self.shape.has_column_of_notes;
        let is_padded = self.width() == dialect.full_width && !may_be_fraction;
        dialect.syntax.separator != SPACES && (origin.format.is_some() || beside.is_empty() || is_padded)
    }

    /// Refuses cells to the right of the table, unless they are notes.
    pub fn check_notes(&self) -> Result<()> {
        if !self.has_notes() {
            bail!(
                "the row has {} cells, but the table has {} columns; look for a decimal comma, \
                 a separator in text that is not quoted, or a column that the header does not name",
                self.width(),
                self.shape.columns.len()
            );
        }
        Ok(())
    }
}
