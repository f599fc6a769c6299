//! A detector's time scale, and the dead times that a record's irreversibility must outlast.
//!
//! Noise blurs the blind time b: chatter fills in the short waiting times, and a threshold can stick for several samples. So
//! in a record of levels, the dead times follow the dwells instead. They run from where 10% of the briefest level's time
//! lies in shorter dwells to where 15% do, which is 0.5 to 0.7 mean dwell times. Only a detector far faster than
//! that gets shorter ones. Behind a filter, whose passages and chatter can fill a level, they reach several b at least.
//!
//! A short or noisy record may show no sign of its detector. But no filtered signal crosses a level at once, so the shortest
//! dwells that lead onward tell how slow a detector the record leaves open.
//!
//! All sizes here come from trials.

use std::collections::BTreeMap;

use super::blind_time::{Cumulative, blind_time};
use crate::labels::{Labels, Reverses, arrow};
use crate::pairs::ladder::{dead_time_of, rung_of};
use crate::pairs::{Counts, Summary, bins};

/// The shares of the briefest level's time that lie in dwells below the shortest and the longest dead time.
const TIME_SHARES: [f64; 2] = [0.1, 0.15];
/// A filter's memory of an event has fallen to a few per cent after this number of its time scales.
pub const SETTLING: f64 = 4.0;
/// A record may show only its sampling time, and its detector's own time scale can be this many times longer.
const UNDERSTATED: f64 = 8.0;
/// Among up to this number of levels, the record as it stands has no cycle of passages.
pub const FEW_LEVELS: usize = 3;
/// Among more, the dead times are at least these multiples of b.
const AMONG_MANY_LEVELS: [f64; 2] = [2.0, 3.0];
/// Behind a filter, the longest dead time is at least this multiple of b: among few levels, and among more.
const BEYOND_PASSAGES: [f64; 2] = [4.0, 6.0];
/// A filter shows where brief passages through a level outnumber the jumps over it by this factor.
const PASSAGES_PER_JUMP: f64 = 5.0;
/// The fastest crossing of a level is taken as the one of this rank, as noise can make one or two faster.
const FASTEST_CROSSINGS: u64 = 3;
/// A hazard is measured from at least this number of waiting times, which gives it to 20%.
pub const FEWEST: f64 = 25.0;

/// A detector's blindness.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Blind {
    /// The time below which it loses or moves events.
    pub time: f64,
    /// The share of the briefest kind of dwell that it loses.
    pub altered: f64,
    /// The shortest and the longest dead time to judge by, in a record of levels.
    pub dead_times: Option<[f64; 2]>,
    /// The time between its frames, if the record shows any.
    pub frame: Option<f64>,
}

impl Blind {
    /// That of the `stated` time scale, or else of the one that the record shows. None for an ideal record.
    pub fn new(summary: &Summary, labels: &Labels, reverses: &Reverses, stated: Option<f64>) -> Option<Self> {
        let time = stated.or_else(|| blind_time(summary, labels, reverses)).filter(|&time| time > 0.0)?;
        let dead_times = summary.dwells_by_level(labels).map(|levels| {
            let (least, most) = match stated {
                Some(_) => ([time; 2], SETTLING * time),
                None => {
                    let slowest = crossing_time(summary, labels).map_or(time, |crossing| crossing.max(time));
                    (least_dead_times(summary, labels, levels.len(), time), SETTLING * UNDERSTATED * slowest)
                }
            };
            let briefest = TIME_SHARES
                .map(|share| levels.values().map(|dwells| time_quantile(dwells, share)).fold(f64::INFINITY, f64::min));
            let times = [briefest[0].clamp(least[0], 0.5 * most), briefest[1].clamp(least[1], most)];
            times.map(|time| dead_time_of(rung_of(time)))
        });
        Some(Self { time, altered: altered_share(summary, labels, time), dead_times, frame: summary.frame_time() })
    }
}

/// The time below which a detector could have shaped the dwells of a record of levels without giving itself away.
pub fn unresolved_time(summary: &Summary, labels: &Labels) -> Option<f64> {
    summary.dwells_by_level(labels).and_then(|_| crossing_time(summary, labels)).map(|time| UNDERSTATED * time)
}

/// The dwells that lead onward to a third level, each kind with the levels before and after it.
fn onward_dwells<'a>(summary: &'a Summary, labels: &'a Labels) -> impl Iterator<Item = ([&'a str; 2], &'a Counts)> {
    summary.sorted(labels).into_iter().filter_map(|([first, second], waits)| {
        let (before, ..) = arrow(labels.name(first))?;
        let (.., after) = arrow(labels.name(second))?;
        (before != after).then_some(([before, after], &waits.bins))
    })
}

/// How quickly the record is seen to cross a level.
fn crossing_time(summary: &Summary, labels: &Labels) -> Option<f64> {
    let shortest =
        onward_dwells(summary, labels).flat_map(|(_, dwells)| dwells.iter().take(FASTEST_CROSSINGS as usize));
    let mut filled: Vec<(u32, u64)> = shortest.collect();
    filled.sort_unstable();
    let mut rank = 0;
    let reached = filled.iter().find(|(_, count)| {
        rank = count.saturating_add(rank);
        rank >= FASTEST_CROSSINGS
    });
    reached.map(|&(bin, _)| bins::lower(bin))
}

/// The least that the shortest and the longest dead time may be, behind a blind time that the record itself shows.
fn least_dead_times(summary: &Summary, labels: &Labels, levels: usize, time: f64) -> [f64; 2] {
    let has_many_levels = levels > FEW_LEVELS;
    let mut multiples = if has_many_levels { AMONG_MANY_LEVELS } else { [0.0; 2] };
    if has_passages(summary, labels, SETTLING * time) {
        multiples[1] = BEYOND_PASSAGES[usize::from(has_many_levels)];
    }
    multiples.map(|multiple| multiple * time)
}

/// Whether some two levels are joined far more often by a dwell shorter than `brief` than by a direct jump.
fn has_passages(summary: &Summary, labels: &Labels, brief: f64) -> bool {
    let mut counts: BTreeMap<[&str; 2], [f64; 2]> = BTreeMap::new();
    for ([before, after], dwells) in onward_dwells(summary, labels) {
        counts.entry([before.min(after), before.max(after)]).or_default()[0] +=
            Cumulative::new([dwells]).below(bins::of(brief));
    }
    for ([first, _], waits) in summary.sorted(labels) {
        if let Some((from, _, to)) = arrow(labels.name(first)) {
            counts.entry([from.min(to), from.max(to)]).or_default()[1] += waits.count as f64;
        }
    }
    counts.values().any(|[passages, jumps]| *passages > PASSAGES_PER_JUMP * (jumps + 1.0))
}

/// The length below which dwells hold this share of their level's time. A level with few dwells says nothing.
fn time_quantile(dwells: &[&Counts], share: f64) -> f64 {
    let mut filled: Vec<(u32, u64)> = dwells.iter().flat_map(|bins| bins.iter()).collect();
    filled.sort_unstable();
    let time_in = |&(bin, count): &(u32, u64)| count as f64 * bins::middle(bin);
    let mut left = share * filled.iter().map(time_in).sum::<f64>();
    let reached = filled.iter().find(|bin| {
        left -= time_in(bin);
        left < 0.0
    });
    let has_enough = dwells.iter().map(|bins| bins.total() as f64).sum::<f64>() >= FEWEST;
    reached.filter(|_| has_enough).map_or(f64::INFINITY, |&(bin, _)| bins::lower(bin))
}

/// The hazard after each label between 2b and 4b is taken to hold below the blind time b too.
fn altered_share(summary: &Summary, labels: &Labels, time: f64) -> f64 {
    let pairs = summary.sorted(labels);
    let shares = pairs.chunk_by(|(a, _), (b, _)| a[0] == b[0]).filter_map(|after_label| {
        let waits = Cumulative::new(after_label.iter().map(|(_, waits)| &waits.bins));
        let [near, far] = [2.0, 4.0].map(|times| waits.total() - waits.below(bins::of(times * time)));
        (near >= FEWEST).then(|| 1.0 - (far / near).sqrt())
    });
    shares.reduce(f64::max).unwrap_or(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exponential_dwells_have_the_time_quantiles_of_a_gamma_law() {
        let dwells = Counts::expected(1e6, |time| 1.0 - (-time).exp());
        // The roots of 1 − (1 + t) exp(−t) = 0.1 and 0.15.
        for (share, root) in [(0.1, 0.5318), (0.15, 0.6832)] {
            assert!((time_quantile(&[&dwells], share) / root - 1.0).abs() < 0.02);
        }
    }
}
