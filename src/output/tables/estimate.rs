//! The columns of the result. The released ones keep their order, and later ones follow. `docs/formats.md` describes them.

use crate::entropy::efficiency;
use crate::estimate::artefacts::ladder::Rung;
use crate::estimate::confidence_interval::Interval;
use crate::estimate::{Estimate, Measured};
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
        .with("blind_time", estimate.blind.map(|blind| blind.time))
        .with("p_runs", estimate.p_runs);
    record = with_all_errors(record, &rates)
        .with("observed", estimate.observed)
        .with("bound_dead_time", estimate.bound.and_then(|bound| bound.dead_time))
        .with("bound_per_step", estimate.bound.and_then(|bound| bound.per_step));
    work.into_iter().fold(record, |record, work| record.with("efficiency_bound", estimate.efficiency_bound(work)))
}

/// One row for each rung of the ladder of dead times, if the record has one.
pub fn ladder(estimate: &Estimate, level: f64, unit: Option<&str>) -> Option<Vec<Record>> {
    let time = estimate.observed.unwrap_or(estimate.duration);
    let judged = estimate.blind.and_then(|blind| blind.dead_times);
    let row = |rung: &Rung| {
        let entropy = rung.entropy(level);
        let record = Record::default()
            .with("dead_time", rung.dead_time)
            .with("changes", rung.changes() as u64)
            .with("sigma_counts", entropy.value / time);
        let is_judged =
            judged.map_or(rung.dead_time == 0.0, |[shortest, longest]| (shortest..=longest).contains(&rung.dead_time));
        with_errors(record, "sigma_counts", entropy.interval.map(|interval| interval.scaled(1.0 / time)))
            .with("p_current", rung.test().p)
            .with("judged", u64::from(is_judged))
            .with("unit", unit)
    };
    Some(estimate.ladder.as_ref()?.rungs(judged).iter().map(row).collect())
}

/// Adds the cells `NAME_se`, `NAME_lo` and `NAME_hi` to a row.
pub fn with_errors(record: Record, name: &str, interval: Option<Interval>) -> Record {
    record
        .with(format!("{name}_se"), interval.map(|interval| interval.se))
        .with(format!("{name}_lo"), interval.map(|interval| interval.lo))
        .with(format!("{name}_hi"), interval.map(|interval| interval.hi))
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
