//! Bytes to rows and back: the one reader and the writers that every tool shares.
//!
//! On the way in, `source` makes text of any file, with the help of `formats`. `dialect` finds the separator and the
//! header in its start. `blocks` and `scan` cut the rest into cells, or `plain` does where rows repeat, and `pass` hands
//! them to a `Visitor`. On the way out, `writer` is for long streams and `frame` for results.

mod blocks;
pub mod cell;
mod decimal;
mod dialect;
mod digits;
pub mod extension;
mod fill;
mod foreign;
mod formats;
mod frame;
mod grid;
mod gzip;
mod header;
mod margins;
mod marks;
mod origin;
mod pass;
mod plain;
mod precision;
mod reader;
mod row;
mod scan;
mod source;
mod transpose;
mod upstream;
mod visitor;
mod writer;

#[cfg(test)]
mod tests;

pub use cell::unit_in_seconds;
pub use decimal::Decimal;
pub use frame::{Format, Frame, Record, Value, aligned, rounded};
pub use header::Column;
pub use origin::{Origin, Request};
pub use reader::Table;
pub use row::Row;
pub use source::Source;
pub use upstream::{ERROR_MARK, Upstream, check_upstream};
pub use visitor::{Line, Skipped, Visitor};
pub use writer::Writer;

/// A stream that a second thread may read.
type Bytes = Box<dyn std::io::Read + Send>;
