//! What a reader of a table is given.

use anyhow::Result;

use super::row::Row;
use crate::table::number::decimal::Decimal;

/// What a reader meets on a line.
pub enum Line<'a> {
    /// Cells.
    Row(Row<'a>),
    /// A line with no text in any cell, or the header again.
    Blank,
    /// The text after a `#`.
    Comment(&'a str),
}

/// A reader of a table's lines.
pub trait Visitor {
    /// What it makes of a row's cells, all but one number.
    type Memo: Copy;

    /// Takes a line. With a memo, rows that differ from this one only in the number may come to `repeat`.
    fn line(&mut self, number: u64, line: &Line) -> Result<Option<Self::Memo>>;

    /// Takes such a row, or returns false to get it as a line.
    fn repeat(&mut self, memo: Self::Memo, number: Decimal) -> Result<bool>;

    /// Takes as many of the next rows as it can in one loop, and counts them in `taken`. An error is about the row after those.
    ///
    /// The first row that it leaves comes to `repeat`.
    #[inline]
    fn repeat_many(&mut self, _rows: impl Iterator<Item = (Self::Memo, Decimal)>, _taken: &mut usize) -> Result<()> {
        Ok(())
    }
}

/// A visitor that takes every row as a line. It is not generic, so that the pass over a table is compiled once for all.
pub struct EveryLine<'a>(pub &'a mut dyn FnMut(u64, &Line) -> Result<()>);

impl Visitor for EveryLine<'_> {
    type Memo = ();

    fn line(&mut self, number: u64, line: &Line) -> Result<Option<()>> {
        self.0(number, line).map(|()| None)
    }

    fn repeat(&mut self, (): (), _: Decimal) -> Result<bool> {
        Ok(false)
    }
}
