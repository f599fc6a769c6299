//! The paper's disordered track: a closed row of copies of one cell, some of them slowed.
//!
//! Every rate out of a B cell is multiplied by α, except the back step, which takes the factor of the cell it enters
//! (the paper's section "Motion on disordered tracks").

use std::io;

use anyhow::{Result, bail};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::definition::{Edge, Model, TRANSITION_LIMIT};
use super::file::write::begin_file;
use crate::labels::Reverses;

/// A cell and the sequence of monomers.
pub struct Track<'a> {
    cell: &'a Model,
    /// How many cells each of the cell's labels moves on: 1, −1 or 0.
    moves: Vec<i8>,
    /// True for a B.
    slowed: Vec<bool>,
}

impl<'a> Track<'a> {
    /// A track of the given monomers, true for a B.
    pub fn new(cell: &'a Model, slowed: Vec<bool>) -> Result<Self> {
        check_size(cell, slowed.len() as u64)?;
        let labels: Vec<&str> = cell.file_labels.iter().map(String::as_str).collect();
        let moves: Vec<i8> = match Reverses::default().each(&labels)?[..] {
            [Some(ref first), Some(ref second)] if first.index == Some(1) => vec![first.sign, second.sign],
            _ => labels.iter().map(|&label| i8::from(label == "+") - i8::from(label == "-")).collect(),
        };
        if !moves.contains(&1) {
            bail!("{}: no transition leaves for the next cell; label that one + and the step back -", cell.name);
        }
        Ok(Self { cell, moves, slowed })
    }

    /// A track whose monomers are each A with probability `fraction`.
    pub fn drawn(cell: &'a Model, cells: u64, fraction: f64, seed: u64) -> Result<Self> {
        check_size(cell, cells)?;
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        Self::new(cell, (0..cells).map(|_| rng.random::<f64>() >= fraction).collect())
    }

    /// Writes it as a model in which B's factor is a parameter.
    pub fn write(&self, alpha: f64, sink: &mut dyn io::Write) -> Result<()> {
        let cell = self.cell;
        let mut factor = "alpha".to_owned();
        while cell.check_parameter(&factor).is_ok() {
            factor.push_str("_B");
        }
        let mut definitions = cell.definitions.clone();
        definitions.insert(factor.clone(), alpha.to_string().parse()?);
        let mut writer = begin_file(&definitions, sink)?;
        let plain_rates = cell.rates.texts()?;
        let slowed_rates: Vec<String> = plain_rates.iter().map(|rate| format!("{factor}*({rate})")).collect();
        let cells = self.slowed.len();
        for here in 0..cells {
            for edge in &cell.edges {
                let step = self.step_of(edge);
                let there = (here + cells).wrapping_add_signed(step.into()) % cells;
                let is_slowed = self.slowed[if step < 0 { there } else { here }];
                let rates = if is_slowed { &slowed_rates } else { &plain_rates };
                let (from, to) = (self.state_name(here, edge.from), self.state_name(there, edge.to));
                writer.texts([&from, &to, &rates[edge.rate as usize], cell.label_of(edge)]).end()?;
            }
        }
        Ok(writer.flush()?)
    }

    /// How many cells a transition moves on.
    fn step_of(&self, edge: &Edge) -> i8 {
        edge.file_label.map_or(0, |label| self.moves[usize::from(label)])
    }

    fn state_name(&self, cell: usize, state: u32) -> String {
        format!("c{}_{}", cell + 1, self.cell.states.get(state))
    }
}

fn check_size(cell: &Model, cells: u64) -> Result<()> {
    if cells.saturating_mul(cell.edges.len() as u64) > TRANSITION_LIMIT as u64 {
        bail!("{cells} cells are past the limit of 10 million transitions in a model; use fewer");
    }
    Ok(())
}
