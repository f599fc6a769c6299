//! The bins in which a record's waiting times are drawn. Their edges fall between a summary's own bins, so counts are exact.
//!
//! On a linear axis, n of them get 2 n^(1/3) bins, which is Rice's rule. On a logarithmic one, bins have even ratios.
//!
//! A camera's waiting times are whole numbers of frames. Bins that hold now one and now two of those values would show spikes, so
//! their edges are put halfway between frames, and each of the first frames has a bin of its own.

use std::collections::BTreeMap;

use crate::labels::Labels;
use crate::pairs::{Histogram, Summary, bins};

/// Fewer linear bins than this show no shape, and more are narrower than a marker.
const LINEAR_BINS: [f64; 2] = [16.0, 64.0];
/// Logarithmic bins in a decade: five resolve the peak of an exponential, and ten are usual for long records.
const PER_DECADE: [f64; 2] = [5.0, 10.0];
/// This number of frames get a bin each. A detector's faults show within these.
const SINGLE_FRAMES: u32 = 8;
/// A linear axis shows nothing of a pair that has more than this share of its waiting times in the first bin.
const CROWDED: f64 = 0.9;
/// With fewer waiting times than this, a crowded first bin may be chance.
const LEAST_CROWD: u64 = 10;

/// Whether linear bins would fail: they show spikes for a camera's waiting times, and nothing of a pair far faster than the rest.
pub fn needs_log_bins(summary: &Summary, labels: &Labels) -> bool {
    let linear = histogram(summary, labels, false);
    let is_crowded = |pair: [usize; 2]| {
        let counts: Vec<u64> = linear.bins(pair).map(|(_, count)| count).collect();
        let total: u64 = counts.iter().sum();
        total >= LEAST_CROWD && counts[0] as f64 > CROWDED * total as f64
    };
    // Waiting times of zero have no place on a logarithmic axis.
    let has_zeros = filled_bins(summary, labels).contains_key(&0);
    !has_zeros && (summary.frame_time().is_some() || summary.sorted(labels).iter().any(|(pair, _)| is_crowded(*pair)))
}

/// The count of all pairs in each of the summary's own bins that is not empty.
fn filled_bins(summary: &Summary, labels: &Labels) -> BTreeMap<u32, u64> {
    let mut filled = BTreeMap::new();
    for (bin, count) in summary.sorted(labels).iter().flat_map(|(_, waits)| waits.bins.iter()) {
        *filled.entry(bin).or_default() += count;
    }
    filled
}

/// The histogram of all of a summary's waiting times, for a linear or a logarithmic axis.
pub fn histogram(summary: &Summary, labels: &Labels, log: bool) -> Histogram {
    let rice = 2.0 * (summary.pairs as f64).cbrt();
    let mut filled = filled_bins(summary, labels);
    let has_zeros = filled.remove(&0).is_some();
    if !log || filled.is_empty() {
        return Histogram::of_summary(summary, labels, rice.clamp(LINEAR_BINS[0], LINEAR_BINS[1]) as u32, log);
    }
    // Most waiting times lie within about four decades.
    let mut edges = log_edges(&filled, (rice / 4.0).clamp(PER_DECADE[0], PER_DECADE[1]).round());
    if let Some(frame) = summary.frame_time() {
        edges = between_frames(&edges, frame);
    }
    if has_zeros {
        edges.insert(0, 0.0);
    }
    let mut histogram = Histogram::new(edges);
    for (pair, waits) in &summary.sorted(labels) {
        waits.bins.iter().for_each(|(bin, count)| histogram.add(*pair, bins::middle(bin), count));
    }
    histogram
}

/// Edges in even ratios, from the shortest waiting time to beyond the longest.
fn log_edges(filled: &BTreeMap<u32, u64>, per_decade: f64) -> Vec<f64> {
    let (Some(&first), Some(&last)) = (filled.keys().next(), filled.keys().last()) else { return Vec::new() };
    let (shortest, mut edges) = (bins::lower(first), Vec::new());
    while edges.last().is_none_or(|&edge| edge <= bins::lower(last)) {
        let ideal = shortest * 10f64.powf(edges.len() as f64 / per_decade);
        edges.push(bins::lower(bins::of(ideal)));
    }
    edges
}

/// The edges moved to halfway between frames, with more of them between the first frames.
fn between_frames(edges: &[f64], frame: f64) -> Vec<f64> {
    let shortest = (edges[0] / frame).round();
    let longest = (edges[edges.len() - 1] / frame).ceil();
    let singles = (1..=SINGLE_FRAMES + 1).map(f64::from).filter(|frames| (shortest..=longest).contains(frames));
    // Each bin is named by the first whole number of frames that it holds.
    let later = edges[1..edges.len() - 1].iter().map(|edge| (edge / frame).ceil());
    let mut starts: Vec<f64> = [shortest, longest + 1.0].into_iter().chain(singles).chain(later).collect();
    starts.sort_unstable_by(f64::total_cmp);
    starts.dedup();
    starts.into_iter().map(|frames| (frames - 0.5) * frame).collect()
}
