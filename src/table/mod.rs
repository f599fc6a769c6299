//! Bytes to rows and back: the one reader and the writers that every tool shares.
//!
//! On the way in, `read::source` makes text of any file, with the help of `formats`. `dialect` finds the separator and
//! the header in its start, `lines` cuts the text into cells, and the rest of `read` hands them to a `Visitor`.

pub mod cell;
mod dialect;
mod formats;
mod header;
pub mod lines;
pub mod number;
mod origin;
pub mod read;
mod upstream;
pub mod write;

#[cfg(test)]
mod tests;

pub use cell::unit_in_seconds;
pub use header::Column;
pub use number::decimal::Decimal;
pub use origin::{Origin, ReadRequest};
pub use read::reader::Table;
pub use read::row::Row;
pub use read::source::Source;
pub use read::visitor::{Line, Visitor};
pub use upstream::{ERROR_MARK, Upstream, check_upstream};
pub use write::results::{Format, Frame, Record, Value, aligned, rounded};
pub use write::stream::Writer;

/// A stream that a second thread may read.
type Bytes = Box<dyn std::io::Read + Send>;
