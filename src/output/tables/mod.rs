//! Results as rows of named cells. `docs/formats.md` describes the columns.

pub mod auto;
pub mod comparison;
pub mod cycles;
pub mod estimate;
pub mod fit;
pub mod pairs;
