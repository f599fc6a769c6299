//! The time between a camera's frames, or the tick of a clock, from waiting times that are whole numbers of it.

use std::collections::BTreeMap;

use super::bins;
use super::summary::Summary;
use crate::table::rounded;

/// The bins, of at most 1.6%, tell frames apart up to about this number.
const RESOLVED_FRAMES: f64 = 40.0;
/// A dead time may have removed the waiting times of up to this number of frames.
const LOST_FRAMES: u32 = 16;
/// How far a waiting time may lie from a whole number of frames, as a share of one frame.
const JITTER: f64 = 0.05;
/// With fewer waiting times than this on whole frames, that may be chance.
const LEAST_ON_FRAMES: u64 = 20;
/// The digits of a frame time that are kept. Later ones come from the rounding of the stamps.
const DIGITS: usize = 7;

impl Summary {
    /// The frame time, if the shortest waiting times above zero are whole numbers of one.
    pub fn frame_time(&self) -> Option<f64> {
        let mut filled: BTreeMap<u32, u64> = BTreeMap::new();
        for (bin, count) in self.all_waits().flat_map(|waits| waits.bins.iter()).filter(|&(bin, _)| bin > 0) {
            *filled.entry(bin).or_default() += count;
        }
        (1..=LOST_FRAMES).map(f64::from).find_map(|frames| {
            let [least, most] = range_if_shortest_is(frames, &filled)?;
            // Where rounded stamps spoil the shortest waiting time, the frame time or the frame rate is taken to be round.
            let middle = 0.5 * (least + most);
            let round =
                (1..=DIGITS).flat_map(|digits| [to_digits(middle, digits), 1.0 / to_digits(1.0 / middle, digits)]);
            let mut guesses = self.shortest.map(|shortest| shortest / frames).into_iter().chain(round);
            let frame = guesses.find(|guess| (least..=most).contains(guess)).unwrap_or(middle);
            Some(to_digits(frame, DIGITS))
        })
    }
}

fn to_digits(value: f64, digits: usize) -> f64 {
    rounded(value, digits).parse().unwrap_or(value)
}

/// Each further bin narrows the range of frame times that fit all before it, until none is left or the bins are too coarse.
fn range_if_shortest_is(frames: f64, filled: &BTreeMap<u32, u64>) -> Option<[f64; 2]> {
    let mut frame = bins::middle(*filled.keys().next()?) / frames;
    let mut range = [0.0, f64::INFINITY];
    let mut on_frames = 0;
    for (&bin, &count) in filled {
        let whole = (bins::middle(bin) / frame).round();
        if whole > RESOLVED_FRAMES {
            break;
        }
        range[0] = range[0].max(bins::lower(bin) / (whole + JITTER));
        range[1] = range[1].min(bins::lower(bin + 1) / (whole - JITTER));
        if range[0] > range[1] {
            return None;
        }
        frame = 0.5 * (range[0] + range[1]);
        on_frames += count;
    }
    (on_frames >= LEAST_ON_FRAMES).then_some(range)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::labels::Labels;
    use crate::pairs::{Before, Step};

    fn frame_of(waits: impl Iterator<Item = f64>) -> Option<f64> {
        let mut labels = Labels::default();
        let label = labels.add("+").unwrap();
        let step = |wait| Step { run: 0, before: Before::Start, first: label, second: label, wait };
        let mut summary = Summary::default();
        summary.add(&waits.map(step).collect::<Vec<_>>(), &labels, false);
        summary.frame_time()
    }

    #[test]
    fn the_frame_is_found_behind_a_dead_time_and_rounded_stamps() {
        assert_eq!(frame_of((3..90).map(|frames| f64::from(frames) * 0.016_113)), Some(0.016_113));
        assert_eq!(frame_of((1..90).map(|frames| (f64::from(frames) * 1e3 / 30.0).floor() / 1e3)), Some(0.033_333_33));
        assert_eq!(frame_of((1..900).map(|k| 1.0 + f64::from(k).sqrt())), None);
    }
}
