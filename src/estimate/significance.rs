//! The tests of time-reversal symmetry and of memory, both by likelihood ratios G = 2 Σ n ln(n / expected).
//!
//! For reversal, a pair and its reverse expect the mean of their two counts. Each event is in two pairs, so the same
//! statistic of the single labels is subtracted, as for any Markov chain; the χ² of the waits is added. For memory, the
//! label before and the label after a given one are tested for independence (Anderson and Goodman, Ann. Math. Statist.
//! 28, 89). In both, the degrees of freedom are G's exact mean, which small counts raise.

use std::collections::BTreeMap;

use statrs::distribution::{Binomial, Discrete};
use statrs::function::gamma::gamma_ur;

use super::Divergences;
use super::ends::centred;
use super::interval::crossing;
use super::partition::Partition;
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
pub(super) fn x_log(x: f64, y: f64) -> f64 {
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

/// How far the statistic's mean lies above 1 for a pair and its reverse that occur `total` times together.
fn small_count_excess(total: f64) -> f64 {
    let Ok(split) = Binomial::new(0.5, total as u64) else { return 0.0 };
    (0..=total as u64).map(|k| 2.0 * split.pmf(k) * imbalance(k as f64, total - k as f64)).sum::<f64>() - 1.0
}

/// Tests whether the record and its time reverse have one distribution, in counts and in waits.
pub(super) fn p_reversible(table: &Divergences, counts: &Flows) -> f64 {
    let labels = centred(counts);
    let mut chi2: f64 = counts.iter().map(|(pair, count)| imbalance(count, counts.of_reverse(pair))).sum();
    chi2 -= labels
        .iter()
        .zip(&table.alphabet.reverse)
        .map(|(&count, &reverse)| imbalance(count, labels[reverse]))
        .sum::<f64>();
    let mut df = count_freedom(table, counts)
        + couples(table, counts).map(f64::round).filter(|&total| total < LARGE).map(small_count_excess).sum::<f64>();
    for evidence in table.rows.iter().filter_map(|row| row.kld?.evidence) {
        chi2 += 0.5 * evidence.chi2;
        df += 0.5 * evidence.chi2_df;
    }
    chi_squared_tail(chi2, df)
}

/// Tests whether, given one event, the next is independent of the one before.
pub fn p_memory(summary: &Summary, labels: &Labels) -> Option<f64> {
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
        let nominal = ((before.len() - 1) * (after.len() - 1)) as f64;
        df += mean_statistic([before.into_values().collect(), after], total).max(nominal);
    }
    Some(chi_squared_tail(chi2, df))
}

/// The mean likelihood-ratio statistic of a table with these margins, in which rows and columns are independent.
fn mean_statistic(margins: [Vec<f64>; 2], total: f64) -> f64 {
    let cell = |row: f64, column: f64| {
        let expected = row * column / total;
        // A cell is as certain as the least of the four counts that it fixes.
        let (rare_row, rare_column) = (row.min(total - row), column.min(total - column));
        if rare_row * rare_column / total >= LARGE {
            return (1.0 - row / total) * (1.0 - column / total);
        }
        let (low, high) = (
            (row + column - total).max(expected - 2.0 * LARGE).max(0.0).floor(),
            row.min(column).min(expected + 2.0 * LARGE),
        );
        // The hypergeometric weights, each from the one before. The first is tiny, so that the greatest does not overflow.
        let (mut weight, mut sum, mut mass) = (1e-150, 0.0, 0.0);
        for count in (low as u64..=high as u64).map(|count| count as f64) {
            (sum, mass) = (sum + weight * 2.0 * (x_log(count, expected) - count + expected), mass + weight);
            weight *= (row - count) * (column - count) / ((count + 1.0) * (total - row - column + count + 1.0));
        }
        sum / mass
    };
    let [rows, columns] = margins.map(|mut margin| {
        margin.sort_unstable_by(f64::total_cmp);
        margin.chunk_by(|a, b| a == b).map(|equal| (equal[0], equal.len() as f64)).collect::<Vec<_>>()
    });
    rows.iter().flat_map(|&(row, n)| columns.iter().map(move |&(column, m)| n * m * cell(row, column))).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mean_statistic_is_exact_for_small_tables_and_tends_to_the_freedom() {
        // Of the tables with margins 2, 2, one in three is diagonal, with the statistic 8 ln 2. The others give 0.
        assert!((mean_statistic([vec![2.0; 2], vec![2.0; 2]], 4.0) - 8.0 * 2f64.ln() / 3.0).abs() < 1e-12);
        assert!((mean_statistic([vec![1e6, 60.0], vec![500_030.0; 2]], 1_000_060.0) - 1.0).abs() < 0.02);
    }
}
