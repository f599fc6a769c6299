//! Each trace's own gain, baseline and noise: sample = baseline(t) + gain · (level + noise).
//!
//! Molecules differ in brightness, and baselines drift. Both are estimated from the residuals of an assignment, and
//! shrunk toward none by how much they exceed their standard errors (empirical Bayes; Efron and Morris, J. Am. Stat.
//! Assoc. 68, 117). So a steady record stays as it is.

use std::ops::Range;

use super::reversible_model::LevelModel;
use crate::signal::samples::Trace;
use crate::signal::statistics::Window;

/// The baseline is linear between knots at most this many samples apart, which fix it to a sixteenth of the noise.
const KNOT_SPACING: usize = 256;
/// A residual counts as at most this number of standard deviations, so that outliers move nothing.
pub const CLIP: f64 = 3.0;

/// The way from one trace's samples to the common scale.
#[derive(Clone)]
pub struct TraceCalibration {
    pub gain: f64,
    /// The baseline at evenly spaced knots, the first and the last at the trace's ends.
    pub knots: Vec<f64>,
    knots_per_sample: f64,
    /// The trace's noise over that of all traces.
    pub relative_noise: f64,
}

impl TraceCalibration {
    /// The one that changes nothing in a trace of this length.
    pub fn identity(length: usize) -> Self {
        let segments = length.div_ceil(KNOT_SPACING);
        let knots_per_sample = segments as f64 / (length - 1).max(1) as f64;
        Self { gain: 1.0, knots: vec![0.0; segments + 1], knots_per_sample, relative_noise: 1.0 }
    }

    /// The range of the baseline within the trace.
    pub fn drift(&self) -> f64 {
        let knots = self.knots.iter().copied();
        knots.clone().fold(f64::NEG_INFINITY, f64::max) - knots.fold(f64::INFINITY, f64::min)
    }

    /// The knot before a sample, and the share of the way to the next.
    #[inline]
    fn place(&self, time: usize) -> (usize, f64) {
        let position = time as f64 * self.knots_per_sample;
        let knot = (position as u32 as usize).min(self.knots.len() - 2);
        (knot, position - knot as f64)
    }

    /// A sample on the common scale.
    #[inline]
    pub fn apply(&self, sample: f64, time: usize) -> f64 {
        let (knot, share) = self.place(time);
        (sample - self.knots[knot] - share * (self.knots[knot + 1] - self.knots[knot])) / self.gain
    }
}

/// Traces with their calibrations.
pub struct Calibrated<'a> {
    pub traces: &'a [Trace],
    pub calibrations: Vec<TraceCalibration>,
}

/// An estimate, and the inverse of its variance.
#[derive(Clone, Copy, Default)]
struct WeightedEstimate {
    value: f64,
    precision: f64,
}

/// The sums over one trace's steady samples, each weighted by the inverse of its level's variance.
#[derive(Default)]
struct TraceSums {
    count: f64,
    weight: f64,
    level: f64,
    level_squared: f64,
    residual: f64,
    product: f64,
    residual_squared: f64,
    /// The weight and the residual near each knot.
    knots: Vec<[f64; 2]>,
}

impl Calibrated<'_> {
    /// Some samples of one trace on the common scale.
    pub fn values(&self, trace: usize, range: Range<usize>) -> impl Iterator<Item = f64> {
        let (values, calibration) = (&self.traces[trace].values, &self.calibrations[trace]);
        range.map(move |time| calibration.apply(values[time], time))
    }

    /// The samples of some windows on the common scale.
    pub fn stretches(&self, windows: &[Window]) -> Vec<Vec<f64>> {
        windows.iter().map(|(trace, range)| self.values(*trace, range.clone()).collect()).collect()
    }

    /// Improves the calibrations from these paths, for noise that is correlated over this number of samples.
    ///
    /// Returns the mean square of the change, as a share of the noise's variance.
    pub fn refine(&mut self, model: &LevelModel, paths: &[Vec<u8>], correlation_time: f64) -> f64 {
        let sums: Vec<TraceSums> =
            paths.iter().enumerate().map(|(trace, path)| self.sums(trace, model, path)).collect();
        let estimate = |sum: f64, weight: f64| match weight > 0.0 {
            true => WeightedEstimate { value: sum / weight, precision: weight / correlation_time },
            false => WeightedEstimate::default(),
        };
        let [mut offsets, mut slopes, mut variances, mut drifts] = [const { Vec::new() }; 4];
        for sum in &sums {
            let offset = estimate(sum.residual, sum.weight);
            let centre = estimate(sum.level, sum.weight).value;
            // A trace that stays in one level says nothing of its gain, and rounding must not pretend that it does.
            let spread = sum.level_squared - centre * sum.level - 1e-9 * sum.level_squared;
            slopes.push(estimate(sum.product - centre * sum.residual, spread));
            variances.push(estimate(0.5 * (sum.residual_squared - sum.count), 0.5 * sum.count));
            drifts
                .extend(sum.knots.iter().map(|&[weight, residual]| estimate(residual - weight * offset.value, weight)));
            offsets.push(offset);
        }
        let change: f64 = [&mut offsets, &mut slopes, &mut drifts].into_iter().map(|each| shrink(each)).sum();
        let noise_change = shrink(&mut variances);

        let mut drifts = drifts.iter();
        for (trace, (calibration, sum)) in self.calibrations.iter_mut().zip(&sums).enumerate() {
            let slope = slopes[trace].value.clamp(-0.5, 1.0);
            let shift = offsets[trace].value - slope * estimate(sum.level, sum.weight).value - slope * model.means[0];
            for (knot, drift) in calibration.knots.iter_mut().zip(&mut drifts) {
                *knot += calibration.gain * (shift + drift.value);
            }
            calibration.gain *= 1.0 + slope;
            calibration.relative_noise *= (1.0 + variances[trace].value).max(0.25).sqrt() / (1.0 + slope);
        }
        (change + noise_change) * correlation_time / sums.iter().map(|sum| sum.count).sum::<f64>().max(1.0)
    }

    /// A sample is steady if both its neighbours have its level, so that no blur affects it.
    fn sums(&self, trace: usize, model: &LevelModel, path: &[u8]) -> TraceSums {
        let (values, calibration) = (&self.traces[trace].values, &self.calibrations[trace]);
        let mut sums = TraceSums { knots: vec![[0.0; 2]; calibration.knots.len()], ..TraceSums::default() };
        let noises: Vec<f64> = model.noises.iter().map(|noise| noise * calibration.relative_noise).collect();
        let weights: Vec<f64> = noises.iter().map(|noise| noise.powi(-2)).collect();
        for (time, three) in
            (1..).zip(path.windows(3)).filter(|(_, three)| three[0] == three[1] && three[1] == three[2])
        {
            let level = usize::from(three[1]);
            let (weight, limit, height) = (weights[level], CLIP * noises[level], model.means[level] - model.means[0]);
            let residual = (calibration.apply(values[time], time) - model.means[level]).clamp(-limit, limit);
            sums.count += 1.0;
            sums.weight += weight;
            sums.level += weight * height;
            sums.level_squared += weight * height * height;
            sums.residual += weight * residual;
            sums.product += weight * height * residual;
            sums.residual_squared += weight * residual * residual;
            let (knot, share) = calibration.place(time);
            for (near, share) in sums.knots[knot..knot + 2].iter_mut().zip([1.0 - share, share]) {
                near[0] += share * weight;
                near[1] += share * weight * residual;
            }
        }
        sums
    }
}

/// Takes out the common mean, which belongs to the levels, and shrinks what is left. Returns its χ².
fn shrink(estimates: &mut [WeightedEstimate]) -> f64 {
    let total: f64 = estimates.iter().map(|each| each.precision).sum::<f64>().max(f64::MIN_POSITIVE);
    let mean = estimates.iter().map(|each| each.precision * each.value).sum::<f64>() / total;
    let chi2: f64 = estimates.iter().map(|each| each.precision * (each.value - mean).powi(2)).sum();
    let informative = estimates.iter().filter(|each| each.precision > 0.0).count() as f64;
    let true_variance = (chi2 - informative).max(0.0) / total;
    for each in estimates.iter_mut() {
        let signal_to_noise = true_variance * each.precision;
        each.value = (each.value - mean) * signal_to_noise / (1.0 + signal_to_noise);
    }
    estimates.iter().map(|each| each.precision * each.value.powi(2)).sum()
}
