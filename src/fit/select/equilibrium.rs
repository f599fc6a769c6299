//! Can any network in detailed balance, with spare states too, describe the record? And if not, what shows that?
//!
//! Twice the loss in ln L from the selected scheme is compared with χ², with a degree of freedom for each of that scheme's
//! cycles. The spare states can only lessen the loss, so the test errs towards equilibrium.
//!
//! In detailed balance, the dwell times of a level are a mixture of decaying exponentials with positive weights (Kijima
//! and Kijima, J. Theor. Biol. 128, 423), and their sequence reads the same backwards (Steinberg, Biophys. J. 52, 47).

use anyhow::{Result, anyhow};
use nalgebra::{DMatrix, RowDVector};

use super::candidate::Candidate;
use super::fitter::{Fitted, Fitter, Penalty};
use super::ladder::BestOfSize;
use super::least_dissipation::LeastOfSize;
use super::proposals::{Proposals, balanced, reversed};
use crate::numeric::chi_squared::chi_squared_tail;

/// The steps that every start takes before the first are dropped, and those of the winner.
const STEPS: [usize; 2] = [10, 40];
/// The further starts at each size, for each state, where the outcome is in doubt.
const STARTS_PER_STATE: usize = 2;
/// It is in doubt while the p-value that the least dissipation implies is above this.
const DOUBT: f64 = 1e-4;
/// A density has a peak if it rises to this many times its value at 0.
const RISE: f64 = 1.05;

/// The test of detailed balance.
pub struct EquilibriumTest {
    /// Its p-value.
    pub p_value: f64,
    /// The best network in detailed balance.
    pub network: Candidate,
    /// What detailed balance loses in ln L.
    loss: f64,
    cycles: f64,
    inflation: f64,
}

/// A maximum in the density of one level's dwell times.
#[derive(Clone, Copy, PartialEq)]
pub struct Peak {
    /// The level's class of states.
    pub class: usize,
    /// The most frequent dwell time.
    pub time: f64,
}

/// What shows that a record of two levels is out of equilibrium.
#[derive(Clone, PartialEq)]
pub enum Signature {
    /// The dwell times have a peak.
    Peak(Peak),
    /// The dwell times are no mixture of decaying exponentials, although they have no peak.
    Distribution,
    /// The sequence of dwell times differs from its reverse.
    Order,
}

impl EquilibriumTest {
    /// Tests the selected scheme, from the least dissipative networks of each size. Runs that differ divide the
    /// likelihood ratio by `inflation`.
    pub fn new(
        fitter: &Fitter,
        proposals: &mut Proposals,
        selected: &BestOfSize,
        least: &[LeastOfSize],
        inflation: f64,
    ) -> Result<Self> {
        let cycles = selected.fitted.network.cycles(fitter.family) as f64;
        // By duality, detailed balance loses at least μ σ more than the least dissipative network does.
        let least_loss = least.last().map_or(0.0, |last| last.multiplier * last.sigma);
        let is_in_doubt = chi_squared_tail(2.0 * least_loss / inflation, cycles) > DOUBT;
        let mut best: Option<Fitted> = None;
        for size in &least[if is_in_doubt { 0 } else { least.len() - 1 }..] {
            let mut starts = size.networks.clone();
            if let Some(smaller) = &best {
                starts.extend(proposals.splits(&[&smaller.network], STARTS_PER_STATE * smaller.network.states()));
            }
            best =
                best.into_iter().chain(best_in_balance(fitter, &starts)).max_by(|a, b| a.loglik.total_cmp(&b.loglik));
        }
        let failure = || anyhow!("the fit in detailed balance failed: no likelihood could be computed");
        let network = best.ok_or_else(failure)?.network;
        let loss = (selected.loglik - fitter.exact(&network)?).max(0.0);
        // The penalty leaves affinities far below the record's resolution, but not quite 0.
        let network = balanced(fitter.family, &network).unwrap_or(network);
        Ok(Self { p_value: chi_squared_tail(2.0 * loss / inflation, cycles), network, loss, cycles, inflation })
    }

    /// What rejects it at the significance level `alpha`, in a record of two levels.
    ///
    /// The time-reversed scheme has the same dwell times in the opposite order. It lies twice as far from the best fit as
    /// the nearest reversible law, so the order accounts for at most a quarter of its loss, and the dwell times for the rest.
    pub fn signatures(&self, fitter: &Fitter, selected: &BestOfSize, alpha: f64) -> Vec<Signature> {
        let scheme = &selected.fitted.network;
        let Some(backwards) = reversed(fitter.family, scheme).and_then(|network| fitter.exact(&network).ok()) else {
            return Vec::new();
        };
        let of_order = (0.25 * (selected.loglik - backwards)).clamp(0.0, self.loss);
        let of_dwells = self.loss - of_order;
        let counts =
            |loss: f64| loss >= 0.5 * self.loss || chi_squared_tail(2.0 * loss / self.inflation, self.cycles) < alpha;
        let mut signatures = Vec::new();
        if counts(of_dwells) {
            signatures.extend(peaks(scheme).map(Signature::Peak));
            signatures.extend(signatures.is_empty().then_some(Signature::Distribution));
        }
        signatures.extend(counts(of_order).then_some(Signature::Order));
        signatures
    }
}

fn best_in_balance(fitter: &Fitter, starts: &[Candidate]) -> Option<Fitted> {
    let starts: Vec<Candidate> = starts.iter().filter_map(|start| balanced(fitter.family, start)).collect();
    let winner = fitter.race(&starts, Penalty::Imbalance, STEPS[0], 1).pop()?;
    fitter.maximise(&winner.network, Penalty::Imbalance, STEPS[1], false)
}

/// The peaks in the dwell times of a network of two levels.
pub fn peaks(network: &Candidate) -> impl Iterator<Item = Peak> {
    (0..2).filter_map(|class| Some(Peak { class, time: peak(network, class)? }))
}

/// The time at which the density of a level's dwell times, φ exp(tS) J 1, has its highest peak, if it rises anywhere.
fn peak(network: &Candidate, class: usize) -> Option<f64> {
    let states = network.states();
    let mut within = DMatrix::<f64>::zeros(states, states);
    let mut entries = RowDVector::<f64>::zeros(states);
    let mut exits = RowDVector::<f64>::zeros(states);
    for (edge, fluxes) in network.edges.iter().zip(network.fluxes()?) {
        for side in (0..2).filter(|&side| network.classes[edge.ends[side]] == class) {
            let [from, to] = [edge.ends[side], edge.ends[1 - side]];
            within[(from, from)] -= edge.rates[side];
            if edge.visible.is_some() {
                exits[from] += edge.rates[side];
                entries[from] += fluxes[1 - side];
            } else {
                within[(from, to)] += edge.rates[side];
            }
        }
    }
    // Times 2% apart, from far below the fastest rate's time to far beyond the mean dwell.
    let occupancy: f64 =
        network.occupancies()?.iter().zip(&network.classes).filter(|(_, own)| **own == class).map(|(p, _)| p).sum();
    let times = std::iter::successors(Some(1e-3 / within.amax()), |time| Some(time * 1.02));
    let mut lowest = f64::INFINITY;
    let mut highest: Option<(f64, f64)> = None;
    for time in times.take_while(|time| *time < 10.0 * occupancy / entries.sum()) {
        let density = (&entries * (&within * time).exp()).dot(&exits);
        lowest = lowest.min(density);
        if density > RISE * lowest && highest.is_none_or(|(_, top)| density > top) {
            highest = Some((time, density));
        }
    }
    highest.map(|(time, _)| time)
}

#[cfg(test)]
mod tests {
    use super::super::candidate::CandidateEdge;
    use super::*;

    #[test]
    fn two_steps_in_series_peak_where_their_convolution_does() {
        let edge = |visible, ends, rate| CandidateEdge { visible, ends, rates: [rate, 1e-9] };
        let edges = vec![edge(Some(0), [0, 1], 2.0), edge(None, [1, 2], 5.0), edge(Some(0), [2, 0], 12.0)];
        let gate = Candidate { classes: vec![0, 1, 1], edges, values: Vec::new() };
        let expected = (12.0_f64 / 5.0).ln() / (12.0 - 5.0);
        assert!((peak(&gate, 1).unwrap() / expected - 1.0).abs() < 0.02);
        assert_eq!(peak(&gate, 0), None);
    }
}
