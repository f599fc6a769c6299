//! A first calibration, before any level is known: the envelopes of the traces are laid over one another.
//!
//! Where offsets, gains or a drift are as large as the spacing of the levels, the pooled histogram shows no levels at
//! all. A stretch that goes up and down many times shows its own lowest and highest level, however. Several ways to
//! align those are tried, and one is taken only if it makes the histogram clearly sharper.

use super::calibration::{Calibrated, TraceCalibration};
use super::peaks::{SmoothedHistogram, bandwidth};
use crate::signal::samples::Trace;
use crate::signal::statistics::{quantile, starts};

/// The envelopes are those of medians of this many samples, which have less noise and no outliers.
const MEDIAN_OF: usize = 5;
/// They leave out this share of the medians on each side.
const BEYOND: f64 = 0.02;
/// A stretch that crosses the middle of its envelope this often has probably visited its extreme levels.
const FEWEST_CROSSINGS: usize = 6;
/// At one gain, an envelope that differs by more than this share from the usual width lacks a level or has one more.
const OTHER_WIDTH: f64 = 0.25;
/// The shortest stretch for a drift, in medians. Each longer one that is tried is this factor longer.
const SHORTEST_STRETCH: usize = 100;
const STRETCH_FACTOR: usize = 6;
/// The entropy must fall by this much, as when all peaks get a tenth narrower.
const SHARPER: f64 = 0.1;
/// A histogram is made of about this many medians.
const MEDIANS_IN_HISTOGRAM: usize = 20_000;

/// The middle and the width of the range that a stretch covers.
#[derive(Clone, Copy)]
struct Envelope {
    middle: f64,
    width: f64,
}

/// A trace's running medians, in order.
struct Medians {
    length: usize,
    values: Vec<f64>,
}

/// The traces as they are, or aligned if that is clearly better.
pub fn align(traces: &[Trace], noise: f64) -> Calibrated<'_> {
    let medians: Vec<Medians> = traces.iter().map(Medians::of).collect();
    let mut calibrations: Vec<TraceCalibration> =
        medians.iter().map(|each| TraceCalibration::identity(each.length)).collect();
    let mut least_entropy = histogram(&medians, &calibrations, noise).entropy();

    let longest = medians.iter().map(|each| each.values.len()).max().unwrap_or(0);
    let stretches = std::iter::successors(Some(SHORTEST_STRETCH), |stretch| Some(stretch * STRETCH_FACTOR));
    let drifts = stretches.take_while(|&stretch| stretch < longest).map(|stretch| (Some(stretch), false));
    let of_traces = [(None, false), (None, true)].into_iter().filter(|_| traces.len() > 1);
    for (stretch, with_gains) in of_traces.chain(drifts) {
        let Some(aligned) = aligned(&medians, stretch, with_gains) else { continue };
        let histogram = histogram(&medians, &aligned, noise);
        // Following the signal too closely leaves one sharp peak.
        if histogram.entropy() < least_entropy - SHARPER && histogram.peaks(noise).len() > 1 {
            least_entropy = histogram.entropy();
            calibrations = aligned;
        }
    }
    Calibrated { traces, calibrations }
}

impl Medians {
    fn of(trace: &Trace) -> Self {
        let length = trace.values.len();
        let median = |start: usize| median_of_five(&trace.values[start..start + MEDIAN_OF]);
        Self { length, values: starts(length, MEDIAN_OF, length / (2 * MEDIAN_OF)).map(median).collect() }
    }

    /// The envelope around each of some evenly spaced points from end to end, or that of the whole trace.
    fn envelopes(&self, stretch: Option<usize>) -> Vec<Option<Envelope>> {
        let count = self.values.len();
        let Some(stretch) = stretch.filter(|&stretch| stretch < count) else { return vec![envelope(&self.values)] };
        let segments = count.div_ceil(stretch);
        let around = |point: usize| {
            let reach = |point: usize| ((2 * point + 1) * count / (2 * segments)).min(count);
            envelope(&self.values[count - reach(segments - point)..reach(point)])
        };
        (0..=segments).map(around).collect()
    }
}

/// The median without a branch, which is several times faster than a selection.
fn median_of_five(five: &[f64]) -> f64 {
    let low = five[0].min(five[1]).max(five[2].min(five[3]));
    let high = five[0].max(five[1]).min(five[2].max(five[3]));
    low.min(high).max(low.max(high).min(five[4]))
}

fn envelope(medians: &[f64]) -> Option<Envelope> {
    let mut sorted = Some(medians.to_vec()).filter(|medians| medians.len() > FEWEST_CROSSINGS)?;
    let [low, high] = [BEYOND, 1.0 - BEYOND].map(|share| quantile(&mut sorted, share));
    let (middle, width) = (0.5 * (low + high), high - low);
    let mut sides: Vec<bool> = medians
        .iter()
        .filter(|&median| (median - middle).abs() > 0.25 * width)
        .map(|&median| median > middle)
        .collect();
    sides.dedup();
    (sides.len() > FEWEST_CROSSINGS).then_some(Envelope { middle, width })
}

/// The calibrations that give each envelope the usual middle, and perhaps the usual width.
fn aligned(medians: &[Medians], stretch: Option<usize>, with_gains: bool) -> Option<Vec<TraceCalibration>> {
    let envelopes: Vec<Vec<Option<Envelope>>> = medians.iter().map(|each| each.envelopes(stretch)).collect();
    let (mut middles, mut widths): (Vec<f64>, Vec<f64>) =
        envelopes.iter().flatten().flatten().map(|each| (each.middle, each.width)).unzip();
    if middles.len() < 2 {
        return None;
    }
    let usual = Envelope { middle: quantile(&mut middles, 0.5), width: quantile(&mut widths, 0.5) };
    let is_usable = |each: &Envelope| with_gains || (each.width / usual.width - 1.0).abs() < OTHER_WIDTH;

    let mut calibrations = Vec::new();
    for (trace, envelopes) in medians.iter().zip(envelopes) {
        let mut calibration = TraceCalibration::identity(trace.length);
        let mut points = Vec::new();
        for (point, envelope) in envelopes.iter().enumerate() {
            let Some(envelope) = envelope.filter(is_usable) else { continue };
            calibration.gain = if with_gains { envelope.width / usual.width } else { 1.0 };
            let place = point as f64 / (envelopes.len() - 1).max(1) as f64;
            points.push([place, envelope.middle - calibration.gain * usual.middle]);
        }
        let last = (calibration.knots.len() - 1) as f64;
        for (knot, baseline) in calibration.knots.iter_mut().enumerate() {
            *baseline = interpolate(&points, knot as f64 / last);
        }
        calibrations.push(calibration);
    }
    Some(calibrations)
}

/// The broken line through some points, which is level beyond them, and 0 if there are none.
fn interpolate(points: &[[f64; 2]], x: f64) -> f64 {
    let after = points.partition_point(|point| point[0] < x);
    match (points[..after].last(), points.get(after)) {
        (Some(a), Some(b)) => a[1] + (b[1] - a[1]) * (x - a[0]) / (b[0] - a[0]),
        (one, other) => one.or(other).map_or(0.0, |point| point[1]),
    }
}

fn histogram(medians: &[Medians], calibrations: &[TraceCalibration], noise: f64) -> SmoothedHistogram {
    let stride = medians.iter().map(|each| each.values.len()).sum::<usize>() / MEDIANS_IN_HISTOGRAM + 1;
    let mut values = Vec::new();
    for (trace, calibration) in medians.iter().zip(calibrations) {
        let count = trace.values.len();
        let times = starts(trace.length, MEDIAN_OF, count / 2).map(|start| start + MEDIAN_OF / 2);
        let chosen = times.enumerate().filter(|&(at, _)| at.min(count - 1 - at) % stride == 0);
        values.extend(chosen.map(|(at, time)| calibration.apply(trace.values[at], time)));
    }
    SmoothedHistogram::new(&mut values, bandwidth(noise, MEDIAN_OF))
}
