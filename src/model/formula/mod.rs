//! Rates as formulas in named parameters: their parser, their values and their derivatives.

pub mod expression;
pub mod parameters;
pub mod program;
pub mod rates;
