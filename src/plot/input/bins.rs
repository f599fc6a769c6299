//! The bins in which a record's waits are drawn. Their edges fall between a summary's own bins, so counts are exact.
//!
//! On a linear axis, n waits get 2 n^(1/3) bins, which is Rice's rule. On a logarithmic one, bins have even ratios.
//!
//! A camera's waits are whole numbers of frames. Bins that hold now one and now two of those values would show spikes, so
//! their edges are put halfway between frames, and each of the first frames has a bin of its own.

use std::collections::BTreeMap;

use crate::labels::Labels;
use crate::pairs::{Histogram, Summary, bins};

/// Fewer linear bins than this show no shape, and more are narrower than a marker.
const LINEAR_BINS: [f64; 2] = [16.0, 64.0];
/// Logarithmic bins in a decade: five resolve the peak of an exponential, and ten are usual for long records.
const PER_DECADE: [f64; 2] = [5.0, 10.0];
/// So many frames get a bin each. A detector's faults show within these.
const SINGLE_FRAMES: u32 = 8;
/// The summary's bins, of at most 1.6%, tell frames apart up to about so many.
const RESOLVED_FRAMES: f64 = 40.0;
/// A dead time may have removed the waits of up to so many frames.
const LOST_FRAMES: u32 = 16;
/// How far a wait may lie from a whole number of frames, as a share of one frame.
const JITTER: f64 = 0.05;
/// With fewer waits than this on whole frames, that may be chance.
const LEAST_ON_FRAMES: u64 = 20;
/// A linear axis shows nothing of a pair that has more than this share of its waits in the first bin.
const CROWDED: f64 = 0.9;
/// With fewer waits than this, a crowded first bin may be chance.
const LEAST_CROWD: u64 = 10;

/// Whether linear bins would fail: they show spikes for a camera's waits, and nothing of a pair far faster than the rest.
pub fn needs_log_bins(summary: &Summary, labels: &Labels) -> bool {
    let linear = histogram(summary, labels, false);
    let is_crowded = |pair: [usize; 2]| {
        let counts: Vec<u64> = linear.bins(pair).map(|(_, count)| count).collect();
        let total: u64 = counts.iter().sum();
        total >= LEAST_CROWD && counts[0] as f64 > CROWDED * total as f64
    };
    let mut filled = filled_bins(summary, labels);
    // Waits of zero have no place on a logarithmic axis.
    let has_zeros = filled.remove(&0).is_some();
    !has_zeros && (frame(&filled).is_some() || summary.sorted(labels).iter().any(|(pair, _)| is_crowded(*pair)))
}

/// The count of all pairs in each of the summary's own bins that is not empty.
fn filled_bins(summary: &Summary, labels: &Labels) -> BTreeMap<u32, u64> {
    let mut filled = BTreeMap::new();
    for (bin, count) in summary.sorted(labels).iter().flat_map(|(_, waits)| waits.bins.iter()) {
        *filled.entry(bin).or_default() += count;
    }
    filled
}

/// The histogram of all of a summary's waits, for a linear or a logarithmic axis.
pub fn histogram(summary: &Summary, labels: &Labels, log: bool) -> Histogram {
    let rice = 2.0 * (summary.pairs as f64).cbrt();
    let mut filled = filled_bins(summary, labels);
    let has_zeros = filled.remove(&0).is_some();
    if !log || filled.is_empty() {
        return Histogram::of_summary(summary, labels, rice.clamp(LINEAR_BINS[0], LINEAR_BINS[1]) as u32, log);
    }
    // Most waits lie within about four decades.
    let mut edges = log_edges(&filled, (rice / 4.0).clamp(PER_DECADE[0], PER_DECADE[1]).round());
    if let Some(frame) = frame(&filled) {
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

/// Edges in even ratios, from the shortest wait to beyond the longest.
fn log_edges(filled: &BTreeMap<u32, u64>, per_decade: f64) -> Vec<f64> {
    let (Some(&first), Some(&last)) = (filled.keys().next(), filled.keys().last()) else { return Vec::new() };
    let (shortest, mut edges) = (bins::lower(first), Vec::new());
    while edges.last().is_none_or(|&edge| edge <= bins::lower(last)) {
        let ideal = shortest * 10f64.powf(edges.len() as f64 / per_decade);
        edges.push(bins::lower(bins::of(ideal)));
    }
    edges
}

/// The length of a frame, if the shortest waits are whole numbers of one.
fn frame(filled: &BTreeMap<u32, u64>) -> Option<f64> {
    (1..=LOST_FRAMES).find_map(|frames| frame_if_shortest_is(f64::from(frames), filled))
}

/// Each further wait narrows the range of lengths that fit all before it, until none is left or the bins are too coarse.
fn frame_if_shortest_is(frames: f64, filled: &BTreeMap<u32, u64>) -> Option<f64> {
    let mut length = bins::middle(*filled.keys().next()?) / frames;
    let (mut least, mut most, mut on_frames) = (0.0, f64::INFINITY, 0);
    for (&bin, &count) in filled {
        let whole = (bins::middle(bin) / length).round();
        if whole > RESOLVED_FRAMES {
            break;
        }
        least = f64::max(least, bins::lower(bin) / (whole + JITTER));
        most = f64::min(most, bins::lower(bin + 1) / (whole - JITTER));
        if least > most {
            return None;
        }
        length = 0.5 * (least + most);
        on_frames += count;
    }
    (on_frames >= LEAST_ON_FRAMES).then_some(length)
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

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    fn frame_of(seed: u64, count: usize, seen: impl Fn(f64) -> f64) -> Option<f64> {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut filled = BTreeMap::new();
        for _ in 0..count {
            *filled.entry(bins::of(seen(-rng.random::<f64>().ln()))).or_default() += 1;
        }
        frame(&filled)
    }

    #[test]
    fn frames_are_found_where_there_are_some() {
        for seed in 0..20 {
            for (length, lost) in [(0.05, 0.0), (0.25, 2.0), (1.0 / 30.0, 6.0), (1.0, 0.0)] {
                let found = frame_of(seed, 500, |wait| ((wait / length).ceil() + lost) * length).unwrap();
                assert!((found / length - 1.0).abs() < 0.01, "{found} for {length}");
            }
            for count in [30, 300, 3000] {
                assert_eq!(frame_of(seed, count, |wait| wait), None);
                assert_eq!(frame_of(seed, count, |wait| wait + 0.1), None);
            }
        }
    }
}
