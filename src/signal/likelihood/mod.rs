//! The likelihood of raw samples from a Markov jump process, which `itt-signal` and `itt-fit` share.
//!
//! A sample is the mean of the levels' signals over the exposure, plus Gaussian noise whose variance is the like mean
//! of theirs. With G(y)ᵢⱼ the density of going from state i to j in one frame and giving the sample y,
//!
//! ```text
//! L = π · G(y₁) ⋯ G(yₙ) · 1
//! ```
//!
//! for each trace. `frame_table` tabulates G on a `grid`. `forward_backward` gives ln L, its gradient and the
//! posterior levels, and `filter` the quantities that need only the past: scores, residuals and the precise ln L.

#![expect(clippy::needless_range_loop, reason = "the kernels index several small arrays at once")]

mod chunks;
mod complex_matrix;
mod filter;
mod forward_backward;
mod frame_table;
mod grid;
#[cfg(test)]
pub mod tests;
mod vectors;

pub use filter::Prediction;
pub use frame_table::{FrameTable, SignalModel};
pub use grid::SignalGrid;

/// The work for each sample grows as the square of the number of states.
pub const STATE_LIMIT: usize = 32;
