//! What a record's labels mean: changes between named levels, or the steps of one edge.

use anyhow::{Result, bail};
use indexmap::IndexSet;

use super::change::Level;
use crate::labels::state_name;
use crate::labels::{Reverses, arrow};
use crate::table::cell::{listed, loose_number, quoted};

/// A whole number up to this is a step of that size. A filter passes through every position, so there must be a limit.
const LONGEST_STEP: Level = 1000;

/// What one label does.
#[derive(Clone, Copy)]
pub enum LabelEffect {
    /// It leaves the first level for the second.
    Between(Level, Level),
    /// It adds this number of steps to the position.
    Step(Level),
}

impl LabelEffect {
    /// The levels that an event with this label leaves and enters, given where the run's last event ended.
    pub fn levels(self, last: Option<Level>, label: &str, scale: &KnownLevels) -> Result<[Level; 2]> {
        match (self, last) {
            (Self::Step(size), _) => Ok([last.unwrap_or(0), last.unwrap_or(0) + size]),
            (Self::Between(from, _), Some(last)) if last != from => bail!(
                "{} does not start in the level {}, where the event before it ended; a detector needs every change of \
                 level, so give --visible to this tool and not to the one before, or start a new run here",
                quoted(label),
                quoted(scale.name(last))
            ),
            (Self::Between(from, to), _) => Ok([from, to]),
        }
    }
}

/// The levels or steps that have been met.
#[derive(Default)]
pub struct KnownLevels {
    levels: IndexSet<String>,
    /// The first label, which decides between levels and steps.
    first: Option<String>,
    has_steps: bool,
    /// The labels of a single step forward and back, as met or as the rules spell them.
    single_steps: Option<[String; 2]>,
}

impl KnownLevels {
    /// How many named levels there are.
    pub fn levels(&self) -> usize {
        self.levels.len()
    }

    /// The number of a level, new or known.
    pub fn level(&mut self, name: &str) -> Level {
        self.levels.insert_full(state_name(name)).0 as Level
    }

    /// The name of a level.
    pub fn name(&self, level: Level) -> &str {
        &self.levels[level as usize]
    }

    /// Whether the record is one of steps.
    pub fn has_steps(&self) -> bool {
        self.has_steps
    }

    /// Reads a label that has not been met before.
    pub fn meaning(&mut self, label: &str, reverses: &Reverses) -> Result<LabelEffect> {
        let first = self.first.get_or_insert_with(|| label.to_owned()).clone();
        self.has_steps = arrow(&first).is_none();
        if arrow(label).is_none() != self.has_steps {
            bail!(no_level(&first, label));
        }
        if let Some((from, _, to)) = arrow(label) {
            let (from, to) = (self.level(from), self.level(to));
            if from == to {
                bail!("{} changes no level, so a detector of levels cannot see it; remove such rows", quoted(label));
            }
            return Ok(LabelEffect::Between(from, to));
        }
        match label.parse::<Level>() {
            Ok(size) if (2..=LONGEST_STEP).contains(&size.saturating_abs()) => Ok(LabelEffect::Step(size)),
            _ => self.single_step(label, reverses).map(LabelEffect::Step),
        }
    }

    fn single_step(&mut self, label: &str, reverses: &Reverses) -> Result<Level> {
        let Some(reverse) = reverses.each(&[label])?.remove(0).filter(|reverse| reverse.sign != 0) else {
            bail!(
                "{} is neither a change of level, such as `a>b`, nor a step with a known reverse; name that with \
                 --reverse A=B, or read states with itt-events --state COL",
                quoted(label)
            );
        };
        let side = usize::from(reverse.sign < 0);
        match &mut self.single_steps {
            Some(names) => {
                let other = &names[1 - side];
                let undone = reverses.each(&[label, other])?.remove(0).is_some_and(|found| found.index == Some(1));
                if !undone {
                    bail!(no_level(other, label));
                }
                names[side] = label.to_owned();
            }
            None if side == 0 => self.single_steps = Some([label.to_owned(), reverse.name]),
            None => self.single_steps = Some([reverse.name, label.to_owned()]),
        }
        Ok(reverse.sign.into())
    }

    /// The label of a change.
    pub fn label(&self, from: Level, to: Level) -> String {
        if !self.has_steps() {
            return format!("{}>{}", self.name(from), self.name(to));
        }
        match (to - from, &self.single_steps) {
            (1, Some([forward, _])) => forward.clone(),
            (-1, Some([_, backward])) => backward.clone(),
            (size, _) => format!("{size:+}"),
        }
    }

    /// The signals that the levels' names stand for.
    pub fn signals(&self) -> Result<Signals> {
        if self.has_steps() {
            return Ok(Signals::Positions);
        }
        let Some(signals) =
            self.levels.iter().map(|name| Some(loose_number(name)?.to_f64())).collect::<Option<Vec<_>>>()
        else {
            bail!(
                "a filter, a blur or noise needs levels whose names are their signals, and these are {}; \
                 rename them to numbers, such as 0 for shut and 1 for open",
                listed(&self.levels)
            );
        };
        for (at, signal) in signals.iter().enumerate() {
            if let Some(twin) = signals[..at].iter().position(|other| other == signal) {
                bail!(
                    "the levels {} have the same signal; spell them alike",
                    listed([&self.levels[twin], &self.levels[at]])
                );
            }
        }
        Ok(Signals::Levels(signals))
    }
}

fn no_level(one: &str, other: &str) -> String {
    format!(
        "{} and {} belong to different edges, so there is no one level to follow; a filter, frames and a dead time \
         need changes of level, such as `a>b`, or the steps of one edge",
        quoted(one),
        quoted(other)
    )
}

/// How high each level lies.
pub enum Signals {
    /// A position is its own signal.
    Positions,
    /// The signal of each named level, all different.
    Levels(Vec<f64>),
}

impl Signals {
    /// A level's signal.
    pub fn of(&self, level: Level) -> f64 {
        match self {
            Self::Positions => level as f64,
            Self::Levels(signals) => signals[level as usize],
        }
    }

    /// The neighbour of a level on the way to another.
    pub fn next_towards(&self, level: Level, goal: Level) -> Level {
        match self {
            Self::Positions => level + (goal - level).signum(),
            Self::Levels(signals) => {
                let (here, direction) = (self.of(level), (self.of(goal) - self.of(level)).signum());
                least(
                    signals,
                    |signal| if (signal - here) * direction > 0.0 { (signal - here).abs() } else { f64::INFINITY },
                )
            }
        }
    }

    /// The level nearest to a signal.
    pub fn nearest(&self, signal: f64) -> Level {
        match self {
            Self::Positions => signal.round_ties_even() as Level,
            Self::Levels(signals) => least(signals, |other| (other - signal).abs()),
        }
    }
}

/// The level whose signal has the least distance; of two, the lower, whichever was met first.
fn least(signals: &[f64], distance: impl Fn(f64) -> f64) -> Level {
    let order = |&a: &usize, &b: &usize| {
        distance(signals[a]).total_cmp(&distance(signals[b])).then(signals[a].total_cmp(&signals[b]))
    };
    (0..signals.len()).min_by(order).unwrap_or(0) as Level
}
