//! Divergences, intervals, tests and the verdict from data. `docs/method.md` gives the reasoning.
//!
//! A summary becomes a `table` of `divergences`, which can be `stored`. The `result` is computed from that table alone.

mod binned;
mod blind;
mod cautions;
mod censored;
mod chain;
mod chi_squared;
mod columns;
pub mod cycles;
mod divergences;
mod ends;
mod evidence;
mod interval;
mod levels;
mod logistic;
mod many;
mod memory;
mod method;
mod partition;
mod parts;
mod places;
mod rates;
mod ratio;
mod result;
mod runs;
mod sigmas;
mod significance;
pub mod stored;
mod table;
mod tails;
mod trusted;
mod uncertainty;
mod verdict;
mod warning;

pub use blind::blind_time;
pub use chi_squared::chi_squared_tail;
pub use columns::cells;
pub use divergences::{Settings, alternated, of_samples, reversed};
pub use interval::with_errors;
pub use many::chance_detections;
pub use memory::p_memory_beyond_ends;
pub use method::{METHODS, Method};
pub use parts::Measured;
pub use result::Estimate;
pub use verdict::{Bound, Doubt, Verdict};
pub use warning::{Warning, advice};
