//! The flags that describe the detector behind a record.

use anyhow::Result;
use clap::Args;

use super::values;
use crate::cli::usage::usage;
use crate::exact::missed_events::Resolution;
use crate::fit::data::timing;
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

/// The faults that exact values can allow for.
#[derive(Args)]
pub struct Faults {
    /// The detector joins each dwell shorter than T to the one before
    #[arg(long, value_name = "T", value_parser = length_or_zero, allow_hyphen_values = true)]
    dead_time: Option<Decimal>,
    /// The detector reads the level once in this time
    #[arg(long, value_name = "DT", value_parser = values::length, allow_hyphen_values = true)]
    frame: Option<Decimal>,
    #[command(flatten)]
    efficiencies: Efficiencies,
}

impl Faults {
    /// The dead time, unless there is none or it is zero.
    pub fn dead_time(&self) -> Option<Decimal> {
        self.dead_time.filter(|dead_time| !dead_time.is_zero())
    }

    /// The labels that may be missed, and their probabilities of being seen.
    pub fn keep(&self) -> Result<Vec<(String, f64)>> {
        self.efficiencies.checked(self.dead_time().is_some() || self.frame.is_some())
    }

    /// The dead time and frames, if there are any. They cannot go with missed events.
    pub fn resolution(&self) -> Result<Option<Resolution>> {
        self.keep()?;
        Ok(timing::resolution(self.dead_time.unwrap_or(Decimal::ZERO), self.frame.unwrap_or(Decimal::ZERO)))
    }
}

/// A dead time, of which zero means none.
pub fn length_or_zero(text: &str) -> Result<Decimal, String> {
    if values::not_negative(text) == Ok(0.0) { Ok(Decimal::ZERO) } else { values::length(text) }
}
