//! A detector's time scale, and the dead times that a record's irreversibility must outlast.
//!
//! Noise blurs the blind time b: chatter fills in the short waiting times, and a threshold can stick for several samples. So
//! in a record of levels, the dead times follow the dwells instead. They run from where a tenth of the briefest level's time
//! lies in shorter dwells to where three tenths do, which is 0.5 to 1.1 mean dwell times. Chatter holds little time, and
//! hardly moves them. Only a detector far faster than that gets shorter ones. The sizes come from trials.

use super::blind_time::{Cumulative, blind_time};
use crate::labels::{Labels, Reverses};
use crate::pairs::ladder::{dead_time_of, rung_of};
use crate::pairs::{Counts, Summary, bins};

/// The shares of the briefest level's time that lie in dwells below the shortest and the longest dead time.
const TIME_SHARES: [f64; 2] = [0.1, 0.3];
/// A filter's memory of an event has fallen to a few per cent after this number of its time scales.
const SETTLING: f64 = 4.0;
/// A record may show only its sampling time, and its detector's own time scale can be this many times longer.
const UNDERSTATED: f64 = 8.0;
/// Among up to this number of levels, a filter's passages hide a cycle, but make none.
pub const FEW_LEVELS: usize = 3;
/// Among more they make one, and may hold most of a level's time. The dead times are then at least these multiples of b.
const BEYOND_PASSAGES: [f64; 2] = [2.0, 3.0];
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
            let briefest = TIME_SHARES
                .map(|share| levels.values().map(|dwells| time_quantile(dwells, share)).fold(f64::INFINITY, f64::min));
            let settled = SETTLING * if stated.is_some() { 1.0 } else { UNDERSTATED };
            let least = match stated {
                Some(_) => [1.0; 2],
                None if levels.len() > FEW_LEVELS => BEYOND_PASSAGES,
                None => [0.0; 2],
            };
            let most = [0.5 * settled, settled];
            [0, 1].map(|end| dead_time_of(rung_of(briefest[end].clamp(least[end] * time, most[end] * time))))
        });
        Some(Self { time, altered: altered_share(summary, labels, time), dead_times, frame: summary.frame_time() })
    }

    /// The time from which the shapes of the waiting-time densities count.
    pub fn tail_start(self) -> f64 {
        self.dead_times.map_or(0.0, |[_, longest]| longest).max(SETTLING * self.time)
    }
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
