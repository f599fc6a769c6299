//! From a summary to one row for each ordered pair: all that the result is computed from.

use anyhow::Result;
use indexmap::IndexSet;
use rayon::prelude::*;

use super::binned::Binned;
use super::evidence::Divergence;
use super::method::{Estimated, Method, Samples};
use super::warning::Warning;
use super::{ratio, significance};
use crate::events::{Alphabet, Labels, Reverses};
use crate::pairs::{Summary, Waits, bins};

/// Pérez-Cruz is off by about the share of ties, so fewer than this do no harm.
const TOO_MANY_TIES: f64 = 1e-3;

/// How to estimate.
#[derive(Clone, Copy)]
pub struct Settings {
    /// The estimator.
    pub method: &'static Method,
    /// The least width of a bin.
    pub resolution: f64,
    /// The intervals' confidence level.
    pub level: f64,
}

/// One ordered pair that occurred.
#[derive(Clone)]
pub struct PairRow {
    /// Its labels in the alphabet.
    pub pair: [usize; 2],
    /// How often it occurred.
    pub count: u64,
    /// The sum of its waits.
    pub total: f64,
    /// Their standard deviation, about their own mean and over their own number.
    pub sd: f64,
    /// Their skewness.
    pub skewness: f64,
    /// Their kurtosis, 3 for a normal distribution.
    pub kurtosis: f64,
    /// Their divergence from the waits of the pair that they are compared with, if that occurred.
    pub kld: Option<Divergence>,
}

/// The pairs of one group.
pub struct Divergences {
    /// The labels.
    pub alphabet: Alphabet,
    /// The pairs, in the order of their names.
    pub rows: Vec<PairRow>,
    /// How many runs they come from.
    pub runs: u64,
    /// The test of whether the next event depends on more than the last.
    pub p_memory: Option<f64>,
    /// The estimator used.
    pub method: &'static Method,
}

impl Divergences {
    /// Compares each pair with its reverse.
    pub fn new(
        summary: &Summary,
        labels: &Labels,
        reverses: &Reverses,
        settings: Settings,
    ) -> Result<(Self, Vec<Warning>)> {
        compare(summary, labels, reverses, settings, |alphabet, pair| Some(alphabet.reversed(pair)))
    }

    /// Whether divergences with no upper limit carry weight. Among thousands of rows, chance alone marks a few.
    pub fn is_unbounded(&self) -> bool {
        let (mut unbounded, mut all) = (0.0, 0.0);
        for (count, kld) in self.rows.iter().filter_map(|row| Some((row.count as f64, row.kld?))) {
            all += count * kld.value.abs();
            unbounded +=
                count * kld.value.abs() * f64::from(kld.interval.is_some_and(|limits| limits.hi.is_infinite()));
        }
        unbounded > 0.05 * all
    }

    /// How many pairs there are.
    pub fn pairs(&self) -> u64 {
        self.rows.iter().map(|row| row.count).sum()
    }
}

/// Compares each pair `a,ā` with `ā,a`, and leaves out the others.
pub fn alternated(
    summary: &Summary,
    labels: &Labels,
    reverses: &Reverses,
    settings: Settings,
) -> Result<(Divergences, Vec<Warning>)> {
    compare(summary, labels, reverses, settings, |alphabet, [a, b]| (alphabet.reverse[a] == b).then_some([b, a]))
}

fn compare(
    summary: &Summary,
    labels: &Labels,
    reverses: &Reverses,
    settings: Settings,
    partner: fn(&Alphabet, [usize; 2]) -> Option<[usize; 2]>,
) -> Result<(Divergences, Vec<Warning>)> {
    let sorted = summary.sorted(labels);
    let mut present: IndexSet<usize> = sorted.iter().flat_map(|(pair, _)| *pair).collect();
    present.sort_by_key(|&label| labels.name(label));
    let alphabet = reverses.alphabet(&present.iter().map(|&label| labels.name(label)).collect::<Vec<_>>())?;
    let renumbered = |pair: [usize; 2]| pair.map(|label| present.get_index_of(&label).expect("collected above"));
    let waits_of = |[first, second]: [usize; 2]| summary.get(*present.get_index(first)?, *present.get_index(second)?);

    // Each couple is fitted once, from the pair that sorts first.
    let fitted = sorted.par_iter().flat_map_iter(|&(pair, waits)| {
        let pair = renumbered(pair);
        let Some(other) = partner(&alphabet, pair) else { return vec![] };
        match waits_of(other) {
            None => vec![(row(pair, waits, None), 0.0)],
            Some(_) if other == pair => vec![(row(pair, waits, Some(Divergence::ZERO)), 0.0)],
            Some(_) if other < pair => vec![],
            Some(others) => {
                let binned = Binned::of_waits([&waits.bins, &others.bins], settings.resolution);
                let ([kld, back], tied) = estimate(&binned, [&waits.samples, &others.samples], settings);
                vec![(row(pair, waits, Some(kld)), tied), (row(other, others, Some(back)), tied)]
            }
        }
    });
    let (mut rows, ties): (Vec<PairRow>, Vec<f64>) = fitted.unzip();
    rows.sort_by_key(|row| row.pair);
    let mut warnings = Vec::from_iter(tie_warning(ties.into_iter().fold(0.0, f64::max)));
    let narrow = |row: &PairRow| row.count >= 20 && (1e-6..0.02).contains(&(row.sd * row.count as f64 / row.total));
    if !settings.method.needs_waits && rows.iter().any(narrow) {
        warnings.push(Warning::NarrowWaits);
    }
    let p_memory = significance::p_memory(summary, labels);
    Ok((Divergences { alphabet, rows, runs: summary.runs, p_memory, method: settings.method }, warnings))
}

/// The divergence of one sample of numbers from another. Neither may be empty.
pub fn of_samples(samples: [&[f64]; 2], settings: Settings) -> (Divergence, Vec<Warning>) {
    let ([kld, _], tied) = estimate(&Binned::of_samples(samples, settings.resolution), samples, settings);
    let disjoint = kld.interval.is_some_and(|interval| interval.hi.is_infinite()).then_some(Warning::Disjoint);
    (kld, tie_warning(tied).into_iter().chain(disjoint).collect())
}

fn tie_warning(share: f64) -> Option<Warning> {
    (share > TOO_MANY_TIES).then_some(Warning::Ties { share })
}

/// Both divergences, and the share of ties where they matter. Every method keeps the default one's test.
fn estimate(binned: &Binned, values: [&[f64]; 2], settings: Settings) -> ([Divergence; 2], f64) {
    let mut fitted = ratio::estimate(binned, settings.level);
    let Estimated { divergences, harmful_ties } =
        (settings.method.estimate)(&Samples { binned, values, fitted: &fitted });
    for (divergence, value) in fitted.iter_mut().zip(divergences) {
        divergence.value = value;
        divergence.interval = divergence.interval.filter(|_| settings.method.has_intervals);
    }
    (fitted, harmful_ties)
}

fn row(pair: [usize; 2], waits: &Waits, kld: Option<Divergence>) -> PairRow {
    let count = waits.count as f64;
    let mean = |value: &dyn Fn(f64) -> f64| {
        waits.bins.iter().map(|(bin, n)| n as f64 * value(bins::middle(bin))).sum::<f64>() / count
    };
    let centre = mean(&|wait| wait);
    let width = mean(&|wait| (wait - centre).powi(2)).sqrt();
    let shape = |power| {
        if width > 1e-9 * centre { mean(&|wait| ((wait - centre) / width).powi(power)) } else { f64::from(power - 3) }
    };
    PairRow {
        pair,
        count: waits.count,
        total: waits.total,
        sd: (waits.squares / count).sqrt(),
        skewness: shape(3),
        kurtosis: shape(4),
        kld,
    }
}
