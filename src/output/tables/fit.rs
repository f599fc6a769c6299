//! The table of fits. `docs/fitting.md` describes its columns.

use anyhow::{Result, bail};

use crate::fit::result::Outcome;
use crate::fit::{Figure, Finding, Fit};
use crate::table::{Frame, Record};

/// One condition's part of a fit.
pub struct FitRow<'a> {
    /// The condition.
    pub conditions: Record,
    /// The joint fit.
    pub fit: &'a Fit,
    /// What it says of this condition.
    pub outcome: &'a Outcome,
    /// The lower limit on the entropy production that needs no model.
    pub bound: Option<f64>,
    /// What speaks against the fit, beside that.
    pub doubt: Option<Finding>,
}

/// A row for each line, with this `unit` of time.
pub fn table(lines: &[FitRow], unit: Option<&str>) -> Result<Frame> {
    let names = |line: &FitRow| line.outcome.parameters.iter().map(|(name, _)| name.clone()).collect::<Vec<_>>();
    if let Some(odd) = lines.iter().find(|line| names(line) != names(&lines[0])) {
        bail!("at {}: other rates are 0 than in the first fit; fit it apart", odd.conditions.describe());
    }
    Ok(Frame(lines.iter().map(|line| row(line, unit)).collect::<Result<_>>()?))
}

fn row(FitRow { conditions, fit, outcome, bound, .. }: &FitRow, unit: Option<&str>) -> Result<Record> {
    let mut record = Record::default()
        .with("pairs", fit.samples.is_none().then_some(fit.pairs))
        .with("loglik", fit.loglik)
        .with("free", fit.free as u64)
        .with("rank", fit.rank as u64)
        .with("bic", fit.bic())
        .with("converged", if fit.converged { "true" } else { "false" })
        .with("p_fit", outcome.p_fit)
        .with("p_equilibrium", outcome.p_equilibrium);
    let mut last = Record::default().with("bound", *bound).with("unit", unit).with("p_runs", fit.p_runs);
    if let Some(samples) = fit.samples {
        last = last.with("samples", samples).with("exposure", outcome.exposure);
    }
    let parameters = outcome.parameters.iter().map(|(name, figure)| (name.as_str(), figure));
    for (name, Figure { value, se, limits, .. }) in [("sigma", &outcome.sigma)].into_iter().chain(parameters) {
        let [low, high] = [0, 1].map(|side| limits.map(|limits| limits[side]));
        for (suffix, cell) in [("", Some(*value)), ("_se", *se), ("_lo", low), ("_hi", high)] {
            let column = format!("{name}{suffix}");
            if record.cells().chain(last.cells()).any(|(taken, _)| taken == column) {
                bail!("the result would have two columns called `{column}`; rename that parameter in the model");
            }
            record = record.with(column, cell);
        }
    }
    Ok(conditions.before(record.before(last)))
}
