//! The tests of time-reversal symmetry and of memory, both by likelihood ratios.

use std::collections::BTreeMap;

use statrs::distribution::{Binomial, Discrete, Poisson};
use statrs::function::gamma::gamma_ur;

use super::Divergences;
use super::chain::Partition;
use super::interval::crossing;
use crate::entropy::Flows;
use crate::events::Labels;
use crate::pairs::Summary;

/// From this count on, a term of a likelihood ratio has its asymptotic mean.
const LARGE: f64 = 40.0;

/// The chance of a χ² this large or larger.
pub(super) fn chi_squared_tail(chi2: f64, df: f64) -> f64 {
    match chi2 {
        _ if df < 1e-3 || chi2 <= 0.0 || chi2.is_nan() => 1.0,
        f64::INFINITY => 0.0,
        _ => gamma_ur(0.5 * df, 0.5 * chi2),
    }
}

/// The χ² that has this chance.
pub(super) fn chi_squared_with_tail(tail: f64, df: f64) -> f64 {
    crossing(|chi2| chi_squared_tail(chi2, df) <= tail)
}

/// x ln(x / y), which is 0 at x = 0.
fn x_log(x: f64, y: f64) -> f64 {
    if x > 0.0 { x * (x / y).ln() } else { 0.0 }
}

/// One side's part of the likelihood-ratio statistic of two counts being alike.
fn imbalance(count: f64, other: f64) -> f64 {
    2.0 * x_log(count, 0.5 * (count + other))
}

/// The freedom that the pair counts have to differ from their reverses'.
///
/// Each couple of a pair and its reverse has one. A run leaves an edge as often as it comes to it, which takes
/// one away for each edge but the first of a connected set, less so the shorter the runs are.
pub(super) fn count_freedom(table: &Divergences, counts: &Flows) -> f64 {
    let alphabet = &table.alphabet;
    let mut edges = Partition::new(alphabet.names.len());
    alphabet.reverse.iter().enumerate().for_each(|(label, &reverse)| _ = edges.join(label, reverse));
    let constraints = counts.iter().filter(|&([a, b], _)| edges.join(a, b)).count() as f64;
    let couples = couples(table, counts).count() as f64;
    couples - constraints * (1.0 - 2.0 * table.runs as f64 / table.pairs() as f64).max(0.0)
}

/// The summed count of each pair and its different reverse, once for the two.
fn couples<'a>(table: &'a Divergences, counts: &'a Flows) -> impl Iterator<Item = f64> + 'a {
    let first = |&(pair, _): &([usize; 2], f64)| pair < table.alphabet.reversed(pair) || counts.of_reverse(pair) == 0.0;
    counts.iter().filter(first).map(|(pair, count)| count + counts.of_reverse(pair))
}

/// Tests whether the record and its time reverse have one distribution, in counts and in waits.
pub(super) fn p_reversible(table: &Divergences, counts: &Flows) -> f64 {
    let mut labels = vec![0.0; table.alphabet.names.len()];
    let mut chi2 = 0.0;
    for (pair, count) in counts.iter() {
        chi2 += imbalance(count, counts.of_reverse(pair));
        pair.iter().for_each(|&label| labels[label] += 0.5 * count);
    }
    chi2 -=
        labels.iter().zip(&table.alphabet.reverse).map(|(&own, &reverse)| imbalance(own, labels[reverse])).sum::<f64>();
    // Small counts give the statistic a mean above its degrees of freedom.
    let excess = |total: f64| {
        let Ok(split) = Binomial::new(0.5, total as u64) else { return 0.0 };
        (0..=total as u64).map(|k| 2.0 * split.pmf(k) * imbalance(k as f64, total - k as f64)).sum::<f64>() - 1.0
    };
    let mut df =
        count_freedom(table, counts) + couples(table, counts).filter(|&total| total < LARGE).map(excess).sum::<f64>();
    for evidence in table.rows.iter().filter_map(|row| row.kld?.evidence) {
        chi2 += 0.5 * evidence.chi2;
        df += 0.5 * evidence.chi2_df;
    }
    chi_squared_tail(chi2, df)
}

/// Tests whether, given one event, the next is independent of the one before.
pub(super) fn p_memory(summary: &Summary, labels: &Labels) -> Option<f64> {
    if summary.unchained || summary.pairs == summary.runs {
        return None;
    }
    let (mut chi2, mut df) = (0.0, 0.0);
    for table in summary.sorted(labels).chunk_by(|(a, _), (b, _)| a[0] == b[0]) {
        let mut before: BTreeMap<&str, f64> = BTreeMap::new();
        let mut cells = Vec::new();
        let mut after = Vec::new();
        for (_, waits) in table.iter().filter(|(_, waits)| waits.before.total() > 0) {
            for (label, count) in waits.before.iter() {
                *before.entry(labels.name(label as usize)).or_default() += count as f64;
                cells.push((after.len(), labels.name(label as usize), count));
            }
            after.push(waits.before.total() as f64);
        }
        if before.len() < 2 || after.len() < 2 {
            continue;
        }
        cells.sort_unstable();
        let total: f64 = after.iter().sum();
        chi2 += cells
            .iter()
            .map(|&(next, last, count)| 2.0 * x_log(count as f64, after[next] * before[last] / total))
            .sum::<f64>();
        df += ((before.len() - 1) * (after.len() - 1)) as f64;
        let most = |margins: &mut dyn Iterator<Item = &f64>| margins.fold(0.0, |a, b| b.max(a));
        if most(&mut before.values()) * most(&mut after.iter()) / total > 0.5 {
            df += before
                .values()
                .flat_map(|row| after.iter().map(move |column| poisson_excess(row * column / total)))
                .sum::<f64>();
        }
    }
    Some(chi_squared_tail(chi2, df))
}

/// How far the mean of a cell's term lies above 1, for this expected count. A shortfall is not credited.
fn poisson_excess(expected: f64) -> f64 {
    match Poisson::new(expected) {
        Ok(count) if (0.5..LARGE).contains(&expected) => {
            let terms = (1..20 + 3 * expected as u64).map(|k| 2.0 * count.pmf(k) * x_log(k as f64, expected));
            (terms.sum::<f64>() - 1.0).max(0.0)
        }
        _ => 0.0,
    }
}
