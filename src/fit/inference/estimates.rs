//! The estimates of `sigma` and the parameters, with standard errors and confidence intervals, and which are undetermined.

use nalgebra::{DMatrix, DVector};

use super::calibration::Calibration;
use super::detailed_balance_test::Balance;
use super::identifiability::Identifiability;
use super::intervals::{self, Limit, OneLimit};
use super::other_branches;
use super::profile_likelihood::{ConfidenceRegion, LEAST_SLOPE, Profiled};
use crate::fit::finding::{Failure, Finding};
use crate::fit::optimise::fisher_scoring::LocalMaximum;
use crate::fit::optimise::objective::{Evaluated, Objective};
use crate::fit::optimise::starts::Starts;
use crate::fit::problem::joint::Problem;
use crate::fit::problem::parameters::{Role, Scale};
use crate::fit::problem::thermodynamics::is_one_way;
use crate::fit::result::{Figure, Stage};

/// With less information than this in its logarithm, doubling a rate costs nothing: it is as good as 0 or infinite.
const NEGLIGIBLE: f64 = 1e-3;
/// Wald's limits are withheld if they lie further than a factor e³ from the value.
const WALD_REACH: f64 = 3.0;
/// A standard error is withheld if a limit lies this many times further than it suggests, as a second maximum may.
const MISLEADING: f64 = 4.0;

/// The figures of all conditions.
pub struct Figures {
    /// For each, `sigma` and the parameters.
    pub conditions: Vec<(Figure, Vec<(String, Figure)>)>,
    /// Which quantities are undetermined, and why.
    pub findings: Vec<Finding>,
}

impl Figures {
    /// For a model in which nothing is free.
    pub fn without_errors(problem: &Problem, x: &DVector<f64>) -> Self {
        let of_condition = |at| (Figure::fixed(sigma(problem, at, x)), Vec::new());
        Self { conditions: (0..problem.conditions.len()).map(of_condition).collect(), findings: Vec::new() }
    }
}

/// The entropy production, which a one-way transition makes infinite.
fn sigma(problem: &Problem, condition: usize, x: &DVector<f64>) -> f64 {
    let is_finite = problem.rates(condition, x).is_some_and(|rates| !is_one_way(&problem.scheme.pairings, &rates));
    match Balance::of_fixed(problem, condition, x) {
        Balance::Always => 0.0,
        _ => problem.sigma(condition, x).filter(|_| is_finite).map_or(f64::INFINITY, |dual| dual[0]),
    }
}

/// What the confidence intervals are drawn from.
pub struct Inference<'a> {
    /// The log-likelihood.
    pub objective: Objective<'a>,
    /// Its maxima, the best first.
    pub maxima: &'a [LocalMaximum],
    /// The directions in which it is flat.
    pub identifiability: &'a Identifiability,
    /// The fit of each condition in detailed balance.
    pub balances: &'a [Balance],
    /// How far the likelihood may fall within an interval.
    pub calibration: Calibration<'a>,
    /// Where to search for other branches of a profile, unless only one start was asked for.
    pub starts: Option<&'a Starts<'a>>,
}

/// One quantity, on its own nearly logarithmic scale.
struct ParameterEstimate {
    quantity: Profiled,
    se: f64,
    /// The factor on its variance that runs which differ have brought.
    inflation: f64,
    limits: [Limit; 2],
    is_unidentifiable: bool,
    is_at_edge: bool,
}

/// The names of the quantities that each finding is about.
#[derive(Default)]
struct Affected {
    unidentifiable: Vec<String>,
    unlimited: Vec<String>,
    at_edge: Vec<String>,
    not_converged: Vec<String>,
}

impl Inference<'_> {
    /// All figures, with limits from the `profiles` or else Wald's, and the highest point that was met.
    pub fn figures(&self, profiles: bool, progress: &(dyn Fn(Stage) + Sync)) -> (Figures, Evaluated) {
        let best = self.best();
        let problem = self.objective.problem;
        let held: Vec<bool> = (0..best.x.len()).map(|at| self.is_at_edge(at)).collect();
        let covariance = intervals::covariance(self.objective, best, &held, self.identifiability.rank < best.x.len());
        let of_quantity = |quantity| self.wald(quantity, covariance.as_ref(), &held);
        let mut estimates: Vec<ParameterEstimate> = self.quantities().into_iter().filter_map(of_quantity).collect();
        let balanced = self.balances.iter().filter_map(Balance::maximum);
        let mut met: Vec<Evaluated> = self.maxima.iter().chain(balanced).map(|maximum| maximum.point.clone()).collect();
        met.extend(self.calibration.reduced.map(|reduced| reduced.point.clone()));
        if profiles {
            met = self.profile(&mut estimates, met, progress);
        }
        let highest = met.into_iter().fold(best.clone(), |a, b| if b.loglik.value > a.loglik.value { b } else { a });

        let mut conditions = Vec::new();
        let mut affected = Affected::default();
        let find = |quantity| estimates.iter().find(|each| each.quantity == quantity);
        for condition in 0..problem.conditions.len() {
            let mut parameters = Vec::new();
            for (at, parameter) in problem.parameters.iter().enumerate() {
                let own = find(self.quantity(at, condition));
                own.inspect(|own| affected.note(&parameter.name, own, self.is_limited(own)));
                parameters.push((parameter.name.clone(), self.of_parameter(at, condition, own)));
            }
            let own = find(Profiled::Sigma(condition));
            own.inspect(|own| affected.note("sigma", own, self.is_limited(own)));
            conditions.push((self.of_sigma(condition, own), parameters));
        }
        let rank = self.identifiability.rank;
        let free = best.x.len();
        let findings = [
            covariance.is_none().then_some(Finding::NumericalFailure(Failure::Covariance)),
            (rank < free).then_some(Finding::Unidentifiable { names: affected.unidentifiable, rank, free }),
            (!affected.unlimited.is_empty()).then_some(Finding::Unlimited(affected.unlimited)),
            (!affected.at_edge.is_empty()).then_some(Finding::AtEdge(affected.at_edge)),
            (!affected.not_converged.is_empty()).then_some(Finding::ProfileNotConverged(affected.not_converged)),
        ];
        (Figures { conditions, findings: findings.into_iter().flatten().collect() }, highest)
    }

    fn best(&self) -> &Evaluated {
        &self.maxima[0].point
    }

    /// What is profiled for a parameter: its coordinate, unless it multiplies a rate that others change too.
    fn quantity(&self, at: usize, condition: usize) -> Profiled {
        let problem = self.objective.problem;
        let Role::Factor(link) = problem.parameters[at].role else { return Profiled::Coordinate(at) };
        let rates = problem.rates(condition, &self.best().x);
        let varies_with = rates.map_or(0, |rates| rates[link][1..].iter().filter(|slope| **slope != 0.0).count());
        if varies_with == 1 { Profiled::Coordinate(at) } else { Profiled::Rate { condition, link } }
    }

    /// Whether the best fit has a coordinate at a bound, or on the plateau before one.
    fn is_at_edge(&self, at: usize) -> bool {
        let best = self.best();
        let parameter = &self.objective.problem.parameters[at];
        let is_far = matches!(parameter.scale, Scale::Logarithmic(_)) && (best.x[at] - parameter.typical).abs() > 1.0;
        parameter.bounds.contains(&best.x[at]) || (is_far && best.loglik.information[(at, at)] < NEGLIGIBLE)
    }

    /// Each quantity that varies, once.
    fn quantities(&self) -> Vec<Profiled> {
        let best = self.best();
        let problem = self.objective.problem;
        let mut quantities = Vec::new();
        for (condition, balance) in self.balances.iter().enumerate() {
            let varies = !matches!(balance, Balance::Always) && sigma(problem, condition, &best.x).is_finite();
            let all = (0..best.x.len()).map(|at| self.quantity(at, condition));
            for quantity in all.chain(varies.then_some(Profiled::Sigma(condition))) {
                if !quantities.contains(&quantity) {
                    quantities.push(quantity);
                }
            }
        }
        quantities
    }

    /// A quantity with the errors that the curvature gives.
    fn wald(&self, quantity: Profiled, covariance: Option<&DMatrix<f64>>, held: &[bool]) -> Option<ParameterEstimate> {
        let problem = self.objective.problem;
        let dual = quantity.at(problem, &self.best().x)?;
        let gradient = DVector::from_column_slice(&dual[1..]);
        let variance = covariance.map_or(f64::INFINITY, |covariance| gradient.dot(&(covariance * &gradient)).max(0.0));
        let inflation = self.calibration.inflation(&gradient);
        let se = (inflation * variance).sqrt();
        let is_unidentifiable = self.identifiability.is_unidentifiable(self.objective, quantity);
        let leans_on_edge = (0..held.len()).any(|at| held[at] && gradient[at].abs() > LEAST_SLOPE);
        let is_linear =
            matches!(quantity, Profiled::Coordinate(at) if matches!(problem.parameters[at].scale, Scale::Linear(_)));
        let reach = self.calibration.normal_quantile() * se;
        let limits = [-1.0, 1.0].map(|direction: f64| {
            let value = match quantity {
                _ if is_unidentifiable || leans_on_edge => direction * f64::INFINITY,
                // Near 0 it is the root of sigma that is normal.
                Profiled::Sigma(_) => dual[0] + 2.0 * (0.5 * direction * reach).max(-1.0).ln_1p(),
                _ if reach > WALD_REACH && !is_linear => direction * f64::INFINITY,
                _ => dual[0] + direction * reach,
            };
            Limit { value, converged: true }
        });
        let is_at_edge = leans_on_edge && !matches!(quantity, Profiled::Sigma(_));
        let se = if leans_on_edge { f64::INFINITY } else { se };
        Some(ParameterEstimate { quantity, se, inflation, limits, is_unidentifiable, is_at_edge })
    }

    /// Replaces the limits by those of the profiles through some points, and returns all points that were met.
    fn profile(
        &self,
        estimates: &mut [ParameterEstimate],
        points: Vec<Evaluated>,
        progress: &(dyn Fn(Stage) + Sync),
    ) -> Vec<Evaluated> {
        let mut sides = Vec::new();
        let mut limits = Vec::new();
        for each in estimates {
            for (direction, limit) in [-1.0, 1.0].into_iter().zip(&mut each.limits) {
                let z = match each.quantity {
                    Profiled::Sigma(at) if direction < 0.0 && self.allows_balance(at, each.inflation) => continue,
                    Profiled::Sigma(at) if direction < 0.0 => self.balances[at]
                        .lower_critical_value(self.deflated(at, each.inflation), self.calibration.normal_quantile()),
                    _ => self.calibration.normal_quantile(),
                };
                let critical_value = self.calibration.critical_value(z, each.inflation);
                sides.push(OneLimit { quantity: each.quantity, direction, critical_value });
                limits.push(limit);
            }
        }
        progress(Stage::Begins(sides.len()));
        let (mut found, mut met) = intervals::profiles(self.objective, &sides, points, &|| progress(Stage::Advances));
        for (side, limit) in sides.iter().zip(&mut found) {
            if let Some((lower, points)) = self.on_another_branch(side, limit.value) {
                *limit = lower;
                met.extend(points);
            }
        }
        limits.into_iter().zip(found).for_each(|(limit, found)| *limit = found);
        met
    }

    /// A lower limit of `sigma` below the `known` one, where spare states allow it, and the points on the way.
    fn on_another_branch(&self, side: &OneLimit, known: f64) -> Option<(Limit, Vec<Evaluated>)> {
        let OneLimit { quantity: quantity @ Profiled::Sigma(condition), direction: ..0.0, critical_value } = *side
        else {
            return None;
        };
        let starts = self.starts.filter(|_| self.calibration.reduced.is_some() && known.is_finite())?;
        let region =
            ConfidenceRegion { objective: self.objective, max_loglik: self.best().loglik.value, critical_value };
        let witness = other_branches::best_below(self.objective, self.best(), condition, known, starts)?;
        let mut found = region.contains(&witness).then(|| region.limit(quantity, &witness, side.direction))??;
        found.met.push(witness);
        (found.limit < known).then_some((Limit { value: found.limit, converged: found.converged }, found.met))
    }

    /// The ln L that lies above a condition's fit in balance by the likelihood ratio over its `inflation`.
    fn deflated(&self, condition: usize, inflation: f64) -> f64 {
        let reference = self.calibration.reference();
        self.balances[condition]
            .maximum()
            .map_or(reference, |maximum| maximum.value + (reference - maximum.value) / inflation)
    }

    /// Whether 0 lies within the interval of `sigma`, as it does unless the test of detailed balance excludes it.
    fn allows_balance(&self, condition: usize, inflation: f64) -> bool {
        let balance = &self.balances[condition];
        let p_value = balance.p_value(self.deflated(condition, inflation));
        matches!(balance, Balance::Failed) || p_value.is_some_and(|p| p >= 1.0 - self.calibration.level)
    }

    /// Whether the record sets each limit. An efficiency that may be 1 is limited by that.
    fn limited_sides(&self, estimate: &ParameterEstimate) -> [bool; 2] {
        let [low, high] = estimate.limits.map(|limit| limit.value.is_finite());
        let parameters = &self.objective.problem.parameters;
        match estimate.quantity {
            Profiled::Coordinate(at) if matches!(parameters[at].role, Role::Keep(_)) => [low, low || high],
            _ => [low, high],
        }
    }

    /// Whether the record sets both limits. A `sigma` that may be 0 counts as determined.
    fn is_limited(&self, estimate: &ParameterEstimate) -> bool {
        let [low, high] = self.limited_sides(estimate);
        high && (low || matches!(estimate.quantity, Profiled::Sigma(_)))
    }

    /// The standard error on a quantity's own scale, unless it would mislead.
    fn se(&self, estimate: &ParameterEstimate) -> Option<f64> {
        let centre = estimate.quantity.at(self.objective.problem, &self.best().x)?[0];
        let [below, above] = estimate.limits.map(|limit| (limit.value - centre).abs());
        // The lower limit of sigma is far off in its logarithm wherever sigma is small.
        let furthest = if below.is_infinite() || matches!(estimate.quantity, Profiled::Sigma(_)) {
            above
        } else {
            below.max(above)
        };
        let is_quadratic =
            furthest.is_infinite() || furthest <= MISLEADING * self.calibration.normal_quantile() * estimate.se;
        Some(estimate.se)
            .filter(|se| se.is_finite() && !estimate.is_unidentifiable && self.is_limited(estimate) && is_quadratic)
    }

    fn of_parameter(&self, at: usize, condition: usize, estimate: Option<&ParameterEstimate>) -> Figure {
        let problem = self.objective.problem;
        let x = &self.best().x;
        let parameter = &problem.parameters[at];
        let (value, unit) = match parameter.role {
            Role::Factor(link) => {
                let rate = problem.rates(condition, x).map_or(0.0, |rates| rates[link][0]);
                (rate, rate / x[at].exp())
            }
            _ => (parameter.scale.value(x[at]), 1.0),
        };
        let Some(estimate) = estimate else { return Figure::fixed(value) };
        let (slope, mut limits) = match estimate.quantity {
            Profiled::Coordinate(_) => {
                let limits = estimate.limits.map(|limit| parameter.value_or_edge(limit.value) * unit);
                (parameter.scale.slope(x[at]).abs() * unit, limits)
            }
            _ => (value, estimate.limits.map(|limit| limit.value.exp())),
        };
        let mut is_limited = self.limited_sides(estimate);
        // A negative parameter falls as its coordinate rises.
        if limits[0] > limits[1] {
            limits.reverse();
            is_limited.reverse();
        }
        // An error above the value itself would suggest a sign that the parameter cannot have.
        let has_meaning = |se: &f64| *se < 1.0 || matches!(parameter.scale, Scale::Linear(_));
        Figure {
            value,
            se: self.se(estimate).filter(has_meaning).map(|se| se * slope),
            limits: Some([limits[0].min(value), limits[1].max(value)]),
            is_limited,
        }
    }

    fn of_sigma(&self, condition: usize, estimate: Option<&ParameterEstimate>) -> Figure {
        let value = sigma(self.objective.problem, condition, &self.best().x);
        let Some(estimate) = estimate else {
            let high = if matches!(self.balances[condition], Balance::Always) { 0.0 } else { f64::INFINITY };
            return Figure { se: (high == 0.0).then_some(0.0), limits: Some([value, high]), ..Figure::fixed(value) };
        };
        let [low, high] = estimate.limits.map(|limit| limit.value.exp());
        let low = if self.allows_balance(condition, estimate.inflation) { 0.0 } else { low.min(value) };
        Figure {
            value,
            se: self.se(estimate).map(|se| se * value),
            limits: Some([low, high.max(value)]),
            is_limited: [low > 0.0, high.is_finite()],
        }
    }
}

impl Affected {
    fn note(&mut self, name: &str, estimate: &ParameterEstimate, is_limited: bool) {
        let lists = [
            (&mut self.unidentifiable, estimate.is_unidentifiable),
            (&mut self.unlimited, !estimate.is_unidentifiable && !is_limited),
            (&mut self.at_edge, !estimate.is_unidentifiable && estimate.is_at_edge),
            (&mut self.not_converged, estimate.limits.iter().any(|limit| !limit.converged)),
        ];
        for (names, applies) in lists {
            if applies && !names.iter().any(|known| known == name) {
                names.push(name.to_owned());
            }
        }
    }
}
