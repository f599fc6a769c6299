//! Takes the rows that mark something: the ends of a trace, as in MINFLUX tables, or the time when a state stops.

use anyhow::{Result, bail};

use super::transitions::RowMeaning;
use super::{Break, Converter};
use crate::events::catalog::Catalog;
use crate::events::event::Event;
use crate::events::layout::marks::{Mark, is_zero};
use crate::events::layout::roles::What;
use crate::table::cell::quoted;
use crate::table::{Decimal, Row};

/// The state between a row that stops one state and the next row that starts one.
pub const PAUSE: &str = "(pause)";

/// What a marked row leaves for the run's next row to settle.
pub(super) enum Pending {
    /// The trace ended at this line.
    End(u64),
    /// The state stopped at this line and stamp. If the next starts at once, there is no pause.
    Stop(u64, Decimal),
}

impl<F: FnMut(&Catalog, &Event) -> Result<()>> Converter<'_, F> {
    /// Takes a row that may be marked, or follow one that was. Returns what another row with the same cells would mean.
    pub(super) fn marked_row(&mut self, line: u64, run: usize, row: &Row) -> Result<Option<RowMeaning>> {
        let what = self.layout.what;
        let mark = self.layout.marks.and_then(|marks| marks.of(row));
        // A step of zero that takes no time says nothing, so it is a mark even without a flag.
        let is_empty = (mark == Some(Mark::Last) || matches!(what, What::Step(_))) && self.holds_only_zeros(row);
        if is_empty {
            if self.part(run).has_rows {
                self.part(run).pending.get_or_insert_with(|| Box::new(Pending::End(line)));
            }
            self.account.skipped += 1;
            return Ok(None);
        }
        if mark == Some(Mark::Stop) {
            return self.stop_row(line, run, row).map(|()| None);
        }
        match self.part(run).pending.take().as_deref() {
            Some(&Pending::End(line)) => self.end_trace(line, run)?,
            Some(&Pending::Stop(line, stop)) => self.pause_before(line, run, stop, row)?,
            None if mark == Some(Mark::First) && self.part(run).has_rows => self.end_trace(line, run)?,
            None => {}
        }
        let meaning = self.cell(line, run, what, row)?;
        if mark == Some(Mark::Last) {
            self.part(run).pending = Some(Box::new(Pending::End(line)));
        }
        Ok(meaning.filter(|_| mark.is_none()))
    }

    fn holds_only_zeros(&self, row: &Row) -> bool {
        let Some(time) = self.layout.when.column() else { return false };
        // Without a flag, a stamp of zero is just the start of a record.
        let may_be_mark = self.layout.marks.is_some() || !self.layout.when.is_stamped();
        let is_zero =
            |column| !row.raw(column).iter().any(|byte| matches!(byte, b'1'..=b'9')) && is_zero(&row.text(column));
        may_be_mark && is_zero(time) && is_zero(self.layout.what.columns()[0])
    }

    fn end_trace(&mut self, line: u64, run: usize) -> Result<()> {
        self.notes.marked_ends.add(line);
        self.close(run, Break::NewRun)
    }

    fn stop_row(&mut self, line: u64, run: usize, row: &Row) -> Result<()> {
        let stamp = self.read_time(row)?;
        let name = row.text(self.layout.what.columns()[0]);
        let part = &mut self.runs.state(run).part;
        let is_current = part.level.state.is_some_and(|state| self.namer.is_called(state, &name));
        if is_current && part.pending.is_none() && !part.clock.is_after(stamp) {
            part.pending = Some(Box::new(Pending::Stop(line, stamp)));
        } else if part.clock.stamp.is_some_and(|start| !are_simultaneous(start, stamp)) {
            bail!(
                "{} stops here, but is not the state that last started; a system is in one state at a time, \
                 so sort the rows, remove states that overlap, or name each subject with itt-events --run COL",
                quoted(&name)
            );
        }
        self.account.merged += 1;
        Ok(())
    }

    /// Enters the pause that began at `stop`, unless `row` starts the next state at once.
    fn pause_before(&mut self, line: u64, run: usize, stop: Decimal, row: &Row) -> Result<()> {
        let start = self.read_time(row)?;
        if are_simultaneous(stop, start) {
            return Ok(());
        }
        if start.minus(stop).is_negative() {
            // The row's own checks deal with time that goes back.
            self.end_at_stop(run, stop);
        } else if self.namer.means_gap(PAUSE) {
            self.account.gaps += 1;
            self.end_at_stop(run, stop);
            self.close(run, Break::Gap { is_stamped: true })?;
        } else {
            self.notes.pauses.add(line);
            let pause = self.namer.named_state(PAUSE)?;
            self.apply(run, RowMeaning::State(pause), stop)?;
        }
        Ok(())
    }

    /// Lets a run's last state last until its stop.
    pub(super) fn end_at_stop(&mut self, run: usize, stop: Decimal) {
        let when = self.layout.when;
        self.part(run).clock.advance(when, stop);
    }
}

/// Scoring programs put a stop and the next start at one time, or a thousandth of a unit apart.
fn are_simultaneous(one: Decimal, other: Decimal) -> bool {
    let difference = one.minus(other);
    difference.is_zero() || (difference.last_place() <= -3 && difference.digits.abs() == 1)
}
