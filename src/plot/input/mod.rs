//! The tables that are drawn.

pub mod bins;
pub mod curves;
pub mod kinds;
pub mod sheet;
pub mod stacked;
