//! Reads the record of each condition.

use anyhow::Result;

use super::Fitting;
use crate::cli::console::Console;
use crate::cli::streams::input;
use crate::events::Catalog;
use crate::fit::Scheme;
use crate::gather::fit_groups::Group;
use crate::gather::fit_records::Collector;
use crate::gather::{self, Gathered};
use crate::labels::Reverses;
use crate::output::report::fit_warnings::warning;

/// All that was read.
pub struct Records {
    /// One for each condition; never empty.
    pub groups: Vec<Group>,
    /// The names of the conditions, and the unit of time.
    pub catalog: Catalog,
}

impl Fitting {
    /// Reads the inputs in the form that a scheme's likelihood needs, and warns of a detector that it does not allow for.
    pub(super) fn read(&self, scheme: &Scheme, reverses: &Reverses, console: &Console) -> Result<Records> {
        let mut gathered = Gathered::new(self.inputs.catalog(), None, &console.warnings);
        let mut collector = Collector::new(scheme);
        input::each_table(&self.inputs.files, &gather::is_known, console, |table| {
            collector.read(table, &mut gathered)
        })?;
        let groups = Group::all(collector, &gathered, reverses, self.level)?;
        for group in &groups {
            console
                .warnings
                .extend(group.findings.iter().map(|finding| warning(finding).at(group.conditions.describe())));
        }
        Ok(Records { groups, catalog: gathered.catalog })
    }
}
