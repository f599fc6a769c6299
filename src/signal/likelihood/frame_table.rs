//! The matrix G(y) of one frame, with its derivatives, at each node of a grid.
//!
//! Given the path, a sample is Gaussian, and both its mean and its variance are integrals along the path. So by the
//! Feynman–Kac formula its characteristic function is a matrix exponential. With time counted in frames,
//!
//! ```text
//! ∫ G(y) exp(iωy) dy = exp[(1 − T) Q] · exp[T Q + diag(iω μ − ω² s² / 2)],
//! ```
//!
//! where Q is the generator, T the exposure, and μ and s are each state's mean signal and noise. A Fourier series
//! inverts this. No sub-steps are needed, and any number of jumps within a frame is counted.

use std::f64::consts::TAU;

use nalgebra::DMatrix;

use super::complex_matrix::ComplexMatrix;
use super::grid::SignalGrid;
use crate::numeric::dual_numbers::{self, Duals};

/// A Gaussian and its transform are cut off at this number of standard deviations, where they are 2e-11 of their peaks.
const REACH: f64 = 7.0;
/// More terms are needed only if the noise is below a thousandth of the signal's range.
const MOST_FREQUENCIES: usize = 2048;

/// A network with a signal. All numbers are dual numbers of one width.
#[derive(Clone)]
pub struct SignalModel {
    /// The generator's entries row by row, per frame.
    pub generator: Duals,
    /// The probability of each state at a trace's start.
    pub start: Duals,
    /// Each state's mean signal.
    pub means: Duals,
    /// The standard deviation of its noise.
    pub noises: Duals,
    /// The share of each frame, at its end, over which the detector averages.
    pub exposure: f64,
    /// The density of outliers, which is the same at any signal and in any state.
    pub outlier_density: f64,
}

/// G on a grid, times the grid's step.
pub struct FrameTable {
    pub(super) grid: SignalGrid,
    states: usize,
    pub(super) start: Duals,
    /// By node, then the state before the frame, then the state after it.
    pub(super) entries: Duals,
}

impl FrameTable {
    #[inline]
    pub(super) fn states(&self) -> usize {
        self.states
    }

    /// The probability of each node for a trace's first sample, and so for any sample if the start is stationary.
    pub fn marginal(&self) -> impl Iterator<Item = f64> {
        let pairs = || (0..self.states()).flat_map(|from| (0..self.states()).map(move |to| (from, to)));
        (0..self.grid.nodes)
            .map(move |node| pairs().map(|(from, to)| self.start[from][0] * self.entry(node, from, to)[0]).sum())
    }

    /// One entry as a dual number.
    #[inline]
    pub(super) fn entry(&self, node: usize, from: usize, to: usize) -> &[f64] {
        &self.entries[(node * self.states() + from) * self.states() + to]
    }
}

impl SignalModel {
    fn states(&self) -> usize {
        self.start.count()
    }

    /// The range of the signal outside which there are only outliers.
    pub fn support(&self) -> [f64; 2] {
        let reach = |state: usize, side: f64| self.means[state][0] + side * REACH * self.noises[state][0];
        let low = (0..self.states()).map(|state| reach(state, -1.0)).fold(f64::INFINITY, f64::min);
        let high = (0..self.states()).map(|state| reach(state, 1.0)).fold(f64::NEG_INFINITY, f64::max);
        [low, high]
    }

    /// The standard deviation in the quietest state.
    pub fn least_noise(&self) -> f64 {
        (0..self.states()).map(|state| self.noises[state][0]).fold(f64::INFINITY, f64::min)
    }

    /// The probability of each change of state in one frame, row by row.
    pub fn transition_probabilities(&self) -> Option<Vec<f64>> {
        let (matrix, states) = (self.scaled_generator(1.0).exp()?, self.states());
        Some((0..states * states).map(|entry| matrix.entry(entry / states, entry % states).0[0]).collect())
    }

    /// The table for samples that are rounded to the grid: the probability of each node's cell.
    pub fn tabulate(&self, grid: SignalGrid) -> Option<FrameTable> {
        self.invert(grid, grid.step)
    }

    /// The table of the density at each node, for interpolation.
    pub(super) fn tabulate_density(&self, grid: SignalGrid) -> Option<FrameTable> {
        self.invert(grid, 0.0)
    }

    /// Sums the Fourier series of G, averaged over cells of this width.
    fn invert(&self, grid: SignalGrid, cell: f64) -> Option<FrameTable> {
        let (states, width) = (self.states(), self.start.width());
        let [low, high] = self.support();
        let (centre, period) = (0.5 * (low + high), high - low + cell);
        let fundamental = TAU / period;
        let count = (REACH / self.least_noise() / fundamental).ceil() as usize;
        if !(1..=MOST_FREQUENCIES).contains(&count) {
            return None;
        }

        // A column for the real part and one for the imaginary part at each frequency.
        let mut spectrum = DMatrix::zeros(states * states * width, 2 * count);
        let unexposed =
            if self.exposure < 1.0 { Some(self.scaled_generator(1.0 - self.exposure).exp()?) } else { None };
        for term in 0..count {
            let exposed = self.exponent(term as f64 * fundamental, centre).exp()?;
            let transform = unexposed.as_ref().map(|before| before.times(&exposed)).unwrap_or(exposed);
            for entry in 0..states * states {
                let (real, imaginary) = transform.entry(entry / states, entry % states);
                spectrum.view_mut((entry * width, 2 * term), (width, 1)).copy_from_slice(real);
                spectrum.view_mut((entry * width, 2 * term + 1), (width, 1)).copy_from_slice(imaginary);
            }
        }

        let weights: Vec<f64> = (0..count).map(|term| self.weight(term as f64 * fundamental, cell) / period).collect();
        let mut waves = DMatrix::zeros(2 * count, grid.nodes);
        for (node, wave) in waves.as_mut_slice().chunks_exact_mut(2 * count).enumerate() {
            let offset = grid.value(node) - centre;
            if offset.abs() < 0.5 * period {
                set_harmonics(wave, fundamental * offset, &weights);
            }
            // At frequency zero the transform is the matrix of transition probabilities, which outliers follow too.
            wave[0] += self.outlier_density;
        }
        let sums = spectrum * (waves * grid.step);

        let mut entries = Duals::zeros(grid.nodes * states * states, width);
        for (place, sum) in sums.as_slice().chunks_exact(width).enumerate().filter(|(_, sum)| sum[0] > 0.0) {
            entries[place].copy_from_slice(sum);
        }
        Some(FrameTable { grid, states, start: self.start.clone(), entries })
    }

    /// A term's weight: the noise that `exponent` leaves out, the average over a cell, and the negative frequency.
    fn weight(&self, frequency: f64, cell: f64) -> f64 {
        let half_angle = 0.5 * frequency * cell;
        let averaging = if half_angle > 0.0 { half_angle.sin() / half_angle } else { 1.0 };
        let twice = if frequency > 0.0 { 2.0 } else { 1.0 };
        twice * averaging * (-0.5 * (frequency * self.least_noise()).powi(2)).exp()
    }

    fn scaled_generator(&self, time: f64) -> ComplexMatrix {
        let states = self.states();
        let mut matrix = ComplexMatrix::zeros(states, self.start.width());
        for entry in 0..states * states {
            dual_numbers::add_scaled(matrix.entry_mut(entry / states, entry % states).0, time, &self.generator[entry]);
        }
        matrix
    }

    /// T Q + diag(iω μ − ω² s² / 2). The centre and the least noise are taken out, which keeps its norm small.
    fn exponent(&self, frequency: f64, centre: f64) -> ComplexMatrix {
        let mut matrix = self.scaled_generator(self.exposure);
        for state in 0..self.states() {
            let (real, imaginary) = matrix.entry_mut(state, state);
            dual_numbers::add_product(real, -0.5 * frequency * frequency, &self.noises[state], &self.noises[state]);
            real[0] += 0.5 * (frequency * self.least_noise()).powi(2);
            dual_numbers::add_scaled(imaginary, frequency, &self.means[state]);
            imaginary[0] -= frequency * centre;
        }
        matrix
    }
}

/// Fills in the weighted cosine and sine of each multiple of an angle.
fn set_harmonics(wave: &mut [f64], angle: f64, weights: &[f64]) {
    let (step_sine, step_cosine) = angle.sin_cos();
    let (mut sine, mut cosine) = (0.0, 1.0);
    for (pair, weight) in wave.chunks_exact_mut(2).zip(weights) {
        pair.copy_from_slice(&[weight * cosine, weight * sine]);
        (sine, cosine) = (sine * step_cosine + cosine * step_sine, cosine * step_cosine - sine * step_sine);
    }
}
