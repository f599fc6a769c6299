//! The files and standard streams that a tool reads and writes.

pub mod input;
pub mod opened;
pub mod output;
pub mod replay;
pub mod rows;
pub mod target;
