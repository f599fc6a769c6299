//! Decides which columns of a lab's table say what happened and when, and never guesses.

use std::collections::HashSet;

use anyhow::{Result, bail};

use super::{UnitColumn, Visible};
use crate::table::cell;
use crate::table::{Column, Decimal, Table};

const TRANSITION: &[&str] = &["transition", "transitions"];
const FROM: &[&str] = &["from", "fromstate", "statefrom", "source"];
const TO: &[&str] = &["to", "tostate", "stateto", "target"];
const STATE: &[&str] = &["state", "states", "level", "class"];
const STEP: &[&str] = &["step", "steps", "stepsize", "stepsizes"];
const DIRECTION: &[&str] = &["direction", "label", "event"];
const POSITION: &[&str] = &["position"];
const TIME: &[&str] = &["time", "times", "t", "timestamp", "datetime"];
const WAIT: &[&str] = &["wait", "waits", "waittime", "waitingtime"];
const DWELL: &[&str] = &["dwell", "dwells", "dwelltime", "dwelltimes", "duration", "lifetime"];
const RUN: &[&str] = &[
    "run",
    "molecule",
    "mol",
    "trace",
    "trajectory",
    "track",
    "segment",
    "sweep",
    "particle",
    "bead",
    "spot",
    "roi",
    "movie",
    "trial",
    "replicate",
];

/// Whether a column's name is one that event tables use.
pub fn is_known(column: &Column) -> bool {
    let lists = [TRANSITION, FROM, TO, STATE, STEP, DIRECTION, POSITION, TIME, WAIT, DWELL];
    lists.iter().any(|names| names.contains(&column.key.as_str())) || names_a_run(column)
}

fn names_a_run(column: &Column) -> bool {
    let stem = ["id", "no", "nr", "number", "index"].iter().find_map(|end| column.key.strip_suffix(end));
    RUN.contains(&stem.unwrap_or(&column.key)) && column.unit.is_none()
}

/// The columns that tell runs apart. All count, since molecules are often numbered anew in each movie.
pub fn run_columns(table: &Table) -> Vec<usize> {
    (0..table.columns.len()).filter(|&i| names_a_run(&table.columns[i])).collect()
}

/// Where a new run starts, besides a change in the run column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Split {
    /// At a blank row or a repeated header.
    Blank,
    /// Where time goes back.
    Reset,
    /// At a comment line.
    Comment,
}

/// What the user says about a table. Columns are given by name or number.
#[derive(Default)]
pub struct Options {
    /// A column of labels.
    pub transition: Option<String>,
    /// The columns of a jump's two states.
    pub jump: Option<(String, String)>,
    /// A column of states.
    pub state: Option<String>,
    /// A column of signed steps.
    pub step: Option<String>,
    /// A column of positions on a staircase.
    pub position: Option<String>,
    /// A column of time stamps.
    pub time: Option<String>,
    /// A column of times before each row's event.
    pub wait: Option<String>,
    /// A column of times after it.
    pub dwell: Option<String>,
    /// The time between rows.
    pub dt: Option<Decimal>,
    /// The unit of time, in seconds.
    pub unit: Option<Decimal>,
    /// The columns that tell runs apart.
    pub run: Vec<String>,
    /// Other places where runs start.
    pub split: Vec<Split>,
    /// Values that mean "unknown".
    pub gaps: Vec<String>,
    /// The jumps to keep; all if empty.
    pub visible: Vec<Visible>,
    /// Whether `(end)` rows are passed on, and the stamps of events count from the start of their run.
    pub ends: bool,
    /// Whether the other runs get an end too, where the layout shows it. Needs `ends`.
    pub close_runs: bool,
}

/// The columns that say what happened.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum What {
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
pub(super) enum When {
    Time(usize),
    Wait(usize),
    Dwell(usize),
    Frame(Decimal),
}

impl When {
    pub fn column(self) -> Option<usize> {
        match self {
            Self::Time(i) | Self::Wait(i) | Self::Dwell(i) => Some(i),
            Self::Frame(_) => None,
        }
    }
}

/// How to read one table.
pub struct Layout {
    pub(super) what: What,
    pub(super) when: When,
    pub(super) run: Vec<usize>,
    pub(super) unit: Option<Decimal>,
    pub(super) unit_column: Option<UnitColumn>,
    pub(super) dates: bool,
}

impl Layout {
    /// Takes what `options` give, and the rest from a header that leaves no doubt.
    pub fn of(table: &Table, options: &Options) -> Result<Self> {
        if table.origin.is_dwell_list {
            let (what, when, unit) = (What::State(0), When::Dwell(1), options.unit.or(table.columns[1].unit));
            return Ok(Self { what, when, run: Vec::new(), unit, unit_column: None, dates: false });
        }
        let given = |name: &Option<String>| name.as_deref().map(|name| table.column(name)).transpose();
        let jump = options.jump.as_ref().map(|(a, b)| anyhow::Ok(What::Jump(table.column(a)?, table.column(b)?)));
        let what = (given(&options.transition)?.map(What::Transition))
            .or(jump.transpose()?)
            .or(given(&options.state)?.map(What::State))
            .or(given(&options.step)?.map(What::Step))
            .or(given(&options.position)?.map(What::Position))
            .or_else(|| what_by_name(table));
        let when = (given(&options.time)?.map(When::Time))
            .or(given(&options.wait)?.map(When::Wait))
            .or(given(&options.dwell)?.map(When::Dwell))
            .or(options.dt.map(When::Frame))
            .or_else(|| when_by_name(table, what));
        let (Some(what), Some(when)) = (what, when) else {
            let flags = [
                what.is_none().then_some(
                    "what happened with --transition COL, --from COL --to COL, --state COL, --step COL or --position COL",
                ),
                when.is_none().then_some(
                    "when with --time COL, --wait COL (before the row's event), --dwell COL (after it) or --dt X",
                ),
            ];
            let flags = flags.into_iter().flatten().collect::<Vec<_>>().join(", and ");
            bail!("{}: the layout is not clear: {}. Tell itt-events {flags}", table.name, table.describe());
        };
        if when.column().is_some_and(|column| what.columns().contains(&column)) {
            bail!("{}: one column cannot say both what and when; {}", table.name, table.describe());
        }
        if !options.visible.is_empty() && matches!(what, What::Step(_) | What::Position(_)) {
            bail!("{}: --visible chooses among jumps between states, but this is read as steps; drop it", table.name);
        }
        let dates = matches!(when, When::Time(i) if table.sample(i).any(|text| cell::date(text).is_some()));
        if dates && options.unit.is_some_and(|unit| !unit.is_one()) {
            bail!("{}: its times are dates, which carry their own unit; drop --unit", table.name);
        }
        let stated =
            dates.then_some(Decimal::ONE).or(options.unit).or(when.column().and_then(|i| table.columns[i].unit));
        let unit_column = UnitColumn::find(table).filter(|_| stated.is_none());
        let unit = stated.or(unit_column.as_ref().map(|column| column.seconds));
        let mut run = options.run.iter().map(|name| table.column(name)).collect::<Result<Vec<usize>>>()?;
        if run.is_empty() {
            run = run_columns(table);
            run.retain(|run| !what.columns().contains(run) && when.column() != Some(*run));
        }
        Ok(Self { what, when, run, unit, unit_column, dates })
    }

    /// Warns of columns that are not used, though they look as if they should be.
    pub(super) fn doubts(&self, table: &Table, conditions: &[usize]) -> Vec<String> {
        if table.origin.is_dwell_list {
            return Vec::new();
        }
        let keys = || self.run.iter().chain(conditions).copied();
        let used =
            |column: &usize| keys().chain(self.what.columns()).chain(self.when.column()).any(|own| own == *column);
        let changes = |column: usize| {
            table.sample(column).zip(table.sample(column).skip(1)).map(|(a, b)| a != b).collect::<Vec<bool>>()
        };
        let known: Vec<Vec<bool>> = keys().map(changes).collect();
        // Such a column's values come in blocks and never return, and some block starts within a run.
        let names_runs = |&column: &usize| {
            let (own, values) = (changes(column), table.sample(column).collect::<HashSet<_>>());
            let starts = || (0..own.len()).filter(|&row| own[row]);
            let in_blocks =
                values.len() == starts().count() + 1 && 3 * values.len() <= own.len() + 1 && !values.contains("");
            in_blocks && starts().any(|row| known.iter().all(|key| !key[row]))
        };
        let mut doubts = Vec::new();
        for column in (0..table.columns.len()).filter(|column| !used(column)) {
            let title = cell::quoted(&table.title(column));
            if matches!(self.when, When::Frame(_))
                && [DWELL, WAIT].concat().contains(&table.columns[column].key.as_str())
            {
                doubts.push(format!("--dt makes each row one frame, and column {title} is not used; if it counts frames, give the frame's length as --unit instead"));
            } else if names_runs(&column) {
                doubts.push(format!("column {title} changes in blocks, whose rows are joined into one run; if it tells molecules apart, give it to itt-events --run"));
            }
        }
        doubts
    }

    /// The layout as the flags that would give it.
    pub(super) fn describe(&self, table: &Table) -> String {
        if let Some(format) = table.origin.format.filter(|_| table.origin.is_dwell_list) {
            return format.to_owned();
        }
        let flag = |name: &str, column| format!("--{name} {}", cell::quoted(&table.title(column)));
        let what = match self.what {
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
            When::Frame(dt) => format!("--dt {dt}"),
        };
        [what, when].into_iter().chain(self.run.iter().map(|&i| flag("run", i))).collect::<Vec<_>>().join(" ")
    }
}

fn only<T>(mut found: Vec<T>) -> Option<T> {
    found.pop().filter(|_| found.is_empty())
}

fn what_by_name(table: &Table) -> Option<What> {
    let all = |names, kind: fn(usize) -> What| table.matching(names).into_iter().map(kind).collect::<Vec<_>>();
    let transitions = all(TRANSITION, What::Transition);
    if !transitions.is_empty() {
        return only(transitions);
    }
    let jump = only(table.matching(FROM)).zip(only(table.matching(TO))).map(|(from, to)| What::Jump(from, to));
    // A `step` or `event` column may just count the rows.
    let has_sign = |i: usize| table.sample(i).any(|text| text.starts_with('-'));
    let counts = |i: usize| table.sample(i).all(|text| cell::loose_number(text).is_some()) && !has_sign(i);
    let mut steps = all(STEP, What::Step);
    steps.retain(|step| table.columns[step.columns()[0]].key.contains("size") || !counts(step.columns()[0]));
    let mut labels = all(DIRECTION, What::Transition);
    labels.retain(|label| !counts(label.columns()[0]));
    only([jump.into_iter().collect(), all(STATE, What::State), steps, labels, all(POSITION, What::Position)].concat())
}

fn when_by_name(table: &Table, what: Option<What>) -> Option<When> {
    let (times, waits, dwells) = (table.matching(TIME), table.matching(WAIT), table.matching(DWELL));
    // A dwell beside a level is the time spent there. Beside a step, it may come before or after.
    let levels = matches!(what, Some(What::State(_) | What::Position(_)));
    match (&times[..], &waits[..], &dwells[..]) {
        (&[time], ..) if !levels => Some(When::Time(time)),
        (&[time], [], []) => Some(When::Time(time)),
        ([], &[wait], []) if !levels => Some(When::Wait(wait)),
        ([], [], &[dwell]) if levels => Some(When::Dwell(dwell)),
        _ => None,
    }
}
