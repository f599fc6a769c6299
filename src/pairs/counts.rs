//! Counts by a small whole key: in place while they are a handful, then a list, then an array over their range.
//!
//! A map would do, but this is the innermost loop of every estimate, and a log of 1,000 labels has a million of them.

/// How many single keys are held without an allocation: as many as fit beside the pointer.
const IN_PLACE: usize = 3;
/// How many keys are listed before an array pays.
const FEW: usize = 16;
/// The most that one key's count contributes towards the width that the array may have.
const MOST: u32 = 32;

/// A count for each key.
#[derive(Clone, Debug, Default)]
pub struct Counts {
    /// Keys that were counted once each, in order, while there is no table.
    singles: [u32; IN_PLACE],
    single_count: u8,
    table: Option<Box<ManyCounts>>,
}

impl Counts {
    /// Adds to a key's count.
    #[inline]
    pub fn add(&mut self, key: u32, count: u64) {
        match &mut self.table {
            Some(table) => table.add(key, count),
            None => self.add_early(key, count),
        }
    }

    fn add_early(&mut self, key: u32, count: u64) {
        let held = usize::from(self.single_count);
        if count == 1 && held < IN_PLACE && !self.singles[..held].contains(&key) {
            self.singles[held] = key;
            self.singles[..=held].sort_unstable();
            self.single_count += 1;
            return;
        }
        let mut table = ManyCounts { listed: self.iter().collect(), ..ManyCounts::default() };
        table.add(key, count);
        (self.table, self.single_count) = (Some(Box::new(table)), 0);
    }

    /// The keys that were counted, in order.
    pub fn iter(&self) -> impl Iterator<Item = (u32, u64)> + Clone {
        let singles = self.singles[..usize::from(self.single_count)].iter().map(|&key| (key, 1));
        singles.chain(self.table.iter().flat_map(|table| table.iter()))
    }

    /// The histogram that this number of waiting times from 1e-6 to 100 is expected to have, with no sampling error.
    #[cfg(test)]
    pub fn expected(size: f64, distribution_function: impl Fn(f64) -> f64) -> Self {
        use super::bins;
        let below = |bin| (size * distribution_function(bins::lower(bin))).round() as u64;
        let mut counts = Self::default();
        for bin in (bins::of(1e-6)..bins::of(100.0)).filter(|&bin| below(bin + 1) > below(bin)) {
            counts.add(bin, below(bin + 1) - below(bin));
        }
        counts
    }

    /// The sum of all counts.
    pub fn total(&self) -> u64 {
        self.table.as_ref().map_or(u64::from(self.single_count), |table| table.iter().map(|(_, count)| count).sum())
    }
}

#[derive(Clone, Debug, Default)]
struct ManyCounts {
    first_key: u32,
    array: Vec<u64>,
    /// Keys outside the array, such as the bin of zero far below all others.
    listed: Vec<(u32, u64)>,
}

impl ManyCounts {
    #[inline]
    fn add(&mut self, key: u32, count: u64) {
        match self.array.get_mut(key.wrapping_sub(self.first_key) as usize) {
            Some(slot) => *slot += count,
            None => self.add_outside(key, count),
        }
    }

    fn add_outside(&mut self, key: u32, count: u64) {
        let at = self.listed.binary_search_by_key(&key, |&(listed, _)| listed).unwrap_or_else(|at| {
            self.listed.insert(at, (key, 0));
            at
        });
        self.listed[at].1 += count;
        // Try again each time a count or the list has doubled.
        let busy = |n: u64| n >= FEW as u64 && n.is_power_of_two();
        if busy(self.listed[at].1) || (busy(self.listed.len() as u64) && self.listed[at].1 == count) {
            self.widen();
        }
    }

    /// Moves as many listed keys into the array as keep it from being nearly empty.
    fn widen(&mut self) {
        let all: Vec<(u32, u64)> = self.iter().collect();
        let room = all.iter().map(|&(_, count)| count.min(u64::from(MOST)) as u32).sum::<u32>() * 4;
        let centre = all[all.len() / 2].0;
        let (near, far): (Vec<_>, Vec<_>) = self.iter().partition(|(key, _)| key.abs_diff(centre) <= room);
        self.first_key = near[0].0;
        self.array = vec![0; (near[near.len() - 1].0 - self.first_key + 1) as usize];
        near.iter().for_each(|&(key, count)| self.array[(key - self.first_key) as usize] = count);
        self.listed = far;
    }

    fn iter(&self) -> impl Iterator<Item = (u32, u64)> + Clone {
        let (below, above) = self.listed.split_at(self.listed.partition_point(|&(key, _)| key < self.first_key));
        let within = (self.first_key..).zip(self.array.iter().copied()).filter(|&(_, count)| count > 0);
        below.iter().copied().chain(within).chain(above.iter().copied())
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded_cases(200))]

        #[test]
        fn counts_agree_with_a_map(keys in prop::collection::vec(prop_oneof![0..3_u32, 60_000..60_200_u32, 0..130_000_u32], 0..2000)) {
            let (mut counts, mut map) = (Counts::default(), BTreeMap::new());
            for key in keys {
                counts.add(key, 1);
                *map.entry(key).or_insert(0) += 1;
            }
            prop_assert_eq!(counts.iter().collect::<Vec<_>>(), map.into_iter().collect::<Vec<_>>());
        }
    }
}
