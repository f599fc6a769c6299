//! Decides which columns of a table hold the signal, the time and the run.

use anyhow::{Result, bail};

use super::SampleOptions;
use crate::events::layout::column_names::{self, TIME};
use crate::events::{self, UnitColumn};
use crate::table::cell::{self, quoted};
use crate::table::{Column, Decimal, Table};

/// The names of a measured value, as keys.
const SIGNAL: &[&str] = &[
    "signal",
    "fret",
    "frete",
    "efret",
    "fretefficiency",
    "current",
    "currentpa",
    "position",
    "displacement",
    "extension",
    "angle",
    "intensity",
    "conductance",
];

/// Where a row's sample comes from.
#[derive(Clone, Copy)]
pub enum Channel {
    Column(usize),
    /// A / (A + B).
    Ratio([usize; 2]),
}

/// How to read one table of samples.
pub struct SampleColumns {
    /// One, or in a wide table one for each run.
    pub channels: Vec<Channel>,
    /// The column of stamps. Beside `--dt`, it only shows holes and resets.
    pub stamps: Option<usize>,
    pub run: Vec<usize>,
    /// The columns that nothing reads, except those that the user says to ignore.
    pub unused: Vec<usize>,
    /// The unit of time in seconds, if known.
    pub unit: Option<Decimal>,
}

/// Whether a column's name is one that tables of samples use.
pub fn is_known(column: &Column) -> bool {
    column_names::is_among(SIGNAL, column) || events::is_known(column)
}

/// Whether a table is one of samples as `itt-signal --samples` writes them, and not one of events.
pub fn holds_samples(table: &Table) -> bool {
    table.has_all(&["signal"]) && !events::is_clear(table)
}

impl SampleColumns {
    /// Takes what `options` give, and the rest from a header that leaves no doubt.
    pub fn of(table: &Table, options: &SampleOptions, conditions: &[usize]) -> Result<Self> {
        let timing = &options.timing;
        let named = |flag: &str, names: &[String]| -> Result<Vec<usize>> {
            names.iter().map(|name| table.column_of_flag(flag, name)).collect()
        };
        let ignored = named("--ignore", &timing.ignore)?;
        let given = match (&options.signal, &options.ratio) {
            (_, Some(pair)) => named("--ratio", pair)?,
            (signal, None) => named("--signal", signal.as_slice())?,
        };
        if given.is_empty() && !options.wide {
            refuse_events(table)?;
        }
        let mut unused: Vec<usize> = (0..table.columns.len()).collect();
        unused.retain(|column| ![&ignored[..], &given, conditions].iter().any(|taken| taken.contains(column)));

        let stamps = stamp_column(table, options, &unused)?;
        if stamps.is_some_and(|stamps| given.contains(&stamps)) {
            bail!("{}: one column cannot hold both the signal and the time; {}", table.name, table.describe());
        }
        let mut run = named("--run", &timing.run)?;
        if run.is_empty() && !options.wide {
            run = events::run_columns(table);
            run.retain(|column| unused.contains(column));
        }
        unused.retain(|&column| Some(column) != stamps && !run.contains(&column) && !is_auxiliary(table, column));

        let channels = match given[..] {
            [a, b] => vec![Channel::Ratio([a, b])],
            [column] => vec![Channel::Column(column)],
            _ if options.wide && !unused.is_empty() => unused.drain(..).map(Channel::Column).collect(),
            _ => vec![Channel::Column(take_signal_column(table, &mut unused)?)],
        };
        let in_header = stamps.filter(|_| timing.dt.is_none()).and_then(|column| table.columns[column].unit);
        let unit = timing.unit.or(in_header).or(UnitColumn::find(table).map(|column| column.seconds));
        Ok(Self { channels, stamps, run, unused, unit })
    }

    /// The layout as the flags that would give it.
    pub fn describe(&self, table: &Table, options: &SampleOptions) -> String {
        let title = |column: usize| quoted(&table.title(column));
        let mut flags = vec![match self.channels[0] {
            _ if options.wide => "--wide".to_owned(),
            Channel::Column(column) => format!("--signal {}", title(column)),
            Channel::Ratio([a, b]) => format!("--ratio {},{}", title(a), title(b)),
        }];
        flags.extend(match options.timing.dt {
            Some(dt) => Some(format!("--dt {}", dt.shortened())),
            None => self.stamps.map(|column| format!("--time {}", title(column))),
        });
        flags.extend(self.run.iter().map(|&column| format!("--run {}", title(column))));
        flags.join(" ")
    }
}

/// A table of transitions, states or dwells has been idealised already. A position may be raw.
fn refuse_events(table: &Table) -> Result<()> {
    let has_dwells = !table.matching(&[column_names::DWELL, column_names::WAIT].concat()).is_empty();
    let has_signal = !table.matching(SIGNAL).is_empty() && !has_dwells;
    if table.origin.is_dwell_list || (events::is_clear(table) && !has_signal) {
        bail!(
            "{}: this is a table of events or states, not of raw samples ({}); give it to itt-events or itt-epr, \
             or name the measured value with --signal COL",
            table.name,
            table.describe()
        );
    }
    Ok(())
}

fn stamp_column(table: &Table, options: &SampleOptions, free: &[usize]) -> Result<Option<usize>> {
    if let Some(name) = &options.timing.time {
        return table.column_of_flag("--time", name).map(Some);
    }
    let times: Vec<usize> = table.matching(TIME).into_iter().filter(|column| free.contains(column)).collect();
    let frames = free.iter().copied().find(|&column| column_names::names_a_frame(&table.columns[column]));
    match times[..] {
        _ if options.timing.dt.is_some() => Ok(frames.or(times.first().copied())),
        [time] => Ok(Some(time)),
        _ => bail!(
            "{}: the time of the samples is not clear: {}. Give itt-signal --time COL, or the time between rows as --dt",
            table.name,
            table.describe()
        ),
    }
}

/// Whether a column only counts or times the rows.
fn is_auxiliary(table: &Table, column: usize) -> bool {
    let heading = &table.columns[column];
    let is_index = table.has_header() && matches!(&*heading.key, "" | "index" | "unnamed0");
    is_index || heading.key == "unit" || column_names::names_a_frame(heading) || column_names::is_among(TIME, heading)
}

fn take_signal_column(table: &Table, unused: &mut Vec<usize>) -> Result<usize> {
    let called = |keys: &[&str]| table.matching(keys).into_iter().filter(|column| unused.contains(column)).collect();
    let has_numbers = |&column: &usize| table.sample(column).any(|text| cell::loose_number(text).is_some());
    let numeric = unused.iter().copied().filter(has_numbers).collect();
    let candidates: [Vec<usize>; 4] = [called(&["signal"]), called(SIGNAL), numeric, unused.clone()];
    let Some(&[column]) = candidates.iter().map(Vec::as_slice).find(|found| !found.is_empty()) else {
        bail!(
            "{}: the signal's column is not clear: {}. Give itt-signal --signal COL, --ratio A,B, \
             or --wide if each run has a column",
            table.name,
            table.describe()
        );
    };
    unused.retain(|&other| other != column);
    Ok(column)
}
