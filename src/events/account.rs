//! What was read from one table.

use std::fmt;

use crate::table::Decimal;

/// The counts that let a user check the reading of a table.
#[derive(Default)]
pub struct Account {
    /// The layout, in words.
    pub layout: String,
    /// The unit of time in seconds, if known.
    pub unit: Option<Decimal>,
    /// Runs with at least one event.
    pub runs: u64,
    /// Runs with none.
    pub idle_runs: u64,
    /// Events passed on.
    pub events: u64,
    /// Rows that repeat a level or hold a step of zero.
    pub merged: u64,
    /// Events that `--visible` left out.
    pub hidden: u64,
    /// Events that `--window` left out.
    pub outside: u64,
    /// Rows with a `--gap` value.
    pub gaps: u64,
    /// Lines that were no rows.
    pub skipped: u64,
    /// Reasons to look at the file again.
    pub warnings: Vec<String>,
}

impl fmt::Display for Account {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "read as {}, ", self.layout)?;
        match self.unit {
            Some(unit) => write!(f, "times in units of {} s", unit.shortened())?,
            None => write!(f, "no unit of time")?,
        }
        write!(f, ": {} in {}", counted(self.events, "event"), counted(self.runs, "run"))?;
        let others = [
            (self.idle_runs, "run", "with no event"),
            (self.merged, "row", "merged (no change of level)"),
            (self.hidden, "jump", "not visible"),
            (self.outside, "event", "outside the window"),
            (self.gaps, "row", "taken as gaps"),
            (self.skipped, "line", "skipped (titles, comments, blanks)"),
        ];
        for (count, noun, fate) in others.into_iter().filter(|(count, ..)| *count > 0) {
            write!(f, "; {} {fate}", counted(count, noun))?;
        }
        Ok(())
    }
}

pub(super) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
