//! `itt-pairs`.

use anyhow::Result;
use clap::{ArgGroup, Args};

use crate::cli::console::Console;
use crate::cli::flags::common::{Inputs, Style};
use crate::cli::flags::values::{Range, ValueGrid};
use crate::cli::start::Runnable;
use crate::cli::streams::input;
use crate::cli::streams::output::Output;
use crate::cli::streams::rows::Rows;
use crate::cli::usage::usage;
use crate::diagnostic::Warning;
use crate::events::{Catalog, END};
use crate::gather::{self, Gathered};
use crate::output::tables::pairs::{histogram_rows, statistics};
use crate::pairs::{Histogram, Item, Pair, RunEnd, START, Summary, write_summary};
use crate::table::{Decimal, Frame};

/// Pair each event with the next, or sum the pairs up
#[derive(Args)]
#[command(group = ArgGroup::new("table"))]
pub struct Pairs {
    /// Write each pair's count, probability, and mean and standard deviation of waiting times
    #[arg(long, group = "table")]
    stats: bool,
    /// Write a histogram of each pair's waiting times
    #[arg(long, group = "table")]
    histogram: bool,
    /// Write a summary: all that the default estimator needs, in a small file that merges with others
    #[arg(long, group = "table")]
    summary: bool,
    /// Use at most N bins, or exactly N with --range [default: 64]
    #[arg(long, value_name = "N", requires = "histogram", value_parser = clap::value_parser!(u32).range(1..=10_000), help_heading = "Histogram")]
    bins: Option<u32>,
    /// Use logarithmic bins
    #[arg(long, requires = "histogram", help_heading = "Histogram")]
    log: bool,
    /// Bin only the waiting times in this range [default: all of them]
    #[arg(long, value_name = "LO:HI", requires = "histogram", help_heading = "Histogram")]
    range: Option<Range>,
    #[command(flatten)]
    style: Style,
    #[command(flatten)]
    inputs: Inputs,
}

impl Runnable for Pairs {
    fn run(self, console: &Console, output: &mut Output) -> Result<()> {
        if !self.stats && !self.histogram {
            self.style.only_csv("pairs and summaries are")?;
            if !self.summary {
                return self.write_pairs(console, output);
            }
        }
        let bins = self.bins.unwrap_or(64);
        if self.range.is_some_and(|Range([low, _])| low < 0.0 || (self.log && low == 0.0)) {
            return Err(usage("--range cannot start below zero, nor at zero with --log"));
        }
        let edges = self.range.map(|range| ValueGrid::new(range.0, u64::from(bins) + 1, self.log).0);
        let mut histograms: Vec<Histogram> = Vec::new();
        let mut gathered = Gathered::new(self.inputs.catalog(), edges.as_ref().map(|_| "--range"), &console.warnings);
        input::each_table(&self.inputs.files, &gather::is_known, console, |table| {
            let Some(edges) = &edges else { return gathered.sum_up(table, false) };
            gathered.read(table, &mut |catalog, summaries, &Pair { group, step, .. }| {
                Summary::of(summaries, group).add(&[step], &catalog.labels, false);
                histograms.resize_with(histograms.len().max(group + 1), || Histogram::new(edges.clone()));
                histograms[group].add([step.first, step.second], step.wait, 1);
                Ok(())
            })
        })?;
        let (groups, Gathered { catalog, summaries, .. }) = (gathered.groups("by_")?, &gathered);
        if self.summary {
            return write_summary(summaries, catalog, output);
        }
        let mut frame = Frame::default();
        for (group, conditions) in &groups {
            let summary = &summaries[*group];
            let rows = match histograms.get(*group) {
                _ if self.stats => statistics(summary, catalog),
                Some(histogram) => histogram_rows(histogram, summary, catalog),
                None => {
                    histogram_rows(&Histogram::of_summary(summary, &catalog.labels, bins, self.log), summary, catalog)
                }
            };
            frame.0.extend(rows.into_iter().map(|row| conditions.before(row)));
        }
        let outside: u64 = histograms.iter().map(|histogram| histogram.outside).sum();
        if outside > 0 {
            console.warn(Warning::new(format_args!(
                "{outside} waiting times lie outside --range; the densities still count them in their totals"
            )));
        }
        let units = if catalog.in_seconds() { "Times are in seconds." } else { "Times are in the input's unit." };
        self.style.write(&frame, units, output)
    }
}

impl Pairs {
    fn write_pairs(&self, console: &Console, output: &mut Output) -> Result<()> {
        let mut gathered = Gathered::new(self.inputs.catalog(), Some("a list of pairs"), &console.warnings);
        let mut rows = Rows::new(output);
        input::each_table(&self.inputs.files, &gather::is_known, console, |table| {
            gathered.read_items(
                table,
                #[inline(always)]
                |catalog, summaries, item| {
                    if rows.is_empty() {
                        let columns = ["first", "second", "wait"].into_iter().chain(catalog.unit().map(|_| "unit"));
                        rows.header(catalog, catalog.has_runs, columns)?;
                    }
                    match item {
                        Item::Pair(Pair { group, run, name, step, exact_wait }) => {
                            Summary::of(summaries, *group).pairs += 1;
                            rows.run(catalog, *group, *run, *name)
                                .label(catalog, step.first)
                                .label(catalog, step.second);
                            end_row(&mut rows, catalog, *exact_wait)
                        }
                        Item::End(end) => write_end(&mut rows, catalog, end),
                    }
                },
            )
        })?;
        gathered.groups("")?;
        Ok(rows.writer.flush()?)
    }
}

/// Writes the time before a run's first event, if it has one, and the time that its end censored.
#[cold]
fn write_end(rows: &mut Rows, catalog: &Catalog, end: &RunEnd) -> Result<()> {
    if let Some((label, lead)) = end.first {
        rows.run(catalog, end.group, end.run, end.name).writer.texts([START]);
        end_row(rows.label(catalog, label), catalog, lead)?;
    }
    let last = end.last.map_or(START, |label| catalog.labels.name(label));
    rows.run(catalog, end.group, end.run, end.name).writer.texts([last, END]);
    end_row(rows, catalog, end.cut)
}

#[inline(always)]
fn end_row(rows: &mut Rows, catalog: &Catalog, wait: Decimal) -> Result<()> {
    Ok(rows.writer.decimal(wait).encoded(if catalog.in_seconds() { b"s," } else { b"" }).end()?)
}
