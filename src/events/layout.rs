//! Decides which columns of a lab's table say what happened and when, and never guesses.

use anyhow::{Result, bail};

use super::{UnitColumn, Visible};
use crate::table::cell::{self, listed};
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
const RUN: &[&str] = &["run", "molecule", "mol", "trace", "trajectory", "track", "segment", "sweep", "particle"];

/// Whether a column's name is one that event tables use.
pub fn is_known(column: &Column) -> bool {
    let lists = [TRANSITION, FROM, TO, STATE, STEP, DIRECTION, POSITION, TIME, WAIT, DWELL];
    lists.iter().any(|names| names.contains(&column.key.as_str())) || names_a_run(column)
}

fn names_a_run(column: &Column) -> bool {
    let stem = ["id", "no", "nr", "number", "index"].iter().find_map(|end| column.key.strip_suffix(end));
    RUN.contains(&stem.unwrap_or(&column.key)) && column.unit.is_none()
}

/// The column that tells molecules or runs apart, if there is one.
pub fn run_column(table: &Table) -> Result<Option<usize>> {
    if let Some(column) = table.find("run")? {
        return Ok(Some(column));
    }
    let found: Vec<usize> = (0..table.columns.len()).filter(|&i| names_a_run(&table.columns[i])).collect();
    if found.len() > 1 {
        let titles = listed(found.iter().map(|&i| table.title(i)));
        bail!("{}: any of {titles} could tell the runs apart; choose one with itt-events --run COL", table.name);
    }
    Ok(found.first().copied())
}

/// Where a new run starts, besides a change in the run column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Split {
    /// At a blank row.
    Blank,
    /// Where time goes back.
    Reset,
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
    /// A column that tells runs apart.
    pub run: Option<String>,
    /// Other places where runs start.
    pub split: Vec<Split>,
    /// Values that mean "unknown".
    pub gaps: Vec<String>,
    /// The jumps to keep; all if empty.
    pub visible: Vec<Visible>,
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
    pub(super) run: Option<usize>,
    pub(super) unit: Option<Decimal>,
    pub(super) unit_column: Option<UnitColumn>,
    pub(super) dates: bool,
}

impl Layout {
    /// Takes what `options` give, and the rest from a header that leaves no doubt.
    pub fn of(table: &Table, options: &Options) -> Result<Self> {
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
        if dates && options.unit.is_some_and(|unit| !unit.minus(Decimal::ONE).is_zero()) {
            bail!("{}: its times are dates, which carry their own unit; drop --unit", table.name);
        }
        let stated =
            dates.then_some(Decimal::ONE).or(options.unit).or(when.column().and_then(|i| table.columns[i].unit));
        let unit_column = UnitColumn::find(table).filter(|_| stated.is_none());
        let unit = stated.or(unit_column.as_ref().map(|column| column.seconds));
        let run = match given(&options.run)? {
            None => run_column(table)?.filter(|run| !what.columns().contains(run) && when.column() != Some(*run)),
            given => given,
        };
        Ok(Self { what, when, run, unit, unit_column, dates })
    }

    /// The layout as the flags that would give it.
    pub(super) fn describe(&self, table: &Table) -> String {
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
        [Some(what), Some(when), self.run.map(|i| flag("run", i))].into_iter().flatten().collect::<Vec<_>>().join(" ")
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
