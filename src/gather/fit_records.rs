//! Gathers each group's record as the likelihood needs it, and refuses an event that the model cannot produce.

use std::collections::BTreeMap;

use anyhow::{Result, bail};

use super::fit_detector::{self, CheckedRuns};
use super::{Batch, Gathered, fit_refusals};
use crate::events::{Catalog, RunName};
use crate::fit::Scheme;
use crate::fit::data::impose_dead_time::Rule;
use crate::fit::data::moments::{self, Moments};
use crate::fit::data::record::{BATCHES, LaterEvent, Observed, Run, Sample};
use crate::fit::data::resolution_check::ShortestWaits;
use crate::fit::problem::scheme::Succession;
use crate::labels::Labels;
use crate::pairs::{self, Before, Item, Pair, RunEnd, Summary};
use crate::table::Table;

/// For each first label, the waiting times of each second label, and last those that a run's end has censored.
type PairWaits = Vec<Vec<Moments>>;

/// One group's events.
#[derive(Default)]
struct GatheredEvents {
    /// Its dead time and frames.
    rule: Option<Rule>,
    /// Where the order is not needed: the waiting times of each batch of runs.
    batches: Vec<PairWaits>,
    /// Its runs by their numbers.
    runs: BTreeMap<usize, GatheredRun>,
}

/// What is kept of one run.
struct GatheredRun {
    name: String,
    /// Where the order is needed: its events.
    events: Run,
    /// Where it is not: the batch that holds its waiting times.
    batch: usize,
    /// Where no detector is given: its shortest waiting times.
    shortest: ShortestWaits,
}

/// The records so far.
pub struct Collector<'a> {
    /// What they are for.
    pub scheme: &'a Scheme<'a>,
    successions: Vec<Vec<Succession>>,
    needs_order: bool,
    /// The scheme's number of each label that has been read.
    numbers: Vec<usize>,
    groups: Vec<GatheredEvents>,
    /// For each first and second label as they were read, the last run in which that pair passed its check.
    passed: Vec<Vec<Option<usize>>>,
    /// The pairs that have been checked, but that neither the groups nor the summaries hold yet.
    uncounted: Batch,
    /// Whether some input was a summary, which holds counts alone.
    pub has_summaries: bool,
}

impl<'a> Collector<'a> {
    /// Nothing yet.
    pub fn new(scheme: &'a Scheme<'a>) -> Self {
        Self {
            scheme,
            successions: scheme.successions(),
            needs_order: scheme.needs_order(),
            numbers: Vec::new(),
            groups: Vec::new(),
            passed: Vec::new(),
            uncounted: Batch::new(false),
            has_summaries: false,
        }
    }

    /// Reads a table, and adds it to the summaries too.
    pub fn read(&mut self, table: Table, gathered: &mut Gathered) -> Result<()> {
        let name = table.name.clone();
        let is_summary = pairs::is_summary(&table);
        if is_summary && self.needs_order {
            bail!("{name}: {}, which a summary does not hold; give events", self.need_for_order());
        }
        gathered.read_items(
            table,
            #[inline(always)]
            |catalog, summaries, item| match item {
                Item::Pair(pair) => self.add_pair(catalog, summaries, pair),
                Item::End(end) => self.add_end(catalog, summaries, end),
            },
        )?;
        self.count(&gathered.catalog, &mut gathered.summaries);
        self.begin_groups(&gathered.catalog).map_err(|error| error.context(name.clone()))?;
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

    /// It is compiled into the reader's loop, so most pairs pass on the strength of an earlier one's check.
    #[inline(always)]
    fn add_pair(&mut self, catalog: &Catalog, summaries: &mut Vec<Summary>, pair: &Pair) -> Result<()> {
        let step = &pair.step;
        self.uncounted.push(pair);
        let has_passed = self.passed.get(step.first).and_then(|row| row.get(step.second)) == Some(&Some(step.run));
        if !has_passed || step.wait == 0.0 || step.before == Before::Unchained {
            self.check_newest(catalog, summaries, pair.group, pair.name)?;
        }
        if self.uncounted.is_full() {
            self.count(catalog, summaries);
        }
        Ok(())
    }

    /// Checks the last pair while a refusal can still name its line.
    #[cold]
    fn check_newest(
        &mut self,
        catalog: &Catalog,
        summaries: &mut Vec<Summary>,
        group: usize,
        name: RunName,
    ) -> Result<()> {
        let step = *self.uncounted.steps.last().expect("a pair has just been added");
        self.learn(&catalog.labels)?;
        let pair = [self.numbers[step.first], self.numbers[step.second]];
        self.begin_run(catalog, group, step.run, name, pair[0])?;
        // The check of a waiting time of zero looks at the summary.
        if step.wait == 0.0 {
            self.count(catalog, summaries);
        }
        self.check(group, pair, step.wait, summaries)?;
        if self.needs_order && step.before == Before::Unchained {
            bail!("this pair does not follow on from the one before, but {}", self.need_for_order());
        }
        // Frames restrict every single waiting time.
        if !self.groups[group].rule.as_ref().is_some_and(|rule| rule.resolution.has_frames()) {
            let row = &mut self.passed[step.first];
            row.resize(row.len().max(step.second + 1), None);
            row[step.second] = Some(step.run);
        }
        Ok(())
    }

    fn add_end(&mut self, catalog: &Catalog, summaries: &mut Vec<Summary>, end: &RunEnd) -> Result<()> {
        self.learn(&catalog.labels)?;
        Summary::of(summaries, end.group).end(end);
        let Some(last) = end.last.map(|last| self.numbers[last]) else { return Ok(()) };
        self.begin_run(catalog, end.group, end.run, end.name, last)?;
        let (run, waits) = self.groups[end.group].run(end.run);
        match waits {
            Some(waits) => waits[last][self.successions.len()].add(end.cut.to_f64()),
            None => run.events.end = Some(end.cut.to_f64()),
        }
        Ok(())
    }

    /// Makes room for a run that begins with the label `first`, unless it has begun before.
    fn begin_run(&mut self, catalog: &Catalog, group: usize, run: usize, name: RunName, first: usize) -> Result<()> {
        self.begin_groups(catalog)?;
        let GatheredEvents { batches, runs, .. } = &mut self.groups[group];
        let batch = runs.len() % BATCHES;
        runs.entry(run).or_insert_with(|| {
            if !self.needs_order && batch == batches.len() {
                let labels = self.successions.len();
                batches.push(vec![vec![Moments::default(); labels + 1]; labels]);
            }
            let events = Run { first, steps: Vec::new(), end: None };
            GatheredRun { name: name.text(), events, batch, shortest: ShortestWaits::default() }
        });
        Ok(())
    }

    /// Moves the uncounted pairs to their runs and summaries.
    fn count(&mut self, catalog: &Catalog, summaries: &mut Vec<Summary>) {
        let numbers = &self.numbers;
        for (group, steps) in self.uncounted.by_group() {
            for steps in steps.chunk_by(|a, b| a.run == b.run) {
                let (run, waits) = self.groups[group].run(steps[0].run);
                if self.scheme.is_direct() {
                    run.shortest.extend(steps.iter().map(|step| step.wait));
                }
                if let Some(waits) = waits {
                    steps.iter().for_each(|step| waits[numbers[step.first]][numbers[step.second]].add(step.wait));
                } else {
                    let events = steps.iter().map(|step| LaterEvent { label: numbers[step.second], wait: step.wait });
                    run.events.steps.extend(events);
                }
            }
        }
        self.uncounted.count(summaries, catalog);
    }

    /// Looks up the labels that are new.
    fn learn(&mut self, labels: &Labels) -> Result<()> {
        for label in self.numbers.len()..labels.count() {
            let name = labels.name(label);
            self.numbers.push(self.scheme.label(name).ok_or_else(|| fit_refusals::unknown_label(self.scheme, name))?);
            self.passed.push(Vec::new());
        }
        Ok(())
    }

    /// Looks up the detectors of the groups that are new.
    fn begin_groups(&mut self, catalog: &Catalog) -> Result<()> {
        for group in self.groups.len()..catalog.groups() {
            self.groups.push(GatheredEvents {
                rule: fit_detector::rule(self.scheme, catalog, group)?,
                ..GatheredEvents::default()
            });
        }
        Ok(())
    }

    fn check(&self, group: usize, pair @ [first, second]: [usize; 2], wait: f64, so_far: &[Summary]) -> Result<()> {
        match (self.successions[first][second], &self.groups[group].rule) {
            (Succession::Never, _) => Err(fit_refusals::forbidden_pair(self.scheme, pair)),
            // Hidden transitions fit between two events of one stamp only if the stamps have shown that they are rounded.
            (Succession::Later, _) if wait == 0.0 && so_far[group].frame_time().is_none() => {
                Err(fit_refusals::same_time(self.scheme, pair))
            }
            (_, Some(rule)) if !rule.allows(wait) => Err(fit_refusals::between_frames(wait, rule.resolution.unit())),
            _ => Ok(()),
        }
    }

    fn check_summaries(&mut self, gathered: &Gathered) -> Result<()> {
        self.learn(&gathered.catalog.labels)?;
        for (group, summary) in gathered.summaries.iter().enumerate() {
            for (pair, waits) in summary.sorted(&gathered.catalog.labels) {
                let shortest = waits.bins.iter().next().map_or(1.0, |(bin, _)| pairs::bins::lower(bin));
                self.check(group, pair.map(|label| self.numbers[label]), shortest, &gathered.summaries)?;
            }
        }
        Ok(())
    }

    /// Hands over a group's record, with what the check of its detector needs of each run.
    pub fn take(&mut self, group: usize, gathered: &Gathered) -> Result<(Observed, CheckedRuns)> {
        let GatheredEvents { rule, batches, runs } = std::mem::take(&mut self.groups[group]);
        let (events, shortest): (Vec<_>, Vec<_>) =
            runs.into_values().map(|run| ((run.name.clone(), run.events), (run.name, run.shortest))).unzip();
        let summary = &gathered.summaries[group];
        let names = &gathered.catalog.labels;
        let labels = self.scheme.labels.len();
        let (mut observed, run_names) = if let Some(rule) = rule {
            fit_detector::impose(rule, labels, events)?
        } else if self.needs_order {
            (Observed::of_runs(labels, events.into_iter().map(|(_, run)| run).collect()), Vec::new())
        } else {
            let p_memory = crate::estimate::p_memory_beyond_ends(summary, names);
            let observed = match self.has_summaries {
                true => Observed::of_samples(labels, self.samples_of_summary(summary, names), p_memory),
                false => of_batches(labels, batches, p_memory),
            };
            (observed, Vec::new())
        };
        if observed.duration() < 1e-100 {
            bail!("all events happen at the same time, so there is no rate; check the column of times");
        }
        observed.settle_tick(summary.frame_time());
        let runs = match observed.resolution {
            Some(_) => CheckedRuns::Ordered(run_names),
            None => CheckedRuns::Shortest(shortest),
        };
        Ok((observed, runs))
    }

    fn samples_of_summary(&self, summary: &Summary, names: &Labels) -> BTreeMap<[usize; 2], Vec<Sample>> {
        let mut samples = BTreeMap::new();
        for (pair, waits) in summary.sorted(names) {
            samples.insert(pair.map(|label| self.numbers[label]), moments::of_counts(&waits.bins, Some(waits.total)));
        }
        for (&last, counts) in &summary.ends.cut {
            samples.insert([self.numbers[last], self.scheme.labels.len()], moments::of_counts(counts, None));
        }
        samples
    }
}

impl GatheredEvents {
    /// A run that has begun, with its batch's waiting times unless its order is kept.
    fn run(&mut self, number: usize) -> (&mut GatheredRun, Option<&mut PairWaits>) {
        let run = self.runs.get_mut(&number).expect("a run is begun before its pairs are counted");
        let waits = self.batches.get_mut(run.batch);
        (run, waits)
    }
}

/// The record of some batches of runs, which keeps them apart too if there are several.
fn of_batches(labels: usize, batches: Vec<PairWaits>, p_memory: Option<f64>) -> Observed {
    let of_waits = |waits: PairWaits, p_memory| {
        let mut samples = BTreeMap::new();
        for (first, row) in waits.into_iter().enumerate() {
            samples.extend(row.into_iter().enumerate().map(|(second, waits)| ([first, second], waits.into_samples())));
        }
        Observed::of_samples(labels, samples, p_memory)
    };
    let mut all = batches.first().cloned().unwrap_or_default();
    for batch in batches.iter().skip(1) {
        all.iter_mut().flatten().zip(batch.iter().flatten()).for_each(|(sum, part)| sum.merge(part));
    }
    let mut observed = of_waits(all, p_memory);
    if batches.len() > 1 {
        observed.batches = batches.into_iter().map(|batch| of_waits(batch, None)).collect();
    }
    observed
}
