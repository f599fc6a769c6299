//! One module for each kind of chart, from tables to the numbers that it shows.

pub mod axes;
pub mod dwell_times;
pub mod heat_map;
pub mod lines;
pub mod log_ratio;
pub mod split;
pub mod trace;
pub mod waiting_times;
