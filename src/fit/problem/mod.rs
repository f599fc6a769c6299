//! What is fitted: a kinetic scheme, its free parameters, and the records of all conditions.

pub mod joint;
pub mod parameters;
pub mod plan;
pub mod scheme;
pub mod thermodynamics;
