//! The flags for the time and the runs in a lab's file, which `itt-events` and `itt-signal` share.

use clap::{Args, ValueEnum};

use super::values;
use crate::events::{EventOptions, Split};
use crate::table::{Decimal, unit_in_seconds};

/// The headings in the help.
pub const WHEN: &str = "When";
pub const RUNS: &str = "Runs";

#[derive(Args)]
pub struct TimingFlags {
    /// A column of time stamps, clock times or dates
    #[arg(long, value_name = "COL", group = "when", help_heading = WHEN)]
    time: Option<String>,
    /// The time between rows, where each row is one frame; may be a fraction such as 1/30
    #[arg(long, value_name = "X", group = "when", value_parser = values::fraction, allow_negative_numbers = true, help_heading = WHEN)]
    dt: Option<Decimal>,
    /// The unit of time: s, ms, us, ns, min, or seconds, such as a frame's length [default: the header's]
    #[arg(long, value_name = "UNIT", value_parser = unit, allow_negative_numbers = true, help_heading = WHEN)]
    unit: Option<Decimal>,
    /// How dates are spelled, as in strftime: '%d/%m/%Y %H:%M:%S'
    #[arg(long, value_name = "FORMAT", help_heading = WHEN)]
    date_format: Option<String>,
    /// Keep this part of each run, counted from its start, in seconds if the unit is known
    #[arg(long, value_name = "LO:HI", value_parser = values::window, allow_hyphen_values = true, help_heading = WHEN)]
    window: Option<[Decimal; 2]>,
    /// A column that tells molecules or runs apart; repeatable
    #[arg(long, value_name = "COL", help_heading = RUNS)]
    run: Vec<String>,
    /// A column that says nothing about runs or times, whatever it seems to; repeatable
    #[arg(long, value_name = "COL", help_heading = RUNS)]
    ignore: Vec<String>,
    /// Start a new run at these places too; repeatable
    #[arg(long, value_name = "WHERE", value_enum, help_heading = RUNS)]
    split: Vec<SplitName>,
}

#[derive(Clone, Copy, ValueEnum)]
enum SplitName {
    /// At a blank row or a repeated header
    Blank,
    /// Where time goes back
    Reset,
    /// At a line that starts with #
    Comment,
    /// Where evenly spaced stamps skip frames
    Hole,
}

fn unit(text: &str) -> Result<Decimal, &'static str> {
    let named = unit_in_seconds(&text.to_lowercase());
    named.or(values::fraction(text).ok()).ok_or("give s, ms, us, ns, min, or a number of seconds above zero")
}

impl TimingFlags {
    /// The same for the readers.
    pub fn options(&self) -> EventOptions {
        let split = self.split.iter().map(|name| match name {
            SplitName::Blank => Split::Blank,
            SplitName::Reset => Split::Reset,
            SplitName::Comment => Split::Comment,
            SplitName::Hole => Split::Hole,
        });
        EventOptions {
            time: self.time.clone(),
            dt: self.dt,
            unit: self.unit,
            date_format: self.date_format.clone(),
            window: self.window,
            run: self.run.clone(),
            ignore: self.ignore.clone(),
            split: split.collect(),
            ..EventOptions::default()
        }
    }
}
