//! How the runs of a group differ from each other, in sums that merge and do not grow with the number of runs.
//!
//! Every estimate is, to first order, a weighted sum of the pairs' counts and of the duration. Its variance over the runs
//! is then a quadratic form in the sums over runs of the products of those, whatever the weights turn out to be.

use std::collections::{BTreeMap, HashMap};

/// With more distinct pairs, only the products of the runs' totals are kept. This allows five levels, all connected.
pub const DETAILED_PAIRS: usize = 100;
/// Waiting times are added up in blocks of this length: longer than the few events over which shared labels correlate
/// waiting times, and short enough that most runs hold two.
pub const BLOCK: u64 = 32;

/// Sums over runs of the products of a run's number of pairs n, its duration T, and its count of each pair.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RunSums {
    /// How many runs they cover.
    pub runs: u64,
    /// Σ n².
    pub pairs_squared: f64,
    /// Σ n T.
    pub pairs_by_time: f64,
    /// Σ T².
    pub time_squared: f64,
    /// How many blocks of waiting times directly followed another of their run.
    pub block_changes: f64,
    /// The sum of the squared differences of their durations. It tells how waiting times vary within runs, however
    /// those differ.
    pub block_squares: f64,
    /// How many runs the sums below cover.
    pub detailed_runs: u64,
    /// Σ count × T, for each pair.
    pub count_by_time: BTreeMap<[usize; 2], f64>,
    /// Σ count × count, for each two pairs, the lesser first.
    pub count_by_count: BTreeMap<[[usize; 2]; 2], f64>,
}

impl RunSums {
    /// Σ count × count of two pairs.
    pub fn product(&self, a: [usize; 2], b: [usize; 2]) -> f64 {
        self.count_by_count.get(&[a.min(b), a.max(b)]).copied().unwrap_or(0.0)
    }

    /// Adds to that sum.
    pub fn add_product(&mut self, a: [usize; 2], b: [usize; 2], value: f64) {
        *self.count_by_count.entry([a.min(b), a.max(b)]).or_default() += value;
    }
}

/// One run so far.
#[derive(Clone, Default)]
struct Tally {
    pairs: u64,
    time: f64,
    /// The time when the present block began, and the duration of the one before.
    block_start: f64,
    last_block: f64,
    block_squares: f64,
    /// By the pair's place in its summary. A count that has reached the type's limit is unknown.
    counts: Vec<u32>,
}

/// The runs that were read as events or pairs. Their rows may interleave, so none is ever known to be over.
#[derive(Clone, Default)]
pub(super) struct Tallies {
    runs: Vec<Tally>,
    places: HashMap<usize, usize>,
    /// The number and the place of the last pair's run.
    current: Option<(usize, usize)>,
}

impl Tallies {
    /// Counts a pair, given by its place in the summary.
    #[inline(always)]
    pub fn add(&mut self, run: usize, pair_place: usize, wait: f64) {
        let place = match self.current {
            Some((number, place)) if number == run => place,
            _ => self.switch(run),
        };
        let tally = &mut self.runs[place];
        tally.pairs += 1;
        tally.time += wait;
        match tally.counts.get_mut(pair_place) {
            Some(count) => *count = count.saturating_add(1),
            None => tally.count_new(pair_place),
        }
        if tally.pairs.is_multiple_of(BLOCK) {
            tally.end_block();
        }
    }

    fn switch(&mut self, run: usize) -> usize {
        let place = *self.places.entry(run).or_insert(self.runs.len());
        if place == self.runs.len() {
            self.runs.push(Tally::default());
        }
        self.current = Some((run, place));
        place
    }

    /// Adds these runs to `sums`. `pairs` are the summary's, by their places.
    pub fn add_to(&self, sums: &mut RunSums, pairs: &[[usize; 2]]) {
        let size = if pairs.len() <= DETAILED_PAIRS { pairs.len() } else { 0 };
        let (mut by_time, mut by_count) = (vec![0.0; size], vec![0.0; size * size]);
        for tally in &self.runs {
            let (count, time) = (tally.pairs as f64, tally.time);
            sums.runs += 1;
            sums.pairs_squared += count * count;
            sums.pairs_by_time += count * time;
            sums.time_squared += time * time;
            sums.block_changes += (tally.pairs / BLOCK).saturating_sub(1) as f64;
            sums.block_squares += tally.block_squares;
            if size == 0 || tally.counts.contains(&u32::MAX) {
                continue;
            }
            sums.detailed_runs += 1;
            for (i, &first) in tally.counts.iter().enumerate().filter(|(_, count)| **count > 0) {
                by_time[i] += f64::from(first) * time;
                for (k, &second) in tally.counts[..=i].iter().enumerate() {
                    by_count[i * size + k] += f64::from(first) * f64::from(second);
                }
            }
        }
        for i in 0..size {
            *sums.count_by_time.entry(pairs[i]).or_default() += by_time[i];
            for k in 0..=i {
                sums.add_product(pairs[i], pairs[k], by_count[i * size + k]);
            }
        }
    }
}

impl Tally {
    #[cold]
    fn count_new(&mut self, pair_place: usize) {
        if pair_place < DETAILED_PAIRS {
            self.counts.reserve_exact(pair_place + 1 - self.counts.len());
            self.counts.resize(pair_place + 1, 0);
            self.counts[pair_place] = 1;
        }
    }

    fn end_block(&mut self) {
        let block = self.time - self.block_start;
        if self.pairs > BLOCK {
            self.block_squares += (block - self.last_block).powi(2);
        }
        (self.block_start, self.last_block) = (self.time, block);
    }
}
