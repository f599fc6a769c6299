//! The entropy productions of one table, with their intervals, and its test of time-reversal symmetry.
//!
//! `entropy.rs` has the formulas. The table may be the record's own, or one that is corrected for its faults.

use super::between_run_variance::BetweenRunVariance;
use super::influence_functions::{PerTime, count_part, sequence_part, time_part};
use super::renewal_variance::Chain;
use super::uncertainty_relation::Currents;
use crate::entropy::{self, Flows};
use crate::estimate::chi_squared_test::Test;
use crate::estimate::confidence_interval::Measured;
use crate::estimate::epr::run_ends;
use crate::estimate::hypothesis::reversibility;
use crate::estimate::table::Divergences;
use crate::numeric::chi_squared::chi_squared_tail;

/// The current's variance is known well enough for a test from this number of pairs of each kind on.
const PAIRS_FOR_CURRENT: f64 = 10.0;

/// The names are those of `docs/method.md`. What cannot be known is none.
#[derive(Clone, Copy)]
pub struct Sigmas {
    pub l: Option<Measured>,
    pub t: Option<Measured>,
    pub visible: Option<Measured>,
    pub counts: Measured,
    pub lumped: Option<Measured>,
    pub tur: Measured,
}

impl Sigmas {
    /// Each with its column's name.
    pub fn named(&self) -> [(&'static str, Option<Measured>); 6] {
        [
            ("sigma_l", self.l),
            ("sigma_t", self.t),
            ("sigma_visible", self.visible),
            ("sigma_counts", Some(self.counts)),
            ("sigma_lumped", self.lumped),
            ("sigma_tur", Some(self.tur)),
        ]
    }

    /// The same, with only a share of each lower limit.
    pub fn keeping(mut self, share: f64) -> Self {
        let optional = [&mut self.l, &mut self.t, &mut self.visible, &mut self.lumped].into_iter().flatten();
        for sigma in optional.chain([&mut self.counts, &mut self.tur]) {
            sigma.interval.iter_mut().for_each(|interval| interval.lo *= share);
        }
        self
    }
}

/// A table with what all its estimates share.
pub struct TableAnalysis<'a> {
    pub table: &'a Divergences,
    pub counts: Flows<'a>,
    /// The chain of a single run.
    pub endless: Chain,
    /// The chain that is cut into the table's runs, if there are several.
    in_runs: Option<Chain>,
    pub currents: Currents,
    /// The counts of one endless run with the same P(b | a), if there are several runs and those can be told.
    stationary: Option<Flows<'a>>,
}

impl<'a> TableAnalysis<'a> {
    pub fn new(table: &'a Divergences) -> Self {
        let endless = Chain::new(table, 1);
        let in_runs = (table.runs > 1).then(|| Chain::new(table, table.runs));
        let currents = Currents::new(&endless, &table.alphabet);
        let stationary = in_runs.as_ref().and_then(|_| run_ends::stationary(&endless, &table.alphabet));
        Self { table, counts: table.counts(), endless, in_runs, currents, stationary }
    }

    /// The chain that is cut into the table's runs.
    pub fn chain(&self) -> &Chain {
        self.in_runs.as_ref().unwrap_or(&self.endless)
    }

    /// What turns this table's sums into rates over `duration`.
    pub fn per_time(
        &'a self,
        duration: f64,
        between_runs: Option<&'a BetweenRunVariance<'a>>,
        level: f64,
    ) -> PerTime<'a> {
        PerTime { chain: self.chain(), between_runs, level, duration }
    }

    /// The estimates. The lower limits hold too for the counts without the terms of their ends, unless they are `one_chain`.
    pub fn sigmas(&self, per_time: &PerTime, one_chain: bool) -> Sigmas {
        let Self { table, counts, currents, .. } = self;
        let mut tur = currents.bound(&self.endless);
        if per_time.between_runs.is_some() {
            tur.variance = per_time.over_runs(currents.influence(&self.endless).into_iter(), tur.variance, 0.0);
        }
        // The least that the counts give for sigma_l and sigma_counts without the terms of their ends.
        let mut least = [f64::INFINITY; 2];
        for flows in self.stationary.iter().chain((!one_chain).then_some(counts)) {
            let without_ends = run_ends::without_ends(flows, &table.alphabet);
            least = [0, 1].map(|k| least[k].min(without_ends[k]));
            tur.allow_for(currents.bound_at(&flows.centred_labels()));
        }
        // Each part is as large as the table, so no more than two are held at a time.
        let ordered = table.has_all_reverses().then(|| {
            let mut sequence = sequence_part(table, counts, &counts.filled(), per_time.level);
            sequence.statistic.allow_for(least[0]);
            let times = time_part(table, counts, counts.unseen().next().is_some());
            (per_time.sigma(&sequence), per_time.sigma(&times), sequence.plus(&times))
        });
        let mut singles = count_part(table, counts, currents, per_time.level);
        singles.statistic.allow_for(least[1]);
        let (of_counts, tur) = (per_time.sigma(&singles), per_time.rate(&tur, true));
        let Some((l, t, visible)) = ordered else {
            return Sigmas { l: None, t: None, visible: None, counts: of_counts, lumped: None, tur };
        };
        let value = entropy::sigma_lumped(singles.statistic.value, visible.statistic.value) / per_time.duration;
        let of_visible = per_time.sigma(&visible);
        let interval = per_time.sigma(&visible.plus(&singles)).interval.map(|twice| twice.scaled(0.5));
        let lumped = Measured { value, interval };
        Sigmas { l: Some(l), t: Some(t), visible: Some(of_visible), counts: of_counts, lumped: Some(lumped), tur }
    }

    /// The test on the counts as they are.
    pub fn test_as_counted(&self) -> Test {
        self.test_of(&self.counts)
    }

    /// That test, or the one on the settled counts if it finds less.
    pub fn test(&self, as_counted: Test) -> Test {
        self.stationary.iter().map(|flows| self.test_of(flows)).fold(as_counted, Test::weaker)
    }

    /// The test for a table whose waiting times are mostly left out, and so would only dilute what its counts show.
    pub fn test_favouring_counts(&self) -> Test {
        let of = |counts: &Flows| self.test_of(counts).either(reversibility::reversal(self.table, counts)[1]);
        self.stationary.iter().map(of).fold(of(&self.counts), Test::weaker)
    }

    fn test_of(&self, counts: &Flows) -> Test {
        let Self { table, currents, .. } = self;
        let [by_pairs, _] = reversibility::reversal(table, counts);
        // A chain that only ever repeats one label could be a reversible one that has not turned yet. Its current is the
        // evidence that is left, if there are enough pairs of each kind to tell how that varies.
        if table.has_all_reverses() || table.pairs() < PAIRS_FOR_CURRENT * table.rows.len() as f64 {
            return by_pairs;
        }
        let df = currents.edges.len() as f64;
        let by_current = Test { p: chi_squared_tail(0.5 * currents.bound_at(&counts.centred_labels()), df), df };
        by_pairs.either(by_current)
    }
}
