//! Reads one run of a table of samples, and the events that were assigned to it.

use anyhow::{Result, bail};

use crate::diagnostic::{Warning, Warnings};
use crate::events::{self, Catalog, EventOptions};
use crate::plot::RawTrace;
use crate::signal::read::{SampleOptions, SampleReader};
use crate::table::cell::{listed, quoted};
use crate::table::{Decimal, Table};

/// A picture takes no more of a run than this, from the start of its stretch on: 160 MB.
const MOST_SAMPLES: usize = 10_000_000;

/// The run to draw.
pub struct ChosenRun {
    pub trace: RawTrace,
    catalog: Catalog,
    group: usize,
    run: String,
}

impl ChosenRun {
    /// The first run that has each of `wanted` as its name or as a condition, from the time `start` on.
    pub fn read(table: Table, wanted: &[String], start: f64, warnings: &Warnings) -> Result<Self> {
        let file = table.name.clone();
        let mut catalog = Catalog::default();
        let options = SampleOptions::default();
        let mut reader = SampleReader::new(&options);
        reader.read(table, &mut catalog, warnings)?;
        let groups = reader.finish(warnings)?;
        let conditions = |group: usize| {
            let names = catalog.condition_columns().map(|column| column["by_".len()..].to_owned());
            names
                .zip(catalog.condition_values(group))
                .map(|(name, value)| format!("{name}={value}"))
                .collect::<Vec<_>>()
        };
        let mut runs = groups.iter().flat_map(|samples| samples.traces.iter().map(move |trace| (samples, trace)));
        let Some((samples, trace)) = runs.find(|(samples, trace)| {
            wanted.iter().all(|word| *word == trace.name || conditions(samples.group).contains(word))
        }) else {
            let names = groups[0].traces.iter().map(|trace| trace.name.clone());
            let known = groups.iter().flat_map(|samples| conditions(samples.group)).chain(names);
            bail!("{file}: no run is {}; choose from {}", listed(wanted), listed(known));
        };
        let frame = samples.frame.to_f64();
        let timed = trace.values.iter().enumerate().map(|(index, &signal)| [index as f64 * frame, signal]);
        let name =
            [format!("run {}", trace.name)].into_iter().chain(conditions(samples.group)).collect::<Vec<_>>().join(", ");
        let kept = timed.skip(((start / frame) as usize).saturating_sub(MOST_SAMPLES / 2)).take(MOST_SAMPLES).collect();
        let raw = RawTrace { name, samples: kept, events: None, end: None, in_seconds: catalog.in_seconds() };
        Ok(Self { trace: raw, group: samples.group, run: trace.name.clone(), catalog })
    }

    /// Adds that run's events. If gaps have split it, those are the events of its first part.
    pub fn read_events(&mut self, table: Table, warnings: &Warnings) -> Result<()> {
        let file = table.name.clone();
        if self.trace.events.is_some() || !events::is_clear(&table) {
            bail!("{file}: samples are drawn with one table of events, and nothing else; draw this on its own");
        }
        let first_part = format!("{}:1", self.run);
        let mut time = Decimal::ZERO;
        let options = EventOptions { ends: true, ..EventOptions::default() };
        events::read(table, &options, &mut self.catalog, |catalog, event| {
            let name = event.name.id.unwrap_or("1");
            if event.group == self.group && (name == self.run || name == first_part) {
                time = time.plus(event.elapsed);
                let events = self.trace.events.get_or_insert_default();
                if event.is_end() {
                    self.trace.end = Some(time.to_f64());
                } else {
                    events.push((time.to_f64(), catalog.labels.name(event.label).to_owned()));
                }
            }
            Ok(())
        })?;
        if self.trace.events.is_none() {
            let warning = Warning::new(format_args!("it has no event of the run {}", quoted(&self.run)));
            warnings.add(warning.remedy("make the samples and the events from the same files").in_file(&file));
        }
        Ok(())
    }
}
