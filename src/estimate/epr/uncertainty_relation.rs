//! The thermodynamic uncertainty relation from data (Barato and Seifert, Phys. Rev. Lett. 114, 158101):
//!
//! ```text
//! sigma_tur × duration = 2 Nᵀ C⁻¹ N
//! ```
//!
//! N holds the net counts of the edges that close a cycle, and C is their covariance over a time as long as the record.
//! With time in mean waiting times and the current j = N / pairs, a pair a,b with the waiting time t adds r = step(a) −
//! j t to the excess of a count over its mean, so C is the covariance of sums of r, which `renewal_variance.rs` gives.
//!
//! # Its error
//!
//! The derivation is ours. The weights w = C⁻¹N are optimal, so their error does not matter to first order, and they
//! make one current whose count N and variance V are equal. So δ(2N²/V) = 4 δN − 2 δV, where V = Σ n (e² + j² m₂), e is
//! a pair's surprise and m₂ the variance of its waiting times. One more pair a,b, with a waiting time u above its mean
//! m, changes
//!
//! - N by its reward r − j u, once the record is scaled back to its duration, which takes V (m + u) / pairs from V;
//! - V directly by (e − j u)²;
//! - V through the futures g by 2 (e − j u) h(a), where h(a) = Σ n(c,d) e(c,d) visits(d → a) / n(a);
//! - V through j, by −2 Σ n [(e + h) m − j m₂] for each unit of j.
//!
//! The last is proportional to δN, and turns its factor 4 into the `gain` below. The sum is a polynomial in u, whose mean
//! and variance follow from the waiting times' first four moments.

use nalgebra::{DMatrix, DVector, Dyn, LU};

use super::renewal_variance::Chain;
use crate::estimate::confidence_interval::Statistic;
use crate::labels::Alphabet;
use crate::numeric::disjoint_sets::Partition;

/// The variance that a whole count has from rounding alone; it keeps a perfect clock finite.
const ROUNDING: f64 = 1.0 / 12.0;

/// The edges whose currents are independent, and how those currents vary.
pub struct Currents {
    /// Their forward labels, and their reverses.
    pub edges: Vec<usize>,
    reverses: Vec<usize>,
    /// The net count of each.
    net: DVector<f64>,
    /// The long-time covariance of those counts, factorised.
    covariance: LU<f64, Dyn, Dyn>,
    /// The long-time variance of every edge's net count, by its forward label.
    pub variances: Vec<(usize, f64)>,
}

impl Currents {
    /// `chain` should be that of a single run, here and below.
    pub fn new(chain: &Chain, alphabet: &Alphabet) -> Self {
        let all: Vec<usize> = alphabet.edges().collect();
        let net = DVector::from_fn(all.len(), |k, _| chain.starts[all[k]] - chain.starts[alphabet.reverse[all[k]]]);
        let covariance = covariance(chain, alphabet, &all, &net);
        let variances = all.iter().enumerate().map(|(k, &edge)| (edge, covariance[(k, k)])).collect();
        let edges = cycle_edges(chain, alphabet);
        let place = |k: usize| all.partition_point(|&edge| edge < edges[k]);
        let net = DVector::from_fn(edges.len(), |k, _| net[place(k)]);
        let covariance = DMatrix::from_fn(edges.len(), edges.len(), |i, k| covariance[(place(i), place(k))]);
        let reverses = edges.iter().map(|&edge| alphabet.reverse[edge]).collect();
        Self { edges, reverses, net, covariance: covariance.lu(), variances }
    }

    /// The best combination of these net counts. With its weights, the combined count and its variance are equal.
    fn weights(&self, net: &DVector<f64>) -> DVector<f64> {
        let solved = (!self.edges.is_empty()).then(|| self.covariance.solve(net));
        solved.flatten().unwrap_or_else(|| net.scale(0.0))
    }

    /// The bound, summed over the record.
    pub fn bound(&self, chain: &Chain) -> Statistic {
        let weights = self.weights(&self.net);
        let net = weights.dot(&self.net);
        let variance = if net > 0.0 { self.variance(chain, &weights, net) } else { 0.0 };
        Statistic { variance, ..Statistic::plug_in(2.0 * net, 2.0, self.edges.len() as f64) }
    }

    /// Its value for other counts of the labels.
    pub fn bound_at(&self, labels: &[f64]) -> f64 {
        let net = self.edges.iter().zip(&self.reverses).map(|(&edge, &reverse)| labels[edge] - labels[reverse]);
        let net = DVector::from_iterator(self.edges.len(), net);
        2.0 * self.weights(&net).dot(&net)
    }

    /// How the bound moves with one more of each pair, if the variance only follows the number of pairs.
    pub fn influence(&self, chain: &Chain) -> Vec<f64> {
        let weights = self.weights(&self.net);
        let (steps, net) = (self.steps(chain, &weights), weights.dot(&self.net));
        chain.links.iter().map(|link| 4.0 * steps[link.pair[0]] - 2.0 * net / chain.pairs).collect()
    }

    /// What each label adds to the current that these weights combine.
    fn steps(&self, chain: &Chain, weights: &DVector<f64>) -> Vec<f64> {
        let mut steps = vec![0.0; chain.starts.len()];
        for ((&edge, &reverse), weight) in self.edges.iter().zip(&self.reverses).zip(weights) {
            (steps[edge], steps[reverse]) = (*weight, -weight);
        }
        steps
    }

    /// The delta method, through the current, its variance, and the chain that the variance is computed from.
    fn variance(&self, chain: &Chain, weights: &DVector<f64>, net: f64) -> f64 {
        let Chain { links, starts, visits, pairs, .. } = chain;
        let steps = self.steps(chain, weights);
        let current = net / pairs;
        let rewards: Vec<f64> = links.iter().map(|link| steps[link.pair[0]] - current * link.mean).collect();
        let surprises = chain.surprises(&rewards);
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
        chain.variance(means.into_iter().zip(within))
    }
}

/// The long-time covariance of the `net` counts of these edges: Σ n e eᵀ over the pairs, and the waiting times' own part.
///
/// A pair's surprises are e = [step(a) − g(a)] + s g(b) − j m, in the terms of `renewal_variance.rs`. So the sum needs
/// only products of matrices over the labels, and not one term for each pair and each two edges.
fn covariance(chain: &Chain, alphabet: &Alphabet, edges: &[usize], net: &DVector<f64>) -> DMatrix<f64> {
    let (size, currents) = (chain.starts.len(), net / chain.pairs);
    let (mut counts, mut arrivals) = (DMatrix::zeros(size, size), vec![0.0; size]);
    let (mut time_after, mut time_before) = (DVector::zeros(size), DVector::zeros(size));
    let mut squared_time = 0.0;
    for link in &chain.links {
        let [first, second] = link.pair;
        counts[(first, second)] = link.count;
        arrivals[second] += link.count;
        time_after[first] += link.count * link.mean;
        time_before[second] += link.count * link.mean;
        squared_time += link.count * (link.mean.powi(2) + link.moments[0]);
    }
    let starts_a_pair = |label: usize| chain.starts[label] > 0.0;
    let step = |label: usize, k: usize| f64::from(label == edges[k]) - f64::from(label == alphabet.reverse[edges[k]]);
    let mean_rewards = DMatrix::from_fn(size, edges.len(), |label, k| {
        if starts_a_pair(label) { step(label, k) - currents[k] * time_after[label] / chain.starts[label] } else { 0.0 }
    });
    let futures = &chain.visits * mean_rewards;
    let of_first = DMatrix::from_fn(size, edges.len(), |label, k| step(label, k) - futures[(label, k)]);
    let of_second = futures * chain.survival;
    let weighted = |matrix: &DMatrix<f64>, weights: &[f64]| {
        DMatrix::from_fn(size, edges.len(), |label, k| matrix[(label, k)] * weights[label])
    };
    let with_time = of_first.tr_mul(&time_after) + of_second.tr_mul(&time_before);
    // Half of the sum, so that adding the transpose completes the mixed terms.
    let half = of_first.transpose() * (weighted(&of_first, &chain.starts) * 0.5 + counts * &of_second)
        + of_second.transpose() * weighted(&of_second, &arrivals) * 0.5
        + (&currents * (0.5 * squared_time) - with_time) * currents.transpose();
    &half + half.transpose() + DMatrix::identity(edges.len(), edges.len()) * ROUNDING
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::estimate::table::Divergences;

    fn bound_of(counts: [f64; 4]) -> Statistic {
        let table = Divergences::of_steps(counts);
        let chain = Chain::new(&table, 1);
        Currents::new(&chain, &table.alphabet).bound(&chain)
    }

    #[test]
    fn a_poisson_walk_has_its_known_bound() {
        // The net count is (0.8 − 0.2) n, and its variance n.
        let bound = bound_of([64e5, 16e5, 16e5, 4e5]);
        assert!((bound.value / 1e7 - 2.0 * 0.36).abs() < 1e-5, "{bound:?}");
    }

    #[test]
    fn a_poisson_clock_has_the_error_of_its_fano_factor() {
        // The bound is 2 n mean² / variance. For exponential times, n and that ratio have the relative variances 1/n and 4/n.
        let bound = bound_of([1e8, 1.0, 1.0, 1.0]);
        assert!((bound.variance / 1e8 - 4.0 * 5.0).abs() < 1e-3, "{bound:?}");
    }
}
