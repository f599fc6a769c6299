//! Evenly spaced values of the signal, to which samples are rounded.

/// Rounding to an eighth of the noise loses 1/768 of the information in a sample.
const NODES_PER_NOISE: f64 = 8.0;
/// The cost of a table grows with the square of this.
const MOST_NODES: f64 = 2048.0;

/// The values `origin + node · step`.
#[derive(Clone, Copy)]
pub struct SignalGrid {
    pub origin: f64,
    pub step: f64,
    pub nodes: usize,
}

impl SignalGrid {
    /// A grid over this range, for noise of this standard deviation or more.
    pub fn new([low, high]: [f64; 2], noise: f64) -> Self {
        let step = (noise / NODES_PER_NOISE).max((high - low) / MOST_NODES);
        Self { origin: low, step, nodes: ((high - low) / step) as usize + 2 }
    }

    /// The signal at a node.
    pub fn value(&self, node: usize) -> f64 {
        self.origin + node as f64 * self.step
    }

    /// Where a sample lies, in steps from the origin. One beyond the grid lies at its end.
    #[inline]
    pub fn position(&self, sample: f64) -> f64 {
        ((sample - self.origin) / self.step).clamp(0.0, (self.nodes - 1) as f64)
    }

    /// The node nearest to each sample.
    pub fn round(&self, samples: impl IntoIterator<Item = f64>) -> Vec<u16> {
        samples.into_iter().map(|sample| (self.position(sample) + 0.5) as u16).collect()
    }
}
