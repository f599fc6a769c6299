//! What is found for one visible edge: its affinity ln[P(+ | +) / P(− | −)], and the limits on its cycles.
//!
//! # The ends of runs
//!
//! An end censors a waiting time of a given length as often after `+` as after `−`. So the theorem holds for the
//! counted pairs if each is set against all events of its first label, the last of each run included. The shares here
//! leave those out, and the limits are widened to hold either way. Where the ends are known, `affinity` is corrected
//! for censoring as `itt-epr` does.

use super::affinities::{Limits, Ranges};
use super::log_ratio::{LogRatio, Share};
use crate::estimate::kld::binned::Binned;
use crate::estimate::kld::log_ratio;
use crate::numeric::chi_squared::chi_squared_tail;
use crate::pairs::{Counts, Waits};

/// This number of the shortest waiting times tells a flat density from one that rises like t, in 19 records of 20.
const SHORTEST_WAITS: f64 = 48.0;
/// They must be at most this share of all, or they reach beyond the rise.
const SHORTEST_SHARE: f64 = 0.1;
/// The probability that a density that rises like t is taken for a flat one.
const FLAT_LEVEL: f64 = 1e-3;

/// How often a label occurred.
#[derive(Clone, Copy, Default)]
pub struct Occurrences {
    /// As the first of a pair.
    pub pairs: u64,
    /// At all.
    pub events: u64,
    /// Whether that includes the runs with a single event.
    pub are_all_events: bool,
}

/// One direction of an edge.
pub struct Direction<'a> {
    pub label: &'a str,
    pub starts: Occurrences,
    /// The waiting times after which it followed itself, if it ever did.
    pub repeats: Option<&'a Waits>,
    /// Its share of repeats corrected for censoring, as a plain count of the same precision. It needs the ends.
    pub uncensored: Option<Share>,
}

/// An edge's affinity and its errors.
#[derive(Clone, Copy, Debug)]
pub struct Affinity {
    /// The estimate, in which a pair that was never seen counts as seen once.
    pub value: f64,
    /// Its standard error.
    pub se: f64,
    /// The lower limit, perhaps −∞.
    pub lo: f64,
    /// The upper limit, perhaps ∞.
    pub hi: f64,
}

/// The proofs about one visible edge.
pub struct EdgeProofs {
    /// Its forward label and the reverse.
    pub labels: [String; 2],
    /// How often either followed itself.
    pub repeats: u64,
    /// None without repeats, or without one direction.
    pub affinity: Option<Affinity>,
    /// None also where the theorem may not hold.
    pub limits: Option<Limits>,
    /// Whether repeats come with no delay, as if the label covered several transitions in a row.
    pub repeats_at_once: bool,
}

impl EdgeProofs {
    pub(super) fn new(directions: [&Direction; 2], level: f64, with_limits: bool) -> Self {
        let counts = directions.map(|direction| direction.repeats.map_or(0, |waits| waits.count));
        let trials = directions.map(|direction| direction.starts.pairs as f64);
        let labels = directions.map(|direction| direction.label.to_owned());
        let repeats = counts[0] + counts[1];
        if repeats == 0 || trials.contains(&0.0) {
            return Self { labels, repeats, affinity: None, limits: None, repeats_at_once: false };
        }
        let [forward, backward] = [0, 1].map(|side| Share { count: counts[side] as f64, trials: trials[side] });
        let slack = slack_for_ends(directions.map(|direction| direction.starts));
        let none = Counts::default();
        let waits = Binned::of_waits(directions.map(|side| side.repeats.map_or(&none, |waits| &waits.bins)), 0.0);
        let limits = with_limits.then(|| {
            let p_same_waits = if counts.contains(&0) { 1.0 } else { p_same_waits(&waits, level) };
            Ranges::new(&waits, trials, slack).limits(level, p_same_waits)
        });
        let affinity = Some(match directions.map(|direction| direction.uncensored) {
            [Some(forward), Some(backward)] => affinity(LogRatio { forward, backward }, [0.0; 2], level),
            _ => affinity(LogRatio { forward, backward }, slack, level),
        });
        Self { labels, repeats, affinity, limits, repeats_at_once: with_limits && starts_flat(&waits, repeats) }
    }
}

/// Whether the density of the shortest repeats rises more slowly than t.
///
/// One transition can repeat only after a hidden step back, so its density starts from zero. Yet that step may be too fast
/// for the record to show, so this is a reason for doubt and no more. As in `states.rs`, a density like t makes
/// 4 Σ ln(T / t) a χ² with two degrees of freedom for each waiting time.
fn starts_flat(waits: &Binned, repeats: u64) -> bool {
    let (mut count, mut sum_of_logs) = (0.0, 0.0);
    for bin in waits.bins.iter().filter(|bin| bin.value > 0.0) {
        count += bin.pooled();
        sum_of_logs += bin.pooled() * bin.value.ln();
        if count >= SHORTEST_WAITS {
            let depth = count * bin.value.ln() - sum_of_logs;
            return count <= SHORTEST_SHARE * repeats as f64 && chi_squared_tail(4.0 * depth, 2.0 * count) < FLAT_LEVEL;
        }
    }
    false
}

fn affinity(whole: LogRatio, slack: [f64; 2], level: f64) -> Affinity {
    let [forward, backward] = [whole.forward, whole.backward].map(|share| match share.count {
        0.0 => Share { count: 1.0, trials: share.trials + 1.0 },
        _ => share,
    });
    let value = (forward.count / forward.trials).ln() - (backward.count / backward.trials).ln();
    let variance = |share: Share| 1.0 / share.count - 1.0 / share.trials;
    let risk = 0.5 * (1.0 - level);
    Affinity {
        value,
        se: (variance(forward) + variance(backward)).sqrt(),
        lo: value.min(whole.lower_limit(risk) - slack[0]),
        hi: value.max(slack[1] - whole.reversed().lower_limit(risk)),
    }
}

/// How far a log-ratio may be too high, and too low, because the last event of a run begins no pair.
fn slack_for_ends([forward, backward]: [Occurrences; 2]) -> [f64; 2] {
    let left_out = |starts: Occurrences| (starts.events.max(starts.pairs) as f64 / starts.pairs as f64).ln();
    let excess = left_out(forward) - left_out(backward);
    // Runs with a single event shift it further the same way. They are taken to matter no more than the others' ends.
    let excess = if forward.are_all_events { excess } else { 2.0 * excess };
    [excess.max(0.0), (-excess).max(0.0)]
}

/// The test of `itt-epr` for whether the waiting times of `+,+` and `−,−` have one density, as they do with one cycle.
fn p_same_waits(waits: &Binned, level: f64) -> f64 {
    let ([divergence, _], _) = log_ratio::estimate(waits, level, None);
    divergence.evidence.map_or(1.0, |evidence| chi_squared_tail(evidence.chi2, evidence.chi2_df))
}
