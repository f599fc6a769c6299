//! The default estimator: the mean of a fitted log-ratio. `kld/log_ratio.rs` makes the fit, as every method needs it.

use super::{Estimated, Method, TwoSamples};

pub const METHOD: Method = Method {
    name: "ratio",
    about: "Fit the log-ratio of the two densities; safe with ties, and has intervals",
    needs_waits: false,
    has_intervals: true,
    estimate,
};

fn estimate(samples: &TwoSamples) -> Estimated {
    Estimated { divergences: samples.fitted.map(|fitted| fitted.value), harmful_ties: 0.0 }
}
