//! The likelihood of `signal::likelihood` as a function of a problem's coordinates.
//!
//! The search sees the samples rounded to a grid, and the probability of each cell. That is the exact likelihood of
//! slightly coarser data, so it needs no refinement.

use anyhow::{Result, bail};
use nalgebra::{DMatrix, DVector};

use super::goodness_of_fit::Residuals;
use super::record::SampleRecord;
use crate::fit::finding::Symptom;
use crate::fit::likelihood::{Approximation, Likelihood, LogLikelihood};
use crate::fit::problem::joint::Problem;
use crate::fit::problem::parameters::{Parameter, Role, Scale};
use crate::fit::problem::plan::{Free, Plan};
use crate::fit::problem::scheme::{AssumedDetector, Scheme};
use crate::fit::problem::thermodynamics::stationary;
use crate::labels::Reverses;
use crate::model::{Model, signal_names};
use crate::numeric::dual_numbers::{Duals, add_scaled};
use crate::signal::likelihood::{FrameTable, STATE_LIMIT, SignalModel};
use crate::signal::statistics::excerpt_of;
use crate::table::rounded;

/// The most jumps per frame. Faster ones look the same, and would cost the matrix exponential its accuracy.
const FASTEST: f64 = 1e5;
/// The first steps of a search look at an excerpt with this number of events or of samples, whichever is more.
const ROUGH_EVENTS: f64 = 10_000.0;
const ROUGH_SAMPLES: f64 = 100_000.0;
/// The information costs about twenty times as much for each sample as the gradient. So it comes from at most this
/// share of the samples, unless that leaves fewer than the second number for each event that was asked for.
const INFORMED_SHARE: f64 = 0.125;
const INFORMED_SAMPLES_PER_EVENT: f64 = 10.0;
/// Blurred events tell less than sharp ones. With fewer than this, the further steps of a search cost what was saved.
const FEWEST_INFORMED: usize = 6_000;
/// The events that give the information which all runs share.
const EVENTS_FOR_RUNS: usize = 10_000;
/// More runs than this are compared in batches, as each costs a pass over the table.
const MOST_BATCHES: usize = 256;
/// The least noise, in steps of the grid, is a quarter of the first estimate. A table costs more the less there is.
const LEAST_NOISE: f64 = 2.0;
/// The change of a mean, in units of the noise, or of a noise's logarithm that counts as one stride.
const STRIDE: f64 = 0.2;

/// The time at the end of each frame over which the detector averages.
#[derive(Clone, Copy, PartialEq)]
pub enum Exposure {
    WholeFrame,
    /// At most the frame time. With 0, the detector samples instants.
    Time(f64),
}

impl Exposure {
    /// Its share of a frame of this length.
    pub fn share_of(self, frame: f64) -> f64 {
        match self {
            Self::WholeFrame => 1.0,
            Self::Time(time) => (time / frame).min(1.0),
        }
    }
}

/// What a fit needs besides the model and the samples.
pub struct Setup<'a> {
    /// Which label undoes which.
    pub reverses: &'a Reverses,
    /// What may vary. `signal` stands for the means and noise of all levels.
    pub free: &'a [Free],
    /// For each condition, the parameters that it sets. All set the same ones.
    pub set: Vec<Vec<(String, f64)>>,
}

/// The samples of a problem's conditions.
pub struct SampleLikelihood<'a> {
    problem: &'a Problem<'a>,
    record: &'a SampleRecord<'a>,
    exposure: Exposure,
    level_of_state: Vec<usize>,
    /// The mean and the noise of the first level, then those of the second, and so on.
    signal_names: Vec<String>,
    /// The levels by their rising means at the start. They keep that order, or a search could exchange their names.
    rising: Vec<usize>,
}

impl SampleRecord<'_> {
    /// Calls `work` with the problem and the likelihood of a model that defines the mean and the noise of each level.
    pub fn with_likelihood<T>(
        &self,
        model: &Model,
        setup: &Setup,
        exposure: Exposure,
        work: impl FnOnce(&Problem, &mut dyn Likelihood) -> T,
    ) -> Result<T> {
        let scheme = Scheme::new(model, setup.reverses, &AssumedDetector::default())?;
        let states = scheme.topology.states.len();
        if states > STATE_LIMIT {
            bail!(
                "{}: its {states} states are more than the {STATE_LIMIT} that can be fitted to samples; lump some",
                model.name
            );
        }
        let levels = model.levels()?;
        let signal_names: Vec<String> = levels.names().iter().flat_map(|level| signal_names(level)).collect();
        let set: Vec<&str> = setup.set[0].iter().map(|(name, _)| name.as_str()).collect();
        let free = with_signal_spelt_out(setup.free, model, &signal_names, &set);
        let plan = Plan::new(&scheme, &free, &set)?;
        let values = setup.set.iter().map(|set| set.iter().map(|(_, value)| *value).collect());
        let mut problem = plan.problem(&values.zip(self.extents()).collect::<Vec<_>>())?;
        let starts = problem.compiled.parameters(&problem.conditions[0].values, None, &signal_names)?;
        let starts: Vec<f64> = starts.into_iter().map(|[value, _]| value).collect();
        self.adapt(&mut problem, &signal_names, &starts, &free)?;
        let mut rising: Vec<usize> = (0..levels.count()).collect();
        rising.sort_by(|a, b| starts[2 * a].total_cmp(&starts[2 * b]));
        let level_of_state = (0..states).map(|state| levels.of_state(state)).collect();
        Ok(work(
            &problem,
            &mut SampleLikelihood { problem: &problem, record: self, exposure, level_of_state, signal_names, rising },
        ))
    }

    /// Gives the signal's parameters the scale of the noise, and keeps all within what the samples can resolve.
    fn adapt(&self, problem: &mut Problem, signal_names: &[String], starts: &[f64], free: &[Free]) -> Result<()> {
        if let Some(noise) = (1..starts.len()).step_by(2).find(|&noise| starts[noise] <= 0.0) {
            let (name, value) = (&signal_names[noise], rounded(starts[noise], 3));
            bail!("{name} is a standard deviation, but it is {value}; give it a positive value");
        }
        problem.fastest_rate = FASTEST / self.frames().fold(0.0, f64::max);
        let [low, high] = self.range();
        let usual_noise = self.levels().iter().map(|level| level.noise * level.occupancy).sum::<f64>();
        for parameter in &mut problem.parameters {
            if let Role::Factor(link) = parameter.role {
                let rate = problem.conditions.iter().map(|condition| condition.rates[link]).fold(0.0, f64::max);
                parameter.bounds = parameter.bounds.map(|bound| bound.min((problem.fastest_rate / rate).ln()));
            }
            let Some(place) = signal_names.iter().position(|name| *name == parameter.name) else { continue };
            let range = free.iter().find(|free| free.name == parameter.name).and_then(|free| free.range);
            let start = starts[place];
            let (scale, edges, bounds, start) = if place.is_multiple_of(2) {
                let bounds = range.unwrap_or([low.min(start), high.max(start)]).map(|end| end / usual_noise);
                (Scale::Linear(usual_noise), [f64::NEG_INFINITY, f64::INFINITY], bounds, start / usual_noise)
            } else {
                let bounds = range.unwrap_or([0.0, high - low]).map(|end| end.max(LEAST_NOISE * self.grid.step).ln());
                (Scale::Logarithmic(1.0), [0.0, f64::INFINITY], bounds, start.ln())
            };
            let start = start.clamp(bounds[0], bounds[1]);
            let edges = range.unwrap_or(edges);
            *parameter = Parameter { scale, start, typical: start, bounds, edges, stride: STRIDE, ..parameter.clone() };
        }
        Ok(())
    }
}

/// Replaces `signal` by those of its parameters that are not set, named apart, or defined from another of them.
fn with_signal_spelt_out(free: &[Free], model: &Model, signal_names: &[String], set: &[&str]) -> Vec<Free> {
    let is_meant = |name: &&String| {
        let is_tied = model.defined_from(name).any(|other| signal_names.iter().any(|name| name == other));
        !is_tied && !set.contains(&name.as_str()) && free.iter().all(|free| free.name != **name)
    };
    let mut all = Vec::new();
    for entry in free {
        if entry.name == "signal" {
            all.extend(signal_names.iter().filter(is_meant).map(|name| Free { name: name.clone(), range: None }));
        } else {
            all.push(entry.clone());
        }
    }
    all
}

impl SampleLikelihood<'_> {
    /// The network and its signal in one condition, with or without the derivatives by the coordinates.
    fn model(&self, condition: usize, x: &DVector<f64>, with_derivatives: bool) -> Option<SignalModel> {
        let links = &self.problem.scheme.topology.links;
        let states = self.level_of_state.len();
        let frame = self.record.conditions[condition].samples.frame.to_f64();
        let rates = self.problem.rates(condition, x)?;
        let occupancies = stationary(states, links, &rates)?;
        let signal = self.problem.named_values(condition, x, &self.signal_names)?;
        let is_free = |level: usize| signal[2 * level][1..].iter().any(|&slope| slope != 0.0);
        let are_exchanged = |pair: &[usize]| {
            signal[2 * pair[0]][0] > signal[2 * pair[1]][0] && pair.iter().all(|&level| is_free(level))
        };
        if self.rising.windows(2).any(are_exchanged) {
            return None;
        }

        // A sum into a narrower dual number keeps only the value.
        let width = if with_derivatives { rates.width() } else { 1 };
        let mut generator = Duals::zeros(states * states, width);
        for (at, link) in links.iter().enumerate() {
            add_scaled(&mut generator[link.from * states + link.to], frame, &rates[at]);
            add_scaled(&mut generator[link.from * states + link.from], -frame, &rates[at]);
        }
        let [mut start, mut means, mut noises] = [states; 3].map(|states| Duals::zeros(states, width));
        for (state, level) in self.level_of_state.iter().enumerate() {
            add_scaled(&mut start[state], 1.0, &occupancies[state]);
            add_scaled(&mut means[state], 1.0, &signal[2 * level]);
            add_scaled(&mut noises[state], 1.0, &signal[2 * level + 1]);
        }
        let exposure = self.exposure.share_of(frame);
        Some(SignalModel { generator, start, means, noises, exposure, outlier_density: self.record.outlier_density })
    }

    fn table(&self, condition: usize, x: &DVector<f64>) -> Option<FrameTable> {
        self.model(condition, x, true)?.tabulate(self.record.grid)
    }

    /// Stretches that hold about this number of a condition's samples, and the weight that makes them count as all.
    fn excerpt(&self, condition: usize, samples: f64) -> (Vec<&[u16]>, f64) {
        let rounded = &self.record.conditions[condition];
        let lengths: Vec<usize> = rounded.nodes.iter().map(Vec::len).collect();
        // A stretch begins as if nothing were known of the past, which matters little once it holds many events.
        let length = (0.02 * samples).max(100.0 * self.record.samples_per_event()).min(0.5 * samples);
        let windows = excerpt_of(&lengths, samples as usize, length as usize);
        let stretches: Vec<&[u16]> = windows.into_iter().map(|(trace, range)| &rounded.nodes[trace][range]).collect();
        let taken: usize = stretches.iter().map(|stretch| stretch.len()).sum();
        (stretches, rounded.samples.count() as f64 / taken as f64)
    }

    fn rough_samples(&self) -> f64 {
        ROUGH_SAMPLES.max(ROUGH_EVENTS * self.record.samples_per_event())
    }

    /// Fisher's information in one condition, from about this number of events.
    fn information(&self, condition: usize, table: &FrameTable, events: usize) -> DMatrix<f64> {
        let all = self.record.conditions[condition].samples.count() as f64;
        let affordable = (INFORMED_SAMPLES_PER_EVENT * events as f64).max(INFORMED_SHARE * all);
        let (stretches, weight) =
            self.excerpt(condition, affordable.min(events as f64 * self.record.samples_per_event()));
        table.information(&stretches).1 * weight
    }

    fn raw_traces(&self, condition: usize) -> Vec<&[f64]> {
        self.record.conditions[condition].samples.traces.iter().map(|trace| trace.values.as_slice()).collect()
    }

    fn residuals(&self, condition: usize, x: &DVector<f64>) -> Option<Residuals> {
        Residuals::new(&self.model(condition, x, false)?, &self.level_of_state, &self.raw_traces(condition))
    }
}

/// ln L and its gradient from a dual number, times a weight, with this information.
fn assemble(dual: &[f64], weight: f64, information: DMatrix<f64>) -> Option<LogLikelihood> {
    let score = DVector::from_column_slice(&dual[1..]) * weight;
    dual.iter().all(|number| number.is_finite()).then_some(LogLikelihood {
        value: weight * dual[0],
        score,
        information,
    })
}

impl Likelihood for SampleLikelihood<'_> {
    fn evaluate(&self, x: &DVector<f64>, approximation: Approximation) -> Option<LogLikelihood> {
        let (samples, events) = match approximation {
            Approximation::Pairwise => (self.rough_samples(), FEWEST_INFORMED / 2),
            Approximation::Full(0) => (f64::INFINITY, 0),
            Approximation::Full(events) => (f64::INFINITY, events.max(FEWEST_INFORMED)),
        };
        let mut sum = LogLikelihood::zero(x.len());
        for condition in 0..self.record.conditions.len() {
            let table = self.table(condition, x)?;
            let (stretches, weight) = self.excerpt(condition, samples);
            let information =
                if events > 0 { self.information(condition, &table, events) } else { DMatrix::zeros(x.len(), x.len()) };
            sum.add(&assemble(&table.log_likelihood(&stretches), weight, information)?);
        }
        Some(sum)
    }

    fn exact(&self, x: &DVector<f64>) -> Result<f64> {
        let scheme = self.problem.scheme;
        let mut sum = 0.0;
        for (at, condition) in self.problem.conditions.iter().enumerate() {
            let model = self.model(at, x, false);
            let Some(loglik) = model.and_then(|model| model.precise_log_likelihood(&self.raw_traces(at))) else {
                scheme
                    .topology
                    .network(&condition.rates)
                    .check_connected()
                    .map_err(|error| scheme.model.blame(error))?;
                bail!(
                    "{}: the likelihood cannot be computed at its rates and noise; bring them nearer to those of the record",
                    scheme.model.name
                );
            };
            sum += loglik;
        }
        Ok(sum)
    }

    fn is_of_rounded_data(&self) -> bool {
        true
    }

    /// The process is stationary, so each run has a share of the information in proportion to its length.
    fn by_run(&self, x: &DVector<f64>) -> Vec<LogLikelihood> {
        let mut runs = Vec::new();
        if self.record.conditions.iter().map(|each| each.nodes.len()).sum::<usize>() == 1 {
            return runs;
        }
        for (condition, rounded) in self.record.conditions.iter().enumerate() {
            let Some(table) = self.table(condition, x) else { return Vec::new() };
            let per_sample = self.information(condition, &table, EVENTS_FOR_RUNS) / rounded.samples.count() as f64;
            for batch in rounded.nodes.chunks(rounded.nodes.len().div_ceil(MOST_BATCHES)) {
                let traces: Vec<&[u16]> = batch.iter().map(Vec::as_slice).collect();
                let samples: usize = traces.iter().map(|trace| trace.len()).sum();
                runs.extend(assemble(&table.log_likelihood(&traces), 1.0, &per_sample * samples as f64));
            }
        }
        runs
    }

    fn p_fit(&self, condition: usize, x: &DVector<f64>, _fitted: f64) -> Option<f64> {
        self.residuals(condition, x)?.p_value()
    }

    fn p_scheme(&self, condition: usize, x: &DVector<f64>, _fitted: f64) -> Option<f64> {
        self.residuals(condition, x)?.p_scheme()
    }

    fn symptom(&self, condition: usize, x: &DVector<f64>) -> Option<Symptom> {
        let peaks = self.record.estimate.peaks;
        if peaks > self.rising.len() {
            return Some(Symptom::MoreLevels(peaks));
        }
        self.residuals(condition, x).map(|residuals| residuals.symptom())
    }

    fn is_pairwise_exact(&self) -> bool {
        self.record.conditions.iter().all(|each| each.samples.count() as f64 <= self.rough_samples())
    }

    fn is_pairwise_an_excerpt(&self) -> bool {
        !self.is_pairwise_exact()
    }

    fn direct_estimate(&self, parameter: usize) -> Option<f64> {
        let parameter = &self.problem.parameters[parameter];
        self.signal_names.contains(&parameter.name).then_some(parameter.start)
    }
}
