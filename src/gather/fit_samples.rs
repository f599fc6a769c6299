//! Each condition's raw samples, and the parameters that it sets.

use anyhow::Result;

use super::fit_groups::{Grouped, split};
use crate::events::Catalog;
use crate::fit::Scheme;
use crate::signal::Samples;
use crate::table::Record;

/// The samples of one condition.
pub struct SampleGroup {
    /// All its conditions.
    pub conditions: Record,
    /// Those that have the name of a parameter, and set it.
    pub set: Vec<(String, f64)>,
    /// The others. Groups that agree in these are fitted jointly.
    pub apart: Record,
    pub samples: Samples,
}

impl SampleGroup {
    /// For a fit of this scheme.
    pub fn new(samples: Samples, catalog: &Catalog, scheme: &Scheme) -> Result<Self> {
        let conditions = catalog.conditions(samples.group, "");
        let (set, apart) = split(&conditions, scheme)?;
        Ok(Self { conditions, set, apart, samples })
    }
}

impl Grouped for SampleGroup {
    fn set(&self) -> &[(String, f64)] {
        &self.set
    }

    fn apart(&self) -> &Record {
        &self.apart
    }
}
