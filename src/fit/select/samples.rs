//! Raw samples as the data of a search.

use anyhow::Result;

use super::family::Family;
use super::fitter::FitData;
use crate::fit::likelihood::Likelihood;
use crate::fit::problem::joint::Problem;
use crate::fit::samples::{Exposure, SampleRecord, Setup};
use crate::fit::{Extent, Free};
use crate::labels::Reverses;
use crate::model::{Model, signal_names};

/// The samples of one condition, as a detector with one exposure has taken them.
#[derive(Clone, Copy)]
pub struct SampleData<'a> {
    /// The samples, with a first estimate of their levels.
    pub record: &'a SampleRecord<'a>,
    /// The part of each frame over which the detector averages.
    pub exposure: Exposure,
    /// Whether no rate may exceed the frame rate.
    ///
    /// A faster flicker between levels looks like another mean or a wider noise. So where the noise is not as assumed,
    /// spare states would gain hundreds in ln L by mimicking it, and any entropy production would seem to fit.
    pub excludes_flicker: bool,
}

impl SampleData<'_> {
    /// The networks in which any level may change to any other. The levels are numbered from the lowest signal up.
    pub fn family(&self) -> Result<Family> {
        let levels = self.record.levels().len();
        let changes = (0..levels)
            .flat_map(|from| (from + 1..levels).map(move |to| [format!("{from}>{to}"), format!("{to}>{from}")]));
        let labels: Vec<String> = changes.flatten().collect();
        Family::of_record(&labels.iter().map(String::as_str).collect::<Vec<_>>(), &[], &Reverses::default(), true)
    }
}

impl FitData for SampleData<'_> {
    fn extent(&self) -> Extent {
        self.record.extents().next().expect("a record has a condition")
    }

    fn observations(&self) -> f64 {
        self.record.count() as f64
    }

    fn first_values(&self) -> Vec<(String, f64)> {
        let levels = self.record.levels().iter().enumerate();
        levels
            .flat_map(|(name, level)| signal_names(&name.to_string()).into_iter().zip([level.mean, level.noise]))
            .collect()
    }

    fn with_likelihood(&self, model: &Model, work: &mut dyn FnMut(&Problem, &mut dyn Likelihood)) -> Result<()> {
        let range = self.record.frames().next().filter(|_| self.excludes_flicker).map(|frame| [0.0, 1.0 / frame]);
        let free = [Free { name: "rates".to_owned(), range }, Free { name: "signal".to_owned(), range: None }];
        let setup = Setup { reverses: &Reverses::default(), free: &free, set: vec![Vec::new()] };
        self.record.with_likelihood(model, &setup, self.exposure, work)
    }
}
