//! From a summary to its table of divergences: each pair is compared with its reverse.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::Result;
use rayon::prelude::*;

use super::aalen_johansen::{CensoringWeights, Uncensored};
use super::artefacts::ladder::Ladder;
use super::artefacts::tails::Tails;
use super::artefacts::time_scale::{Blind, unresolved_time};
use super::finding::Finding;
use super::hypothesis::markov_order;
use super::kld::binned::Binned;
use super::kld::evidence::Divergence;
use super::kld::log_ratio;
use super::kld::method::{Estimated, Method, TwoSamples};
use super::table::{Corrections, Divergences, Observation, PairRow, Recording};
use crate::labels::{Alphabet, Labels, Reverses};
use crate::pairs::{NumberedPairs, RunSums, Summary, Waits, bins};

/// Pérez-Cruz is off by about the share of ties, so fewer than this do no harm.
const TOO_MANY_TIES: f64 = 1e-3;
/// Waiting times are narrow if there are at least this number, and their spread over their mean lies in this range.
/// Below it they are a clock's.
const NARROW: (f64, std::ops::Range<f64>) = (20.0, 1e-6..0.02);
/// In a table of more rows than this, a couple with fewer waiting times than that is given no divergence. So few show
/// nothing, and hundreds of thousands of such fits would take all the time.
const SPARSE: (usize, u64) = (20_000, 12);

/// How to estimate.
#[derive(Clone, Copy)]
pub struct Settings {
    /// The estimator.
    pub method: &'static Method,
    /// The least width of a bin.
    pub resolution: f64,
    /// The intervals' confidence level.
    pub level: f64,
    /// The detector's time scale, in place of the one that the record shows; 0 for an ideal record.
    pub dead_time: Option<f64>,
}

impl Settings {
    /// The default ones, with intervals at this level.
    pub fn at_level(level: f64) -> Self {
        Self { method: Method::DEFAULT, resolution: 0.0, level, dead_time: None }
    }
}

/// Compares each pair with its reverse.
pub fn reversed(
    summary: &Summary,
    labels: &Labels,
    reverses: &Reverses,
    settings: Settings,
) -> Result<(Divergences, Vec<Finding>)> {
    compare(summary, labels, reverses, settings, |alphabet, pair| Some(alphabet.reversed(pair)))
}

/// Compares each pair `a,ā` with `ā,a`, and leaves out the others.
pub fn alternated(
    summary: &Summary,
    labels: &Labels,
    reverses: &Reverses,
    settings: Settings,
) -> Result<(Divergences, Vec<Finding>)> {
    compare(summary, labels, reverses, settings, |alphabet, [a, b]| (alphabet.reverse[a] == b).then_some([b, a]))
}

fn compare(
    summary: &Summary,
    labels: &Labels,
    reverses: &Reverses,
    settings: Settings,
    partner: fn(&Alphabet, [usize; 2]) -> Option<[usize; 2]>,
) -> Result<(Divergences, Vec<Finding>)> {
    let numbered = NumberedPairs::new(summary, labels, reverses)?;
    let (blind, p_memory) = rayon::join(
        || Blind::new(summary, labels, reverses, settings.dead_time),
        || markov_order::p_memory(summary, labels),
    );

    let mut rows: Vec<PairRow> = numbered.pairs.par_iter().map(|&(pair, waits)| row(pair, waits)).collect();
    count_last(&mut rows, &numbered);
    let observation = summary.has_all_ends().then(|| correct_for_censoring(&mut rows, &numbered));
    let run_sums = Some(summary.run_sums()).filter(|sums| sums.runs == summary.runs);
    let run_sums = run_sums.map(|sums| share_out(sums, &mut rows, &numbered));
    rows.retain(|row| partner(&numbered.alphabet, row.pair).is_some());
    let tails = match blind {
        Some(blind) => Some(Tails::behind(blind)),
        None if settings.dead_time.is_none() => unresolved_time(summary, labels).map(Tails::beyond),
        None => None,
    };
    let ties = fit_couples(&mut rows, &numbered, partner, settings, tails);

    let mut findings = Vec::from_iter(too_many_ties(ties));
    let is_narrow = |row: &PairRow| row.count >= NARROW.0 && NARROW.1.contains(&(row.sd * row.count / row.total));
    if !settings.method.needs_waits && rows.iter().any(is_narrow) {
        findings.push(Finding::NarrowWaits);
    }
    let ladder = summary.ladder().map(|losses| Arc::new(Ladder::new(&losses)));
    let recording = Some(Recording { blind, ladder, run_sums, observation });
    let (alphabet, method) = (numbered.alphabet, settings.method);
    Ok((Divergences { alphabet, rows, runs: summary.runs, p_memory, method, recording }, findings))
}

fn corrections(row: &mut PairRow) -> &mut Corrections {
    Arc::make_mut(row.corrections.get_or_insert_default())
}

/// A pair ends a run wherever no pair follows it. Pairs that do not follow on from each other leave that unknown.
fn count_last(rows: &mut [PairRow], numbered: &NumberedPairs) {
    if numbered.summary.unchained {
        return;
    }
    let mut followed = vec![0.0; numbered.in_summary.iter().max().map_or(0, |label| label + 1)];
    let mut ending_with: Vec<Vec<u32>> = vec![Vec::new(); numbered.in_summary.len()];
    for (place, row) in rows.iter_mut().enumerate() {
        row.last = row.count;
        ending_with[row.pair[1]].push(place as u32);
    }
    for pairs in numbered.by_first() {
        followed.fill(0.0);
        for (before, count) in pairs.iter().flat_map(|(_, waits)| waits.before.iter()) {
            followed.get_mut(before as usize).into_iter().for_each(|sum| *sum += count as f64);
        }
        for &place in &ending_with[pairs[0].0[0]] {
            let row = &mut rows[place as usize];
            row.last = (row.count - followed[numbered.in_summary[row.pair[0]]]).max(0.0);
        }
    }
}

fn correct_for_censoring(rows: &mut [PairRow], numbered: &NumberedPairs) -> Observation {
    let ends = &numbered.summary.ends;
    let mut each_row = rows.iter_mut();
    for pairs in numbered.by_first() {
        let cut = ends.cut.get(&numbered.in_summary[pairs[0].0[0]]);
        let weights = CensoringWeights::new(pairs.iter().map(|(_, waits)| &waits.bins), cut);
        for ((_, waits), row) in pairs.iter().zip(&mut each_row) {
            corrections(row).uncensored = Some(weights.uncensored(&waits.bins));
        }
    }
    let last_events: u64 = ends.cut.values().map(|cut| cut.total()).sum();
    let time = rows.iter().map(|row| row.total).sum::<f64>() + ends.time;
    Observation { events: (numbered.summary.pairs + last_events) as f64, time }
}

/// Gives each row its sums over the runs, and returns those of the runs' totals.
fn share_out(sums: RunSums, rows: &mut [PairRow], numbered: &NumberedPairs) -> RunSums {
    if sums.runs > 1 && sums.detailed_runs == sums.runs {
        let pairs: Vec<[usize; 2]> = rows.iter().map(|row| row.pair.map(|label| numbered.in_summary[label])).collect();
        for (place, row) in rows.iter_mut().enumerate() {
            let by_time = sums.count_by_time.get(&pairs[place]).copied().unwrap_or(0.0);
            let by_count = pairs[..=place].iter().map(|&other| sums.product(pairs[place], other));
            corrections(row).run_products = [by_time].into_iter().chain(by_count).collect();
        }
    }
    RunSums { detailed_runs: 0, count_by_time: BTreeMap::new(), count_by_count: BTreeMap::new(), ..sums }
}

/// Gives each row whose partner occurs its divergence, and returns the largest share of harmful ties.
fn fit_couples(
    rows: &mut [PairRow],
    numbered: &NumberedPairs,
    partner: fn(&Alphabet, [usize; 2]) -> Option<[usize; 2]>,
    settings: Settings,
    tails: Option<Tails>,
) -> f64 {
    let (zero, is_sparse) = (Arc::new(Divergence::ZERO), rows.len() > SPARSE.0);
    let mut couples = Vec::new();
    for row in rows.iter_mut() {
        let Some(other) = partner(&numbered.alphabet, row.pair) else { continue };
        let Some(others) = numbered.waits(other) else { continue };
        if other == row.pair || (is_sparse && row.count as u64 + others.count < SPARSE.1) {
            row.kld = Some(zero.clone());
        } else if row.pair < other {
            couples.push([row.pair, other]);
        }
    }
    // The ends of runs censor all waiting times alike, so one curve of weights serves every couple.
    let summary = numbered.summary;
    let all_waits = numbered.pairs.iter().map(|(_, waits)| &waits.bins);
    let weights = summary.has_all_ends().then(|| CensoringWeights::new(all_waits, summary.ends.cut.values()));
    let fit = |couple: &[[usize; 2]; 2]| {
        let waits = couple.map(|pair| numbered.waits(pair).expect("both occur"));
        let histograms = waits.map(|waits| &waits.bins);
        let binned = Binned::of_waits(histograms, settings.resolution);
        let compared = estimate(&binned, waits.map(|waits| &waits.samples[..]), settings, weights.as_ref());
        (compared, tails.and_then(|tails| tails.divergences(histograms, settings.resolution, settings.level)))
    };
    let fits: Vec<_> = couples.par_iter().map(fit).collect();
    for (couple, (compared, of_tails)) in couples.iter().zip(&fits) {
        for (side, pair) in couple.iter().enumerate() {
            let row = &mut rows[rows.partition_point(|row| row.pair < *pair)];
            row.kld = Some(Arc::new(compared.divergences[side]));
            if let Some(of_tails) = of_tails {
                corrections(row).of_tails = Some(of_tails[side]);
            }
            if let Some(uncensored) = row.uncensored() {
                corrections(row).uncensored =
                    Some(Uncensored { kld_factor: compared.censoring_factors[side], ..uncensored });
            }
        }
    }
    fits.iter().map(|(compared, _)| compared.harmful_ties).fold(0.0, f64::max)
}

/// The divergence of one sample of numbers from another. Neither may be empty.
pub fn of_samples(samples: [&[f64]; 2], settings: Settings) -> (Divergence, Vec<Finding>) {
    let compared = estimate(&Binned::of_samples(samples, settings.resolution), samples, settings, None);
    let [kld, _] = compared.divergences;
    let disjoint = kld.interval.is_some_and(|interval| interval.hi.is_infinite()).then_some(Finding::Disjoint);
    (kld, too_many_ties(compared.harmful_ties).into_iter().chain(disjoint).collect())
}

fn too_many_ties(share: f64) -> Option<Finding> {
    (share > TOO_MANY_TIES).then_some(Finding::Ties { share })
}

struct Compared {
    divergences: [Divergence; 2],
    /// By how much the correction for censoring changes each.
    censoring_factors: [f64; 2],
    harmful_ties: f64,
}

/// Every method keeps the default one's test.
fn estimate(binned: &Binned, values: [&[f64]; 2], settings: Settings, weights: Option<&CensoringWeights>) -> Compared {
    let (mut fitted, censoring_factors) = log_ratio::estimate(binned, settings.level, weights);
    let Estimated { divergences, harmful_ties } =
        (settings.method.estimate)(&TwoSamples { binned, values, fitted: &fitted });
    for (divergence, value) in fitted.iter_mut().zip(divergences) {
        divergence.value = value;
        divergence.interval = divergence.interval.filter(|_| settings.method.has_intervals);
    }
    Compared { divergences: fitted, censoring_factors, harmful_ties }
}

fn row(pair: [usize; 2], waits: &Waits) -> PairRow {
    let count = waits.count as f64;
    let mean = |value: &dyn Fn(f64) -> f64| {
        waits.bins.iter().map(|(bin, n)| n as f64 * value(bins::middle(bin))).sum::<f64>() / count
    };
    let centre = mean(&|wait| wait);
    let width = mean(&|wait| (wait - centre).powi(2)).sqrt();
    // Waiting times that all lie in one bin are given the least skewness and kurtosis, 0 and 1.
    let shape = |power| {
        if width > 1e-9 * centre { mean(&|wait| ((wait - centre) / width).powi(power)) } else { f64::from(power - 3) }
    };
    let (total, sd) = (waits.total, (waits.squares / count).sqrt());
    PairRow { pair, count, last: 0.0, total, sd, skewness: shape(3), kurtosis: shape(4), kld: None, corrections: None }
}
