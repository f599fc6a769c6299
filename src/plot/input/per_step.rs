//! Entropy production for each net step, σ / |J|, in place of that for each unit of time.
//!
//! A confidence limit of σ is divided by the limit of |J| that moves it outwards, so the bar errs on the wide side. `bound`
//! becomes `bound_per_step`, which has a confidence level of its own.

use anyhow::{Result, bail};

use super::sheet::{Cells, Sheet, SheetCell};
use crate::output::columns::{self, Unit};

impl Sheet {
    /// Converts all its rates of entropy production.
    pub fn divide_by_current(&mut self) -> Result<()> {
        let rates: Vec<usize> = (0..self.titles.len())
            .filter(|&column| columns::unit_of(&self.titles[column]) == Some(Unit::EntropyRate))
            .collect();
        if rates.is_empty() || self.rows.iter().all(|row| self.text_in(row, "current").is_empty()) {
            bail!(
                "{}: --per-step needs an entropy production and a current; give it results for one visible edge",
                self.name
            );
        }
        for at in 0..self.rows.len() {
            for &column in &rates {
                let number = self.per_step(&self.rows[at], column)?;
                self.rows[at][column] =
                    SheetCell { text: number.map_or(String::new(), |number| number.to_string()), number };
            }
        }
        Ok(())
    }

    fn per_step(&self, row: &Cells, column: usize) -> Result<Option<f64>> {
        let title = self.titles[column].as_str();
        if title == "bound" {
            return self.number_in(row, "bound_per_step");
        }
        let Some(current) = self.number_in(row, "current")? else { return Ok(None) };
        let low = self.number_in(row, "current_lo")?.unwrap_or(current);
        let high = self.number_in(row, "current_hi")?.unwrap_or(current);
        let steps = match title.rsplit('_').next() {
            Some("lo") => high.max(-low),
            Some("hi") => low.max(-high).max(0.0),
            _ => current.abs(),
        };
        Ok(self.number(row, column)?.map(|rate| rate / steps).filter(|ratio| !ratio.is_nan()))
    }
}
