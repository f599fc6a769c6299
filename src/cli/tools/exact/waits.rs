//! The subcommands about the distributions of waits.

use anyhow::Result;
use clap::{Args, ValueEnum};

use super::detected;
use super::place::{Computation, SweepPoint};
use crate::cli::flags::common::Directions;
use crate::cli::flags::detector::Faults;
use crate::cli::flags::values::{self, ValueGrid};
use crate::cli::usage::usage;
use crate::exact::missed_events::Resolution;
use crate::exact::{self, Distribution, ExactWaits, Ring, Steady, representable};
use crate::output::tables::pairs::named;
use crate::table::{Record, rounded};

#[derive(Args)]
pub struct PairsArgs {
    /// Add the raw moments of the waiting times up to this order, as moment_1, moment_2, …
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1000))]
    moments: Option<u16>,
    #[command(flatten)]
    directions: Directions,
    #[command(flatten)]
    faults: Faults,
}

impl PairsArgs {
    fn detected(&self, place: &mut SweepPoint, resolution: Resolution) -> Result<Vec<Record>> {
        detected::with_waits(place, resolution, |waits, labels, _| {
            let mut rows = Vec::new();
            for pair in waits.statistics(self.moments.map_or(0, usize::from))? {
                let record = named(pair.changes.map(|change| labels[change].as_str()))
                    .with("probability", pair.probability)
                    .with("frequency", pair.frequency)
                    .with("mean", pair.mean)
                    .with("sd", pair.sd)
                    .with("kld", pair.kld)
                    .with("kld_alternated", pair.kld_alternated)
                    .with("tail_rate", pair.tail_rate);
                rows.push(with_moments(record, pair.moments.into_iter()));
            }
            Ok(rows)
        })
    }
}

fn with_moments(record: Record, moments: impl Iterator<Item = f64>) -> Record {
    (1..).zip(moments).fold(record, |record, (order, moment)| record.with(format!("moment_{order}"), moment))
}

impl Computation for PairsArgs {
    fn rows(&self, place: &mut SweepPoint) -> Result<Vec<Record>> {
        if let Some(resolution) = self.faults.resolution()? {
            return self.detected(place, resolution);
        }
        let network = place.network()?.with_efficiencies(&self.faults.keep()?)?;
        let steady = Steady::new(&network)?;
        let (rates, waits) = (steady.label_rates()?, ExactWaits::between_labels(&steady)?);
        let reverses = self.directions.reverses()?.each(&network.labels)?;
        let reverse = |label: usize| reverses[label].as_ref()?.index;
        let reversed = |[a, b]: [usize; 2]| Some([[a, b], [reverse(b)?, reverse(a)?]]);
        let alternated = |[a, b]: [usize; 2]| (reverse(a) == Some(b)).then_some([[a, b], [b, a]]);
        let couples = waits.pairs().flat_map(|pair| [reversed(pair), alternated(pair)]).flatten();
        let klds = exact::divergences(&waits, couples).unwrap_or_else(|cause| {
            place.warnings.push(format!("{cause}. The divergences are left empty"));
            Default::default()
        });
        let tails = waits
            .tail_rates()
            .inspect_err(|cause| place.warnings.push(format!("{cause}. tail_rate is left empty")))
            .ok();
        let (means_and_sds, moments) = (waits.mean_and_sd()?, waits.moments(self.moments.map_or(0, usize::from))?);
        let rows = waits.pairs().enumerate().map(|(at, pair)| {
            let record = named(pair.map(|label| network.labels[label]))
                .with("probability", representable(waits.log_probability(pair).exp(), &mut place.warnings))
                .with("frequency", rates[pair[0]] / rates.iter().sum::<f64>())
                .with("mean", means_and_sds[at][0])
                .with("sd", means_and_sds[at][1])
                .with("kld", reversed(pair).and_then(|couple| klds.get(&couple).copied()))
                .with("kld_alternated", alternated(pair).and_then(|couple| klds.get(&couple).copied()))
                .with("tail_rate", tails.as_ref().map(|tails| tails[at]));
            with_moments(record, moments.iter().map(|values| values[at]))
        });
        Ok(rows.collect())
    }
}

#[derive(Args)]
pub struct Times {
    /// The times [default: a grid that fits]
    #[arg(long, value_name = "T,T,…", value_delimiter = ',', value_parser = values::not_negative, allow_hyphen_values = true)]
    times: Vec<f64>,
    /// N times in even steps or ratios
    #[arg(long, value_name = "LO:HI:N[:log]", conflicts_with = "times", allow_hyphen_values = true)]
    grid: Option<ValueGrid>,
}

impl Times {
    /// The times that are asked for, or else the `fitting` ones.
    fn or(&self, fitting: impl FnOnce() -> Result<Vec<f64>>) -> Result<Vec<f64>> {
        match &self.grid {
            Some(ValueGrid(times)) if times.iter().any(|&time| time < 0.0) => {
                Err(usage("--grid cannot hold negative times"))
            }
            Some(ValueGrid(times)) => Ok(times.clone()),
            None if self.times.is_empty() => fitting(),
            None => Ok(self.times.clone()),
        }
    }

    /// A row for each pair and time.
    fn rows(&self, waits: &ExactWaits, row: impl Fn([usize; 2], f64, Distribution) -> Record) -> Result<Vec<Record>> {
        let times = self.or(|| waits.fitting_times())?;
        let mut rows = Vec::new();
        for (pair, curve) in waits.pairs().zip(waits.curves(&times)) {
            rows.extend(times.iter().zip(curve).map(|(&time, point)| row(pair, time, point)));
        }
        Ok(rows)
    }
}

fn with_distribution(record: Record, time: f64, point: Distribution, weight: f64) -> Record {
    record.with("time", time).with("density", weight * point.density).with("cdf", weight * point.cdf)
}

#[derive(Args)]
pub struct Density {
    #[command(flatten)]
    times: Times,
    /// Multiply by the pair's probability, to give P(t, second | first)
    #[arg(long)]
    joint: bool,
    /// Describe the first visible transition after starting in this state, which `first` then names
    #[arg(long, value_name = "STATE", allow_hyphen_values = true, conflicts_with_all = ["dead_time", "frame"])]
    start: Option<String>,
    #[command(flatten)]
    faults: Faults,
}

impl Density {
    fn detected(&self, place: &mut SweepPoint, resolution: Resolution) -> Result<Vec<Record>> {
        detected::with_waits(place, resolution, |waits, labels, warnings| {
            let times = self.times.or(|| waits.fitting_times())?;
            if times.iter().any(|&time| waits.is_between_frames(time)) {
                warnings.push("some times are no whole number of frames, and get the values of the nearest".to_owned());
            }
            let mut rows = Vec::new();
            for ((pair, probability), curve) in waits.pairs().zip(waits.curves(&times)?) {
                let weight = if self.joint { probability } else { 1.0 };
                for (&time, point) in times.iter().zip(curve) {
                    rows.push(with_distribution(
                        named(pair.map(|change| labels[change].as_str())),
                        time,
                        point,
                        weight,
                    ));
                }
            }
            Ok(rows)
        })
    }
}

impl Computation for Density {
    fn rows(&self, place: &mut SweepPoint) -> Result<Vec<Record>> {
        if let Some(resolution) = self.faults.resolution()? {
            return self.detected(place, resolution);
        }
        let network = place.network()?.with_efficiencies(&self.faults.keep()?)?;
        let start = self.start.as_deref().map(|name| network.state(name)).transpose()?;
        let waits = match start {
            Some(state) => ExactWaits::from_state(&network, state)?,
            None => ExactWaits::between_labels(&Steady::new(&network)?)?,
        };
        self.times.rows(&waits, |pair, time, point| {
            let first = start.map_or(network.labels[pair[0]], |state| network.states[state]);
            let weight = if self.joint { waits.log_probability(pair).exp() } else { 1.0 };
            with_distribution(named([first, network.labels[pair[1]]]), time, point, weight)
        })
    }
}

#[derive(Args)]
pub struct Passage {
    /// The state to start in
    #[arg(long, value_name = "STATE", allow_hyphen_values = true)]
    from: String,
    /// The state to reach, which may be absorbing; the same state gives the first return
    #[arg(long, value_name = "STATE", allow_hyphen_values = true)]
    to: String,
    #[command(flatten)]
    times: Times,
}

impl Computation for Passage {
    fn rows(&self, place: &mut SweepPoint) -> Result<Vec<Record>> {
        let network = place.network()?;
        let waits = ExactWaits::passage(&network, network.state(&self.from)?, network.state(&self.to)?)?;
        let reached = waits.log_probability([0, 0]).exp();
        if reached < 1.0 - 1e-9 {
            place.warnings.push(format!(
                "the target is reached with probability {}, which is where the CDF ends",
                rounded(reached, 9)
            ));
        }
        self.times.rows(&waits, |_, time, point| with_distribution(Record::default(), time, point, reached))
    }
}

#[derive(Args)]
pub struct Survival {
    #[command(flatten)]
    times: Times,
}

impl Computation for Survival {
    fn rows(&self, place: &mut SweepPoint) -> Result<Vec<Record>> {
        let network = place.network()?;
        self.times.rows(&ExactWaits::until_any(&Steady::new(&network)?)?, |[first, _], time, point| {
            Record::default().with("first", network.labels[first]).with("time", time).with("survival", point.survival)
        })
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum Route {
    /// Solve the linear equations; for any network
    Matrix,
    /// Use continued fractions; for a ring with one visible edge
    Ring,
}

#[derive(Args)]
pub struct Laplace {
    /// The values of s, which cannot be negative
    #[arg(long, value_name = "S,S,…", required = true, value_delimiter = ',', value_parser = values::not_negative, allow_hyphen_values = true)]
    at: Vec<f64>,
    /// How to compute them
    #[arg(long, value_enum, default_value = "matrix")]
    method: Route,
}

impl Computation for Laplace {
    fn rows(&self, place: &mut SweepPoint) -> Result<Vec<Record>> {
        let network = place.network()?;
        let waits = ExactWaits::between_labels(&Steady::new(&network)?)?;
        let transforms: Vec<Vec<f64>> = match self.method {
            Route::Matrix => self.at.iter().map(|&s| waits.laplace(s)).collect(),
            Route::Ring => {
                let ring = Ring::new(&network)?;
                self.at.iter().map(|&s| waits.pairs().map(|pair| ring.laplace(pair, s)).collect()).collect()
            }
        };
        let mut rows = Vec::new();
        for (at, pair) in waits.pairs().enumerate() {
            let row = |(&s, values): (&f64, &Vec<f64>)| {
                named(pair.map(|label| network.labels[label]))
                    .with("s", s)
                    .with("transform", representable(values[at], &mut place.warnings))
            };
            rows.extend(self.at.iter().zip(&transforms).map(row));
        }
        Ok(rows)
    }
}
