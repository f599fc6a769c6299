//! The currents around cycles of levels that outlast a time-symmetric dead time.
//!
//! Such a dead time commutes with time reversal, and each change of level that it leaves stands for a stretch of the true
//! path of its own. So by the log-sum inequality, the n(A→B) changes that are left in a time t give
//!
//! ```text
//! σ t ≥ Σ n(A→B) ln[n(A→B) / n(B→A)].
//! ```
//!
//! With the traffic w = n(A→B) + n(B→A) and the net count j of each edge, detailed balance is tested by χ² = Σ j² / w, with one
//! degree of freedom for each cycle. The part of j that is a gradient, w (φ_A − φ_B), is removed first: it comes from runs
//! that end elsewhere than they begin, and no cycle carries it. Hidden states can only lower the variance of such a current
//! at equilibrium (Thomson's principle), so the test stays valid with them.

use std::collections::{BTreeMap, BTreeSet};

use nalgebra::{DMatrix, DVector};

use super::false_current::discounted;
use super::time_scale::FEW_LEVELS;
use crate::estimate::chi_squared_test::Test;
use crate::estimate::confidence_interval::Measured;
use crate::estimate::confidence_interval::Statistic;
use crate::numeric::chi_squared::chi_squared_tail;
use crate::numeric::disjoint_sets::Partition;
use crate::pairs::ladder::{Losses, dead_time_of, rung_of};

/// From the shortest to the longest dead time that is judged, the imbalance of a true current falls little. Where it falls
/// by more than this factor, the shorter dead time has not removed the detector's own current.
const STEEPEST_FALL: f64 = 2.0;
/// The table of a ladder starts where this share of the changes is lost, as lower rungs all look alike.
const FIRST_LOSS: f64 = 0.01;
/// It ends at this number of changes, which can show nothing.
const FEWEST_CHANGES: f64 = 10.0;

/// A record's changes of level behind every dead time.
#[derive(Clone, Debug, PartialEq)]
pub struct Ladder {
    /// By rung, level left and level entered: how many more such changes that rung has than the next.
    pub losses: BTreeMap<(u32, [usize; 2]), i64>,
}

/// What a ladder says between two dead times.
pub struct Outlasting {
    /// The test that finds least among those rungs.
    pub test: Test,
    /// The greatest lower limit of the entropy produced in the whole record, and the dead time that gives it.
    pub entropy: f64,
    pub dead_time: f64,
}

impl Ladder {
    /// With the levels numbered in the order of their names.
    pub fn new(losses: &Losses) -> Self {
        let names: BTreeSet<&String> = losses.keys().flat_map(|(change, _)| change).collect();
        let number = |name: &String| names.range::<&String, _>(..name).count();
        Self {
            losses: losses
                .iter()
                .map(|((change, rung), &count)| ((*rung, change.each_ref().map(number)), count))
                .collect(),
        }
    }

    /// What one rung's dead time leaves.
    pub fn rung(&self, rung: u32) -> Rung {
        let mut counts: BTreeMap<[usize; 2], [f64; 2]> = BTreeMap::new();
        for (&(_, [from, to]), &count) in self.losses.range((rung, [0; 2])..) {
            counts.entry([from.min(to), from.max(to)]).or_default()[usize::from(from > to)] += count as f64;
        }
        let edges =
            counts.into_iter().map(|(levels, [up, down])| EdgeCounts { levels, traffic: up + down, net: up - down });
        Rung::new(dead_time_of(rung), edges.filter(|edge| edge.traffic > 0.0).collect())
    }

    /// The record as it stands, and then each rung that is worth a look or lies between the `judged` dead times.
    pub fn rungs(&self, judged: Option<[f64; 2]>) -> Vec<Rung> {
        let whole = self.rung(0);
        let telling = FEWEST_CHANGES..=(1.0 - FIRST_LOSS) * whole.changes();
        let reached: BTreeSet<u32> =
            self.losses.keys().map(|&(rung, _)| rung).chain(judged.into_iter().flatten().map(rung_of)).collect();
        let numbers =
            reached.range(1..).next().zip(reached.last()).into_iter().flat_map(|(&first, &last)| first..=last);
        let is_judged =
            |rung: &Rung| judged.is_some_and(|[shortest, longest]| (shortest..=longest).contains(&rung.dead_time));
        let later =
            numbers.map(|rung| self.rung(rung)).filter(|rung| telling.contains(&rung.changes()) || is_judged(rung));
        [whole].into_iter().chain(later).collect()
    }

    /// The currents on all rungs between two dead times, less what a detector that alters this share of the dwells can fake.
    pub fn outlasting(&self, [shortest, longest]: [f64; 2], altered: f64, level: f64) -> Outlasting {
        let rungs: Vec<Rung> = (rung_of(shortest)..=rung_of(longest)).map(|rung| self.rung(rung)).collect();
        let greatest_imbalance = STEEPEST_FALL * rungs.last().map_or(0.0, Rung::imbalance);
        let test =
            rungs.iter().map(|rung| rung.discounted(altered).test()).fold(Test { p: 0.0, df: 1.0 }, Test::weaker);
        let settled =
            rungs.iter().filter(|rung| rung.imbalance() <= greatest_imbalance).map(|rung| rung.discounted(altered));
        // A cycle may owe most of its current to brief dwells. Where passages cannot make a cycle, those count too, less the
        // most that any detector was seen to fake.
        let has_few_levels = self.losses.keys().flat_map(|(_, levels)| levels).all(|&level| level < FEW_LEVELS);
        let whole = has_few_levels.then(|| self.rung(0).discounted(1.0));
        let limits = settled.chain(whole).filter_map(|rung| Some((rung.entropy(level).interval?.lo, rung.dead_time)));
        let (entropy, dead_time) = limits.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, shortest));
        Outlasting { test, entropy, dead_time }
    }
}

/// The changes between two levels.
#[derive(Clone, Copy)]
struct EdgeCounts {
    levels: [usize; 2],
    /// Their number in both directions.
    traffic: f64,
    /// How many more go from the first level to the second than back.
    net: f64,
}

impl EdgeCounts {
    /// The counts of the busier direction and of the other.
    fn counts(self) -> [f64; 2] {
        [1.0, -1.0].map(|sign| 0.5 * (self.traffic + sign * self.net.abs()))
    }
}

/// The changes that one dead time leaves, with only the part of their net counts that goes around cycles.
pub struct Rung {
    pub dead_time: f64,
    edges: Vec<EdgeCounts>,
    cycles: f64,
}

impl Rung {
    fn new(dead_time: f64, mut edges: Vec<EdgeCounts>) -> Self {
        let size = edges.iter().map(|edge| edge.levels[1] + 1).max().unwrap_or(0);
        let mut connected = Partition::new(size);
        let cycles = edges.iter().filter(|edge| !connected.join(edge.levels[0], edge.levels[1])).count() as f64;
        // Kirchhoff's equations, with the traffic as conductance and one level of each connected set grounded.
        let mut laplacian = DMatrix::from_diagonal(&DVector::from_fn(size, |k, _| f64::from(connected.root(k) == k)));
        let mut outflows = DVector::zeros(size);
        for &EdgeCounts { levels: [a, b], traffic, net } in &edges {
            for (from, to, net) in [(a, b, net), (b, a, -net)] {
                laplacian[(from, from)] += traffic;
                laplacian[(from, to)] -= traffic;
                outflows[from] += net;
            }
        }
        let potentials = laplacian.cholesky().map_or(DVector::zeros(size), |factor| factor.solve(&outflows));
        for edge in &mut edges {
            let gradient = edge.traffic * (potentials[edge.levels[0]] - potentials[edge.levels[1]]);
            edge.net = if cycles > 0.0 { (edge.net - gradient).clamp(-edge.traffic, edge.traffic) } else { 0.0 };
        }
        Self { dead_time, edges, cycles }
    }

    /// How many changes of level there are.
    pub fn changes(&self) -> f64 {
        self.edges.iter().fold(0.0, |sum, edge| sum + edge.traffic)
    }

    fn chi_squared(&self) -> f64 {
        self.edges.iter().map(|edge| edge.net.powi(2) / edge.traffic).sum()
    }

    /// The root mean square of j / w over the changes. It does not follow their number.
    fn imbalance(&self) -> f64 {
        (self.chi_squared() / self.changes().max(1.0)).sqrt()
    }

    /// The test of detailed balance.
    pub fn test(&self) -> Test {
        Test { p: chi_squared_tail(self.chi_squared(), self.cycles), df: self.cycles }
    }

    /// `sigma_counts`, summed over the record. A direction that never occurs counts once.
    pub fn entropy(&self, level: f64) -> Measured {
        let (mut value, mut variance) = (0.0, 0.0);
        for edge in &self.edges {
            let [more, fewer] = edge.counts().map(|count| count.max(1.0));
            let log_ratio = (more / fewer).ln();
            value += (more - fewer) * log_ratio;
            // The delta method, for Poisson counts.
            variance +=
                more * (log_ratio + 1.0 - fewer / more).powi(2) + fewer * (log_ratio - 1.0 + more / fewer).powi(2);
        }
        let statistic = Statistic { variance, ..Statistic::plug_in(value, 2.0, self.cycles) };
        Measured { value, interval: (self.cycles > 0.0).then(|| statistic.interval(level)) }
    }

    /// Without the current that a detector can fake, if it alters this share of the dwells.
    pub fn discounted(&self, altered: f64) -> Self {
        let changes = self.changes();
        let reduced = |edge: &EdgeCounts| {
            let [more, fewer] = edge.counts();
            EdgeCounts { net: (discounted(more, changes, altered) - fewer).max(0.0), ..*edge }
        };
        Self { edges: self.edges.iter().map(reduced).collect(), ..*self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// From the levels, the traffic and the net count of each edge.
    fn rung(edges: &[([usize; 2], f64, f64)]) -> Rung {
        Rung::new(0.0, edges.iter().map(|&(levels, traffic, net)| EdgeCounts { levels, traffic, net }).collect())
    }

    #[test]
    fn a_ring_has_its_current_times_its_affinity() {
        let ring = rung(&[([0, 1], 300.0, 100.0), ([1, 2], 500.0, 100.0), ([0, 2], 200.0, -100.0)]);
        assert!((ring.entropy(0.95).value - 100.0 * f64::ln(2.0 * 1.5 * 3.0)).abs() < 1e-9);
        assert!((ring.chi_squared() - 1e4 * (1.0 / 300.0 + 1.0 / 500.0 + 1.0 / 200.0)).abs() < 1e-9);
        assert_eq!(ring.test().df, 1.0);
    }

    #[test]
    fn a_relaxation_down_a_potential_is_no_current() {
        // The potentials are 0.3, 0.1 and 0, and level 3 is only ever entered.
        let ring = [([0, 1], 300.0, 60.0), ([1, 2], 500.0, 50.0), ([0, 2], 200.0, 60.0), ([2, 3], 170.0, 170.0)];
        assert!(rung(&ring).chi_squared() < 1e-18);
        assert_eq!(rung(&ring[..2]).test().p, 1.0);
    }
}
