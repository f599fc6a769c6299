//! Labels and their reverses, and the way from a lab's table to a stream of events.

mod catalog;
mod convert;
mod event;
mod labels;
mod layout;
mod namer;
mod read;
mod reverse;
mod runs;
mod visible;
mod warnings;

pub use catalog::{Catalog, GroupColumns, UnitColumn};
pub use convert::Account;
pub use event::{END, Event};
pub use labels::{LABEL_LIMIT, Labels, state_name};
pub use layout::{Layout, Options, Split, is_known, run_columns};
pub use read::{is_clear, read};
pub use reverse::{Alphabet, Reverses, arrow};
pub use runs::{RunName, Runs};
pub use visible::Visible;
