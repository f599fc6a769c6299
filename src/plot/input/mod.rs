//! The tables that are drawn.

pub mod bins;
pub mod curves;
pub mod kinds;
mod per_step;
pub mod record;
pub mod sheet;
pub mod stacked;
