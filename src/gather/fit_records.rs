//! Gathers each group's record as the likelihood needs it, and refuses an event that the model cannot produce.

use std::collections::BTreeMap;

use anyhow::{Result, bail};

use super::Gathered;
use crate::events::Catalog;
use crate::fit::Scheme;
use crate::fit::data::moments::{self, Moments};
use crate::fit::data::record::{Observed, Run, Step};
use crate::fit::problem::scheme::Succession;
use crate::labels::Labels;
use crate::pairs::{self, Before, Item, Summary};
use crate::table::Table;
use crate::table::cell::{listed, quoted};

/// One group's events, in one of two forms.
#[derive(Default)]
struct Events {
    /// For each first label, the waits of each second label and last those that an end cut off.
    waits: Vec<Vec<Moments>>,
    /// The runs by their numbers, where the order is needed.
    runs: BTreeMap<usize, Run>,
}

/// The records so far.
pub struct Collector<'a> {
    /// What they are for.
    pub scheme: &'a Scheme<'a>,
    successions: Vec<Vec<Succession>>,
    needs_order: bool,
    /// The scheme's number of each label that has been read.
    numbers: Vec<usize>,
    groups: Vec<Events>,
    /// Whether some input was a summary, which holds counts alone.
    has_summaries: bool,
}

impl<'a> Collector<'a> {
    /// Nothing yet.
    pub fn new(scheme: &'a Scheme<'a>) -> Self {
        let (successions, needs_order) = (scheme.successions(), scheme.needs_order());
        Self { scheme, successions, needs_order, numbers: Vec::new(), groups: Vec::new(), has_summaries: false }
    }

    /// Reads a table, and adds it to the summaries too.
    pub fn read(&mut self, table: Table, gathered: &mut Gathered) -> Result<()> {
        let (name, is_summary) = (table.name.clone(), pairs::is_summary(&table));
        if is_summary && self.needs_order {
            bail!("{name}: {}, which a summary does not hold; give events", self.need_for_order());
        }
        gathered.read_items(
            table,
            #[inline(always)]
            |catalog, summaries, item| self.add(catalog, summaries, item),
        )?;
        if is_summary {
            self.has_summaries = true;
            self.check_summaries(gathered).map_err(|error| error.context(name))?;
        }
        Ok(())
    }

    fn need_for_order(&self) -> &'static str {
        if self.scheme.is_direct() {
            "a label of this model covers several transitions, so the fit needs the events in their order"
        } else {
            "a fit through this detector needs the events in their order"
        }
    }

    #[inline(always)]
    fn add(&mut self, catalog: &Catalog, summaries: &mut Vec<Summary>, item: &Item) -> Result<()> {
        if self.numbers.len() < catalog.labels.count() {
            self.learn(&catalog.labels)?;
        }
        match item {
            Item::Pair(pair) => {
                let step = &pair.step;
                Summary::of(summaries, pair.group).add(&[*step], &catalog.labels, false);
                let [first, second] = [self.numbers[step.first], self.numbers[step.second]];
                self.check([first, second], step.wait)?;
                if !self.needs_order {
                    self.waits(pair.group, first)[second].add(step.wait);
                } else if step.before == Before::Unchained {
                    bail!("this pair does not follow on from the one before, but {}", self.need_for_order());
                } else {
                    self.run(pair.group, pair.run, first).steps.push(Step { label: second, wait: step.wait });
                }
            }
            Item::End(end) => {
                Summary::of(summaries, end.group).end(end);
                let (cut, labels) = (end.cut.to_f64(), self.successions.len());
                match end.last.map(|last| self.numbers[last]) {
                    Some(last) if self.needs_order => self.run(end.group, end.run, last).end = Some(cut),
                    Some(last) => self.waits(end.group, last)[labels].add(cut),
                    None => {}
                }
            }
        }
        Ok(())
    }

    /// Looks up the labels that are new.
    #[cold]
    fn learn(&mut self, labels: &Labels) -> Result<()> {
        let Scheme { model, labels: known, .. } = self.scheme;
        for name in &labels.names()[self.numbers.len()..] {
            let Some(number) = self.scheme.label(name) else {
                bail!(
                    "the model {} has no label {}, only {}; label its transitions as in the record, or give --visible",
                    model.name,
                    quoted(name),
                    listed(known)
                );
            };
            self.numbers.push(number);
        }
        Ok(())
    }

    #[inline(always)]
    fn check(&self, pair @ [first, second]: [usize; 2], wait: f64) -> Result<()> {
        let succession = self.successions[first][second];
        if succession == Succession::Never || (wait == 0.0 && succession == Succession::Later) {
            return Err(self.refusal(pair, succession));
        }
        self.scheme.rule.as_ref().map_or(Ok(()), |rule| rule.check(wait))
    }

    #[cold]
    fn refusal(&self, pair: [usize; 2], succession: Succession) -> anyhow::Error {
        let ([first, second], model) = (pair.map(|label| quoted(&self.scheme.labels[label])), &self.scheme.model.name);
        if !self.scheme.is_direct() {
            return anyhow::anyhow!(
                "{second} does not start in the level that {first} has entered; a dead time or frames need every \
                 change of level, so give the whole record, and end the run at each gap"
            );
        }
        if succession == Succession::Never {
            return anyhow::anyhow!(
                "the model {model} cannot produce {second} next after {first}, at any rates; \
                 add the transitions that lead there, or give --keep or --dead-time if events were missed"
            );
        }
        anyhow::anyhow!(
            "{first} and {second} have the same time, but the model {model} needs hidden transitions between them; \
             tied times point to frames, so give --frame DT, or record the times with more digits"
        )
    }

    fn check_summaries(&mut self, gathered: &Gathered) -> Result<()> {
        self.learn(&gathered.catalog.labels)?;
        for (pair, waits) in gathered.summaries.iter().flat_map(|summary| summary.sorted(&gathered.catalog.labels)) {
            let shortest = waits.bins.iter().next().map_or(1.0, |(bin, _)| pairs::bins::lower(bin));
            self.check(pair.map(|label| self.numbers[label]), shortest)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn group(&mut self, group: usize) -> &mut Events {
        if group >= self.groups.len() {
            self.groups.resize_with(group + 1, Events::default);
        }
        &mut self.groups[group]
    }

    #[inline(always)]
    fn waits(&mut self, group: usize, first: usize) -> &mut [Moments] {
        let labels = self.successions.len();
        let waits = &mut self.group(group).waits;
        if waits.is_empty() {
            waits.resize_with(labels, || std::iter::repeat_with(Moments::default).take(labels + 1).collect());
        }
        &mut waits[first]
    }

    fn run(&mut self, group: usize, run: usize, first: usize) -> &mut Run {
        self.group(group).runs.entry(run).or_insert(Run { first, steps: Vec::new(), end: None })
    }

    /// Hands over a group's record.
    pub fn take(&mut self, group: usize, gathered: &Gathered) -> Result<Observed> {
        let (Events { waits, runs }, labels) = (std::mem::take(self.group(group)), self.scheme.labels.len());
        let (summary, names) = (&gathered.summaries[group], &gathered.catalog.labels);
        let mut samples = BTreeMap::new();
        if self.has_summaries {
            for (pair, waits) in summary.sorted(names) {
                samples
                    .insert(pair.map(|label| self.numbers[label]), moments::of_counts(&waits.bins, Some(waits.total)));
            }
            for (&last, counts) in &summary.ends.cut {
                samples.insert([self.numbers[last], labels], moments::of_counts(counts, None));
            }
        } else {
            for (first, row) in waits.into_iter().enumerate() {
                samples
                    .extend(row.into_iter().enumerate().map(|(second, waits)| ([first, second], waits.into_samples())));
            }
        }
        let observed = if let Some(rule) = &self.scheme.rule {
            Observed::of_runs(labels, rule.impose(runs.values())?)
        } else if self.needs_order {
            Observed::of_runs(labels, runs.into_values().collect())
        } else {
            Observed::of_samples(labels, samples, crate::estimate::p_memory_beyond_ends(summary, names))
        };
        if observed.duration() < 1e-100 {
            bail!("all events happen at the same time, so there is no rate; check the column of times");
        }
        Ok(observed)
    }
}
