//! Gathers each group's record as the likelihood needs it, and refuses an event that the model cannot produce.

use std::collections::{BTreeMap, HashMap};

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
use crate::pairs::{self, Before, Item, Pair, Summary};
use crate::table::Table;

/// For each first label, the waiting times of each second label, and last those that a run's end has censored.
type PairWaits = Vec<Vec<Moments>>;

/// One group's events, in one of two forms.
#[derive(Default)]
struct GatheredEvents {
    /// Its dead time and frames.
    rule: Option<Rule>,
    /// Where the order is not needed: the waiting times of each batch of runs.
    batches: Vec<PairWaits>,
    /// The batch of each run, and the run and the batch of the last pair.
    batch_of: HashMap<usize, usize>,
    current: Option<(usize, usize)>,
    /// Where the order is needed: the runs by their numbers, with their names.
    runs: BTreeMap<usize, (String, Run)>,
    /// The numbers of the runs that are in `Collector::shortest`, with their names.
    names: Vec<(usize, String)>,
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
    /// Where no detector is given: the shortest waiting times of each run, by its number.
    shortest: Vec<Option<ShortestWaits>>,
    /// The pairs that the summaries do not hold yet.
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
            shortest: Vec::new(),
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
        gathered.read_items(table, |catalog, summaries, item| self.add(catalog, summaries, item))?;
        self.uncounted.count(&mut gathered.summaries, &gathered.catalog);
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

    #[inline]
    fn add(&mut self, catalog: &Catalog, summaries: &mut Vec<Summary>, item: &Item) -> Result<()> {
        if self.numbers.len() < catalog.labels.count() {
            self.learn(&catalog.labels)?;
        }
        if self.groups.len() < catalog.groups() {
            self.begin_groups(catalog)?;
        }
        let labels = self.successions.len();
        match item {
            Item::Pair(pair) => {
                let step = &pair.step;
                self.uncounted.push(pair, summaries, catalog);
                // Only the check of a waiting time of zero looks at the summary.
                if step.wait == 0.0 {
                    self.uncounted.count(summaries, catalog);
                }
                let [first, second] = [self.numbers[step.first], self.numbers[step.second]];
                self.check(pair.group, [first, second], step.wait, Summary::of(summaries, pair.group))?;
                if self.needs_order && step.before == Before::Unchained {
                    bail!("this pair does not follow on from the one before, but {}", self.need_for_order());
                }
                if self.scheme.is_direct() {
                    self.shortest_of(pair).add(step.wait);
                }
                let events = &mut self.groups[pair.group];
                if self.needs_order {
                    events.run(pair.run, pair.name, first).steps.push(LaterEvent { label: second, wait: step.wait });
                } else {
                    events.batch(pair.run, labels)[first][second].add(step.wait);
                }
            }
            Item::End(end) => {
                Summary::of(summaries, end.group).end(end);
                let (events, censored) = (&mut self.groups[end.group], end.cut.to_f64());
                match end.last.map(|last| self.numbers[last]) {
                    Some(last) if self.needs_order => events.run(end.run, end.name, last).end = Some(censored),
                    Some(last) => events.batch(end.run, labels)[last][labels].add(censored),
                    None => {}
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn shortest_of(&mut self, pair: &Pair) -> &mut ShortestWaits {
        if self.shortest.len() <= pair.run {
            self.shortest.resize_with(pair.run + 1, || None);
        }
        self.shortest[pair.run].get_or_insert_with(|| {
            self.groups[pair.group].names.push((pair.run, pair.name.text()));
            ShortestWaits::default()
        })
    }

    /// Looks up the labels that are new.
    #[cold]
    fn learn(&mut self, labels: &Labels) -> Result<()> {
        for name in &labels.names()[self.numbers.len()..] {
            self.numbers.push(self.scheme.label(name).ok_or_else(|| fit_refusals::unknown_label(self.scheme, name))?);
        }
        Ok(())
    }

    /// Looks up the detectors of the groups that are new.
    #[cold]
    fn begin_groups(&mut self, catalog: &Catalog) -> Result<()> {
        for group in self.groups.len()..catalog.groups() {
            self.groups.push(GatheredEvents {
                rule: fit_detector::rule(self.scheme, catalog, group)?,
                ..GatheredEvents::default()
            });
        }
        Ok(())
    }

    #[inline]
    fn check(&self, group: usize, pair @ [first, second]: [usize; 2], wait: f64, so_far: &Summary) -> Result<()> {
        match (self.successions[first][second], &self.groups[group].rule) {
            (Succession::Never, _) => Err(fit_refusals::forbidden_pair(self.scheme, pair)),
            // Hidden transitions fit between two events of one stamp only if the stamps have shown that they are rounded.
            (Succession::Later, _) if wait == 0.0 && so_far.frame_time().is_none() => {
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
                self.check(group, pair.map(|label| self.numbers[label]), shortest, summary)?;
            }
        }
        Ok(())
    }

    /// Hands over a group's record, with what the check of its detector needs of each run.
    pub fn take(&mut self, group: usize, gathered: &Gathered) -> Result<(Observed, CheckedRuns)> {
        let GatheredEvents { rule, batches, runs, names: numbered, .. } = std::mem::take(&mut self.groups[group]);
        let summary = &gathered.summaries[group];
        let names = &gathered.catalog.labels;
        let labels = self.scheme.labels.len();
        let (mut observed, run_names) = if let Some(rule) = rule {
            fit_detector::impose(rule, labels, runs.into_values().collect())?
        } else if self.needs_order {
            (Observed::of_runs(labels, runs.into_values().map(|(_, run)| run).collect()), Vec::new())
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
            None => CheckedRuns::Shortest(
                numbered.into_iter().filter_map(|(run, name)| Some((name, self.shortest[run].take()?))).collect(),
            ),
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
    #[inline]
    fn batch(&mut self, run: usize, labels: usize) -> &mut PairWaits {
        let batch = match self.current {
            Some((last, batch)) if last == run => batch,
            _ => self.switch_to(run, labels),
        };
        &mut self.batches[batch]
    }

    #[cold]
    fn switch_to(&mut self, run: usize, labels: usize) -> usize {
        let next = self.batch_of.len() % BATCHES;
        let batch = *self.batch_of.entry(run).or_insert(next);
        if batch == self.batches.len() {
            self.batches.push(vec![vec![Moments::default(); labels + 1]; labels]);
        }
        self.current = Some((run, batch));
        batch
    }

    fn run(&mut self, run: usize, name: RunName, first: usize) -> &mut Run {
        &mut self.runs.entry(run).or_insert_with(|| (name.text(), Run { first, steps: Vec::new(), end: None })).1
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
