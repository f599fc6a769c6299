//! `itt-exact`: its subcommands, and their sweep through a model's parameters.

mod detected;
mod place;
mod production;
mod waits;

use std::io::Write;

use anyhow::Result;
use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Args, Subcommand, ValueEnum};
use rayon::prelude::*;

use crate::cli::console::{Console, Progress};
use crate::cli::flags::common::{FormatName, Style};
use crate::cli::flags::model;
use crate::cli::flags::model::{ModelChoice, Point};
use crate::cli::start::Runnable;
use crate::cli::streams::output::Output;
use crate::cli::usage::usage;
use crate::diagnostic::Warning;
use crate::output::report;
use crate::table::{Format, Frame, Record};
use place::{Computation, SweepPoint};

/// Compute a model's exact values
#[derive(Args)]
pub struct Exact {
    #[command(subcommand)]
    command: Command,
    /// How to write results; dot draws the model of `show` with Graphviz [default: table on a terminal, else csv]
    #[arg(long, global = true, value_parser = format_names())]
    format: Option<String>,
}

const DOT: &str = "dot";

fn format_names() -> PossibleValuesParser {
    let of_tables = FormatName::value_variants().iter().filter_map(FormatName::to_possible_value);
    PossibleValuesParser::new(of_tables.chain([PossibleValue::new(DOT)]))
}

#[derive(Subcommand)]
enum Command {
    /// Every entropy production, with traffic, current and affinity
    Epr(WithModel<production::EprArgs>),
    /// Each pair's probability, moments, divergences and tail rate
    Pairs(WithModel<waits::PairsArgs>),
    /// The density and CDF of each pair's waiting times
    Density(WithModel<waits::Density>),
    /// The density and CDF of the first passage between two states
    Passage(WithModel<waits::Passage>),
    /// The Laplace transform of each pair's density
    Laplace(WithModel<waits::Laplace>),
    /// The probability that no visible transition has followed each label yet
    Survival(WithModel<waits::Survival>),
    /// The scaled cumulant generating function: the tilted generator's top eigenvalue
    Scgf(WithModel<production::Scgf>),
    /// The result at the value of a parameter where the current vanishes
    Stall(WithModel<production::Stall>),
    /// Each state's stationary probability
    States(WithModel<production::States>),
    /// Each edge's fluxes, current and entropy production
    Edges(WithModel<production::Edges>),
    /// The cycles through each visible edge and no other, with their affinities
    Cycles(WithModel<production::CyclesArgs>),
    /// The model's text, as a start for your own, or its picture with --format dot
    Show(ModelChoice),
}

#[derive(Args)]
struct WithModel<Q: Args> {
    #[command(flatten)]
    quantity: Q,
    #[command(flatten)]
    model: ModelChoice,
}

/// What one point of a sweep gave.
struct Computed {
    /// The swept parameters.
    cells: Record,
    rows: Vec<Record>,
    warnings: Vec<String>,
}

impl<Q: Computation> WithModel<Q> {
    fn compute(&self, console: &Console) -> Result<Frame> {
        sweep(&self.model, &|place| self.quantity.rows(place), console)
    }
}

/// The rows of all points, in order.
fn sweep(
    choice: &ModelChoice,
    rows_at: &(dyn Fn(&mut SweepPoint) -> Result<Vec<Record>> + Sync),
    console: &Console,
) -> Result<Frame> {
    let (model, points) = choice.load(console)?;
    let bar = console.progress(Progress::Steps(points.len() as u64));
    // Collected in full first, so that the error shown does not depend on the threads.
    let outcomes: Vec<Result<Computed>> = points
        .par_iter()
        .map(|point: &Point| {
            let (mut place, cells) = (SweepPoint { model: &model, point, warnings: Vec::new() }, model::cells(point));
            let rows = rows_at(&mut place).map_err(|error| cells.blame(model.blame(error)));
            bar.inc(1);
            Ok(Computed { rows: rows?, cells, warnings: place.warnings })
        })
        .collect();
    let computed = outcomes.into_iter().collect::<Result<Vec<_>>>()?;
    for at in &computed {
        console.warnings.extend(at.warnings.iter().map(|text| Warning::new(text).at(at.cells.describe())));
    }
    let mut frame = Frame::default();
    for Computed { cells, rows, .. } in computed {
        frame.0.extend(rows.into_iter().map(|row| cells.before(row)));
    }
    Ok(frame)
}

impl Runnable for Exact {
    fn run(self, console: &Console, output: &mut Output) -> Result<()> {
        let is_dot = self.format.as_deref() == Some(DOT);
        let style = Style::new(self.format.as_deref().and_then(|name| FormatName::from_str(name, false).ok()));
        let frame = match &self.command {
            Command::Show(model) if is_dot => return model.load_one(console)?.write_dot(output),
            Command::Show(model) => {
                style.only_csv("a model's text is")?;
                return model.load_one(console)?.write(output);
            }
            _ if is_dot => return Err(usage("--format dot draws a model; use it with itt-exact show")),
            Command::Epr(epr) => epr.compute(console),
            Command::Pairs(pairs) => pairs.compute(console),
            Command::Density(density) => density.compute(console),
            Command::Passage(passage) => passage.compute(console),
            Command::Laplace(laplace) => laplace.compute(console),
            Command::Survival(survival) => survival.compute(console),
            Command::Scgf(scgf) => scgf.compute(console),
            Command::Stall(stall) => {
                stall.model.check_free(&stall.quantity.vary.0, usize::MAX)?;
                stall.compute(console)
            }
            Command::States(states) => states.compute(console),
            Command::Edges(edges) => edges.compute(console),
            Command::Cycles(cycles) => cycles.compute(console),
        }?;
        match (&frame.0[..], &self.command) {
            ([result], Command::Epr(_) | Command::Stall(_)) if style.format(output) == Format::Table => {
                frame.check()?;
                Ok(output.write_all(report::of_exact(result).as_bytes())?)
            }
            _ => style.write(&frame, "Entropy is in k_B. Rates are per unit time, in the model's own unit.", output),
        }
    }
}
