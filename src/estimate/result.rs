//! All that one group's table of divergences says: the estimates, the tests, the verdict and the findings.
//!
//! Up to three tables are analysed. The record's own gives the tests. The one corrected for censoring, where the ends of runs
//! are known, gives the estimates. Those corrected for artefacts, with the ladder of dead times, give the verdict and the bound.

use std::sync::Arc;

use anyhow::{Result, bail};

use super::artefacts::correction::corrected;
use super::artefacts::dark_levels::Levels;
use super::artefacts::ladder::Ladder;
use super::artefacts::time_scale::Blind;
use super::censoring::run_ends;
use super::diagnose::{self, Diagnosis, WARNING_LEVEL};
use super::epr::between_run_variance::Scatter;
use super::epr::currents::Rates;
use super::epr::entropy_production::{Analysis, Sigmas};
use super::finding::Finding;
use super::kld::table::Divergences;
use super::verdict::{Bound, Candidates, Doubt, Verdict, decisive_test};

/// Runs are the unit of chance below this `p_runs`. A false rejection only widens the intervals.
const RUNS_DIFFER: f64 = 0.05;
/// Runs explain an irreversibility if its p-value is above this once their starts are allowed for.
const EXPLAINED: f64 = 0.05;

/// All that a record says. The names are those of `docs/method.md`; what cannot be known is none.
pub struct Estimate {
    pub pairs: u64,
    pub runs: u64,
    pub duration: f64,
    /// The time that the runs were watched, where their ends are known.
    pub observed: Option<f64>,
    pub forward: Option<String>,
    pub rates: Rates,
    pub sigmas: Sigmas,
    pub p_reversible: f64,
    /// The same test on what a detector and the ends of runs cannot explain.
    pub p_verdict: f64,
    pub p_memory: Option<f64>,
    pub p_runs: Option<f64>,
    pub unseen: u64,
    pub blind: Option<Blind>,
    /// Whether every pair is a dwell in a named level.
    pub is_of_levels: bool,
    pub ladder: Option<Arc<Ladder>>,
    /// These two are none for a stored table of version 1, which does not tell whether its detector was blind.
    pub verdict: Option<Verdict>,
    pub bound: Option<Bound>,
    pub findings: Vec<Finding>,
}

impl Estimate {
    /// The estimate with intervals at `level`.
    pub fn new(table: &Divergences, level: f64) -> Result<Self> {
        if table.duration() < 1e-100 {
            bail!("all events happen at the same time, so there is no rate; check the column of times");
        }
        let recorded = Analysis::new(table);
        let as_counted = recorded.test_as_counted();
        let test = recorded.test(as_counted);
        let is_triggered = as_counted.p < WARNING_LEVEL && test.p > EXPLAINED;
        let scatter = Scatter::new(table);
        let p_runs = scatter.as_ref().map(|scatter| scatter.p_runs(&recorded.endless));
        let scatter = scatter.filter(|_| p_runs.is_some_and(|p| p < RUNS_DIFFER));

        let uncut = table.uncut();
        let of_uncut = uncut.as_ref().map(Analysis::new);
        let whole = of_uncut.as_ref().unwrap_or(&recorded);
        let watched = table.watched().filter(|_| uncut.is_some());
        let (events, time) =
            watched.map_or((table.pairs(), table.duration()), |watched| (watched.events, watched.time));
        let cut_off = if watched.is_some() { 0.0 } else { run_ends::time_cut_off(recorded.chain(), table.runs) };
        // To first order, which errs on the safe side.
        let kept = (1.0 - cut_off).max(0.0);
        let per_time = whole.per_time(time, scatter.as_ref(), level);
        let sigmas = whole.sigmas(&per_time, table.runs == 1);
        let rates = Rates::new(whole, &per_time, events, kept);

        let (levels, blind) = (Levels::new(table), table.blind());
        let without_artefacts = corrected(table, &levels);
        let currents = blind
            .zip(table.ladder())
            .and_then(|(blind, ladder)| Some(ladder.outlasting(blind.dead_times?, blind.altered, level)));
        let decisive = decisive_test(test, without_artefacts.as_ref(), currents.as_ref());
        // A level that only ends runs is no third one. Behind a ladder, the corrected table lacks the currents.
        let alternates =
            without_artefacts.as_ref().is_some_and(has_two_levels) && (currents.is_none() || levels.count() < 3);
        let verdict = match blind {
            _ if has_two_levels(table) || alternates => Verdict::CannotShow,
            _ if decisive.p < 1.0 - level => Verdict::Detected,
            Some(_) if test.p < 1.0 - level => Verdict::Doubtful(Doubt::Blind),
            _ if test.p < 1.0 - level || is_triggered => Verdict::Doubtful(Doubt::Ends),
            _ => Verdict::NotDetected,
        };
        let mut bound = Bound::zero(rates.current);
        if verdict == Verdict::Detected {
            let limits = corrected(whole.table, &levels).filter(|table| table.duration() > 0.0).map(|table| {
                let analysis = Analysis::new(&table);
                analysis.sigmas(&analysis.per_time(time, scatter.as_ref(), level), false)
            });
            // The ladder does not follow the runs, so where they differ, its limit shrinks as that of the traffic does.
            let traffic_error =
                rates.traffic.interval.filter(|_| scatter.is_some()).map(|limits| limits.hi / rates.traffic.value);
            let candidates = Candidates {
                sigmas: if without_artefacts.is_some() { limits.as_ref() } else { Some(&sigmas) },
                has_memory: diagnose::has_memory(table),
                is_blind: blind.is_some(),
                test: decisive,
                of_ladder: currents.map(|found| (found.entropy / time / traffic_error.unwrap_or(1.0), found.dead_time)),
            };
            // Where the first order leaves nothing, the censored time is counted twice over, and to all orders.
            bound = candidates.bound(rates.current, level, time, kept.max((1.0 + cut_off).powi(-2)));
        }

        let is_judged = table.circumstances.is_some();
        let diagnosis = Diagnosis { recorded: &recorded, levels: &levels, scatter: scatter.as_ref(), sigmas: &sigmas };
        Ok(Self {
            pairs: table.pairs() as u64,
            runs: table.runs,
            duration: table.duration(),
            observed: watched.map(|watched| watched.time),
            forward: table.alphabet.only_edge().map(|edge| table.alphabet.names[edge].clone()),
            rates,
            // No lower limit claims dissipation that the test does not find.
            sigmas: sigmas.keeping(if test.p < 1.0 - level { kept } else { 0.0 }),
            p_reversible: test.p,
            p_verdict: decisive.p,
            p_memory: table.p_memory,
            p_runs,
            unseen: recorded.counts.unseen().count() as u64,
            blind,
            is_of_levels: table.is_of_levels(),
            ladder: table.ladder().cloned(),
            verdict: is_judged.then_some(verdict),
            bound: is_judged.then_some(bound),
            findings: diagnosis.findings(verdict, p_runs, is_triggered),
        })
    }

    /// Whether the next event depends on more than the last, so that some of the estimates may be no bounds.
    pub fn has_memory(&self) -> bool {
        self.p_memory.is_some_and(|p| p < WARNING_LEVEL)
    }

    /// The upper limit of the efficiency, if the motor does this work in a forward step.
    pub fn efficiency_bound(&self, work: f64) -> Option<f64> {
        let current = self.rates.current?.value;
        crate::entropy::efficiency(self.bound?.per_step? * current.abs(), work, current)
    }
}

/// Whether every pair is its own reverse.
fn has_two_levels(table: &Divergences) -> bool {
    !table.rows.is_empty() && table.rows.iter().all(|row| table.alphabet.reversed(row.pair) == row.pair)
}
