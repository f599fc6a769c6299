//! The changes of level that outlast each of a ladder of dead times, in counts that merge.
//!
//! A time-symmetric dead time τ keeps the dwells of at least τ, and merges equal neighbours. A run's first and last dwell
//! have no known length, and are left out.
//!
//! As τ grows, the dwells vanish in the order of their lengths. When a dwell in B vanishes, its neighbours are the nearest
//! longer dwells, in A and in C, and the changes A→B and B→C give way to A→C. A stack of the dwells that no later one has
//! exceeded finds those neighbours in constant time for each dwell, on average. Its branches cannot be predicted, though, so
//! most dwells find their neighbours within a batch instead, from bit masks of the rungs on either side.

use std::collections::{BTreeMap, HashMap};

use indexmap::IndexSet;

use super::bins;
use super::counts::Counts;
use super::read::Step;
use crate::labels::{Labels, arrow};

/// With more levels, a ladder would no longer fit in a cell of the table of divergences.
pub const MOST_LEVELS: usize = 32;
/// The rungs are 1, 1.25, 1.5 and 1.75 times each power of two. They are part of the summary's format.
const BINS_PER_RUNG: u32 = bins::PER_DOUBLING / 4;
/// What lies beyond the ends of a run: a dwell in no level that never vanishes. Levels are numbered from 1.
const OUTSIDE: StackedDwell = StackedDwell { rung: u32::MAX, level: 0 };
/// The dwells in a batch. The stack gets about 2 ln of this number.
const BATCH: usize = 256;
/// A shorter batch would leave most of its dwells to the stack anyway.
const SHORTEST_BATCH: usize = 16;
/// The last bit of a mask, which stands for all higher rungs too.
const TOP_BIT: u16 = 63;

/// The highest rung that a dwell of this length reaches.
#[inline]
pub fn rung_of(dwell_time: f64) -> u32 {
    bins::of(dwell_time) / BINS_PER_RUNG
}

/// The dead time of a rung.
pub fn dead_time_of(rung: u32) -> f64 {
    bins::lower(rung * BINS_PER_RUNG)
}

/// For each change of level and each rung, how many more such changes that rung has than the next. It may be negative.
pub type Losses = BTreeMap<([String; 2], u32), i64>;

#[derive(Clone, Copy)]
struct StackedDwell {
    rung: u32,
    level: u8,
}

/// The dwells that have vanished: by the levels before, of and after them, a count for each last rung.
#[derive(Clone, Default)]
struct Vanished {
    /// The number of levels, with the outside.
    size: usize,
    counts: Vec<Counts>,
}

impl Vanished {
    #[inline]
    fn of(&mut self, [before, own, after]: [u8; 3]) -> &mut Counts {
        &mut self.counts[(usize::from(before) * self.size + usize::from(own)) * self.size + usize::from(after)]
    }

    /// The levels before, of and after each kind of dwell, with its counts.
    fn iter(&self) -> impl Iterator<Item = ([u8; 3], &Counts)> {
        let levels = |place: usize| [place / self.size / self.size, place / self.size % self.size, place % self.size];
        self.counts.iter().enumerate().map(move |(place, counts)| (levels(place).map(|level| level as u8), counts))
    }

    fn grow(&mut self, size: usize) {
        if size > self.size {
            let mut grown = Self { size, counts: vec![Counts::default(); size.pow(3)] };
            self.iter().for_each(|(levels, counts)| grown.of(levels).clone_from(counts));
            *self = grown;
        }
    }

    /// Puts a dwell on a run's stack, in place of those that it outlasts.
    #[inline]
    fn push(&mut self, stack: &mut Vec<StackedDwell>, new: StackedDwell) {
        while let [.., before, last] = stack[..]
            && last.rung <= new.rung
        {
            self.of([before.level, last.level, new.level]).add(last.rung, 1);
            stack.pop();
        }
        stack.push(new);
    }

    /// Counts the dwells that have both their neighbours in this batch, and pushes the others.
    ///
    /// A dwell of the first kind is never the neighbour of one of the second, so the stack does not miss it.
    fn push_batch(&mut self, stack: &mut Vec<StackedDwell>, rungs: &[u16], levels: &[u8]) {
        let lowest = rungs.iter().copied().min().unwrap_or(0);
        let mut bits = [0; BATCH];
        bits.iter_mut().zip(rungs).for_each(|(bit, rung)| *bit = (rung - lowest).min(TOP_BIT) as u8);
        let length = levels.len().min(BATCH);
        let mut longer_before = [OUTSIDE.level; BATCH];
        let mut in_sight = InSight::default();
        for place in 0..length {
            longer_before[place] = in_sight.nearest_among(!1 << bits[place]);
            in_sight.add(bits[place], levels[place]);
        }
        let mut others = [0_u8; BATCH];
        let mut other_count = 0;
        in_sight = InSight::default();
        for place in (0..length).rev() {
            let after = in_sight.nearest_among(!0 << bits[place]);
            in_sight.add(bits[place], levels[place]);
            if longer_before[place] == OUTSIDE.level || after == OUTSIDE.level {
                others[other_count] = place as u8;
                other_count += 1;
            } else {
                self.of([longer_before[place], levels[place], after]).add(rungs[place].into(), 1);
            }
        }
        for place in others[..other_count].iter().rev().map(|&place| usize::from(place)) {
            self.push(stack, StackedDwell { rung: rungs[place].into(), level: levels[place] });
        }
    }
}

/// The dwells on one side that no nearer one hides: a bit for each one's rung, and the level there.
struct InSight {
    mask: u64,
    /// The place after the last bit is that of an empty mask.
    levels: [u8; 65],
}

impl Default for InSight {
    fn default() -> Self {
        Self { mask: 0, levels: [OUTSIDE.level; 65] }
    }
}

impl InSight {
    /// Forgets all but these rungs, and gives the level of the nearest dwell that is left.
    #[inline]
    fn nearest_among(&mut self, rungs: u64) -> u8 {
        self.mask &= rungs;
        self.levels[self.mask.trailing_zeros() as usize]
    }

    #[inline]
    fn add(&mut self, bit: u8, level: u8) {
        self.mask |= 1 << bit;
        self.levels[usize::from(bit % 64)] = level;
    }
}

/// The ladder of one group.
#[derive(Clone, Default)]
pub(super) struct LadderCounter {
    /// How many dwells it covers. It stops counting at the first pair that is no dwell in a level.
    pub dwells: u64,
    /// What came in stored summaries.
    pub stored: Losses,
    is_abandoned: bool,
    names: IndexSet<String>,
    /// The level that each label enters, once it has begun a pair.
    entered: Vec<u8>,
    /// For each run, the dwells that no later one has exceeded. Runs may interleave, so none is known to be over.
    stacks: HashMap<usize, Vec<StackedDwell>>,
    /// The run of the last pair, with its stack, which is held apart so that it needs no search.
    current: Option<(usize, Vec<StackedDwell>)>,
    vanished: Vanished,
}

impl LadderCounter {
    /// Stops counting for good.
    pub fn abandon(&mut self) {
        *self = Self { is_abandoned: true, ..Self::default() };
    }

    /// Learns a kind of pair before the first is added. Unless it is a dwell in a level, the ladder is abandoned.
    pub fn learn(&mut self, pair: [usize; 2], labels: &Labels) {
        if self.is_abandoned {
            return;
        }
        let [first, second] = pair.map(|label| arrow(labels.name(label)).filter(|(from, _, to)| from != to));
        let Some(((before, _, own), (_, _, after))) = first.zip(second).filter(|(first, second)| first.2 == second.0)
        else {
            return self.abandon();
        };
        let [_, level, _] = [before, own, after].map(|name| self.names.insert_full(name.to_owned()).0 + 1);
        if self.names.len() > MOST_LEVELS {
            return self.abandon();
        }
        self.entered.resize(self.entered.len().max(pair[0] + 1), OUTSIDE.level);
        self.entered[pair[0]] = level as u8;
        self.vanished.grow(self.names.len() + 1);
    }

    /// Takes the dwell between the events of each pair.
    pub fn add(&mut self, mut steps: &[Step]) {
        while !self.is_abandoned && !steps.is_empty() {
            steps = &steps[self.add_batch(steps)..];
        }
    }

    /// Takes up to a batch from the start of `steps`, as far as they are of one run, and tells how many.
    fn add_batch(&mut self, steps: &[Step]) -> usize {
        let run = steps[0].run;
        let mut rungs = [0; BATCH];
        let mut levels = [0; BATCH];
        let mut length = 0;
        for step in &steps[..steps.len().min(BATCH)] {
            if step.run != run {
                break;
            }
            rungs[length] = rung_of(step.wait) as u16;
            levels[length] = self.entered[step.first];
            length += 1;
        }
        let mut stack = match self.current.take() {
            Some((current, stack)) if current == run => stack,
            other => {
                self.stacks.extend(other);
                self.stacks.remove(&run).unwrap_or_else(|| vec![OUTSIDE])
            }
        };
        if length < SHORTEST_BATCH {
            for (&rung, &level) in rungs[..length].iter().zip(&levels) {
                self.vanished.push(&mut stack, StackedDwell { rung: rung.into(), level });
            }
        } else {
            self.vanished.push_batch(&mut stack, &rungs[..length], &levels[..length]);
        }
        self.current = Some((run, stack));
        self.dwells += length as u64;
        length
    }

    /// All its counts, as if every run ended now.
    pub fn losses(&self) -> Losses {
        let mut vanished = self.vanished.clone();
        for stack in self.stacks.values().chain(self.current.iter().map(|(_, stack)| stack)) {
            vanished.push(&mut stack.clone(), OUTSIDE);
        }
        let mut numbered: BTreeMap<([u8; 2], u32), i64> = BTreeMap::new();
        for ([before, own, after], rungs) in vanished.iter() {
            for (change, sign) in [([before, own], 1), ([own, after], 1), ([before, after], -1)] {
                if change[0] != change[1] && !change.contains(&OUTSIDE.level) {
                    rungs
                        .iter()
                        .for_each(|(rung, count)| *numbered.entry((change, rung)).or_default() += sign * count as i64);
                }
            }
        }
        let mut losses = self.stored.clone();
        for ((change, rung), count) in numbered {
            let names = change.map(|level| self.names[usize::from(level) - 1].clone());
            let sum = losses.entry((names, rung)).or_default();
            *sum = sum.saturating_add(count);
        }
        losses.retain(|_, count| *count != 0);
        losses
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::pairs::Before;

    /// With ties, and now and then a time beyond a mask's reach, or zero.
    fn dwell_times() -> impl Strategy<Value = f64> {
        prop_oneof![
            200 => (1..40_u32).prop_map(|quarters| f64::from(quarters) / 4.0),
            4 => (-18..18).prop_map(|power| 2_f64.powi(power)),
            1 => Just(0.0),
        ]
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(300))]

        #[test]
        fn each_rung_holds_what_its_dead_time_leaves(
            stretches in prop::collection::vec((0..2_usize, prop::collection::vec((dwell_times(), 1..4_usize), 1..300)), 0..4),
        ) {
            // Two runs interleave, each a walk among four levels.
            let (mut labels, mut ladder) = (Labels::default(), LadderCounter::default());
            let mut runs: [Vec<(usize, f64)>; 2] = Default::default();
            let mut last_changes = [[3, 0]; 2];
            for (run, dwells) in stretches {
                let mut steps = Vec::new();
                for (wait, turn) in dwells {
                    let [from, level] = last_changes[run];
                    last_changes[run] = [level, (level + turn) % 4];
                    let [first, second] = [[from, level], last_changes[run]].map(|[a, b]| labels.add(&format!("{a}>{b}")).unwrap());
                    ladder.learn([first, second], &labels);
                    steps.push(Step { run, before: Before::Start, first, second, wait });
                    runs[run].push((level, wait));
                }
                ladder.add(&steps);
            }
            for dead_time in [0.0, 1.0 / 4096.0, 0.25, 1.25, 2.0, 3.5, 7.0, 10.0, 1024.0, 65536.0] {
                let mut difference: BTreeMap<[String; 2], i64> = BTreeMap::new();
                for run in &runs {
                    let mut kept: Vec<usize> = run.iter().filter(|dwell| dwell.1 >= dead_time).map(|dwell| dwell.0).collect();
                    kept.dedup();
                    kept.windows(2).for_each(|ab| *difference.entry([ab[0].to_string(), ab[1].to_string()]).or_default() += 1);
                }
                for ((change, _), count) in ladder.losses().into_iter().filter(|((_, rung), _)| dead_time_of(*rung) >= dead_time) {
                    *difference.entry(change).or_default() -= count;
                }
                prop_assert!(difference.values().all(|&count| count == 0), "{dead_time}: {difference:?}");
            }
        }
    }
}
