//! Fits candidates to any kind of data, by maximising
//!
//! ```text
//! ln L − μ σ,    σ = Σ (F − R) ln(F / R),
//! ```
//!
//! over the rates, where F and R are the stationary fluxes along an edge. Each term of σ is the square of a smooth
//! residual, so the penalty suits the Gauss–Newton steps of Fisher scoring.

use anyhow::{Result, anyhow};
use nalgebra::DVector;
use rayon::prelude::*;

use super::candidate::Candidate;
use super::family::Family;
use crate::fit::finding::Symptom;
use crate::fit::inference::identifiability::Identifiability;
use crate::fit::likelihood::Likelihood;
use crate::fit::optimise::fisher_scoring::{Options, maximise};
use crate::fit::optimise::multistart::ROUGH;
use crate::fit::optimise::objective::Objective;
use crate::fit::problem::joint::{Extent, Problem};
use crate::fit::problem::parameters::Role;
use crate::fit::problem::thermodynamics::stationary;
use crate::fit::solve::{GRID_ERROR, RUNS_DIFFER, WARNING_LEVEL, between_runs};
use crate::model::Model;
use crate::numeric::dual_numbers::{add_product, take_log};

/// A maximisation ends once a step promises less than this in ln L.
const TOLERANCE: f64 = 2e-3;
/// The weight of the squared affinities in a fit in detailed balance, for each pair of events. No record knows an
/// affinity better than to 1 / √pairs, so this is a hundred times stiffer than the likelihood.
const BALANCE_WEIGHT: f64 = 100.0;
/// The most stationary probability in states that the record would not visit. It lowers σ by the same share.
const MOST_UNVISITED: f64 = 0.01;
/// A rate is kept above this number of jumps in the whole record, as in any other fit.
const FEWEST_JUMPS: f64 = 1e-5;

/// A record of any kind, to which schemes can be fitted.
pub trait FitData: Sync {
    /// How long it is.
    fn extent(&self) -> Extent;

    /// The sample size in BIC.
    fn observations(&self) -> f64 {
        self.extent().pairs
    }

    /// The shortest dwell that the detector reports, if it takes a briefer one for part of the dwell before.
    fn dead_time(&self) -> Option<f64> {
        None
    }

    /// The starts of the parameters that are no rates.
    fn first_values(&self) -> Vec<(String, f64)> {
        Vec::new()
    }

    /// Calls `work` with the problem in which all of a model's rates are free, and with its likelihood.
    fn with_likelihood(&self, model: &Model, work: &mut dyn FnMut(&Problem, &mut dyn Likelihood)) -> Result<()>;
}

/// What is subtracted from ln L.
#[derive(Clone, Copy, PartialEq)]
pub enum Penalty {
    /// Nothing.
    None,
    /// The entropy production, times this Lagrange multiplier μ.
    Dissipation(f64),
    /// Enough to enforce detailed balance.
    Imbalance,
}

/// A candidate at the end of a maximisation.
#[derive(Clone)]
pub struct Fitted {
    /// The network with its fitted rates.
    pub network: Candidate,
    /// Its log-likelihood, as discretised for the search.
    pub loglik: f64,
    /// That less the penalty.
    pub objective: f64,
    /// Its entropy production.
    pub sigma: f64,
    /// Whether it is a local maximum.
    pub converged: bool,
}

/// How well a scheme describes the record. A very short one has no p-values.
#[derive(Clone, Copy)]
pub struct Goodness {
    /// The p-value of the goodness of fit.
    pub p_fit: Option<f64>,
    /// The same, but if that rejects a fit to samples, the p-value of their jumps alone. No scheme mends their noise.
    pub p_scheme: Option<f64>,
    /// Why a fit to samples is rejected.
    pub symptom: Option<Symptom>,
}

impl Goodness {
    /// Whether an entropy production may be taken from the scheme. A filter's correlations can fake any.
    pub fn passes(&self) -> bool {
        self.p_scheme.is_none_or(|p| p >= WARNING_LEVEL) && !matches!(self.symptom, Some(Symptom::Filter { .. }))
    }
}

/// How much the runs of a record differ.
#[derive(Clone, Copy)]
pub struct RunScatter {
    /// The p-value of the hypothesis that they are alike, if there are several.
    pub p_value: Option<f64>,
    /// The factor, at least 1, on the critical value of a likelihood ratio.
    pub inflation: f64,
}

/// One record and one family of networks.
#[derive(Clone, Copy)]
pub struct Fitter<'a> {
    /// The record.
    pub data: &'a dyn FitData,
    /// The networks.
    pub family: &'a Family,
    /// How many times the likelihood's discretisation is refined.
    pub refinements: usize,
}

impl Fitter<'_> {
    /// Calls `work` with the objective of a network, and the coordinates of its own rates.
    fn with_objective<T>(&self, network: &Candidate, work: impl Fn(Objective, DVector<f64>) -> T) -> Result<T> {
        let mut result = None;
        self.data.with_likelihood(&network.model(self.family)?, &mut |problem, likelihood| {
            (0..self.refinements).for_each(|_| _ = likelihood.refine());
            result = Some(work(Objective::new(problem, likelihood), problem.place(|_, parameter| parameter.start)));
        })?;
        result.ok_or_else(|| anyhow!("the record has no likelihood"))
    }

    /// The log-likelihood of a network to all digits.
    pub fn exact(&self, network: &Candidate) -> Result<f64> {
        self.with_objective(network, |objective, x| objective.likelihood.exact(&x))?
    }

    /// How many combinations of its parameters are identifiable, and how many parameters it has.
    pub fn rank(&self, network: &Candidate) -> Result<[usize; 2]> {
        self.with_objective(network, |objective, x| [Identifiability::new(objective, &x).rank, x.len()])
    }

    /// Whether the discretisation of the likelihood is fine enough at a maximum.
    pub fn is_accurate(&self, fitted: &Fitted) -> Result<bool> {
        self.with_objective(&fitted.network, |objective, x| {
            let allowed = GRID_ERROR * objective.problem.pairs().sqrt().max(10.0);
            Ok(objective.likelihood.is_of_rounded_data()
                || (fitted.loglik - objective.likelihood.exact(&x)?).abs() <= allowed)
        })?
    }

    /// Its goodness of fit. The p-value of several conditions is the least, with Bonferroni's correction.
    pub fn goodness(&self, network: &Candidate, rank: usize) -> Result<Goodness> {
        self.with_objective(network, |objective, x| {
            let Objective { problem, likelihood, .. } = objective;
            let conditions = problem.conditions.len();
            let determined = objective.at(x.clone()).map_or(rank, |point| point.determined().min(rank));
            let fitted = determined as f64 / conditions as f64;
            let least = |p_value: &dyn Fn(usize) -> Option<f64>| {
                (0..conditions).filter_map(p_value).reduce(f64::min).map(|least| (least * conditions as f64).min(1.0))
            };
            let p_fit = least(&|at| likelihood.p_fit(at, &x, fitted));
            let symptom = p_fit.filter(|&p| p < WARNING_LEVEL).and_then(|_| likelihood.symptom(0, &x));
            let p_scheme = if symptom.is_some() { least(&|at| likelihood.p_scheme(at, &x, fitted)) } else { p_fit };
            Goodness { p_fit, p_scheme, symptom }
        })
    }

    /// Whether the runs differ from each other, and what that does to confidence limits at this `level`.
    pub fn scatter(&self, network: &Candidate, level: f64) -> Result<RunScatter> {
        self.with_objective(network, |objective, x| {
            let runs = between_runs(objective, &x);
            let differing = runs.as_ref().filter(|runs| runs.p_value < RUNS_DIFFER);
            let inflation = differing
                .zip(objective.problem.sigma(0, &x))
                .map_or(1.0, |(runs, sigma)| runs.inflation(&DVector::from_column_slice(&sigma[1..]), level));
            RunScatter { p_value: runs.map(|runs| runs.p_value), inflation }
        })
    }

    /// Maximises for at most `steps` steps, with a cautious first one if the start is `cold`.
    ///
    /// It stops short of a trap: a state that the record never enters, but that holds the stationary probability. A trap
    /// costs no likelihood and takes σ to 0, which says nothing of the time that was observed.
    ///
    /// There is no result if the network cannot produce the record, or its likelihood cannot be computed.
    pub fn maximise(&self, start: &Candidate, penalty: Penalty, steps: usize, cold: bool) -> Option<Fitted> {
        let work = |objective: Objective, x: DVector<f64>| {
            let problem = objective.problem;
            let of_edges = |x: &DVector<f64>| dissipation_residuals(problem, x);
            let of_cycles = |x: &DVector<f64>| problem.affinities(0, x);
            let mut options = Options { tolerance: TOLERANCE, most_steps: steps, cold, ..ROUGH };
            match penalty {
                Penalty::None => {}
                Penalty::Dissipation(multiplier) => options.penalty = Some((2.0 * multiplier, &of_edges)),
                Penalty::Imbalance => options.penalty = Some((BALANCE_WEIGHT * problem.pairs(), &of_cycles)),
            }
            let maximum = maximise(objective, objective.at(x)?, options)?;
            Some(Fitted {
                network: self.network_at(start, problem, &maximum.point.x),
                loglik: maximum.point.loglik.value,
                objective: maximum.value,
                sigma: problem.sigma(0, &maximum.point.x)?[0].max(0.0),
                converged: maximum.converged,
            })
        };
        let fitted = self.with_objective(start, work).ok()??;
        let unvisited = |network: &Candidate| network.unvisited_share(self.data.extent().duration);
        let is_trapped = steps > 0
            && matches!(penalty, Penalty::Dissipation(_))
            && unvisited(&fitted.network) > unvisited(start).max(MOST_UNVISITED);
        if is_trapped { self.maximise(start, penalty, steps / 2, cold) } else { Some(fitted) }
    }

    /// The best few maxima from many starts, the highest first, by successive halving (Jamieson and Talwalkar,
    /// AISTATS 2016): all take `first_steps` steps, then the better half takes half as many again, and so on.
    pub fn race(&self, starts: &[Candidate], penalty: Penalty, first_steps: usize, winners: usize) -> Vec<Fitted> {
        let mut steps = first_steps;
        let mut field: Vec<Fitted> =
            starts.par_iter().filter_map(|start| self.maximise(start, penalty, steps, true)).collect();
        loop {
            field.sort_by(|a, b| b.objective.total_cmp(&a.objective));
            if field.len() <= winners {
                return field;
            }
            field.truncate(winners.max(field.len() / 2));
            steps += steps / 2;
            field.par_iter_mut().filter(|fitted| !fitted.converged).for_each(|fitted| {
                if let Some(further) = self.maximise(&fitted.network, penalty, steps, false) {
                    *fitted = further;
                }
            });
        }
    }

    /// A network with the values that some coordinates stand for.
    fn network_at(&self, start: &Candidate, problem: &Problem, x: &DVector<f64>) -> Candidate {
        let mut network = Candidate { values: Vec::new(), ..start.clone() };
        let least_rate = FEWEST_JUMPS / self.data.extent().duration;
        for (parameter, &x) in problem.parameters.iter().zip(x) {
            if let Role::Factor(link) = parameter.role {
                let rate = &mut network.edges[link / 2].rates[link % 2];
                *rate = (*rate * x.exp()).max(least_rate);
            } else {
                network.values.push((parameter.name.clone(), parameter.scale.value(x)));
            }
        }
        network
    }
}

/// For each edge, ±√[(F − R) ln(F / R)] with its gradient.
///
/// With u = ln(F / R) and s = sinh(u / 2) / (u / 2), that is (F R)^¼ u √s, which is smooth through u = 0.
fn dissipation_residuals(problem: &Problem, x: &DVector<f64>) -> Option<Vec<Vec<f64>>> {
    let rates = problem.rates(0, x)?;
    let topology = &problem.scheme.topology;
    let occupancies = stationary(topology.states.len(), &topology.links, &rates)?;
    let mut residuals = Vec::new();
    for pairing in &problem.scheme.pairings {
        let [forth, back] = [0, 1].map(|side| {
            let mut log_flux = vec![0.0; rates.width()];
            for &link in &pairing.sides[side] {
                add_product(&mut log_flux, 1.0, &occupancies[pairing.states[side]], &rates[link]);
            }
            take_log(&mut log_flux);
            log_flux
        });
        residuals.push(residual(&forth, &back));
    }
    Some(residuals)
}

/// The residual of one edge, from ln F and ln R as dual numbers.
fn residual(forth: &[f64], back: &[f64]) -> Vec<f64> {
    let half = 0.5 * (forth[0] - back[0]);
    let sinhc = if half == 0.0 { 1.0 } else { half.sinh() / half };
    let size = (0.25 * (forth[0] + back[0])).exp();
    let value = size * 2.0 * half * sinhc.sqrt();
    let by_force = size * (sinhc + half.cosh()) / (2.0 * sinhc.sqrt());
    let mut dual: Vec<f64> = forth.iter().zip(back).map(|(f, b)| 0.25 * value * (f + b) + by_force * (f - b)).collect();
    dual[0] = value;
    dual
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_residual_squares_to_the_entropy_production_and_has_the_gradient_of_its_differences() {
        for [forth, back] in [[3.0_f64, 0.2], [1e-4, 7.0], [2.0, 2.0]] {
            let at =
                |shifts: [f64; 2]| residual(&[forth.ln() + shifts[0], 1.0, 0.0], &[back.ln() + shifts[1], 0.0, 1.0]);
            let found = at([0.0; 2]);
            assert!((found[0].powi(2) - (forth - back) * (forth / back).ln()).abs() < 1e-12);
            for (slope, step) in found[1..].iter().zip([[1e-6, 0.0], [0.0, 1e-6]]) {
                let difference = (at(step)[0] - at(step.map(|shift| -shift))[0]) / 2e-6;
                assert!((slope - difference).abs() < 1e-7, "{slope} against {difference}");
            }
        }
    }
}
