//! Tables of raw samples to traces in memory. Files, runs, conditions and times are read as for events.

mod columns;
mod rows;
mod spacing;

use std::collections::BTreeMap;

use anyhow::{Result, anyhow, bail};
use indexmap::IndexMap;

use self::rows::TableReader;
use self::spacing::StampSpacing;
use super::samples::{Samples, Trace};
use crate::diagnostic::{Warning, Warnings, shell_word};
use crate::events::{Catalog, EventOptions};
use crate::table::cell::quoted;
use crate::table::{Column, Decimal, Table, rounded};

pub use columns::holds_samples;

/// What the user says about a table of samples. The default reads what `itt-signal --samples` writes.
#[derive(Default)]
pub struct SampleOptions {
    /// The column of the measured value.
    pub signal: Option<String>,
    /// The columns A and B, if the signal is A / (A + B).
    pub ratio: Option<[String; 2]>,
    /// Whether each column that has no other use is a run.
    pub wide: bool,
    /// A sample outside this range is a gap.
    pub valid: Option<[f64; 2]>,
    /// How many samples are averaged into one.
    pub bin: Option<usize>,
    /// The time and the runs, as for events.
    pub timing: EventOptions,
}

impl SampleOptions {
    /// Whether a column's name shows that its line is the header.
    pub fn knows(&self, column: &Column) -> bool {
        let is_named = |name: &String| name.parse::<usize>().is_err() && Column::new(name).key == column.key;
        let mut names = self.signal.iter().chain(self.ratio.iter().flatten());
        columns::is_known(column) || self.timing.names(column) || (!column.key.is_empty() && names.any(is_named))
    }
}

/// The counts that let a user check the reading of all tables.
#[derive(Default)]
pub struct SampleAccount {
    /// The first table's layout, as the flags that would give it.
    pub layout: String,
    /// Samples kept, after any averaging.
    pub samples: usize,
    /// Rows with no value or one outside the valid range, before a run's last sample.
    pub gaps: usize,
    /// Holes in the stamps at which a run was split.
    pub holes: usize,
    /// Rows outside the window.
    pub outside: usize,
    /// Rows at the ends of traces that fill no whole bin.
    pub left_over: usize,
}

/// Collects the samples of any number of tables.
pub struct SampleReader<'a> {
    options: &'a SampleOptions,
    groups: BTreeMap<usize, (StampSpacing, Vec<Trace>)>,
    unused: IndexMap<String, UnusedColumn>,
    /// The time between rows, if it is given.
    given_frame: Option<Decimal>,
    /// What has been read so far.
    pub account: SampleAccount,
}

/// What is known of a column that nothing reads. One that differs only between runs may be a condition.
#[derive(Default)]
struct UnusedColumn {
    varies_in_a_run: bool,
    /// Its value in the first run of each group.
    first_values: BTreeMap<usize, Vec<u8>>,
    differs_between_runs: bool,
}

impl<'a> SampleReader<'a> {
    /// A reader that holds nothing yet.
    pub fn new(options: &'a SampleOptions) -> Self {
        let account = SampleAccount::default();
        Self { options, groups: BTreeMap::new(), unused: IndexMap::new(), given_frame: None, account }
    }

    /// Adds a table's samples.
    pub fn read(&mut self, table: Table, catalog: &mut Catalog, warnings: &Warnings) -> Result<()> {
        let name = table.name.clone();
        let mut reader = TableReader::new(&table, self, catalog)?;
        table.read(|_, line| reader.line(line))?;
        warnings.extend(reader.doubts().map(|warning| warning.in_file(&name)));
        reader.finish(&name)
    }

    fn add(&mut self, file: &str, group: usize, spacing: StampSpacing, traces: Vec<Trace>) -> Result<()> {
        let (known, all) = self.groups.entry(group).or_default();
        if !known.agrees_with(&spacing) {
            bail!(
                "{file}: some samples are {} apart, and those before them {}; analyse them apart, \
                 or tell them apart by a condition (--by, --path-tag)",
                rounded(spacing.mean(), 6),
                rounded(known.mean(), 6)
            );
        }
        known.merge(spacing);
        all.extend(traces);
        Ok(())
    }

    /// The samples of each group of conditions that has any.
    pub fn finish(self, warnings: &Warnings) -> Result<Vec<Samples>> {
        for (title, _) in self.unused.iter().filter(|(_, seen)| seen.differs_between_runs && !seen.varies_in_a_run) {
            let cause =
                format!("column {} is constant in each run and differs between runs, which are pooled", quoted(title));
            let remedy = format!(
                "if it is a condition, give itt-signal --by {0}, and otherwise --ignore {0}",
                shell_word(title)
            );
            warnings.add(Warning::new(cause).remedy(remedy));
        }
        let bin = Decimal::new(self.options.bin.unwrap_or(1) as i128, 0);
        let mut all = Vec::new();
        for (group, (spacing, traces)) in self.groups.into_iter().filter(|(_, (_, traces))| !traces.is_empty()) {
            let frame = self.given_frame.or(spacing.frame());
            let frame = frame.ok_or_else(|| anyhow!("no run has two successive samples; check --run and --time"))?;
            all.push(Samples { group, frame: frame.times(bin), traces });
        }
        if all.is_empty() {
            bail!("there is no sample; check the signal's column, and any --valid, --window or --bin");
        }
        Ok(all)
    }
}
