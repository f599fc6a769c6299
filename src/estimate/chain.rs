//! The record as a Markov renewal process, which gives the variance of any sum over its pairs.

use nalgebra::{DMatrix, DVector};

use super::Divergences;

/// One ordered pair. Time is in units of the record's mean wait.
pub(super) struct Link {
    pub pair: [usize; 2],
    pub count: f64,
    pub mean: f64,
    /// The second, third and fourth central moments of its waits.
    pub moments: [f64; 3],
}

pub(super) struct Chain {
    /// In the order of the table's rows.
    pub links: Vec<Link>,
    /// How many pairs start with each label.
    pub starts: Vec<f64>,
    pub pairs: f64,
    runs: f64,
    /// The chance that a run goes on after a pair.
    survival: f64,
    /// The expected later visits to each label, from each.
    pub visits: DMatrix<f64>,
}

impl Chain {
    /// The chain of a table's pairs, cut at random into so many runs.
    pub fn new(table: &Divergences, mean_wait: f64, runs: u64) -> Self {
        let size = table.alphabet.names.len();
        let mut starts = vec![0.0; size];
        let mut links = Vec::new();
        for row in &table.rows {
            let (count, sd) = (row.count as f64, row.sd / mean_wait);
            let moments = [sd.powi(2), row.skewness * sd.powi(3), row.kurtosis * sd.powi(4)];
            links.push(Link { pair: row.pair, count, mean: row.total / count / mean_wait, moments });
            starts[row.pair[0]] += count;
        }
        let (pairs, runs) = (table.pairs() as f64, runs as f64);
        let survival = (1.0 - runs / pairs).clamp(0.0, 1.0 - 1e-9);
        let mut matrix = DMatrix::identity(size, size);
        links
            .iter()
            .for_each(|link| matrix[(link.pair[0], link.pair[1])] -= survival * link.count / starts[link.pair[0]]);
        let visits = matrix.lu().try_inverse().expect("the diagonal dominates");
        Self { links, starts, pairs, runs, survival, visits }
    }

    /// The expected sum of all later rewards after each label.
    pub fn future(&self, rewards: impl Iterator<Item = f64>) -> DVector<f64> {
        let mut next = DVector::zeros(self.starts.len());
        for (link, reward) in self.links.iter().zip(rewards) {
            next[link.pair[0]] += reward * link.count / self.starts[link.pair[0]];
        }
        &self.visits * next
    }

    /// How much of a surprise a pair and its reward are to that expectation.
    pub fn surprise(&self, link: &Link, reward: f64, future: &DVector<f64>) -> f64 {
        reward + self.survival * future[link.pair[1]] - future[link.pair[0]]
    }

    /// Both, for every pair.
    pub fn surprises(&self, rewards: &[f64]) -> (DVector<f64>, Vec<f64>) {
        let future = self.future(rewards.iter().copied());
        let surprises =
            self.links.iter().zip(rewards).map(|(link, &reward)| self.surprise(link, reward, &future)).collect();
        (future, surprises)
    }

    /// The variance of a sum of rewards with zero mean, given each pair's mean reward and the variance about it.
    pub fn variance(&self, rewards: &[f64], within: &[f64]) -> f64 {
        let (future, surprises) = self.surprises(rewards);
        let steps = self
            .links
            .iter()
            .zip(surprises)
            .zip(within)
            .map(|((link, e), within)| link.count * (e * e + within.max(0.0)));
        let over_starts = |value: &dyn Fn(f64) -> f64| {
            self.starts.iter().zip(&future).map(|(n, &g)| n * value(g)).sum::<f64>() / self.pairs
        };
        let mean = over_starts(&|g| g);
        steps.sum::<f64>() + self.runs * (1.0 + self.survival) * over_starts(&|g| (g - mean).powi(2))
    }
}

/// Disjoint sets.
pub(super) struct Partition(Vec<usize>);

impl Partition {
    pub fn new(size: usize) -> Self {
        Self((0..size).collect())
    }

    fn root(&mut self, mut item: usize) -> usize {
        while self.0[item] != item {
            self.0[item] = self.0[self.0[item]];
            item = self.0[item];
        }
        item
    }

    /// Unites two items' sets; false if they were one already.
    pub fn join(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a] = b;
        a != b
    }
}
