//! `itt-fit`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};
use rayon::prelude::*;

use crate::cli::console::{Console, Progress};
use crate::cli::flags::common::{Directions, Inputs, Style};
use crate::cli::flags::detector::Faults;
use crate::cli::flags::model::{ModelChoice, Point};
use crate::cli::flags::{model, values};
use crate::cli::start::Run;
use crate::cli::streams::input;
use crate::cli::streams::output::Output;
use crate::cli::usage::usage;
use crate::diagnostic::{Warning, shell_word};
use crate::fit::{self, Detector, Fit, Free, Plan, Scheme, Settings, Stage};
use crate::gather::fit_groups::Group;
use crate::gather::fit_records::Collector;
use crate::gather::{self, Gathered};
use crate::labels::arrow;
use crate::model::Model;
use crate::output::report::fit::{Terms, of_fits};
use crate::output::tables;
use crate::output::tables::fit::Line;
use crate::table::{Format, Record};

/// Fit a model's rates to a record, for the whole entropy production with its limits
#[derive(Args)]
pub struct Fitting {
    #[command(flatten)]
    model: ModelChoice,
    /// What may vary: parameters, single rates such as '1>2', all `rates`, the efficiencies `keep`, or `none`
    #[arg(long, value_name = "NAME[=LO:HI],…", default_value = "rates", value_delimiter = ',', value_parser = free)]
    free: Vec<Free>,
    /// Climb from N starts, the model's values first [default: until the best maximum recurs]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    starts: Option<u32>,
    /// The seed of the random starts
    #[arg(long, value_name = "S", default_value = "0")]
    seed: u64,
    /// How to find the limits
    #[arg(long, value_enum, default_value = "profile")]
    intervals: Intervals,
    /// The confidence level of intervals
    #[arg(long, value_name = "P", default_value = "0.95", value_parser = values::level)]
    level: f64,
    /// Write the fitted model to FILE
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    #[command(flatten)]
    faults: Faults,
    #[command(flatten)]
    directions: Directions,
    #[command(flatten)]
    style: Style,
    #[command(flatten)]
    inputs: Inputs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Intervals {
    /// Follow the likelihood until it has fallen far enough
    Profile,
    /// Take its curvature at the maximum, which is quicker, and right for well determined parameters
    Wald,
}

fn free(text: &str) -> Result<Free, String> {
    if !text.contains('=') {
        return Ok(Free { name: text.trim().to_owned(), range: None });
    }
    let (name, range) = values::named::<values::Range>(text)?;
    Ok(Free { name, range: Some(range.0) })
}

/// The groups that are fitted together, at one point of a sweep.
struct Job<'a> {
    point: &'a Point,
    groups: Vec<&'a Group>,
    /// The conditions that they share.
    shared: Record,
}

impl Run for Fitting {
    fn run(self, console: &Console, output: &mut Output) -> Result<()> {
        if self.save.as_deref().is_some_and(|path| path.as_os_str() == "-") {
            return Err(usage("the result takes standard output; give --save a file's name"));
        }
        let saved = self.save.as_deref().map(|path| Output::open(Some(path), console)).transpose()?;
        let ((model, points), reverses) = (self.model.load(console)?, self.directions.reverses()?);
        let scheme = Scheme::new(&model, &reverses, &self.detector(&model)?)?;
        // A mistake in --free is told before a long record is read.
        Plan::check(&scheme, &self.free)?;

        let (mut gathered, mut collector) =
            (Gathered::new(self.inputs.catalog(), None, &console.warnings), Collector::new(&scheme));
        input::each_table(&self.inputs.files, &gather::is_known, console, |table| {
            collector.read(table, &mut gathered)
        })?;
        let groups = Group::all(collector, &gathered, &reverses, self.level)?;
        console.warnings.extend(
            groups
                .iter()
                .filter_map(|group| Some(Warning::new(group.warning.as_ref()?).at(group.conditions.describe()))),
        );

        let conditioned = groups[0].set.iter().map(|(name, _)| name.as_str());
        conditioned.clone().try_for_each(|name| self.model.check_free(name, usize::MAX))?;
        let set: Vec<&str> = points[0].iter().map(|(name, _)| name.as_str()).chain(conditioned).collect();
        let (plan, jobs) = (Plan::new(&scheme, &self.free, &set)?, jobs(&points, &groups));
        if saved.is_some() && jobs.len() > 1 {
            return Err(usage(format!(
                "--save writes one model, but there are {} separate fits; give one at a time",
                jobs.len()
            )));
        }
        let fits = self.solve(&plan, &jobs, console)?;
        if let Some(mut file) = saved {
            model.write_changed(&fits[0].values, &fits[0].factors, &mut file)?;
            file.commit()?;
        }

        let lines = lines(&jobs, &fits, console);
        let frame = tables::fit::table(&lines, gathered.catalog.unit())?;
        match self.style.format(output) {
            Format::Table => {
                frame.check()?;
                let (seconds, drawing) = (gathered.catalog.in_seconds(), self.drawing(&scheme, &jobs[0], &fits[0]));
                Ok(output.write_all(of_fits(&lines, &Terms { level: self.level, seconds, drawing }).as_bytes())?)
            }
            format => frame.write(format, output),
        }
    }
}

impl Fitting {
    fn detector(&self, model: &Model) -> Result<Detector> {
        let parameters: Vec<&str> = model.parameter_names().into_iter().collect();
        let fits_keep = self.free.iter().any(|free| free.is_keep(&parameters));
        let resolution = self.faults.resolution()?;
        if fits_keep && resolution.is_some() {
            return Err(usage(
                "a missed change leaves the level unknown, so efficiencies cannot be fitted with frames or a dead \
                 time; drop one or the other",
            ));
        }
        Ok(Detector { keep: self.faults.keep()?, fits_keep, resolution })
    }

    fn solve(&self, plan: &Plan, jobs: &[Job], console: &Console) -> Result<Vec<Fit>> {
        let (starts, profiles) =
            (self.starts.map(|starts| starts as usize), matches!(self.intervals, Intervals::Profile));
        let settings = Settings { starts, seed: self.seed, profiles, level: self.level };
        // Many fits are counted whole, and a single one by its stages.
        let bar = console.progress(Progress::Steps(jobs.len() as u64));
        let progress = |stage| match stage {
            _ if jobs.len() > 1 => {}
            Stage::Begins(steps) => drop(console.progress(Progress::Steps(steps as u64))),
            Stage::Advances => bar.inc(1),
        };
        let solve = |job: &Job| {
            let mut records = Vec::new();
            for group in &job.groups {
                records.push((job.point.iter().chain(&group.set).map(|(_, value)| *value).collect(), &group.observed));
            }
            let fit = plan.problem(&records).and_then(|problem| fit::solve(&problem, settings, &progress));
            bar.inc(1);
            fit.map_err(|error| job.shared.blame(error))
        };
        jobs.par_iter().map(solve).collect::<Vec<Result<Fit>>>().into_iter().collect()
    }

    /// The command that draws the fitted densities over the histograms.
    fn drawing(&self, scheme: &Scheme, job: &Job, fit: &Fit) -> String {
        let model = self.save.as_ref().map_or("fitted.csv".to_owned(), |path| shell_word(&path.display().to_string()));
        let mut command = format!("itt-exact density {model}");
        for (at, (name, _)) in job.groups[0].set.iter().enumerate() {
            let mut values: Vec<f64> = job.groups.iter().map(|group| group.set[at].1).collect();
            values.sort_by(f64::total_cmp);
            values.dedup();
            command += &format!(" --sweep {name}={}", values.iter().map(f64::to_string).collect::<Vec<_>>().join(","));
        }
        for (label, efficiency) in scheme.labels.iter().zip(&fit.efficiencies) {
            command += &format!(" --keep {}", shell_word(&format!("{label}={efficiency:.4}")));
        }
        let files = self.inputs.files.iter().filter(|path| path.as_os_str() != "-");
        let files: Vec<String> = files.map(|path| shell_word(&path.display().to_string())).collect();
        let files = if files.is_empty() { "events.csv".to_owned() } else { files.join(" ") };
        let how = if self.save.is_some() { "" } else { ", add --save fitted.csv and run" };
        if !self.faults.of_time().is_empty() {
            let imposed = self.faults.dead_time().map(|length| format!(" --dead-time {length} --place end"));
            return format!(
                "To draw the fitted densities over the dwells{how}:\n  itt-detector {files}{} -o seen.csv\n  \
                 {command}{} | itt-plot --dwells seen.csv - -o fit.svg",
                imposed.unwrap_or_default(),
                self.faults.of_time()
            );
        }
        let has_levels = scheme.labels.iter().all(|label| arrow(label).is_some());
        let dwells = if has_levels { "--dwells " } else { "" };
        format!(
            "To draw the fitted densities over the histograms{how}:\n  {command} | itt-plot {dwells}{files} - -o fit.svg"
        )
    }
}

fn jobs<'a>(points: &'a [Point], groups: &'a [Group]) -> Vec<Job<'a>> {
    let mut jobs = Vec::new();
    for point in points {
        for groups in Group::joint(groups) {
            jobs.push(Job { point, shared: model::cells(point).before(groups[0].apart.clone()), groups });
        }
    }
    jobs
}

/// A line for each condition of each fit. It gives their warnings too.
fn lines<'a>(jobs: &[Job], fits: &'a [Fit], console: &Console) -> Vec<Line<'a>> {
    let (mut lines, mut warnings) = (Vec::new(), Vec::new());
    for (job, fit) in jobs.iter().zip(fits) {
        warnings.extend(fit.warnings.iter().map(|warning| (job.shared.clone(), warning.to_string())));
        for (group, outcome) in job.groups.iter().zip(&fit.outcomes) {
            let conditions = model::cells(job.point).before(group.conditions.clone());
            let doubt = group.cross_check(outcome);
            let all = outcome.warnings.iter().chain(&doubt);
            warnings.extend(all.map(|warning| (conditions.clone(), warning.to_string())));
            lines.push(Line { conditions, fit, outcome, bound: group.bound, doubt });
        }
    }
    console.warnings.extend(warnings.iter().map(|(conditions, text)| Warning::new(text).at(conditions.describe())));
    lines
}
