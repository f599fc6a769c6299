//! What the mathematics found, for the user: as tables, reports and warnings.

pub mod columns;
pub mod findings;
pub mod order;
pub mod report;
pub mod tables;
