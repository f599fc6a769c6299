//! Each entropy production as a sum over the record, with what its interval needs.

use super::between_run_variance::BetweenRunVariance;
use super::renewal_variance::{Chain, ChainLink};
use super::uncertainty_relation::Currents;
use crate::entropy::{self, Flows};
use crate::estimate::confidence_interval::{Interval, Measured, Statistic, normal_quantile};
use crate::estimate::hypothesis::reversibility;
use crate::estimate::table::Divergences;

/// An entropy summed over the record, and how it moves with one more of each pair.
pub struct EntropySum {
    pub statistic: Statistic,
    /// For each row: the mean influence, its variance among the waiting times, and its covariance with the waiting time
    /// over their sd.
    influence: Vec<[f64; 3]>,
    bounded_above: bool,
    has_interval: bool,
}

impl EntropySum {
    /// At most one of the two may depend on the waiting times.
    pub fn plus(mut self, other: &Self) -> Self {
        for (influence, more) in self.influence.iter_mut().zip(&other.influence) {
            *influence = [0, 1, 2].map(|k| influence[k] + more[k]);
        }
        Self {
            statistic: self.statistic.plus(other.statistic),
            influence: self.influence,
            bounded_above: self.bounded_above && other.bounded_above,
            has_interval: self.has_interval && other.has_interval,
        }
    }
}

/// The logarithm of a small count can be much too high, but hardly too low: the variance that this adds upward.
///
/// `z` is the normal quantile of `level`. The least mean that gives the count `rare` is Wilson and Hilferty's.
fn rare_count_variance(count: f64, rare: f64, level: f64, z: f64) -> f64 {
    if count <= rare {
        return 0.0;
    }
    let least = (rare * (1.0 - 1.0 / (9.0 * rare) - z / (3.0 * rare.sqrt())).powi(3)).max(0.5 - 0.5 * level);
    (count - rare).powi(2) * (((rare / least).ln() / z).powi(2) - 1.0 / rare).max(0.0)
}

/// `sigma_l`, from the pair counts with unseen reverses `filled` in.
pub fn sequence_part(table: &Divergences, counts: &Flows, filled: &Flows, level: f64) -> EntropySum {
    let z = normal_quantile(level);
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
        upward: counts.iter().map(|(pair, count)| rare_count_variance(count, filled.of_reverse(pair), level, z)).sum(),
        ..Statistic::plug_in(filled.sigma_l(), 2.0, reversibility::degrees_of_freedom_of_counts(table, counts).max(0.0))
    };
    let bounded_above = counts.iter().count() == filled.iter().count();
    EntropySum { statistic, influence: counts.iter().map(influence).collect(), bounded_above, has_interval: true }
}

/// `sigma_t`, to which a pair without its reverse adds nothing.
pub fn time_part(table: &Divergences, counts: &Flows, unseen: bool) -> EntropySum {
    let mut statistic = Statistic::default();
    let mut influence = Vec::with_capacity(table.rows.len());
    for row in &table.rows {
        let (kld, evidence) =
            row.kld.as_ref().map_or((0.0, Default::default()), |kld| (kld.value, kld.evidence.unwrap_or_default()));
        let of_row = evidence.statistic(kld, row.count);
        // A pair and its reverse share one fit, so their noises are one: the variance is that of their sum.
        let shared = 1.0 + counts.of_reverse(row.pair) / row.count;
        statistic = statistic.plus(Statistic {
            noise: of_row.noise * shared,
            value_noise: of_row.value_noise * shared,
            ..of_row
        });
        let variance = evidence.influence_variance;
        influence.push([
            evidence.rich + evidence.rich_bias,
            variance,
            evidence.influence_correlation * variance.sqrt(),
        ]);
    }
    statistic.value = entropy::sigma_t(table.rows.iter().filter_map(|row| Some((row.count, row.kld.as_ref()?.value))));
    let bounded_above = !unseen && !table.is_unbounded();
    EntropySum { statistic, influence, bounded_above, has_interval: table.method.has_intervals }
}

/// `sigma_counts`, with a label that starts no pair counted once.
pub fn count_part(table: &Divergences, counts: &Flows, currents: &Currents, level: f64) -> EntropySum {
    let (alphabet, z) = (&table.alphabet, normal_quantile(level));
    let filled: Vec<f64> = counts.labels.iter().map(|count| count.max(1.0)).collect();
    let reverse = |label: usize| filled[alphabet.reverse[label]];
    let influence = |([label, _], _): ([usize; 2], f64)| {
        [(filled[label] / reverse(label)).ln() + 1.0 - reverse(label) / filled[label], 0.0, 0.0]
    };
    let terms = currents.edges.len() as f64;
    let null_mean = currents.variances.iter().map(|&(edge, variance)| 2.0 * variance / (filled[edge] + reverse(edge)));
    let absent = (0..filled.len()).filter(|&label| counts.labels[label] == 0.0);
    let statistic = Statistic {
        variance: absent.clone().map(|label| (reverse(label) - 1.0).powi(2)).sum(),
        upward: (0..filled.len()).map(|label| rare_count_variance(filled[label], reverse(label), level, z)).sum(),
        ..Statistic::plug_in(entropy::sigma_counts(alphabet, &filled), null_mean.sum::<f64>() / terms.max(1.0), terms)
    };
    EntropySum {
        statistic,
        influence: counts.iter().map(influence).collect(),
        bounded_above: absent.count() == 0,
        has_interval: true,
    }
}

/// Turns sums over the record into rates with intervals.
pub struct PerTime<'a> {
    pub chain: &'a Chain,
    /// Present where the runs differ from each other.
    pub between_runs: Option<&'a BetweenRunVariance<'a>>,
    pub level: f64,
    pub duration: f64,
}

impl PerTime<'_> {
    pub fn sigma(&self, part: &EntropySum) -> Measured {
        if !part.has_interval {
            return Measured { value: part.statistic.value / self.duration, interval: None };
        }
        let variance = part.statistic.variance + self.variance(&part.influence);
        self.rate(&Statistic { variance, ..part.statistic }, part.bounded_above)
    }

    /// The variance of a sum with these influences, over a fixed time. Runs that differ are its sampling units.
    pub fn variance(&self, influence: &[[f64; 3]]) -> f64 {
        // The duration is random too, so each waiting time counts against the sum at the sum's own rate.
        let rows = || self.chain.links.iter().zip(influence);
        let rate = rows().map(|(link, influence)| link.count * influence[0]).sum::<f64>() / self.chain.pairs;
        let net = |(link, [mean, variance, covariance]): (&ChainLink, &[f64; 3])| {
            let through_wait = rate * link.moments[0].sqrt();
            (mean - rate * link.mean, variance - 2.0 * through_wait * covariance + through_wait * through_wait)
        };
        let of_events = self.chain.variance(rows().map(net));
        let among_waits = rows().map(|(link, influence)| link.count * influence[1]).sum();
        self.over_runs(influence.iter().map(|influence| influence[0]), of_events, among_waits)
    }

    /// A variance `of_events`, raised to that of the runs where those differ. Their counts miss the part `among_waits`.
    pub fn over_runs(&self, influence: impl Iterator<Item = f64>, of_events: f64, among_waits: f64) -> f64 {
        let Some(between_runs) = self.between_runs else { return of_events };
        let sums = self.chain.links.iter().zip(influence).map(|(link, influence)| (link.pair, link.count * influence));
        let unexplained = if between_runs.is_detailed() { among_waits } else { of_events };
        of_events.max(between_runs.variance(sums, self.level) + unexplained)
    }

    pub fn rate(&self, statistic: &Statistic, bounded_above: bool) -> Measured {
        let Interval { se, lo, hi } = statistic.interval(self.level).scaled(1.0 / self.duration);
        let value = statistic.value / self.duration;
        let hi = if bounded_above { hi.max(value) } else { f64::INFINITY };
        Measured { value, interval: Some(Interval { se, lo: lo.min(value.max(0.0)), hi }) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sums_of(counts: [f64; 4]) -> [EntropySum; 2] {
        let table = Divergences::of_steps(counts);
        let flows = table.counts();
        let currents = Currents::new(&Chain::new(&table, 1), &table.alphabet);
        [sequence_part(&table, &flows, &flows.filled(), 0.95), count_part(&table, &flows, &currents, 0.95)]
    }

    #[test]
    fn the_influences_are_the_finite_differences() {
        let counts = [5e5, 2e5, 2e5, 1e5];
        // A run can gain a repeat, or a turn with its turn back.
        for change in [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]] {
            let [above, below] = [1.0, -1.0].map(|sign| sums_of(std::array::from_fn(|k| counts[k] + sign * change[k])));
            for (at, sum) in sums_of(counts).iter().enumerate() {
                let influence: f64 = sum.influence.iter().zip(change).map(|(each, more)| each[0] * more).sum();
                let difference = 0.5 * (above[at].statistic.value - below[at].statistic.value);
                assert!((influence - difference).abs() < 1e-6, "{at}, {change:?}: {influence} and {difference}");
            }
        }
    }
}
