//! One row's cells as text and numbers.

use std::borrow::Cow;
use std::ops::Range;

use anyhow::{Result, anyhow, bail};

use super::cell::{self, Comma, quoted};
use super::dialect::Dialect;
use super::scan::{Block, Cutter};
use super::{Column, Decimal};

/// What all rows of a table share.
pub(super) struct Shape {
    pub columns: Vec<Column>,
    pub commas: Vec<Comma>,
    pub dialect: Dialect,
    /// The columns in which an empty cell repeats the one above.
    pub filled: Vec<usize>,
    /// A column whose first cell starts with a digit, and whose title does not.
    pub digits_column: Option<usize>,
    /// Whether blank lines and comments are those that the format of a dwell list wrote.
    pub is_dwell_list: bool,
}

impl Shape {
    /// What cuts its lines into cells.
    pub fn cutter(&self) -> Cutter {
        let mut cutter = Cutter::new(self.dialect.separator);
        cutter.width = self.columns.len();
        cutter
    }
}

pub(super) fn title_of(columns: &[Column], i: usize) -> String {
    columns.get(i).map(|column| column.title.clone()).filter(|title| !title.is_empty()).unwrap_or((i + 1).to_string())
}

/// One row. Cells past its end are empty.
pub struct Row<'a> {
    block: &'a Block,
    cells: &'a [Range<u32>],
    shape: &'a Shape,
}

impl<'a> Row<'a> {
    #[inline]
    pub(super) fn new(block: &'a Block, cells: &'a [Range<u32>], shape: &'a Shape) -> Self {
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
        let pointed = comma.to_point(text.clone(), self.shape.dialect.separator == b';')?;
        Decimal::parse(&pointed).ok_or_else(|| match &*text {
            "" => {
                anyhow!("column {} is empty where a number is needed; fill it in or remove the row", self.title(column))
            }
            _ => anyhow!(
                "{} in column {} is not a finite number; write it like 1234.5, or remove the row",
                quoted(&text),
                self.title(column)
            ),
        })
    }

    /// The same as a double.
    pub fn number(&self, column: usize) -> Result<f64> {
        Ok(self.decimal(column)?.to_f64())
    }

    /// A cell of our own tables, which may be empty or infinite.
    pub fn optional(&self, column: usize) -> Result<Option<f64>> {
        Ok(match &*self.text(column) {
            "" => None,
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
    pub(super) fn is_surely_data(&self) -> bool {
        self.shape.digits_column.is_some_and(|column| self.raw(column).first().is_some_and(u8::is_ascii_digit))
    }

    pub(super) fn is_blank(&self) -> bool {
        (0..self.width()).all(|i| self.text(i).is_empty())
    }

    pub(super) fn is_header(&self) -> bool {
        let mut columns = self.shape.columns.iter().enumerate();
        self.shape.dialect.header.is_some()
            && columns.all(|(i, column)| self.text(i).eq_ignore_ascii_case(&column.title))
    }

    #[inline]
    pub(super) fn check_width(&self) -> Result<()> {
        let width = self.shape.columns.len();
        if width > 0 && (width..self.width()).any(|i| !self.text(i).is_empty()) {
            bail!(
                "the row has {} cells, but the table has {width} columns; \
                 look for a decimal comma, or a separator in text that is not quoted",
                self.width()
            );
        }
        Ok(())
    }
}
