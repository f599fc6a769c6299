//! The test of time-reversal symmetry, by the likelihood ratio G = 2 Σ n ln(n / expected).
//!
//! A pair and its reverse expect the mean of their two counts. Each event is in two pairs, so the same statistic of the
//! single labels is subtracted, as for any Markov chain (Anderson and Goodman, Ann. Math. Statist. 28, 89). The χ² of the
//! waiting times is added. The degrees of freedom are G's exact mean, which small counts raise.

use statrs::distribution::{Binomial, Discrete};

use crate::entropy::Flows;
use crate::estimate::chi_squared_test::Test;
use crate::estimate::table::Divergences;
use crate::numeric::chi_squared::{chi_squared_tail, x_log};
use crate::numeric::disjoint_sets::Partition;

/// From this count on, a term of a likelihood ratio has its asymptotic mean.
pub const LARGE: f64 = 40.0;

/// One side's part of the likelihood-ratio statistic of two counts being alike.
fn imbalance(count: f64, other: f64) -> f64 {
    2.0 * x_log(count, 0.5 * (count + other))
}

/// The degrees of freedom in which the pair counts can differ from their reverses'.
///
/// Each couple of a pair and its reverse has one. A run leaves an edge as often as it comes to it, which takes
/// one away for each edge but the first of a connected set, less so the shorter the runs are.
pub fn degrees_of_freedom_of_counts(table: &Divergences, counts: &Flows) -> f64 {
    let alphabet = &table.alphabet;
    let mut edges = Partition::new(alphabet.names.len());
    alphabet.reverse.iter().enumerate().for_each(|(label, &reverse)| _ = edges.join(label, reverse));
    let constraints = counts.iter().filter(|&([a, b], _)| edges.join(a, b)).count() as f64;
    let couples = couples(table, counts).count() as f64;
    couples - constraints * (1.0 - 2.0 * table.runs as f64 / table.pairs()).max(0.0)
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

/// Tests whether the record and its time reverse have one distribution, in counts and waiting times; and in counts alone.
pub fn reversal(table: &Divergences, counts: &Flows) -> [Test; 2] {
    let labels = counts.centred_labels();
    let mut chi2: f64 = counts.iter().map(|(pair, count)| imbalance(count, counts.of_reverse(pair))).sum();
    chi2 -= labels
        .iter()
        .zip(&table.alphabet.reverse)
        .map(|(&count, &reverse)| imbalance(count, labels[reverse]))
        .sum::<f64>();
    let excesses: Vec<f64> = (0..LARGE as u32).map(|total| small_count_excess(f64::from(total))).collect();
    let mut df = degrees_of_freedom_of_counts(table, counts)
        + couples(table, counts).filter_map(|total| excesses.get(total.round() as usize)).sum::<f64>();
    // Without a cycle, only the ends of runs leave a fraction of a degree of freedom, and the counts alone test nothing.
    let of_counts = Test { p: if df < 0.5 { 1.0 } else { chi_squared_tail(chi2, df) }, df };
    for evidence in table.rows.iter().filter_map(|row| row.kld.as_ref()?.evidence) {
        chi2 += 0.5 * evidence.chi2;
        df += 0.5 * evidence.chi2_df;
    }
    [Test { p: chi_squared_tail(chi2, df), df }, of_counts]
}

/// Tests whether the waiting times of each pair and its reverse have one density.
pub fn of_waiting_times(table: &Divergences) -> Test {
    let evidence = table.rows.iter().filter_map(|row| row.kld.as_ref()?.evidence);
    // A pair and its reverse hold the same statistic.
    let [chi2, df] = evidence.fold([0.0; 2], |[chi2, df], each| [chi2 + 0.5 * each.chi2, df + 0.5 * each.chi2_df]);
    Test { p: chi_squared_tail(chi2, df), df }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_cycle_gives_the_likelihood_ratio_of_its_two_markov_chains() {
        let table = Divergences::of_steps([560.0, 300.0, 300.0, 440.0]);
        let [_, test] = reversal(&table, &table.counts());
        // The reversible chain repeats either step with the one probability 1000 / 1600.
        let terms = [(560.0, 860.0, 0.625), (300.0, 860.0, 0.375), (300.0, 740.0, 0.375), (440.0, 740.0, 0.625)];
        let statistic: f64 = terms.iter().map(|&(count, all, share)| 2.0 * x_log(count, all * share)).sum();
        assert!(test.df == 1.0 && (test.p / chi_squared_tail(statistic, 1.0) - 1.0).abs() < 1e-9);
    }
}
