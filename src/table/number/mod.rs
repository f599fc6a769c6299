//! Numbers as text: exact decimals, and the marks and digits that they are written with.

pub mod decimal;
pub mod decimal_marks;
pub mod digits;
pub mod precision;
