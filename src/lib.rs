//! x
pub mod entropy;
pub mod estimate;
pub mod events;
pub mod exact;
pub mod model;
pub mod pairs;
pub mod simulate;
pub mod table;
