//! Entropy production with intervals and tests, from the divergences of one group.

use anyhow::{Result, bail};

use super::chain::{Chain, Link};
use super::interval::{Statistic, normal_quantile};
use super::significance::{self, chi_squared_tail};
use super::uncertainty::Currents;
use super::{Divergences, Interval, Method, Warning};
use crate::entropy::{self, Flows};
use crate::table::cell::listed;

/// A warning needs stronger evidence than a test's usual 5%, or every twentieth sound record would get it.
const MEMORY_ALARM: f64 = 0.01;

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
        let filled =
            Flows::new(alphabet, counts.iter().chain(unseen.iter().map(|&pair| (alphabet.reversed(pair), 1.0))));
        let chain = Chain::new(table, duration / pairs as f64, table.runs);
        let one_run = (table.runs > 1).then(|| Chain::new(table, duration / pairs as f64, 1));
        let currents = Currents::new(one_run.as_ref().unwrap_or(&chain), alphabet);
        let tur = currents.bound();

        let finisher = Finisher { chain: &chain, level, duration, kept: share_kept(&chain, table.runs) };
        let sequence = sequence_part(table, &counts, &filled, level);
        let times = time_part(table, &counts, !unseen.is_empty());
        let singles = count_part(table, &counts, &currents, level);
        let visible = sequence.plus(&times);
        let complete = alphabet.absent().is_empty();
        let known = |part: &Part| complete.then(|| finisher.sigma(part));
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
            sigma_counts: finisher.sigma(&singles),
            sigma_lumped: known(&visible.plus(&singles)).map(halved),
            sigma_tur: finisher.rate(&tur, true),
            p_reversible: significance::p_reversible(table, &counts),
            p_memory: table.p_memory,
            unseen: unseen.len() as u64,
            warnings: Vec::new(),
        };
        if !complete {
            // A chain that only ever repeats one label could be a reversible one that has not turned yet.
            // Its current is the evidence that is left.
            let by_current = chi_squared_tail(0.5 * tur.value, currents.edges.len() as f64);
            estimate.p_reversible = (2.0 * estimate.p_reversible.min(by_current)).min(1.0);
        }
        estimate.warnings = estimate.warnings_for(table, &unseen);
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
            self.p_memory.filter(|&p| p < MEMORY_ALARM).map(|p| Warning::Memory { p }),
            match alphabet.absent() {
                [] => (self.unseen > 0).then(|| Warning::Unseen { pairs: listed(names), count: self.unseen }),
                absent => Some(Warning::AbsentReverse { labels: listed(absent) }),
            },
            table.has_unbounded_row().then_some(Warning::Disjoint),
            rivals.then_some(Warning::ShortRuns { events }),
            table.rows.iter().all(|row| alphabet.reversed(row.pair) == row.pair).then_some(Warning::TwoLevels),
        ];
        warnings.into_iter().flatten().collect()
    }
}

impl Interval {
    fn scaled(self, factor: f64) -> Self {
        Self { se: self.se * factor, lo: self.lo * factor, hi: self.hi * factor }
    }
}

/// An entropy summed over the record, and how it moves with one more of each pair.
struct Part {
    statistic: Statistic,
    /// For each row: the mean influence, its variance among the waits, and its covariance with the wait over their sd.
    influence: Vec<[f64; 3]>,
    bounded_above: bool,
    has_interval: bool,
}

impl Part {
    /// At most one of the two may depend on the waits.
    fn plus(&self, other: &Self) -> Self {
        Self {
            statistic: self.statistic.plus(other.statistic),
            influence: self
                .influence
                .iter()
                .zip(&other.influence)
                .map(|(a, b)| [0, 1, 2].map(|k| a[k] + b[k]))
                .collect(),
            bounded_above: self.bounded_above && other.bounded_above,
            has_interval: self.has_interval && other.has_interval,
        }
    }
}

/// The logarithm of a small count can be much too high, but hardly too low: the variance that this adds upward.
fn rare_count_variance(count: f64, rare: f64, level: f64) -> f64 {
    let z = normal_quantile(level);
    let least = (rare * (1.0 - 1.0 / (9.0 * rare) - z / (3.0 * rare.sqrt())).powi(3)).max(0.5 - 0.5 * level);
    (count - rare).max(0.0).powi(2) * (((rare / least).ln() / z).powi(2) - 1.0 / rare).max(0.0)
}

/// `sigma_l`, from the pair counts with unseen reverses `filled` in.
fn sequence_part(table: &Divergences, counts: &Flows, filled: &Flows, level: f64) -> Part {
    let mut arrivals = vec![0.0; filled.labels.len()];
    filled.iter().for_each(|([_, second], count)| arrivals[second] += count);
    let influence = |(pair, count): ([usize; 2], f64)| {
        let others =
            arrivals[table.alphabet.reverse[pair[0]]] / filled.labels[pair[0]] - filled.of_reverse(pair) / count;
        [filled.log_ratio(pair) + others, 0.0, 0.0]
    };
    // A reverse that is only filled in is no row of the chain, but is as uncertain as any count of one.
    let unseen = counts.iter().filter(|&(pair, _)| counts.of_reverse(pair) == 0.0);
    let statistic = Statistic {
        variance: unseen.map(|(_, count)| (count - 1.0).powi(2)).sum(),
        upward: counts.iter().map(|(pair, count)| rare_count_variance(count, filled.of_reverse(pair), level)).sum(),
        ..Statistic::plug_in(filled.sigma_l(), 2.0, significance::count_freedom(table, counts).max(0.0))
    };
    let bounded_above = counts.iter().count() == filled.iter().count();
    Part { statistic, influence: counts.iter().map(influence).collect(), bounded_above, has_interval: true }
}

/// `sigma_t`, to which a pair without its reverse adds nothing.
fn time_part(table: &Divergences, counts: &Flows, unseen: bool) -> Part {
    let mut statistic = Statistic::default();
    let mut influence = Vec::new();
    for row in &table.rows {
        let (kld, evidence) =
            row.kld.map_or((0.0, Default::default()), |kld| (kld.value, kld.evidence.unwrap_or_default()));
        let own = evidence.statistic(kld, row.count as f64);
        // A pair and its reverse share one fit, so their noises are one: the variance is that of their sum.
        let shared = 1.0 + counts.of_reverse(row.pair) / row.count as f64;
        statistic =
            statistic.plus(Statistic { noise: own.noise * shared, value_noise: own.value_noise * shared, ..own });
        let variance = evidence.influence_variance;
        influence.push([
            evidence.rich + evidence.rich_bias,
            variance,
            evidence.influence_correlation * variance.sqrt(),
        ]);
    }
    statistic.value = entropy::sigma_t(table.rows.iter().filter_map(|row| Some((row.count as f64, row.kld?.value))));
    let bounded_above = !unseen && !table.has_unbounded_row();
    Part { statistic, influence, bounded_above, has_interval: table.method == Method::Ratio }
}

/// `sigma_counts`, with a label that starts no pair counted once.
fn count_part(table: &Divergences, counts: &Flows, currents: &Currents, level: f64) -> Part {
    let alphabet = &table.alphabet;
    let filled: Vec<f64> = counts.labels.iter().map(|count| count.max(1.0)).collect();
    let reverse = |label: usize| filled[alphabet.reverse[label]];
    let influence = |([label, _], _): ([usize; 2], f64)| {
        [(filled[label] / reverse(label)).ln() + 1.0 - reverse(label) / filled[label], 0.0, 0.0]
    };
    let terms = currents.edges.len() as f64;
    let null_mean = currents
        .edges
        .iter()
        .enumerate()
        .map(|(k, &edge)| 2.0 * currents.covariance[(k, k)] / (filled[edge] + reverse(edge)));
    let absent = (0..filled.len()).filter(|&label| counts.labels[label] == 0.0);
    let statistic = Statistic {
        variance: absent.clone().map(|label| (reverse(label) - 1.0).powi(2)).sum(),
        upward: (0..filled.len()).map(|label| rare_count_variance(filled[label], reverse(label), level)).sum(),
        ..Statistic::plug_in(entropy::sigma_counts(alphabet, &filled), null_mean.sum::<f64>() / terms.max(1.0), terms)
    };
    Part {
        statistic,
        influence: counts.iter().map(influence).collect(),
        bounded_above: absent.count() == 0,
        has_interval: true,
    }
}

/// The share of a rate that is left after allowing for the waits that the ends of runs cut off.
///
/// Each end loses half a length-biased wait on average. The cut also hides the longest waits from the moments,
/// so the correction is taken to first order, which errs on the safe side, and for waits at least exponential.
fn share_kept(chain: &Chain, runs: u64) -> f64 {
    let square: f64 = chain.links.iter().map(|link| link.count * (link.mean.powi(2) + link.moments[0])).sum();
    (1.0 - (square / chain.pairs).max(2.0) * runs as f64 / chain.pairs).max(0.0)
}

/// Turns sums over the record into rates with intervals.
struct Finisher<'a> {
    chain: &'a Chain,
    level: f64,
    duration: f64,
    kept: f64,
}

impl Finisher<'_> {
    fn sigma(&self, part: &Part) -> Sigma {
        if !part.has_interval {
            return Sigma { value: part.statistic.value / self.duration, interval: None };
        }
        // The duration is random too, so each wait counts against the sum at the sum's own rate.
        let rows = || self.chain.links.iter().zip(&part.influence);
        let rate = rows().map(|(link, influence)| link.count * influence[0]).sum::<f64>() / self.chain.pairs;
        let net = |(link, [mean, variance, covariance]): (&Link, &[f64; 3])| {
            let spread = rate * link.moments[0].sqrt();
            (mean - rate * link.mean, variance - 2.0 * spread * covariance + spread * spread)
        };
        let (rewards, within): (Vec<f64>, Vec<f64>) = rows().map(net).unzip();
        let variance = part.statistic.variance + self.chain.variance(&rewards, &within);
        self.rate(&Statistic { variance, ..part.statistic }, part.bounded_above)
    }

    fn rate(&self, statistic: &Statistic, bounded_above: bool) -> Sigma {
        let Interval { se, lo, hi } = statistic.interval(self.level).scaled(1.0 / self.duration);
        let value = statistic.value / self.duration;
        let hi = if bounded_above { hi.max(value) } else { f64::INFINITY };
        Sigma { value, interval: Some(Interval { se, lo: (lo * self.kept).min(value.max(0.0)), hi }) }
    }
}
