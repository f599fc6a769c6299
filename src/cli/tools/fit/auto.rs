//! `itt-fit auto`: reads the record for its labels, and then searches the schemes that they allow.

use anyhow::{Result, anyhow};
use clap::Args;
use rayon::prelude::*;

use super::Fitting;
use super::compare::Results;
use super::input::{Input, Records};
use super::jobs::{self, Job};
use crate::cli::console::{Console, Progress};
use crate::cli::streams::input;
use crate::cli::streams::output::Output;
use crate::cli::usage::usage;
use crate::diagnostic::shell_word;
use crate::events::Catalog;
use crate::fit::select::{EventData, Family, Phase, SearchSettings, Selection, SizeLadder, is_detector_evident};
use crate::fit::{Detector, Scheme};
use crate::gather::{self, Gathered};
use crate::labels::Reverses;
use crate::model::Model;
use crate::output::report::auto::{self as report, AutoTerms};
use crate::output::tables::auto::{SelectionRow, table};

/// The spare states of `sigma_lo`. A third lowers it by little, and doubles the time.
const DEFAULT_SPARE: u8 = 2;
/// The usual search makes about this many starts at each size, which `--starts` can raise.
const USUAL_STARTS: u32 = 16;

#[derive(Args)]
#[command(next_help_heading = "With auto for the model")]
pub struct AutoFlags {
    /// The most states of the selected scheme [default: 7 more than there are levels]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=100))]
    states: Option<u8>,
    /// sigma_lo allows for networks with up to N more states than that scheme [default: 2]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(0..=10))]
    spare: Option<u8>,
}

impl AutoFlags {
    /// Refuses them where no scheme is to be selected.
    pub fn check_unused(&self) -> Result<()> {
        if self.states.is_some() || self.spare.is_some() {
            return Err(usage(
                "--states and --spare steer the search for a scheme; give auto for the model, or drop them",
            ));
        }
        Ok(())
    }
}

/// The record, read for the schemes of one family.
struct Prepared {
    family: Family,
    records: Records,
}

impl Fitting {
    /// Selects a scheme for each condition, and writes it to `saved`.
    pub(super) fn select(&self, saved: Option<Output>, console: &Console) -> Result<Results> {
        let reverses = self.directions.reverses()?;
        let detector = self.detector(&Model::default())?;
        if detector.fits_keep {
            return Err(usage(
                "auto cannot tell missed events from hidden transitions; give the efficiencies with --keep",
            ));
        }
        let family = self.family(&reverses, &detector, console)?;
        let first = self.prepare(family, &reverses, &detector, console)?;
        let points = [Vec::new()];
        let jobs = jobs::all(&points, &first.records.groups);
        self.check_saved(saved.is_some(), jobs.len())?;
        let events = |job: &Job<'_>| -> Vec<usize> {
            let all = &first.records.groups;
            (0..all.len()).filter(|&at| job.groups.iter().any(|group| std::ptr::eq(*group, &all[at]))).collect()
        };
        let places: Vec<Vec<usize>> = jobs.iter().map(events).collect();
        let data = first.data(&places, &detector, &reverses);
        let ladders = each(&jobs, console, |at, progress| {
            SizeLadder::new(first.family.clone(), &data[at], self.search(), progress)
        })?;

        // Shared labels need the order of events, which costs time and memory, and which a summary does not have.
        let may_share = !first.family.shares_labels && ladders.iter().any(|ladder| !ladder.selected().fits());
        let shared = may_share
            .then(|| self.prepare(first.family.with_shared_labels(), &reverses, &detector, console).ok())
            .flatten();
        let shared_data = shared.as_ref().map(|shared| shared.data(&places, &detector, &reverses));
        let selections = each(&jobs, console, |at, progress| match shared.as_ref().zip(shared_data.as_ref()) {
            Some((shared, data)) if !ladders[at].selected().fits() => {
                let other = SizeLadder::new(shared.family.clone(), &data[at], self.search(), progress);
                other
                    .ok()
                    .as_ref()
                    .filter(|other| other.is_better_than(&ladders[at]))
                    .unwrap_or(&ladders[at])
                    .conclude(progress)
            }
            _ => ladders[at].conclude(progress),
        })?;

        let mut lines = Vec::new();
        for (job, selection) in jobs.iter().zip(&selections) {
            lines.extend(job.groups.iter().map(|group| SelectionRow {
                conditions: group.conditions.clone(),
                selection,
                bound: group.bound,
                doubts_detector: group.coarser_detector().is_some(),
            }));
        }
        self.conclude(&lines, &selections, &first.records.catalog, detector.resolution.is_some(), saved, console)
    }

    /// Warns, saves and words the selections.
    pub(super) fn conclude(
        &self,
        lines: &[SelectionRow],
        selections: &[Selection],
        catalog: &Catalog,
        models_detector: bool,
        saved: Option<Output>,
        console: &Console,
    ) -> Result<Results> {
        if let Some(mut file) = saved {
            selections[0].selected.fitted.network.model(&selections[0].family)?.write(&mut file)?;
            file.commit()?;
        }
        let terms = AutoTerms {
            level: self.level,
            seconds: catalog.in_seconds(),
            spare: self.search().spare,
            models_detector,
            saved: self.save.as_ref().map(|path| shell_word(&path.display().to_string())),
        };
        for line in lines {
            let warnings = report::warnings(line, &terms).into_iter();
            console.warnings.extend(warnings.map(|warning| warning.at(line.conditions.describe())));
        }
        let bic = selections.iter().map(|selection| selection.selected.bic).sum();
        Ok(Results { frame: table(lines, catalog.unit()), report: report::of_selections(lines, &terms), bic })
    }

    pub(super) fn search(&self) -> SearchSettings {
        SearchSettings {
            most_states: self.auto.states.map(usize::from),
            spare: usize::from(self.auto.spare.unwrap_or(DEFAULT_SPARE)),
            effort: self.starts.map_or(1, |starts| starts.div_ceil(USUAL_STARTS) as usize),
            seed: self.seed,
            level: self.level,
        }
    }

    /// Reads the inputs a first time, for which label follows which.
    fn family(&self, reverses: &Reverses, detector: &Detector, console: &Console) -> Result<Family> {
        let mut gathered = Gathered::new(self.inputs.catalog(), None, &console.warnings);
        input::each_table(&self.inputs.files, &gather::is_known, console, |table| gathered.sum_up(table, false))?;
        gathered.groups("")?;
        let labels = &gathered.catalog.labels;
        let pairs = gathered.summaries.iter().flat_map(|summary| summary.sorted(labels));
        let successions: Vec<[&str; 2]> = pairs.map(|(pair, _)| pair.map(|label| labels.name(label))).collect();
        let family = Family::of_record(&labels.names(), &successions, reverses, detector.resolution.is_some())?;
        self.search().most_states(&family)?;
        Ok(family)
    }

    fn prepare(&self, family: Family, reverses: &Reverses, detector: &Detector, console: &Console) -> Result<Prepared> {
        let model = family.specimen()?;
        let Input::Events(records) = self.read(&Scheme::new(&model, reverses, detector)?, reverses, console)? else {
            anyhow::bail!("these are raw samples; give their events, from itt-signal");
        };
        for group in &records.groups {
            if group.coarser_detector().is_some_and(|detector| is_detector_evident(detector, &group.observed)) {
                let cause = "auto would take this fault of the detector for dissipation; follow the warning above";
                return Err(group.conditions.blame(anyhow!(cause)));
            }
        }
        Ok(Prepared { family, records })
    }
}

impl Prepared {
    /// The data of each job, which has the groups at these `places`.
    fn data<'a>(&'a self, places: &[Vec<usize>], detector: &'a Detector, reverses: &'a Reverses) -> Vec<EventData<'a>> {
        let records = |places: &Vec<usize>| places.iter().map(|&at| &self.records.groups[at].observed).collect();
        places.iter().map(|places| EventData { records: records(places), detector, reverses }).collect()
    }
}

/// Does some work for each job. Many jobs are counted whole, and a single one tells its phases.
fn each<T: Send>(
    jobs: &[Job],
    console: &Console,
    work: impl Fn(usize, &dyn Fn(Phase)) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let bar = console.progress(Progress::Steps(jobs.len() as u64));
    let of_job = |(at, job): (usize, &Job)| {
        let result = work(at, &|phase| {
            if jobs.len() == 1 {
                console.progress(Progress::Phase(report::of_phase(phase)));
            }
        });
        bar.inc(1);
        result.map_err(|error| job.shared.blame(error))
    };
    jobs.par_iter().enumerate().map(of_job).collect::<Vec<Result<T>>>().into_iter().collect()
}
