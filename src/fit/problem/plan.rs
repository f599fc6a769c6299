//! From the names that may vary, and the records of several conditions, to one problem.

use anyhow::{Result, bail};

use super::joint::{Condition, Extent, Problem};
use super::parameters::{Parameter, Role};
use super::scheme::Scheme;
use crate::diagnostic::Obstacle;
use crate::model::Compiled;
use crate::table::cell::{listed, quoted};

/// Each step of the search solves a system with an equation for each free parameter, at most this many.
const FREE_LIMIT: usize = 200;

/// A name in `--free`, and the range that it is kept in.
#[derive(Clone)]
pub struct Free {
    /// A parameter, a rate or an efficiency; or `rates`, `keep` or `none`.
    pub name: String,
    /// The least and the greatest value.
    pub range: Option<[f64; 2]>,
}

impl Free {
    /// Whether it names efficiencies, for a model with these parameters.
    pub fn is_keep(&self, parameters: &[&str]) -> bool {
        self.name == "keep" || (self.name.starts_with("keep_") && !parameters.contains(&self.name.as_str()))
    }
}

/// What may vary.
pub struct Plan<'a> {
    scheme: &'a Scheme<'a>,
    /// Each free parameter under its column's name.
    chosen: Vec<(Free, Role)>,
    /// The rates in the free parameters of the model, and then in those that conditions set.
    compiled: Compiled<'a>,
    /// The model's values of the former.
    starts: Vec<f64>,
}

impl<'a> Plan<'a> {
    /// Refuses names that cannot be free.
    pub fn check(scheme: &Scheme, free: &[Free]) -> Result<()> {
        choose(scheme, free).map(drop)
    }

    /// For these free names, where each record will give values to the parameters that are `set`.
    pub fn new(scheme: &'a Scheme<'a>, free: &[Free], set: &[&str]) -> Result<Self> {
        let chosen = choose(scheme, free)?;
        let named = chosen.iter().filter(|(_, role)| matches!(role, Role::Named(_)));
        let named: Vec<&str> = named.map(|(free, _)| free.name.as_str()).collect();
        if let Some(name) = named.iter().find(|name| set.contains(name)) {
            bail!("the parameter `{name}` is free, but a condition or a sweep gives it values; drop one or the other");
        }
        let compiled = scheme.model.compile(&[&named, set].concat())?;
        let mut starts = (0..named.len()).map(|at| compiled.value(at)).collect::<Result<Vec<f64>>>()?;
        for (Free { name, range }, role) in &chosen {
            match (role, *range) {
                (Role::Named(at), Some([low, high])) => starts[*at] = within(starts[*at], [low, high]),
                (Role::Factor(_), Some([low, _])) if low < 0.0 => {
                    bail!("the rate {name} cannot be negative; begin its range at 0")
                }
                (Role::Keep(_), Some([low, high])) if low < 0.0 || high > 1.0 => {
                    bail!("{name} is a probability; give it a range within 0:1")
                }
                _ => {}
            }
        }
        Ok(Self { scheme, chosen, compiled, starts })
    }

    /// The joint fit of some records, each with its values of the parameters that are set.
    pub fn problem(&'a self, records: &[(Vec<f64>, Extent)]) -> Result<Problem<'a>> {
        let (scheme, mut conditions) = (self.scheme, Vec::new());
        for (set, extent) in records {
            let values = [&self.starts[..], set].concat();
            let rates = self.compiled.rates(&values)?;
            conditions.push(Condition { values, rates, extent: *extent });
        }
        let pairs = records.iter().map(|(_, extent)| extent.pairs).sum();
        let duration = records.iter().map(|(_, extent)| extent.duration).sum();
        let mut problem = Problem {
            scheme,
            compiled: &self.compiled,
            parameters: Vec::new(),
            conditions,
            idle: Vec::new(),
            fastest_rate: f64::INFINITY,
        };
        for (Free { name, range }, role) in self.chosen.iter().cloned() {
            let parameter = match role {
                Role::Factor(link) => {
                    let rate = problem.conditions.iter().map(|condition| condition.rates[link]).fold(0.0, f64::max);
                    if rate == 0.0 {
                        problem.idle.push(name);
                        continue;
                    }
                    Parameter::factor(name, link, rate, pairs, duration).within(range, rate)
                }
                Role::Named(at) => Parameter::named(name, at, self.starts[at], range, self.sensitivity(at, &problem)?),
                Role::Keep(label) => Parameter::keep(name, label, scheme.efficiencies[label]).within(range, 1.0),
            };
            problem.parameters.push(parameter);
        }
        Ok(problem)
    }

    /// The greatest |∂ ln rate / ∂ value| of a named parameter at the start.
    fn sensitivity(&self, at: usize, problem: &Problem) -> Result<f64> {
        let mut greatest: f64 = 0.0;
        for condition in &problem.conditions {
            let jacobian = self.compiled.jacobian(&condition.values)?;
            for (link, rate) in condition.rates.iter().enumerate().filter(|(_, rate)| **rate > 0.0) {
                greatest = greatest.max((jacobian[(link, at)] / rate).abs());
            }
        }
        Ok(greatest)
    }
}

/// Each free parameter under its column's name.
fn choose(scheme: &Scheme, free: &[Free]) -> Result<Vec<(Free, Role)>> {
    let (model, rates) = (scheme.model, scheme.rate_names());
    let keeps: Vec<String> = scheme.labels.iter().map(|label| format!("keep_{label}")).collect();
    let (mut chosen, mut named) = (Vec::<(Free, Role)>::new(), 0);
    for Free { name, range } in free {
        let matching = |names: &[String], all: &str, role: fn(usize) -> Role| -> Vec<(String, Role)> {
            let wanted = names.iter().enumerate().filter(|(_, own)| name == all || *own == name);
            wanted.map(|(at, own)| (own.clone(), role(at))).collect()
        };
        let mut found = [matching(&rates, "rates", Role::Factor), matching(&keeps, "keep", Role::Keep)].concat();
        if !["rates", "keep"].contains(&name.as_str()) && model.parameter_names().contains(name.as_str()) {
            found = vec![(name.clone(), Role::Named(named))];
            named += 1;
        }
        if found.is_empty() && name != "none" {
            let choices = ["rates", "keep", "none"].into_iter().chain(model.parameter_names());
            let choices = listed(choices.chain(rates.iter().map(String::as_str)));
            bail!("{}: there is no parameter {} to free; choose from {choices}", model.name, quoted(name));
        }
        for (name, role) in found {
            match chosen.iter_mut().find(|(earlier, _)| earlier.name == name) {
                Some((earlier, _)) if !matches!(role, Role::Named(_)) => earlier.range = range.or(earlier.range),
                Some(_) => bail!(Obstacle::FreedTwice.because(format!("`{name}` is freed twice"))),
                None => chosen.push((Free { name, range: *range }, role)),
            }
        }
    }
    if chosen.len() > FREE_LIMIT {
        bail!(Obstacle::TooManyParameters.because(format!(
            "{}: {} free parameters are more than the {FREE_LIMIT} that can be fitted",
            model.name,
            chosen.len()
        )));
    }
    Ok(chosen)
}

/// A start within a range. A value outside it, or a 0 at its end, says nothing of the answer, so the middle serves.
fn within(value: f64, [low, high]: [f64; 2]) -> f64 {
    match (low..=high).contains(&value) && (value != 0.0 || low * high < 0.0) {
        true => value,
        false if low * high > 0.0 => (low * high).sqrt().copysign(low),
        false => 0.5 * (low + high),
    }
}
