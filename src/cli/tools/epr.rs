//! `itt-epr`.

use std::borrow::Borrow;
use std::collections::BTreeMap;
use std::io::Write;

use anyhow::{Result, bail};
use clap::Args;
use rayon::prelude::*;

use crate::cli::console::Console;
use crate::cli::flags::common::{Directions, Inputs, Style};
use crate::cli::flags::estimator::Estimator;
use crate::cli::flags::values;
use crate::cli::start::Run;
use crate::cli::streams::input;
use crate::cli::streams::output::Output;
use crate::diagnostic::Warning;
use crate::entropy::efficiency_warning;
use crate::estimate::{self, Estimate, Settings};
use crate::events::Catalog;
use crate::gather::{self, Gathered, divergences};
use crate::labels::Reverses;
use crate::output::report;
use crate::output::tables::estimate::cells;
use crate::pairs::Summary;
use crate::table::{Format, Frame, Record};

/// Tell whether a record shows dissipation, and how much at least
#[derive(Args)]
pub struct Epr {
    #[command(flatten)]
    estimator: Estimator,
    /// Repeat the estimate on the first 100, 200, 500, 1000, … pairs
    #[arg(long)]
    convergence: bool,
    /// The work done in each forward step, in kT; adds upper bounds on the efficiency
    #[arg(long, value_name = "W", value_parser = values::number, allow_hyphen_values = true)]
    work: Option<f64>,
    #[command(flatten)]
    directions: Directions,
    #[command(flatten)]
    style: Style,
    #[command(flatten)]
    inputs: Inputs,
}

impl Run for Epr {
    fn run(self, console: &Console, output: &mut Output) -> Result<()> {
        let job = Job { settings: self.estimator.settings()?, reverses: self.directions.reverses()? };
        let (catalog, groups) = self.estimate(&job, console)?;
        let mut rows = Vec::new();
        for (conditions, estimates) in &groups {
            rows.extend(estimates.iter().map(|estimate| (conditions, estimate)));
            let Some(whole) = estimates.last() else { continue };
            console.warnings.extend(whole.warnings.iter().map(|warning| warning.worded().at(conditions.describe())));
            if let Some(work) = self.work {
                let current = whole.rates.current.map(|current| current.value);
                console
                    .warnings
                    .extend(efficiency_warning(work, current).map(|text| Warning::new(text).at(conditions.describe())));
            }
        }
        let wholes: Vec<&Estimate> = groups.iter().filter_map(|(_, estimates)| estimates.last()).collect();
        estimate::chance_detections(&wholes, job.settings.level)
            .iter()
            .for_each(|warning| console.warn(Warning::new(warning)));
        let record = |(conditions, estimate): &(&Record, &Estimate)| {
            conditions.before(cells(estimate, self.work, catalog.unit()))
        };
        let frame = Frame(rows.iter().map(record).collect());
        match self.style.format(output) {
            Format::Table => {
                frame.check()?;
                let terms = report::Terms { level: job.settings.level, seconds: catalog.in_seconds(), work: self.work };
                Ok(output.write_all(report::of_estimates(&rows, terms)?.as_bytes())?)
            }
            format => frame.write(format, output),
        }
    }
}

/// How to get from a summary to an estimate.
struct Job {
    settings: Settings,
    reverses: Reverses,
}

impl Job {
    /// A summary that is handed over is freed as soon as its table is made, which halves the memory for many labels.
    fn estimate(&self, summary: impl Borrow<Summary>, catalog: &Catalog) -> Result<Estimate> {
        let (table, warnings) = estimate::reversed(summary.borrow(), &catalog.labels, &self.reverses, self.settings)?;
        drop(summary);
        let mut estimate = Estimate::new(&table, self.settings.level)?;
        estimate.warnings.extend(warnings);
        Ok(estimate)
    }
}

/// Each group's conditions and estimates, the one of its whole record last.
type Groups = Vec<(Record, Vec<Estimate>)>;

impl Epr {
    fn estimate(&self, job: &Job, console: &Console) -> Result<(Catalog, Groups)> {
        let keep = job.settings.method.needs_waits;
        let needs_waits = job.settings.method.need_for_waits().or(self.convergence.then(|| "--convergence".to_owned()));
        let mut gathered = Gathered::new(self.inputs.catalog(), needs_waits.as_deref(), &console.warnings);
        let (mut stored, mut prefixes, mut of_divergences) =
            (BTreeMap::new(), BTreeMap::<usize, Vec<Estimate>>::new(), None);
        input::each_table(&self.inputs.files, &gather::is_known, console, |table| {
            if *of_divergences.get_or_insert(divergences::holds(&table)) {
                if self.estimator.is_chosen() || self.convergence {
                    bail!(
                        "{}: divergences are already estimated; give --method and --resolution to itt-kld, and --convergence events or pairs",
                        table.name
                    );
                }
                return divergences::read(table, &mut gathered.catalog, &mut stored);
            }
            if !self.convergence {
                return gathered.sum_up(table, keep);
            }
            gathered.read(table, &mut |catalog, summaries, pair| {
                let summary = Summary::of(summaries, pair.group);
                // A prefix that allows no estimate is passed over; the whole record gives the reason if it lasts.
                if is_round(summary.pairs) {
                    prefixes.entry(pair.group).or_default().extend(job.estimate(&*summary, catalog));
                }
                summary.add(&[pair.step], &catalog.labels, keep);
                Ok(())
            })
        })?;
        let mut labels: Vec<String> = gathered.catalog.labels.names().into_iter().map(str::to_owned).collect();
        let mut estimates: Vec<(usize, Result<Estimate>)> = Vec::new();
        if stored.is_empty() {
            let groups = gathered.groups("")?.into_iter().map(|(group, _)| group);
            let summaries: Vec<_> =
                groups.map(|group| (group, std::mem::take(&mut gathered.summaries[group]))).collect();
            let of_group = |(group, summary): (usize, Summary)| (group, job.estimate(summary, &gathered.catalog));
            estimates = summaries.into_par_iter().map(of_group).collect();
        }
        for (group, rows) in stored {
            let table = rows.restore(&job.reverses).inspect(|table| labels.extend_from_slice(&table.alphabet.names));
            estimates.push((group, table.and_then(|table| Estimate::new(&table, job.settings.level))));
        }
        let mut groups = Vec::new();
        for (group, estimate) in estimates {
            let (conditions, mut all) =
                (gathered.catalog.conditions(group, ""), prefixes.remove(&group).unwrap_or_default());
            all.push(estimate.map_err(|error| conditions.blame(error))?);
            groups.push((conditions, all));
        }
        job.reverses.check_forward(&labels.iter().map(String::as_str).collect::<Vec<_>>())?;
        Ok((gathered.catalog, groups))
    }
}

/// Whether a count is one of 100, 200, 500, 1000, …
fn is_round(count: u64) -> bool {
    count >= 100
        && count.is_multiple_of(100)
        && [1, 2, 5].iter().any(|digit| digit * 10_u64.pow(count.ilog10()) == count)
}
