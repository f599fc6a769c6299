//! Why a signal cannot be assigned, or why its assignment is in doubt.

use std::collections::BTreeSet;

use super::samples::Trace;
use super::statistics::{Autocorrelation, noise_of_differences};

/// Above this correlation of successive residuals, a likelihood for white noise overstates its evidence by a third.
pub const CORRELATED: f64 = 0.15;
/// Even behind a coarse digitiser, noise changes the signal in more than this share of the samples.
const FEWEST_CHANGES: f64 = 0.2;
/// And two levels then have more values than this.
const FEWEST_VALUES: usize = 6;
/// Fewer samples show neither the noise nor a level.
pub const FEWEST_SAMPLES: usize = 20;

/// Why nothing can be assigned.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unusable {
    /// There are only this many samples.
    TooShort(usize),
    /// No sample differs from the one before it.
    Constant,
    /// The signal has no noise, so it has been idealised already.
    Idealised,
    /// There is noise around one level.
    OneLevel,
    /// The histogram has this many peaks.
    TooManyLevels(usize),
}

/// A reason to look at the trace.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Finding {
    /// Successive residuals have this correlation, and averaging this many samples would remove most of it.
    CorrelatedNoise { correlation: f64, bin: usize },
    /// A level and the next are only this number of standard deviations apart.
    Overlap { lower: usize, separation: f64 },
    /// A level comes last in this many runs, as after bleaching.
    DarkLevel { level: usize, last_in: u64 },
    /// The baseline of some trace moves by this much, which is more than half the span of the levels.
    Drift(f64),
    /// Steps of this usual size are hard to tell from noise of this standard deviation.
    SmallSteps { size: f64, noise: f64 },
    /// No size was given, and this share of the steps is nearer to a larger multiple of the usual one.
    LargeSteps { share: f64, usual: f64 },
    /// Many steps are far from any multiple of the given size, and this is the usual one.
    OtherStepSize { usual: f64 },
}

impl Finding {
    /// Correlated noise, if the residuals show it.
    pub fn of_noise(residuals: &Autocorrelation) -> Option<Self> {
        let correlation = residuals.at(1);
        (correlation >= CORRELATED).then(|| Self::CorrelatedNoise { correlation, bin: bin_for(correlation) })
    }
}

/// The number of samples to average, so that noise with this correlation of successive samples becomes nearly white.
///
/// For an exponential correlation, means of n samples are correlated by about ρ / [n (1 − ρ²)]. This makes that 0.1.
pub fn bin_for(correlation: f64) -> usize {
    (10.0 * correlation / (1.0 - correlation * correlation)).ceil().clamp(2.0, 20.0) as usize
}

/// A first estimate of the noise's standard deviation, unless the traces are no raw signal.
pub fn check_noise(traces: &[Trace]) -> Result<f64, Unusable> {
    let samples: usize = traces.iter().map(|trace| trace.values.len()).sum();
    let steps = traces.iter().flat_map(|trace| trace.values.windows(2));
    let changes = steps.filter(|pair| pair[0] != pair[1]).count();
    let mut values = BTreeSet::new();
    let is_varied = traces
        .iter()
        .flat_map(|trace| &trace.values)
        .any(|value| values.insert(value.to_bits()) && values.len() > FEWEST_VALUES);
    match changes {
        _ if samples < FEWEST_SAMPLES => Err(Unusable::TooShort(samples)),
        0 => Err(Unusable::Constant),
        _ if !is_varied || (changes as f64) < FEWEST_CHANGES * (samples - traces.len()) as f64 => {
            Err(Unusable::Idealised)
        }
        _ => Some(noise_of_differences(traces, 1)).filter(|&noise| noise > 0.0).ok_or(Unusable::Idealised),
    }
}
