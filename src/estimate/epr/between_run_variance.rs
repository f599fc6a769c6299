//! Runs that differ from each other, as molecules do: the test for it, and the variance that follows. Both are ours.
//!
//! Run i has n pairs, the counts n(a,b) and the duration T. If all runs are one process, these are small:
//!
//! ```text
//! speed:    Σ over runs (T − n × mean wait)²
//! pattern:  Σ over runs and pairs [n(a,b) − n(a) P(b|a)]² / N(a,b)
//! ```
//!
//! Each is taken as a scaled χ² with its own mean and variance. If they are large, a sum X = Σ w(a,b) n(a,b) over the time
//! has the variance of a ratio estimator, Σ over runs (X − rate × T)², with Student's t for the number of runs.

use statrs::distribution::{ContinuousCDF, StudentsT};

use super::renewal_variance::Chain;
use crate::estimate::confidence_interval::normal_quantile;
use crate::estimate::table::Divergences;
use crate::numeric::chi_squared::chi_squared_tail;
use crate::pairs::{BLOCK, RunSums};

/// The variance of waiting times is also measured on blocks of them, once there are this number: that gives it to 25%.
const FEWEST_BLOCKS: f64 = 50.0;
/// Where labels have memory, counts vary more than a chain's even in runs that are alike. This factor is allowed for.
const MEMORY_ALLOWANCE: f64 = 3.0;
/// Memory is allowed for below this p-value.
const SOME_MEMORY: f64 = 0.05;
/// Runs walk both ways if their steps per event vary by this share of the mean's square: a tenth of them, turned round.
const OPPOSED: f64 = 0.5;
/// That variance must also be this multiple of the one within runs.
const BEYOND_CHANCE: f64 = 4.0;

/// The sums over a record's runs.
pub struct BetweenRunVariance<'a> {
    table: &'a Divergences,
    sums: &'a RunSums,
    /// The number of equal runs that would hold as much evidence.
    effective_runs: f64,
}

impl<'a> BetweenRunVariance<'a> {
    /// None for one run, or where the sums were not kept.
    pub fn new(table: &'a Divergences) -> Option<Self> {
        let sums = table.recording.as_ref()?.run_sums.as_ref().filter(|sums| sums.runs > 1)?;
        Some(Self { table, sums, effective_runs: table.pairs().powi(2) / sums.pairs_squared })
    }

    /// Whether each pair's count was followed over the runs, and not only their totals.
    pub fn is_detailed(&self) -> bool {
        (0..self.table.rows.len()).all(|row| self.products(row).len() == row + 2)
    }

    fn products(&self, row: usize) -> &[f64] {
        self.table.rows[row].corrections.as_ref().map_or(&[], |corrections| &corrections.run_products)
    }

    /// Σ over runs (Σ weight × count)², from each row's place and weight.
    fn squares(&self, weights: &[(usize, f64)]) -> f64 {
        let product = |a: usize, b: usize| self.products(a.max(b))[1 + a.min(b)];
        weights.iter().map(|&(a, x)| weights.iter().map(|&(b, y)| x * y * product(a, b)).sum::<f64>()).sum()
    }

    /// The probability that runs of one process differ as much. `chain` is that of a single run.
    pub fn p_runs(&self, chain: &Chain) -> f64 {
        match self.is_detailed().then(|| self.p_pattern()).flatten() {
            Some(p_pattern) => (2.0 * p_pattern.min(self.p_speed(chain))).min(1.0),
            None => self.p_speed(chain),
        }
    }

    fn p_speed(&self, chain: &Chain) -> f64 {
        let (pairs, sums) = (chain.pairs, self.sums);
        let mean = self.table.duration() / pairs;
        let found = sums.time_squared / mean.powi(2) - 2.0 * sums.pairs_by_time / mean + sums.pairs_squared;
        let mut per_wait = chain.variance(chain.links.iter().map(|link| (link.mean - 1.0, link.moments[0]))) / pairs;
        let mut blocks_df = f64::INFINITY;
        // Shared labels correlate the waiting times beyond what the chain knows, but not beyond a block.
        let of_blocks = sums.block_squares / (2.0 * BLOCK as f64 * sums.block_changes * mean.powi(2));
        if sums.block_changes >= FEWEST_BLOCKS && of_blocks > per_wait {
            (per_wait, blocks_df) = (of_blocks, sums.block_changes / 2.0);
        }
        let (mut third, mut fourth) = (0.0, 0.0);
        for link in &chain.links {
            let (shift, [m2, m3, m4]) = (link.mean - 1.0, link.moments);
            third += link.count / pairs * (m3 + 3.0 * m2 * link.mean + link.mean.powi(3));
            fourth += link.count / pairs * (m4 + 4.0 * m3 * shift + 6.0 * m2 * shift.powi(2) + shift.powi(4));
        }
        // A run's two ends each censor a length-biased waiting time, whose square is a third of the waiting times' cube.
        let expected = per_wait * pairs * (1.0 - 1.0 / self.effective_runs) + sums.runs as f64 * third / 3.0;
        let df = 1.0 / (1.0 / self.degrees_of_freedom() + fourth / (2.0 * per_wait.powi(2) * pairs) + 1.0 / blocks_df);
        chi_squared_tail(found / expected * df, df)
    }

    /// None if each label has only one that can follow it.
    fn p_pattern(&self) -> Option<f64> {
        let rows = &self.table.rows;
        let (mut found, mut choices, mut of_rare_pairs, mut start) = (0.0, 0.0, 0.0, 0);
        for after_label in rows.chunk_by(|a, b| a.pair[0] == b.pair[0]) {
            let (places, all) =
                (start..start + after_label.len(), after_label.iter().map(|row| row.count).sum::<f64>());
            for place in places.clone() {
                let share = rows[place].count / all;
                let residual: Vec<_> = places.clone().map(|other| (other, f64::from(other == place) - share)).collect();
                found += self.squares(&residual) / rows[place].count;
                of_rare_pairs += (1.0 - share).powi(2) / rows[place].count;
            }
            (choices, start) = (choices + (places.len() - 1) as f64, places.end);
        }
        let allowance = if self.table.p_memory.is_some_and(|p| p < SOME_MEMORY) { MEMORY_ALLOWANCE } else { 1.0 };
        // Where a run ends is not independent of its pairs, which adds about one pair's worth to each.
        let of_ends = self.sums.runs as f64 / self.table.pairs();
        let expected = allowance * choices * (1.0 - 1.0 / self.effective_runs + of_ends);
        let df = 1.0 / (1.0 / (choices * self.degrees_of_freedom()) + of_rare_pairs / (2.0 * choices.powi(2)));
        (choices > 0.0).then(|| chi_squared_tail(found / expected * df, df))
    }

    /// Two runs have one degree of freedom however unequal they are.
    fn degrees_of_freedom(&self) -> f64 {
        (self.effective_runs - 1.0).max(1.0)
    }

    /// The variance of a sum over a fixed time, from each pair's part of that sum.
    ///
    /// It is raised so that a normal interval at `level` is as wide as Student's.
    pub fn variance(&self, parts: impl Iterator<Item = ([usize; 2], f64)>, level: f64) -> f64 {
        let rows = &self.table.rows;
        let (mut weights, mut total) = (Vec::new(), 0.0);
        for (pair, part) in parts {
            let place = rows.partition_point(|row| row.pair < pair);
            weights.push((place, part / rows[place].count));
            total += part;
        }
        let (rate, per_pair) = (total / self.table.duration(), total / self.table.pairs());
        let (squares, by_time) = if self.is_detailed() {
            (self.squares(&weights), weights.iter().map(|&(row, weight)| weight * self.products(row)[0]).sum())
        } else {
            (per_pair.powi(2) * self.sums.pairs_squared, per_pair * self.sums.pairs_by_time)
        };
        let residuals = (squares - 2.0 * rate * by_time + rate * rate * self.sums.time_squared).max(0.0);
        let student = StudentsT::new(0.0, 1.0, self.degrees_of_freedom()).expect("the freedom is 1 or more");
        let widening = student.inverse_cdf(0.5 + 0.5 * level) / normal_quantile(level);
        residuals * (1.0 + 1.0 / self.degrees_of_freedom()) * widening.powi(2)
    }

    /// Whether some runs of a record with one edge walk against the others. `chain` is that of a single run.
    pub fn has_opposed_runs(&self, chain: &Chain) -> bool {
        let alphabet = &self.table.alphabet;
        if alphabet.only_edge().is_none() || !self.is_detailed() {
            return false;
        }
        let step = |pair: [usize; 2]| f64::from(alphabet.sign[pair[0]]);
        let drift = chain.links.iter().map(|link| link.count * step(link.pair)).sum::<f64>() / chain.pairs;
        let rewards: Vec<f64> = chain.links.iter().map(|link| step(link.pair) - drift).collect();
        let found = self.squares(&rewards.iter().copied().enumerate().collect::<Vec<_>>());
        // Each end of a run is worth a step.
        let by_chance = chain.variance(rewards.iter().map(|&reward| (reward, 0.0))) + 2.0 * self.sums.runs as f64;
        found > BEYOND_CHANCE * by_chance && found > OPPOSED * drift.powi(2) * self.sums.pairs_squared
    }
}
