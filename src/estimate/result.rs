//! All that one group's table of divergences says: the estimates, the tests, the verdict and the warnings.
//!
//! Up to three tables are analysed. The record's own gives the tests. The one that makes up for the ends of runs, where those
//! are known, gives the estimates. What is `trusted` of those gives the verdict and the bound.

use anyhow::{Result, bail};

use super::artefacts::correction::trusted;
use super::artefacts::dark_levels::Levels;
use super::censoring::run_ends;
use super::diagnose;
use super::diagnose::{ALARM, Findings};
use super::epr::between_run_variance::Scatter;
use super::epr::currents::Rates;
use super::epr::entropy_production::{Analysis, Sigmas};
use super::finding::Warning;
use super::hypothesis::reversibility::Test;
use super::kld::table::Divergences;
use super::verdict::{Bound, Doubt, Validity, Verdict};

/// Runs are the unit of chance below this `p_runs`. A false alarm only widens the intervals.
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
    pub p_trusted: f64,
    pub p_memory: Option<f64>,
    pub p_runs: Option<f64>,
    pub unseen: u64,
    pub blind_time: Option<f64>,
    /// These two are none for a stored table of version 1, which does not tell whether its detector was blind.
    pub verdict: Option<Verdict>,
    pub bound: Option<Bound>,
    pub warnings: Vec<Warning>,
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
        let is_triggered = as_counted.p < ALARM && test.p > EXPLAINED;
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

        let levels = Levels::new(table);
        let believed = trusted(table, &levels);
        let trusted_test = believed.as_ref().map_or(test, |believed| test.weaker(test_of(believed)));
        let verdict = match table.blind() {
            _ if has_two_levels(table) || believed.as_ref().is_some_and(has_two_levels) => Verdict::CannotShow,
            _ if trusted_test.p < 1.0 - level => Verdict::Detected,
            Some(blind) if test.p < 1.0 - level => Verdict::Doubtful(Doubt::Blind(blind.time)),
            _ if test.p < 1.0 - level || is_triggered => Verdict::Doubtful(Doubt::Ends),
            _ => Verdict::NotDetected,
        };
        let mut bound = Bound::ZERO;
        if verdict == Verdict::Detected {
            let limits = trusted(whole.table, &levels).map_or(sigmas, |believed| {
                let analysis = Analysis::new(&believed);
                analysis.sigmas(&analysis.per_time(time, scatter.as_ref(), level), false)
            });
            let validity = Validity { has_memory: diagnose::has_memory(table), is_blind: table.blind().is_some() };
            // Where the first order leaves nothing, the cut-off time is counted twice over, and to all orders.
            bound = Bound::greatest(&limits, validity, trusted_test, level, time, kept.max((1.0 + cut_off).powi(-2)));
        }

        let is_judged = table.circumstances.is_some();
        let findings = Findings { recorded: &recorded, levels: &levels, scatter: scatter.as_ref(), sigmas: &sigmas };
        Ok(Self {
            pairs: table.pairs() as u64,
            runs: table.runs,
            duration: table.duration(),
            observed: watched.map(|watched| watched.time),
            forward: table.alphabet.only_edge().map(|edge| table.alphabet.names[edge].clone()),
            rates: Rates::new(whole, &per_time, events, kept),
            // No lower limit claims dissipation that the test does not find.
            sigmas: sigmas.keeping(if test.p < 1.0 - level { kept } else { 0.0 }),
            p_reversible: test.p,
            p_trusted: trusted_test.p,
            p_memory: table.p_memory,
            p_runs,
            unseen: recorded.counts.unseen().count() as u64,
            blind_time: table.blind().map(|blind| blind.time),
            verdict: is_judged.then_some(verdict),
            bound: is_judged.then_some(bound),
            warnings: findings.warnings(verdict, p_runs, is_triggered),
        })
    }

    /// Whether the next event depends on more than the last, so that some of the estimates may be no bounds.
    pub fn has_memory(&self) -> bool {
        self.p_memory.is_some_and(|p| p < ALARM)
    }
}

fn test_of(table: &Divergences) -> Test {
    if table.duration() <= 0.0 {
        return Test { p: 1.0, df: 1.0 };
    }
    let analysis = Analysis::new(table);
    if table.blind().is_some() { analysis.test_favouring_counts() } else { analysis.test(analysis.test_as_counted()) }
}

/// Whether every pair is its own reverse.
fn has_two_levels(table: &Divergences) -> bool {
    !table.rows.is_empty() && table.rows.iter().all(|row| table.alphabet.reversed(row.pair) == row.pair)
}
