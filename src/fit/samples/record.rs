//! The samples of the conditions that are fitted together, rounded to one grid, with a first estimate of their levels.

use super::likelihood::Exposure;
use crate::fit::problem::joint::Extent;
use crate::signal::levels::{self, LevelEstimate, SignalLevel};
use crate::signal::likelihood::SignalGrid;
use crate::signal::{Samples, Trace, Unusable};

/// The probability of an outlier. It keeps one wild sample from ruling a fit, and adds only 0.1 to ln L of a million.
const OUTLIERS: f64 = 1e-7;
/// The grid reaches this number of standard deviations beyond the levels, and then their span again.
const MARGIN: f64 = 8.0;
/// Even a record with no change of level leaves its rates a range to move in.
const FEWEST_EVENTS: f64 = 3.0;

/// One condition's samples.
pub(super) struct Rounded<'a> {
    pub samples: &'a Samples,
    /// The nearest node to each sample of each trace.
    pub nodes: Vec<Vec<u16>>,
}

/// All that the likelihood of any model needs.
pub struct SampleRecord<'a> {
    pub(super) conditions: Vec<Rounded<'a>>,
    pub(super) grid: SignalGrid,
    pub(super) outlier_density: f64,
    pub(super) estimate: LevelEstimate,
}

impl<'a> SampleRecord<'a> {
    /// For this number of levels, or as many as the samples show.
    pub fn new(conditions: &[&'a Samples], count: Option<usize>) -> Result<Self, Unusable> {
        let traces: Vec<&Trace> = conditions.iter().flat_map(|samples| &samples.traces).collect();
        let estimate = levels::estimate(&traces, count)?;
        let found = &estimate.levels;
        let span = found[found.len() - 1].mean - found[0].mean;
        let low = found.iter().map(|level| level.mean - MARGIN * level.noise).fold(f64::INFINITY, f64::min);
        let high = found.iter().map(|level| level.mean + MARGIN * level.noise).fold(f64::NEG_INFINITY, f64::max);
        let mut range = [high, low];
        for &sample in traces.iter().flat_map(|trace| &trace.values) {
            range = [range[0].min(sample), range[1].max(sample)];
        }
        let noise = found.iter().map(|level| level.noise).fold(f64::INFINITY, f64::min);
        let grid = SignalGrid::new([range[0].max(low - span), range[1].min(high + span)], noise);
        let round = |samples: &&'a Samples| Rounded {
            samples,
            nodes: samples.traces.iter().map(|trace| grid.round(trace.values.iter().copied())).collect(),
        };
        Ok(Self {
            conditions: conditions.iter().map(round).collect(),
            grid,
            outlier_density: OUTLIERS / (high - low),
            estimate,
        })
    }

    /// The first estimate of the levels, from the lowest signal up.
    pub fn levels(&self) -> &[SignalLevel] {
        &self.estimate.levels
    }

    /// The exposure that fits better if each level is one state.
    pub fn exposure(&self) -> Exposure {
        if self.estimate.exposure > 0.0 { Exposure::WholeFrame } else { Exposure::Time(0.0) }
    }

    /// The number of samples in all conditions.
    pub fn count(&self) -> usize {
        self.conditions.iter().map(|each| each.samples.count()).sum()
    }

    /// The frame time of each condition.
    pub fn frames(&self) -> impl Iterator<Item = f64> {
        self.conditions.iter().map(|each| each.samples.frame.to_f64())
    }

    /// The duration of each condition, and an estimate of its changes of level.
    pub fn extents(&self) -> impl Iterator<Item = Extent> {
        let counts = self.conditions.iter().map(|each| each.samples.count() as f64);
        counts.zip(self.frames()).map(|(count, frame)| Extent {
            pairs: (count / self.samples_per_event()).max(FEWEST_EVENTS),
            duration: count * frame,
        })
    }

    pub(super) fn samples_per_event(&self) -> f64 {
        1.0 / self.estimate.traffic.min(1.0)
    }

    /// The lowest and the highest signal, without far outliers.
    pub(super) fn range(&self) -> [f64; 2] {
        [self.grid.value(0), self.grid.value(self.grid.nodes - 1)]
    }
}
