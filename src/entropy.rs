//! The formulas for entropy production, written once for estimates and exact values.
//!
//! ```text
//! sigma_l      = Σ ν(a) P(b|a) ln[P(b|a) / P(ā|b̄)]
//! sigma_t      = Σ ν(a) P(b|a) D[P(t|a,b) ‖ P(t|b̄,ā)]
//! sigma_counts = Σ ν(a) ln[ν(a) / ν(ā)]
//! sigma_lumped = (sigma_counts + sigma_l + sigma_t) / 2
//! ```
//!
//! ν(a) is the rate of label a, and ā its reverse. The first two are the main result of Harunari, Dutta, Polettini and
//! Roldán (arXiv:2203.07427), and the last is from Harunari (arXiv:2402.00837).

use crate::labels::Alphabet;

/// How often each ordered pair of labels occurs: as rates, or as counts for totals over a record.
pub struct Flows<'a> {
    alphabet: &'a Alphabet,
    pairs: Vec<([usize; 2], f64)>,
    /// For each first and second label, one more than the pair's place in `pairs`, or zero.
    places: Vec<Vec<u32>>,
    /// The sum over the pairs that start with each label.
    pub labels: Vec<f64>,
}

impl<'a> Flows<'a> {
    /// From the pairs that occur.
    pub fn new(alphabet: &'a Alphabet, pairs: impl IntoIterator<Item = ([usize; 2], f64)>) -> Self {
        let (pairs, size): (Vec<_>, usize) = (pairs.into_iter().collect(), alphabet.names.len());
        let (mut labels, mut places) = (vec![0.0; size], vec![Vec::new(); size]);
        for (place, &([first, second], flow)) in pairs.iter().enumerate() {
            labels[first] += flow;
            places[first].resize(size, 0);
            places[first][second] = place as u32 + 1;
        }
        Self { alphabet, pairs, places, labels }
    }

    /// These counts, with each reverse that never occurs counted once.
    pub fn filled(&self) -> Self {
        Self::new(self.alphabet, self.iter().chain(self.unseen().map(|pair| (self.alphabet.reversed(pair), 1.0))))
    }

    /// The pairs that occur, and how often.
    pub fn iter(&self) -> impl Iterator<Item = ([usize; 2], f64)> + Clone {
        self.pairs.iter().copied()
    }

    /// Each label's count, as the mean of the pairs that start and that end with it.
    pub fn centred_labels(&self) -> Vec<f64> {
        let mut labels = vec![0.0; self.labels.len()];
        self.iter().for_each(|(pair, count)| pair.iter().for_each(|&label| labels[label] += 0.5 * count));
        labels
    }

    /// The pairs whose reverse never occurs.
    pub fn unseen(&self) -> impl Iterator<Item = [usize; 2]> {
        self.iter().map(|(pair, _)| pair).filter(|&pair| self.of_reverse(pair) == 0.0)
    }

    fn find(&self, [first, second]: [usize; 2]) -> Option<f64> {
        Some(self.pairs[(*self.places[first].get(second)? as usize).checked_sub(1)?].1)
    }

    /// How often a pair occurs.
    pub fn of(&self, pair: [usize; 2]) -> f64 {
        self.find(pair).unwrap_or(0.0)
    }

    /// How often its reverse does.
    pub fn of_reverse(&self, pair: [usize; 2]) -> f64 {
        self.of(self.alphabet.reversed(pair))
    }

    /// ln[P(b | a) / P(ā | b̄)].
    pub fn log_ratio(&self, pair: [usize; 2]) -> f64 {
        let probability = |pair: [usize; 2]| self.find(pair).map_or(0.0, |flow| flow / self.labels[pair[0]]);
        (probability(pair) / probability(self.alphabet.reversed(pair))).ln()
    }

    /// Σ ν_a P(b | a) ln[P(b | a) / P(ā | b̄)].
    pub fn sigma_l(&self) -> f64 {
        self.iter().map(|(pair, flow)| half_product(flow - self.of_reverse(pair), self.log_ratio(pair))).sum()
    }

    /// ln[P(+ | +) / P(− | −)], if one edge is all there is and one of those pairs occurs.
    pub fn affinity(&self) -> Option<f64> {
        let forward = self.alphabet.only_edge().filter(|_| self.alphabet.names.len() == 2)?;
        Some(self.log_ratio([forward; 2])).filter(|affinity| !affinity.is_nan())
    }
}

/// `sigma_l` in a stationary state, from the logs of each pair's flow and its reverse's.
///
/// There it is the pairs' divergence rate less `sigma_counts`, and neither has large terms that cancel.
pub fn stationary_sigma_l(logs: impl Iterator<Item = [f64; 2]>, counts: f64) -> f64 {
    let term = |[forward, reverse]: [f64; 2]| match forward - reverse {
        f64::INFINITY => f64::INFINITY,
        log_ratio => forward.exp() * -(-log_ratio).exp_m1() * log_ratio,
    };
    logs.filter(|[forward, reverse]| forward > reverse).map(term).sum::<f64>() - counts
}

/// Σ ν_a P(b | a) · kld, from the flow and divergence of each pair that has one.
pub fn sigma_t(pairs: impl Iterator<Item = (f64, f64)>) -> f64 {
    pairs.fold(0.0, |sum, (flow, kld)| sum + flow * kld)
}

/// Σ ν_a ln(ν_a / ν_ā).
pub fn sigma_counts(alphabet: &Alphabet, rates: &[f64]) -> f64 {
    let terms = rates.iter().zip(&alphabet.reverse).map(|(rate, &reverse)| (rate, rates[reverse]));
    terms.map(|(rate, reverse)| half_product(rate - reverse, (rate / reverse).ln())).sum()
}

/// Taking a term with its reverse's makes a product of two small numbers of a difference of large ones.
fn half_product(difference: f64, log_ratio: f64) -> f64 {
    0.5 * difference * log_ratio
}

/// The bound that holds even when a label covers several transitions.
pub fn sigma_lumped(counts: f64, visible: f64) -> f64 {
    0.5 * (counts + visible)
}

/// 1 / (1 + σ / (w J)), while the motor does work. A lower bound on σ gives an upper bound.
pub fn efficiency(sigma: f64, work: f64, current: f64) -> Option<f64> {
    (work * current > 0.0).then(|| 1.0 / (1.0 + sigma.max(0.0) / (work * current)))
}
