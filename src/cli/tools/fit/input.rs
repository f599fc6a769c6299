//! Reads the record of each condition.

use anyhow::{Result, bail};

use super::Fitting;
use crate::cli::console::Console;
use crate::cli::streams::input;
use crate::cli::usage::usage;
use crate::events::Catalog;
use crate::fit::Scheme;
use crate::gather::fit_groups::Group;
use crate::gather::fit_records::Collector;
use crate::gather::fit_samples::SampleGroup;
use crate::gather::{self, Gathered};
use crate::labels::Reverses;
use crate::output::findings::fit::warning;
use crate::pairs::is_pairs;
use crate::signal::Samples;
use crate::signal::read::{SampleOptions, SampleReader, holds_samples};
use crate::table::Table;

/// All that was read.
pub struct Records<G = Group> {
    /// One for each condition; never empty.
    pub groups: Vec<G>,
    /// The names of the conditions, and the unit of time.
    pub catalog: Catalog,
}

/// The two kinds of data that can be fitted.
pub enum Input {
    Events { records: Records, are_paired: bool },
    Samples(Records<SampleGroup>),
}

impl Fitting {
    /// Reads the inputs if they are raw samples, and otherwise hands each table to `of_events`.
    pub(super) fn read_samples(
        &self,
        gathered: &mut Gathered,
        console: &Console,
        mut of_events: impl FnMut(Table, &mut Gathered) -> Result<()>,
    ) -> Result<Option<Vec<Samples>>> {
        let options = SampleOptions::default();
        let mut reader = SampleReader::new(&options);
        let mut are_samples = None;
        input::each_table(&self.inputs.files, &gather::is_known, console, |table| {
            let is_samples = holds_samples(&table);
            if *are_samples.get_or_insert(is_samples) != is_samples {
                bail!("{}: one fit cannot take both raw samples and events; give one kind", table.name);
            }
            if is_samples {
                reader.read(table, &mut gathered.catalog, &console.warnings)
            } else {
                of_events(table, gathered)
            }
        })?;
        if are_samples == Some(true) {
            console.warnings.extend(gathered.catalog.closing_warnings());
            return reader.finish(&console.warnings).map(Some);
        }
        if self.exposure.is_some() {
            return Err(usage(
                "--exposure describes raw samples, and the input holds events; give it the output of itt-signal --samples",
            ));
        }
        Ok(None)
    }

    /// Reads the inputs in the form that a scheme's likelihood needs, and warns of a detector that it does not allow for.
    pub(super) fn read(&self, scheme: &Scheme, reverses: &Reverses, console: &Console) -> Result<Input> {
        let mut gathered = Gathered::new(self.inputs.catalog(), None, &console.warnings);
        let mut collector = Collector::new(scheme);
        let mut are_paired = false;
        let of_events = |table: Table, gathered: &mut Gathered| {
            are_paired |= is_pairs(&table);
            collector.read(table, gathered)
        };
        if let Some(all) = self.read_samples(&mut gathered, console, of_events)? {
            let groups = all.into_iter().map(|samples| SampleGroup::new(samples, &gathered.catalog, scheme));
            return Ok(Input::Samples(Records { groups: groups.collect::<Result<_>>()?, catalog: gathered.catalog }));
        }
        let groups = Group::all(collector, &gathered, reverses, self.level)?;
        for group in &groups {
            console
                .warnings
                .extend(group.findings.iter().map(|finding| warning(finding).at(group.conditions.describe())));
        }
        Ok(Input::Events { records: Records { groups, catalog: gathered.catalog }, are_paired })
    }
}
