//! The level of each sample under a fitted model, and the reasons to doubt it.
//!
//! Each sample gets its most probable level given the whole trace. A frame in which the level changes counts as the one
//! that it leaves or the one that it enters, so a blurred jump across a third level is no visit to that.

use std::collections::BTreeMap;

use super::calibration::{CLIP, Calibrated};
use super::reversible_model::LevelModel;
use super::{Assignment, RESOLVED, SignalLevel};
use crate::labels::{LevelVisits, dark_level};
use crate::signal::finding::{Finding, Unusable};
use crate::signal::statistics::{Autocorrelation, Window};

/// Levels overlap too much if more than this share of the samples is expected to be wrong.
const MOST_ERRORS: f64 = 0.1;
/// Traces whose noise is within this factor are decoded with one table.
const NOISE_CLASS: f64 = 1.25;
/// A level that is never left is dark only if it has been entered this often, or others have been left ten times as often.
const FEWEST_ENTRIES: u64 = 3;

/// The decoded traces.
pub struct Decoding {
    pub paths: Vec<Vec<u8>>,
    /// The expected number of samples with the wrong level.
    errors: f64,
    /// That of the residuals within dwells.
    pub autocorrelation: Autocorrelation,
    /// The sum of their squares in each level, in units of its noise, and their number.
    squares: Vec<[f64; 2]>,
}

impl Decoding {
    /// Decodes all traces, and looks at the residuals in these windows.
    pub fn new(signal: &Calibrated, model: &LevelModel, windows: &[Window]) -> Result<Self, Unusable> {
        let mut classes: BTreeMap<i32, Vec<usize>> = BTreeMap::new();
        for (trace, calibration) in signal.calibrations.iter().enumerate() {
            classes.entry(calibration.relative_noise.log(NOISE_CLASS).round() as i32).or_default().push(trace);
        }
        let (mut paths, mut errors) = (vec![Vec::new(); signal.traces.len()], 0.0);
        for (class, members) in classes {
            let relative_noise = NOISE_CLASS.powi(class);
            let grid = model.grid(relative_noise);
            let table = model.signal_model(relative_noise, false).tabulate(grid).ok_or(Unusable::OneLevel)?;
            let round = |&trace: &usize| grid.round(signal.values(trace, 0..signal.traces[trace].values.len()));
            let rounded: Vec<Vec<u16>> = members.iter().map(round).collect();
            let rounded: Vec<&[u16]> = rounded.iter().map(Vec::as_slice).collect();
            let decoded = table.decode(&rounded, &|sample, from, to| model.shown(sample, from, to));
            for (trace, decoded) in members.into_iter().zip(decoded) {
                paths[trace] = decoded.states;
                errors += decoded.errors;
            }
        }

        let mut autocorrelation = Autocorrelation::new();
        let mut squares = vec![[0.0; 2]; model.count()];
        for (trace, range) in windows {
            let mut start = range.start;
            for dwell in paths[*trace][range.clone()].chunk_by(|a, b| a == b) {
                let level = usize::from(dwell[0]);
                let noise = model.noises[level] * signal.calibrations[*trace].relative_noise;
                // The first and the last sample of a dwell may be blurred.
                let steady = signal.values(*trace, start + 1..start + dwell.len() - 1);
                let residuals = steady.map(|sample| ((sample - model.means[level]) / noise).clamp(-CLIP, CLIP));
                let residuals: Vec<f64> = residuals.collect();
                autocorrelation.add(&residuals);
                squares[level][0] += residuals.iter().map(|residual| residual * residual).sum::<f64>();
                squares[level][1] += residuals.len() as f64;
                start += dwell.len();
            }
        }
        Ok(Self { paths, errors, autocorrelation, squares })
    }

    /// The result, without a filter's passages.
    pub fn into_assignment(mut self, signal: &Calibrated, model: &LevelModel) -> Assignment {
        let rise = self.autocorrelation.rise();
        let mut counts = vec![0_usize; model.count()];
        let mut visits = vec![LevelVisits::default(); model.count()];
        for (trace, path) in self.paths.iter_mut().enumerate() {
            if rise > 0 {
                remove_passages(path, rise, |time, levels| {
                    let sample = signal.calibrations[trace].apply(signal.traces[trace].values[time], time);
                    let [before, after] = levels.map(|level| (sample - model.means[usize::from(level)]).abs());
                    before < after
                });
            }
            visits[usize::from(path[0])].first += 1;
            visits[usize::from(path[path.len() - 1])].last += 1;
            let mut last = None;
            for dwell in path.chunk_by(|a, b| a == b) {
                let level = usize::from(dwell[0]);
                counts[level] += dwell.len();
                if let Some(last) = last.replace(level) {
                    visits[last].left += 1;
                    visits[level].entered += 1;
                }
            }
        }
        let total = counts.iter().sum::<usize>() as f64;
        let level = |at: usize| {
            // The model's noise has a floor, and only the residuals show how far below that the true noise lies.
            let [squares, count] = self.squares[at];
            let factor = if model.is_noise_at_floor(at) && count > 0.0 { (squares / count).sqrt() } else { 1.0 };
            SignalLevel {
                mean: model.means[at],
                noise: factor * model.noises[at],
                occupancy: counts[at] as f64 / total,
            }
        };

        let nearest = (0..model.count() - 1).min_by(|&a, &b| model.separation(a).total_cmp(&model.separation(b)));
        let overlap = nearest.filter(|&lower| model.separation(lower) < RESOLVED || self.errors > MOST_ERRORS * total);
        let jumps: u64 = visits.iter().map(|level| level.left).sum();
        let is_sure = |&level: &usize| visits[level].entered >= FEWEST_ENTRIES || jumps >= 10 * FEWEST_ENTRIES;
        let drift = signal.calibrations.iter().map(|each| each.drift()).fold(0.0, f64::max);
        let findings = [
            Finding::of_noise(&self.autocorrelation),
            overlap.map(|lower| Finding::Overlap { lower, separation: model.separation(lower) }),
            dark_level(&visits).filter(is_sure).map(|level| Finding::DarkLevel { level, last_in: visits[level].last }),
            (drift > 0.5 * model.span()).then_some(Finding::Drift(drift)),
        ];
        Assignment {
            levels: (0..model.count()).map(level).collect(),
            paths: self.paths,
            rise,
            findings: findings.into_iter().flatten().collect(),
        }
    }
}

/// Shares out each brief dwell that lies between its neighbours' levels, as a filter makes on its way across a level.
///
/// `is_nearer_first` tells whether the sample at a time is nearer to the first of two levels.
pub(super) fn remove_passages(path: &mut [u8], longest: usize, is_nearer_first: impl Fn(usize, [u8; 2]) -> bool) {
    let mut passages: Vec<std::ops::Range<usize>> = Vec::new();
    let mut start = 0;
    for dwell in path.chunk_by(|a, b| a == b) {
        let end = start + dwell.len();
        let is_inside = start > 0 && end < path.len();
        if is_inside && dwell.len() <= longest && (path[start - 1] < dwell[0]) == (dwell[0] < path[end]) {
            match passages.last_mut().filter(|last| last.end == start) {
                Some(last) => last.end = end,
                None => passages.push(start..end),
            }
        }
        start = end;
    }
    for passage in passages {
        let levels = [path[passage.start - 1], path[passage.end]];
        let change = passage.start + passage.clone().filter(|&time| is_nearer_first(time, levels)).count();
        path[passage.start..change].fill(levels[0]);
        path[change..passage.end].fill(levels[1]);
    }
}
