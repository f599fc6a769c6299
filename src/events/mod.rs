//! The way from a lab's table to a stream of events.
//!
//! `layout` decides which columns say what happened and when, and `time` reads the times. `convert` then takes the rows
//! one by one, while `lint` collects the reasons to doubt the result.

mod account;
mod catalog;
mod convert;
mod endings;
mod event;
pub mod layout;
pub mod lint;
mod options;
mod path_tag;
mod read;
mod runs;
pub mod time;

pub use account::Accounts;
pub use catalog::{Catalog, GroupColumns, UnitColumn};
pub use event::{END, Event};
pub use layout::column_names::{is_known, run_columns};
pub use options::{EventOptions, Split, Wide};
pub use path_tag::PathTag;
pub use read::{is_clear, read};
pub use runs::{RunName, Runs};
pub use time::since_start::Stamper;
