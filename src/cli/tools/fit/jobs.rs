//! Divides the records into separate fits, and runs those.

use anyhow::Result;
use rayon::prelude::*;

use crate::cli::console::{Console, Progress};
use crate::cli::flags::model::{self, Point};
use crate::fit::{self, EventLikelihood, Extent, Fit, Plan, Settings, Stage};
use crate::gather::fit_groups::Group;
use crate::table::Record;

/// The groups that are fitted together, at one point of a sweep.
pub struct Job<'a> {
    pub point: &'a Point,
    pub groups: Vec<&'a Group>,
    /// The conditions that they share.
    pub shared: Record,
}

/// A job for each point of the sweep and each set of groups that are fitted jointly.
pub fn all<'a>(points: &'a [Point], groups: &'a [Group]) -> Vec<Job<'a>> {
    let mut jobs = Vec::new();
    for point in points {
        for groups in Group::joint(groups) {
            jobs.push(Job { point, shared: model::cells(point).before(groups[0].apart.clone()), groups });
        }
    }
    jobs
}

/// One fit for each job, in their order.
pub fn solve(plan: &Plan, jobs: &[Job], settings: Settings, console: &Console) -> Result<Vec<Fit>> {
    // Many fits are counted whole, and a single one by its stages.
    let bar = console.progress(Progress::Steps(jobs.len() as u64));
    let progress = |stage| match stage {
        _ if jobs.len() > 1 => {}
        Stage::Begins(steps) => drop(console.progress(Progress::Steps(steps as u64))),
        Stage::Advances => bar.inc(1),
    };
    let solve = |job: &Job| {
        let (mut conditions, mut records) = (Vec::new(), Vec::new());
        for Group { set, observed, .. } in &job.groups {
            let extent = Extent { pairs: observed.pairs(), duration: observed.duration() };
            conditions.push((job.point.iter().chain(set).map(|(_, value)| *value).collect(), extent));
            records.push(observed);
        }
        let fit = plan.problem(&conditions).and_then(|problem| {
            fit::solve(&problem, &mut EventLikelihood::new(&problem, &records), settings, &progress)
        });
        bar.inc(1);
        fit.map_err(|error| job.shared.blame(error))
    };
    jobs.par_iter().map(solve).collect::<Vec<Result<Fit>>>().into_iter().collect()
}
