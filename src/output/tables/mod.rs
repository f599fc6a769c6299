//! Results as rows of named cells. `docs/formats.md` describes the columns.

pub mod cycles;
pub mod estimate;
pub mod fit;
