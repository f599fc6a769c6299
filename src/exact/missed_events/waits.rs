//! The distribution of each pair's waiting times behind a detector.
//!
//! The pair (X>A, A>B) has the joint density φ(X>A) G(t) · 1 over B's states. Its probability comes from W, and its
//! moments and divergences from integrating the density. That the density integrates to the probability is checked.

use anyhow::{Result, bail};

use super::dwell::Dwell;
use super::precision::Precision;
use super::quadrature;
use super::resolution::Resolution;
use super::seen::Seen;
use crate::exact::size_limits::TINY;
use crate::exact::waiting_times::Distribution;
use crate::model::{Levels, Network};
use crate::numeric::dual_matrix::DualMatrix;

/// Integrals end where the survival has fallen to e^−this, and further for each order of a moment.
const DEPTH: f64 = 200.0;
const DEPTH_PER_ORDER: f64 = 3.0;
/// The longest waiting time that is followed, in the resolution's unit. Its square is still a number.
const LONGEST: f64 = 1e150;
/// The tail's rate is read off this many times later than the integrals end, when all other modes have gone.
const TAIL_FACTOR: f64 = 1048576.0;
/// A density must integrate to its probability to this relative error.
const TOLERANCE: f64 = 1e-7;
/// A divergence is a sum of squares of relative errors of up to 1e-10, so a smaller one cannot be told from 0.
const LEAST_DIVERGENCE: f64 = 1e-19;
/// A time counts as a whole number of frames, or as the dead time, to this relative error.
const SAME_TIME: f64 = 1e-9;

/// Two successive changes of level.
struct SeenPair {
    changes: [usize; 2],
    /// The level between them, and the one after them.
    level: usize,
    next_level: usize,
    /// φ: the distribution over the level's states just after the first.
    start: Vec<f64>,
    frequency: f64,
    probability: f64,
}

/// What is known of one pair.
pub struct Statistics {
    /// The numbers of its two changes of level.
    pub changes: [usize; 2],
    /// The probability of the second after the first.
    pub probability: f64,
    /// The first's share of all events.
    pub frequency: f64,
    /// The mean of the waiting times.
    pub mean: f64,
    /// Their standard deviation.
    pub sd: f64,
    /// Their divergence from those of the reversed pair.
    pub kld: Option<f64>,
    /// That from the pair in the other order, if the second change undoes the first.
    pub kld_alternated: Option<f64>,
    /// The rate at which the density decays in the end.
    pub tail_rate: f64,
    /// The raw moments, from the first on.
    pub moments: Vec<f64>,
}

/// The pairs that a detector reports of a network. Every list of results follows `pairs`.
pub struct SeenWaits<'a> {
    levels: &'a Levels,
    resolution: Resolution,
    seen: Seen<'a>,
    pairs: Vec<SeenPair>,
}

impl<'a> SeenWaits<'a> {
    /// Those of a connected network with these levels.
    pub fn new(
        network: &Network,
        levels: &'a Levels,
        resolution: Resolution,
        precision: &'a Precision,
    ) -> Result<Self> {
        resolution.check_size(levels)?;
        let mut rates = DualMatrix::zeros(network.states.len(), network.states.len(), 1);
        network.transitions.iter().for_each(|t| rates.entry_mut(t.from, t.to)[0] += t.rate);
        let seen = Seen::new(&rates, levels, resolution, precision)?;
        let (changes, mut pairs) = (levels.changes(), Vec::new());
        for (first, &[earlier, level]) in changes.iter().enumerate() {
            let arrivals = levels.states(level).iter().map(|&state| seen.arrivals.value(earlier, state));
            let frequency: f64 = arrivals.clone().sum();
            let start: Vec<f64> = arrivals.map(|share| share / frequency).collect();
            let next_change = seen.next_change.pick_rows(levels.states(level));
            for (second, &[_, next_level]) in changes.iter().enumerate().filter(|(_, [from, _])| *from == level) {
                let probability = between(&start, &next_change, levels.states(next_level)).min(1.0);
                if frequency > TINY && probability > TINY {
                    pairs.push(SeenPair {
                        changes: [first, second],
                        level,
                        next_level,
                        start: start.clone(),
                        frequency,
                        probability,
                    });
                }
            }
        }
        Ok(Self { levels, resolution, seen, pairs })
    }

    /// Each pair's two changes, and the probability of the second after the first.
    pub fn pairs(&self) -> impl Iterator<Item = ([usize; 2], f64)> {
        self.pairs.iter().map(|pair| (pair.changes, pair.probability))
    }

    /// Whether a level is too brief ever to be seen, as far as double precision can tell.
    pub fn misses_a_level(&self) -> bool {
        (0..self.levels.count()).any(|level| self.pairs.iter().all(|pair| pair.level != level))
    }

    fn dwells(&self) -> Vec<Box<dyn Dwell + '_>> {
        (0..self.levels.count()).map(|level| self.seen.dwell(level)).collect()
    }

    /// The logarithm of each pair's conditional density, in the resolution's unit.
    fn log_densities(&self, dwells: &mut [Box<dyn Dwell + '_>], excess: f64) -> Vec<f64> {
        let endings: Vec<_> = dwells.iter_mut().map(|dwell| dwell.at(excess)).collect();
        let log_density = |pair: &SeenPair| {
            let joint = between(&pair.start, &endings[pair.level].density, self.levels.states(pair.next_level));
            (joint.max(0.0) / pair.probability).ln() + endings[pair.level].log_scale
        };
        self.pairs.iter().map(log_density).collect()
    }

    /// The pairs' statistics, with their moments up to this order.
    pub fn statistics(&self, highest: usize) -> Result<Vec<Statistics>> {
        let (mut dwells, unit, shortest) = (self.dwells(), self.resolution.unit(), self.resolution.shortest());
        let horizons = horizons(&mut dwells, DEPTH + DEPTH_PER_ORDER * highest as f64)?;
        let (mut nodes, mut logs) = (Vec::new(), vec![Vec::new(); self.pairs.len()]);
        for block in quadrature::edges(self.resolution, horizons.iter().copied().fold(0.0, f64::max)).windows(2) {
            nodes.extend(quadrature::nodes(self.resolution, [block[0], block[1]], block[1] - block[0]));
        }
        for &(excess, _) in &nodes {
            logs.iter_mut().zip(self.log_densities(&mut dwells, excess)).for_each(|(all, log)| all.push(log));
        }
        let changes = self.levels.changes();
        let divergence_from = |own: &[f64], [first, second]: [[usize; 2]; 2]| {
            let other =
                self.pairs.iter().position(|pair| pair.changes.map(|change| changes[change]) == [first, second])?;
            Some(divergence(&nodes, own, &logs[other]))
        };
        let mut all = Vec::new();
        for (pair, logs) in self.pairs.iter().zip(&logs) {
            // The mean of a power of a function of the excess, in logarithms since either factor may overflow.
            let mean_power = |of: &dyn Fn(f64) -> f64, order: usize| {
                let terms = nodes.iter().zip(logs).filter(|(node, _)| of(node.0) > 0.0);
                terms.map(|(&(excess, weight), log)| weight * (log + order as f64 * of(excess).ln()).exp()).sum::<f64>()
            };
            let total = mean_power(&|_| 1.0, 0);
            if !(1.0 - TOLERANCE..1.0 + TOLERANCE).contains(&total) {
                bail!(
                    "some waiting times cannot be computed to seven digits through this detector; narrow the range of rates"
                );
            }
            let mean_excess = mean_power(&|excess| excess, 1);
            let moments: Vec<f64> =
                (1..=highest).map(|order| mean_power(&|excess| (shortest + excess) * unit, order)).collect();
            if let Some(place) = moments.iter().position(|moment| !(TINY..f64::MAX).contains(moment)) {
                bail!(
                    "moment {} is beyond the range of double precision; ask for fewer, or rescale the unit of time",
                    place + 1
                );
            }
            let ([earlier, level], later) = (changes[pair.changes[0]], pair.next_level);
            all.push(Statistics {
                changes: pair.changes,
                probability: pair.probability,
                frequency: pair.frequency,
                mean: (shortest + mean_excess) * unit,
                sd: mean_power(&|excess| (excess - mean_excess).abs(), 2).sqrt() * unit,
                kld: divergence_from(logs, [[later, level], [level, earlier]]),
                kld_alternated: if later == earlier {
                    divergence_from(logs, [[level, later], [earlier, level]])
                } else {
                    None
                },
                tail_rate: tail_rate(&mut *dwells[level], horizons[level]) / unit,
                moments,
            });
        }
        Ok(all)
    }

    /// Whether a time lies between two whole numbers of frames.
    pub fn is_between_frames(&self, time: f64) -> bool {
        let frames = time / self.resolution.unit();
        self.resolution.has_frames() && (frames - frames.round()).abs() > SAME_TIME * frames
    }

    /// By how much a time, or the nearest whole number of frames, exceeds the shortest waiting time, if it is not below
    /// it.
    fn excess(&self, time: f64) -> Option<f64> {
        let units = (time / self.resolution.unit()).min(LONGEST);
        let excess = if self.resolution.has_frames() { units.round() } else { units } - self.resolution.shortest();
        (excess > -SAME_TIME).then_some(excess.max(0.0))
    }

    /// Each pair's distribution at these times.
    pub fn curves(&self, times: &[f64]) -> Result<Vec<Vec<Distribution>>> {
        let mut dwells = self.dwells();
        let horizon = horizons(&mut dwells, DEPTH)?.into_iter().fold(0.0, f64::max);
        let edges = quadrature::edges(self.resolution, horizon);
        let mut wanted: Vec<(usize, f64)> =
            times.iter().enumerate().filter_map(|(at, &time)| Some((at, self.excess(time)?))).collect();
        wanted.sort_by(|a, b| a.1.total_cmp(&b.1));
        let mut curves =
            vec![vec![Distribution { density: 0.0, cdf: 0.0, survival: 1.0 }; times.len()]; self.pairs.len()];
        let (mut reached, mut integrals) = (0.0, vec![0.0; self.pairs.len()]);
        for (at, excess) in wanted {
            while reached < excess.min(edges[edges.len() - 1]) {
                let next = edges.partition_point(|&edge| edge <= reached);
                let end = edges[next].min(excess);
                for (node, weight) in quadrature::nodes(self.resolution, [reached, end], edges[next] - edges[next - 1])
                {
                    let logs = self.log_densities(&mut dwells, node);
                    integrals.iter_mut().zip(logs).for_each(|(integral, log)| *integral += weight * log.exp());
                }
                reached = end;
            }
            for ((curve, integral), log) in
                curves.iter_mut().zip(&integrals).zip(self.log_densities(&mut dwells, excess))
            {
                let cdf = (integral + if self.resolution.has_frames() { log.exp() } else { 0.0 }).clamp(0.0, 1.0);
                curve[at] =
                    Distribution { density: (log - self.resolution.unit().ln()).exp(), cdf, survival: 1.0 - cdf };
            }
        }
        Ok(curves)
    }

    /// Times in even ratios from the shortest waiting time into all tails, and whole frames if there are frames.
    pub fn fitting_times(&self) -> Result<Vec<f64>> {
        /// At e^−16, one waiting time in ten million is longer.
        const SHOWN_DEPTH: f64 = 16.0;
        let (unit, shortest) = (self.resolution.unit(), self.resolution.shortest());
        let ratio = 1.0 + horizons(&mut self.dwells(), SHOWN_DEPTH)?.into_iter().fold(0.0, f64::max) / shortest;
        let short = |time: f64, digits| crate::table::rounded(time, digits).parse().unwrap_or(time);
        let time = |step: u32| {
            let units = shortest * ratio.powf(f64::from(step) / 500.0);
            if self.resolution.has_frames() || step == 0 {
                short(units.round() * unit, 14)
            } else {
                short(units * unit, 4)
            }
        };
        let mut times: Vec<f64> = (0..=500).map(time).collect();
        times.dedup();
        Ok(times)
    }
}

/// start · matrix, summed over some columns.
fn between(start: &[f64], matrix: &DualMatrix, columns: &[usize]) -> f64 {
    let of_row = |row: usize| columns.iter().map(|&column| matrix.value(row, column)).sum::<f64>();
    start.iter().enumerate().map(|(row, weight)| weight * of_row(row)).sum()
}

/// The logarithm of the survival from the state that survives best.
fn log_survival(dwell: &mut dyn Dwell, excess: f64) -> f64 {
    let ending = dwell.at(excess);
    ending.survival.largest().ln() + ending.log_scale
}

/// For each level, a power of two at which the survival is below e^−`depth`.
fn horizons(dwells: &mut [Box<dyn Dwell + '_>], depth: f64) -> Result<Vec<f64>> {
    let mut horizons = Vec::new();
    for dwell in dwells {
        let mut times = std::iter::successors(Some(1.0), |time| Some(2.0 * time)).take_while(|&time| time < LONGEST);
        let Some(horizon) = times.find(|&time| log_survival(&mut **dwell, time) < -depth) else {
            bail!(
                "some dwells seem to last over 1e150 times the resolution; check that the rates and the detector have one unit of time"
            );
        };
        horizons.push(horizon);
    }
    Ok(horizons)
}

fn tail_rate(dwell: &mut dyn Dwell, horizon: f64) -> f64 {
    let time = TAIL_FACTOR * horizon;
    (log_survival(dwell, time) - log_survival(dwell, 2.0 * time)) / time
}

/// ∫ [f ln(f / g) − f + g], whose integrand is never negative, from the logarithms of two densities.
fn divergence(nodes: &[(f64, f64)], of_own: &[f64], of_other: &[f64]) -> f64 {
    let mut sum = 0.0;
    for ((&(_, weight), &own), &other) in nodes.iter().zip(of_own).zip(of_other) {
        let gap = other - own;
        // A density is 0 only at the shortest waiting time, which has next to no weight unless it is a frame, where
        // none is 0.
        if gap.is_finite() {
            sum += weight
                * if gap < 1.0 { own.exp() * (gap.exp_m1() - gap) } else { other.exp() - own.exp() * (1.0 + gap) };
        }
    }
    if sum < LEAST_DIVERGENCE { 0.0 } else { sum }
}
