//! Finds stamps that were saved with too few digits, so that waiting times are rounded or lost, or as a spreadsheet's days.

use crate::diagnostic::Warning;
use crate::table::cell::loose_number;
use crate::table::{Decimal, Table};

/// A last digit of more than this part of the mean waiting time blurs the short ones, which carry most of the signal.
const COARSE: f64 = 0.1;
/// This share of waiting times of zero is reported whatever its cause.
const MANY_TIES: f64 = 0.1;
/// With fewer, a few ties may be chance.
const FEWEST_EVENTS: u64 = 100;
/// A spreadsheet's numbers for the first days of 2000 and 2050.
const SERIAL_DAYS: std::ops::Range<f64> = 36_526.0..54_789.0;

/// What is known of a column of stamps.
#[derive(Default)]
pub struct Stamps {
    /// The significant digits to which the first stamps are cut, as by `%g`, unless a later one has more.
    digits: Option<i32>,
    /// The power of ten of the first digit of the latest stamp that ends a run.
    top_place: Option<i32>,
    /// The sum of the runs' ranges of stamps.
    span: f64,
    /// Events with the stamp of the one before.
    pub ties: u64,
}

impl Stamps {
    /// Stamps with a fixed last place gain a digit with each decade. Those cut to some digits have them in several.
    pub fn new(table: &Table, column: usize) -> Self {
        let stamps: Vec<Decimal> = table.sample(column).filter_map(loose_number).collect();
        let most = stamps.iter().filter_map(|&stamp| stamp.significant_digits()).max();
        let mut decades = stamps.iter().filter(|&&stamp| stamp.significant_digits() == most).map(|s| s.first_place());
        let is_cut = decades.next().is_some_and(|first| decades.any(|decade| decade != first));
        Self { digits: most.filter(|_| is_cut), ..Self::default() }
    }

    /// Takes the last stamp of a run, with its first.
    pub fn end_at(&mut self, stamp: Decimal, first: Decimal) {
        self.span += stamp.minus(first).to_f64();
        self.top_place = self.top_place.max(stamp.first_place());
        self.digits = self.digits.filter(|&digits| stamp.significant_digits() <= Some(digits));
    }

    pub fn warning(&self, events: u64) -> Option<Warning> {
        let last_digit = self.digits.zip(self.top_place).map(|(digits, top)| 10_f64.powi(top - digits + 1));
        let finding = if events < FEWEST_EVENTS || self.top_place.is_none() {
            return None;
        } else if let Some(last_digit) =
            last_digit.filter(|&last_digit| last_digit > COARSE * self.span / events as f64)
        {
            format!("the stamps have only {} digits, so late ones are rounded to {last_digit}", self.digits?)
        } else if self.ties as f64 > MANY_TIES * events as f64 {
            format!("{} of {events} events have the stamp of the one before, as if it had too few digits", self.ties)
        } else {
            return None;
        };
        let text = format!("{finding}, which distorts the waiting times; save the times again with all their digits");
        Some(Warning::new(text).of_kind("stamps with too few digits"))
    }
}

/// Warns of stamps without a unit that look like dates which lost their format. A second is 10⁻⁵ days.
pub fn serial_dates(table: &Table, column: usize) -> Option<Warning> {
    let stamps: Vec<Decimal> = table.sample(column).filter_map(loose_number).collect();
    let are_days = stamps.iter().all(|stamp| SERIAL_DAYS.contains(&stamp.to_f64()));
    let text =
        "the stamps look like a spreadsheet's dates, which count days; if they are, give itt-events --unit 86400";
    (are_days && stamps.iter().any(|stamp| stamp.last_place() <= -5))
        .then(|| Warning::new(text).of_kind("dates as days"))
}
