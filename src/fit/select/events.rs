//! A record of events as the data of a search.

use anyhow::Result;

use super::fitter::FitData;
use crate::fit::data::record::Observed;
use crate::fit::finding::CoarserDetector;
use crate::fit::likelihood::Likelihood;
use crate::fit::problem::joint::Problem;
use crate::fit::{AssumedDetector, EventLikelihood, Extent, Free, Plan, Scheme};
use crate::labels::Reverses;
use crate::model::Model;

/// The events of conditions that share all rates, with their labels numbered as in the family's candidates.
pub struct EventData<'a> {
    /// The waiting times.
    pub records: Vec<&'a Observed>,
    /// The detector that recorded them.
    pub detector: &'a AssumedDetector,
    /// Which label undoes which.
    pub reverses: &'a Reverses,
}

/// Whether the signs of a coarser detector are beyond doubt: frames between levels, or a gap before the shortest waiting time.
///
/// A search would mimic those with hidden states in a row, which dissipate. A mere dearth of short waiting times may be
/// the true peak of a driven system.
pub fn is_detector_evident(detector: &CoarserDetector, observed: &Observed) -> bool {
    if detector.shown.has_frames() {
        return detector.has_levels;
    }
    let of_events = observed.waits.iter().filter(|([_, second], _)| *second != observed.labels);
    let shortest =
        of_events.filter_map(|(_, samples)| samples.first()).map(|sample| sample.wait).fold(f64::INFINITY, f64::min);
    // The blind time is known only to about a factor 2.
    observed.resolution.is_some() || !detector.runs.is_empty() || shortest > 0.5 * detector.shown.unit()
}

impl FitData for EventData<'_> {
    fn extent(&self) -> Extent {
        let pairs = self.records.iter().map(|record| record.pairs()).sum();
        Extent { pairs, duration: self.records.iter().map(|record| record.duration()).sum() }
    }

    fn dead_time(&self) -> Option<f64> {
        let resolutions = self.records.iter().filter_map(|record| record.resolution);
        resolutions.map(|resolution| resolution.shortest() * resolution.unit()).reduce(f64::max)
    }

    fn with_likelihood(&self, model: &Model, work: &mut dyn FnMut(&Problem, &mut dyn Likelihood)) -> Result<()> {
        let scheme = Scheme::new(model, self.reverses, self.detector)?;
        let plan = Plan::new(&scheme, &[Free { name: "rates".to_owned(), range: None }], &[])?;
        let extents = self.records.iter().map(|record| Extent { pairs: record.pairs(), duration: record.duration() });
        let problem = plan.problem(&extents.map(|extent| (Vec::new(), extent)).collect::<Vec<_>>())?;
        work(&problem, &mut EventLikelihood::new(&problem, &self.records));
        Ok(())
    }
}
