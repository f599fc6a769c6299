//! The likelihood of records of events, one for each condition.

use std::sync::{Arc, Mutex};

use anyhow::{Result, anyhow, bail};
use nalgebra::DVector;
use rayon::prelude::*;

use super::goodness_of_fit::p_fit;
use super::high_precision::{Impossible, PreciseKernel};
use super::interface::{Approximation, Likelihood, LogLikelihood};
use super::record::RecordLikelihood;
use crate::fit::data::record::Observed;
use crate::fit::problem::joint::Problem;
use crate::fit::problem::parameters::Role;
use crate::numeric::dual_numbers::Duals;
use crate::table::cell::quoted;
use crate::table::rounded;

/// The finest grid for a search. Its error is 8⁶ times smaller than the first one's.
const FINEST: usize = 8;
/// The information of a batch of runs comes from this many of its events, and is then good to some percent.
const EVENTS_OF_A_BATCH: usize = 5_000;

/// The records of a problem's conditions, laid on grids of one fineness.
pub struct EventLikelihood<'a> {
    problem: &'a Problem<'a>,
    records: Vec<RecordLikelihood<'a>>,
    fineness: usize,
    /// The last fine table. `exact` and `p_fit` ask for the same in turn.
    last_precise: Mutex<Option<KeptTable>>,
}

/// A fine table, with the condition and the coordinates that it is for.
struct KeptTable {
    condition: usize,
    x: DVector<f64>,
    kernel: Arc<PreciseKernel>,
}

impl<'a> EventLikelihood<'a> {
    /// For one record in each of the problem's conditions.
    pub fn new(problem: &'a Problem<'a>, records: &[&'a Observed]) -> Self {
        Self::with_fineness(problem, records, 1)
    }

    fn with_fineness(problem: &'a Problem<'a>, records: &[&'a Observed], fineness: usize) -> Self {
        let of_record = |observed: &&'a Observed| {
            RecordLikelihood::new(problem.scheme.kernel_for(observed.resolution), observed, fineness)
        };
        Self { problem, records: records.iter().map(of_record).collect(), fineness, last_precise: Mutex::new(None) }
    }

    /// The kernel of one condition, tabulated finely.
    fn precise(&self, condition: usize, x: &DVector<f64>) -> Option<Arc<PreciseKernel>> {
        if let Some(last) = &*self.last_precise.lock().ok()?
            && (last.condition, &last.x) == (condition, x)
        {
            return Some(last.kernel.clone());
        }
        let rates = self.problem.kernel_rates(condition, x)?;
        let mut values = Duals::zeros(rates.count(), 1);
        (0..rates.count()).for_each(|link| values[link][0] = rates[link][0]);
        let record = &self.records[condition];
        let kernel = Arc::new(PreciseKernel::new(&*record.kernel, &values, record.observed)?);
        *self.last_precise.lock().ok()? = Some(KeptTable { condition, x: x.clone(), kernel: kernel.clone() });
        Some(kernel)
    }

    fn exact_in(&self, condition: usize, x: &DVector<f64>) -> Result<f64> {
        let Some(kernel) = self.precise(condition, x) else {
            self.problem.scheme.topology.network(&self.problem.conditions[condition].rates).check_connected()?;
            bail!("the likelihood cannot be computed at the model's rates; bring them nearer to those of the record");
        };
        kernel.loglik(self.records[condition].observed).map_err(|wait| self.refusal(&wait))
    }

    fn refusal(&self, Impossible { pair, wait }: &Impossible) -> anyhow::Error {
        let labels = &self.problem.scheme.labels;
        let [first, second] =
            pair.map(|label| labels.get(label).map_or("the run's end".to_owned(), |name| quoted(name)));
        anyhow!(
            "the record has {second} a time {} after {first}, which the model cannot produce after the events before it; \
             check its labels and its rates of 0, and whether the detector misses events",
            rounded(*wait, 6)
        )
    }

    /// A visible link's rate is the density, at t = 0, of its label after one that has just entered its source.
    fn visible_rate(&self, link: usize) -> Option<f64> {
        let scheme = self.problem.scheme;
        let links = &scheme.topology.links;
        let source = links[link].from;
        let label = links[link].label.filter(|_| scheme.is_direct())?;
        let is_only_way = links.iter().filter(|other| other.from == source && other.label == Some(label)).count() == 1;
        let before = scheme.kernel.entries().of_label.iter().position(|states| states[..] == [source])?;
        self.records[0].observed.density_at_zero([before, label]).filter(|_| is_only_way)
    }
}

impl Likelihood for EventLikelihood<'_> {
    fn evaluate(&self, x: &DVector<f64>, approximation: Approximation) -> Option<LogLikelihood> {
        let mut sum = LogLikelihood::zero(x.len());
        for (condition, record) in self.records.iter().enumerate() {
            sum.add(&record.evaluate(&self.problem.kernel_rates(condition, x)?, approximation)?);
        }
        Some(sum)
    }

    fn exact(&self, x: &DVector<f64>) -> Result<f64> {
        let each: Vec<Result<f64>> = (0..self.records.len()).into_par_iter().map(|at| self.exact_in(at, x)).collect();
        each.into_iter().sum::<Result<f64>>().map_err(|error| self.problem.scheme.model.blame(error))
    }

    fn refine(&mut self) -> bool {
        if self.fineness == FINEST {
            return false;
        }
        let records: Vec<&Observed> = self.records.iter().map(|record| record.observed).collect();
        *self = Self::with_fineness(self.problem, &records, 2 * self.fineness);
        true
    }

    fn by_run(&self, x: &DVector<f64>) -> Vec<LogLikelihood> {
        if self.records.len() == 1 && !self.records[0].observed.has_several_runs() {
            return Vec::new();
        }
        let of_condition = |(condition, record): (usize, &RecordLikelihood)| {
            let rates = self.problem.kernel_rates(condition, x);
            record.observed.map_batches(|batch| {
                let likelihood = RecordLikelihood::new(record.kernel.clone(), batch, self.fineness);
                likelihood.evaluate(rates.as_ref()?, Approximation::Full(EVENTS_OF_A_BATCH))
            })
        };
        self.records.par_iter().enumerate().flat_map_iter(of_condition).flatten().collect()
    }

    fn p_fit(&self, condition: usize, x: &DVector<f64>, fitted: f64) -> Option<f64> {
        p_fit(&*self.precise(condition, x)?, self.records[condition].observed, fitted)
    }

    fn is_pairwise_exact(&self) -> bool {
        self.problem.scheme.kernel.entries().are_single()
    }

    fn direct_estimate(&self, parameter: usize) -> Option<f64> {
        let Role::Factor(link) = self.problem.parameters[parameter].role else { return None };
        Some((self.visible_rate(link)? / self.problem.conditions[0].rates[link]).ln()).filter(|x| x.is_finite())
    }
}
