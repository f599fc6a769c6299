//! The changes of level that outlast each of a ladder of dead times, in counts that merge.
//!
//! A time-symmetric dead time τ keeps the dwells of at least τ, and merges equal neighbours. A run's first and last dwell
//! have no known length, and are left out.
//!
//! As τ grows, the dwells vanish in the order of their lengths. When a dwell in B vanishes, its neighbours are the nearest
//! longer dwells, in A and in C, and the changes A→B and B→C give way to A→C. A stack of the dwells that no later one has
//! exceeded finds those neighbours in constant time for each dwell, on average.

use std::collections::{BTreeMap, HashMap};

use indexmap::IndexSet;

use super::bins;
use super::counts::Counts;
use super::read::{Before, Step};
use crate::labels::{Labels, arrow};

/// With more levels, a ladder would no longer fit in a cell of the table of divergences.
pub const MOST_LEVELS: usize = 32;
/// The rungs are 1, 1.25, 1.5 and 1.75 times each power of two. They are part of the summary's format.
const BINS_PER_RUNG: u32 = bins::PER_DOUBLING / 4;
/// What lies beyond the ends of a run: a dwell in no level that never vanishes. Levels are numbered from 1.
const OUTSIDE: StackedDwell = StackedDwell { rung: u32::MAX, level: 0 };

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

/// The dwells that have vanished: by their level and their two neighbours', a count for each last rung.
#[derive(Clone, Default)]
struct Vanished(Vec<Vec<Vec<Counts>>>);

impl Vanished {
    /// Puts a dwell on a run's stack, in place of those that it outlasts.
    #[inline]
    fn push(&mut self, stack: &mut Vec<StackedDwell>, new: StackedDwell) {
        while let [.., before, last] = stack[..]
            && last.rung <= new.rung
        {
            let levels = [last.level, before.level, new.level].map(usize::from);
            match self.0.get_mut(levels[0]).and_then(|own| own.get_mut(levels[1])?.get_mut(levels[2])) {
                Some(rungs) => rungs.add(last.rung, 1),
                None => self.insert(levels).add(last.rung, 1),
            }
            stack.pop();
        }
        stack.push(new);
    }

    #[cold]
    fn insert(&mut self, [own, before, after]: [usize; 3]) -> &mut Counts {
        grown(grown(grown(&mut self.0, own), before), after)
    }

    /// The levels before, of and after each kind of dwell, with its counts.
    fn iter(&self) -> impl Iterator<Item = ([usize; 3], &Counts)> {
        self.0.iter().enumerate().flat_map(|(own, by_before)| {
            by_before.iter().enumerate().flat_map(move |(before, by_after)| {
                by_after.iter().enumerate().map(move |(after, rungs)| ([before, own, after], rungs))
            })
        })
    }
}

fn grown<T: Default>(list: &mut Vec<T>, place: usize) -> &mut T {
    list.resize_with(list.len().max(place + 1), T::default);
    &mut list[place]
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
    /// The levels that each label leaves and enters, once it has occurred.
    changes: Vec<Option<[u8; 2]>>,
    /// For each run, the dwells that no later one has exceeded. Runs may interleave, so none is known to be over.
    stacks: HashMap<usize, Vec<StackedDwell>>,
    /// The run of the last pair, with its stack, which is held apart so that it needs no search.
    current: Option<(usize, Vec<StackedDwell>)>,
    vanished: Vanished,
}

impl LadderCounter {
    /// Takes the dwell between the events of each pair.
    pub fn add(&mut self, steps: &[Step], labels: &Labels) {
        for of_run in steps.chunk_by(|a, b| a.run == b.run) {
            if self.is_abandoned {
                return;
            }
            if self.add_to_run(of_run, labels).is_none() {
                *self = Self { is_abandoned: true, ..Self::default() };
            }
        }
    }

    fn add_to_run(&mut self, steps: &[Step], labels: &Labels) -> Option<()> {
        let run = steps[0].run;
        let mut stack = match self.current.take() {
            Some((current, stack)) if current == run => stack,
            other => {
                self.stacks.extend(other);
                self.stacks.remove(&run).unwrap_or_else(|| vec![OUTSIDE])
            }
        };
        for step in steps {
            let [_, entered] = self.change(step.first, labels)?;
            let [left, _] = self.change(step.second, labels)?;
            if entered != left || step.before == Before::Unchained {
                return None;
            }
            self.vanished.push(&mut stack, StackedDwell { rung: rung_of(step.wait), level: entered });
        }
        self.current = Some((run, stack));
        self.dwells += steps.len() as u64;
        Some(())
    }

    #[inline]
    fn change(&mut self, label: usize, labels: &Labels) -> Option<[u8; 2]> {
        self.changes.get(label).copied().flatten().or_else(|| self.read_label(label, labels))
    }

    #[cold]
    fn read_label(&mut self, label: usize, labels: &Labels) -> Option<[u8; 2]> {
        let (from, _, to) = arrow(labels.name(label)).filter(|(from, _, to)| from != to)?;
        let levels = [from, to].map(|name| self.names.insert_full(name.to_owned()).0 as u8 + 1);
        *grown(&mut self.changes, label) = Some(levels);
        Some(levels).filter(|_| self.names.len() <= MOST_LEVELS)
    }

    /// All its counts, as if every run ended now.
    pub fn losses(&self) -> Losses {
        let mut vanished = self.vanished.clone();
        for stack in self.stacks.values().chain(self.current.iter().map(|(_, stack)| stack)) {
            vanished.push(&mut stack.clone(), OUTSIDE);
        }
        let mut numbered: BTreeMap<([usize; 2], u32), i64> = BTreeMap::new();
        for ([before, own, after], rungs) in vanished.iter() {
            for (change, sign) in [([before, own], 1), ([own, after], 1), ([before, after], -1)] {
                if change[0] != change[1] && !change.contains(&OUTSIDE.level.into()) {
                    rungs
                        .iter()
                        .for_each(|(rung, count)| *numbered.entry((change, rung)).or_default() += sign * count as i64);
                }
            }
        }
        let mut losses = self.stored.clone();
        for ((change, rung), count) in numbered {
            let names = change.map(|level| self.names[level - 1].clone());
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

    proptest! {
        #![proptest_config(crate::seeded_cases(300))]

        #[test]
        fn each_rung_holds_what_its_dead_time_leaves(dwells in prop::collection::vec((0..2_usize, 0..40_u32, 1..4_usize), 0..60)) {
            // Two runs interleave, each a walk among four levels.
            let (mut labels, mut ladder) = (Labels::default(), LadderCounter::default());
            let mut runs: [Vec<(usize, f64)>; 2] = Default::default();
            let mut last_changes = [[3, 0]; 2];
            for (run, quarters, turn) in dwells {
                let [from, level] = last_changes[run];
                last_changes[run] = [level, (level + turn) % 4];
                let [first, second] = [[from, level], last_changes[run]].map(|[a, b]| labels.add(&format!("{a}>{b}")).unwrap());
                let wait = f64::from(quarters) / 4.0;
                ladder.add(&[Step { run, before: Before::Start, first, second, wait }], &labels);
                runs[run].push((level, wait));
            }
            for dead_time in [0.0, 0.25, 1.25, 2.0, 3.5, 7.0, 10.0] {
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
