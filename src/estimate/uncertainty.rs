//! The thermodynamic uncertainty relation from data: 2 J² / Var J for the best combination of currents.

use nalgebra::{DMatrix, DVector};

use super::chain::{Chain, Link, Partition};
use super::interval::Statistic;
use crate::events::Alphabet;

/// The variance that a whole count has from rounding alone; it keeps a perfect clock finite.
const ROUNDING: f64 = 1.0 / 12.0;

/// The edges whose currents are independent, and how those currents vary.
pub(super) struct Currents<'a> {
    chain: &'a Chain,
    alphabet: &'a Alphabet,
    pub edges: Vec<usize>,
    /// The net count of each.
    net: DVector<f64>,
    /// The long-time covariance of those counts.
    covariance: DMatrix<f64>,
    /// The long-time variance of every edge's net count, by its forward label.
    pub variances: Vec<(usize, f64)>,
}

impl<'a> Currents<'a> {
    /// `chain` should be that of a single run.
    pub fn new(chain: &'a Chain, alphabet: &'a Alphabet) -> Self {
        let all: Vec<usize> = alphabet.edges().collect();
        let net = DVector::from_fn(all.len(), |k, _| chain.starts[all[k]] - chain.starts[alphabet.reverse[all[k]]]);
        // Each current's surprise at a pair is linear in the wait, with the slope −J that all pairs share.
        let reward = |k: usize, link: &Link| {
            let step = f64::from(link.pair[0] == all[k]) - f64::from(link.pair[0] == alphabet.reverse[all[k]]);
            step - net[k] / chain.pairs * link.mean
        };
        let futures: Vec<_> =
            (0..all.len()).map(|k| chain.future(chain.links.iter().map(|link| reward(k, link)))).collect();
        let within = chain.links.iter().map(|link| link.count * link.moments[0]).sum::<f64>() / chain.pairs.powi(2);
        let mut covariance = &net * net.transpose() * within + DMatrix::identity(all.len(), all.len()) * ROUNDING;
        for links in chain.links.chunks(1024) {
            let surprise =
                |k, i: usize| chain.surprise(&links[i], reward(k, &links[i]), &futures[k]) * links[i].count.sqrt();
            let surprises = DMatrix::from_fn(all.len(), links.len(), surprise);
            covariance += &surprises * surprises.transpose();
        }
        let variances = all.iter().enumerate().map(|(k, &edge)| (edge, covariance[(k, k)])).collect();
        let edges = cycle_edges(chain, alphabet);
        let place = |k: usize| all.partition_point(|&edge| edge < edges[k]);
        let net = DVector::from_fn(edges.len(), |k, _| net[place(k)]);
        let covariance = DMatrix::from_fn(edges.len(), edges.len(), |i, k| covariance[(place(i), place(k))]);
        Self { chain, alphabet, edges, net, covariance, variances }
    }

    /// The best combination of these net counts. With its weights, the combined count and its variance are equal.
    fn weights(&self, net: &DVector<f64>) -> DVector<f64> {
        let solved = (!self.edges.is_empty()).then(|| self.covariance.clone().lu().solve(net));
        solved.flatten().unwrap_or_else(|| net.scale(0.0))
    }

    /// The bound, summed over the record.
    pub fn bound(&self) -> Statistic {
        let weights = self.weights(&self.net);
        let net = weights.dot(&self.net);
        let variance = if net > 0.0 { self.variance(&weights, net) } else { 0.0 };
        Statistic { variance, ..Statistic::plug_in(2.0 * net, 2.0, self.edges.len() as f64) }
    }

    /// Its value for other counts of the labels.
    pub fn bound_at(&self, labels: &[f64]) -> f64 {
        let net = self.edges.iter().map(|&edge| labels[edge] - labels[self.alphabet.reverse[edge]]);
        let net = DVector::from_iterator(self.edges.len(), net);
        2.0 * self.weights(&net).dot(&net)
    }

    /// The delta method, through the current, its variance, and the chain that the variance is computed from.
    fn variance(&self, weights: &DVector<f64>, net: f64) -> f64 {
        let Chain { links, starts, visits, pairs, .. } = self.chain;
        let mut steps = vec![0.0; starts.len()];
        for (&edge, weight) in self.edges.iter().zip(weights) {
            (steps[edge], steps[self.alphabet.reverse[edge]]) = (*weight, -weight);
        }
        let current = net / pairs;
        let rewards: Vec<f64> = links.iter().map(|link| steps[link.pair[0]] - current * link.mean).collect();
        let (_, surprises) = self.chain.surprises(&rewards);
        let mut arriving = DVector::zeros(starts.len());
        links.iter().zip(&surprises).for_each(|(link, surprise)| arriving[link.pair[1]] += link.count * surprise);
        let pull = visits.tr_mul(&arriving);
        let pull_at = |link: &Link| pull[link.pair[0]] / starts[link.pair[0]];
        let by_current = |(link, surprise): (&Link, &f64)| {
            link.count * ((surprise + pull_at(link)) * link.mean - current * link.moments[0])
        };
        let gain = 4.0 + 4.0 * links.iter().zip(&surprises).map(by_current).sum::<f64>() / pairs;

        // A pair's influence is a + b u + c u² in its wait's distance u from the mean.
        let influence = |((link, surprise), reward): ((&Link, &f64), &f64)| {
            let a = gain * reward + 2.0 * current * link.mean - 2.0 * surprise * (surprise + 2.0 * pull_at(link));
            let b = current * (2.0 - gain + 4.0 * (surprise + pull_at(link)));
            let (c, [m2, m3, m4]) = (-2.0 * current * current, link.moments);
            (a + c * m2, b * b * m2 + 2.0 * b * c * m3 + c * c * (m4 - m2 * m2))
        };
        let (means, within): (Vec<f64>, Vec<f64>) = links.iter().zip(&surprises).zip(&rewards).map(influence).unzip();
        self.chain.variance(&means, &within)
    }
}

/// The forward labels of edges that close a cycle. The others' net counts follow from theirs, but for a run's ends.
///
/// A label ends where its reverse starts, and where every label that follows it starts.
fn cycle_edges(chain: &Chain, alphabet: &Alphabet) -> Vec<usize> {
    let mut sources = Partition::new(alphabet.names.len());
    chain.links.iter().for_each(|link| _ = sources.join(alphabet.reverse[link.pair[0]], link.pair[1]));
    // The busiest edges go into the spanning tree, so that the cycles are counted where they are narrowest.
    let mut edges: Vec<usize> = alphabet.edges().collect();
    let traffic = |&edge: &usize| chain.starts[edge] + chain.starts[alphabet.reverse[edge]];
    edges.sort_by(|a, b| traffic(b).total_cmp(&traffic(a)));
    edges.retain(|&edge| !sources.join(edge, alphabet.reverse[edge]));
    edges
}
