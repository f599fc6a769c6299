//! Entropy production with intervals and tests, from the divergences of one group.

use anyhow::{Result, bail};

use super::chain::Chain;
use super::parts::{Part, PerTime, count_part, sequence_part, time_part};
use super::significance::{self, chi_squared_tail};
use super::uncertainty::Currents;
use super::{Divergences, Interval, Warning, ends};
use crate::entropy::{self, Flows};
use crate::table::cell::listed;

/// A warning needs stronger evidence than a test's usual 5%, or every twentieth sound record would get it.
const ALARM: f64 = 0.01;

/// An entropy production per unit time.
#[derive(Clone, Copy)]
pub struct Sigma {
    /// The estimate.
    pub value: f64,
    /// Its errors, where they can be given honestly.
    pub interval: Option<Interval>,
}

/// All that a record says. The names are those of `docs/method.md`; what cannot be known is none.
pub struct Estimate {
    pub pairs: u64,
    pub runs: u64,
    pub duration: f64,
    pub traffic: f64,
    pub forward: Option<String>,
    pub current: Option<f64>,
    pub affinity: Option<f64>,
    pub sigma_l: Option<Sigma>,
    pub sigma_t: Option<Sigma>,
    pub sigma_visible: Option<Sigma>,
    pub sigma_counts: Sigma,
    pub sigma_lumped: Option<Sigma>,
    pub sigma_tur: Sigma,
    pub p_reversible: f64,
    pub p_memory: Option<f64>,
    pub unseen: u64,
    pub warnings: Vec<Warning>,
}

impl Estimate {
    /// The estimate with intervals at `level`.
    pub fn new(table: &Divergences, level: f64) -> Result<Self> {
        let (alphabet, pairs) = (&table.alphabet, table.pairs());
        let duration: f64 = table.rows.iter().map(|row| row.total).sum();
        if duration < 1e-100 {
            bail!("all events happen at the same time, so there is no rate; check the column of times");
        }
        let counts = Flows::new(alphabet, table.rows.iter().map(|row| (row.pair, row.count as f64)));
        let unseen: Vec<[usize; 2]> =
            counts.iter().map(|(pair, _)| pair).filter(|&pair| counts.of_reverse(pair) == 0.0).collect();
        let filled = counts.filled();
        let chain = Chain::new(table, duration / pairs as f64, table.runs);
        let one_run = (table.runs > 1).then(|| Chain::new(table, duration / pairs as f64, 1));
        let currents = Currents::new(one_run.as_ref().unwrap_or(&chain), alphabet);
        let settled = one_run.as_ref().and_then(|chain| ends::settled(chain, alphabet));
        let (mut sequence, mut singles) =
            (sequence_part(table, &counts, &filled, level), count_part(table, &counts, &currents, level));
        let mut tur = currents.bound();
        for flows in settled.iter().chain(one_run.is_some().then_some(&counts)) {
            let [sigma_l, sigma_counts] = ends::without_ends(flows, alphabet);
            sequence.statistic.allow_for(sigma_l);
            singles.statistic.allow_for(sigma_counts);
            tur.allow_for(currents.bound_at(&ends::centred(flows)));
        }

        let as_counted = reversibility(table, &counts, &currents);
        let p_reversible =
            settled.iter().map(|flows| reversibility(table, flows, &currents)).fold(as_counted, f64::max);
        // No lower limit claims dissipation that the test does not find.
        let kept = if p_reversible < 1.0 - level { ends::share_kept(&chain, table.runs) } else { 0.0 };
        let per_time = PerTime { chain: &chain, level, duration, kept };
        let times = time_part(table, &counts, !unseen.is_empty());
        let visible = sequence.plus(&times);
        let complete = alphabet.absent().is_empty();
        let known = |part: &Part| complete.then(|| per_time.sigma(part));
        let halved = |sum: Sigma| Sigma {
            value: entropy::sigma_lumped(singles.statistic.value, visible.statistic.value) / duration,
            interval: sum.interval.map(|sum| sum.scaled(0.5)),
        };
        let edge = alphabet.only_edge();
        let mut estimate = Self {
            pairs,
            runs: table.runs,
            duration,
            traffic: pairs as f64 / duration,
            forward: edge.map(|edge| alphabet.names[edge].clone()),
            current: edge.map(|edge| (counts.labels[edge] - counts.labels[alphabet.reverse[edge]]) / duration),
            affinity: filled.affinity().filter(|_| complete),
            sigma_l: known(&sequence),
            sigma_t: known(&times),
            sigma_visible: known(&visible),
            sigma_counts: per_time.sigma(&singles),
            sigma_lumped: known(&visible.plus(&singles)).map(halved),
            sigma_tur: per_time.rate(&tur, true),
            p_reversible,
            p_memory: table.p_memory,
            unseen: unseen.len() as u64,
            warnings: Vec::new(),
        };
        estimate.warnings = estimate.warnings_for(table, &unseen);
        estimate.warnings.extend((as_counted < ALARM && p_reversible > 0.05).then_some(Warning::Triggered));
        Ok(estimate)
    }

    /// The entropy productions by name.
    pub fn sigmas(&self) -> [(&'static str, Option<Sigma>); 6] {
        [
            ("sigma_l", self.sigma_l),
            ("sigma_t", self.sigma_t),
            ("sigma_visible", self.sigma_visible),
            ("sigma_counts", Some(self.sigma_counts)),
            ("sigma_lumped", self.sigma_lumped),
            ("sigma_tur", Some(self.sigma_tur)),
        ]
    }

    fn warnings_for(&self, table: &Divergences, unseen: &[[usize; 2]]) -> Vec<Warning> {
        let alphabet = &table.alphabet;
        let events = 1.0 + self.pairs as f64 / self.runs as f64;
        let headline =
            self.sigma_visible.filter(|sigma| sigma.interval.is_some()).or(self.sigma_l).unwrap_or(self.sigma_tur);
        let rivals =
            self.runs > 1 && headline.interval.is_some_and(|interval| headline.value / events > 0.5 * interval.se);
        let names = unseen.iter().map(|pair| pair.map(|label| alphabet.names[label].as_str()).join(","));
        let warnings = [
            self.p_memory
                .filter(|&p| p < ALARM)
                .map(|p| Warning::Memory { p, short_runs: self.runs > 1 && events < 30.0 }),
            match alphabet.absent() {
                [] => (self.unseen > 0).then(|| Warning::Unseen { pairs: listed(names), count: self.unseen }),
                absent => Some(Warning::AbsentReverse { labels: listed(absent) }),
            },
            table.is_unbounded().then_some(Warning::Disjoint),
            rivals.then_some(Warning::ShortRuns { events }),
            table.rows.iter().all(|row| alphabet.reversed(row.pair) == row.pair).then_some(Warning::TwoLevels),
        ];
        warnings.into_iter().flatten().collect()
    }
}

/// The test of time-reversal symmetry, with these counts of the table's pairs.
fn reversibility(table: &Divergences, counts: &Flows, currents: &Currents) -> f64 {
    let by_pairs = significance::p_reversible(table, counts);
    // A chain that only ever repeats one label could be a reversible one that has not turned yet. Its current is the
    // evidence that is left, if there are enough pairs of each kind to tell how that varies.
    if table.alphabet.absent().is_empty() || table.pairs() < 10 * table.rows.len() as u64 {
        return by_pairs;
    }
    let by_current = chi_squared_tail(0.5 * currents.bound_at(&ends::centred(counts)), currents.edges.len() as f64);
    (2.0 * by_pairs.min(by_current)).min(1.0)
}
