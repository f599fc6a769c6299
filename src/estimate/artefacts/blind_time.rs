//! The time below which a detector evidently loses or moves events. It shows in three ways.
//!
//! **A rise.** After a transition, the density of returning by its reverse is a rate times the probability of being in the
//! state just entered. No stretch of time holds more of that probability than the first, so an alternated pair a,ā has
//!
//! ```text
//! N(0, t) ≥ N(t, 2t)    for every t.
//! ```
//!
//! A dead time, frames and a filter all break this. So can driving, where labels are shared, which is why a blind time
//! is a reason for doubt and not for denial.
//!
//! **An edge.** Through n states, the distribution function F of any pair's waiting times grows no faster than tⁿ
//! (O'Cinneide, Stochastic Models 7, 1991). A filter's passages through a middle level begin at a sharp edge, and so do
//! the steps of a motor behind a dead time, which has too few alternated pairs to show a rise.
//!
//! **A passage.** Noise and interpolated crossings blur both signs. But a filtered signal still needs time to cross a level,
//! so the dwells that lead onward, and not back, set in steeply. Several hidden states in a row within one level would look
//! the same. The record leaves that open, and is taken to have a detector.

use crate::labels::{Labels, Reverses};
use crate::numeric::chi_squared::x_log;
use crate::pairs::{Counts, Summary, bins};

/// The probability that a perfect record is given a blind time.
const FALSE_SIGNS: f64 = 0.01;
/// The scan over t counts as this number of independent tests of a pair. Neighbouring t share most of their waiting times.
const TRIES: f64 = 50.0;
/// Steeper growth than through this number of states in a row is taken for an edge.
const MOST_STATES: f64 = 24.0;
/// An edge is sought over these numbers of bins: one for a spike, and four for a step, where that has the most power.
const EDGE_WIDTHS: [u32; 2] = [1, 4];
/// Dwells that set in more steeply than through this number of states in a row are taken for passages.
const STATES_IN_A_LEVEL: f64 = 3.0;
/// They are sought over a quarter, a half and a whole doubling of the time.
const PASSAGE_WIDTHS: [u32; 3] = [16, 32, 64];
/// Where the rise is sought, its depth counts to this power against its time. Above 1, a clock's first tick wins over
/// the later ones, which miss as much time but less deeply.
const DEPTH_POWER: f64 = 1.5;

/// A blind time below this share of the duration is the rounding of the stamps: 50 steps of a double.
const ROUNDING: f64 = 1e-14;

/// A histogram's running sum.
pub struct Cumulative {
    keys: Vec<u32>,
    /// How many waiting times lie below each key, and then how many there are.
    below: Vec<f64>,
}

impl Cumulative {
    /// The sum of these histograms.
    pub fn new<'a>(histograms: impl IntoIterator<Item = &'a Counts>) -> Self {
        let mut bins: Vec<(u32, u64)> = histograms.into_iter().flat_map(Counts::iter).collect();
        bins.sort_unstable();
        let (mut keys, mut below) = (Vec::new(), vec![0.0]);
        for same in bins.chunk_by(|a, b| a.0 == b.0) {
            keys.push(same[0].0);
            below.push(below[below.len() - 1] + same.iter().map(|&(_, count)| count as f64).sum::<f64>());
        }
        Self { keys, below }
    }

    /// How many waiting times lie in the bins below this one.
    pub fn below(&self, key: u32) -> f64 {
        self.below[self.keys.partition_point(|&known| known < key)]
    }

    /// How many there are.
    pub fn total(&self) -> f64 {
        self.below[self.keys.len()]
    }
}

/// The blind time that a record shows, if any. A label without a known reverse has no alternated pair.
pub fn blind_time(summary: &Summary, labels: &Labels, reverses: &Reverses) -> Option<f64> {
    let reverses = reverses.each(&labels.names()).unwrap_or_default();
    let reverse = |label: usize| reverses.get(label)?.as_ref()?.index;
    let (mut alternated, mut others) = (Vec::new(), Vec::new());
    let mut duration = 0.0;
    for ([first, second], waits) in summary.sorted(labels) {
        duration += waits.total;
        // A label that is its own reverse covers several transitions, and need not lead back the way it came.
        let is_alternated = reverse(first) == Some(second) && first != second;
        if is_alternated { &mut alternated } else { &mut others }.push(&waits.bins);
    }
    let sharp = of_histograms(&alternated, &others);
    // A sharp sign has a sharp place. Passages stand in for it only where they take clearly longer.
    let passage = summary.dwells_by_level(labels).and_then(|_| passage_time(&others));
    passage.filter(|&time| time > 2.0 * sharp.unwrap_or(0.0)).or(sharp).filter(|&time| time > ROUNDING * duration)
}

fn of_histograms(alternated: &[&Counts], others: &[&Counts]) -> Option<f64> {
    let tests = TRIES * (alternated.len() + 1) as f64;
    let mut signs = Vec::new();
    // The sum of the alternated pairs obeys the same rule, and may show what each is too sparse to.
    for waits in
        alternated.iter().map(|&bins| Cumulative::new([bins])).chain([Cumulative::new(alternated.iter().copied())])
    {
        signs.extend(rise(&waits, evidence_needed(tests)));
    }
    let all = alternated.iter().chain(others).copied();
    let needed = evidence_needed(TRIES * (all.clone().count() + 1) as f64);
    let pooled = Cumulative::new(all.clone());
    // Fewer waiting times cannot give that much evidence.
    let each = all.filter(|bins| bins.total() as f64 > 0.25 * needed).map(|bins| Cumulative::new([bins]));
    signs.extend(each.filter_map(|waits| edge(&waits, needed)));
    signs.extend(edge(&pooled, needed));
    signs.into_iter().max().map(bins::lower)
}

/// The last time at which the dwells of any `onward` pair, or of all together, still set in steeply.
fn passage_time(onward: &[&Counts]) -> Option<f64> {
    let needed = evidence_needed(TRIES * (onward.len() + 1) as f64);
    let each = onward.iter().map(|&bins| Cumulative::new([bins])).chain([Cumulative::new(onward.iter().copied())]);
    each.filter_map(|waits| steep_bins(&waits, STATES_IN_A_LEVEL, &PASSAGE_WIDTHS, needed).next_back())
        .max()
        .map(bins::lower)
}

/// The likelihood-ratio statistic that one among this number of one-sided `tests` must reach: its tail is about
/// exp(−G/2) / 10.
fn evidence_needed(tests: f64) -> f64 {
    2.0 * (tests / (10.0 * FALSE_SIGNS)).ln()
}

/// The likelihood-ratio statistic of `early` waiting times being fewer than their least `share` of those and the `late`
/// ones.
fn shortfall(early: f64, late: f64, share: f64) -> f64 {
    let all = early + late;
    if early >= share * all { 0.0 } else { 2.0 * (x_log(early, share * all) + x_log(late, (1.0 - share) * all)) }
}

/// The bin t at which the waiting times below t are most evidently and deeply fewer than those from t to 2t.
fn rise(waits: &Cumulative, needed: f64) -> Option<u32> {
    let mut best: Option<(f64, u32)> = None;
    for &key in waits.keys.iter().filter(|&&key| key > 0) {
        let early = waits.below(key);
        let late = waits.below(key + bins::PER_DOUBLING) - early;
        if shortfall(early, late, 0.5) > needed {
            let score = (1.0 - early / late).powf(DEPTH_POWER) * bins::lower(key);
            best = best.filter(|&(highest, _)| highest > score).or(Some((score, key)));
        }
    }
    best.map(|(_, key)| key)
}

/// The first bin at which the distribution function jumps.
fn edge(waits: &Cumulative, needed: f64) -> Option<u32> {
    steep_bins(waits, MOST_STATES, &EDGE_WIDTHS, needed).next()
}

/// The bins from which the distribution function grows faster than t to the power `states`, over one of these widths.
fn steep_bins(waits: &Cumulative, states: f64, widths: &[u32], needed: f64) -> impl DoubleEndedIterator<Item = u32> {
    let is_steep = move |key: u32, width: u32| {
        let least_share = (bins::lower(key) / bins::lower(key + width)).powf(states);
        let early = waits.below(key);
        shortfall(early, waits.below(key + width) - early, least_share) > needed
    };
    waits.keys.iter().copied().filter(move |&key| key > 0 && widths.iter().any(|&width| is_steep(key, width)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dead_time_is_found_and_an_ideal_density_gives_none() {
        let behind = |dead_time: f64| Counts::expected(1e4, |time| 1.0 - (-(time - dead_time).max(0.0)).exp());
        assert_eq!(of_histograms(&[&behind(0.0)], &[]), None);
        assert!((0.0615..0.125).contains(&of_histograms(&[&behind(0.0625)], &[]).unwrap()));
    }

    #[test]
    fn passages_set_in_more_steeply_than_hidden_states() {
        let rising_as = |power: i32| Counts::expected(1e4, |time| time.min(1.0).powi(power));
        assert_eq!(passage_time(&[&rising_as(3)]), None);
        assert!((0.5..1.0).contains(&passage_time(&[&rising_as(6)]).unwrap()));
    }
}
