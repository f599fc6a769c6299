//! What happened in a row: a transition as written, a jump between states, or a step's sign.

use std::collections::HashMap;

use anyhow::{Result, bail};

use super::layout::What;
use super::{Account, Labels, Options, Visible, state_name};
use crate::table::cell::{self, quoted};
use crate::table::{Decimal, Row};

/// Where a run's last row left it.
#[derive(Default)]
pub(super) struct Level {
    state: Option<usize>,
    position: Option<Decimal>,
}

/// Gives each row's event its label.
pub(super) struct Namer<'a> {
    visible: &'a [Visible],
    /// Whether each of `visible` has matched a jump.
    pub used: Vec<bool>,
    pub gaps: Vec<String>,
    pub states: Labels,
    /// The label of each jump, or of each transition as written; none if it is hidden.
    jumps: HashMap<(usize, usize), Option<usize>>,
    pub discontinuous: u64,
}

impl<'a> Namer<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self {
            visible: &options.visible,
            used: vec![false; options.visible.len()],
            gaps: options.gaps.iter().map(|gap| state_name(gap.trim())).collect(),
            states: Labels::default(),
            jumps: HashMap::new(),
            discontinuous: 0,
        }
    }

    pub fn is_gap(&self, row: &Row, column: usize) -> bool {
        let name = state_name(&row.text(column));
        self.gaps.iter().any(|gap| *gap == name || (cell::is_missing(gap) && gap.eq_ignore_ascii_case(&name)))
    }

    /// The label of the event in a row, if it has one that is visible.
    pub fn label(
        &mut self,
        row: &Row,
        what: What,
        run: &mut Level,
        labels: &mut Labels,
        account: &mut Account,
    ) -> Result<Option<usize>> {
        let (from, to) = match what {
            What::Transition(column) if self.visible.is_empty() => return labels.read_label(row, column).map(Some),
            What::Transition(column) => {
                let text = row.text(column);
                let Some((from, _, to)) = super::reverse::arrow(&text) else {
                    bail!("--visible chooses among jumps such as `a>b`, and {} is none; drop it", quoted(&text));
                };
                (self.states.add(&state_name(from))?, self.states.add(&state_name(to))?)
            }
            What::Jump(from, to) => {
                let jump = (self.states.read(row, from, state_name)?, self.states.read(row, to, state_name)?);
                self.discontinuous += u64::from(run.state.replace(jump.1).is_some_and(|last| last != jump.0));
                jump
            }
            What::State(column) => {
                let state = self.states.read(row, column, state_name)?;
                let Some(last) = run.state.replace(state) else { return Ok(None) };
                (last, state)
            }
            What::Step(column) => {
                return match &*row.text(column) {
                    sign @ ("+" | "-") => labels.add(sign).map(Some),
                    _ => step_label(row.decimal(column)?, labels, account),
                };
            }
            What::Position(column) => {
                let position = row.decimal(column)?;
                let Some(last) = run.position.replace(position) else { return Ok(None) };
                return step_label(position.minus(last), labels, account);
            }
        };
        if from == to {
            account.merged += 1;
            return Ok(None);
        }
        let label = match self.jumps.get(&(from, to)) {
            Some(&known) => known,
            None => {
                let (a, b) = (self.states.name(from), self.states.name(to));
                let mut shown = self.visible.is_empty();
                for (_, used) in self.visible.iter().zip(&mut self.used).filter(|(choice, _)| choice.shows(a, b)) {
                    (shown, *used) = (true, true);
                }
                let label = shown.then(|| labels.add(&format!("{a}>{b}"))).transpose()?;
                *self.jumps.entry((from, to)).or_insert(label)
            }
        };
        account.hidden += u64::from(label.is_none());
        Ok(label)
    }
}

fn step_label(step: Decimal, labels: &mut Labels, account: &mut Account) -> Result<Option<usize>> {
    account.merged += u64::from(step.is_zero());
    (!step.is_zero()).then(|| labels.add(if step.is_negative() { "-" } else { "+" })).transpose()
}
