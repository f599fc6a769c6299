//! The tables of pairs' statistics and histograms.

use crate::events::Catalog;
use crate::pairs::{Histogram, Summary};
use crate::table::Record;

/// The cells that name a pair.
pub fn named([first, second]: [&str; 2]) -> Record {
    Record::default().with("first", first).with("second", second)
}

/// A row for each pair: its count, its probability P(b | a), the share of its first label, and its waiting times' moments.
pub fn statistics(summary: &Summary, catalog: &Catalog) -> Vec<Record> {
    let mut rows = Vec::new();
    for same_first in summary.sorted(&catalog.labels).chunk_by(|(a, _), (b, _)| a[0] == b[0]) {
        let starts = same_first.iter().map(|(_, waits)| waits.count).sum::<u64>() as f64;
        rows.extend(same_first.iter().map(|(pair, waits)| {
            named(pair.map(|label| catalog.labels.name(label)))
                .with("count", waits.count)
                .with("probability", waits.count as f64 / starts)
                .with("frequency", starts / summary.pairs as f64)
                .with("mean", waits.mean())
                .with("sd", waits.sd())
                .with("unit", catalog.unit())
        }));
    }
    rows
}

/// A row for each pair and bin.
pub fn histogram_rows(histogram: &Histogram, summary: &Summary, catalog: &Catalog) -> Vec<Record> {
    let mut rows = Vec::new();
    for (pair, waits) in summary.sorted(&catalog.labels) {
        rows.extend(histogram.bins(pair).map(|([lo, hi], count)| {
            let row = named(pair.map(|label| catalog.labels.name(label))).with("lo", lo).with("hi", hi);
            row.with("count", count)
                .with("density", count as f64 / waits.count as f64 / (hi - lo))
                .with("unit", catalog.unit())
        }));
    }
    rows
}
