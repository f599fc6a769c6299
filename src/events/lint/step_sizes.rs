//! What the sizes of a table's steps betray: noise in place of a staircase, or steps of several kinds.

use crate::diagnostic::Warning;
use crate::table::rounded;

/// This many first steps are kept, which fixes a share of them to about 1%.
const KEPT: usize = 10_000;
/// With fewer steps, noise and a staircase cannot be told apart.
const FEWEST_FOR_NOISE: usize = 30;
/// A staircase has few sizes of step, and noise that was not rounded has more than this.
const FEWEST_SIZES: usize = 10;
/// Of the changes in Gaussian noise, a tenth are below 0.19 of their median. Fitted steps keep clear of zero.
const SMALL_STEP: f32 = 0.35;
/// Independent noise turns round at two changes in three, and a random walk at one in two or fewer.
const NOISY_TURNS: f64 = 0.6;
/// Between the scatter of one size and a double step.
const OTHER_SIZE: f32 = 1.7;
/// Sizes that have nothing to do with `--step-size` are further than a quarter from a multiple half of the time.
const MOST_MISFITS: f64 = 0.3;

/// The steps so far.
#[derive(Default)]
pub struct Steps {
    /// The first that are not zero, in order.
    first: Vec<f32>,
    /// The rows without a step among those.
    still: u64,
    /// The sum of all.
    pub sum: f64,
}

impl Steps {
    #[inline]
    pub fn add(&mut self, size: f32) {
        self.sum += f64::from(size);
        if size == 0.0 {
            self.stay(1);
        } else if self.first.len() < KEPT {
            self.first.push(size);
        }
    }

    /// Takes rows without a step.
    pub fn stay(&mut self, rows: u64) {
        if self.first.len() < KEPT {
            self.still += rows;
        }
    }

    /// `are_frames` says that the rows are evenly spaced in time, and so are no list of steps.
    pub fn warning(&self, are_positions: bool, are_frames: bool, step_size: Option<f64>) -> Option<Warning> {
        let mut sizes: Vec<f32> = self.first.iter().map(|step| step.abs()).collect();
        sizes.sort_by(f32::total_cmp);
        if sizes.is_empty() {
            None
        } else if are_positions && self.is_noise(&sizes, are_frames) {
            Some(Warning::new(
                "the position changes by any amount in most rows, as in a noisy trace, and each change is read as a \
                 step; find its steps with itt-signal --staircase",
            ))
        } else if let Some(step_size) = step_size {
            misfit(&sizes, step_size)
        } else {
            several_sizes(&sizes)
        }
    }

    fn is_noise(&self, sizes: &[f32], are_frames: bool) -> bool {
        let count = sizes.len();
        let turns = self.first.windows(2).filter(|pair| (pair[0] > 0.0) != (pair[1] > 0.0)).count();
        let turns_often = turns as f64 > NOISY_TURNS * count as f64;
        let distinct = sizes.chunk_by(|a, b| a == b).count();
        let [small, median, large] = [10, 50, 90].map(|percent| sizes[count * percent / 100]);
        let reaches_zero = distinct > FEWEST_SIZES && small < SMALL_STEP * median;
        // Noise that was rounded to a few values has no small changes, but still changes of several sizes.
        let is_varied = distinct > 2 && large > OTHER_SIZE * small;
        let signs = [reaches_zero, turns_often && is_varied, are_frames];
        count >= FEWEST_FOR_NOISE && count as u64 > self.still && signs.iter().filter(|&&sign| sign).count() >= 2
    }
}

fn several_sizes(sizes: &[f32]) -> Option<Warning> {
    let usual = sizes[sizes.len() / 2];
    let others = sizes.iter().filter(|&&size| size > OTHER_SIZE * usual || OTHER_SIZE * size < usual).count();
    let [small, large] = [sizes.len() / 20, sizes.len() - 1 - sizes.len() / 20].map(|at| rounded(sizes[at].into(), 3));
    let text = format!(
        "the steps have several sizes, from {small} to {large}, and each counts as one + or -; \
         to keep them apart, give itt-events --step-size X, where X is the size of a single step"
    );
    (others >= 2 && 20 * others > sizes.len()).then(|| Warning::new(text).of_kind("steps of several sizes"))
}

fn misfit(sizes: &[f32], step_size: f64) -> Option<Warning> {
    let multiples = sizes.iter().map(|&size| f64::from(size) / step_size);
    let misfits = multiples.filter(|multiple| (multiple - multiple.round()).abs() > 0.25).count();
    let text = format!(
        "{misfits} of {} steps are far from any multiple of --step-size {step_size}, and their median is {}; \
         check the size and its unit",
        sizes.len(),
        rounded(sizes[sizes.len() / 2].into(), 3)
    );
    (misfits as f64 > MOST_MISFITS * sizes.len() as f64)
        .then(|| Warning::new(text).of_kind("steps that miss --step-size"))
}
