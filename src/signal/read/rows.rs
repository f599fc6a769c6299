//! Takes the rows of one table of samples, and cuts each run at its gaps.

use anyhow::{Result, bail};

use super::columns::{Channel, SampleColumns};
use super::spacing::{StampOrder, StampSpacing};
use super::{SampleAccount, SampleOptions, SampleReader};
use crate::diagnostic::Warning;
use crate::events::time::column::TimeColumn;
use crate::events::{Catalog, RunName, Runs, Split};
use crate::signal::samples::Trace;
use crate::table::{Decimal, Line, Row, Table, cell, rounded};

/// All samples are held in memory, at 8 bytes each.
const SAMPLE_LIMIT: usize = 500_000_000;
/// The squares of larger samples, and their sums, would overflow.
const LARGEST_SAMPLE: f64 = 1e100;

/// One channel of a run, as its unbroken parts.
#[derive(Default)]
struct Parts {
    closed: Vec<Vec<f64>>,
    open: Vec<f64>,
    /// The sum and the number of the samples in the bin that is being filled.
    bin_sum: f64,
    bin_count: usize,
    /// The rows without a value since the last sample. At a run's end they are padding, and no gaps.
    empty_rows: usize,
}

impl Parts {
    fn push(&mut self, value: f64, bin: usize, account: &mut SampleAccount) {
        account.gaps += std::mem::take(&mut self.empty_rows);
        self.bin_sum += value;
        self.bin_count += 1;
        if self.bin_count == bin {
            self.open.push(std::mem::take(&mut self.bin_sum) / bin as f64);
            self.bin_count = 0;
            account.samples += 1;
        }
    }

    fn close(&mut self, account: &mut SampleAccount) {
        account.left_over += std::mem::take(&mut self.bin_count);
        self.bin_sum = 0.0;
        if !self.open.is_empty() {
            self.open.shrink_to_fit();
            self.closed.push(std::mem::take(&mut self.open));
        }
    }
}

/// Where a run stands.
#[derive(Default)]
struct RunReader {
    channels: Vec<Parts>,
    /// The rows since its start.
    rows: u64,
    first_stamp: Decimal,
    last_stamp: Decimal,
    /// Whether the last two rows were one frame apart.
    is_in_stretch: bool,
    spacing: StampSpacing,
    /// Its first row's cell in each of the unused columns.
    unused_cells: Vec<Vec<u8>>,
}

impl RunReader {
    fn close(&mut self, account: &mut SampleAccount) {
        self.channels.iter_mut().for_each(|parts| parts.close(account));
        self.is_in_stretch = false;
    }

    /// Lets the rows that follow be another molecule's.
    fn restart(&mut self, account: &mut SampleAccount) {
        self.close(account);
        self.rows = 0;
    }

    /// Moves on to a row's stamp, in a new part if the user allows that and it is needed.
    fn advance(&mut self, stamp: Decimal, options: &SampleOptions, account: &mut SampleAccount) -> Result<()> {
        let (step, splits) = (stamp.minus(self.last_stamp), &options.timing.split);
        let succession =
            (self.rows > 0).then(|| self.spacing.judge(step.to_f64(), || step.resolution(), !self.is_in_stretch));
        match succession {
            None => {}
            Some(StampOrder::Even) => self.is_in_stretch = true,
            Some(StampOrder::GoesBack) if splits.contains(&Split::Reset) => self.restart(account),
            Some(StampOrder::Hole) if splits.contains(&Split::Hole) => {
                account.holes += 1;
                self.close(account);
            }
            Some(StampOrder::GoesBack) => bail!(
                "time goes back to {stamp}; sort the rows, or tell itt-signal where runs start \
                 (--run COL, --split reset) or which column is a condition (--by COL)"
            ),
            Some(_) if step.is_zero() => bail!(
                "the stamp {stamp} is repeated, and samples must be evenly spaced; tell itt-signal which column names \
                 the runs (--run COL), or if the stamps are rounded, give --dt and --ignore their column"
            ),
            Some(_) => bail!(
                "the stamps are uneven: this row comes {step} after the last, and those before it {} apart; if frames \
                 were lost, give itt-signal --split hole, and if the rows are events, give them to itt-events",
                rounded(self.spacing.mean(), 6)
            ),
        }
        if self.rows == 0 {
            self.first_stamp = stamp;
        }
        self.last_stamp = stamp;
        Ok(())
    }
}

/// The reading of one table.
pub struct TableReader<'r, 'a> {
    reader: &'r mut SampleReader<'a>,
    catalog: &'r mut Catalog,
    columns: SampleColumns,
    titles: Vec<String>,
    times: Option<TimeColumn>,
    /// The unit of time in seconds, or 1.
    unit: Decimal,
    runs: Runs<RunReader>,
    /// The places among the unused columns of those that have been constant in each run so far.
    constant: Vec<usize>,
    /// Whether a comment stands within a run that has no stamps.
    joins_at_comment: bool,
}

impl<'r, 'a> TableReader<'r, 'a> {
    pub fn new(table: &Table, reader: &'r mut SampleReader<'a>, catalog: &'r mut Catalog) -> Result<Self> {
        let options = reader.options;
        let columns = SampleColumns::of(table, options, &catalog.group_columns(table)?.0)?;
        let date_format = options.timing.date_format.as_deref();
        let times = columns.stamps.map(|column| TimeColumn::new(table, column, date_format));
        let has_clock_times = options.timing.dt.is_none() && times.as_ref().is_some_and(|times| !times.holds_numbers());
        let unit = if has_clock_times { Some(Decimal::ONE) } else { columns.unit };
        catalog.note_unit(&table.name, unit.is_some())?;
        let unit = unit.unwrap_or(Decimal::ONE);
        reader.given_frame = options.timing.dt.map(|dt| dt.times(unit));
        if reader.account.layout.is_empty() {
            reader.account.layout = columns.describe(table, options);
        }
        let titles = (0..table.columns.len()).map(|column| table.title(column)).collect();
        let runs = Runs::new(table, columns.run.clone(), catalog)?;
        let constant = (0..columns.unused.len()).collect();
        Ok(Self { reader, catalog, columns, titles, times, unit, runs, constant, joins_at_comment: false })
    }

    pub fn line(&mut self, line: &Line) -> Result<()> {
        let splits = &self.reader.options.timing.split;
        let restarts = match line {
            Line::Row(row) => return self.row(row),
            Line::Blank => splits.contains(&Split::Blank),
            Line::Comment(_) => splits.contains(&Split::Comment),
        };
        let Some(run) = self.runs.current().map(|run| self.runs.get(run).2) else { return Ok(()) };
        if restarts {
            run.restart(&mut self.reader.account);
        } else if matches!(line, Line::Blank) && self.times.is_none() {
            // Without stamps, nothing shows that the rows on both sides are successive.
            run.close(&mut self.reader.account);
            run.channels.iter_mut().for_each(|parts| parts.empty_rows += 1);
            run.rows += 1;
        } else {
            self.joins_at_comment |= self.times.is_none() && self.columns.run.is_empty();
        }
        Ok(())
    }

    fn row(&mut self, row: &Row) -> Result<()> {
        let (options, account) = (self.reader.options, &mut self.reader.account);
        let place = self.runs.select(row, self.catalog)?;
        let run = self.runs.get(place).2;
        if run.channels.is_empty() {
            run.channels.resize_with(self.columns.channels.len(), Parts::default);
            run.unused_cells = self.columns.unused.iter().map(|&column| row.raw(column).to_vec()).collect();
        }
        self.constant.retain(|&at| row.raw(self.columns.unused[at]) == run.unused_cells[at]);
        if let Some(times) = &mut self.times {
            run.advance(times.read(row)?, options, account)?;
        }
        run.rows += 1;
        if let Some([low, high]) = options.timing.window {
            let from_rows = options.timing.dt.map(|dt| dt.times(Decimal::new((run.rows - 1).into(), 0)));
            let age = from_rows.unwrap_or(run.last_stamp.minus(run.first_stamp)).times(self.unit);
            if age.minus(low).is_negative() || !age.minus(high).is_negative() {
                account.outside += 1;
                return Ok(());
            }
        }
        for (&channel, parts) in self.columns.channels.iter().zip(&mut run.channels) {
            match sample(row, channel)? {
                Some(value) if options.valid.is_none_or(|[low, high]| (low..=high).contains(&value)) => {
                    if value.abs() > LARGEST_SAMPLE {
                        bail!("the sample {value:e} is beyond 1e100; if it marks a gap, give itt-signal --valid LO:HI");
                    }
                    parts.push(value, options.bin.unwrap_or(1), account);
                }
                invalid => {
                    parts.close(account);
                    *(if invalid.is_some() || !options.wide { &mut account.gaps } else { &mut parts.empty_rows }) += 1;
                }
            }
        }
        if account.samples > SAMPLE_LIMIT {
            bail!("there are more samples than the limit of 500 million; average them with itt-signal --bin N");
        }
        Ok(())
    }

    /// What may be wrong with the table.
    pub fn doubts(&self) -> impl Iterator<Item = Warning> {
        let cause = "the samples on both sides of a comment are joined";
        let remedy = "if it starts a new run, give itt-signal --split comment";
        self.runs.warning().into_iter().chain(self.joins_at_comment.then(|| Warning::new(cause).remedy(remedy)))
    }

    /// Hands the traces to the reader of all tables.
    pub fn finish(mut self, file: &str) -> Result<()> {
        let options = self.reader.options;
        for place in 0..self.runs.states().count() {
            let (group, name, run) = self.runs.get(place);
            run.close(&mut self.reader.account);
            for (at, cell) in run.unused_cells.iter().enumerate() {
                let seen = self.reader.unused.entry(self.titles[self.columns.unused[at]].clone()).or_default();
                seen.varies_in_a_run |= !self.constant.contains(&at);
                seen.differs_between_runs |= seen.first_values.entry(group).or_insert_with(|| cell.clone()) != cell;
            }
            let mut traces = Vec::new();
            for (channel, parts) in self.columns.channels.iter().zip(&mut run.channels) {
                let id = match *channel {
                    Channel::Column(column) if options.wide => Some(wide_id(name.id, &self.titles, column)),
                    _ => name.id.map(str::to_owned),
                };
                let is_split = parts.closed.len() > 1;
                for (part, values) in (1..).zip(parts.closed.drain(..)) {
                    let name = RunName { id: id.as_deref(), part: is_split.then_some(part), ..name }.text();
                    traces.push(Trace { name, values });
                }
            }
            let spacing = if options.timing.dt.is_some() { StampSpacing::default() } else { run.spacing };
            self.reader.add(file, group, spacing.times(self.unit.to_f64()), traces)?;
        }
        Ok(())
    }
}

/// The name of a column's run in a wide table.
fn wide_id(run: Option<&str>, titles: &[String], column: usize) -> String {
    let title = &titles[column];
    let has_twin = titles.iter().filter(|other| *other == title).count() > 1;
    let own = if has_twin { format!("{title} ({})", column + 1) } else { title.clone() };
    run.map_or(own.clone(), |run| format!("{run}:{own}"))
}

/// A row's sample, unless it has none.
fn sample(row: &Row, channel: Channel) -> Result<Option<f64>> {
    Ok(match channel {
        Channel::Column(column) => number(row, column)?,
        Channel::Ratio([a, b]) => {
            number(row, a)?.zip(number(row, b)?).map(|(a, b)| a / (a + b)).filter(|ratio| ratio.is_finite())
        }
    })
}

/// A ratio that was saved with a denominator of zero is infinite, and is a gap like an empty cell.
fn number(row: &Row, column: usize) -> Result<Option<f64>> {
    row.number(column).map(Some).or_else(|error| {
        let text = row.text(column);
        if cell::is_missing(&text) || text.trim_start_matches(['+', '-']).eq_ignore_ascii_case("inf") {
            return Ok(None);
        }
        if !text.contains(|character: char| character.is_ascii_digit()) {
            bail!(
                "column {} holds the text {}, and a signal must be numbers; name the measured value with \
                 itt-signal --signal COL, or if these are states, give them to itt-events",
                row.title(column),
                cell::quoted(&text)
            );
        }
        Err(error)
    })
}
