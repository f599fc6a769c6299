//! The verdict and the bound: what is left of a record's irreversibility once it is corrected for artefacts.

pub mod bound;
pub mod correction;
pub mod dark_levels;
pub mod judgement;
