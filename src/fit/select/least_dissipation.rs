//! The least entropy production of any network of a given size whose log-likelihood reaches a threshold L₀.
//!
//! For any Lagrange multiplier μ > 0, let the network with σ and ln L maximise ln L − μ σ. Then every network that
//! reaches L₀ dissipates at least
//!
//! ```text
//! σ − (ln L − L₀) / μ
//! ```
//!
//! (weak duality; Boyd and Vandenberghe, Convex Optimization, §5.2). The bound is tight at the μ for which ln L = L₀, and
//! a poor μ only lowers it. A maximum that is missed raises it, so each size gets many starts.

use anyhow::{Result, anyhow};

use super::candidate::Candidate;
use super::fitter::{Fitted, Fitter, Penalty};
use super::proposals::{Proposals, flickering};

/// The starts for each state: at the first size, where nearly all agree, and at each larger one, where about a third
/// reach the least.
const SHAKES_PER_STATE: usize = 2;
const STARTS_PER_STATE: usize = 3;
/// The steps that every start takes before the first are dropped, and those at each value of μ.
const STEPS: [usize; 2] = [15, 60];
/// The networks of one size that are split for the next.
const PARENTS: usize = 2;
/// How much the starts of the first size are shaken, in turn, as standard deviations of the log-fluxes.
const SHAKES: [f64; 3] = [0.2, 0.6, 1.2];
/// The first μ σ. It is right for an entropy production that the record determines to about 7%.
const FIRST_PENALTY: f64 = 30.0;
/// μ is settled once ln L is this near the threshold. The bound is then short of its best by a few thousandths of
/// the distance from the best fit.
const NEAR: f64 = 0.3;
/// The most values of μ at one size, and the greatest ratio of successive ones.
const MOST_MULTIPLIERS: usize = 8;
const LARGEST_RATIO: f64 = 4.0;
/// Below this μ σ, the rest of the dissipation can be had for nothing.
const NEGLIGIBLE: f64 = 0.01;

/// The least dissipation at one size.
#[derive(Clone)]
pub struct LeastOfSize {
    /// The lower limit.
    pub sigma: f64,
    /// The multiplier at which it was reached.
    pub multiplier: f64,
    /// The networks that came nearest, the best first.
    pub networks: Vec<Candidate>,
}

/// The search at one threshold.
pub struct Minimiser<'a> {
    /// The record and its networks.
    pub fitter: Fitter<'a>,
    /// The exact log-likelihood that a network must reach.
    pub threshold: f64,
}

impl Minimiser<'_> {
    /// At the size of some networks that fit, of which the first has the entropy production `sigma`.
    pub fn at_first_size(&self, proposals: &mut Proposals, fits: &[&Candidate], sigma: f64) -> Result<LeastOfSize> {
        let count = SHAKES_PER_STATE * fits[0].states();
        let turns = fits.iter().cycle().zip(SHAKES.iter().flat_map(|spread| vec![*spread; fits.len()]).cycle());
        let mut starts: Vec<Candidate> =
            turns.take(count).filter_map(|(fit, spread)| proposals.shaken(fit, spread)).collect();
        starts.push(fits[0].clone());
        self.minimise(&starts, FIRST_PENALTY / sigma, sigma)
    }

    /// At one state more than `smaller`. The best `fits` of that size are starts too, as they may lie in another valley.
    pub fn at_next_size(
        &self,
        proposals: &mut Proposals,
        smaller: &LeastOfSize,
        fits: &[Candidate],
    ) -> Result<LeastOfSize> {
        let parents: Vec<&Candidate> = smaller.networks.iter().collect();
        let mut starts = proposals.splits(&parents, STARTS_PER_STATE * parents[0].states());
        starts.extend(fits.iter().filter_map(|fit| proposals.shaken(fit, 0.0)));
        self.minimise(&starts, smaller.multiplier, smaller.sigma)
    }

    /// The least from some starts, given that `known` can be reached.
    fn minimise(&self, starts: &[Candidate], multiplier: f64, known: f64) -> Result<LeastOfSize> {
        let failure = || anyhow!("the search for the least entropy production failed: no likelihood could be computed");
        let penalty = Penalty::Dissipation(multiplier);
        let mut winners = self.fitter.race(starts, penalty, STEPS[0], PARENTS);
        if let Some((best, dead_time)) = winners.first().zip(self.fitter.data.dead_time()) {
            let extent = self.fitter.data.extent();
            let starts = flickering(self.fitter.family, &best.network, dead_time, extent.pairs / extent.duration);
            winners.extend(self.fitter.race(&starts, penalty, STEPS[0], 1));
            winners.sort_by(|a, b| b.objective.total_cmp(&a.objective));
            winners.truncate(PARENTS);
        }
        let mut least = self.follow(winners.first().ok_or_else(failure)?, multiplier).ok_or_else(failure)?;
        least.sigma = least.sigma.min(known);
        least.networks.extend(winners.into_iter().skip(1).map(|fitted| fitted.network));
        Ok(least)
    }

    /// Follows one maximum while μ is adjusted to bring ln L to the threshold.
    fn follow(&self, start: &Fitted, mut multiplier: f64) -> Option<LeastOfSize> {
        let mut path: Vec<Visit> = Vec::new();
        let mut network = start.network.clone();
        for _ in 0..MOST_MULTIPLIERS {
            let fitted = self.fitter.maximise(&network, Penalty::Dissipation(multiplier), STEPS[1], false)?;
            let excess = self.fitter.exact(&fitted.network).ok()? - self.threshold;
            path.push(Visit { multiplier, sigma: fitted.sigma, excess });
            network = fitted.network;
            if excess.abs() < NEAR
                || (excess > 0.0
                    && multiplier * fitted.sigma < excess.max(NEGLIGIBLE)
                    && multiplier * fitted.sigma < 1.0)
            {
                break;
            }
            multiplier = next_multiplier(&path);
        }
        // If this maximum never reaches the threshold, another overtakes it at a lower μ. It is known to be the highest
        // only at the first μ, where it won the race.
        if path.iter().all(|visit| visit.excess < -NEAR) {
            path.truncate(1);
        }
        Some(LeastOfSize { sigma: dual_bound(&path), multiplier: path.last()?.multiplier, networks: vec![network] })
    }
}

/// The maximum at one multiplier.
#[derive(Clone, Copy)]
struct Visit {
    multiplier: f64,
    sigma: f64,
    /// ln L − L₀.
    excess: f64,
}

/// The μ at which the excess should vanish. Near a maximum of ln L, it falls in proportion to μ².
fn next_multiplier(path: &[Visit]) -> f64 {
    let last = path[path.len() - 1];
    let across = path.iter().rfind(|visit| visit.excess * last.excess < 0.0);
    // Without a second point, take the usual fall of 2 from the maximum at μ = 0.
    let origin = Visit { multiplier: 0.0, sigma: last.sigma, excess: last.excess.max(0.0) + 2.0 };
    let other = across.or(path.iter().rev().nth(1)).unwrap_or(&origin);
    let slope = (last.excess - other.excess) / (last.multiplier.powi(2) - other.multiplier.powi(2));
    let square = if slope < 0.0 { last.multiplier.powi(2) - last.excess / slope } else { last.excess * f64::INFINITY };
    square.max(0.0).sqrt().clamp(last.multiplier / LARGEST_RATIO, last.multiplier * LARGEST_RATIO)
}

/// The best of the bounds at the multipliers visited. Each is held against all the networks, in case one stopped short.
fn dual_bound(path: &[Visit]) -> f64 {
    let at = |multiplier: f64| {
        path.iter().map(|visit| visit.sigma - visit.excess / multiplier).fold(f64::INFINITY, f64::min)
    };
    path.iter().map(|visit| at(visit.multiplier)).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gaussian_likelihood_gives_the_normal_limit_and_never_more() {
        // ln L = −(σ − 10)² / 2 has its penalised maximum at σ = 10 − μ, and falls by 2 at σ = 8.
        let visit =
            |multiplier: f64| Visit { multiplier, sigma: 10.0 - multiplier, excess: 2.0 - 0.5 * multiplier.powi(2) };
        for first in [0.3, 1.0, 7.0] {
            let mut path = vec![visit(first)];
            for _ in 0..3 {
                assert!(dual_bound(&path) <= 8.0 + 1e-9);
                if path[path.len() - 1].excess.abs() > 1e-9 {
                    path.push(visit(next_multiplier(&path)));
                }
            }
            assert!((dual_bound(&path) - 8.0).abs() < 1e-9, "from {first}");
        }
    }
}
