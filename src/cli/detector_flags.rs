//! The flags that describe the detector behind a record.

use anyhow::Result;
use clap::Args;

use super::{usage, values};
use crate::table::Decimal;
use crate::table::cell::quoted;

#[derive(Args)]
pub struct Efficiencies {
    /// Each event with this label is seen with probability P; repeatable
    #[arg(long, value_name = "LABEL=P", value_parser = efficiency, allow_hyphen_values = true)]
    keep: Vec<(String, f64)>,
}

fn efficiency(text: &str) -> Result<(String, f64), String> {
    let (label, probability) = values::named::<String>(text)?;
    Ok((values::label(&label), values::probability(&probability)?))
}

impl Efficiencies {
    /// The labels and their probabilities. `follows_level` tells of a filter, frames or a dead time.
    pub fn checked(&self, follows_level: bool) -> Result<Vec<(String, f64)>> {
        if follows_level && !self.keep.is_empty() {
            return Err(usage(
                "a missed change leaves the level unknown, so --keep cannot go with a filter, frames or a dead time; \
                 drop one or the other",
            ));
        }
        for (at, (label, _)) in self.keep.iter().enumerate() {
            if self.keep[..at].iter().any(|(earlier, _)| earlier == label) {
                return Err(usage(format!("--keep names the label {} twice; give it once", quoted(label))));
            }
        }
        Ok(self.keep.clone())
    }
}

/// A dead time, of which zero means none.
pub fn length_or_zero(text: &str) -> Result<Decimal, String> {
    if values::not_negative(text) == Ok(0.0) { Ok(Decimal::ZERO) } else { values::length(text) }
}
