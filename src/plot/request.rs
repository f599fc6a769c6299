//! What the user asks of a picture.

use std::fmt::Display;

use anyhow::{Result, bail};

use super::chart::GivenAxis;
use crate::diagnostic::Warning;
use crate::labels::Reverses;

/// Whatever is left open is chosen to suit the tables.
pub struct Request {
    /// The column along the horizontal axis.
    pub x: Option<String>,
    /// The columns along the vertical one.
    pub y: Vec<String>,
    /// The column that colours a heat map.
    pub z: Option<String>,
    /// More columns whose values get a series each.
    pub by: Vec<String>,
    /// Conditions to average over.
    pub over: Vec<String>,
    /// The pairs to show; all if empty.
    pub pairs: Vec<[String; 2]>,
    /// Whether to compare each pair with its reverse, and by which rules.
    pub ratio: Option<Reverses>,
    /// Whether to show each level's dwells on a square-root axis.
    pub dwells: bool,
    /// The title.
    pub title: Option<String>,
    /// Whether to say what lines and bars stand for.
    pub note: bool,
    /// The name of the unit of time, for tables that have none.
    pub time_unit: Option<String>,
    /// Whether entropy is shown as the heat that it stands for, in k_BT.
    pub in_thermal_units: bool,
    /// Whether rates of entropy production are divided by the current.
    pub per_step: bool,
    /// What is given of the horizontal axis.
    pub x_axis: GivenAxis,
    /// What is given of the vertical axis.
    pub y_axis: GivenAxis,
    /// What is given of a heat map's colour scale.
    pub z_axis: GivenAxis,
}

impl Request {
    /// Whether a record's waiting times go in logarithmic bins, unless that is left to the record.
    /// A log-ratio needs those to resolve the shortest ones.
    pub fn wants_log_bins(&self) -> Option<bool> {
        if self.dwells { Some(true) } else { self.x_axis.log.or(self.ratio.is_some().then_some(true)) }
    }
}

/// A request that is being carried out.
pub(crate) struct Drawing<'a> {
    pub request: &'a Request,
    /// The unit of time, if the tables or the user name one.
    pub time_unit: Option<&'a str>,
    pub warnings: Vec<Warning>,
}

impl Drawing<'_> {
    /// Takes the unit of an input whose times are seconds.
    pub fn use_seconds(&mut self, input: &str) -> Result<()> {
        if self.time_unit.replace("s").is_some_and(|given| given != "s") {
            bail!("{input}: its times are in seconds, and --time-unit converts nothing; leave that out");
        }
        Ok(())
    }

    /// Tells the user of something that the picture leaves out or may get wrong.
    pub fn warn(&mut self, text: impl Display) {
        self.warnings.push(Warning::new(text));
    }
}
