//! Numbers as text: exact decimals, and the digits that they are written with.

pub mod decimal;
pub mod digits;
pub mod precision;
