//! Bytes to rows and back: the one reader and the writers that every tool shares.

mod blocks;
pub mod cell;
mod decimal;
mod dialect;
mod digits;
mod frame;
mod header;
mod pass;
mod plain;
mod reader;
mod row;
mod scan;
mod source;
mod surround;
mod writer;

#[cfg(test)]
mod tests;

pub use decimal::Decimal;
pub use frame::{Format, Frame, Record, Value, aligned, rounded};
pub use header::{Column, unit_in_seconds};
pub use pass::{Line, Skipped, Upstream, Visitor};
pub use reader::{Table, check_upstream};
pub use row::Row;
pub use source::Source;
pub use writer::Writer;

/// How a tool that failed ends its output, so that the next one fails too.
pub const ERROR_MARK: &str = "#error:";
