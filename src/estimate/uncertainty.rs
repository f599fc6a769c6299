//! The thermodynamic uncertainty relation from data (Barato and Seifert, Phys. Rev. Lett. 114, 158101):
//!
//! ```text
//! sigma_tur × duration = 2 Nᵀ C⁻¹ N
//! ```
//!
//! N holds the net counts of the edges that close a cycle, and C is their covariance over a time as long as the record.
//! With time in mean waits and the current j = N / pairs, a pair a,b with the wait t adds r = step(a) − j t to the
//! excess of a count over its mean, so C is the covariance of sums of r, which `chain.rs` gives.
//!
//! # Its error
//!
//! The derivation is ours. The weights w = C⁻¹N are optimal, so their error does not matter to first order, and they
//! make one current whose count N and variance V are equal. So δ(2N²/V) = 4 δN − 2 δV, where V = Σ n (e² + j² m₂), e is
//! a pair's surprise and m₂ the variance of its waits. One more pair a,b, with a wait u above its mean m, changes
//!
//! - N by its reward r − j u, once the record is scaled back to its duration, which takes V (m + u) / pairs from V;
//! - V directly by (e − j u)²;
//! - V through the futures g by 2 (e − j u) h(a), where h(a) = Σ n(c,d) e(c,d) visits(d → a) / n(a);
//! - V through j, by −2 Σ n [(e + h) m − j m₂] for each unit of j.
//!
//! The last is proportional to δN, and turns its factor 4 into the `gain` below. The sum is a polynomial in u, whose mean
//! and variance follow from the waits' first four moments.

use nalgebra::{DMatrix, DVector};

use super::chain::{Chain, Link};
use super::interval::Statistic;
use super::partition::Partition;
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
        for (link, surprise) in links.iter().zip(&surprises) {
            arriving[link.pair[1]] += link.count * surprise;
        }
        let h = visits.tr_mul(&arriving).component_div(&DVector::from_column_slice(starts));
        let mut through_current = 0.0;
        for (link, surprise) in links.iter().zip(&surprises) {
            through_current += link.count * ((surprise + h[link.pair[0]]) * link.mean - current * link.moments[0]);
        }
        let gain = 4.0 + 4.0 * through_current / pairs;

        // A pair's influence is a + b u + c u².
        let (mut means, mut within) = (Vec::new(), Vec::new());
        for ((link, surprise), reward) in links.iter().zip(&surprises).zip(&rewards) {
            let (h, [m2, m3, m4]) = (h[link.pair[0]], link.moments);
            let a = gain * reward + 2.0 * current * link.mean - 2.0 * surprise * (surprise + 2.0 * h);
            let b = current * (2.0 - gain + 4.0 * (surprise + h));
            let c = -2.0 * current * current;
            means.push(a + c * m2);
            within.push(b * b * m2 + 2.0 * b * c * m3 + c * c * (m4 - m2 * m2));
        }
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
