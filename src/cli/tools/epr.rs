//! `itt-epr`.

use std::borrow::Borrow;
use std::collections::BTreeMap;
use std::io::Write;

use anyhow::{Context, Result, anyhow, bail};
use clap::Args;
use rayon::prelude::*;

use crate::cli::console::Console;
use crate::cli::flags::common::{Directions, Inputs, Style};
use crate::cli::flags::estimator::{Estimator, flag_needing_waits};
use crate::cli::start::Runnable;
use crate::cli::streams::input;
use crate::cli::streams::output::Output;
use crate::cli::usage::usage;
use crate::diagnostic::Warning;
use crate::estimate::{self, Estimate, Settings};
use crate::events::Catalog;
use crate::gather::{self, Gathered, divergences};
use crate::labels::Reverses;
use crate::model::Expression;
use crate::output::findings::estimate::{self as wording, Asked};
use crate::output::report::{self, Judged};
use crate::output::tables::estimate as tables;
use crate::pairs::Summary;
use crate::table::cell::{loose_number, quoted};
use crate::table::{Format, Frame, Record};

const NO_LADDER: &str = "--ladder needs a record of up to 32 levels with every change among them, in labels such as a>b, \
                         and as events, pairs, or stored files of version 3";
/// Conditions that our own tools add, and on which no work depends.
const NO_LOADS: [&str; 3] = ["run", "replicate", "dead_time"];

/// Tell whether a record shows dissipation, and how much at least
#[derive(Args)]
pub struct Epr {
    #[command(flatten)]
    estimator: Estimator,
    /// Repeat the estimate on the first 100, 200, 500, 1000, … pairs
    #[arg(long)]
    convergence: bool,
    /// List the evidence behind each time-symmetric dead time instead, for a record of levels
    #[arg(long, conflicts_with_all = ["convergence", "work"])]
    ladder: bool,
    /// The work done in each forward step, in kT; it may name conditions, as in 2*f. Adds upper limits of the efficiency
    #[arg(long, value_name = "EXPRESSION", allow_hyphen_values = true)]
    work: Option<Expression>,
    #[command(flatten)]
    directions: Directions,
    #[command(flatten)]
    style: Style,
    #[command(flatten)]
    inputs: Inputs,
}

impl Runnable for Epr {
    fn run(self, console: &Console, output: &mut Output) -> Result<()> {
        let job = Estimation { settings: self.estimator.settings()?, reverses: self.directions.reverses()? };
        let (catalog, groups, of_divergences) = self.estimate(&job, console)?;
        let level = job.settings.level;
        let asked = Asked {
            dead_time: job.settings.dead_time.is_some(),
            ladder: self.ladder || self.convergence || self.work.is_some(),
            of_divergences,
            report: self.style.format(output) == Format::Table && !self.ladder && groups.len() <= report::FULL_REPORTS,
        };
        let mut rows = Vec::new();
        for (conditions, estimates) in &groups {
            let work = self.work.as_ref().map(|work| work_at(work, conditions)).transpose()?;
            rows.extend(estimates.iter().map(|estimate| Judged { conditions, estimate, work }));
            let Some(whole) = estimates.last() else { continue };
            let current = whole.rates.current.map(|current| current.value);
            let of_work = work.and_then(|work| wording::no_efficiency(work, current)).map(Warning::new);
            let warnings = wording::of_estimate(whole, asked).chain(of_work);
            console.warnings.extend(warnings.map(|warning| warning.at(conditions.describe())));
        }
        console.warnings.extend(self.work.iter().flat_map(|work| doubts_about(work, &groups)));
        if self.ladder {
            let mut frame = Frame::default();
            for Judged { conditions, estimate, .. } in rows {
                let rungs = tables::ladder(estimate, level, catalog.unit())
                    .ok_or_else(|| conditions.blame(anyhow!(NO_LADDER)))?;
                frame.0.extend(rungs.into_iter().map(|rung| conditions.before(rung)));
            }
            return self.style.write(&frame, "The verdict rests on the rungs that are judged.", output);
        }
        let wholes: Vec<&Estimate> = groups.iter().filter_map(|(_, estimates)| estimates.last()).collect();
        let weak = estimate::chance_detections(&wholes, level);
        console.warnings.extend((weak > 0).then(|| wording::chance_detections(weak, wholes.len(), level)));
        let record = |row: &Judged| row.conditions.before(tables::cells(row.estimate, row.work, catalog.unit()));
        let frame = Frame(rows.iter().map(record).collect());
        match self.style.format(output) {
            Format::Table => {
                frame.check()?;
                let terms = report::Terms { level, seconds: catalog.in_seconds() };
                Ok(output.write_all(report::of_estimates(&rows, terms)?.as_bytes())?)
            }
            format => frame.write(format, output),
        }
    }
}

/// The value of each condition that is a number.
fn numbers(conditions: &Record) -> BTreeMap<&str, f64> {
    let names = conditions.cells().map(|(name, _)| name);
    names.zip(conditions.texts()).filter_map(|(name, text)| Some((name, loose_number(&text)?.to_f64()))).collect()
}

/// The work in a forward step under these conditions.
fn work_at(work: &Expression, conditions: &Record) -> Result<f64> {
    let known = numbers(conditions);
    if let Some(name) = work.names().find(|name| !known.contains_key(name)) {
        let present = Some(conditions.describe()).filter(|text| !text.is_empty()).unwrap_or("none".to_owned());
        return Err(usage(format!(
            "--work names {}, which is no condition with a number for its value; the conditions here: {present}. \
             --by COL makes a column a condition, and --tag NAME=VALUE adds one",
            quoted(name)
        )));
    }
    work.value(&|name| known.get(name).copied()).context("--work").map_err(|error| conditions.blame(error))
}

/// Warns if the work is misspelt, or the same for conditions that may be loads.
fn doubts_about(work: &Expression, groups: &Groups) -> impl Iterator<Item = Warning> {
    let all: Vec<_> = groups.iter().map(|(conditions, _)| numbers(conditions)).collect();
    let varies = |name: &&str| !NO_LOADS.contains(name) && all.iter().any(|other| other.get(name) != all[0].get(name));
    let load =
        all.first().and_then(|first| first.keys().copied().find(varies)).filter(|_| work.names().next().is_none());
    let is_constant = load.map(|name| {
        Warning::new(format_args!("--work {} is applied at every value of {name}", work.text()))
            .remedy("if the work depends on that condition, name it in the expression")
    });
    work.warning().map(|text| Warning::new(format_args!("--work: {text}"))).into_iter().chain(is_constant)
}

/// How to get from a summary to an estimate.
struct Estimation {
    settings: Settings,
    reverses: Reverses,
}

impl Estimation {
    /// A summary that is handed over is freed as soon as its table is made, which halves the memory for many labels.
    fn estimate(&self, summary: impl Borrow<Summary>, catalog: &Catalog) -> Result<Estimate> {
        let (table, findings) = estimate::reversed(summary.borrow(), &catalog.labels, &self.reverses, self.settings)?;
        drop(summary);
        let mut estimate = Estimate::new(&table, self.settings.level)?;
        estimate.findings.extend(findings);
        Ok(estimate)
    }
}

/// Each group's conditions and estimates, the one of its whole record last.
type Groups = Vec<(Record, Vec<Estimate>)>;

impl Epr {
    /// It also tells whether the input was a table of divergences.
    fn estimate(&self, job: &Estimation, console: &Console) -> Result<(Catalog, Groups, bool)> {
        let keep = job.settings.method.needs_waits;
        let needs_waits =
            flag_needing_waits(job.settings.method).or(self.convergence.then(|| "--convergence".to_owned()));
        let mut gathered = Gathered::new(self.inputs.catalog(), needs_waits.as_deref(), &console.warnings);
        let (mut stored, mut prefixes, mut of_divergences) =
            (BTreeMap::new(), BTreeMap::<usize, Vec<Estimate>>::new(), None);
        input::each_table(&self.inputs.files, &gather::is_known, console, |table| {
            if *of_divergences.get_or_insert(divergences::holds(&table)) {
                if self.estimator.is_chosen() || self.convergence {
                    bail!(
                        "{}: divergences are already estimated; give --method, --resolution and --dead-time to itt-kld, and --convergence events or pairs",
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
        Ok((gathered.catalog, groups, of_divergences == Some(true)))
    }
}

/// Whether a count is one of 100, 200, 500, 1000, …
fn is_round(count: u64) -> bool {
    count >= 100
        && count.is_multiple_of(100)
        && [1, 2, 5].iter().any(|digit| digit * 10_u64.pow(count.ilog10()) == count)
}
