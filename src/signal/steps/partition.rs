//! The staircase that minimises the squared error plus a penalty for each step, exactly.
//!
//! This is optimal partitioning with functional pruning (Maidstone, Hocking, Rigaill and Fearnhead, Stat. Comput. 27,
//! 519). The least cost so far is kept as a function of the last plateau's height, which consists of a few parabolas.
//! Unlike PELT, it takes a time linear in the samples even where steps are rare. An exact minimum does not depend on
//! the direction in which the trace is read.

/// A last plateau that is the best one for some heights.
#[derive(Clone, Copy)]
struct LastPlateau {
    /// The upper end of those heights. They begin where the previous candidate's end.
    upper: f64,
    start: u32,
    /// The number and the mean of its samples.
    count: f64,
    mean: f64,
    /// The least cost of all samples so far with this plateau.
    cost: f64,
}

/// The first sample of each plateau but the first.
pub fn partition(samples: impl ExactSizeIterator<Item = f64>, penalty: f64) -> Vec<usize> {
    let mut best_starts: Vec<u32> = Vec::with_capacity(samples.len());
    let mut candidates = vec![LastPlateau { upper: f64::INFINITY, start: 0, count: 0.0, mean: 0.0, cost: 0.0 }];
    let mut next: Vec<LastPlateau> = Vec::new();
    for (start, sample) in (1..).zip(samples) {
        let (mut least, mut best) = (f64::INFINITY, 0);
        for candidate in &mut candidates {
            let deviation = sample - candidate.mean;
            candidate.count += 1.0;
            candidate.mean += deviation / candidate.count;
            candidate.cost += deviation * (sample - candidate.mean);
            if candidate.cost < least {
                (least, best) = (candidate.cost, candidate.start);
            }
        }
        best_starts.push(best);

        // A step after this sample takes over wherever a candidate's parabola lies above its cost.
        let stepping = LastPlateau { upper: f64::INFINITY, start, count: 0.0, mean: 0.0, cost: least + penalty };
        let (mut lower, mut covered) = (f64::NEG_INFINITY, f64::NEG_INFINITY);
        for candidate in &candidates {
            let reach = ((stepping.cost - candidate.cost).max(0.0) / candidate.count).sqrt();
            let from = lower.max(candidate.mean - reach);
            let to = candidate.upper.min(candidate.mean + reach);
            if from < to {
                if covered < from {
                    next.push(LastPlateau { upper: from, ..stepping });
                }
                next.push(LastPlateau { upper: to, ..*candidate });
                covered = to;
            }
            lower = candidate.upper;
        }
        next.push(stepping);
        std::mem::swap(&mut candidates, &mut next);
        next.clear();
    }

    let before = |&end: &usize| end.checked_sub(1).map(|last| best_starts[last] as usize).filter(|&start| start > 0);
    let mut starts: Vec<usize> = std::iter::successors(before(&best_starts.len()), before).collect();
    starts.reverse();
    starts
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn cost(samples: &[f64], starts: &[usize], penalty: f64) -> f64 {
        let edges = [&[0], starts, &[samples.len()]].concat();
        let error = |plateau: &[f64]| {
            let mean = plateau.iter().sum::<f64>() / plateau.len() as f64;
            plateau.iter().map(|sample| (sample - mean).powi(2)).sum::<f64>()
        };
        edges.windows(2).map(|edge| error(&samples[edge[0]..edge[1]])).sum::<f64>() + penalty * starts.len() as f64
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(200))]

        #[test]
        fn no_other_staircase_costs_less(samples in prop::collection::vec(-3.0..3.0, 1..11), penalty in 0.1..6.0) {
            let all = (0..1_usize << (samples.len() - 1)).map(|steps| {
                let starts: Vec<usize> = (1..samples.len()).filter(|start| steps >> (start - 1) & 1 == 1).collect();
                cost(&samples, &starts, penalty)
            });
            let found = cost(&samples, &partition(samples.iter().copied(), penalty), penalty);
            prop_assert!((found - all.fold(f64::INFINITY, f64::min)).abs() < 1e-9);
        }
    }
}
