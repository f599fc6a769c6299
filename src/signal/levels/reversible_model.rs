//! A network of one state for each level, in detailed balance, and its fit by expectation–maximisation.
//!
//! Under detailed balance a path and its reverse are equally probable, so decoding with this model cannot fake
//! dissipation, as decoding with freely fitted rates can. The expected numbers of jumps and the expected times in the
//! levels are derivatives of ln L (Fisher's identity), so each step takes one gradient of the shared likelihood.

use crate::numeric::dual_numbers::Duals;
use crate::signal::likelihood::{SignalGrid, SignalModel};

/// One sample in a thousand may be an outlier. One that is five standard deviations from every level then counts as such.
const OUTLIERS: f64 = 1e-3;
/// Each two levels count as joined by this many jumps more, so that a jump which an excerpt lacks stays possible.
const PRIOR_JUMPS: f64 = 0.1;
/// A first guess at the jumps per frame. Dwells of 1 to 1,000 frames are reached from it in a few steps.
const FIRST_TRAFFIC: f64 = 0.05;
/// The fit stops when a step gains less than this for each sample.
const TOLERANCE: f64 = 5e-5;
/// Noise below this share of the levels' span is taken to be that, which changes no assignment and keeps tables small.
const LEAST_NOISE: f64 = 0.01;

/// Levels and the jumps between them. Time is counted in frames.
#[derive(Clone)]
pub struct LevelModel {
    /// The mean signals, rising.
    pub means: Vec<f64>,
    /// The standard deviations of the noise.
    pub noises: Vec<f64>,
    /// The share of the time in each level.
    pub occupancies: Vec<f64>,
    /// The jumps per frame from one level to another, and as many back.
    fluxes: Vec<Vec<f64>>,
    /// The share of each frame over which the detector averages.
    pub exposure: f64,
    /// ln L of the samples to which it was last fitted, before the last step.
    pub loglik: f64,
}

impl LevelModel {
    /// A start with these levels.
    pub fn new(mut means: Vec<f64>, noise: f64, exposure: f64) -> Self {
        means.sort_by(f64::total_cmp);
        let count = means.len();
        let noise = noise.max(LEAST_NOISE * (means[count - 1] - means[0]));
        let fluxes = vec![vec![FIRST_TRAFFIC / (count * count) as f64; count]; count];
        let occupancies = vec![1.0 / count as f64; count];
        Self { means, noises: vec![noise; count], occupancies, fluxes, exposure, loglik: f64::NEG_INFINITY }
    }

    pub fn count(&self) -> usize {
        self.means.len()
    }

    /// The jumps per frame between all levels.
    pub fn traffic(&self) -> f64 {
        let escapes = self.fluxes.iter().enumerate().map(|(level, row)| row.iter().sum::<f64>() - row[level]);
        escapes.sum()
    }

    /// The distance from the lowest level to the highest.
    pub fn span(&self) -> f64 {
        self.means[self.count() - 1] - self.means[0]
    }

    /// Whether a level's noise is as low as the model allows.
    pub fn is_noise_at_floor(&self, level: usize) -> bool {
        self.noises[level] < 1.05 * LEAST_NOISE * self.span()
    }

    /// The distance from a level to the next, over their noise.
    pub fn separation(&self, lower: usize) -> f64 {
        let variance = 0.5 * (self.noises[lower].powi(2) + self.noises[lower + 1].powi(2));
        (self.means[lower + 1] - self.means[lower]) / variance.sqrt()
    }

    /// A grid that holds these levels with this factor on their noise, and leaves them room to move.
    pub fn grid(&self, relative_noise: f64) -> SignalGrid {
        let model = self.signal_model(relative_noise, false);
        let [low, high] = model.support();
        SignalGrid::new([low - 0.25 * self.span(), high + 0.25 * self.span()], model.least_noise())
    }

    /// The level that a frame counts as, if it starts in one level and ends in another: the nearer to its sample.
    pub fn shown(&self, sample: f64, from: usize, to: usize) -> usize {
        let is_nearer_start = (sample - self.means[from]).abs() < (sample - self.means[to]).abs();
        if self.exposure > 0.0 && is_nearer_start { from } else { to }
    }

    /// The same for the likelihood. Its derivatives are by each level's diagonal entry, its mean and its log noise,
    /// and then by a common factor on the two rates between each two levels.
    pub fn signal_model(&self, relative_noise: f64, with_derivatives: bool) -> SignalModel {
        let count = self.count();
        let width = if with_derivatives { 1 + 3 * count + count * (count - 1) / 2 } else { 1 };
        let set = |number: &mut [f64], value: f64, direction: usize, slope: f64| {
            number[0] = value;
            number.get_mut(1 + direction).into_iter().for_each(|derivative| *derivative = slope);
        };
        let mut generator = Duals::zeros(count * count, width);
        let [mut start, mut means, mut noises] = [count; 3].map(|count| Duals::zeros(count, width));
        for from in 0..count {
            let mut escape = 0.0;
            for to in (0..count).filter(|&to| to != from) {
                let rate = self.fluxes[from][to] / self.occupancies[from];
                set(&mut generator[from * count + to], rate, 3 * count + pair_number(from, to), rate);
                escape += rate;
            }
            let noise = relative_noise * self.noises[from];
            set(&mut generator[from * count + from], -escape, from, 1.0);
            set(&mut means[from], self.means[from], count + from, 1.0);
            set(&mut noises[from], noise, 2 * count + from, noise);
            start[from][0] = self.occupancies[from];
        }
        let range = self.span() + 10.0 * self.noises[0];
        SignalModel { generator, start, means, noises, exposure: self.exposure, outlier_density: OUTLIERS / range }
    }

    /// The model after at most this number of steps on some stretches of samples.
    pub fn fitted(mut self, stretches: &[Vec<f64>], most_steps: usize) -> Self {
        let grid = self.grid(1.0);
        let rounded: Vec<Vec<u16>> = stretches.iter().map(|stretch| grid.round(stretch.iter().copied())).collect();
        let rounded: Vec<&[u16]> = rounded.iter().map(Vec::as_slice).collect();
        let samples: usize = stretches.iter().map(Vec::len).sum();
        // Held fixed, or ln L would change with it.
        let outlier_density = self.signal_model(1.0, false).outlier_density;
        self.loglik = f64::NEG_INFINITY;
        for _ in 0..most_steps {
            let model = SignalModel { outlier_density, ..self.signal_model(1.0, true) };
            let Some(loglik) = model.tabulate(grid).map(|table| table.log_likelihood(&rounded)) else { break };
            if !loglik.iter().all(|number| number.is_finite()) {
                break;
            }
            let gain = loglik[0] - std::mem::replace(&mut self.loglik, loglik[0]);
            self.step(&loglik[1..], grid.step);
            if gain < TOLERANCE * samples as f64 {
                break;
            }
        }
        self.sorted()
    }

    /// Moves to the maximum of the expected log-likelihood, with the jumps of both directions pooled.
    fn step(&mut self, gradient: &[f64], resolution: f64) {
        let count = self.count();
        // One frame more keeps a level that is never visited from dividing by zero.
        let times: Vec<f64> = gradient[..count].iter().map(|time| time.max(0.0) + 1.0).collect();
        let total: f64 = times.iter().sum();
        let least_noise = resolution.max(LEAST_NOISE * self.span().abs());
        for (level, &time) in times.iter().enumerate() {
            let mut visits = 0.0;
            for other in (0..count).filter(|&other| other != level) {
                let jumps = 0.5 * gradient[3 * count + pair_number(level, other)].max(0.0) + PRIOR_JUMPS;
                self.fluxes[level][other] = jumps / total;
                visits += jumps;
            }
            let variance = self.noises[level].powi(2);
            let shift = variance * gradient[count + level] / time;
            // Each visit touches about one frame more than it lasts.
            let frames = time + self.exposure * visits;
            let growth = (gradient[2 * count + level] - shift * shift * time / variance) / frames;
            self.means[level] += shift;
            self.noises[level] = (variance * (1.0 + growth).max(0.1)).sqrt().max(least_noise);
            self.occupancies[level] = time / total;
        }
    }

    fn sorted(self) -> Self {
        let mut order: Vec<usize> = (0..self.count()).collect();
        order.sort_by(|&a, &b| self.means[a].total_cmp(&self.means[b]));
        let pick = |values: &[f64]| -> Vec<f64> { order.iter().map(|&level| values[level]).collect() };
        Self {
            means: pick(&self.means),
            noises: pick(&self.noises),
            occupancies: pick(&self.occupancies),
            fluxes: order.iter().map(|&level| pick(&self.fluxes[level])).collect(),
            ..self
        }
    }
}

/// The place of two different levels among all such pairs.
fn pair_number(one: usize, other: usize) -> usize {
    let higher = one.max(other);
    higher * (higher - 1) / 2 + one.min(other)
}
