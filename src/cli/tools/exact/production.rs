//! The subcommands about the stationary state and its entropy production.

use anyhow::{Context, Result, bail};
use clap::{Args, ValueEnum};

use super::place::{Computation, SweepPoint};
use crate::cli::flags::common::Directions;
use crate::cli::flags::values::{self, Range};
use crate::entropy::efficiency;
use crate::exact::{self, Production, Steady, representable};
use crate::model::Expression;
use crate::output::findings::estimate::no_efficiency;
use crate::table::Record;
use crate::table::cell::quoted;

#[derive(Args)]
pub struct EprArgs {
    /// The work done in each forward step, in kT, such as 2*f; adds the efficiency and its bounds
    #[arg(long, value_name = "W", allow_hyphen_values = true)]
    work: Option<Expression>,
    #[command(flatten)]
    directions: Directions,
}

impl Computation for EprArgs {
    fn rows(&self, place: &mut SweepPoint) -> Result<Vec<Record>> {
        let (network, reverses) = (place.network()?, self.directions.reverses()?);
        let mut result = Production::new(&Steady::new(&network)?, &reverses)?;
        reverses.check_forward(&network.labels)?;
        place.warnings.append(&mut result.warnings);
        let record = Record::default()
            .with("traffic", result.traffic)
            .with("forward", result.forward.as_deref())
            .with("current", result.current)
            .with("affinity", result.affinity)
            .with("sigma_l", result.sigma_l)
            .with("sigma_t", result.sigma_t)
            .with("sigma_visible", result.sigma_visible)
            .with("sigma_counts", result.sigma_counts)
            .with("sigma_lumped", result.sigma_lumped)
            .with("sigma_tur", result.sigma_tur)
            .with("sigma", result.sigma);
        let Some(work) = &self.work else { return Ok(vec![record]) };
        place.warnings.extend(work.warning().map(|text| format!("--work: {text}")));
        let work = place.model.parameters(place.point)?.evaluate(work).context("--work")?;
        place.warnings.extend(no_efficiency(work, result.current).map(str::to_owned));
        let at = |sigma: Option<f64>| efficiency(sigma?, work, result.current?);
        let record = record.with("efficiency", at(Some(result.sigma))).with("efficiency_max", at(result.sigma_visible));
        Ok(vec![record.with("efficiency_max_tur", at(result.sigma_tur))])
    }
}

#[derive(Args)]
pub struct Stall {
    /// The parameter to vary, and a range in which the current changes sign
    #[arg(long, value_name = "NAME=LO:HI", value_parser = values::named::<Range>)]
    pub vary: (String, Range),
    #[command(flatten)]
    result: EprArgs,
}

impl Computation for Stall {
    fn rows(&self, place: &mut SweepPoint) -> Result<Vec<Record>> {
        let ((name, range), reverses, model) = (&self.vary, self.result.directions.reverses()?, place.model);
        model.check_parameter(name)?;
        let point = |value: f64| place.point.iter().cloned().chain([(name.clone(), value)]).collect::<Vec<_>>();
        let current =
            |value| exact::edge_current(&Steady::new(&model.network(&model.parameters(&point(value))?)?)?, &reverses);
        let value = exact::stall(range.0, current)?;
        let mut there = SweepPoint { model, point: &point(value), warnings: Vec::new() };
        let rows = self.result.rows(&mut there)?;
        place.warnings = there.warnings;
        Ok(rows.into_iter().map(|row| Record::default().with(name.clone(), value).before(row)).collect())
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum Count {
    /// Forward less backward steps on the one visible edge
    Current,
    /// All visible events
    Traffic,
}

#[derive(Args)]
pub struct Scgf {
    /// The tilts
    #[arg(long, value_name = "X,X,…", required = true, value_delimiter = ',', value_parser = values::number, allow_hyphen_values = true)]
    at: Vec<f64>,
    /// What is counted
    #[arg(long, value_enum, default_value = "current")]
    count: Count,
    #[command(flatten)]
    directions: Directions,
}

impl Computation for Scgf {
    fn rows(&self, place: &mut SweepPoint) -> Result<Vec<Record>> {
        let (network, reverses) = (place.network()?, self.directions.reverses()?);
        network.check_connected()?;
        network.check_visible()?;
        let mut steps = vec![1; network.labels.len()];
        if matches!(self.count, Count::Current) {
            reverses.check_forward(&network.labels)?;
            let alphabet = reverses.alphabet(&network.labels)?;
            if alphabet.only_edge().is_none() {
                bail!(
                    "a current needs exactly one visible edge; choose one with --visible A:B, or use --count traffic"
                );
            }
            steps = alphabet.sign;
        }
        let row = |&tilt: &f64| {
            let tilts: Vec<f64> = steps.iter().map(|&step| tilt * f64::from(step)).collect();
            Ok(Record::default().with("tilt", tilt).with("scgf", exact::scgf(&network, &tilts)?))
        };
        self.at.iter().map(row).collect()
    }
}

#[derive(Args)]
pub struct States {}

impl Computation for States {
    fn rows(&self, place: &mut SweepPoint) -> Result<Vec<Record>> {
        let network = place.network()?;
        let row = |(state, p): (&&str, f64)| {
            Record::default().with("state", *state).with("probability", representable(p, &mut place.warnings))
        };
        Ok(network.states.iter().zip(Steady::new(&network)?.probabilities).map(row).collect())
    }
}

#[derive(Args)]
pub struct Edges {
    #[command(flatten)]
    directions: Directions,
}

impl Computation for Edges {
    fn rows(&self, place: &mut SweepPoint) -> Result<Vec<Record>> {
        let network = place.network()?;
        let channels = Steady::new(&network)?.channels(&self.directions.reverses()?)?;
        let rows = channels.iter().map(|channel| {
            let [label, reverse] = channel.labels.map(|label| label.map(|label| network.labels[label]));
            Record::default()
                .with("from", network.states[channel.states[0]])
                .with("to", network.states[channel.states[1]])
                .with("label", label)
                .with("reverse_label", reverse)
                .with("flux", representable(channel.fluxes[0], &mut place.warnings))
                .with("reverse_flux", channel.fluxes[1])
                .with("current", channel.current)
                .with("sigma", channel.sigma)
        });
        Ok(rows.collect())
    }
}

#[derive(Args)]
pub struct CyclesArgs {
    #[command(flatten)]
    directions: Directions,
}

impl Computation for CyclesArgs {
    fn rows(&self, place: &mut SweepPoint) -> Result<Vec<Record>> {
        let (network, reverses) = (place.network()?, self.directions.reverses()?);
        reverses.check_forward(&network.labels)?;
        let mut rows = Vec::new();
        for edge in exact::cycles(&network, &reverses)? {
            let mut cycles: Vec<Option<&exact::Cycle>> = edge.cycles.iter().map(Some).collect();
            if cycles.is_empty() {
                let label = quoted(&edge.label);
                place.warnings.push(format!("{label} lies on no cycle without another visible edge; its row is empty"));
                cycles.push(None);
            }
            for cycle in cycles {
                let states = cycle.map(|cycle| Vec::from_iter(cycle.states.iter().map(|&state| network.states[state])));
                rows.push(
                    Record::default()
                        .with("edge", edge.label.as_str())
                        .with("states", states.as_ref().map(|states| states.join(">")).as_deref())
                        .with("length", states.map(|states| states.len() as u64))
                        .with("affinity", cycle.map(|cycle| cycle.affinity)),
                );
            }
        }
        Ok(rows)
    }
}
