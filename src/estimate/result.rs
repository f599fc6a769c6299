//! All that one group's table of divergences says: the estimates, the tests, the verdict and the findings.
//!
//! Up to three tables are analysed. The record's own gives the tests. The one corrected for censoring, where the ends of runs
//! are known, gives the estimates. Those corrected for artefacts, with the ladder of dead times, give the verdict and the bound.

use std::sync::Arc;

use anyhow::{Result, bail};

use super::artefacts::ladder::Ladder;
use super::artefacts::time_scale::Blind;
use super::diagnose::{self, Diagnosis};
use super::epr::between_run_variance::BetweenRunVariance;
use super::epr::currents::EventRates;
use super::epr::entropy_production::{Sigmas, TableAnalysis};
use super::epr::run_ends;
use super::finding::{Finding, WARNING_LEVEL};
use super::table::Divergences;
use super::verdict::bound::{Bound, Candidates};
use super::verdict::correction::corrected;
use super::verdict::dark_levels::ImpliedLevels;
use super::verdict::judgement::{Judgement, Verdict};

/// Runs are the sampling unit below this `p_runs`. A false rejection only widens the intervals.
const RUNS_DIFFER: f64 = 0.05;

/// All that a record says. The names are those of `docs/method.md`; what cannot be known is none.
pub struct Estimate {
    pub pairs: u64,
    pub runs: u64,
    pub duration: f64,
    /// The observation time, where their ends are known.
    pub observed: Option<f64>,
    pub forward: Option<String>,
    pub rates: EventRates,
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
        let recorded = TableAnalysis::new(table);
        let levels = ImpliedLevels::new(table);
        let judgement = Judgement::new(&recorded, &levels, level);
        let between_runs = BetweenRunVariance::new(table);
        let p_runs = between_runs.as_ref().map(|between_runs| between_runs.p_runs(&recorded.endless));
        let between_runs = between_runs.filter(|_| p_runs.is_some_and(|p| p < RUNS_DIFFER));

        let uncensored = table.uncensored();
        let of_uncensored = uncensored.as_ref().map(TableAnalysis::new);
        let whole = of_uncensored.as_ref().unwrap_or(&recorded);
        let observation = table.observation().filter(|_| uncensored.is_some());
        let (events, time) =
            observation.map_or((table.pairs(), table.duration()), |observation| (observation.events, observation.time));
        let censored_share =
            if observation.is_some() { 0.0 } else { run_ends::censored_share_of_time(recorded.chain(), table.runs) };
        // To first order, which errs on the safe side.
        let kept = (1.0 - censored_share).max(0.0);
        let per_time = whole.per_time(time, between_runs.as_ref(), level);
        let sigmas = whole.sigmas(&per_time, table.runs == 1);
        let rates = EventRates::new(whole, &per_time, events, kept);

        let mut bound = Bound::zero(rates.current);
        if judgement.verdict == Verdict::Detected {
            let limits = corrected(whole.table, &levels).filter(|table| table.duration() > 0.0).map(|table| {
                let analysis = TableAnalysis::new(&table);
                analysis.sigmas(&analysis.per_time(time, between_runs.as_ref(), level), false)
            });
            // The ladder does not follow the runs, so where they differ, its limit shrinks as that of the traffic does.
            let traffic_error =
                rates.traffic.interval.filter(|_| between_runs.is_some()).map(|limits| limits.hi / rates.traffic.value);
            let candidates = Candidates {
                sigmas: if judgement.has_artefacts { limits.as_ref() } else { Some(&sigmas) },
                has_memory: diagnose::has_memory(table),
                is_blind: table.blind().is_some(),
                test: judgement.decisive,
                of_ladder: judgement
                    .currents
                    .as_ref()
                    .map(|found| (found.entropy / time / traffic_error.unwrap_or(1.0), found.dead_time)),
            };
            // Where the first order leaves nothing, the censored time is counted twice over, and to all orders.
            bound = candidates.bound(rates.current, level, time, kept.max((1.0 + censored_share).powi(-2)));
        }

        let is_judged = table.recording.is_some();
        let diagnosis =
            Diagnosis { recorded: &recorded, levels: &levels, between_runs: between_runs.as_ref(), sigmas: &sigmas };
        Ok(Self {
            pairs: table.pairs() as u64,
            runs: table.runs,
            duration: table.duration(),
            observed: observation.map(|observation| observation.time),
            forward: table.alphabet.only_edge().map(|edge| table.alphabet.names[edge].clone()),
            rates,
            // No lower limit claims dissipation that the test does not find.
            sigmas: sigmas.keeping(if judgement.recorded.p < 1.0 - level { kept } else { 0.0 }),
            p_reversible: judgement.recorded.p,
            p_verdict: judgement.decisive.p,
            p_memory: table.p_memory,
            p_runs,
            unseen: recorded.counts.unseen().count() as u64,
            blind: table.blind(),
            is_of_levels: table.is_of_levels(),
            ladder: table.ladder().cloned(),
            verdict: is_judged.then_some(judgement.verdict),
            bound: is_judged.then_some(bound),
            findings: diagnosis.findings(judgement.verdict, p_runs, judgement.is_triggered),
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
