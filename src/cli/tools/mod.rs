//! One module for each tool. Each parses its arguments, calls the library and prints.

pub mod cycles;
pub mod detector;
pub mod epr;
pub mod events;
pub mod exact;
pub mod fit;
pub mod kld;
pub mod pairs;
pub mod plot;
pub mod signal;
pub mod sim;
pub mod track;
