//! Divergences, intervals and tests from data. `docs/method.md` gives the reasoning.

mod binned;
mod chain;
mod columns;
pub mod cycles;
mod divergences;
mod ends;
mod interval;
mod logistic;
mod method;
mod parts;
mod ratio;
mod result;
mod significance;
pub mod stored;
mod uncertainty;
mod warning;

pub use columns::cells;
pub use divergences::{Divergences, PairRow, Settings, alternated, of_samples};
pub use interval::{Interval, with_errors};
pub use method::{METHODS, Method};
pub use ratio::{Divergence, Evidence};
pub use result::{Estimate, Sigma};
pub use warning::Warning;
