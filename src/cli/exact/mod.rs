//! `itt-exact`: its subcommands, and their sweep through a model's parameters.

mod production;
mod waits;

use std::io::Write;

use anyhow::Result;
use clap::{Args, Subcommand};
use rayon::prelude::*;

use super::console::Progress;
use super::models::{self, ModelChoice, Point};
use super::options::Style;
use super::{Console, Output, Run};
use crate::model::{Model, Network};
use crate::report;
use crate::table::{Format, Frame, Record};

/// Compute a model's exact values
#[derive(Args)]
pub struct Exact {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    style: Style,
}

#[derive(Subcommand)]
enum Command {
    /// Every entropy production, with traffic, current and affinity
    Epr(WithModel<production::Epr>),
    /// Each pair's probability, moments, divergences and tail rate
    Pairs(WithModel<waits::Pairs>),
    /// The density and CDF of each pair's waits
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
    /// The model's text, as a start for your own
    Show(ModelChoice),
}

#[derive(Args)]
struct WithModel<Q: Args> {
    #[command(flatten)]
    quantity: Q,
    #[command(flatten)]
    model: ModelChoice,
}

/// What a subcommand computes.
trait Quantity: Args + Sync {
    /// Its rows at one point of the sweep.
    fn rows(&self, place: &mut Place) -> Result<Vec<Record>>;
}

/// A model at one point of a sweep.
struct Place<'a> {
    model: &'a Model,
    point: &'a Point,
    warnings: Vec<String>,
}

impl<'a> Place<'a> {
    fn network(&self) -> Result<Network<'a>> {
        self.model.network(&self.model.parameters(self.point)?)
    }
}

impl<Q: Quantity> WithModel<Q> {
    fn compute(&self, console: &Console) -> Result<Frame> {
        let (model, points) = self.model.load(console)?;
        let bar = console.progress(Progress::Steps(points.len() as u64));
        let at = |point| {
            let mut place = Place { model: &model, point, warnings: Vec::new() };
            let cells = models::cells(point);
            let rows = self.quantity.rows(&mut place).map_err(|error| cells.blame(model.blame(error)));
            bar.inc(1);
            Ok((cells, rows?, place.warnings))
        };
        // Collected in full first, so that the error shown does not depend on the threads.
        let outcomes: Vec<Result<_>> = points.par_iter().map(at).collect();
        let outcomes = outcomes.into_iter().collect::<Result<Vec<_>>>()?;
        console.warn_each(
            outcomes.iter().flat_map(|(cells, _, warnings)| warnings.iter().map(move |text| (cells, text.clone()))),
        );
        Ok(Frame(
            outcomes
                .into_iter()
                .flat_map(|(cells, rows, _)| rows.into_iter().map(move |row| cells.before(row)))
                .collect(),
        ))
    }
}

impl Run for Exact {
    fn run(self, console: &Console, output: &mut Output) -> Result<()> {
        let frame = match &self.command {
            Command::Epr(own) => own.compute(console),
            Command::Pairs(own) => own.compute(console),
            Command::Density(own) => own.compute(console),
            Command::Passage(own) => own.compute(console),
            Command::Laplace(own) => own.compute(console),
            Command::Survival(own) => own.compute(console),
            Command::Scgf(own) => own.compute(console),
            Command::Stall(own) => {
                own.model.check_free(&own.quantity.vary.0, usize::MAX).and_then(|()| own.compute(console))
            }
            Command::States(own) => own.compute(console),
            Command::Edges(own) => own.compute(console),
            Command::Show(model) => {
                self.style.only_csv("a model is")?;
                return model.load_one(console)?.write(output);
            }
        }?;
        match (&frame.0[..], &self.command) {
            ([result], Command::Epr(_) | Command::Stall(_)) if self.style.format(output) == Format::Table => {
                frame.check()?;
                Ok(output.write_all(report::of_exact(result).as_bytes())?)
            }
            _ => {
                self.style.write(&frame, "Entropy is in k_B. Rates are per unit time, in the model's own unit.", output)
            }
        }
    }
}
