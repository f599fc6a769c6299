//! The columns of the result of `itt-cycles`.

use crate::cycles::{EdgeProofs, Proofs};
use crate::table::Record;

/// One row for each edge.
pub fn rows(proofs: &Proofs) -> impl Iterator<Item = Record> {
    proofs.edges.iter().map(|EdgeProofs { labels, repeats, affinity, limits, .. }| {
        Record::default()
            .with("edge", labels[0].as_str())
            .with("repeats", *repeats)
            .with("affinity", affinity.map(|affinity| affinity.value))
            .with("affinity_se", affinity.map(|affinity| affinity.se))
            .with("affinity_lo", affinity.map(|affinity| affinity.lo))
            .with("affinity_hi", affinity.map(|affinity| affinity.hi))
            .with("p_one_cycle", limits.map(|limits| limits.p_one_cycle))
            .with("affinity_max_lo", limits.map(|limits| limits.max_lo))
            .with("affinity_min_hi", limits.map(|limits| limits.min_hi))
            .with("states_lo", proofs.states_lo)
    })
}
