//! The writers: one for long streams, and one for small tables of results.

pub mod extension;
pub mod results;
pub mod stream;
