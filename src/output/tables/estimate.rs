//! The columns of the result. The released ones keep their order, and later ones follow. `docs/formats.md` describes them.

use crate::entropy::efficiency;
use crate::estimate::{Estimate, Measured, with_errors};
use crate::table::Record;

/// The row of the result. `work` is that of a forward step, and `unit` that of the times.
pub fn cells(estimate: &Estimate, work: Option<f64>, unit: Option<&str>) -> Record {
    let rates = &estimate.rates;
    let rates = [("traffic", Some(rates.traffic)), ("current", rates.current), ("affinity", rates.affinity)];
    let mut record =
        Record::default().with("pairs", estimate.pairs).with("runs", estimate.runs).with("duration", estimate.duration);
    record = with_values(record, &rates[..1]).with("forward", estimate.forward.as_deref());
    record = with_values(with_values(record, &rates[1..]), &estimate.sigmas.named());
    record = with_all_errors(record, &estimate.sigmas.named())
        .with("p_reversible", estimate.p_reversible)
        .with("p_memory", estimate.p_memory)
        .with("unseen", estimate.unseen);
    if let Some(work) = work {
        record = with_efficiencies(record, estimate, work);
    }
    record = record
        .with("unit", unit)
        .with("verdict", estimate.verdict.map(|verdict| verdict.to_string()).as_deref())
        .with("bound", estimate.bound.map(|bound| bound.value))
        .with("bound_from", estimate.bound.and_then(|bound| bound.from))
        .with("blind_time", estimate.blind_time)
        .with("p_runs", estimate.p_runs);
    with_all_errors(record, &rates).with("observed", estimate.observed)
}

fn with_values(record: Record, named: &[(&'static str, Option<Measured>)]) -> Record {
    named.iter().fold(record, |record, (name, measured)| record.with(*name, measured.map(|measured| measured.value)))
}

fn with_all_errors(record: Record, named: &[(&'static str, Option<Measured>)]) -> Record {
    named.iter().fold(record, |record, (name, measured)| with_errors(record, name, measured.and_then(|m| m.interval)))
}

fn with_efficiencies(record: Record, estimate: &Estimate, work: f64) -> Record {
    let (visible, tur) = (estimate.sigmas.visible, Some(estimate.sigmas.tur));
    let bound = |sigma: Option<f64>| efficiency(sigma?, work, estimate.rates.current?.value);
    let value = |sigma: Option<Measured>| Some(sigma?.value);
    let lower = |sigma: Option<Measured>| Some(sigma?.interval?.lo);
    record
        .with("efficiency_max", bound(value(visible)))
        .with("efficiency_max_tur", bound(value(tur)))
        .with("efficiency_max_hi", bound(lower(visible)))
        .with("efficiency_max_tur_hi", bound(lower(tur)))
}
