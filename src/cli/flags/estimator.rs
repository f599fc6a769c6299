//! The flags that choose how divergences are estimated.

use anyhow::Result;
use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser};

use super::values;
use crate::cli::usage::usage;
use crate::estimate::{METHODS, Method, Settings};

#[derive(Args)]
pub struct Estimator {
    /// How to estimate divergences [default: ratio]
    #[arg(long, value_parser = method_names())]
    method: Option<String>,
    /// Merge bins until each is at least DT wide, in seconds where the input names a unit
    #[arg(long, value_name = "DT", value_parser = values::not_negative, allow_negative_numbers = true)]
    resolution: Option<f64>,
    /// The detector's time scale, in place of the one that the record shows; 0 for an ideal record
    #[arg(long, value_name = "T", value_parser = values::not_negative, allow_negative_numbers = true)]
    dead_time: Option<f64>,
    /// The confidence level of intervals
    #[arg(long, value_name = "P", default_value = "0.95", value_parser = values::level)]
    level: f64,
}

fn method_names() -> PossibleValuesParser {
    PossibleValuesParser::new(METHODS.iter().map(|method| PossibleValue::new(method.name).help(method.about)))
}

impl Estimator {
    /// Whether the user chose how divergences are computed.
    pub fn is_chosen(&self) -> bool {
        self.method.is_some() || self.resolution.is_some() || self.dead_time.is_some()
    }

    /// What the estimators need.
    pub fn settings(&self) -> Result<Settings> {
        let method = self.method.as_deref().and_then(Method::named).unwrap_or(Method::DEFAULT);
        if method.needs_waits && self.resolution.is_some() {
            return Err(usage(format!("--method {} has no bins to merge; drop it or --resolution", method.name)));
        }
        Ok(Settings {
            method,
            resolution: self.resolution.unwrap_or(0.0),
            level: self.level,
            dead_time: self.dead_time,
        })
    }
}

/// The flag to blame where a summary is given, if the method needs every waiting time.
pub fn flag_needing_waits(method: &Method) -> Option<String> {
    method.needs_waits.then(|| format!("--method {}", method.name))
}
