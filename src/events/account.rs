//! What was read from each table.

use std::fmt;

use indexmap::{IndexMap, IndexSet};

use crate::table::Decimal;
use crate::table::cell::listed;

/// The counts that let a user check the reading of a table.
#[derive(Default)]
pub struct Account {
    /// The layout, in words.
    pub layout: String,
    /// In a wide table, the titles of the columns that are runs.
    pub run_titles: IndexSet<String>,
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
}

impl Account {
    fn add(&mut self, other: Self) {
        self.run_titles.extend(other.run_titles);
        self.runs += other.runs;
        self.idle_runs += other.idle_runs;
        self.events += other.events;
        self.merged += other.merged;
        self.hidden += other.hidden;
        self.outside += other.outside;
        self.gaps += other.gaps;
        self.skipped += other.skipped;
    }
}

/// One account for all the files that share a layout and a unit, with their names.
#[derive(Default)]
pub struct Accounts(IndexMap<(String, Option<String>), (Vec<String>, Account)>);

impl Accounts {
    /// Adds the account of one file.
    pub fn add(&mut self, file: &str, account: Account) {
        let key = (account.layout.clone(), account.unit.map(|unit| unit.to_string()));
        if let Some((files, sum)) = self.0.get_mut(&key) {
            files.push(file.to_owned());
            sum.add(account);
        } else {
            self.0.insert(key, (vec![file.to_owned()], account));
        }
    }

    /// A line for each layout.
    pub fn lines(&self) -> impl Iterator<Item = String> {
        self.0.values().map(|(files, account)| match files.len() as u64 - 1 {
            0 => format!("{}: {account}", files[0]),
            others => format!("{} and {}: {account}", files[0], counted(others, "more file")),
        })
    }
}

impl fmt::Display for Account {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "read as {}, ", self.layout)?;
        if !self.run_titles.is_empty() {
            write!(f, "a run in each of {}, ", listed(&self.run_titles))?;
        }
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
