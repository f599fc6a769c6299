//! The test of memory: given a label, are the one before it and the one after it independent?
//!
//! ```text
//! G = 2 Σ n(a,b,c) ln[n(a,b,c) n(b) / (n(a,b) n(b,c))]
//! ```
//!
//! This is the likelihood ratio of Anderson and Goodman (Ann. Math. Statist. 28, 89). Its degrees of freedom are G's exact
//! mean, which small counts raise.

use super::reversibility::LARGE;
use crate::labels::Labels;
use crate::numeric::chi_squared::{chi_squared_tail, x_log};
use crate::pairs::{Summary, Waits};

/// A run's ends drop the triples with long waiting times, which looks like memory. With a share f of the triples at an
/// end, √G rises by a multiple of f √pairs. That multiple was at most 0.11 on six networks; about twice as much is let
/// pass.
const FROM_ENDS: f64 = 0.2;

/// The test's p-value, unless the pairs do not follow on from each other.
pub fn p_memory(summary: &Summary, labels: &Labels) -> Option<f64> {
    statistic(summary, labels).map(|(chi2, df)| chi_squared_tail(chi2, df))
}

/// The same for more memory than the ends of short runs can make.
pub fn p_memory_beyond_ends(summary: &Summary, labels: &Labels) -> Option<f64> {
    let ((chi2, df), pairs) = (statistic(summary, labels)?, summary.pairs as f64);
    let allowance = FROM_ENDS * summary.runs.saturating_sub(1) as f64 / pairs.sqrt();
    Some(chi_squared_tail((chi2.sqrt() - allowance).max(0.0).powi(2), df))
}

/// G and its mean.
fn statistic(summary: &Summary, labels: &Labels) -> Option<(f64, f64)> {
    if summary.unchained || summary.pairs == summary.runs {
        return None;
    }
    // Sums are taken in the order of the labels' names, so that no digit depends on which label came first.
    let mut by_name: Vec<usize> = (0..labels.count()).collect();
    by_name.sort_unstable_by_key(|&label| labels.name(label));
    let mut ranks = vec![0; by_name.len()];
    by_name.iter().enumerate().for_each(|(rank, &label)| ranks[label] = rank);
    let (mut chi2, mut df) = (0.0, 0.0);
    for pairs in summary.sorted(labels).chunk_by(|(a, _), (b, _)| a[0] == b[0]) {
        let (statistic, degrees_of_freedom) = around_one_label(pairs, &ranks);
        (chi2, df) = (chi2 + statistic, df + degrees_of_freedom);
    }
    Some((chi2, df))
}

/// G and its mean for the table of the labels before and after the one that these pairs start with.
fn around_one_label(pairs: &[([usize; 2], &Waits)], ranks: &[usize]) -> (f64, f64) {
    let (mut before, mut after, mut cells) = (vec![0.0; ranks.len()], Vec::new(), Vec::new());
    for (_, waits) in pairs.iter().filter(|(_, waits)| waits.before.total() > 0) {
        for (label, count) in waits.before.iter() {
            before[ranks[label as usize]] += count as f64;
            cells.push((after.len(), ranks[label as usize], count));
        }
        after.push(waits.before.total() as f64);
    }
    let occurring: Vec<f64> = before.iter().copied().filter(|&count| count > 0.0).collect();
    if occurring.len() < 2 || after.len() < 2 {
        return (0.0, 0.0);
    }
    cells.sort_unstable();
    let total: f64 = after.iter().sum();
    let term =
        |&(next, last, count): &(usize, usize, u64)| 2.0 * x_log(count as f64, after[next] * before[last] / total);
    let statistic = cells.iter().map(term).sum();
    let nominal = ((occurring.len() - 1) * (after.len() - 1)) as f64;
    (statistic, mean_statistic([occurring, after], total).max(nominal))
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
    fn the_mean_statistic_is_exact_for_small_tables_and_tends_to_the_degrees_of_freedom() {
        // Of the tables with margins 2, 2, one in three is diagonal, with the statistic 8 ln 2. The others give 0.
        assert!((mean_statistic([vec![2.0; 2], vec![2.0; 2]], 4.0) - 8.0 * 2f64.ln() / 3.0).abs() < 1e-12);
        assert!((mean_statistic([vec![1e6, 60.0], vec![500_030.0; 2]], 1_000_060.0) - 1.0).abs() < 0.02);
    }
}
