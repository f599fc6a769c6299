//! Labels and their reverses, and the way from a lab's table to a stream of events.
//!
//! `layout` decides which columns say what happened and when. `convert` then takes the rows one by one, with `namer`
//! for what happened and `clock` for when. Beside them, `sequence` checks that rows follow one another, and `review`
//! collects the reasons to doubt the result.

mod account;
mod catalog;
mod clock;
mod convert;
mod counters;
mod dates;
mod durations;
mod endings;
mod event;
mod labels;
mod layout;
mod namer;
mod names;
mod options;
mod path_tag;
mod read;
mod reverse;
mod review;
mod runs;
mod sequence;
mod spellings;
mod stamper;
mod stamps;
mod steps;
mod times;
mod totals;
mod unused;
mod visible;
mod warnings;
mod window;

pub use account::Account;
pub use catalog::{Catalog, GroupColumns, UnitColumn};
pub use endings::Endings;
pub use event::{END, Event};
pub use labels::{LABEL_LIMIT, Labels, state_name};
pub use names::{is_known, run_columns};
pub use options::{Options, Split, Wide};
pub use path_tag::PathTag;
pub use read::{is_clear, read};
pub use reverse::{Alphabet, Reverses, arrow};
pub use runs::{RunName, Runs};
pub use stamper::Stamper;
pub use visible::Visible;
