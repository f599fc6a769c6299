//! The labels of visible transitions: their numbers, their reverses, and which edges are visible.

mod dark_level;
mod numbering;
mod reverse;
mod visible;

pub use dark_level::{LevelVisits, dark_level};
pub use numbering::{LABEL_LIMIT, Labels, no_value, state_name};
pub use reverse::{Alphabet, Reverses, arrow};
pub use visible::Visible;
