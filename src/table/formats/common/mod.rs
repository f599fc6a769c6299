//! What several file formats share.

pub mod archive;
pub mod array;
pub mod choice;
pub mod json_syntax;
pub mod sheet;
pub mod text_buffer;
