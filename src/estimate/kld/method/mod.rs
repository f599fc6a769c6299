//! The estimators that `--method` chooses among. Each is a file here with a constant `METHOD`, and a name in the list.

use super::binned::Binned;
use super::evidence::Divergence;

/// Declares each file as a module and lists its `METHOD`, so that neither can be done without the other.
macro_rules! methods {
    ($($file:ident),*) => {
        $(mod $file;)*
        /// Every estimator, the default first.
        pub const METHODS: &[&Method] = &[$(&$file::METHOD),*];
    };
}

methods!(ratio, perez_cruz, histogram);

/// An estimator of the divergence between two samples.
pub struct Method {
    /// Its name, as users give it and as it stands in stored divergences.
    pub name: &'static str,
    /// A line for the help.
    pub about: &'static str,
    /// Whether it reads every single waiting time, and not their bins. It then cannot work from a summary.
    pub needs_waits: bool,
    /// Whether the intervals of the default estimator hold for its values.
    pub has_intervals: bool,
    /// The estimator itself.
    pub estimate: fn(&TwoSamples) -> Estimated,
}

/// The two samples to compare.
pub struct TwoSamples<'a> {
    /// Their counts in shared bins.
    pub binned: &'a Binned,
    /// Their values; empty unless the method `needs_waits`.
    pub values: [&'a [f64]; 2],
    /// The default estimator's results, whose test of equal densities serves every method.
    pub fitted: &'a [Divergence; 2],
}

/// What an estimator finds.
pub struct Estimated {
    /// The divergence of the first sample from the second, and of the second from the first, in nats.
    pub divergences: [f64; 2],
    /// The share of tied values, if ties make this estimator wrong; else zero.
    pub harmful_ties: f64,
}

impl Method {
    /// The one that is used unless another is named.
    pub const DEFAULT: &'static Self = METHODS[0];

    /// The estimator of this name.
    pub fn named(name: &str) -> Option<&'static Self> {
        METHODS.iter().copied().find(|method| method.name == name)
    }
}

impl PartialEq for Method {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}
