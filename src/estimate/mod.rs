//! Divergences, intervals and tests from data. `docs/method.md` gives the reasoning.

mod binned;
mod blind;
mod chain;
mod columns;
pub mod cycles;
mod divergences;
mod ends;
mod evidence;
mod interval;
mod logistic;
mod method;
mod partition;
mod parts;
mod places;
mod ratio;
mod result;
mod significance;
pub mod stored;
mod uncertainty;
mod warning;

pub use blind::blind_time;
pub use columns::cells;
pub use divergences::{Divergences, PairRow, Settings, alternated, of_samples};
pub use evidence::{Divergence, Evidence};
pub use interval::{Interval, with_errors};
pub use method::{METHODS, Method};
pub use result::{Estimate, Sigma};
pub use significance::p_memory;
pub use warning::Warning;
