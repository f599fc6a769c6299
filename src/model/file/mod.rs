//! A model as a file: a list of edges, or a rate matrix.

mod matrix;
pub mod read;
pub mod write;
