//! What the user says about a table's layout.

use crate::labels::Visible;
use crate::table::{Column, Decimal};

/// Where a new run starts, besides a change in the run column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Split {
    /// At a blank row or a repeated header.
    Blank,
    /// Where time goes back.
    Reset,
    /// At a comment line.
    Comment,
    /// Where evenly spaced stamps skip frames.
    Hole,
}

/// What the cells hold, where each run has a column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wide {
    /// States.
    State,
    /// Positions on a staircase.
    Position,
}

/// Columns are given by name or number.
#[derive(Default)]
pub struct EventOptions {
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
    /// Whether each column that has no other use is a run.
    pub wide: Option<Wide>,
    /// The rising numbers that part levels, if states are given as signals.
    pub thresholds: Vec<f64>,
    /// The size of which steps are multiples, if more than their sign counts.
    pub step_size: Option<f64>,
    /// A column of time stamps.
    pub time: Option<String>,
    /// A column of times before each row's event.
    pub wait: Option<String>,
    /// A column of times after it.
    pub dwell: Option<String>,
    /// A column of the times at which each row's state ends.
    pub end: Option<String>,
    /// The time between rows.
    pub dt: Option<Decimal>,
    /// The unit of time, in seconds.
    pub unit: Option<Decimal>,
    /// How dates are spelled, as in `strftime`.
    pub date_format: Option<String>,
    /// The part of each run to keep, in the output's unit of time.
    pub window: Option<[Decimal; 2]>,
    /// The columns that tell runs apart.
    pub run: Vec<String>,
    /// Columns that mean nothing, whatever they are called and hold.
    pub ignore: Vec<String>,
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

impl EventOptions {
    /// Each flag that names a column, with that name.
    pub(super) fn named_columns(&self) -> Vec<(&'static str, &str)> {
        let single = [
            ("--transition", self.transition.as_ref()),
            ("--from", self.jump.as_ref().map(|(from, _)| from)),
            ("--to", self.jump.as_ref().map(|(_, to)| to)),
            ("--state", self.state.as_ref()),
            ("--step", self.step.as_ref()),
            ("--position", self.position.as_ref()),
            ("--time", self.time.as_ref()),
            ("--wait", self.wait.as_ref()),
            ("--dwell", self.dwell.as_ref()),
            ("--end", self.end.as_ref()),
        ];
        let mut named: Vec<_> = single.into_iter().filter_map(|(flag, name)| Some((flag, name?.as_str()))).collect();
        named.extend(self.run.iter().map(|name| ("--run", name.as_str())));
        named.extend(self.ignore.iter().map(|name| ("--ignore", name.as_str())));
        named
    }

    /// Whether a flag names this column, which shows that its line is the header. A number shows nothing.
    pub fn names(&self, column: &Column) -> bool {
        let is_named = |name: &str| name.parse::<usize>().is_err() && Column::new(name).key == column.key;
        !column.key.is_empty() && self.named_columns().iter().any(|(_, name)| is_named(name))
    }

    /// The given flags that mean nothing where the file's format fixes the layout.
    pub(super) fn layout_flags(&self) -> Vec<&'static str> {
        let mut flags: Vec<&str> = self.named_columns().iter().map(|(flag, _)| *flag).collect();
        flags.dedup();
        flags.extend(self.wide.map(|_| "--wide"));
        flags.extend(self.step_size.map(|_| "--step-size"));
        flags.extend(self.dt.map(|_| "--dt"));
        flags.extend(self.date_format.as_ref().map(|_| "--date-format"));
        flags.extend((!self.split.is_empty()).then_some("--split"));
        flags
    }
}
