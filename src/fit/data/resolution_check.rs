//! Does a record come from a coarser detector than the fit assumes?
//!
//! It does if its waiting times are all multiples of a longer frame, or if none falls in the gap between the dead time
//! and the shortest one while many fall in an equal time after that. Each run is checked too, since the brief dwells
//! of one good run fill the gap of all others.

use super::impose_dead_time::DRIFT;
use super::record::{Observed, Run, Sample};
use crate::exact::missed_events::Resolution;

/// If each of this many waiting times could as well have fallen elsewhere, the p-value is one in a million.
const EVIDENCE: f64 = 20.0;
/// A tick is only the rounding of the stamps if the first one holds less than this share of the waiting times.
const HARMLESS_SHARE: f64 = 1e-3;
/// The number of a run's shortest waiting times that are kept. If their density does not rise, they all lie within
/// twice the shortest with a probability of 5e-10.
const KEPT: usize = 32;
/// A run lacks short waiting times if the other runs lead one to expect this many: the p-value is one in a million.
const EXPECTED: f64 = 14.0;
/// Rounded stamps may shorten one frame to this share of itself.
const JITTERED: f64 = 0.8;

/// What the check needs of a run whose events are not kept.
#[derive(Default)]
pub struct ShortestWaits {
    /// In rising order.
    waits: Vec<f64>,
    /// The number of all its waiting times.
    count: f64,
}

impl ShortestWaits {
    /// Takes note of more waiting times.
    pub fn extend(&mut self, waits: impl ExactSizeIterator<Item = f64>) {
        self.count += waits.len() as f64;
        let longest = self.waits.get(KEPT - 1).copied().unwrap_or(f64::INFINITY);
        for wait in waits.filter(|&wait| wait < longest) {
            self.waits.insert(self.waits.partition_point(|&kept| kept < wait), wait);
            self.waits.truncate(KEPT);
        }
    }

    /// The time at which the run's waiting times set in abruptly, if the rest of the `record` has many shorter ones.
    ///
    /// Hidden steps leave a gap too, but in all runs alike.
    pub fn onset(&self, record: &Observed) -> Option<f64> {
        let last = *self.waits.get(KEPT - 1)?;
        let first = Some(self.waits[0]).filter(|first| last < 2.0 * first)?;
        let of_events = record.waits.iter().filter(|([_, second], _)| *second != record.labels);
        let shorter: f64 = of_events.map(|(_, waits)| count_below(waits, JITTERED * first)).sum();
        let others = record.pairs() - self.count;
        (others > 0.0 && self.count * shorter / others >= EXPECTED).then_some(first)
    }
}

/// The detector that a whole record shows, if that is coarser than the `given` one.
///
/// `tick` is the time of which its waiting times are multiples, if there is one. For an ideal detector, only frames
/// are looked for, as hidden steps may leave a gap before the shortest waiting time.
pub fn of_record(observed: &Observed, tick: Option<f64>, given: Option<Resolution>) -> Option<Resolution> {
    let of_events = observed.waits.iter().filter(|([_, second], _)| *second != observed.labels);
    let waits: Vec<Sample> = of_events.flat_map(|(_, samples)| samples).copied().collect();
    let is_coarse = |&tick: &f64| {
        let first = waits.iter().map(|sample| sample.wait).filter(|&wait| wait > 0.0).fold(f64::INFINITY, f64::min);
        count_below(&waits, first + 0.5 * tick) >= HARMLESS_SHARE * observed.pairs()
    };
    let frames = tick.filter(|_| !given.is_some_and(Resolution::has_frames)).filter(is_coarse).map(|frame| {
        let dead_time = given.map_or(0.0, Resolution::unit);
        Resolution::Frames { frame, needed: whole_frames(dead_time, frame) }
    });
    coarser(&waits, frames.or(given)?, EVIDENCE).or(frames)
}

/// The runs that show a coarser detector than the `given` one, by their places, and the coarsest of those.
pub fn of_runs(runs: &[Run], given: Resolution) -> Option<(Vec<usize>, Resolution)> {
    // Bonferroni's correction: each further waiting time halves the p-value.
    let evidence = EVIDENCE + (runs.len() as f64).log2();
    let of_run = |(place, run): (usize, &Run)| {
        let waits: Vec<Sample> = run.steps.iter().map(|step| Sample { wait: step.wait, weight: 1.0 }).collect();
        Some((place, coarser(&waits, given, evidence)?))
    };
    let (places, shown): (Vec<usize>, Vec<Resolution>) = runs.iter().enumerate().filter_map(of_run).unzip();
    let coarsest = shown.into_iter().max_by(|a, b| shortest_dwell(*a).total_cmp(&shortest_dwell(*b)))?;
    Some((places, coarsest))
}

fn coarser(waits: &[Sample], given: Resolution, evidence: f64) -> Option<Resolution> {
    let longer_frames = longer_frames(waits, given, evidence);
    longer_dead_time(waits, longer_frames.unwrap_or(given), evidence).or(longer_frames)
}

fn longer_frames(waits: &[Sample], given: Resolution, evidence: f64) -> Option<Resolution> {
    let Resolution::Frames { frame, .. } = given else { return None };
    let common = waits.iter().fold(0.0, |common, sample| common_divisor(common, (sample.wait / frame).round()));
    let frame = common * frame;
    (common > 1.0 && waits.len() as f64 >= evidence)
        .then(|| Resolution::Frames { frame, needed: whole_frames(shortest_dwell(given), frame) })
}

fn longer_dead_time(waits: &[Sample], given: Resolution, evidence: f64) -> Option<Resolution> {
    let first = waits.iter().map(|sample| sample.wait).reduce(f64::min)?;
    let (shown, slack) = match given {
        Resolution::DeadTime(_) => (Resolution::DeadTime(first), 0.0),
        Resolution::Frames { frame, .. } => {
            (Resolution::Frames { frame, needed: (first / frame).round() as u64 }, 0.5 * frame)
        }
    };
    let gap = shortest_dwell(shown) - shortest_dwell(given);
    let after_gap = count_below(waits, first + gap - slack);
    (gap > DRIFT * shortest_dwell(given) && after_gap >= evidence).then_some(shown)
}

fn count_below(waits: &[Sample], time: f64) -> f64 {
    waits.iter().filter(|sample| sample.wait < time).map(|sample| sample.weight).sum()
}

fn shortest_dwell(resolution: Resolution) -> f64 {
    resolution.shortest() * resolution.unit()
}

/// The frames that a dwell must last to exceed a dead time.
fn whole_frames(dead_time: f64, frame: f64) -> u64 {
    (dead_time / frame * (1.0 - DRIFT)).ceil().max(1.0) as u64
}

/// Euclid's algorithm, for whole numbers.
fn common_divisor(a: f64, b: f64) -> f64 {
    if b < 1.0 || !a.is_finite() { a } else { common_divisor(b, a % b) }
}

#[cfg(test)]
mod tests {
    use super::super::record::LaterEvent;
    use super::*;

    /// A run whose waiting times are the quantiles of an exponential law, each changed by `seen`.
    fn run(seen: impl Fn(f64) -> f64) -> Run {
        let waits = (0..1000).map(|rank| seen(-((f64::from(rank) + 0.5) / 1000.0).ln()));
        Run { first: 0, steps: waits.map(|wait| LaterEvent { label: 0, wait }).collect(), end: None }
    }

    #[test]
    fn a_good_run_hides_a_longer_dead_time_only_from_the_whole_record() {
        let (given, runs) = (Resolution::DeadTime(0.05), [run(|wait| wait + 0.05), run(|wait| wait + 0.12)]);
        assert!(of_record(&Observed::of_runs(1, runs.to_vec()), None, Some(given)).is_none());
        let (places, shown) = of_runs(&runs, given).unwrap();
        assert!(places == [1] && (shown.unit() - 0.12).abs() < 1e-3, "{shown:?}");
    }

    #[test]
    fn without_a_detector_a_gap_counts_only_if_other_runs_fill_it() {
        let onsets = |runs: [Run; 2]| {
            let record = Observed::of_runs(1, runs.to_vec());
            runs.map(|run| {
                let mut shortest = ShortestWaits::default();
                shortest.extend(run.steps.iter().map(|step| step.wait));
                shortest.onset(&record).map(|time| (100.0 * time).round())
            })
        };
        assert_eq!(onsets([run(|wait| wait), run(|wait| wait + 0.12)]), [None, Some(12.0)]);
        assert_eq!(onsets([run(|wait| wait + 0.12), run(|wait| wait + 0.12)]), [None, None]);
        assert_eq!(onsets([run(|wait| wait), run(|wait| 100.0 * wait)]), [None, None]);
    }

    #[test]
    fn frames_and_a_dead_time_of_several_are_found_at_once() {
        let observed = Observed::of_runs(1, vec![run(|wait| 0.02 * (wait / 0.02 + 2.0).ceil())]);
        for given in [None, Some(Resolution::DeadTime(0.01)), Some(Resolution::Frames { frame: 0.01, needed: 1 })] {
            let shown = of_record(&observed, Some(0.02), given).unwrap();
            assert!(shown.has_frames() && (shown.unit() - 0.02).abs() < 1e-9 && shown.shortest() == 3.0, "{shown:?}");
        }
        assert!(of_record(&observed, Some(0.02), Some(Resolution::Frames { frame: 0.02, needed: 3 })).is_none());
    }
}
