//! Finds a motor's steps in a noisy position, in a way that commutes with time reversal.
//!
//! `partition` fits the staircase. Its penalty comes from the noise, with any correlation counted. A step that a blurred
//! frame or a filter has split is then joined again, and the small steps of a wandering baseline are dropped.

mod partition;

use self::partition::partition;
use super::finding::{Finding, Unusable, check_noise};
use super::samples::Trace;
use super::statistics::{Autocorrelation, excerpt, noise_of_differences};

/// A step must lower χ² by this plus 2 ln(mean dwell). Noise then adds about one false step in a hundred dwells.
const PENALTY: f64 = 10.0;
/// The noise and the mean dwell are estimated on about this many samples, in this many rounds.
const EXCERPT: usize = 50_000;
const ROUNDS: usize = 5;
/// Frequent steps raise the differences at two lags as a correlation of up to this would.
const CORRELATION_OF_STEPS: f64 = 0.7;
/// The residuals hold the steps that were missed, which would raise the penalty round by round. So only this share of
/// their variance counts.
const SHARE_OF_NOISE: f64 = 0.7;
/// A sample that lies this number of standard deviations beyond both its neighbours is an outlier.
const OUTLIER: f64 = 5.0;
/// Two steps one way around a brief plateau are one if either is below this share of the usual step.
const PART_OF_A_STEP: f64 = 0.7;
/// Without a given size, a step below this share of the usual one is the baseline's.
const LEAST_STEP: f64 = 1.0 / 3.0;
/// More steps than this share that are too large for one would bias the current.
const MOST_LARGE: f64 = 0.1;
/// Steps that have nothing to do with a given size are further than a quarter from a multiple half of the time.
const MOST_MISFITS: f64 = 0.3;

/// One step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StaircaseStep {
    /// The first sample after it.
    pub time: usize,
    pub size: f64,
}

/// The steps of a record.
pub struct Staircases {
    /// For each trace.
    pub steps: Vec<Vec<StaircaseStep>>,
    /// The standard deviation of the noise.
    pub noise: f64,
    /// The size of the usual step, or 0 if there is none.
    pub usual_size: f64,
    /// How many steps were too small to count.
    pub dropped: usize,
    pub findings: Vec<Finding>,
}

/// Finds the steps. With a `step_size`, those that are nearer to zero than to it are dropped.
pub fn find_steps(traces: &[Trace], step_size: Option<f64>) -> Result<Staircases, Unusable> {
    let (residuals, penalty) = noise_and_penalty(traces, check_noise(traces)?);
    let noise = residuals.variance().sqrt();
    let parts: Vec<Vec<StaircaseStep>> = traces.iter().map(|trace| fit(&trace.values, noise, penalty).0).collect();
    let join_all = |part: f64| -> Vec<Vec<StaircaseStep>> {
        traces
            .iter()
            .zip(&parts)
            .map(|(trace, parts)| joined(parts, &trace.values, residuals.rise() + 1, part))
            .collect()
    };
    // Where most steps are split, only their sums show the usual size.
    let whole = step_size.unwrap_or_else(|| usual_size(&join_all(f64::INFINITY)));
    let mut steps = join_all(PART_OF_A_STEP * whole);
    let usual_size = usual_size(&steps);
    let least = step_size.map_or(LEAST_STEP * usual_size, |size| 0.5 * size);
    let found: usize = steps.iter().map(Vec::len).sum();
    let is_misfit =
        |step: &&StaircaseStep| step_size.is_some_and(|size| ((step.size / size).abs().fract() - 0.5).abs() < 0.25);
    let share = steps.iter().flatten().filter(is_misfit).count() as f64 / found.max(1) as f64;
    steps.iter_mut().for_each(|steps| steps.retain(|step| step.size.abs() >= least));
    let kept: usize = steps.iter().map(Vec::len).sum();

    // A dwell of n samples between two steps of this size lowers χ² by about n size², and needs the penalty of one.
    let mean_dwell = traces.iter().map(|trace| trace.values.len()).sum::<usize>() as f64 / (kept + traces.len()) as f64;
    let is_faint = kept > 0 && penalty / usual_size.powi(2) > 0.25 * mean_dwell;
    let large =
        steps.iter().flatten().filter(|step| step.size.abs() > 1.5 * usual_size).count() as f64 / kept.max(1) as f64;
    let findings = [
        (step_size.is_none() && large > MOST_LARGE).then_some(Finding::LargeSteps { share: large, usual: usual_size }),
        Finding::of_noise(&residuals),
        is_faint.then_some(Finding::SmallSteps { size: usual_size, noise }),
        (share > MOST_MISFITS || 2 * kept < found && step_size.is_some())
            .then_some(Finding::OtherStepSize { usual: usual_size }),
    ];
    Ok(Staircases {
        steps,
        noise,
        usual_size,
        dropped: found - kept,
        findings: findings.into_iter().flatten().collect(),
    })
}

/// The residuals of a staircase on an excerpt, and the penalty that they call for.
///
/// The differences at two lags give the correlation as for autoregressive noise (Chakar and others, Bernoulli 23, 1408),
/// and steps can only raise that estimate. A weak one may be theirs alone, so the penalty then rises from that of white
/// noise. A strong one would be hidden by too many steps, so the penalty then starts high.
fn noise_and_penalty(traces: &[Trace], first_noise: f64) -> (Autocorrelation, f64) {
    let correlation = ((noise_of_differences(traces, 2) / first_noise).powi(2) - 1.0).clamp(0.0, 0.9);
    let most_noise = first_noise / (1.0 - correlation).sqrt();
    let mut noise = most_noise;
    let longest_time = (1.0 + correlation) / (1.0 - correlation);
    let is_filtered = correlation > CORRELATION_OF_STEPS;
    let mut penalty =
        PENALTY * if is_filtered { 1.5 * longest_time * noise * noise } else { first_noise * first_noise };
    let mut residuals = Autocorrelation::new();
    let windows = excerpt(traces, EXCERPT);
    for _ in 0..ROUNDS {
        residuals = Autocorrelation::new();
        let (mut samples, mut dwells) = (0, 0);
        for (trace, range) in &windows {
            let values = &traces[*trace].values[range.clone()];
            let (steps, heights) = fit(values, noise, penalty);
            let edges: Vec<usize> =
                [0].into_iter().chain(steps.iter().map(|step| step.time)).chain([values.len()]).collect();
            for (edge, height) in edges.windows(2).zip(heights) {
                let steady = (edge[0] + 1..edge[1] - 1).map(|time| without_outlier(values, time, noise) - height);
                residuals.add(&steady.collect::<Vec<f64>>());
            }
            samples += values.len();
            dwells += steps.len() + 1;
        }
        noise = residuals.variance().sqrt().max(0.5 * first_noise);
        let threshold = PENALTY + 2.0 * (samples as f64 / dwells as f64).ln();
        let variance = if is_filtered { noise * noise } else { SHARE_OF_NOISE * noise.min(most_noise).powi(2) };
        penalty = threshold * (residuals.time().min(longest_time) * variance).max(noise.min(first_noise).powi(2));
    }
    (residuals, penalty)
}

/// The sample at a time, or the median of it and its neighbours if it is an outlier.
#[inline]
fn without_outlier(values: &[f64], time: usize, noise: f64) -> f64 {
    let (Some(before), Some(after)) = (values.get(time.wrapping_sub(1)), values.get(time + 1)) else {
        return values[time];
    };
    let median = values[time].clamp(before.min(*after), before.max(*after));
    if (values[time] - median).abs() > OUTLIER * noise { median } else { values[time] }
}

/// The best staircase's steps, and the heights of its plateaus.
fn fit(values: &[f64], noise: f64, penalty: f64) -> (Vec<StaircaseStep>, Vec<f64>) {
    let cleaned = |time: usize| without_outlier(values, time, noise);
    let starts = partition((0..values.len()).map(cleaned), penalty);
    let edges = [&[0], &starts[..], &[values.len()]].concat();
    let mean = |edge: &[usize]| (edge[0]..edge[1]).map(cleaned).sum::<f64>() / (edge[1] - edge[0]) as f64;
    let heights: Vec<f64> = edges.windows(2).map(mean).collect();
    let steps =
        starts.iter().zip(heights.windows(2)).map(|(&time, pair)| StaircaseStep { time, size: pair[1] - pair[0] });
    (steps.collect(), heights)
}

/// The median size with each step weighted by its size, so that many small ones do not decide it.
fn usual_size(steps: &[Vec<StaircaseStep>]) -> f64 {
    let mut sizes: Vec<f64> = steps.iter().flatten().map(|step| step.size.abs()).collect();
    sizes.sort_by(f64::total_cmp);
    let mut left = 0.5 * sizes.iter().sum::<f64>();
    let is_past_half = |size: &f64| {
        left -= size;
        left <= 0.0
    };
    sizes.into_iter().find(is_past_half).unwrap_or(0.0)
}

/// Joins steps one way that are at most `longest` samples apart, if one of the two is smaller than `part`.
fn joined(steps: &[StaircaseStep], values: &[f64], longest: usize, part: f64) -> Vec<StaircaseStep> {
    let are_one = |a: &StaircaseStep, b: &StaircaseStep| {
        b.time - a.time <= longest && a.size * b.size > 0.0 && a.size.abs().min(b.size.abs()) < part
    };
    let join = |parts: &[StaircaseStep]| {
        let (first, last) = (parts[0].time, parts[parts.len() - 1].time);
        let size: f64 = parts.iter().map(|step| step.size).sum();
        // The samples between the parts go to the side whose neighbouring sample they are nearer to.
        let middle = 0.5 * (values[first - 1] + values[last]);
        let early = values[first..last].iter().filter(|&value| (value - middle) * size < 0.0).count();
        StaircaseStep { time: first + early, size }
    };
    steps.chunk_by(are_one).map(join).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::signal::likelihood::tests::ring_trace;

    fn steps_of(values: Vec<f64>) -> Vec<StaircaseStep> {
        find_steps(&[Trace { name: String::new(), values }], None).unwrap().steps.remove(0)
    }

    #[test]
    fn outliers_blurred_frames_and_a_wandering_baseline_are_no_steps() {
        let noise = ring_trace(&[0.0], [0.1, 0.1], 0.4, 4000, 1);
        let position = |time: usize| {
            let blur = if time.is_multiple_of(100) && time > 0 { -5.0 } else { 0.0 };
            let outlier = if time % 700 == 50 { 500.0 } else { 0.0 };
            8.0 * (time / 100) as f64 + blur + outlier + (time as f64 / 60.0).sin() + noise[time]
        };
        let steps = steps_of((0..4000).map(position).collect());
        // A blurred frame may count to either side.
        let is_in_place =
            |(number, step): (usize, &StaircaseStep)| [100 * number, 100 * number + 1].contains(&step.time);
        assert!(steps.len() == 39 && (1..).zip(&steps).all(is_in_place), "{steps:?}");
        assert!(steps.iter().all(|step| (step.size - 8.0).abs() < 1.5));
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(20))]

        #[test]
        fn a_trace_played_backwards_gives_its_steps_backwards(seed in 0..1000_u64, length in 100..5000_usize, noise in 0.05..0.5) {
            let values = ring_trace(&Vec::from_iter((0..50).map(f64::from)), [0.06, 0.02], noise, length, seed);
            let backward = steps_of(values.iter().rev().copied().collect());
            let forward = steps_of(values);
            prop_assert_eq!(forward.len(), backward.len());
            for (step, mirrored) in forward.iter().zip(backward.iter().rev()) {
                prop_assert!(step.time == length - mirrored.time && (step.size + mirrored.size).abs() < 1e-9);
            }
        }
    }
}
