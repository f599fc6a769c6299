//! What the user asks of a picture.

use super::chart::GivenAxis;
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
    /// What is given of the horizontal axis.
    pub x_axis: GivenAxis,
    /// What is given of the vertical axis.
    pub y_axis: GivenAxis,
    /// What is given of a heat map's colour scale.
    pub z_axis: GivenAxis,
}

impl Request {
    /// Whether a record's waits go in logarithmic bins, unless that is left to the record.
    /// A log-ratio needs those to resolve the shortest waits.
    pub fn wants_log_bins(&self) -> Option<bool> {
        if self.dwells { Some(true) } else { self.x_axis.log.or(self.ratio.is_some().then_some(true)) }
    }
}

/// A request that is being carried out.
pub(crate) struct Drawing<'a> {
    pub request: &'a Request,
    /// The unit of time, if the tables or the user name one.
    pub time_unit: Option<&'a str>,
    pub warnings: Vec<String>,
}
