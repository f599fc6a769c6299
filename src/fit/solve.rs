//! The steps of one fit: the search, the tests, and the intervals.

use anyhow::{Result, bail};
use nalgebra::{DMatrix, DVector};

use super::finding::{Failure, Finding, Symptom};
use super::inference::between_runs::BetweenRuns;
use super::inference::calibration::Calibration;
use super::inference::detailed_balance_test::{Balance, balances};
use super::inference::estimates::{Figures, Inference};
use super::inference::identifiability::Identifiability;
use super::inference::spare_states::{self, Reduced};
use super::likelihood::Likelihood;
use super::optimise::fisher_scoring::LocalMaximum;
use super::optimise::multistart;
use super::optimise::multistart::{SAME_VALUE, Search};
use super::optimise::objective::{Evaluated, Objective};
use super::optimise::ranking::Ranking;
use super::optimise::starts::Starts;
use super::problem::joint::Problem;
use super::problem::parameters::Role;
use super::problem::thermodynamics::is_one_way;
use super::result::{Fit, Outcome, Stage};

/// The grid is refined until its ln L is this near the exact one, times √pairs. That moves a fit by about a hundredth
/// of a standard error.
pub(super) const GRID_ERROR: f64 = 0.003;
/// A profile or a test may come upon a higher maximum. All begins again from there, at most this often.
const RESTARTS: usize = 3;
/// A warning needs stronger evidence than a test's usual 5%, or every twentieth sound record would get it.
pub const WARNING_LEVEL: f64 = 0.01;
/// The intervals allow for runs that differ below this `p_runs`, as in `itt-epr`. A false rejection only widens them.
pub const RUNS_DIFFER: f64 = 0.05;
/// Below this `p_fit` a scheme is wrong beyond doubt, even where spare states make that test inexact.
const REFUTED: f64 = 1e-6;

/// How to fit.
#[derive(Clone, Copy)]
pub struct FitSettings {
    /// The number of starts, or none for as many as it takes.
    pub starts: Option<usize>,
    /// The seed of the random ones.
    pub seed: u64,
    /// Whether the intervals come from profiles, which allow for spare states, and not from the curvature.
    pub profiles: bool,
    /// Their confidence level.
    pub level: f64,
}

/// All that follows from the maxima of a search.
struct Analysis {
    figures: Figures,
    p_equilibrium: Vec<Option<f64>>,
    p_runs: Option<f64>,
    rank: usize,
    /// The degrees of freedom that the fit takes from the test of goodness of fit.
    determined: usize,
    findings: Vec<Finding>,
}

/// Fits the free parameters, or only evaluates the model if there are none.
pub fn solve(
    problem: &Problem,
    likelihood: &mut dyn Likelihood,
    settings: FitSettings,
    progress: &(dyn Fn(Stage) + Sync),
) -> Result<Fit> {
    let start = problem.place(|_, parameter| parameter.start);
    if start.is_empty() {
        return evaluate(Objective::new(problem, likelihood), &start);
    }
    let starts = Starts::new(problem, likelihood, settings.seed);
    let mut search = multistart::search(Objective::new(problem, likelihood), &starts, settings.starts);
    if search.maxima.is_empty() {
        likelihood.exact(&start)?;
        bail!("the likelihood cannot be computed at any start; give the model rates nearer to those of the record");
    }

    let tolerance =
        if likelihood.is_of_rounded_data() { f64::INFINITY } else { GRID_ERROR * problem.pairs().sqrt().max(10.0) };
    let mut restarts = 0;
    let mut ranking = Ranking::new(tolerance);
    loop {
        let exact = ranking.settle(problem, likelihood, &mut search.maxima)?;
        let objective = Objective::new(problem, likelihood);
        let (mut analysis, highest) = analyse(objective, &search, &starts, settings, progress);
        let best = &search.maxima[0];
        // A point that is higher only on the grid is no better fit.
        let is_surpassed = highest.loglik.value > best.value + SAME_VALUE
            && objective.likelihood.exact(&highest.x).is_ok_and(|higher| higher > exact);
        if is_surpassed
            && restarts < RESTARTS
            && let Some(higher) = multistart::finish(objective, highest)
        {
            search.add(problem, higher);
            restarts += 1;
            progress(Stage::Begins(0));
            continue;
        }
        let converged = best.converged && !is_surpassed;
        let grid_error = (best.value - exact).abs();
        let first = [
            (!converged).then_some(Finding::NotConverged),
            (grid_error > tolerance).then_some(Finding::NumericalFailure(Failure::Grid(grid_error))),
        ];
        analysis.findings.splice(0..0, first.into_iter().flatten());
        return Ok(Fit { converged, ..assemble(objective, &best.point.x, exact, analysis)? });
    }
}

/// The result for a model in which nothing is free.
fn evaluate(objective: Objective, x: &DVector<f64>) -> Result<Fit> {
    let problem = objective.problem;
    let analysis = Analysis {
        figures: Figures::without_errors(problem, x),
        p_equilibrium: (0..problem.conditions.len()).map(|at| Balance::of_fixed(problem, at, x).p_value(0.0)).collect(),
        p_runs: None,
        rank: 0,
        determined: 0,
        findings: Vec::new(),
    };
    assemble(objective, x, objective.likelihood.exact(x)?, analysis)
}

/// The tests and the intervals, and the highest point that they have met.
fn analyse(
    objective: Objective,
    search: &Search,
    starts: &Starts,
    settings: FitSettings,
    progress: &(dyn Fn(Stage) + Sync),
) -> (Analysis, Evaluated) {
    let best = &search.maxima[0];
    let identifiability = Identifiability::new(objective, &best.point.x);
    let determined = best.point.determined().min(identifiability.rank);
    let runs = between_runs(objective, &best.point.x);
    let differing = runs.as_ref().filter(|runs| runs.p_value < RUNS_DIFFER);
    let reduced = settings.profiles.then(|| spare_states::reduce(objective, &best.point)).flatten();
    let higher = reduced.as_ref().map(|reduced| reduced.highest.clone());
    // Only a scheme that describes the record can have states to spare. Runs that differ spoil that test.
    let reduced = reduced.filter(|_| differing.is_some() || !is_refuted(objective, &best.point.x, determined));
    let calibration =
        Calibration { level: settings.level, max_loglik: best.value, runs: differing, reduced: reduced.as_ref() };

    let further = (settings.starts != Some(1)).then_some(starts);
    let cycles = reduced.as_ref().map_or(usize::MAX, |reduced| reduced.cycles);
    let balances = balances(objective, &search.maxima, further);
    let balances: Vec<Balance> = balances.into_iter().map(|balance| balance.with_cycles(cycles)).collect();
    let inference = Inference {
        objective,
        maxima: &search.maxima,
        identifiability: &identifiability,
        balances: &balances,
        calibration,
        starts: further,
    };
    let (figures, highest) = inference.figures(settings.profiles, progress);
    let highest = higher.filter(|point| point.loglik.value > highest.loglik.value).unwrap_or(highest);

    let p_runs = runs.as_ref().map(|runs| runs.p_value);
    let rivals = comparable_maxima(objective, search, &identifiability, calibration.normal_quantile());
    let has_failed = balances.iter().any(|balance| matches!(balance, Balance::Failed));
    let of_spare_states = |reduced: &Reduced| Finding::SpareStates {
        states: reduced.spare.clone(),
        loss: best.value - calibration.reference(),
    };
    let findings = [
        has_failed.then_some(Finding::NumericalFailure(Failure::BalanceTest)),
        reduced.as_ref().map(of_spare_states),
        p_runs.filter(|&p| p < WARNING_LEVEL).map(|p| Finding::RunsDiffer { p, is_allowed_for: true }),
        (search.starts > 1 && search.hits <= 1).then_some(Finding::OneStartConverged(search.starts)),
        (rivals > 1).then_some(Finding::SeveralMaxima { count: rivals, spanned: settings.profiles }),
    ];
    let analysis = Analysis {
        figures,
        p_equilibrium: balances.iter().map(|balance| balance.p_value(calibration.reference())).collect(),
        p_runs,
        rank: identifiability.rank,
        determined,
        findings: findings.into_iter().flatten().collect(),
    };
    (analysis, highest)
}

/// Whether the goodness of fit rules the scheme out in some condition.
fn is_refuted(objective: Objective, x: &DVector<f64>, determined: usize) -> bool {
    let conditions = objective.problem.conditions.len();
    let p_fit = |at| objective.likelihood.p_fit(at, x, determined as f64 / conditions as f64);
    (0..conditions).filter_map(p_fit).any(|p| p < REFUTED)
}

/// The scatter of the runs about the best fit, if there are several.
pub(super) fn between_runs(objective: Objective, x: &DVector<f64>) -> Option<BetweenRuns> {
    let runs = Some(objective.likelihood.by_run(x)).filter(|runs| runs.len() > 1)?;
    // The change of the coordinates that comes nearest to raising the logarithm of every rate by 1.
    let rates = objective.problem.rates(0, x)?;
    let slope = |link: usize, at: usize| if rates[link][0] > 0.0 { rates[link][1 + at] / rates[link][0] } else { 0.0 };
    let slopes = DMatrix::from_fn(rates.count(), x.len(), slope);
    let speed = slopes.svd(true, true).solve(&DVector::from_element(rates.count(), 1.0), 1e-6).ok()?;
    BetweenRuns::new(runs, &speed)
}

/// How many separate maxima lie within the confidence region.
fn comparable_maxima(objective: Objective, search: &Search, identifiability: &Identifiability, z: f64) -> usize {
    let least = search.maxima[0].value - 0.5 * z * z;
    let mut separate: Vec<&LocalMaximum> = Vec::new();
    for maximum in search.maxima.iter().filter(|maximum| maximum.converged && maximum.value > least) {
        if separate.iter().all(|other| identifiability.are_apart(objective, maximum, other)) {
            separate.push(maximum);
        }
    }
    separate.len()
}

fn assemble(objective: Objective, x: &DVector<f64>, loglik: f64, analysis: Analysis) -> Result<Fit> {
    let Analysis { figures, p_equilibrium, p_runs, rank, determined, mut findings } = analysis;
    let problem = objective.problem;
    let conditions = problem.conditions.len() as f64;
    let runs_differ = p_runs.is_some_and(|p| p < WARNING_LEVEL);
    let has_levels = problem.scheme.levels().is_ok();
    let mut outcomes = Vec::new();
    for (at, (sigma, parameters)) in figures.conditions.into_iter().enumerate() {
        let is_one_way = problem.rates(at, x).is_some_and(|rates| is_one_way(&problem.scheme.pairings, &rates));
        if !sigma.value.is_finite() && !is_one_way {
            bail!("numerical failure: the entropy production overflows at these rates; keep them within a range");
        }
        let p_fit = objective.likelihood.p_fit(at, x, determined as f64 / conditions);
        let misfit = p_fit.filter(|&p| p < WARNING_LEVEL / conditions);
        let of_misfit = |p| {
            let symptom = objective.likelihood.symptom(at, x);
            // No difference between runs correlates successive samples alone, and none excuses a level that is missing.
            let runs_differ = runs_differ && !matches!(symptom, Some(Symptom::Filter { .. } | Symptom::MoreLevels(_)));
            Finding::Misfit { p, runs_differ, has_levels, symptom }
        };
        let mut findings = Vec::from_iter(misfit.map(of_misfit));
        findings.extend(is_one_way.then_some(Finding::OneWay));
        outcomes.push(Outcome { p_fit, p_equilibrium: p_equilibrium[at], exposure: None, sigma, parameters, findings });
    }
    findings.extend(figures.findings);
    findings.extend((!problem.idle.is_empty()).then(|| Finding::Idle(problem.idle.clone())));

    let mut values = Vec::new();
    let mut factors = vec![1.0; problem.scheme.topology.links.len()];
    let mut efficiencies = problem.scheme.efficiencies.clone();
    for (parameter, &x) in problem.parameters.iter().zip(x) {
        match parameter.role {
            Role::Factor(link) => factors[link] = x.exp(),
            Role::Named(_) => values.push((parameter.name.clone(), parameter.scale.value(x))),
            Role::Keep(label) => efficiencies[label] = x.exp(),
        }
    }
    let (pairs, free) = (problem.pairs() as u64, x.len());
    Ok(Fit {
        pairs,
        samples: None,
        loglik,
        free,
        rank,
        converged: true,
        p_runs,
        outcomes,
        values,
        factors,
        efficiencies,
        findings,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fit::AssumedDetector;
    use crate::fit::likelihood::tests::{record, with_objective};
    use crate::fit::likelihood::{Approximation, LogLikelihood};

    /// A likelihood whose grid is off by `error`, and which cannot be computed below the `least` first coordinate.
    struct Faulty<'a> {
        sound: &'a dyn Likelihood,
        error: f64,
        least: f64,
    }

    impl Likelihood for Faulty<'_> {
        fn evaluate(&self, x: &DVector<f64>, approximation: Approximation) -> Option<LogLikelihood> {
            let loglik = self.sound.evaluate(x, approximation).filter(|_| x[0] >= self.least)?;
            Some(LogLikelihood { value: loglik.value + self.error, ..loglik })
        }

        fn exact(&self, x: &DVector<f64>) -> Result<f64> {
            self.sound.exact(x)
        }

        fn by_run(&self, _: &DVector<f64>) -> Vec<LogLikelihood> {
            Vec::new()
        }

        fn p_fit(&self, _: usize, _: &DVector<f64>, _: f64) -> Option<f64> {
            None
        }
    }

    /// Fits one rate of a ring, which is in balance where that rate is a thousandth of its start.
    fn with_fit(error: f64, least: f64, check: impl Fn(&[Failure], &Outcome)) {
        let ring = "A,B,3,+\nB,A,1,-\nB,C,10,\nC,B,0.3,\nC,A,10,\nA,C,1,\n";
        with_objective(ring, AssumedDetector::default(), &["A>B"], &record(false, |wait| wait), |objective| {
            let mut likelihood = Faulty { sound: objective.likelihood, error, least };
            let settings = FitSettings { starts: Some(1), seed: 0, profiles: false, level: 0.95 };
            let fit = solve(objective.problem, &mut likelihood, settings, &|_| ()).unwrap();
            let failures = fit.findings.iter().filter_map(|finding| match finding {
                Finding::NumericalFailure(failure) => Some(*failure),
                _ => None,
            });
            check(&Vec::from_iter(failures), &fit.outcomes[0]);
        });
    }

    #[test]
    fn numerical_failures_are_reported_as_such() {
        with_fit(0.0, -100.0, |failures, outcome| assert!(failures.is_empty() && outcome.p_equilibrium.is_some()));
        with_fit(5.0, -100.0, |failures, _| {
            assert!(matches!(failures, [Failure::Grid(error)] if (error - 5.0).abs() < 0.1))
        });
        with_fit(0.0, -3.0, |failures, outcome| {
            assert!(matches!(failures, [Failure::BalanceTest]) && outcome.p_equilibrium.is_none());
            assert_eq!(outcome.sigma.limits.unwrap()[0], 0.0);
        });
    }
}
