//! Signs that a table was not read as its author meant, which become warnings.

pub mod review;
pub mod rounded_stamps;
pub mod row_numbers;
pub mod sequence;
pub mod spellings;
pub mod step_sizes;
pub mod totals;
pub mod unused_columns;
