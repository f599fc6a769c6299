//! Which findings a record gets. Each should name the real cause, so a cause that is found silences its own symptoms.

use super::epr::between_run_variance::BetweenRunVariance;
use super::epr::entropy_production::{Sigmas, TableAnalysis};
use super::finding::{Finding, WARNING_LEVEL};
use super::table::Divergences;
use super::verdict::correction::are_pair_counts_used;
use super::verdict::dark_levels::ImpliedLevels;
use super::verdict::judgement::{Doubt, Verdict};
use crate::labels::arrow;
use crate::table::cell::listed;

/// With fewer events than this in a run, the ends of runs can look like memory.
const SHORT_RUN: f64 = 30.0;
/// A one-way label is a stray if it makes up no more than this share of the events, and occurs no more often than that.
/// More of them would hardly all go one way by chance.
const STRAY: (f64, f64) = (0.01, 5.0);

/// Whether the next event depends on more than the last.
pub(super) fn has_memory(table: &Divergences) -> bool {
    table.p_memory.is_some_and(|p| p < WARNING_LEVEL)
}

/// What has been found out about a record.
pub(super) struct Diagnosis<'a> {
    pub recorded: &'a TableAnalysis<'a>,
    pub levels: &'a ImpliedLevels,
    /// Present where the runs differ.
    pub between_runs: Option<&'a BetweenRunVariance<'a>>,
    pub sigmas: &'a Sigmas,
}

impl Diagnosis<'_> {
    pub fn findings(&self, verdict: Verdict, p_runs: Option<f64>, is_triggered: bool) -> Vec<Finding> {
        let table = self.recorded.table;
        let events = 1.0 + table.pairs() / table.runs as f64;
        let dark = self.dark_level();
        let opposed =
            self.between_runs.is_some_and(|between_runs| between_runs.has_opposed_runs(&self.recorded.endless));
        let memory = table.p_memory.filter(|&p| p < WARNING_LEVEL && !opposed && table.blind().is_none()).map(|p| {
            Finding::Memory {
                p,
                has_lumped: self.sigmas.lumped.is_some(),
                short_runs: table.runs > 1 && events < SHORT_RUN,
            }
        });
        let of_detector = match verdict {
            Verdict::CannotShow => Some(Finding::TwoLevels),
            Verdict::Doubtful(Doubt::Unresolved) => Some(Finding::Unresolved),
            _ => table.blind().map(|_| Finding::Blind {
                is_doubtful: matches!(verdict, Verdict::Doubtful(_)),
                ignores_currents: table.ladder().is_none() && !are_pair_counts_used(table, self.levels),
            }),
        };
        let of_ends = is_triggered || verdict == Verdict::Doubtful(Doubt::Ends);
        let findings = [
            of_detector,
            memory,
            self.one_way().filter(|_| dark.is_none()),
            (table.is_unbounded() && table.blind().is_none()).then_some(Finding::Disjoint),
            self.are_runs_short(events).then_some(Finding::ShortRuns { events }),
            (of_ends && dark.is_none()).then_some(Finding::Triggered),
            dark,
            opposed.then_some(Finding::OpposedRuns),
            p_runs.filter(|&p| p < WARNING_LEVEL && !opposed).map(|p| Finding::RunsDiffer { p }),
        ];
        findings.into_iter().flatten().collect()
    }

    fn dark_level(&self) -> Option<Finding> {
        let (table, level) = (self.recorded.table, self.levels.dark()?);
        let (_, _, name) = arrow(&table.alphabet.names[level.way_in?])?;
        // A few events that end in a new level are no more than a short record.
        (table.pairs() >= SHORT_RUN).then(|| Finding::DarkLevel { level: name.to_owned(), is_left: level.is_left })
    }

    /// Labels or pairs whose reverse never occurred.
    fn one_way(&self) -> Option<Finding> {
        let TableAnalysis { table, counts, .. } = self.recorded;
        let alphabet = &table.alphabet;
        if alphabet.absent().is_empty() {
            let names = counts.unseen().map(|pair| pair.map(|label| alphabet.names[label].as_str()).join(","));
            let count = counts.unseen().count() as u64;
            return (count > 0).then(|| Finding::Unseen { pairs: listed(names), count });
        }
        let one_way = &alphabet.reverse[alphabet.occurring..];
        if table.blind().is_some() && table.ladder().is_some() {
            return Some(Finding::OneWayJumps { labels: listed(one_way.iter().map(|&label| &alphabet.names[label])) });
        }
        let jumps: f64 = one_way.iter().map(|&label| counts.labels[label].max(1.0)).sum();
        let other_edges = alphabet.edges().filter(|&edge| edge.max(alphabet.reverse[edge]) < alphabet.occurring);
        let visible: Option<Vec<String>> =
            other_edges.map(|edge| arrow(&alphabet.names[edge]).map(|(from, _, to)| format!("{from}:{to}"))).collect();
        Some(if jumps <= (STRAY.0 * table.pairs()).min(STRAY.1) {
            let labels = listed(one_way.iter().map(|&label| &alphabet.names[label]));
            Finding::Stray { labels, count: jumps as u64, visible: visible.filter(|edges| !edges.is_empty()) }
        } else {
            Finding::AbsentReverse { labels: listed(alphabet.absent()) }
        })
    }

    /// Whether the bias from censoring, at least one part in the events of a run, rivals the statistical error.
    fn are_runs_short(&self, events: f64) -> bool {
        let (table, sigmas) = (self.recorded.table, self.sigmas);
        let headline = sigmas.visible.filter(|sigma| sigma.interval.is_some()).or(sigmas.l).unwrap_or(sigmas.tur);
        let rivals = headline.interval.is_some_and(|interval| headline.value / events > 0.5 * interval.se);
        table.runs > 1 && table.observation().is_none() && rivals
    }
}
