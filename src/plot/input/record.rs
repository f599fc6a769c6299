//! A record as a table of histograms, for the pairs that the picture needs.

use anyhow::{Result, bail};

use super::bins::{histogram, needs_log_bins};
use super::sheet::Sheet;
use crate::events::Catalog;
use crate::output::tables::pairs::histogram_rows;
use crate::pairs::Summary;
use crate::plot::request::Request;
use crate::table::{Frame, Record};

/// The dwells of 24 levels fill a page, and have 12,696 pairs. No picture needs more, and a table of these takes 1 GB.
const MOST_PAIRS: usize = 13_000;
/// Up to this number of pairs all are kept, so that a message can list them.
const FEW_PAIRS: usize = 100;

/// The histograms of each group, which has its conditions and its summary.
pub fn histograms(name: &str, groups: &[(Record, &Summary)], catalog: &Catalog, request: &Request) -> Result<Sheet> {
    let labels = &catalog.labels;
    let occurring = || groups.iter().flat_map(|(_, summary)| summary.sorted(labels)).map(|(pair, _)| pair);
    let keeps_all = request.pairs.is_empty() || occurring().count() <= FEW_PAIRS;
    let leading = leading_labels(catalog, request)?;
    let is_needed = |pair: [usize; 2]| {
        let names = pair.map(|label| labels.name(label));
        keeps_all || leading.contains(&pair[0]) || request.pairs.iter().any(|asked| *asked == names)
    };
    match occurring().filter(|&pair| is_needed(pair)).count() {
        0 if !keeps_all => bail!("{name}: no pair that --pair names occurs; itt-pairs --stats lists those that do"),
        needed if needed > MOST_PAIRS => {
            bail!(
                "{name}: its {needed} histograms are too many to read; choose some with --pair, or give fewer conditions"
            )
        }
        _ => {}
    }
    let log_bins =
        request.wants_log_bins().unwrap_or_else(|| groups.iter().any(|(_, summary)| needs_log_bins(summary, labels)));
    let mut frame = Frame::default();
    for (conditions, summary) in groups {
        let mut histogram = histogram(summary, labels, log_bins);
        histogram.retain(is_needed);
        frame.0.extend(histogram_rows(&histogram, summary, catalog).into_iter().map(|row| conditions.before(row)));
    }
    Ok(Sheet::of_frame(name, &frame))
}

/// The labels whose every pair a log-ratio needs, for P(second | first): those of the chosen pairs, and their reverses.
fn leading_labels(catalog: &Catalog, request: &Request) -> Result<Vec<usize>> {
    let Some(reverses) = request.ratio.as_ref().filter(|_| !request.pairs.is_empty()) else { return Ok(Vec::new()) };
    let names = catalog.labels.names();
    let alphabet = reverses.alphabet(&names)?;
    let chosen = request.pairs.iter().flatten().filter_map(|label| names.iter().position(|name| name == label));
    Ok(chosen.flat_map(|label| [label, alphabet.reversed([label; 2])[0]]).collect())
}
