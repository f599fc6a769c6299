//! The flags of `itt-fit`, and the settings that they stand for.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};

use super::auto::AutoFlags;
use super::detector::DetectorFlags;
use crate::cli::flags::common::{Directions, Inputs, Style};
use crate::cli::flags::model::ModelChoice;
use crate::cli::flags::values;
use crate::cli::usage::usage;
use crate::fit::{AssumedDetector, FitSettings, Free};
use crate::model::Model;

/// Fit a model's rates to a record, for the whole entropy production with its confidence interval
#[derive(Args)]
pub struct Fitting {
    #[command(flatten)]
    pub(super) model: ModelChoice,
    /// What may vary: parameters, single rates such as '1>2', all `rates`, the efficiencies `keep`, the levels'
    /// means and noise `signal`, or `none` [default: rates, and with samples rates,signal]
    #[arg(long, value_name = "NAME[=LO:HI],…", value_delimiter = ',', value_parser = free)]
    pub(super) free: Vec<Free>,
    /// Maximise from N starts, the model's values first [default: until the best maximum recurs; for auto, 16]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    pub(super) starts: Option<u32>,
    /// The seed of the random starts
    #[arg(long, value_name = "S", default_value = "0")]
    pub(super) seed: u64,
    /// How to find the confidence intervals
    #[arg(long, value_enum, default_value = "profile")]
    intervals: Intervals,
    /// The confidence level of intervals
    #[arg(long, value_name = "P", default_value = "0.95", value_parser = values::level)]
    pub(super) level: f64,
    /// Fit this model to the same record too, and give the lowest bic first; repeatable
    #[arg(long, value_name = "MODEL")]
    pub(super) compare: Vec<PathBuf>,
    /// Write the fitted model to FILE
    #[arg(long, value_name = "FILE")]
    pub(super) save: Option<PathBuf>,
    #[command(flatten)]
    pub(super) faults: DetectorFlags,
    /// With samples: the part of each frame over which the detector averages; 0 if it samples an instant
    /// [default: the better fitting of 0 and the whole frame]
    #[arg(long, value_name = "T", value_parser = values::not_negative, allow_negative_numbers = true)]
    pub(super) exposure: Option<f64>,
    #[command(flatten)]
    pub(super) directions: Directions,
    #[command(flatten)]
    pub(super) style: Style,
    #[command(flatten)]
    pub(super) inputs: Inputs,
    #[command(flatten)]
    pub(super) auto: AutoFlags,
}

#[derive(Clone, Copy, ValueEnum)]
enum Intervals {
    /// Profile-likelihood intervals
    Profile,
    /// Wald intervals, from the curvature at the maximum: quicker, but right only for well determined parameters
    Wald,
}

fn free(text: &str) -> Result<Free, String> {
    if !text.contains('=') {
        return Ok(Free { name: text.trim().to_owned(), range: None });
    }
    let (name, range) = values::named::<values::Range>(text)?;
    Ok(Free { name, range: Some(range.0) })
}

impl Fitting {
    /// What may vary: these names, unless the user has given others.
    pub(super) fn free_or(&self, names: &[&str]) -> Vec<Free> {
        let default = names.iter().map(|&name| Free { name: name.to_owned(), range: None });
        if self.free.is_empty() { default.collect() } else { self.free.clone() }
    }

    /// How to search, and which intervals to give.
    pub(super) fn settings(&self) -> FitSettings {
        FitSettings {
            starts: self.starts.map(|starts| starts as usize),
            seed: self.seed,
            profiles: matches!(self.intervals, Intervals::Profile),
            level: self.level,
        }
    }

    /// The detector through which a model is seen.
    pub(super) fn detector(&self, model: &Model) -> Result<AssumedDetector> {
        let parameters: Vec<&str> = model.parameter_names().into_iter().collect();
        let fits_keep = self.free.iter().any(|free| free.is_keep(&parameters));
        let resolution = self.faults.resolution()?;
        if fits_keep && resolution.is_some() {
            return Err(usage(
                "a missed change leaves the level unknown, so efficiencies cannot be fitted with frames or a dead \
                 time; drop one or the other",
            ));
        }
        Ok(AssumedDetector {
            keep: self.faults.keep()?,
            fits_keep,
            resolution,
            by_condition: self.faults.by_condition(),
        })
    }
}
