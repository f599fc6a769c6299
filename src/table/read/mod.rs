//! From the bytes of any input to its rows.

pub mod blocks;
pub mod fast_path;
pub mod fill;
pub mod gzip;
pub mod line_template;
pub mod pass;
pub mod reader;
pub mod row;
pub mod scan;
pub mod source;
pub mod transpose;
pub mod visitor;
