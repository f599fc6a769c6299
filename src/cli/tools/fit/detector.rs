//! The flags that describe the detector, whose times may differ from one condition to the next.

use anyhow::Result;
use clap::Args;

use crate::cli::flags::detector::{Efficiencies, length_or_zero};
use crate::cli::flags::values;
use crate::exact::missed_events::Resolution;
use crate::fit::data::timing::{Time, Timing};
use crate::table::Decimal;

#[derive(Args)]
pub struct DetectorFlags {
    /// The detector joins each dwell shorter than T to the one before; or the name of a condition that holds T
    #[arg(long, value_name = "T", value_parser = |text: &str| time(text, length_or_zero), allow_hyphen_values = true)]
    dead_time: Option<Time>,
    /// The detector reads the level once in this time; or the name of a condition that holds it
    #[arg(long, value_name = "DT", value_parser = |text: &str| time(text, values::length), allow_hyphen_values = true)]
    frame: Option<Time>,
    #[command(flatten)]
    efficiencies: Efficiencies,
}

/// A condition's name if it begins with a letter, and otherwise a time.
fn time(text: &str, length: fn(&str) -> Result<Decimal, String>) -> Result<Time, String> {
    let name = text.trim();
    if name.starts_with(char::is_alphabetic) && name.parse::<f64>().is_err() {
        return Ok(Time::Named(name.strip_prefix("by_").unwrap_or(name).to_owned()));
    }
    length(text).map(Time::Fixed)
}

fn fixed(time: &Option<Time>) -> Option<Decimal> {
    if let Some(Time::Fixed(value)) = time { Some(*value).filter(|value| !value.is_zero()) } else { None }
}

impl DetectorFlags {
    fn timing(&self) -> Timing {
        Timing { dead_time: self.dead_time.clone(), frame: self.frame.clone() }
    }

    /// Whether any of the flags is given.
    pub fn is_given(&self) -> bool {
        self.dead_time.is_some() || self.frame.is_some() || self.keep().is_ok_and(|keep| !keep.is_empty())
    }

    /// The times, if a condition gives one of them.
    pub fn by_condition(&self) -> Option<Timing> {
        Some(self.timing()).filter(|timing| timing.names().next().is_some())
    }

    /// The dead time of all conditions, unless it is zero.
    pub fn dead_time(&self) -> Option<Decimal> {
        fixed(&self.dead_time)
    }

    /// The flags of the times that all conditions share, each after a space.
    pub fn of_time(&self) -> String {
        let flags = [("dead-time", self.dead_time()), ("frame", fixed(&self.frame))];
        flags.iter().filter_map(|(flag, length)| Some(format!(" --{flag} {}", (*length)?))).collect()
    }

    /// The labels that may be missed, and their probabilities of being seen.
    pub fn keep(&self) -> Result<Vec<(String, f64)>> {
        self.efficiencies.checked(self.dead_time().is_some() || self.frame.is_some() || self.by_condition().is_some())
    }

    /// The dead time and frames, if there are any. Where conditions give them, it stands for all, until they are read.
    pub fn resolution(&self) -> Result<Option<Resolution>> {
        self.keep()?;
        match self.by_condition() {
            Some(_) => Ok(Some(Resolution::Frames { frame: 1.0, needed: 1 })),
            None => self.timing().resolution(|_| Ok(Decimal::ZERO)),
        }
    }
}
