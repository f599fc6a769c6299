//! The table of `itt-fit auto`. It has the columns of any fit but the rates, and then `states`.

use crate::fit::select::Selection;
use crate::model::is_at_rate_limit;
use crate::table::{Frame, Record};

/// One condition's part of a search.
pub struct SelectionRow {
    /// The condition.
    pub conditions: Record,
    /// What the search found.
    pub selection: Selection,
    /// What it was given.
    pub kind: DataKind,
}

/// The kind of data that a search was given.
#[derive(Clone, Copy)]
pub enum DataKind {
    Events {
        /// The lower limit on the entropy production that needs no model.
        bound: Option<f64>,
        /// Whether the likelihood allows for a dead time or frames.
        has_dead_time: bool,
        /// Whether the record may come from a coarser detector than was given.
        doubts_detector: bool,
    },
    Samples {
        count: u64,
        exposure: f64,
        /// The frame rate, if no rate was allowed to exceed it.
        rate_limit: Option<f64>,
    },
}

impl SelectionRow {
    /// The upper limit of the rates, if one of the selected scheme is held at it.
    pub fn rate_limit_reached(&self) -> Option<f64> {
        let rates = self.selection.selected.fitted.network.edges.iter().flat_map(|edge| edge.rates);
        let DataKind::Samples { rate_limit, .. } = self.kind else { return None };
        rate_limit.filter(|&limit| is_at_rate_limit(rates.fold(0.0, f64::max), limit))
    }

    /// Whether it finds dissipation only through the model of a detector.
    pub fn is_unconfirmed(&self) -> bool {
        self.selection.dissipation.as_ref().is_some_and(|found| found.sigma_lo > 0.0)
            && matches!(self.kind, DataKind::Events { has_dead_time: true, bound: Some(0.0), .. })
    }

    /// The lower limit on the entropy production that needs no model, if there is one.
    pub fn bound(&self) -> Option<f64> {
        if let DataKind::Events { bound, .. } = self.kind { bound } else { None }
    }
}

/// A row for each line, with this `unit` of time. Where no scheme fits, all that concerns dissipation is empty.
pub fn table(lines: &[SelectionRow], unit: Option<&str>) -> Frame {
    Frame(lines.iter().map(|line| row(line, unit)).collect())
}

fn row(line: &SelectionRow, unit: Option<&str>) -> Record {
    let SelectionRow { conditions, selection, kind } = line;
    let selected = &selection.selected;
    let dissipation = selection.dissipation.as_ref();
    let mut record = Record::default()
        .with("pairs", matches!(kind, DataKind::Events { .. }).then_some(selection.extent.pairs as u64))
        .with("loglik", selected.loglik)
        .with("free", selected.free as u64)
        .with("rank", selected.rank as u64)
        .with("bic", selected.bic)
        .with("converged", if selected.fitted.converged { "true" } else { "false" })
        .with("p_fit", selected.goodness.p_fit)
        .with("p_equilibrium", dissipation.map(|found| found.p_equilibrium))
        .with("sigma", dissipation.map(|found| found.sigma))
        .with("sigma_se", None::<f64>)
        .with("sigma_lo", dissipation.map(|found| found.sigma_lo))
        .with("sigma_hi", dissipation.map(|_| f64::INFINITY))
        .with("bound", line.bound())
        .with("unit", unit)
        .with("p_runs", selection.p_runs);
    if let DataKind::Samples { count, exposure, .. } = *kind {
        record = record.with("samples", count).with("exposure", exposure);
    }
    conditions.before(record.with("states", selected.states() as u64))
}
