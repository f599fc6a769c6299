//! The part of a record's irreversibility that neither its detector nor its runs' ends can explain.
//!
//! It is a table like the record's own, in which each pair and its reverse are moved as close to each other as those faults
//! could have moved them apart. The verdict and the bound come from it. The reasoning is ours. These may be false:
//!
//! - the last pair of any run, where runs end in other levels than they begin in, as in a dark one after bleaching;
//! - a small current among the levels, which a filter makes where two brief dwells meet;
//! - any current at all, where a filter passes through the middle of four levels or more. It moves fastest at first, so that
//!   frames catch it on one level on the way up and on another on the way down;
//! - the differences among the waits that `tails.rs` leaves out.

use std::sync::Arc;

use super::dark_levels::Levels;
use super::tails::Blind;
use crate::entropy::Flows;
use crate::estimate::kld::table::{Divergences, PairRow};

/// The false current as a share of all pairs, and as a log-ratio of counts, each over the share of dwells that is altered.
/// They cover filters of up to a dwell's length on random networks at equilibrium, which `make accuracy` tries.
const FALSE_CURRENT: f64 = 0.022;
const FALSE_LOG_RATIO: f64 = 0.55;
/// Beyond this share the brief level is simply gone, and the false current grows no more.
const MOST_ALTERED: f64 = 0.5;

/// The table to believe, or none if that is the record's own.
pub fn trusted(table: &Divergences, levels: &Levels) -> Option<Divergences> {
    let (blind, has_odd_ends) = (table.blind(), levels.has_odd_ends());
    if blind.is_none() && !has_odd_ends {
        return None;
    }
    let (counts, pairs) = (table.counts(), table.pairs());
    let last = |row: &PairRow| (row.pair, if has_odd_ends { row.last } else { 0.0 });
    let doubted = Flows::new(&table.alphabet, table.rows.iter().map(last));
    let believed = |row: &PairRow| {
        let sizes = [row.count, counts.of_reverse(row.pair)];
        let mut count = row.count - doubted.of(row.pair);
        match blind {
            Some(Blind { has_passages: true, .. }) if levels.count() > 3 => count = 0.0,
            Some(Blind { altered, .. }) => {
                let by_current = count - FALSE_CURRENT * altered.min(MOST_ALTERED) * pairs;
                count = by_current.max(count / (FALSE_LOG_RATIO * altered).exp());
            }
            None => {}
        }
        count = count.max(sizes[1]).min(row.count);
        let mut kld = row.more.as_ref().and_then(|more| more.believed).map(Arc::new).or_else(|| row.kld.clone());
        if let Some(kld) = kld.as_mut().filter(|kld| kld.evidence.is_some()) {
            // A share of false waits changes a density by about that share.
            let shares = doubted.of(row.pair) / sizes[0] + doubted.of_reverse(row.pair) / sizes[1];
            *kld = Arc::new(kld.beyond(shares, sizes));
        }
        let total = row.total * count / row.count;
        (count > 0.0).then(|| PairRow { count, total, kld, more: row.more.clone(), ..*row })
    };
    Some(table.with_rows(table.rows.iter().filter_map(believed).collect()))
}
