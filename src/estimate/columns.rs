//! The columns of the result, in their released order. `docs/formats.md` describes them.

use super::{Estimate, Sigma, with_errors};
use crate::entropy::efficiency;
use crate::table::Record;

/// The row of the result. `work` is that of a forward step.
pub fn cells(estimate: &Estimate, work: Option<f64>) -> Record {
    let mut record = Record::default()
        .with("pairs", estimate.pairs)
        .with("runs", estimate.runs)
        .with("duration", estimate.duration)
        .with("traffic", estimate.traffic)
        .with("forward", estimate.forward.as_deref())
        .with("current", estimate.current)
        .with("affinity", estimate.affinity);
    let sigmas = estimate.sigmas();
    for (name, sigma) in sigmas {
        record = record.with(name, sigma.map(|sigma| sigma.value));
    }
    for (name, sigma) in sigmas {
        record = with_errors(record, name, sigma.and_then(|sigma| sigma.interval));
    }
    record = record
        .with("p_reversible", estimate.p_reversible)
        .with("p_memory", estimate.p_memory)
        .with("unseen", estimate.unseen);
    let Some(work) = work else { return record };
    let bound = |sigma: Option<f64>| efficiency(sigma?, work, estimate.current?);
    let lower = |sigma: Option<Sigma>| Some(sigma?.interval?.lo);
    record
        .with("efficiency_max", bound(estimate.sigma_visible.map(|sigma| sigma.value)))
        .with("efficiency_max_tur", bound(Some(estimate.sigma_tur.value)))
        .with("efficiency_max_hi", bound(lower(estimate.sigma_visible)))
        .with("efficiency_max_tur_hi", bound(lower(Some(estimate.sigma_tur))))
}
