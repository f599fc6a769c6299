//! The verdict on a record: dissipation is `detected` if it differs from its time reverse once it is corrected for artefacts.

use std::fmt;

use crate::estimate::artefacts::ladder::Outlasting;
use crate::estimate::chi_squared_test::Test;
use crate::estimate::epr::entropy_production::TableAnalysis;
use crate::estimate::finding::WARNING_LEVEL;
use crate::estimate::hypothesis::reversibility;
use crate::estimate::table::Divergences;
use crate::estimate::verdict::correction::{corrected, without_unresolved_dwells};
use crate::estimate::verdict::dark_levels::ImpliedLevels;

/// Runs explain an irreversibility if its p-value is above this once their starts are allowed for.
const EXPLAINED: f64 = 0.05;
/// Where a ladder tests the currents, the waiting times get this share of the level. Only a record at stall needs them.
const SHARE_OF_WAITING_TIMES: f64 = 0.1;

/// What a record says about dissipation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    /// It is irreversible beyond what its detector and its runs' ends could explain.
    Detected,
    /// It is irreversible, but in a way that they could explain.
    Doubtful(Doubt),
    /// It may well be reversible.
    NotDetected,
    /// It has two levels, and so is reversible in its pairs whatever drives it.
    CannotShow,
}

/// What could explain a record's irreversibility.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Doubt {
    /// A blind detector.
    Blind,
    /// A detector that so short or noisy a record would not show.
    Unresolved,
    /// Runs that end otherwise than they begin.
    Ends,
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::Detected => "detected",
            Self::Doubtful(_) => "doubtful",
            Self::NotDetected => "not detected",
            Self::CannotShow => "cannot show",
        })
    }
}

/// A verdict with the tests behind it.
pub struct Judgement {
    pub verdict: Verdict,
    /// The test on the record as it stands.
    pub recorded: Test,
    /// The test that decides.
    pub decisive: Test,
    /// Whether the record is irreversible only through how its runs begin.
    pub is_triggered: bool,
    /// Whether anything had to be corrected.
    pub has_artefacts: bool,
    /// What outlasts the dead times, in a record of levels behind a detector.
    pub currents: Option<Outlasting>,
}

impl Judgement {
    pub fn new(analysis: &TableAnalysis, levels: &ImpliedLevels, level: f64) -> Self {
        let table = analysis.table;
        let as_counted = analysis.test_as_counted();
        let recorded = analysis.test(as_counted);
        let is_triggered = as_counted.p < WARNING_LEVEL && recorded.p > EXPLAINED;
        let corrected = corrected(table, levels);
        let ladder = table.blind().zip(table.ladder());
        let currents =
            ladder.and_then(|(blind, ladder)| Some(ladder.outlasting(blind.dead_times?, blind.altered, level)));
        let mut decisive = decisive_test(recorded, corrected.as_ref(), currents.as_ref());
        // A level that only ends runs is no third one. Behind a ladder, the corrected table lacks the currents.
        let alternates = corrected.as_ref().is_some_and(has_two_levels) && (currents.is_none() || levels.count() < 3);
        let risk = 1.0 - level;
        let verdict = if has_two_levels(table) || alternates {
            Verdict::CannotShow
        } else if decisive.p < risk {
            match test_of_resolved_dwells(table).filter(|resolved| resolved.p >= risk) {
                Some(resolved) => {
                    decisive = resolved;
                    Verdict::Doubtful(Doubt::Unresolved)
                }
                None => Verdict::Detected,
            }
        } else if recorded.p < risk && table.blind().is_some() {
            Verdict::Doubtful(Doubt::Blind)
        } else if recorded.p < risk || is_triggered {
            Verdict::Doubtful(Doubt::Ends)
        } else {
            Verdict::NotDetected
        };
        Self { verdict, recorded, decisive, is_triggered, has_artefacts: corrected.is_some(), currents }
    }
}

/// `corrected` is the table corrected for artefacts, if that is not the `recorded` one.
fn decisive_test(recorded: Test, corrected: Option<&Divergences>, currents: Option<&Outlasting>) -> Test {
    let Some(table) = corrected else { return recorded };
    if let Some(currents) = currents {
        let of_waiting_times = reversibility::of_waiting_times(table).at_share(SHARE_OF_WAITING_TIMES);
        return currents.test.at_share(1.0 - SHARE_OF_WAITING_TIMES).stronger(of_waiting_times);
    }
    if table.duration() <= 0.0 {
        return Test { p: 1.0, df: 1.0 };
    }
    let analysis = TableAnalysis::new(table);
    let is_blind = table.blind().is_some();
    recorded.weaker(if is_blind { analysis.test_favouring_counts() } else { analysis.test(analysis.test_as_counted()) })
}

/// What is left of the evidence without the dwells that an unnoticed detector could have shaped, if there are any.
///
/// It can only take a detection away, so the better of its two tests needs no share of the level.
fn test_of_resolved_dwells(table: &Divergences) -> Option<Test> {
    let resolved = without_unresolved_dwells(table)?;
    let analysis = TableAnalysis::new(&resolved);
    let [_, of_counts] = reversibility::reversal(&resolved, &analysis.counts);
    Some(analysis.test_as_counted().stronger(of_counts))
}

/// Whether every pair is its own reverse.
fn has_two_levels(table: &Divergences) -> bool {
    !table.rows.is_empty() && table.rows.iter().all(|row| table.alphabet.reversed(row.pair) == row.pair)
}
