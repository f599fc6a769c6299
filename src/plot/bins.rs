//! The bins in which a record's waits are drawn.
//!
//! For n waits there are 2 n^(1/3) of them, which is Rice's rule.

use crate::events::Labels;
use crate::pairs::{Histogram, Summary};

/// Fewer bins than this show no shape, and more are narrower than a marker.
const BINS: [f64; 2] = [16.0, 64.0];

/// The histogram of all of a summary's waits, for a linear or a logarithmic axis.
pub fn histogram(summary: &Summary, labels: &Labels, log: bool) -> Histogram {
    let bins = (2.0 * (summary.pairs as f64).cbrt()).clamp(BINS[0], BINS[1]);
    Histogram::of_summary(summary, labels, bins as u32, log)
}
