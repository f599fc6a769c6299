//! The waiting times of one pair, in bounded memory.
//!
//! In each of the summary's bins, 1% wide, the count and three moments are kept. Two weighted times with the same
//! moments stand for the bin (Gaussian quadrature), so Σ ln f is off by about 1e-11 for each waiting time.

use super::record::Sample;
use crate::pairs::{Counts, bins};

/// This many waiting times are kept as they are, and then summed at once. They take the room of 16 doublings' bins.
const BUFFER: usize = 4096;

/// The binned moments of a stream of waiting times.
#[derive(Clone, Default)]
pub struct Moments {
    recent: Vec<f64>,
    zeros: f64,
    first_bin: u32,
    /// For each bin, Σ (wait / its lower edge − 1)ᵏ for k = 0 to 3.
    sums: Vec<[f64; 4]>,
}

impl Moments {
    /// Adds one.
    #[inline(always)]
    pub fn add(&mut self, wait: f64) {
        self.recent.push(wait);
        if self.recent.len() == BUFFER {
            self.sum_up();
        }
    }

    /// Adds all of another's.
    pub fn merge(&mut self, other: &Self) {
        other.recent.iter().for_each(|&wait| self.add(wait));
        self.zeros += other.zeros;
        for (bin, added) in (other.first_bin..).zip(&other.sums) {
            self.widen(bin);
            let sums = &mut self.sums[(bin - self.first_bin) as usize];
            *sums = std::array::from_fn(|power| sums[power] + added[power]);
        }
    }

    fn sum_up(&mut self) {
        let mut recent = std::mem::take(&mut self.recent);
        for wait in recent.drain(..) {
            let bin = bins::of(wait);
            if bin == 0 {
                self.zeros += 1.0;
                continue;
            }
            if bin.wrapping_sub(self.first_bin) as usize >= self.sums.len() {
                self.widen(bin);
            }
            let (sums, x) = (&mut self.sums[(bin - self.first_bin) as usize], wait / bins::lower(bin) - 1.0);
            *sums = [sums[0] + 1.0, sums[1] + x, sums[2] + x * x, sums[3] + x * x * x];
        }
        self.recent = recent;
    }

    #[cold]
    fn widen(&mut self, bin: u32) {
        if self.sums.is_empty() {
            self.first_bin = bin;
        }
        let earlier = self.first_bin.saturating_sub(bin);
        self.sums.splice(0..0, std::iter::repeat_n([0.0; 4], earlier as usize));
        self.first_bin -= earlier;
        self.sums.resize(self.sums.len().max((bin - self.first_bin) as usize + 1), [0.0; 4]);
    }

    /// The nodes and weights of the quadrature, in no order.
    pub fn into_samples(mut self) -> Vec<Sample> {
        if self.sums.is_empty() && self.zeros == 0.0 {
            return self.recent.into_iter().map(|wait| Sample { wait, weight: 1.0 }).collect();
        }
        self.sum_up();
        let mut samples = Vec::from_iter((self.zeros > 0.0).then_some(Sample { wait: 0.0, weight: self.zeros }));
        for (bin, &[count, first, second, third]) in
            (self.first_bin..).zip(&self.sums).filter(|(_, sums)| sums[0] > 0.0)
        {
            let (lower, mean) = (bins::lower(bin), first / count);
            let variance = second / count - mean * mean;
            // Below this lies the rounding error of equal times, whose third moment would be noise.
            if variance <= 1e-6 * mean * mean {
                samples.push(Sample { wait: lower * (1.0 + mean), weight: count });
                continue;
            }
            let shift = 0.5 * (third / count - 3.0 * mean * variance - mean.powi(3)) / variance;
            let reach = (shift * shift + variance).sqrt();
            for side in [-1.0, 1.0] {
                let wait = lower * (1.0 + mean + shift + side * reach);
                samples.push(Sample { wait, weight: 0.5 * count * (1.0 - side * shift / reach) });
            }
        }
        samples
    }
}

/// Weighted waiting times for a histogram, whose density is taken to be linear within each bin, and their `total` if known.
pub fn of_counts(counts: &Counts, total: Option<f64>) -> Vec<Sample> {
    let counts: Vec<(u32, u64)> = counts.iter().collect();
    let width = |bin: u32| bins::lower(bin + 1) - bins::lower(bin);
    let density = |bin: u32| {
        counts.binary_search_by_key(&bin, |entry| entry.0).map_or(0.0, |at| counts[at].1 as f64) / width(bin)
    };
    let mut samples = Vec::new();
    for &(bin, count) in &counts {
        if bin == 0 {
            samples.push(Sample { wait: 0.0, weight: count as f64 });
            continue;
        }
        let slope = (density(bin + 1) - density(bin - 1)) / (bins::middle(bin + 1) - bins::middle(bin - 1));
        // A straight density that stays positive moves the mean by at most a sixth of the bin.
        let shift = (slope * width(bin) / (12.0 * density(bin))).clamp(-1.0 / 6.0, 1.0 / 6.0);
        for side in [-1.0, 1.0] {
            let wait = bins::middle(bin) + (shift + side / 12f64.sqrt()) * width(bin);
            samples.push(Sample { wait, weight: 0.5 * count as f64 });
        }
    }
    let sum: f64 = samples.iter().map(|sample| sample.weight * sample.wait).sum();
    if let Some(total) = total.filter(|_| sum > 0.0) {
        samples.iter_mut().for_each(|sample| sample.wait *= total / sum);
    }
    samples
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn few_samples_give_the_sum_of_a_smooth_function_over_many_waits() {
        let waits =
            (0..100_000).map(|i| -((f64::from(i) * 0.618_033_988_75).fract() + 1e-9).ln()).chain([0.0, 7.5, 7.5]);
        let smooth = |wait: f64| (1e-3 + wait * wait).ln() - wait;
        let [mut moments, mut of_short] = [Moments::default(), Moments::default()];
        waits.clone().for_each(|wait| if wait < 0.3 { of_short.add(wait) } else { moments.add(wait) });
        moments.merge(&of_short);
        let samples = moments.into_samples();
        let sum: f64 = samples.iter().map(|sample| sample.weight * smooth(sample.wait)).sum();
        assert!(samples.len() < 2_000 && (sum / waits.map(smooth).sum::<f64>() - 1.0).abs() < 1e-10);
    }
}
