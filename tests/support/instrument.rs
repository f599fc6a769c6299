//! A random ring of levels behind a noisy filter and thresholds, from a simulator that shares nothing with the tools.
//!
//! Time is counted in samples, and the signal in spacings of the levels.

use std::fmt::Write;

use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Exp1, StandardNormal};

/// The mean dwell time of the briefest level.
const BRIEFEST_DWELL: f64 = 25.0;

/// A detector, and the system that it looks at.
#[derive(Clone, Copy, Debug)]
pub struct Instrument {
    pub levels: usize,
    /// The ring's affinity.
    pub drive: f64,
    /// How many changes of level there truly are, on average.
    pub events: f64,
    /// The time constants of first-order filters in a row.
    pub filters: &'static [f64],
    /// The standard deviation of the noise behind them.
    pub noise: f64,
    /// How far the signal must go beyond a threshold.
    pub hysteresis: f64,
    /// Whether a crossing is timed between its samples.
    pub interpolates: bool,
}

impl Instrument {
    /// The table `state,dwell` and the true entropy production. The unit of time is drawn from nine decades.
    pub fn record(&self, seed: u64) -> (String, f64) {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let rates = self.ring(&mut rng);
        let fluxes = DMatrix::from_diagonal(&stationary(&rates)) * &rates;
        let heights: Vec<f64> = (0..self.levels).map(|level| level as f64 + rng.random_range(-0.15..0.15)).collect();
        let mut signal = mean_signal(&rates, &heights, (self.events / fluxes.sum()) as usize, &mut rng);
        let mut response = vec![0.0; 1000];
        response[1] = 1.0;
        self.filter(&mut response);
        let gain = response.iter().map(|weight| weight * weight).sum::<f64>().sqrt();
        signal.iter_mut().for_each(|value| *value += self.noise / gain * rng.sample::<f64, _>(StandardNormal));
        self.filter(&mut signal);

        let frame = 10f64.powf(rng.random_range(-6.0..3.0));
        let mut text = "state,dwell\n".to_owned();
        for pair in self.crossings(&signal, &heights).windows(2) {
            writeln!(text, "{},{:.8e}", pair[0].0, frame * (pair[1].1 - pair[0].1)).unwrap();
        }
        (text, (fluxes[(0, 1)] - fluxes[(1, 0)]) * self.drive / frame)
    }

    fn ring(&self, rng: &mut ChaCha8Rng) -> DMatrix<f64> {
        let energies: Vec<f64> = (0..self.levels).map(|_| rng.random_range(-1.0..1.0)).collect();
        let push = 0.5 * self.drive / self.levels as f64;
        let mut rates = DMatrix::zeros(self.levels, self.levels);
        for from in 0..self.levels {
            let to = (from + 1) % self.levels;
            let barrier: f64 = rng.random_range(-1.0..1.0);
            rates[(from, to)] = (energies[from] - barrier + push).exp();
            rates[(to, from)] = (energies[to] - barrier - push).exp();
        }
        &rates / (BRIEFEST_DWELL * rates.column_sum().max())
    }

    fn filter(&self, signal: &mut [f64]) {
        for time_constant in self.filters {
            let memory = (-1.0 / time_constant).exp();
            for at in 1..signal.len() {
                signal[at] += memory * (signal[at - 1] - signal[at]);
            }
        }
    }

    /// Each level that the thresholds assign, with the time at which it begins.
    fn crossings(&self, signal: &[f64], heights: &[f64]) -> Vec<(usize, f64)> {
        let thresholds: Vec<f64> = heights.windows(2).map(|pair| 0.5 * (pair[0] + pair[1])).collect();
        let mut crossings = vec![(0, 0.0)];
        for (at, pair) in signal.windows(2).enumerate() {
            let (old, _) = crossings[crossings.len() - 1];
            let lowest = thresholds.partition_point(|threshold| threshold + self.hysteresis < pair[1]);
            let highest = thresholds.partition_point(|threshold| threshold - self.hysteresis < pair[1]);
            let new = old.clamp(lowest, highest);
            if new != old {
                let crossed =
                    if new > old { thresholds[new - 1] + self.hysteresis } else { thresholds[new] - self.hysteresis };
                let share = ((crossed - pair[0]) / (pair[1] - pair[0])).clamp(0.001, 1.0);
                crossings.push((new, at as f64 + if self.interpolates { share } else { 1.0 }));
            }
        }
        crossings
    }
}

fn stationary(rates: &DMatrix<f64>) -> DVector<f64> {
    let mut balance = rates.transpose() - DMatrix::from_diagonal(&rates.column_sum());
    balance.row_mut(0).fill(1.0);
    balance.lu().solve(&DVector::from_fn(rates.nrows(), |row, _| f64::from(row == 0))).unwrap()
}

/// The true signal's mean over each sample, from the level 0 on.
fn mean_signal(rates: &DMatrix<f64>, heights: &[f64], samples: usize, rng: &mut ChaCha8Rng) -> Vec<f64> {
    let escapes = rates.column_sum();
    let mut signal = vec![0.0; samples];
    let mut level = 0;
    let mut dwell = rng.sample::<f64, _>(Exp1) / escapes[level];
    for value in &mut signal {
        let mut rest = 1.0;
        while dwell < rest {
            *value += dwell * heights[level];
            rest -= dwell;
            let next = (level + 1) % heights.len();
            let goes_on = rng.random::<f64>() * escapes[level] < rates[(level, next)];
            level = if goes_on { next } else { (level + heights.len() - 1) % heights.len() };
            dwell = rng.sample::<f64, _>(Exp1) / escapes[level];
        }
        *value += rest * heights[level];
        dwell -= rest;
    }
    signal
}
