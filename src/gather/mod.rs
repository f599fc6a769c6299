//! Reads any mixture of events, pairs and summaries into one summary for each group.

pub mod divergences;
mod fit_detector;
pub mod fit_groups;
pub mod fit_records;
pub mod fit_refusals;
pub mod fit_samples;

use std::collections::HashSet;

use anyhow::{Result, bail};

use crate::diagnostic::{Warning, Warnings};
use crate::events::{self, Catalog};
use crate::pairs::{self, Item, Pair, Step, Summary};
use crate::table::{Column, Record, Table};

/// Enough pairs to count at once that their scattered writes overlap, and few enough to stay in the first cache.
const BATCH: usize = 256;

/// Whether a column's name is one that our tables of data use.
pub fn is_known(column: &Column) -> bool {
    events::is_known(column)
        || ["first", "second", "count", "kld", "summary", "key", "value"].contains(&column.key.as_str())
}

/// What a tool does with each pair.
pub type AddPair<'a> = dyn FnMut(&Catalog, &mut Vec<Summary>, &Pair) -> Result<()> + 'a;

/// The summaries so far.
pub struct Gathered<'a> {
    /// The names of their labels and groups.
    pub catalog: Catalog,
    /// One for each group.
    pub summaries: Vec<Summary>,
    /// What needs every single wait, and so cannot use a summary.
    pub needs_waits: Option<&'a str>,
    warnings: &'a Warnings,
    checksums: HashSet<u32>,
    last_name: String,
}

impl<'a> Gathered<'a> {
    /// Nothing yet.
    pub fn new(catalog: Catalog, needs_waits: Option<&'a str>, warnings: &'a Warnings) -> Self {
        Self {
            catalog,
            summaries: Vec::new(),
            needs_waits,
            warnings,
            checksums: HashSet::new(),
            last_name: String::new(),
        }
    }

    /// Merges a table of summaries, or hands each pair of any other to `add` with the summaries. Those get the ends.
    pub fn read(&mut self, table: Table, add: &mut AddPair) -> Result<()> {
        self.read_pairs(table, add)
    }

    /// The same with `add` compiled into the reader: quicker for each pair, but a second or two more of building.
    fn read_pairs(
        &mut self,
        table: Table,
        mut add: impl FnMut(&Catalog, &mut Vec<Summary>, &Pair) -> Result<()>,
    ) -> Result<()> {
        self.read_items(
            table,
            #[inline(always)]
            |catalog, summaries, item| match item {
                Item::Pair(pair) => add(catalog, summaries, pair),
                Item::End(end) => {
                    Summary::of(summaries, end.group).end(end);
                    Ok(())
                }
            },
        )
    }

    /// The same, but the ends are handed to `add` too.
    pub fn read_items(
        &mut self,
        table: Table,
        mut add: impl FnMut(&Catalog, &mut Vec<Summary>, &Item) -> Result<()>,
    ) -> Result<()> {
        self.last_name.clone_from(&table.name);
        let name = &self.last_name;
        if pairs::is_summary(&table) {
            if let Some(what) = self.needs_waits {
                bail!("{name}: {what} needs every waiting time, which a summary does not hold; give events or pairs");
            }
            let warnings = pairs::read_summary(table, &mut self.catalog, &mut self.summaries, &mut self.checksums)?;
            self.warnings.extend(warnings.iter().map(Warning::new));
        } else if divergences::holds(&table) {
            bail!(
                "{name}: these are divergences, which only itt-epr reads, and not among other tables; give events or pairs"
            );
        } else if table.has_all(&["first", "second"]) && !pairs::is_pairs(&table) {
            bail!(
                "{name}: pairs need the columns first,second,wait, but {}; give events, pairs or a summary",
                table.describe()
            );
        } else {
            pairs::read(
                table,
                &mut self.catalog,
                #[inline(always)]
                |catalog, item| add(catalog, &mut self.summaries, item),
            )?;
        }
        Ok(())
    }

    /// Adds a table to the summaries, which may `keep` each wait too.
    pub fn sum_up(&mut self, table: Table, keep: bool) -> Result<()> {
        let mut batch = Batch::new(keep);
        self.read_pairs(
            table,
            #[inline(always)]
            |catalog, summaries, pair| {
                batch.push(pair);
                if batch.is_full() {
                    batch.count(summaries, catalog);
                }
                Ok(())
            },
        )?;
        batch.count(&mut self.summaries, &self.catalog);
        Ok(())
    }

    /// The groups that have pairs, with their conditions' names behind `prefix`. There must be one.
    ///
    /// Call it once, after the last input: it also gives the warnings that are about all inputs.
    pub fn groups(&self, prefix: &str) -> Result<Vec<(usize, Record)>> {
        self.warnings.extend(self.catalog.closing_warnings());
        let all = (0..self.catalog.groups()).map(|group| (group, self.catalog.conditions(group, prefix)));
        let (full, empty): (Vec<_>, Vec<_>) =
            all.partition(|(group, _)| self.summaries.get(*group).is_some_and(|summary| summary.pairs > 0));
        if full.is_empty() {
            bail!(
                "{}: no run has two events, so there is no pair; record more, or check how runs are told apart",
                self.last_name
            );
        }
        for (_, conditions) in empty {
            self.warnings
                .add(Warning::new("no run has two events, so this condition is left out").at(conditions.describe()));
        }
        Ok(full)
    }
}

/// Pairs that are still to be counted.
///
/// Counting a batch at a time keeps its scattered writes from stalling the reader.
struct Batch {
    /// The group of each stretch of `steps`, and where that begins.
    groups: Vec<(usize, usize)>,
    steps: Vec<Step>,
    keep: bool,
}

impl Batch {
    fn new(keep: bool) -> Self {
        Self { groups: Vec::new(), steps: Vec::with_capacity(BATCH), keep }
    }

    #[inline]
    fn push(&mut self, pair: &Pair) {
        if self.groups.last().is_none_or(|&(group, _)| group != pair.group) {
            self.groups.push((pair.group, self.steps.len()));
        }
        self.steps.push(pair.step);
    }

    #[inline]
    fn is_full(&self) -> bool {
        self.steps.len() >= BATCH
    }

    /// Each stretch of pairs of one group, with that group.
    fn by_group(&self) -> impl Iterator<Item = (usize, &[Step])> {
        let ends = self.groups.iter().skip(1).map(|&(_, start)| start).chain([self.steps.len()]);
        self.groups.iter().zip(ends).map(|(&(group, start), end)| (group, &self.steps[start..end]))
    }

    fn count(&mut self, summaries: &mut Vec<Summary>, catalog: &Catalog) {
        for (group, steps) in self.by_group() {
            Summary::of(summaries, group).add(steps, &catalog.labels, self.keep);
        }
        self.groups.clear();
        self.steps.clear();
    }
}
