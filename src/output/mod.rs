//! What the mathematics found, for the user: as tables, reports and warnings.

pub mod columns;
pub mod report;
pub mod tables;
