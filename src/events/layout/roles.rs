//! Decides which columns of a lab's table say what happened and when, and never guesses.

use std::collections::HashMap;

use anyhow::{Result, bail};

use super::column_names;
use super::column_names::{DIRECTION, DWELL, FROM, POSITION, STATE, STEP, TIME, TO, TRANSITION, WAIT};
use super::marks::MarkColumn;
use crate::events::catalog::UnitColumn;
use crate::events::options::{EventOptions, Wide};
use crate::events::time::column::TimeColumn;
use crate::events::time::dates::compact_format;
use crate::table::cell::{self, quoted};
use crate::table::{Decimal, Table};

/// The columns that say what happened.
#[derive(Clone, Copy, PartialEq)]
pub enum What {
    Transition(usize),
    Jump(usize, usize),
    State(usize),
    Step(usize),
    Position(usize),
}

impl What {
    /// Whether a row says where the system is, rather than how it moved.
    pub fn is_level(self) -> bool {
        matches!(self, Self::State(_) | Self::Position(_))
    }

    pub fn columns(self) -> [usize; 2] {
        match self {
            Self::Jump(from, to) => [from, to],
            Self::Transition(i) | Self::State(i) | Self::Step(i) | Self::Position(i) => [i, i],
        }
    }
}

/// What says when.
#[derive(Clone, Copy)]
pub enum When {
    Time(usize),
    Wait(usize),
    Dwell(usize),
    End(usize),
    Frame(Decimal),
}

impl When {
    pub fn column(self) -> Option<usize> {
        match self {
            Self::Time(i) | Self::Wait(i) | Self::Dwell(i) | Self::End(i) => Some(i),
            Self::Frame(_) => None,
        }
    }

    /// Whether the column holds points in time, rather than lengths.
    pub fn is_stamped(self) -> bool {
        matches!(self, Self::Time(_) | Self::End(_))
    }
}

/// How to read one table.
pub struct Layout {
    /// In a wide table, that of its first run.
    pub what: What,
    pub when: When,
    /// The reader of the column of `when`.
    pub times: Option<TimeColumn>,
    pub run: Vec<usize>,
    /// In a wide table, each run's column.
    pub wide: Vec<What>,
    /// The columns that nothing reads, except those that the user says to ignore.
    pub unused: Vec<usize>,
    pub marks: Option<MarkColumn>,
    pub unit: Option<Decimal>,
    pub unit_column: Option<UnitColumn>,
}

impl Layout {
    /// Takes what `options` give, and the rest from a header that leaves no doubt.
    pub fn of(table: &Table, options: &EventOptions, conditions: &[usize]) -> Result<Self> {
        if table.origin.is_dwell_list {
            return Ok(Self::of_dwell_list(table, options));
        }
        let mut given = Given(Vec::new());
        for (flag, name) in options.named_columns() {
            given.0.push((flag, table.column_of_flag(flag, name)?));
        }
        let free = FreeColumns { table, columns: (0..table.columns.len()).filter(|&i| !given.ignores(i)).collect() };
        let what = given.what().or_else(|| free.what()).filter(|_| options.wide.is_none());
        let has_levels = options.wide.is_some() || what.is_some_and(What::is_level);
        let when = given.when().or(options.dt.map(When::Frame)).or_else(|| free.when(has_levels));

        let mut run = given.all("--run");
        let mut unused = free.columns;
        unused.retain(|i| !run.contains(i) && when.and_then(When::column) != Some(*i));
        let wide = options.wide.map_or(Vec::new(), |kind| wide_columns(table, kind, &unused, conditions));
        let what = what.or(wide.first().copied());
        let (Some(what), Some(when)) = (what, when) else { bail!(unclear(table, what, when)) };
        unused.retain(|i| !wide.iter().chain([&what]).any(|what| what.columns().contains(i)));
        if run.is_empty() && wide.is_empty() {
            run = named_runs(table, &unused, conditions);
        }
        unused.retain(|i| !run.contains(i) && !conditions.contains(i));

        let times = when.column().map(|column| TimeColumn::new(table, column, options.date_format.as_deref()));
        let mut layout = Self { what, when, times, run, wide, unused, marks: None, unit: None, unit_column: None };
        if let Some(fault) = layout.misfit(options) {
            bail!("{}: {fault}; {}", table.name, table.describe());
        }
        layout.marks = MarkColumn::find(table, &layout);
        layout.unused.retain(|&column| layout.marks.is_none_or(|marks| marks.column != column));
        layout.find_unit(table, options);
        layout.refuse_compact_dates(table)?;
        Ok(layout)
    }

    /// A state, its dwell, and perhaps a last column with its amplitude.
    fn of_dwell_list(table: &Table, options: &EventOptions) -> Self {
        let has_amplitudes = table.columns.len() > 2 && !options.thresholds.is_empty();
        Self {
            what: What::State(if has_amplitudes { 2 } else { 0 }),
            when: When::Dwell(1),
            times: Some(TimeColumn::new(table, 1, None)),
            run: Vec::new(),
            wide: Vec::new(),
            unused: Vec::new(),
            marks: None,
            unit: options.unit.or(table.columns[1].unit),
            unit_column: None,
        }
    }

    /// Why the flags cannot be used with this layout, if they cannot.
    fn misfit(&self, options: &EventOptions) -> Option<&'static str> {
        let has_steps = matches!(self.what, What::Step(_) | What::Position(_));
        let has_states = matches!(self.what, What::State(_) | What::Jump(..));
        Some(if self.when.column().is_some_and(|column| self.what.columns().contains(&column)) {
            "one column cannot say both what and when"
        } else if !options.visible.is_empty() && has_steps {
            "--visible chooses among jumps between states, but this is read as steps, so drop it"
        } else if !options.thresholds.is_empty() && !has_states {
            "--thresholds turns numbers into states, so name their column with --state COL"
        } else if options.step_size.is_some() && !has_steps {
            "--step-size measures steps, so name their column with --step COL or --position COL"
        } else if matches!(self.when, When::End(_)) && !self.what.is_level() {
            "--end says when a state or position ends, so give the times of events as --time COL"
        } else if (options.date_format.is_some() || self.has_dates()) && !self.when.is_stamped() {
            "dates and --date-format are for points in time, so name their column with --time COL or --end COL"
        } else if !self.has_plain_times() && options.unit.is_some_and(|unit| !unit.is_one()) {
            "its times are dates or durations, which carry their own unit, so drop --unit"
        } else {
            return None;
        })
    }

    fn find_unit(&mut self, table: &Table, options: &EventOptions) {
        let in_header = self.when.column().and_then(|column| table.columns[column].unit);
        let stated = (!self.has_plain_times()).then_some(Decimal::ONE).or(options.unit).or(in_header);
        self.unit_column = UnitColumn::find(table).filter(|_| stated.is_none());
        self.unit = stated.or(self.unit_column.as_ref().map(|column| column.seconds));
    }

    /// A unit says that such numbers are counts after all.
    fn refuse_compact_dates(&self, table: &Table) -> Result<()> {
        let Some(column) = self.when.column().filter(|_| self.when.is_stamped() && self.unit.is_none()) else {
            return Ok(());
        };
        let stamps: Vec<&str> = table.sample(column).filter(|text| !cell::is_missing(text)).collect();
        if let Some(format) = compact_format(&stamps) {
            bail!(
                "{}: stamps such as {} look like dates, which cannot be subtracted as numbers; \
                 give itt-events --date-format '{format}', or --unit UNIT if they are plain numbers",
                table.name,
                quoted(stamps[0])
            );
        }
        Ok(())
    }

    pub fn has_dates(&self) -> bool {
        self.times.as_ref().is_some_and(TimeColumn::holds_dates)
    }

    /// Whether times are numbers, or are not in the table at all.
    pub fn has_plain_times(&self) -> bool {
        self.times.as_ref().is_none_or(TimeColumn::holds_numbers)
    }

    /// The places in the table's sample of each two rows that follow one another in a run.
    pub fn successive_rows(&self, table: &Table, conditions: &[usize]) -> Vec<[usize; 2]> {
        let mut keys: Vec<_> = self.run.iter().chain(conditions).map(|&column| table.sample(column)).collect();
        let (mut last_row_of, mut successive) = (HashMap::new(), Vec::new());
        for row in 0..table.sample(0).count() {
            let run: Vec<Option<&str>> = keys.iter_mut().map(Iterator::next).collect();
            successive.extend(last_row_of.insert(run, row).map(|before| [before, row]));
        }
        successive
    }

    /// The layout as the flags that would give it.
    pub fn describe(&self, table: &Table) -> String {
        if let Some(format) = table.origin.format.filter(|_| table.origin.is_dwell_list) {
            return match self.what {
                What::State(0) => format.to_owned(),
                what => format!("{format} with levels from {}", quoted(&table.title(what.columns()[0]))),
            };
        }
        let flag = |name: &str, column| format!("--{name} {}", quoted(&table.title(column)));
        let what = match self.what {
            What::State(_) if !self.wide.is_empty() => "--wide state".to_owned(),
            What::Position(_) if !self.wide.is_empty() => "--wide position".to_owned(),
            What::Transition(i) => flag("transition", i),
            What::Jump(from, to) => format!("{} {}", flag("from", from), flag("to", to)),
            What::State(i) => flag("state", i),
            What::Step(i) => flag("step", i),
            What::Position(i) => flag("position", i),
        };
        let when = match self.when {
            When::Time(i) => flag("time", i),
            When::Wait(i) => flag("wait", i),
            When::Dwell(i) => flag("dwell", i),
            When::End(i) => flag("end", i),
            When::Frame(dt) => format!("--dt {}", dt.shortened()),
        };
        [what, when].into_iter().chain(self.run.iter().map(|&i| flag("run", i))).collect::<Vec<_>>().join(" ")
    }
}

fn unclear(table: &Table, what: Option<What>, when: Option<When>) -> String {
    if when.is_none() && table.has_all(&["from", "to", "rate"]) {
        return format!("{}: this is a model, and no record; itt-sim simulates a record of it", table.name);
    }
    let mut flags = Vec::new();
    if what.is_none() {
        flags.push(
            "what happened with --transition COL, --from COL --to COL, --state COL, --step COL or --position COL \
             (or --wide state, if each run has a column)",
        );
    }
    if when.is_none() {
        flags.push("when with --time COL, --wait COL (before the row's event), --dwell COL (after it) or --dt X");
    }
    let otherwise = if what.is_none() { ". Raw samples of a signal go through itt-signal instead" } else { "" };
    let (name, flags) = (&table.name, flags.join(", and "));
    format!("{name}: the layout is not clear: {}. Tell itt-events {flags}{otherwise}", table.describe())
}

/// The unused columns whose names say that they tell runs apart. A condition keeps its subjects apart already.
fn named_runs(table: &Table, unused: &[usize], conditions: &[usize]) -> Vec<usize> {
    let mut columns = column_names::run_columns(table);
    columns.retain(|&i| unused.contains(&i) && !(conditions.contains(&i) && column_names::holds_subjects(table, i)));
    columns
}

/// Every column is a run, except those that count or time the rows.
fn wide_columns(table: &Table, kind: Wide, unused: &[usize], conditions: &[usize]) -> Vec<What> {
    let is_a_run = |&&i: &&usize| {
        let column = &table.columns[i];
        let is_index = table.has_header() && matches!(&*column.key, "" | "index" | "unnamed0") && counts_up(table, i);
        !(is_index
            || conditions.contains(&i)
            || column_names::is_among(TIME, column)
            || column_names::names_a_frame(column))
    };
    let what = if kind == Wide::State { What::State } else { What::Position };
    unused.iter().filter(is_a_run).copied().map(what).collect()
}

fn counts_up(table: &Table, column: usize) -> bool {
    let numbers: Option<Vec<u64>> = table.sample(column).map(|text| text.parse().ok()).collect();
    numbers.is_some_and(|numbers| numbers.is_sorted_by(|a, b| a < b))
}

/// The columns that flags name.
struct Given(Vec<(&'static str, usize)>);

impl Given {
    fn all(&self, flag: &str) -> Vec<usize> {
        self.0.iter().filter(|(given, _)| *given == flag).map(|(_, column)| *column).collect()
    }

    fn one(&self, flag: &str) -> Option<usize> {
        self.all(flag).pop()
    }

    fn ignores(&self, column: usize) -> bool {
        self.all("--ignore").contains(&column)
    }

    fn what(&self) -> Option<What> {
        (self.one("--transition").map(What::Transition))
            .or(self.one("--from").zip(self.one("--to")).map(|(from, to)| What::Jump(from, to)))
            .or(self.one("--state").map(What::State))
            .or(self.one("--step").map(What::Step))
            .or(self.one("--position").map(What::Position))
    }

    fn when(&self) -> Option<When> {
        (self.one("--time").map(When::Time))
            .or(self.one("--wait").map(When::Wait))
            .or(self.one("--dwell").map(When::Dwell))
            .or(self.one("--end").map(When::End))
    }
}

/// The columns whose names may speak for them.
struct FreeColumns<'a> {
    table: &'a Table,
    columns: Vec<usize>,
}

impl FreeColumns<'_> {
    fn called(&self, keys: &[&str]) -> Vec<usize> {
        self.table.matching(keys).into_iter().filter(|column| self.columns.contains(column)).collect()
    }

    fn what(&self) -> Option<What> {
        let transitions = self.called(TRANSITION);
        if !transitions.is_empty() {
            return only(transitions).map(What::Transition);
        }
        let mut found = Vec::new();
        found.extend(only(self.called(FROM)).zip(only(self.called(TO))).map(|(from, to)| What::Jump(from, to)));
        found.extend(self.called(STATE).into_iter().map(What::State));
        found.extend(self.called(POSITION).into_iter().map(What::Position));
        let holds_steps = |&i: &usize| self.table.columns[i].key.contains("size") || !self.may_count_rows(i);
        found.extend(self.called(STEP).into_iter().filter(holds_steps).map(What::Step));
        found.extend(self.called(DIRECTION).into_iter().filter(|&i| !self.may_count_rows(i)).map(What::Transition));
        only(found)
    }

    /// A `step` or `event` column of numbers without a sign may just count the rows.
    fn may_count_rows(&self, column: usize) -> bool {
        self.table.sample(column).all(|text| cell::loose_number(text).is_some() && !text.starts_with('-'))
    }

    /// A dwell beside a level is the time spent there. Beside a step, it may come before or after.
    fn when(&self, has_levels: bool) -> Option<When> {
        let ends: Vec<usize> =
            self.columns.iter().copied().filter(|&i| column_names::names_an_end(&self.table.columns[i])).collect();
        match (&self.called(TIME)[..], &self.called(WAIT)[..], &self.called(DWELL)[..]) {
            (&[time], ..) if !has_levels => Some(When::Time(time)),
            (&[time], [], []) => Some(When::Time(time)),
            ([], &[wait], []) if !has_levels => Some(When::Wait(wait)),
            ([], [], &[dwell]) if has_levels => Some(When::Dwell(dwell)),
            ([], [], []) if has_levels => only(ends).map(When::End),
            _ => None,
        }
    }
}

fn only<T>(mut found: Vec<T>) -> Option<T> {
    found.pop().filter(|_| found.is_empty())
}
