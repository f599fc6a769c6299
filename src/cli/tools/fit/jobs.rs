//! Divides the records into separate fits, and runs those.

use anyhow::Result;
use rayon::prelude::*;

use crate::cli::console::{Console, Progress};
use crate::cli::flags::model::{self, Point};
use crate::fit::{self, EventLikelihood, Extent, Fit, FitSettings, Plan, Stage};
use crate::gather::fit_groups::{self, Group, Grouped};
use crate::table::Record;

/// The groups that are fitted together, at one point of a sweep.
pub struct Job<'a, G = Group> {
    pub point: &'a Point,
    pub groups: Vec<&'a G>,
    /// The conditions that they share.
    pub shared: Record,
}

/// A job for each point of the sweep and each set of groups that are fitted jointly.
pub fn all<'a, G: Grouped>(points: &'a [Point], groups: &'a [G]) -> Vec<Job<'a, G>> {
    let mut jobs = Vec::new();
    for point in points {
        for groups in fit_groups::joint(groups) {
            jobs.push(Job { point, shared: model::cells(point).before(groups[0].apart().clone()), groups });
        }
    }
    jobs
}

/// One fit to the events of each job, in their order.
pub fn solve(plan: &Plan, jobs: &[Job], settings: FitSettings, console: &Console) -> Result<Vec<Fit>> {
    each(jobs, console, |job, progress| {
        let (mut conditions, mut records) = (Vec::new(), Vec::new());
        for Group { set, observed, .. } in &job.groups {
            let extent = Extent { pairs: observed.pairs(), duration: observed.duration() };
            conditions.push((job.point.iter().chain(set).map(|(_, value)| *value).collect(), extent));
            records.push(observed);
        }
        let problem = plan.problem(&conditions)?;
        fit::solve(&problem, &mut EventLikelihood::new(&problem, &records), settings, progress)
    })
}

/// Makes the fit of each job, and shows the progress.
pub fn each<G: Grouped>(
    jobs: &[Job<G>],
    console: &Console,
    fit: impl Fn(&Job<G>, &(dyn Fn(Stage) + Sync)) -> Result<Fit> + Sync,
) -> Result<Vec<Fit>> {
    // Many fits are counted whole, and a single one by its stages.
    let bar = console.progress(Progress::Steps(jobs.len() as u64));
    let progress = |stage| match stage {
        _ if jobs.len() > 1 => {}
        Stage::Begins(steps) => drop(console.progress(Progress::Steps(steps as u64))),
        Stage::Advances => bar.inc(1),
    };
    let of_job = |job: &Job<G>| {
        let fit = fit(job, &progress);
        bar.inc(1);
        fit.map_err(|error| job.shared.blame(error))
    };
    jobs.par_iter().map(of_job).collect::<Vec<Result<Fit>>>().into_iter().collect()
}
