//! The warnings of `itt-fit auto`, which a reader of the table must hear too.

use crate::diagnostic::Warning;
use crate::fit::finding::Symptom;
use crate::fit::select::Selection;
use crate::fit::{Finding, WARNING_LEVEL};
use crate::output::findings::fit::warning;
use crate::output::tables::auto::{DataKind, SelectionRow};

/// The least dissipation has not levelled off if the last spare state lowered it by more than this share.
const STILL_FALLING: f64 = 0.15;

/// The doubts about one condition.
pub fn warnings(row: &SelectionRow) -> Vec<Warning> {
    let selection = &row.selection;
    let goodness = selection.selected.goodness;
    let mut warnings = Vec::new();
    if let Some(p) = goodness.p_fit.filter(|_| goodness.symptom.is_some_and(|symptom| symptom != Symptom::Kinetics)) {
        let misfit = warning(&Finding::Misfit { p, runs_differ: false, has_levels: true, symptom: goodness.symptom });
        warnings.push(misfit);
        if selection.dissipation.is_some() {
            let cause = "the scheme is therefore judged by its jumps alone, which it describes";
            warnings.push(Warning::new(cause).remedy("state that with sigma_lo"));
        }
    }
    let Some(dissipation) = &selection.dissipation else {
        warnings.push(of_misfit(row));
        return warnings;
    };
    if let Some(p) = selection.p_runs.filter(|&p| p < WARNING_LEVEL) {
        warnings.push(warning(&Finding::RunsDiffer { p, is_allowed_for: true }));
    }
    if row.rate_limit_reached().is_some() {
        let cause = "a rate of the selected scheme is held at the frame rate, and is no measurement";
        warnings.push(Warning::new(cause).remedy("state that limit with sigma_lo, or record with shorter frames"));
    }
    if selection.is_cut_short {
        let cause = "the selected scheme is the largest that was tried, and a larger one may fit better";
        warnings.push(Warning::new(cause).remedy(more_states(selection)));
    }
    if let [.., before, last] = dissipation.least[..]
        && dissipation.sigma_lo > 0.0
        && last < (1.0 - STILL_FALLING) * before
    {
        let cause = format!("the last spare state lowered sigma_lo by {:.0}%", 100.0 * (1.0 - last / before));
        let remedy = format!(
            "quote it with its number of states, and see whether it levels off with --spare {}",
            selection.spare + 1
        );
        warnings.push(Warning::new(cause).remedy(remedy).of_kind("still falling"));
    }
    if dissipation.sigma > 0.0 && selection.has_vanishing_rate() {
        let cause = "a reverse rate of the selected scheme is fitted as 0, so that scheme's sigma is arbitrarily large";
        warnings.push(Warning::new(cause).remedy("quote only sigma_lo"));
    }
    if row.is_unconfirmed() {
        warnings.push(warning(&Finding::Unconfirmed));
    }
    warnings
}

fn of_misfit(SelectionRow { selection, kind, .. }: &SelectionRow) -> Warning {
    let misfit = Warning::new("no scheme describes the record, so no entropy production is given");
    if selection.is_cut_short {
        return misfit.remedy(more_states(selection));
    }
    if selection.p_runs.is_some_and(|p| p < WARNING_LEVEL) {
        return misfit.remedy("the runs differ, which can do that alone, so search each of them apart");
    }
    misfit.remedy(match kind {
        DataKind::Events { .. } if selection.family.has_levels() => {
            "look for drift, or for a fault of the detector (--dead-time, --frame)"
        }
        DataKind::Events { .. } => "look for drift, or for missed events (--keep)",
        DataKind::Samples { .. } => "look for drift, or for a filter",
    })
}

fn more_states(selection: &Selection) -> String {
    format!("allow more states with --states {}", selection.selected.states() + 2)
}
