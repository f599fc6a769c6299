//! What happened in a row: a transition as written, a jump between states, or a step.

use anyhow::{Result, bail};

use crate::events::layout::roles::What;
use crate::events::lint::step_sizes::Steps;
use crate::events::options::EventOptions;
use crate::labels::{LABEL_LIMIT, Labels, LevelVisits, state_name};
use crate::table::cell::{self, quoted};
use crate::table::{Decimal, Row};

/// What a row's cells say, with labels and states by their numbers. It is small, since the fast path keeps many.
#[derive(Clone, Copy)]
pub enum RowMeaning {
    Label(u16),
    Jump(u16, u16),
    State(u16),
    /// A step with its size. It has no label if it is too small to be an event.
    Step(Option<u16>, f32),
    /// The position that a run took in the move with this number, once more.
    Stay(u32),
    /// A run's first position.
    Start,
}

impl RowMeaning {
    /// Whether a row that says this, after one that meaning `last`, changes nothing.
    #[inline]
    pub fn repeats_level(self, last: Self) -> bool {
        match (self, last) {
            (Self::State(state), Self::State(last)) => state == last,
            (Self::Stay(last_move), Self::Stay(last)) => last_move == last,
            _ => false,
        }
    }
}

/// Where a run's last row left it.
#[derive(Default)]
pub struct CurrentLevel {
    pub state: Option<usize>,
    position: Option<Box<Decimal>>,
    /// The number of the move that led to that position, counted through the table from 1.
    pub last_move: u32,
}

#[derive(Clone, Copy)]
enum JumpLabel {
    NotMet,
    Hidden,
    Label(u16),
}

/// Gives each row's event its label.
pub struct Namer<'a> {
    options: &'a EventOptions,
    /// Whether each `--visible` choice has matched a jump.
    pub matched: Vec<bool>,
    gaps: Vec<String>,
    pub states: Labels,
    /// For each state.
    pub visits: Vec<LevelVisits>,
    /// By the state that it leaves, and then the one that it enters.
    jumps: Vec<Vec<JumpLabel>>,
    pub steps: Steps,
    moves: u32,
    /// Jumps that do not start where the one before ended.
    pub discontinuous: u64,
    /// Rows that repeat a level or hold a step of zero.
    pub merged: u64,
    /// Jumps that `--visible` left out.
    pub hidden: u64,
}

impl<'a> Namer<'a> {
    /// `gap` is the state by which the file's format means "unknown".
    pub fn new(options: &'a EventOptions, gap: Option<&str>) -> Self {
        Self {
            options,
            matched: vec![false; options.visible.len()],
            gaps: options.gaps.iter().map(String::as_str).chain(gap).map(|gap| state_name(gap.trim())).collect(),
            states: Labels::default(),
            visits: Vec::new(),
            jumps: Vec::new(),
            steps: Steps::default(),
            moves: 0,
            discontinuous: 0,
            merged: 0,
            hidden: 0,
        }
    }

    /// Whether a row says "unknown". In a wide table, any cell without a value does.
    pub fn is_gap(&self, row: &Row, what: What) -> bool {
        let is_gap = |&column: &usize| {
            let text = row.text(column);
            self.means_gap(&text) || (self.options.wide.is_some() && cell::is_missing(&text))
        };
        (!self.gaps.is_empty() || self.options.wide.is_some()) && what.columns().iter().any(is_gap)
    }

    pub fn means_gap(&self, text: &str) -> bool {
        let name = state_name(text);
        self.gaps.iter().any(|gap| *gap == name || (cell::is_missing(gap) && gap.eq_ignore_ascii_case(&name)))
    }

    pub fn read(&mut self, row: &Row, what: What, level: &mut CurrentLevel, labels: &mut Labels) -> Result<RowMeaning> {
        Ok(match what {
            What::Transition(column) if self.options.visible.is_empty() => {
                RowMeaning::Label(labels.read_label(row, column)? as u16)
            }
            What::Transition(column) => {
                let text = row.text(column);
                let Some((from, _, to)) = crate::labels::arrow(&text) else {
                    bail!("--visible chooses among jumps such as `a>b`, and {} is none; drop it", quoted(&text));
                };
                RowMeaning::Jump(self.named_state(&state_name(from))?, self.named_state(&state_name(to))?)
            }
            What::Jump(from, to) => {
                let (from, to) = (self.state(row, from)?, self.state(row, to)?);
                RowMeaning::Jump(from, to)
            }
            What::State(column) => RowMeaning::State(self.state(row, column)?),
            What::Step(column) => match &*row.text(column) {
                sign @ ("+" | "-") if self.options.step_size.is_none() => RowMeaning::Label(labels.add(sign)? as u16),
                _ => self.step(number(row, column)?, labels)?,
            },
            What::Position(column) => {
                let position = number(row, column)?;
                let step = level.position.as_deref().map(|&last| position.minus(last));
                **level.position.get_or_insert_default() = position;
                if step.is_some_and(Decimal::is_zero) {
                    return Ok(RowMeaning::Stay(level.last_move));
                }
                self.moves = self.moves.wrapping_add(1);
                level.last_move = self.moves;
                step.map_or(Ok(RowMeaning::Start), |step| self.step(step, labels))?
            }
        })
    }

    fn state(&mut self, row: &Row, column: usize) -> Result<u16> {
        if self.options.thresholds.is_empty() {
            let state = self.states.read(row, column, state_name)?;
            return Ok(self.with_room_for(state));
        }
        let signal = number(row, column)?.to_f64();
        let level = self.options.thresholds.partition_point(|&threshold| threshold <= signal);
        self.named_state(itoa::Buffer::new().format(level))
    }

    /// Whether a cell names this state.
    pub fn is_called(&self, state: usize, text: &str) -> bool {
        self.states.name(state) == state_name(text)
    }

    pub fn named_state(&mut self, name: &str) -> Result<u16> {
        let state = self.states.add(name)?;
        Ok(self.with_room_for(state))
    }

    fn with_room_for(&mut self, state: usize) -> u16 {
        if state == self.visits.len() {
            self.visits.push(LevelVisits::default());
            self.jumps.push(Vec::new());
        }
        state as u16
    }

    fn step(&self, step: Decimal, labels: &mut Labels) -> Result<RowMeaning> {
        let label = match self.options.step_size.map(|size| (step.to_f64() / size).round()) {
            None if step.is_zero() => None,
            None => Some(labels.add(if step.is_negative() { "-" } else { "+" })?),
            Some(0.0) => None,
            Some(multiple) if multiple.abs() > LABEL_LIMIT as f64 => {
                bail!("the step {step} is over 1,024 times --step-size; check the size and its unit")
            }
            Some(multiple) => Some(labels.add(&format!("{multiple:+}"))?),
        };
        Ok(RowMeaning::Step(label.map(|label| label as u16), step.to_f64() as f32))
    }

    /// The label of a row's event, if it has one that is visible.
    #[inline(always)]
    pub fn label(
        &mut self,
        meaning: RowMeaning,
        level: &mut CurrentLevel,
        labels: &mut Labels,
    ) -> Result<Option<usize>> {
        match meaning {
            RowMeaning::Label(label) => Ok(Some(label.into())),
            RowMeaning::State(state) => match level.state.replace(state.into()) {
                Some(last) => self.jump(last, state.into(), labels),
                None => {
                    self.visits[usize::from(state)].first += 1;
                    Ok(None)
                }
            },
            RowMeaning::Jump(from, to) => {
                let (from, to) = (usize::from(from), usize::from(to));
                match level.state.replace(to) {
                    Some(last) => self.discontinuous += u64::from(last != from),
                    None => self.visits[from].first += 1,
                }
                self.jump(from, to, labels)
            }
            RowMeaning::Step(label, size) => {
                self.steps.add(size);
                self.merged += u64::from(label.is_none());
                Ok(label.map(usize::from))
            }
            RowMeaning::Stay(_) => {
                self.stay(1);
                Ok(None)
            }
            RowMeaning::Start => Ok(None),
        }
    }

    /// Takes rows that repeat a level.
    pub fn stay(&mut self, rows: u64) {
        self.merged += rows;
        self.steps.stay(rows);
    }

    #[inline(always)]
    fn jump(&mut self, from: usize, to: usize, labels: &mut Labels) -> Result<Option<usize>> {
        if from == to {
            self.merged += 1;
            return Ok(None);
        }
        self.visits[from].left += 1;
        self.visits[to].entered += 1;
        let jump = match self.jumps[from].get(to) {
            None | Some(JumpLabel::NotMet) => self.new_jump(from, to, labels)?,
            Some(&known) => known,
        };
        let JumpLabel::Label(label) = jump else {
            self.hidden += 1;
            return Ok(None);
        };
        Ok(Some(label.into()))
    }

    #[cold]
    fn new_jump(&mut self, from: usize, to: usize, labels: &mut Labels) -> Result<JumpLabel> {
        let (a, b) = (self.states.name(from), self.states.name(to));
        let mut is_shown = self.options.visible.is_empty();
        for (choice, matched) in self.options.visible.iter().zip(&mut self.matched) {
            if choice.shows(a, b) {
                (is_shown, *matched) = (true, true);
            }
        }
        let jump = if is_shown { JumpLabel::Label(labels.add(&format!("{a}>{b}"))? as u16) } else { JumpLabel::Hidden };
        self.jumps[from].resize(self.visits.len(), JumpLabel::NotMet);
        self.jumps[from][to] = jump;
        Ok(jump)
    }
}

/// A signal, step or position. Where it is unknown, so is what the system did.
fn number(row: &Row, column: usize) -> Result<Decimal> {
    row.decimal(column).map_err(|error| match row.text(column) {
        text if cell::is_missing(&text) => crate::labels::no_value(row, column),
        _ => error,
    })
}
