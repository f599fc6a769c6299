//! The ladder of sizes: the best scheme of each number of states, without the transitions that the record does not need.
//!
//! Each size starts from the best networks of the size below, with one state split. Schemes are compared by
//! BIC = rank · ln N − 2 ln L (Schwarz, Ann. Statist. 6, 461), where the rank counts identifiable combinations of rates.

use std::cmp::Ordering;

use anyhow::{Result, anyhow};
use rayon::prelude::*;

use super::candidate::Candidate;
use super::fitter::{Fitted, Fitter, Goodness, Penalty};
use super::proposals::{Proposals, moved_ends};

/// The starts at each size, for each state that can be split.
const STARTS_PER_STATE: usize = 4;
/// The steps that every start takes before the first are dropped.
const FIRST_STEPS: usize = 10;
/// The steps of a maximisation that is to converge.
const FINAL_STEPS: usize = 150;
/// The steps in which a network must make up for the loss of an edge.
const PRUNING_STEPS: usize = 30;
/// The maxima of one size that are split for the next.
const PARENTS: usize = 2;
/// A loss in ln L that is no evidence for an edge, even if the edge costs nothing in BIC: χ²₁ / 2 at 95%.
const INSIGNIFICANT: f64 = 1.92;
/// A value of μ σ that outweighs the optimiser's tolerance by far, and moves a well determined σ by about its error.
const WEAK_PENALTY: f64 = 10.0;
/// Fits whose ln L differs by less than this are equivalent.
const EQUIVALENT: f64 = 0.05;
/// The likelihood's discretisation is refined at most this many times.
const MOST_REFINEMENTS: usize = 3;

/// The best scheme of one size.
#[derive(Clone)]
pub struct BestOfSize {
    /// The scheme.
    pub fitted: Fitted,
    /// Its exact log-likelihood.
    pub loglik: f64,
    /// The number of its parameters.
    pub free: usize,
    /// The number of identifiable combinations of them.
    pub rank: usize,
    /// Schwarz's criterion.
    pub bic: f64,
    /// How well it describes the record.
    pub goodness: Goodness,
    /// The best networks of this size with all their edges.
    pub complete: Vec<Candidate>,
}

impl BestOfSize {
    /// Assesses a fitted scheme.
    pub fn new(fitter: &Fitter, fitted: Fitted, complete: Vec<Candidate>) -> Result<Self> {
        let loglik = fitter.exact(&fitted.network)?;
        let [rank, free] = fitter.rank(&fitted.network)?;
        let bic = rank as f64 * fitter.data.observations().ln() - 2.0 * loglik;
        let goodness = fitter.goodness(&fitted.network, rank)?;
        Ok(Self { fitted, loglik, free, rank, bic, goodness, complete })
    }

    /// The best fit near a network, for a size that is shown but cannot be selected.
    pub fn near(fitter: &Fitter, network: &Candidate) -> Option<Self> {
        Self::new(fitter, fitter.maximise(network, Penalty::None, PRUNING_STEPS, false)?, Vec::new()).ok()
    }

    /// Its number of states.
    pub fn states(&self) -> usize {
        self.fitted.network.states()
    }

    /// Whether it describes the record.
    pub fn fits(&self) -> bool {
        self.goodness.passes()
    }

    /// The order of preference: schemes that describe the record come first, and then the lower BIC.
    pub fn order(&self, other: &Self) -> Ordering {
        other.fits().cmp(&self.fits()).then(self.bic.total_cmp(&other.bic))
    }
}

/// The rung of lowest BIC among those that describe the record, or else among all.
pub fn preferred(rungs: &[BestOfSize]) -> &BestOfSize {
    let best = rungs.iter().min_by(|a, b| a.order(b));
    best.expect("a ladder has a first rung")
}

/// Adds states while BIC falls, and one more while no scheme describes the record. It gives up at the size of a
/// `rival` whose BIC it has not reached. `begin` hears of each size.
pub fn grow(
    fitter: &mut Fitter,
    proposals: &mut Proposals,
    most_states: usize,
    rival: Option<&BestOfSize>,
    begin: &dyn Fn(usize),
) -> Result<Vec<BestOfSize>> {
    let extent = fitter.data.extent();
    let smallest = Candidate {
        values: fitter.data.first_values(),
        ..Candidate::smallest(fitter.family, extent.pairs / extent.duration)
    };
    // This gives the reason if the record is impossible.
    fitter.exact(&smallest)?;
    let mut starts = vec![smallest];
    let mut rungs: Vec<BestOfSize> = Vec::new();
    for states in fitter.family.classes.len()..=most_states {
        begin(states);
        // A state brings at least two rates, so a size that gains less than their cost cannot win.
        let to_beat = (!rungs.is_empty() && preferred(&rungs).fits()).then(|| preferred(&rungs).fitted.loglik);
        let to_beat = to_beat.map_or(f64::NEG_INFINITY, |loglik| loglik + fitter.data.observations().ln());
        let maxima = best_of_size(fitter, &starts, to_beat)
            .ok_or_else(|| anyhow!("the likelihood cannot be computed for any scheme of {states} states"))?;
        let mut fitted = maxima[0].clone();
        if fitted.loglik > to_beat {
            fitted = least_of_equivalent(fitter, prune(fitter, least_of_equivalent(fitter, fitted))?);
        }
        let complete: Vec<Candidate> = maxima.into_iter().map(|each| each.network).collect();
        starts = proposals.splits(&complete.iter().collect::<Vec<_>>(), STARTS_PER_STATE * (states + 1));
        rungs.push(BestOfSize::new(fitter, fitted, complete)?);

        let since_lowest =
            rungs.iter().rev().enumerate().min_by(|a, b| a.1.bic.total_cmp(&b.1.bic)).map_or(0, |lowest| lowest.0);
        let has_lost =
            rival.is_some_and(|rival| states >= rival.states() && rungs.iter().all(|rung| rung.bic > rival.bic));
        if has_lost || since_lowest > usize::from(!preferred(&rungs).fits()) {
            break;
        }
    }
    Ok(rungs)
}

/// The highest maxima from some starts. It refines the likelihood's discretisation until that is right at the best,
/// unless that falls short of the log-likelihood `to_beat`.
fn best_of_size(fitter: &mut Fitter, starts: &[Candidate], to_beat: f64) -> Option<Vec<Fitted>> {
    let mut maxima = fitter.race(starts, Penalty::None, FIRST_STEPS, PARENTS);
    // Splits alone would keep the ends of several visible edges as they were first dealt out.
    while !fitter.family.shares_labels && fitter.family.visible.len() > 1 {
        let moved =
            fitter.race(&moved_ends(fitter.family, &maxima.first()?.network), Penalty::None, FIRST_STEPS / 2, 1);
        match moved.into_iter().find(|moved| moved.loglik > maxima[0].loglik + INSIGNIFICANT) {
            Some(better) => maxima = vec![better, maxima.swap_remove(0)],
            None => break,
        }
    }
    if maxima.first()?.loglik < to_beat - INSIGNIFICANT {
        return Some(maxima);
    }
    loop {
        let best = maxima.first_mut()?;
        *best = fitter.maximise(&best.network, Penalty::None, FINAL_STEPS, false)?;
        if fitter.refinements == MOST_REFINEMENTS || fitter.is_accurate(best).ok()? {
            return Some(maxima);
        }
        fitter.refinements += 1;
    }
}

/// Of the rates that give the same record, nearly those that dissipate least.
///
/// A maximum is mostly a ridge (Kienker, Proc. R. Soc. B 236, 269), and a search ends anywhere on it, often where a reverse
/// rate is 0 and σ is arbitrary. A weak penalty on σ leads along the ridge, and is then lifted.
fn least_of_equivalent(fitter: &Fitter, fitted: Fitted) -> Fitted {
    if fitted.sigma == 0.0 || fitted.network.cycles(fitter.family) == 0 {
        return fitted;
    }
    let penalty = Penalty::Dissipation(WEAK_PENALTY / fitted.sigma);
    let moved = fitter.maximise(&fitted.network, penalty, PRUNING_STEPS, false);
    let released = moved.and_then(|moved| fitter.maximise(&moved.network, Penalty::None, PRUNING_STEPS, true));
    match released.filter(|other| other.loglik > fitted.loglik - EQUIVALENT && other.sigma < fitted.sigma) {
        Some(other) => Fitted { converged: other.converged || fitted.converged, ..other },
        None => fitted,
    }
}

/// Removes edges one at a time, the least used first, as long as the record does not need them.
fn prune(fitter: &Fitter, mut fitted: Fitted) -> Result<Fitted> {
    let cost_of_rate = 0.5 * fitter.data.observations().ln();
    // An edge that a larger network needs, a smaller one needs too.
    let mut needed = Vec::new();
    loop {
        let network = &fitted.network;
        let traffic: Vec<f64> = network.fluxes().unwrap_or_default().iter().map(|[forth, back]| forth + back).collect();
        let identity = |at: usize| (network.edges[at].visible, network.edges[at].ends);
        let mut order: Vec<usize> = (0..traffic.len()).filter(|&at| !needed.contains(&identity(at))).collect();
        order.sort_by(|&a, &b| traffic[a].total_cmp(&traffic[b]));
        let without = |at: usize| {
            let start = network.without_edge(fitter.family, at)?;
            let smaller = fitter.maximise(&start, Penalty::None, PRUNING_STEPS, false)?;
            (fitted.loglik - smaller.loglik < 2.0 * cost_of_rate).then_some(smaller)
        };
        let mut accepted = None;
        // Two are tried at once, whatever the number of threads.
        for pair in order.chunks(2) {
            let tried: Vec<Option<Fitted>> = pair.par_iter().map(|&at| without(at)).collect();
            needed
                .extend(pair.iter().zip(&tried).filter(|(_, smaller)| smaller.is_none()).map(|(&at, _)| identity(at)));
            for smaller in tried.into_iter().flatten() {
                let loss = fitted.loglik - smaller.loglik;
                let saved = || {
                    Ok::<_, anyhow::Error>(fitter.rank(network)?[0].saturating_sub(fitter.rank(&smaller.network)?[0]))
                };
                if accepted.is_none() && (loss < INSIGNIFICANT || loss < cost_of_rate * saved()? as f64) {
                    accepted = Some(smaller);
                }
            }
            if accepted.is_some() {
                break;
            }
        }
        match accepted {
            Some(smaller) => fitted = smaller,
            None => return Ok(fitter.maximise(&fitted.network, Penalty::None, FINAL_STEPS, false).unwrap_or(fitted)),
        }
    }
}
