//! The likelihood against closed forms and finite differences.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Exp1, StandardNormal};

use super::{SignalGrid, SignalModel};
use crate::numeric::dual_numbers::{self, Duals};

/// A camera's trace of a ring with these signals, which turns forward and backward at these rates per frame.
pub fn ring_trace(means: &[f64], [forward, backward]: [f64; 2], noise: f64, length: usize, seed: u64) -> Vec<f64> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let (mut state, mut trace) = (random.random_range(0..means.len()), Vec::new());
    for _ in 0..length {
        let (mut left, mut sum) = (1.0, noise * random.sample::<f64, _>(StandardNormal));
        loop {
            let dwell = random.sample::<f64, _>(Exp1) / (forward + backward);
            sum += means[state] * dwell.min(left);
            left -= dwell;
            if left <= 0.0 {
                break;
            }
            let is_forward = random.random::<f64>() * (forward + backward) < forward;
            state = (state + if is_forward { 1 } else { means.len() - 1 }) % means.len();
        }
        trace.push(sum);
    }
    trace
}

/// A ring of three from its two rates, three means, three noises and its first state's probability at the start.
fn ring(x: [f64; 9], exposure: f64) -> SignalModel {
    let mut variables = Duals::zeros(9, 10);
    for (at, value) in x.into_iter().enumerate() {
        variables[at][0] = value;
        variables[at][1 + at] = 1.0;
    }
    let three = Duals::zeros(3, 10);
    let (start, means, noises) = (three.clone(), three.clone(), three);
    let mut model =
        SignalModel { generator: Duals::zeros(9, 10), start, means, noises, exposure, outlier_density: 1e-9 };
    for from in 0..3 {
        for way in 0..2 {
            dual_numbers::add_scaled(&mut model.generator[3 * from + (from + 1 + way) % 3], 1.0, &variables[way]);
            dual_numbers::add_scaled(&mut model.generator[4 * from], -1.0, &variables[way]);
        }
        model.means[from].copy_from_slice(&variables[2 + from]);
        model.noises[from].copy_from_slice(&variables[5 + from]);
    }
    model.start[0].copy_from_slice(&variables[8]);
    model.start[1][0] = 1.0;
    dual_numbers::add_scaled(&mut model.start[1], -1.0, &variables[8]);
    model
}

const RING: [f64; 9] = [0.4, 0.1, 0.0, 1.0, 2.0, 0.2, 0.25, 0.3, 0.4];

fn gaussian(sample: f64, mean: f64, noise: f64) -> f64 {
    (-0.5 * ((sample - mean) / noise).powi(2)).exp() / (noise * std::f64::consts::TAU.sqrt())
}

#[test]
fn without_an_exposure_it_is_the_usual_hidden_markov_model() {
    let trace = ring_trace(&RING[2..5], [0.4, 0.1], 0.25, 50, 1);
    let generator = nalgebra::Matrix3::new(-0.5, 0.4, 0.1, 0.1, -0.5, 0.4, 0.4, 0.1, -0.5);
    let mut alpha = nalgebra::RowVector3::new(0.4, 0.6, 0.0);
    for &sample in &trace {
        alpha *= generator.exp();
        (0..3).for_each(|state| alpha[state] *= gaussian(sample, RING[2 + state], RING[5 + state]));
    }
    let found = ring(RING, 0.0).precise_log_likelihood(&[&trace]).unwrap();
    assert!((found - alpha.sum().ln()).abs() < 1e-4, "{found} against {}", alpha.sum().ln());
}

#[test]
fn one_jump_within_a_frame_mixes_the_means_and_the_variances() {
    // State 0 is left for good at the rate 0.7, so the sample's density is an integral over the time of that jump.
    let mut model = ring([0.0, 0.0, 0.0, 1.0, 2.0, 0.1, 0.3, 0.2, 1.0], 1.0);
    model.generator[0][0] = -0.7;
    model.generator[1][0] = 0.7;
    for sample in [0.05, 0.5, 1.2] {
        let jumping_at =
            |t: f64| 0.7 * (-0.7 * t).exp() * gaussian(sample, 1.0 - t, (0.01 * t + 0.09 * (1.0 - t)).sqrt());
        let jumps: f64 = (0..2000).map(|step| jumping_at((f64::from(step) + 0.5) / 2000.0) / 2000.0).sum();
        let exact = (jumps + (-0.7_f64).exp() * gaussian(sample, 0.0, 0.1)).ln();
        assert!((model.precise_log_likelihood(&[&[sample]]).unwrap() - exact).abs() < 1e-5);
    }
}

#[test]
fn both_gradients_agree_with_finite_differences() {
    let grid = SignalGrid::new([-2.0, 4.0], 0.2);
    // The second trace is longer than a chunk.
    let traces = [30, 40_000].map(|length| grid.round(ring_trace(&RING[2..5], [0.3, 0.15], 0.25, length, 2)));
    let traces = [&traces[0][..], &traces[1][..]];
    for exposure in [0.0, 0.6, 1.0] {
        let table = ring(RING, exposure).tabulate(grid).unwrap();
        let backward = table.log_likelihood(&traces);
        let (forward, _) = table.information(&traces);
        for at in 0..9 {
            let [lower, upper] = [-1e-5, 1e-5].map(|change| {
                let mut x = RING;
                x[at] += change;
                ring(x, exposure).tabulate(grid).unwrap().log_likelihood(&traces)[0]
            });
            let slope = (upper - lower) / 2e-5;
            for found in [backward[1 + at], forward[at]] {
                assert!((found - slope).abs() < 0.02 + 1e-4 * slope.abs(), "{exposure}, {at}: {found} against {slope}");
            }
        }
    }
}

#[test]
fn the_information_of_one_level_is_that_of_a_gaussian() {
    let grid = SignalGrid::new([-2.0, 4.0], 0.2);
    let trace = grid.round(ring_trace(&[0.0], [0.1, 0.1], 0.2, 20_000, 3));
    let model = ring([0.0, 0.0, 0.0, 1.0, 2.0, 0.2, 0.2, 0.2, 1.0], 1.0);
    let (_, information) = model.tabulate(grid).unwrap().information(&[&trace, &trace]);
    // n / s² for the mean and twice that for s, with standard errors of 1% and 2.6%.
    assert!((information[(2, 2)] * 0.04 / 40_000.0 - 1.0).abs() < 0.03);
    assert!((information[(5, 5)] * 0.04 / 80_000.0 - 1.0).abs() < 0.08);
}
