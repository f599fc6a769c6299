//! Reads a row's time, and sets it against the row before: does the run go on, or is it cut, or is the table wrong?

use anyhow::{Result, bail};

use super::{Break, Converter};
use crate::events::catalog::Catalog;
use crate::events::event::Event;
use crate::events::layout::roles::When;
use crate::events::lint::sequence::{Continuity, RowSpan};
use crate::events::options::Split;
use crate::events::time::durations::DAY;
use crate::table::cell;
use crate::table::{Decimal, Row};

impl<F: FnMut(&Catalog, &Event) -> Result<()>> Converter<'_, F> {
    /// The number in the column of times; zero if there is no such column.
    pub(super) fn read_time(&mut self, row: &Row) -> Result<Decimal> {
        self.layout.times.as_mut().map_or(Ok(Decimal::ZERO), |times| times.read(row))
    }

    /// Readies the run's clock for a row, in a new part if need be, and returns the number to advance it by.
    pub(super) fn place_in_time(&mut self, line: u64, run: usize, row: &Row) -> Result<Decimal> {
        let Some(column) = self.layout.when.column().filter(|_| !self.layout.when.is_stamped()) else {
            return self.place_stamp(line, run, row);
        };
        self.check_sequence(line, run, row)?;
        let is_dwell = matches!(self.layout.when, When::Dwell(_));
        if self.part(run).is_open_ended {
            bail!(
                "the run's row before this one has no value in column {}; fill it in, \
                 or give that row a state of its own and name it with itt-events --gap STATE",
                row.title(column)
            );
        }
        match self.read_time(row) {
            Ok(length) if length.is_negative() => bail!(
                "{length} in column {} is negative, which no length of time is; correct it, \
                 or give the row a state of its own and name it with itt-events --gap STATE",
                row.title(column)
            ),
            // Nothing precedes a run's first row and nothing follows its last, so their times may be left out.
            Err(_) if cell::is_missing(&row.text(column)) && (is_dwell || !self.part(run).has_rows) => {
                self.part(run).is_open_ended = is_dwell;
                Ok(Decimal::ZERO)
            }
            length => length,
        }
    }

    /// The same for a row with a stamp, or a frame.
    fn place_stamp(&mut self, line: u64, run: usize, row: &Row) -> Result<Decimal> {
        let stamp = self.read_time(row)?;
        if self.part(run).clock.is_after(stamp) {
            self.go_back(line, run, stamp)?;
        }
        let span = self.check_sequence(line, run, row)?;
        if self.layout.when.is_stamped() && self.part(run).clock.stamp.is_none() {
            self.start_clock(run, stamp, span);
        }
        Ok(stamp)
    }

    /// Whether `--split reset` will cut the run before this row.
    pub(super) fn goes_back_to_new_run(&mut self, run: usize, row: &Row) -> bool {
        self.options.split.contains(&Split::Reset)
            && self.read_time(row).is_ok_and(|stamp| self.part(run).clock.is_after(stamp))
    }

    fn go_back(&mut self, line: u64, run: usize, stamp: Decimal) -> Result<()> {
        if self.options.split.contains(&Split::Reset) {
            return self.close(run, Break::NewRun);
        }
        let state = self.runs.state(run);
        if !self.layout.has_plain_times() && state.part.clock.passes_midnight(stamp) {
            if let Some(window) = &mut state.window {
                window.origin = window.origin.map(|origin| origin.minus(DAY));
            }
            self.notes.midnights.add(line);
            return Ok(());
        }
        let step = state.part.clock.stamp.unwrap_or(stamp).minus(stamp);
        if self.layout.has_dates() {
            bail!(
                "time goes back by {step} s; sort the rows, tell itt-events where runs start (--run COL, --split reset), \
                 or if summer time ended there, save the stamps in UTC or with their offset"
            );
        }
        bail!(
            "time goes back by {step}; sort the rows, or tell itt-events where runs start \
             (--run COL, --split reset), or that these are lengths of time (--wait COL, --dwell COL)"
        )
    }

    /// Cuts the run at a hole, and refuses a row that starts before the last one ends.
    fn check_sequence(&mut self, line: u64, run: usize, row: &Row) -> Result<Option<RowSpan>> {
        let Some(sequence) = &mut self.sequence else { return Ok(None) };
        let span = sequence.span(row);
        let pair = self.runs.state(run).part.span().zip(span);
        match pair.map_or(Continuity::Follows, |(last, span)| sequence.link(&[last, span])) {
            Continuity::Follows => {}
            Continuity::Hole(length) => {
                self.notes.holes.add(line);
                if sequence.ends_runs {
                    self.close(run, Break::Gap { is_stamped: false })?;
                    self.grow_older(run, Decimal::from_f64(length).unwrap_or_default().shortened());
                }
            }
            Continuity::GoesBack if self.options.split.contains(&Split::Reset) => self.close(run, Break::NewRun)?,
            Continuity::GoesBack => {
                let witness = sequence.witness.clone().unwrap_or_default();
                bail!(
                    "by column {}, this row starts before the one above it ends; sort the rows by time and remove \
                     doubles, or tell itt-events where runs start (--run COL, --split reset), \
                     or that the column means something else (--ignore {})",
                    witness.quoted,
                    witness.typed
                );
            }
        }
        self.part(run).set_span(span);
        Ok(span)
    }

    /// Takes a part's first stamp. A trace of levels starts at its first row. A list of events or of ends starts at
    /// time zero, unless its stamps show that they count from something else.
    fn start_clock(&mut self, run: usize, stamp: Decimal, span: Option<RowSpan>) {
        let is_end = matches!(self.layout.when, When::End(_));
        let has_zero = !self.layout.has_dates() && !stamp.is_negative();
        let in_this_row = span.zip(self.sequence.as_ref()).and_then(|(span, sequence)| sequence.start_of(span));
        let part = &mut self.runs.state(run).part;
        // In a table of ends, another column or the end of a gap may say when the first state began.
        let stated_start = in_this_row.or(part.gap_end.as_deref().copied());
        let stated_start = stated_start.filter(|&start| is_end && !stamp.minus(start).is_negative());
        let counts_start = self.options.ends || self.options.window.is_some();
        let needs_start = is_end || (counts_start && !self.layout.what.is_level());
        let from_zero = needs_start && has_zero && stated_start.is_none() && !part.after_gap;
        let start = if from_zero { Decimal::ZERO } else { stated_start.unwrap_or(stamp) };
        part.start_unknown = needs_start && !has_zero && !is_end;
        (part.first_stamp, part.clock.stamp) = (stamp, Some(start));
        if from_zero {
            self.notes.from_zero += 1;
            let is_later = self.last_stamp.is_some_and(|last| !stamp.minus(last).is_negative());
            self.notes.after_the_last += u64::from(is_later);
        }
        if self.options.window.is_some() {
            let origin = *self.runs.state(run).window().origin.get_or_insert(start);
            let age = self.scaled(start.minus(origin));
            self.runs.state(run).window().restart(age);
        }
    }
}
