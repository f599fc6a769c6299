//! The exact waiting times of a network that is seen through a dead time, frames or both, for any number of levels.
//!
//! The detector goes on seeing a level until a dwell in another has lasted the dead time, and dates the change from
//! that dwell's start. Unlike in the rest of `exact`, vectors are rows here, and `Q[i][j]` is the rate from i to j, as
//! in the papers on ion channels.

mod dead_time;
mod dwell;
mod frames;
mod precision;
mod quadrature;
mod resolution;
mod seen;
mod tail;
#[cfg(test)]
mod tests;
mod waits;

pub use precision::Precision;
pub use resolution::Resolution;
pub use seen::Seen;
pub use waits::SeenWaits;
