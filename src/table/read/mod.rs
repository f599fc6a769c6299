//! From the bytes of any input to its rows.

pub mod decimal_marks;
pub mod fill;
pub mod gzip;
pub mod pass;
pub mod reader;
pub mod row;
pub mod source;
pub mod transpose;
pub mod visitor;
