//! The part of a record's irreversibility that neither its detector nor its runs' ends can explain.
//!
//! It is a table like the record's own, in which each pair and its reverse are moved as close to each other as those faults
//! could have moved them apart. These may be artefacts:
//!
//! - the last pair of any run, where runs end in other levels than they begin in, as in a dark one after bleaching;
//! - the differences among the waiting times that `tails.rs` leaves out;
//! - the differences among the counts. Where there is a `ladder.rs`, it judges those. Without one, a small current is left
//!   out, and among four levels or more any current: a filter can pass other levels on the way up than on the way down.

use std::sync::Arc;

use super::dark_levels::ImpliedLevels;
use crate::entropy::Flows;
use crate::estimate::artefacts::false_current::discounted;
use crate::estimate::artefacts::time_scale::FEW_LEVELS;
use crate::estimate::table::{Divergences, PairRow};

/// Whether the counts of a record's pairs are evidence behind a blind detector.
pub fn are_pair_counts_used(table: &Divergences, levels: &ImpliedLevels) -> bool {
    table.ladder().is_none() && levels.count() <= FEW_LEVELS
}

/// The table corrected for artefacts, or none if that is the record's own.
pub fn corrected(table: &Divergences, levels: &ImpliedLevels) -> Option<Divergences> {
    let (blind, has_odd_ends) = (table.blind(), levels.has_odd_ends());
    if blind.is_none() && !has_odd_ends {
        return None;
    }
    let (counts, pairs) = (table.counts(), table.pairs());
    let last = |row: &PairRow| (row.pair, if has_odd_ends { row.last } else { 0.0 });
    let doubted = Flows::new(&table.alphabet, table.rows.iter().map(last));
    let corrected_row = |row: &PairRow| {
        let sizes = [row.count, counts.of_reverse(row.pair)];
        let before_ends = row.count - doubted.of(row.pair);
        let least = match blind {
            Some(blind) if are_pair_counts_used(table, levels) => discounted(before_ends, pairs, blind.altered),
            Some(_) => 0.0,
            None => before_ends,
        };
        let count = least.max(sizes[1]).min(row.count);
        let mut kld = if blind.is_some() { row.kld_of_tails() } else { row.kld.clone() };
        if let Some(kld) = kld.as_mut().filter(|kld| kld.evidence.is_some()) {
            // A share of false waiting times changes a density by about that share.
            let shares = doubted.of(row.pair) / sizes[0] + doubted.of_reverse(row.pair) / sizes[1];
            *kld = Arc::new(kld.beyond(shares, sizes));
        }
        let total = row.total * count / row.count;
        (count > 0.0).then(|| PairRow { count, total, kld, corrections: row.corrections.clone(), ..*row })
    };
    Some(table.with_rows(table.rows.iter().filter_map(corrected_row).collect()))
}

/// The table without the short dwells that an unnoticed detector could have shaped, if it has any.
pub fn without_unresolved_dwells(table: &Divergences) -> Option<Divergences> {
    let has_tails = table.rows.iter().any(|row| row.corrections.as_ref().is_some_and(|own| own.of_tails.is_some()));
    let rows = table.rows.iter().map(|row| PairRow { kld: row.kld_of_tails(), ..row.clone() });
    (has_tails && table.blind().is_none()).then(|| table.with_rows(rows.collect()))
}
