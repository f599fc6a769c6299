//! The ends of runs, which make a record of many short ones look more irreversible than it is.
//!
//! A window of time censors its two ends alike, so counting each label at both ends of its pairs undoes that. A trigger
//! does not, but leaves P(b | a) true, so the stationary state of those probabilities undoes that. The record does not
//! tell which it is, so lower limits and the test go by whichever shows less.

use nalgebra::DVector;

use crate::entropy::{self, Flows};
use crate::estimate::epr::renewal_variance::Chain;
use crate::labels::Alphabet;

/// A label is not given more than this many times its own weight: the record would say too little about it.
const HEAVIEST: f64 = 5.0;

/// The pair counts that one endless run with the counted P(b | a) would have. `chain` is that of a single run.
pub fn stationary<'a>(chain: &Chain, alphabet: &'a Alphabet) -> Option<Flows<'a>> {
    let visits = chain.visits.tr_mul(&DVector::from_column_slice(&chain.starts));
    let total: f64 =
        chain.links.iter().map(|link| visits[link.pair[0]] * link.count / chain.starts[link.pair[0]]).sum();
    let weight = |label: usize| visits[label] / total * chain.pairs / chain.starts[label];
    let sound = chain.links.iter().all(|link| (1.0 / HEAVIEST..HEAVIEST).contains(&weight(link.pair[0])));
    sound.then(|| Flows::new(alphabet, chain.links.iter().map(|link| (link.pair, link.count * weight(link.pair[0])))))
}

/// `sigma_l` and `sigma_counts`, summed over the record with no term for its ends. What is unseen counts once.
pub fn without_ends(flows: &Flows, alphabet: &Alphabet) -> [f64; 2] {
    let filled = flows.filled();
    let counts = entropy::sigma_counts(alphabet, &filled.centred_labels());
    let logs = filled.iter().map(|(pair, count)| [count.ln(), filled.of_reverse(pair).ln()]);
    [entropy::stationary_sigma_l(logs, counts), counts]
}

/// The time that the ends of runs censor, over that of the complete waiting times, to first order.
///
/// Each end loses half a length-biased waiting time on average. Censoring also hides the longest waiting times from the
/// moments, so they are taken to vary at least as much as exponential ones.
pub fn censored_share_of_time(chain: &Chain, runs: u64) -> f64 {
    let square: f64 = chain.links.iter().map(|link| link.count * (link.mean.powi(2) + link.moments[0])).sum();
    (square / chain.pairs).max(2.0) * runs as f64 / chain.pairs
}
