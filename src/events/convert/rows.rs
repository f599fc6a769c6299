//! Takes a table's lines: each in full, or by the fast path where only its time is new.

use anyhow::{Result, bail};

use super::streak::Streak;
use super::transitions::RowMeaning;
use super::{Break, Converter, RunState};
use crate::events::catalog::Catalog;
use crate::events::event::{END, Event};
use crate::events::layout::marks::MarkColumn;
use crate::events::layout::roles::{What, When};
use crate::events::lint::sequence::RowSpan;
use crate::events::lint::totals::Beside;
use crate::events::options::Split;
use crate::events::runs::RunName;
use crate::table::{Decimal, Line, Row, Visitor};

/// What a row means, apart from its time.
#[derive(Clone, Copy)]
pub struct Memo {
    run: u32,
    meaning: RowMeaning,
}

impl<F: FnMut(&Catalog, &Event) -> Result<()>> Visitor for Converter<'_, F> {
    type Memo = Memo;

    fn line(&mut self, number: u64, line: &Line) -> Result<Option<Memo>> {
        self.end_streak();
        match line {
            Line::Row(row) => return self.row(number, row),
            Line::Blank if self.splits_at_blanks => self.cut_current_runs(Break::NewRun)?,
            Line::Blank if self.blank_is_gap => self.blank_gap()?,
            Line::Comment(_) if self.options.split.contains(&Split::Comment) => self.cut_current_runs(Break::NewRun)?,
            Line::Blank => self.last_blank = self.last_blank.or(Some(number)),
            Line::Comment(_) => self.last_comment = self.last_comment.or(Some(number)),
        }
        self.open_run = None;
        Ok(None)
    }

    /// Takes only a row that directly follows another of its run, with nothing to remark on.
    #[inline(always)]
    fn repeat(&mut self, memo @ Memo { run, meaning }: Memo, time: Decimal) -> Result<bool> {
        let run = run as usize;
        if self.open_run != Some(run) {
            return Ok(false);
        }
        match meaning {
            RowMeaning::Label(_) if self.is_stamped_list => self.one_stamped(memo, time),
            _ if self.streak.as_mut().is_some_and(|streak| streak.takes(meaning, time)) => Ok(true),
            _ => self.repeat_any(run, meaning, time),
        }
    }

    /// A list of events as the tools write it has the shortest way: its run is looked up once for all its rows.
    #[inline]
    fn repeat_many(&mut self, rows: impl Iterator<Item = (Memo, Decimal)>, taken: &mut usize) -> Result<()> {
        let Some(run) = self.open_run.filter(|_| self.is_stamped_list) else { return Ok(()) };
        let (group, name, RunState { part, parts, .. }) = self.runs.get(run);
        let name = RunName { part: (self.in_parts || *parts > 1).then_some(*parts), ..name };
        let (Some(mut last), [Some(mut latest), mut earlier]) = (part.clock.stamp, part.history) else { return Ok(()) };
        if !part.clock.pending.is_zero() || part.pending.is_some() {
            return Ok(());
        }
        let (number, scale, mut ties) = (part.number, self.scale, 0);
        for (memo, stamp) in rows {
            let RowMeaning::Label(label) = memo.meaning else { break };
            let elapsed = stamp.minus(last);
            if memo.run as usize != run || elapsed.is_negative() {
                break;
            }
            ties += u64::from(elapsed.is_zero());
            let elapsed = if let Some(unit) = scale { elapsed.times(unit) } else { elapsed };
            let history = [Some(usize::from(latest)), earlier.map(usize::from)];
            (self.sink)(self.catalog, &Event { group, run: number, name, label: label.into(), history, elapsed })?;
            (last, latest, earlier) = (stamp, label, Some(latest));
            *taken += 1;
        }
        (part.clock.stamp, part.history) = (Some(last), [Some(latest), earlier]);
        self.account.events += *taken as u64;
        self.notes.stamps.ties += ties;
        Ok(())
    }
}

impl<F: FnMut(&Catalog, &Event) -> Result<()>> Converter<'_, F> {
    /// The one column whose number may differ between rows of the fast path, if that can be taken.
    pub fn number_column(&self) -> Option<usize> {
        let column = match (&self.sequence, self.layout.when.column()) {
            (None, times) => times,
            (Some(sequence), times) => sequence.frame_column().filter(|&frames| times.is_none_or(|t| t == frames)),
        };
        column.filter(|_| {
            self.layout.has_plain_times()
                && self.layout.wide.is_empty()
                && self.notes.counter.is_none()
                && !self.layout.marks.is_some_and(MarkColumn::has_stops)
        })
    }

    #[inline(never)]
    fn one_stamped(&mut self, memo: Memo, stamp: Decimal) -> Result<bool> {
        let mut taken = 0;
        self.repeat_many(std::iter::once((memo, stamp)), &mut taken).map(|()| taken > 0)
    }

    #[inline(never)]
    fn repeat_any(&mut self, run: usize, meaning: RowMeaning, time: Decimal) -> Result<bool> {
        self.end_streak();
        let part = &mut self.runs.state(run).part;
        let has_moved = matches!(meaning, RowMeaning::Stay(last_move) if last_move != part.level.last_move);
        let may_be_mark = part.pending.is_some() || (time.is_zero() && matches!(meaning, RowMeaning::Step(None, _)));
        if !part.has_rows || may_be_mark || has_moved || part.is_open_ended || part.clock.is_after(time) {
            return Ok(false);
        }
        if let Some(sequence) = &self.sequence {
            let span = RowSpan::frame(time);
            let Some(last) = part.span().filter(|&last| sequence.surely_follows(&[last, span])) else {
                return Ok(false);
            };
            part.set_span(Some(span));
            self.streak = Some(Streak::after(run, meaning, time, time.minus(last.stamp)));
        }
        self.apply(run, meaning, time).map(|()| true)
    }

    /// Moves the run on by the rows that were only counted. Anything else that touches a run must call this first.
    #[inline(always)]
    pub(super) fn end_streak(&mut self) {
        if self.streak.is_some() {
            self.take_streak();
        }
    }

    fn take_streak(&mut self) {
        let Some(Streak { run, next, step, rows: rows @ 1.., .. }) = self.streak.take() else { return };
        let (when, last) = (self.layout.when, next.minus(step));
        let part = self.part(run);
        part.set_span(Some(RowSpan::frame(last)));
        let after = match when {
            When::Frame(dt) => dt.times(Decimal::new(rows.into(), 0)),
            _ => part.clock.advance(when, last),
        };
        part.clock.add(after);
        self.namer.stay(rows);
    }

    /// Moves a run on by one row.
    #[inline(always)]
    pub(super) fn apply(&mut self, run: usize, meaning: RowMeaning, time: Decimal) -> Result<()> {
        let part = &mut self.runs.state(run).part;
        let after = part.clock.advance(self.layout.when, time);
        match self.namer.label(meaning, &mut part.level, &mut self.catalog.labels)? {
            None => part.clock.add(after),
            Some(label) => {
                self.pass_event(run, label)?;
                self.part(run).clock.pending = after;
            }
        }
        if self.layout.when.column().is_some() {
            self.notes.totals.add(time);
        }
        Ok(())
    }

    fn row(&mut self, line: u64, row: &Row) -> Result<Option<Memo>> {
        let last_run = self.runs.current();
        let run = self.runs.select(row, self.catalog)?;
        if let Some(last) = last_run.filter(|&last| last != run) {
            self.last_stamp = self.part(last).clock.stamp.or(self.last_stamp);
        }
        self.notes.interleaves |= last_run != Some(run) && self.part(run).has_rows;
        let (blank, comment) = (self.last_blank.take(), self.last_comment.take());
        let continues_run = last_run == Some(run) && (self.part(run).has_rows || !self.layout.wide.is_empty());
        if continues_run {
            blank.into_iter().for_each(|line| self.notes.joined_blanks.add(line));
            comment.into_iter().for_each(|line| self.notes.joined_comments.add(line));
        }
        let continues_run = continues_run && !self.goes_back_to_new_run(run, row);
        self.notes.unused.watch(line, row, continues_run);
        if let Some(counter) = &mut self.notes.counter {
            counter.watch(line, row, continues_run);
        }
        self.open_run = Some(run);
        if self.layout.wide.is_empty() {
            let meaning = self.marked_row(line, run, row)?;
            return Ok(meaning.map(|meaning| Memo { run: run as u32, meaning }));
        }
        let runs = match self.wide_runs.take() {
            Some((of, runs)) if of == run => runs,
            _ => self.layout.wide.iter().map(|what| self.runs.of_column(run, what.columns()[0])).collect(),
        };
        for (at, &run) in runs.iter().enumerate() {
            self.cell(line, run, self.layout.wide[at], row)?;
        }
        self.wide_runs = Some((run, runs));
        Ok(None)
    }

    /// Takes what a row says of one run. Returns what another row with the same cells would say.
    pub(super) fn cell(&mut self, line: u64, run: usize, what: What, row: &Row) -> Result<Option<RowMeaning>> {
        if self.namer.is_gap(row, what) {
            return self.gap(run, row).map(|()| None);
        }
        if let Some(unit) = &self.layout.unit_column {
            unit.check(row)?;
        }
        let column = what.columns()[0];
        if row.raw(column).len() >= END.len() && row.text(column).eq_ignore_ascii_case(END) {
            return self.end_row(line, run, row).map(|()| None);
        }
        let time = self.place_in_time(line, run, row)?;
        let names_before = self.namer.states.count() + self.catalog.labels.count();
        let part = &mut self.runs.state(run).part;
        let meaning = self.namer.read(row, what, &mut part.level, &mut self.catalog.labels)?;
        part.has_rows = true;
        let last_move = part.level.last_move;
        if self.layout.when.column().is_some() && self.layout.wide.is_empty() {
            let is_new = self.namer.states.count() + self.catalog.labels.count() > names_before;
            let beside = match meaning {
                RowMeaning::Step(..) if what.is_level() => Beside::Nothing,
                RowMeaning::Step(..) => Beside::Step { size: row.decimal(column)?, sum: self.namer.steps.sum },
                _ if is_new && self.options.thresholds.is_empty() => Beside::NewName(row.text(column).into_owned()),
                _ => Beside::Nothing,
            };
            self.notes.totals.compare(line, time, beside);
        }
        self.apply(run, meaning, time)?;
        Ok(Some(if matches!(what, What::Position(_)) { RowMeaning::Stay(last_move) } else { meaning }))
    }

    /// Takes a row whose state is unknown. Its time need not be readable.
    fn gap(&mut self, run: usize, row: &Row) -> Result<()> {
        let had_rows = self.part(run).has_rows;
        self.account.gaps += u64::from(self.layout.wide.is_empty() || had_rows);
        let (when, time) = (self.layout.when, self.read_time(row).ok());
        let clock = &mut self.part(run).clock;
        let time = time.filter(|&time| !clock.is_after(time) && (when.is_stamped() || !time.is_negative()));
        let start = time.filter(|_| had_rows && matches!(when, When::Time(_) | When::Wait(_)));
        if let Some(start) = start {
            clock.advance(when, start);
        }
        self.close(run, Break::Gap { is_stamped: start.is_some() })?;
        match (when, time) {
            (When::Frame(length), _) | (When::Dwell(_), Some(length)) => self.grow_older(run, length),
            (When::Wait(_), Some(length)) if start.is_none() => self.grow_older(run, length),
            (When::End(_), end) => self.part(run).gap_end = end.map(Box::new),
            (When::Time(_), Some(stamp)) if self.layout.what.is_level() => {
                self.runs.state(run).window().origin.get_or_insert(stamp);
            }
            _ => {}
        }
        Ok(())
    }

    /// Takes a row whose cells are all empty, and so all gaps.
    fn blank_gap(&mut self) -> Result<()> {
        self.account.gaps += 1;
        self.cut_current_runs(Break::Gap { is_stamped: false })
    }

    /// Ends the run of the last row, or all those of a wide table.
    fn cut_current_runs(&mut self, cut: Break) -> Result<()> {
        let wide_runs = self.wide_runs.as_ref().map(|(_, runs)| runs.clone());
        for run in wide_runs.unwrap_or_else(|| self.runs.current().into_iter().collect()) {
            self.close(run, cut)?;
            if let (Break::Gap { .. }, When::Frame(dt)) = (cut, self.layout.when) {
                self.grow_older(run, dt);
            }
        }
        Ok(())
    }

    /// Takes an `(end)` row.
    fn end_row(&mut self, line: u64, run: usize, row: &Row) -> Result<()> {
        if let when @ (When::Time(_) | When::Wait(_)) = self.layout.when {
            let time = self.place_in_time(line, run, row)?;
            self.part(run).clock.advance(when, time);
        }
        if self.options.ends && self.part(run).start_unknown {
            bail!("a run with an {END} row needs times that count from its start; subtract the start from each stamp");
        }
        if self.options.ends && !self.part(run).is_open_ended {
            self.pass_end(run)?;
        }
        self.begin_next_part(run, Break::NewRun);
        Ok(())
    }
}
