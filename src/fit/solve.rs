//! The course of one fit: the search, the tests, and the intervals.

use anyhow::{Result, anyhow, bail};
use nalgebra::DVector;
use rayon::prelude::*;
use statrs::distribution::{ContinuousCDF, Normal};

use super::finding::Warning;
use super::inference::detailed_balance_test::{Balance, balance};
use super::inference::estimates::{Errors, Figures};
use super::inference::identifiability::Rank;
use super::likelihood::events::Depth;
use super::likelihood::goodness_of_fit::p_fit;
use super::likelihood::high_precision::{Impossible, Precise};
use super::optimise::fisher_scoring::Summit;
use super::optimise::multistart;
use super::optimise::multistart::{Found, SAME_HEIGHT};
use super::optimise::starts::Starts;
use super::problem::joint::{Problem, Surface, Tables};
use super::problem::parameters::Role;
use super::result::{Fit, Outcome, Stage};
use crate::table::cell::quoted;
use crate::table::rounded;

/// Where the order matters, the information for each step comes from so many events, and is then good to some percent.
const DEPTH: Depth = Depth::Whole(2_000);
/// The grid is refined until its ln L is this near the precise one, times √pairs. That moves a fit by about a hundredth
/// of a standard error.
const GRID_ERROR: f64 = 0.003;
const FINEST: usize = 8;
/// A profile or a test may come upon a higher maximum. All begins again from there, at most so often.
const RESTARTS: usize = 3;
/// A warning needs stronger evidence than a test's usual 5%, or every twentieth sound record would get it.
const ALARM: f64 = 0.01;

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
pub fn solve(problem: &Problem, settings: Settings, progress: &(dyn Fn(Stage) + Sync)) -> Result<Fit> {
    let start = problem.place(|_, parameter| parameter.start);
    if start.is_empty() {
        let figures = Figures::without_errors(problem, &start);
        let balances = (0..problem.conditions.len()).map(|at| Balance::of_fixed(problem, at, &start).p_value(0.0));
        return assemble(problem, &start, &precise(problem, &start)?, 0, figures, balances.collect());
    }

    let (mut fineness, starts) = (1, Starts::new(problem, settings.seed));
    let mut tables = Tables::new(problem, fineness);
    progress(Stage::Begins(settings.starts.unwrap_or(multistart::least_starts(problem))));
    let mut found = multistart::search(tables.surface(DEPTH), &starts, settings.starts, &|| progress(Stage::Advances));
    let Some(best) = found.summits.first() else {
        precise(problem, &start)?;
        bail!("the likelihood cannot be computed at any start; give the model rates nearer to the record's pace");
    };
    let mut exact = precise(problem, &best.point.x)?;
    while (found.summits[0].height - exact.loglik).abs() > GRID_ERROR * problem.pairs().sqrt().max(10.0)
        && fineness < FINEST
    {
        fineness *= 2;
        tables = Tables::new(problem, fineness);
        found.climb_again(tables.surface(DEPTH));
        exact = precise(problem, &found.summits[0].point.x)?;
    }

    let surface = tables.surface(DEPTH);
    let rank = Rank::new(surface, &found.summits[0].point.x);
    let mut restarts = 0;
    loop {
        let further = (settings.starts != Some(1)).then_some(&starts);
        let of_condition = |at| balance(surface, at, &found.summits, further);
        let balances: Vec<Balance> = (0..problem.conditions.len()).into_par_iter().map(of_condition).collect();
        let border = Normal::standard().inverse_cdf(0.5 + 0.5 * settings.level);
        let errors = Errors {
            surface,
            summits: &found.summits,
            rank: &rank,
            balances: &balances,
            border,
            level: settings.level,
        };
        let (figures, highest) = errors.figures(settings.profiles, progress);
        let best = &found.summits[0];
        let is_surpassed = highest.shape.value > best.height + SAME_HEIGHT;
        if is_surpassed
            && restarts < RESTARTS
            && let Some(higher) = multistart::finish(surface, highest)
        {
            found.add(problem, higher);
            (exact, restarts) = (precise(problem, &found.summits[0].point.x)?, restarts + 1);
            continue;
        }
        let p_values = balances.iter().map(|balance| balance.p_value(best.height)).collect();
        let mut fit = assemble(problem, &best.point.x, &exact, rank.rank, figures, p_values)?;
        fit.converged = best.converged && !is_surpassed;
        let mut doubts = of_search(surface, &found, &rank, border, settings);
        doubts.extend((!fit.converged).then_some(Warning::NotConverged));
        fit.warnings.splice(0..0, doubts.into_iter().rev());
        return Ok(fit);
    }
}

/// The model at some coordinates, to all digits.
struct Exact<'a> {
    loglik: f64,
    models: Vec<Precise<'a>>,
}

fn precise<'a>(problem: &'a Problem, x: &DVector<f64>) -> Result<Exact<'a>> {
    let of_condition = |at: usize| {
        let condition = &problem.conditions[at];
        let Some(model) = problem.precise(at, x) else {
            problem.scheme.topology.network(&condition.rates).check_connected()?;
            bail!("the likelihood cannot be computed at the model's rates; bring them nearer to the record's pace");
        };
        Ok((model.loglik(condition.observed).map_err(|wait| refusal(problem, &wait))?, model))
    };
    let all: Vec<Result<(f64, Precise)>> = (0..problem.conditions.len()).into_par_iter().map(of_condition).collect();
    let (logliks, models): (Vec<f64>, _) =
        all.into_iter().collect::<Result<_>>().map_err(|error| problem.scheme.model.blame(error))?;
    Ok(Exact { loglik: logliks.iter().sum(), models })
}

fn refusal(problem: &Problem, Impossible { pair, wait }: &Impossible) -> anyhow::Error {
    let [first, second] =
        pair.map(|label| problem.scheme.labels.get(label).map_or("the run's end".to_owned(), |name| quoted(name)));
    anyhow!(
        "the record has {second} a time {} after {first}, which the model cannot produce after the events before it; \
         check its labels and its rates of 0, or name the detector with --keep, --dead-time or --frame",
        rounded(*wait, 6)
    )
}

fn assemble(
    problem: &Problem,
    x: &DVector<f64>,
    exact: &Exact,
    rank: usize,
    figures: Figures,
    p_equilibrium: Vec<Option<f64>>,
) -> Result<Fit> {
    let (conditions, mut outcomes) = (problem.conditions.len() as f64, Vec::new());
    for (at, (sigma, parameters)) in figures.conditions.into_iter().enumerate() {
        let p_fit = p_fit(&exact.models[at], problem.conditions[at].observed, rank as f64 / conditions);
        let mut warnings = Vec::from_iter(p_fit.filter(|&p| p < ALARM / conditions).map(Warning::Misfit));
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
        }
    }
    let mut warnings = figures.warnings;
    warnings.extend((!problem.idle.is_empty()).then(|| Warning::Idle(problem.idle.clone())));
    let (pairs, loglik) = (problem.pairs() as u64, exact.loglik);
    Ok(Fit { pairs, loglik, free: x.len(), rank, converged: true, outcomes, values, factors, efficiencies, warnings })
}

/// What the search leaves in doubt.
fn of_search(surface: Surface, found: &Found, rank: &Rank, border: f64, settings: Settings) -> Vec<Warning> {
    let top = found.summits[0].height;
    let mut rivals: Vec<&Summit> = Vec::new();
    for summit in found.summits.iter().filter(|summit| summit.converged && summit.height > top - 0.5 * border * border)
    {
        if rivals.iter().all(|other| multistart::are_apart(surface, rank, summit, other)) {
            rivals.push(summit);
        }
    }
    let spanned = settings.profiles;
    let warnings = [
        (rivals.len() > 1).then_some(Warning::Rivals { count: rivals.len(), spanned }),
        (found.starts > 1 && found.hits <= 1).then_some(Warning::Lonely(found.starts)),
    ];
    warnings.into_iter().flatten().collect()
}
