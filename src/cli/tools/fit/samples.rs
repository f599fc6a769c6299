//! `itt-fit` on raw samples.

use anyhow::{Result, anyhow};

use super::Fitting;
use super::input::Records;
use super::jobs::{self, Job};
use crate::cli::console::Console;
use crate::cli::flags::model::{self, Point};
use crate::cli::usage::usage;
use crate::fit::Fit;
use crate::fit::samples::{Exposure, SampleRecord, Setup, solve_samples};
use crate::gather::fit_samples::SampleGroup;
use crate::labels::Reverses;
use crate::model::Model;
use crate::output::findings::fit::warning;
use crate::output::report::signal::refusal;
use crate::output::tables::fit::FitRow;
use crate::signal::Samples;
use crate::signal::levels::LEVEL_LIMIT;

/// An exposure may exceed the frame time by this share, as when both are rounded.
const ROUNDING: f64 = 1e-3;

impl Fitting {
    /// The exposure that was given, once it is sure that the flags suit these samples.
    pub(super) fn exposure(&self, records: &Records<SampleGroup>) -> Result<Option<Exposure>> {
        if self.faults.is_given() || self.free.iter().any(|free| free.name == "keep") {
            return Err(usage(
                "the input holds raw samples, which show their own frame time and miss no event; drop --dead-time, \
                 --frame and the efficiencies, and describe the detector with --exposure",
            ));
        }
        let Some(exposure) = self.exposure else { return Ok(None) };
        let mut frames = records.groups.iter().map(|group| group.samples.frame);
        if let Some(frame) = frames.find(|frame| exposure > (1.0 + ROUNDING) * frame.to_f64()) {
            let frame = frame.shortened();
            return Err(usage(format!(
                "the exposure is longer than the {frame} between samples; give at most --exposure {frame}"
            )));
        }
        Ok(Some(Exposure::Time(exposure)))
    }

    /// One fit for each job.
    pub(super) fn solve_samples(
        &self,
        model: &Model,
        jobs: &[Job<SampleGroup>],
        exposure: Option<Exposure>,
        reverses: &Reverses,
        console: &Console,
    ) -> Result<Vec<Fit>> {
        let levels = model.levels()?.count();
        if levels > LEVEL_LIMIT {
            return Err(anyhow!(
                "{}: its {levels} levels are more than the {LEVEL_LIMIT} that can be fitted to samples",
                model.name
            ));
        }
        let free = self.free_or(&["rates", "signal"]);
        jobs::each(jobs, console, |job, progress| {
            let conditions: Vec<&Samples> = job.groups.iter().map(|group| &group.samples).collect();
            let record = SampleRecord::new(&conditions, Some(levels)).map_err(|unusable| anyhow!(refusal(unusable)))?;
            let set: Vec<Point> = job.groups.iter().map(|group| [&job.point[..], &group.set].concat()).collect();
            solve_samples(model, &record, &Setup { reverses, free: &free, set }, exposure, self.settings(), progress)
        })
    }
}

/// A line for each condition of each fit. It gives their warnings too.
pub fn lines<'a>(jobs: &[Job<SampleGroup>], fits: &'a [Fit], console: &Console) -> Vec<FitRow<'a>> {
    let mut lines = Vec::new();
    for (job, fit) in jobs.iter().zip(fits) {
        console.warnings.extend(fit.findings.iter().map(|finding| warning(finding).at(job.shared.describe())));
        for (group, outcome) in job.groups.iter().zip(&fit.outcomes) {
            let conditions = model::cells(job.point).before(group.conditions.clone());
            console.warnings.extend(outcome.findings.iter().map(|finding| warning(finding).at(conditions.describe())));
            lines.push(FitRow { conditions, fit, outcome, bound: None, doubt: None });
        }
    }
    lines
}
