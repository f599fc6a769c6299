//! The table of `itt-fit auto`. It has the columns of any fit but the rates, and then `states`.

use crate::fit::select::Selection;
use crate::table::{Frame, Record};

/// One condition's part of a search.
pub struct SelectionRow<'a> {
    /// The condition.
    pub conditions: Record,
    /// What the search found.
    pub selection: &'a Selection,
    /// The lower limit on the entropy production that needs no model.
    pub bound: Option<f64>,
    /// Whether the record may come from a coarser detector than was given.
    pub doubts_detector: bool,
}

/// A row for each line, with this `unit` of time. Where no scheme fits, all that concerns dissipation is empty.
pub fn table(lines: &[SelectionRow], unit: Option<&str>) -> Frame {
    Frame(lines.iter().map(|line| row(line, unit)).collect())
}

fn row(SelectionRow { conditions, selection, bound, .. }: &SelectionRow, unit: Option<&str>) -> Record {
    let selected = &selection.selected;
    let dissipation = selection.dissipation.as_ref();
    let record = Record::default()
        .with("pairs", selection.extent.pairs as u64)
        .with("loglik", selected.loglik)
        .with("free", selected.free as u64)
        .with("rank", selected.rank as u64)
        .with("bic", selected.bic)
        .with("converged", if selected.fitted.converged { "true" } else { "false" })
        .with("p_fit", selected.p_fit)
        .with("p_equilibrium", dissipation.map(|found| found.p_equilibrium))
        .with("sigma", dissipation.map(|found| found.sigma))
        .with("sigma_se", None::<f64>)
        .with("sigma_lo", dissipation.map(|found| found.sigma_lo))
        .with("sigma_hi", dissipation.map(|_| f64::INFINITY))
        .with("bound", *bound)
        .with("unit", unit)
        .with("p_runs", selection.p_runs)
        .with("states", selected.states() as u64);
    conditions.before(record)
}
