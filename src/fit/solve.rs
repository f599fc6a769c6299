//! The course of one fit: the search, the tests, and the intervals.

use anyhow::{Result, bail};
use nalgebra::DVector;
use rayon::prelude::*;
use statrs::distribution::{ContinuousCDF, Normal};

use super::finding::Warning;
use super::inference::detailed_balance_test::{Balance, balance};
use super::inference::estimates::{Errors, Figures};
use super::inference::identifiability::Identifiability;
use super::likelihood::Likelihood;
use super::optimise::fisher_scoring::LocalMaximum;
use super::optimise::multistart;
use super::optimise::multistart::{SAME_VALUE, Search};
use super::optimise::objective::Objective;
use super::optimise::starts::Starts;
use super::problem::joint::Problem;
use super::problem::parameters::Role;
use super::result::{Fit, Outcome, Stage};

/// The grid is refined until its ln L is this near the precise one, times √pairs. That moves a fit by about a hundredth
/// of a standard error.
const GRID_ERROR: f64 = 0.003;
/// A profile or a test may come upon a higher maximum. All begins again from there, at most so often.
const RESTARTS: usize = 3;
/// A warning needs stronger evidence than a test's usual 5%, or every twentieth sound record would get it.
const REJECTION_LEVEL: f64 = 0.01;

/// How to fit.
#[derive(Clone, Copy)]
pub struct Settings {
    /// The number of starts, or none for as many as it takes.
    pub starts: Option<usize>,
    /// The seed of the random ones.
    pub seed: u64,
    /// Whether the intervals come from profiles, and not from the curvature at the maximum.
    pub profiles: bool,
    /// Their confidence level.
    pub level: f64,
}

/// Fits the free parameters, or only evaluates the model if there are none.
pub fn solve(
    problem: &Problem,
    likelihood: &mut dyn Likelihood,
    settings: Settings,
    progress: &(dyn Fn(Stage) + Sync),
) -> Result<Fit> {
    let start = problem.place(|_, parameter| parameter.start);
    if start.is_empty() {
        let figures = Figures::without_errors(problem, &start);
        let balances = (0..problem.conditions.len()).map(|at| Balance::of_fixed(problem, at, &start).p_value(0.0));
        return assemble(
            Objective::new(problem, likelihood),
            &start,
            likelihood.exact(&start)?,
            0,
            figures,
            balances.collect(),
        );
    }

    let starts = Starts::new(problem, likelihood, settings.seed);
    progress(Stage::Begins(settings.starts.unwrap_or(multistart::least_starts(problem))));
    let objective = Objective::new(problem, likelihood);
    let mut found = multistart::search(objective, &starts, settings.starts, &|| progress(Stage::Advances));
    let Some(best) = found.maxima.first() else {
        likelihood.exact(&start)?;
        bail!("the likelihood cannot be computed at any start; give the model rates nearer to the record's pace");
    };
    let mut exact = likelihood.exact(&best.point.x)?;
    while (found.maxima[0].value - exact).abs() > GRID_ERROR * problem.pairs().sqrt().max(10.0) && likelihood.refine() {
        found.maximise_again(Objective::new(problem, likelihood));
        exact = likelihood.exact(&found.maxima[0].point.x)?;
    }

    let objective = Objective::new(problem, likelihood);
    let rank = Identifiability::new(objective, &found.maxima[0].point.x);
    let mut restarts = 0;
    loop {
        let further = (settings.starts != Some(1)).then_some(&starts);
        let of_condition = |at| balance(objective, at, &found.maxima, further);
        let balances: Vec<Balance> = (0..problem.conditions.len()).into_par_iter().map(of_condition).collect();
        let critical_value = Normal::standard().inverse_cdf(0.5 + 0.5 * settings.level);
        let errors = Errors {
            objective,
            maxima: &found.maxima,
            rank: &rank,
            balances: &balances,
            critical_value,
            level: settings.level,
        };
        let (figures, highest) = errors.figures(settings.profiles, progress);
        let best = &found.maxima[0];
        let is_surpassed = highest.loglik.value > best.value + SAME_VALUE;
        if is_surpassed
            && restarts < RESTARTS
            && let Some(higher) = multistart::finish(objective, highest)
        {
            found.add(problem, higher);
            (exact, restarts) = (likelihood.exact(&found.maxima[0].point.x)?, restarts + 1);
            continue;
        }
        let p_values = balances.iter().map(|balance| balance.p_value(best.value)).collect();
        let mut fit = assemble(objective, &best.point.x, exact, rank.rank, figures, p_values)?;
        fit.converged = best.converged && !is_surpassed;
        let mut doubts = of_search(objective, &found, &rank, critical_value, settings);
        doubts.extend((!fit.converged).then_some(Warning::NotConverged));
        fit.warnings.splice(0..0, doubts.into_iter().rev());
        return Ok(fit);
    }
}

fn assemble(
    objective: Objective,
    x: &DVector<f64>,
    loglik: f64,
    rank: usize,
    figures: Figures,
    p_equilibrium: Vec<Option<f64>>,
) -> Result<Fit> {
    let problem = objective.problem;
    let (conditions, mut outcomes) = (problem.conditions.len() as f64, Vec::new());
    for (at, (sigma, parameters)) in figures.conditions.into_iter().enumerate() {
        let p_fit = objective.likelihood.p_fit(at, x, rank as f64 / conditions);
        let mut warnings = Vec::from_iter(p_fit.filter(|&p| p < REJECTION_LEVEL / conditions).map(Warning::Misfit));
        warnings.extend(sigma.value.is_infinite().then_some(Warning::OneWay));
        outcomes.push(Outcome { p_fit, p_equilibrium: p_equilibrium[at], sigma, parameters, warnings });
    }
    let (mut values, mut factors) = (Vec::new(), vec![1.0; problem.scheme.topology.links.len()]);
    let mut efficiencies = problem.scheme.efficiencies.clone();
    for (parameter, &x) in problem.parameters.iter().zip(x) {
        match parameter.role {
            Role::Factor(link) => factors[link] = x.exp(),
            Role::Named(_) => values.push((parameter.name.clone(), parameter.scale.value(x))),
            Role::Keep(label) => efficiencies[label] = x.exp(),
            Role::Observation(_) => {}
        }
    }
    let mut warnings = figures.warnings;
    warnings.extend((!problem.idle.is_empty()).then(|| Warning::Idle(problem.idle.clone())));
    let pairs = problem.pairs() as u64;
    Ok(Fit { pairs, loglik, free: x.len(), rank, converged: true, outcomes, values, factors, efficiencies, warnings })
}

/// What the search leaves in doubt.
fn of_search(
    objective: Objective,
    found: &Search,
    rank: &Identifiability,
    critical_value: f64,
    settings: Settings,
) -> Vec<Warning> {
    let top = found.maxima[0].value;
    let mut comparable: Vec<&LocalMaximum> = Vec::new();
    for maximum in found
        .maxima
        .iter()
        .filter(|maximum| maximum.converged && maximum.value > top - 0.5 * critical_value * critical_value)
    {
        if comparable.iter().all(|other| multistart::are_apart(objective, rank, maximum, other)) {
            comparable.push(maximum);
        }
    }
    let spanned = settings.profiles;
    let warnings = [
        (comparable.len() > 1).then_some(Warning::SeveralMaxima { count: comparable.len(), spanned }),
        (found.starts > 1 && found.hits <= 1).then_some(Warning::OneStartConverged(found.starts)),
    ];
    warnings.into_iter().flatten().collect()
}
