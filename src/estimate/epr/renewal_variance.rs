//! The record as a Markov renewal process, which gives the variance of any sum over its pairs.
//!
//! Let each pair a,b earn a reward r(a,b) whose mean is zero, and let a run go on after a pair with probability s. The
//! rewards to expect after a are g = (1 − sP)⁻¹ r̄, where r̄(a) = Σ P(b|a) r(a,b). Then the surprises
//!
//! ```text
//! e(a,b) = r(a,b) + s g(b) − g(a)
//! ```
//!
//! are uncorrelated, and add up to the sum of rewards but for g at the runs' ends. So the sum's variance is Σ n(a,b) e²,
//! plus that of the rewards within each pair, plus that of g at the ends. This is the martingale of Poisson's equation.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use crate::estimate::table::Divergences;

/// A single run still ends after a pair with this probability, so that 1 − sP has an inverse.
const LEAST_ENDING: f64 = 1e-9;

/// A larger matrix is inverted in halves.
const WHOLE_SIZE: usize = 64;

/// One ordered pair. Time is in units of the record's mean waiting time.
pub struct ChainLink {
    pub pair: [usize; 2],
    pub count: f64,
    pub mean: f64,
    /// The second, third and fourth central moments of its waiting times.
    pub moments: [f64; 3],
    /// How many times its count varies more than a plain one, where it is corrected for censoring.
    pub inflation: f64,
}

pub struct Chain {
    /// In the order of the table's rows.
    pub links: Vec<ChainLink>,
    /// How many pairs start with each label.
    pub starts: Vec<f64>,
    pub pairs: f64,
    runs: f64,
    /// The probability that a run goes on after a pair.
    pub survival: f64,
    /// The expected later visits to each label, from each.
    pub visits: DMatrix<f64>,
}

impl Chain {
    /// The chain of a table's pairs, cut at random into this number of runs.
    pub fn new(table: &Divergences, runs: u64) -> Self {
        let (pairs, runs) = (table.pairs(), runs as f64);
        let mean_wait = table.duration() / pairs;
        let size = table.alphabet.names.len();
        let mut starts = vec![0.0; size];
        let mut links = Vec::with_capacity(table.rows.len());
        for row in &table.rows {
            let (count, sd) = (row.count, row.sd / mean_wait);
            let moments = [sd.powi(2), row.skewness * sd.powi(3), row.kurtosis * sd.powi(4)];
            let inflation = row.uncensored().map_or(1.0, |uncensored| uncensored.inflation);
            links.push(ChainLink { pair: row.pair, count, mean: row.total / count / mean_wait, moments, inflation });
            starts[row.pair[0]] += count;
        }
        let survival = (1.0 - runs / pairs).clamp(0.0, 1.0 - LEAST_ENDING);
        let mut matrix = DMatrix::identity(size, size);
        for ChainLink { pair: [first, second], count, .. } in &links {
            matrix[(*first, *second)] -= survival * count / starts[*first];
        }
        let visits = inverse(matrix);
        Self { links, starts, pairs, runs, survival, visits }
    }

    /// The expected sum of all later rewards after each label.
    fn future(&self, rewards: impl Iterator<Item = f64>) -> DVector<f64> {
        let mut next = DVector::zeros(self.starts.len());
        for (link, reward) in self.links.iter().zip(rewards) {
            next[link.pair[0]] += reward * link.count / self.starts[link.pair[0]];
        }
        &self.visits * next
    }

    /// How much of a surprise a pair and its reward are to that expectation.
    fn surprise(&self, link: &ChainLink, reward: f64, future: &DVector<f64>) -> f64 {
        reward + self.survival * future[link.pair[1]] - future[link.pair[0]]
    }

    /// That surprise for every pair.
    pub fn surprises(&self, rewards: &[f64]) -> Vec<f64> {
        let future = self.future(rewards.iter().copied());
        self.links.iter().zip(rewards).map(|(link, &reward)| self.surprise(link, reward, &future)).collect()
    }

    /// The variance of a sum of rewards with zero mean, given each pair's mean reward and the variance about it.
    pub fn variance(&self, rewards: impl Iterator<Item = (f64, f64)> + Clone) -> f64 {
        let future = self.future(rewards.clone().map(|(mean, _)| mean));
        let mut along_runs = 0.0;
        for (link, (reward, within)) in self.links.iter().zip(rewards) {
            along_runs +=
                link.count * link.inflation * (self.surprise(link, reward, &future).powi(2) + within.max(0.0));
        }
        let futures = self.starts.iter().zip(&future);
        let mean = futures.clone().map(|(count, g)| count * g).sum::<f64>() / self.pairs;
        let at_an_end = futures.map(|(count, g)| count * (g - mean).powi(2)).sum::<f64>() / self.pairs;
        along_runs + self.runs * (1.0 + self.survival) * at_an_end
    }
}

/// The inverse of a matrix whose diagonal dominates, so that no pivot is needed.
///
/// By halves and their Schur complement, the work is in matrix products, which for 1,000 labels are ten times as fast.
fn inverse(matrix: DMatrix<f64>) -> DMatrix<f64> {
    let size = matrix.nrows();
    if size <= WHOLE_SIZE {
        return matrix.lu().try_inverse().expect("the diagonal dominates");
    }
    let (top, bottom) = (0..size / 2, size / 2..size);
    let block =
        |rows: &Range<usize>, columns: &Range<usize>| matrix.view_range(rows.clone(), columns.clone()).into_owned();
    let first = inverse(block(&top, &top));
    let (right, below) = (&first * block(&top, &bottom), block(&bottom, &top) * &first);
    let second = inverse(block(&bottom, &bottom) - block(&bottom, &top) * &right);
    let upper = -(right * &second);
    let mut whole = matrix;
    whole.view_range_mut(top.clone(), top.clone()).copy_from(&(first - &upper * &below));
    whole.view_range_mut(top.clone(), bottom.clone()).copy_from(&upper);
    whole.view_range_mut(bottom.clone(), top).copy_from(&-(&second * below));
    whole.view_range_mut(bottom.clone(), bottom).copy_from(&second);
    whole
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_inverse_by_halves_is_the_inverse() {
        let size = 2 * WHOLE_SIZE + 7;
        let entry =
            |row: usize, column: usize| f64::from(row == column) - ((row * 7 + column * column) % 11) as f64 / 1500.0;
        let matrix = DMatrix::from_fn(size, size, entry);
        assert!((inverse(matrix.clone()) * matrix - DMatrix::identity(size, size)).amax() < 1e-12);
    }

    #[test]
    fn a_persistent_walk_has_its_known_variance() {
        // Steps that repeat with the probability p have the variance p / (1 − p) each.
        let chain = Chain::new(&Divergences::of_steps([4e6, 1e6, 1e6, 4e6]), 1);
        let variance = chain.variance([1.0, 1.0, -1.0, -1.0].into_iter().map(|step| (step, 0.0)));
        assert!((variance / 1e7 - 4.0).abs() < 1e-4, "{variance}");
    }
}
