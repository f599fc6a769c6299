//! Assigns a level to each sample, in a way that commutes with time reversal.
//!
//! `alignment` and `peaks` give a start without any guess from the user. `reversible_model` fits the levels, whose
//! posterior then decodes the traces. `calibration` corrects each trace by its residuals, and all is repeated while
//! that changes anything. No step knows the direction of time.

mod alignment;
mod calibration;
mod decoding;
mod peaks;
mod reversible_model;
#[cfg(test)]
mod tests;

use self::calibration::{Calibrated, TraceCalibration};
use self::decoding::Decoding;
use self::reversible_model::LevelModel;
use super::finding::{CORRELATED, Finding, Unusable, check_noise};
use super::likelihood::SignalGrid;
use super::samples::Trace;
use super::statistics::{Window, excerpt, excerpt_of, quantile};
use crate::numeric::chi_squared::x_log;

/// The work grows as the fifth power of the number of levels.
pub const LEVEL_LIMIT: usize = 12;
/// The levels are fitted to about this many samples, which gives their means to a hundredth of the noise.
const EXCERPT: usize = 50_000;
/// The start of a fit looks for peaks in this many.
const EXCERPT_FOR_PEAKS: usize = 500_000;
/// The most steps of a fit, and those by which candidates are compared.
const STEPS: usize = 40;
const TRIAL_STEPS: usize = 4;
/// Calibration is repeated until it changes the samples by less than this share of the noise's variance.
const SETTLED: f64 = 0.02;
const MOST_ROUNDS: usize = 5;
/// A level that shows no peak must raise ln L by this much for each sample, and by more than BIC asks. Noise that is not
/// quite Gaussian gains less.
const LEAST_GAIN: f64 = 0.004;
/// It must also lie this number of standard deviations from its neighbours, where two equal levels begin to show two peaks.
const RESOLVED: f64 = 2.0;

/// One level of the signal.
#[derive(Clone, Copy)]
pub struct SignalLevel {
    pub mean: f64,
    /// The standard deviation of its noise.
    pub noise: f64,
    /// Its share of the samples.
    pub occupancy: f64,
}

/// The levels of a record, and the level of each sample.
pub struct Assignment {
    /// From the lowest signal up.
    pub levels: Vec<SignalLevel>,
    /// For each trace.
    pub paths: Vec<Vec<u8>>,
    /// Passages through a level that last at most this number of samples were taken for a filter's rise.
    pub rise: usize,
    pub findings: Vec<Finding>,
}

/// The levels of a record as it stands, from which a fit can start.
pub struct LevelEstimate {
    /// From the lowest signal up.
    pub levels: Vec<SignalLevel>,
    /// The number of peaks in the histogram, whatever number of levels was asked for.
    pub peaks: usize,
    /// The changes of level in each frame.
    pub traffic: f64,
    /// The better fitting of 1, for a detector that averages over its frames, and 0 for one that samples instants.
    pub exposure: f64,
}

/// Finds this number of levels, or as many as the record shows, and assigns them.
pub fn assign(traces: &[Trace], count: Option<usize>) -> Result<Assignment, Unusable> {
    let noise = check_noise(traces)?;
    let windows = excerpt(traces, EXCERPT);
    let mut signal = alignment::align(traces, noise);
    let mut round = 1;
    loop {
        let stretches = signal.stretches(&windows);
        let model = from_peaks(peaks::peaks(&signal, noise), &stretches, noise, count)?;
        let decoding = Decoding::new(&signal, &model, &windows)?;
        let change = signal.refine(&model, &decoding.paths, decoding.autocorrelation.time());
        if change > SETTLED && round < MOST_ROUNDS {
            round += 1;
            continue;
        }
        let (model, decoding) = match count {
            Some(_) => (model, decoding),
            None => with_count_checked(model, decoding, &signal, &windows, noise)?,
        };
        return Ok(decoding.into_assignment(&signal, &model));
    }
}

/// Finds the levels in an excerpt, and calibrates nothing.
pub fn estimate(traces: &[&Trace], count: Option<usize>) -> Result<LevelEstimate, Unusable> {
    let sizes: Vec<usize> = traces.iter().map(|trace| trace.values.len()).collect();
    let copy = |(trace, range): Window| Trace { name: String::new(), values: traces[trace].values[range].to_vec() };
    let traces: Vec<Trace> =
        excerpt_of(&sizes, EXCERPT_FOR_PEAKS, EXCERPT_FOR_PEAKS / 50).into_iter().map(copy).collect();
    let noise = check_noise(&traces)?;
    let calibrations = traces.iter().map(|trace| TraceCalibration::identity(trace.values.len())).collect();
    let signal = Calibrated { traces: &traces, calibrations };
    let windows = excerpt(&traces, EXCERPT);
    let stretches = signal.stretches(&windows);
    let peaks = peaks::peaks(&signal, noise);
    let mut model = from_peaks(peaks.clone(), &stretches, noise, count)?;
    if count.is_none() {
        let decoding = Decoding::new(&signal, &model, &windows)?;
        model = with_count_checked(model, decoding, &signal, &windows, noise)?.0;
    }
    let level = |at| SignalLevel { mean: model.means[at], noise: model.noises[at], occupancy: model.occupancies[at] };
    let levels = (0..model.count()).map(level).collect();
    Ok(LevelEstimate { levels, peaks: peaks.len(), traffic: model.traffic(), exposure: model.exposure })
}

/// The fit of this number of levels, or else of one for each peak and at least two.
fn from_peaks(
    mut means: Vec<f64>,
    stretches: &[Vec<f64>],
    noise: f64,
    count: Option<usize>,
) -> Result<LevelModel, Unusable> {
    if count.is_none() && means.len() > LEVEL_LIMIT {
        return Err(Unusable::TooManyLevels(means.len()));
    }
    means.truncate(count.unwrap_or(LEVEL_LIMIT));
    let mut model = fit_from(means, stretches, noise);
    while model.count() < count.unwrap_or(2) {
        model = with_another_level(&model, stretches);
    }
    Ok(model)
}

/// Refuses two levels where one would do, and adds any that show no peak.
///
/// Correlated noise would fake those. But a missing level correlates the residuals too, so one is added if that
/// makes them white.
fn with_count_checked(
    model: LevelModel,
    decoding: Decoding,
    signal: &Calibrated,
    windows: &[Window],
    noise: f64,
) -> Result<(LevelModel, Decoding), Unusable> {
    let stretches = &signal.stretches(windows);
    if model.count() == 2 && !is_better(&model, &fit_from(vec![model.means[0]], stretches, noise), stretches) {
        return Err(Unusable::OneLevel);
    }
    let is_white = decoding.autocorrelation.at(1) < CORRELATED;
    let larger = with_hidden_peaks(model.clone(), stretches, if is_white { LEVEL_LIMIT } else { model.count() + 1 });
    if larger.count() > model.count() {
        let decoding = Decoding::new(signal, &larger, windows)?;
        if decoding.autocorrelation.at(1) < CORRELATED {
            return Ok((larger, decoding));
        }
    }
    Ok((model, decoding))
}

/// The better fit of the two exposures, from these means.
fn fit_from(means: Vec<f64>, stretches: &[Vec<f64>], least_noise: f64) -> LevelModel {
    let distance = |sample: &f64| means.iter().map(|mean| (sample - mean).abs()).fold(f64::INFINITY, f64::min);
    // 68% of Gaussian noise lies within one standard deviation.
    let noise = quantile(&mut stretches.iter().flatten().map(distance).collect::<Vec<_>>(), 0.68).max(least_noise);
    let camera = LevelModel::new(means, noise, 1.0).fitted(stretches, STEPS);
    let mut instant = camera.clone();
    instant.exposure = 0.0;
    let instant = instant.fitted(stretches, TRIAL_STEPS);
    if instant.loglik > camera.loglik + 1.0 { instant.fitted(stretches, STEPS) } else { camera }
}

/// The best fit with one level more, which starts between two levels or by splitting one.
fn with_another_level(model: &LevelModel, stretches: &[Vec<f64>]) -> LevelModel {
    let noise = model.noises.iter().copied().fold(f64::INFINITY, f64::min);
    let mut starts = Vec::new();
    for (level, (&mean, &spread)) in model.means.iter().zip(&model.noises).enumerate() {
        starts.push([&model.means[..level], &[mean - spread, mean + spread], &model.means[level + 1..]].concat());
        starts.extend(model.means.get(level + 1).map(|next| [&model.means[..], &[0.5 * (mean + next)]].concat()));
    }
    let trials =
        starts.into_iter().map(|means| LevelModel::new(means, noise, model.exposure).fitted(stretches, TRIAL_STEPS));
    let best = trials.max_by(|a, b| a.loglik.total_cmp(&b.loglik)).expect("there is a level to split");
    fit_from(best.means, stretches, 0.5 * noise)
}

/// Adds the levels that are too brief or too near to others to show a peak, while the likelihood demands them.
fn with_hidden_peaks(mut model: LevelModel, stretches: &[Vec<f64>], most: usize) -> LevelModel {
    while model.count() < most.min(LEVEL_LIMIT) && histogram_misfit(&model, stretches) > 0.1 * LEAST_GAIN {
        let larger = with_another_level(&model, stretches);
        if !is_better(&larger, &model, stretches)
            || (1..larger.count()).any(|upper| larger.separation(upper - 1) < RESOLVED)
        {
            break;
        }
        model = larger;
    }
    model
}

fn is_better(larger: &LevelModel, smaller: &LevelModel, stretches: &[Vec<f64>]) -> bool {
    let samples = stretches.iter().map(Vec::len).sum::<usize>() as f64;
    // A mean, a noise, an occupancy, and a flux to each other level.
    let parameters = (3 + smaller.count()) as f64;
    larger.loglik - smaller.loglik > (0.5 * parameters * samples.ln()).max(LEAST_GAIN * samples)
}

/// The divergence of the samples' histogram from the model's, less what chance gives.
///
/// It is a cheap sign of whether another level could gain anything.
fn histogram_misfit(model: &LevelModel, stretches: &[Vec<f64>]) -> f64 {
    let fine = model.grid(1.0);
    // Cells of half the noise show a shoulder, and are few.
    let grid = SignalGrid { step: 4.0 * fine.step, nodes: fine.nodes / 4 + 1, ..fine };
    let Some(table) = model.signal_model(1.0, false).tabulate(grid) else { return 0.0 };
    let mut counts = vec![0.0; grid.nodes];
    grid.round(stretches.iter().flatten().copied()).into_iter().for_each(|node| counts[usize::from(node)] += 1.0);
    let total: f64 = counts.iter().sum();
    let terms = counts.iter().zip(table.marginal()).filter(|(count, _)| **count > 0.0);
    terms.map(|(&count, probability)| x_log(count, total * probability) - 0.5).sum::<f64>() / total
}
