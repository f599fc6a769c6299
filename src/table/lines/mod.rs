//! From a stream of text to blocks of lines that are cut into cells.

pub mod blocks;
pub mod fast_path;
pub mod line_template;
pub mod scan;
