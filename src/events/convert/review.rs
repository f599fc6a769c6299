//! What the converter notices on its way through a table, and the warnings that follow once all is read.

use crate::diagnostic::Warning;
use crate::events::account::{Account, counted};
use crate::events::convert::marked_rows::PAUSE;
use crate::events::convert::transitions::Namer;
use crate::events::event::END;
use crate::events::layout::roles::{Layout, What, When};
use crate::events::lint::ColumnName;
use crate::events::lint::rounded_stamps::Stamps;
use crate::events::lint::row_numbers::Counter;
use crate::events::lint::sequence::Sequence;
use crate::events::lint::spellings;
use crate::events::lint::totals::FooterSearch;
use crate::events::lint::unused_columns::Unused;
use crate::events::options::{EventOptions, Split};
use crate::labels::Labels;
use crate::table::cell::listed;

/// With fewer events, a sound record may have a new label or level in every row.
const FEWEST_EVENTS: u64 = 50;
/// This many runs that each start after the last are in that order by chance less than once in a hundred times.
const RUNS_IN_A_ROW: u64 = 5;

/// Lines of one kind.
#[derive(Clone, Copy, Default)]
pub struct LineTally {
    pub count: u64,
    first: u64,
}

impl LineTally {
    pub fn add(&mut self, line: u64) {
        self.count += 1;
        if self.count == 1 {
            self.first = line;
        }
    }

    /// Where they are, if there are any.
    fn places(self) -> Option<String> {
        match self.count {
            0 => None,
            1 => Some(format!("line {}", self.first)),
            count => Some(format!("line {} and {} more", self.first, count - 1)),
        }
    }
}

/// What was noticed.
#[derive(Default)]
pub struct Notes {
    /// What the first rows showed.
    pub warnings: Vec<Warning>,
    pub unused: Unused,
    pub counter: Option<Counter>,
    pub totals: FooterSearch,
    pub stamps: Stamps,
    /// Rows that come later than the one before them ends.
    pub holes: LineTally,
    /// The column that marks rows.
    pub mark_column: Option<ColumnName>,
    /// Marked rows at which a new run starts, and those at which a pause does.
    pub marked_ends: LineTally,
    pub pauses: LineTally,
    /// Rows whose time of day was taken as the next day's.
    pub midnights: LineTally,
    /// Blank rows, repeated headers and comments within a run.
    pub joined_blanks: LineTally,
    pub joined_comments: LineTally,
    /// Runs that were to be closed, but whose end the table does not give.
    pub unknown_ends: u64,
    /// Of the runs whose stamps count from zero: how many, and how many start after the one before has ended.
    pub from_zero: u64,
    pub after_the_last: u64,
    /// Whether a run went on after a row of another.
    pub interleaves: bool,
    /// Whether the end of a run was passed on.
    pub has_ends: bool,
    /// The time between runs' first and last events, and the time before and after them, in the table's unit.
    pub between: f64,
    pub censored: f64,
}

/// All that bears on a table's warnings.
pub struct Review<'a> {
    pub layout: &'a Layout,
    pub options: &'a EventOptions,
    pub namer: &'a Namer<'a>,
    pub sequence: Option<&'a Sequence>,
    pub labels: &'a Labels,
    /// How many of them this table was the first to have.
    pub labels_added: usize,
    pub account: &'a Account,
}

impl Review<'_> {
    pub fn warnings(&self, mut notes: Notes) -> Vec<Warning> {
        let mut warnings = std::mem::take(&mut notes.warnings);
        warnings.append(&mut notes.unused.warnings);
        let of_runs = [
            self.holes(notes.holes),
            marked_ends(&notes),
            pauses(&notes),
            notes.counter.as_ref().and_then(Counter::warning),
            self.joined(notes.joined_blanks, "blank rows or repeated headers", "blank"),
            self.joined(notes.joined_comments, "comments", "comment"),
            self.discontinuous_jumps(),
        ];
        let of_times = [
            midnights(notes.midnights),
            self.mixed_zones(),
            notes.stamps.warning(self.account.events),
            unknown_ends(notes.unknown_ends),
            self.shared_clock(&notes),
        ];
        let of_flags = [self.unmatched_visible(), self.unmatched_gap(), self.empty_levels(), self.idle_split()];
        warnings.extend(of_runs.into_iter().chain(of_times).chain(self.of_names(&notes)).chain(of_flags).flatten());
        warnings
    }

    fn discontinuous_jumps(&self) -> Option<Warning> {
        let count = self.namer.discontinuous;
        (count > 0).then(|| {
            Warning::new(format!("{count} jumps do not start where the one before ended"))
                .remedy("unless the log lists only some edges, events were missed or a new run began")
                .of_kind("jumps that do not join")
        })
    }

    fn holes(&self, holes: LineTally) -> Option<Warning> {
        let (places, sequence) = (holes.places()?, self.sequence?);
        let text = match &sequence.witness {
            Some(witness) => format!(
                "column {} shows a hole in time before {places}, so a new run starts there; \
                 if the rows do follow one another, give itt-events --ignore {}",
                witness.quoted, witness.typed
            ),
            None if self.options.split.contains(&Split::Hole) => return None,
            None if sequence.ends_runs => format!("frames are missing before {places}, so a new run starts there"),
            None => format!(
                "the evenly spaced stamps skip frames before {places}, and the last level is taken to last; \
                 if nothing was recorded there, give itt-events --split hole"
            ),
        };
        Some(Warning::new(text).of_kind("holes in time"))
    }

    /// Stamps show for themselves whether time runs on. Where every row is followed by a blank, none parts anything.
    fn joined(&self, lines: LineTally, what: &str, split: &str) -> Option<Warning> {
        let is_checked = self.layout.when.is_stamped() || self.sequence.is_some_and(Sequence::finds_holes);
        let rows = self.account.events + self.account.merged + self.account.hidden + self.account.outside;
        let is_double_spaced = lines.count > 1 && lines.count >= rows;
        let places = lines.places().filter(|_| !is_checked && !is_double_spaced)?;
        let text = format!(
            "the rows on both sides of {places} are read as one run; \
             if {what} part molecules or stretches of a record, give itt-events --split {split}"
        );
        Some(Warning::new(text).of_kind(what))
    }

    fn mixed_zones(&self) -> Option<Warning> {
        self.layout.times.as_ref()?.mixes_zones().then(|| {
            Warning::new("some stamps name a time zone and some do not")
                .remedy("those are read as UTC, so give all a zone or none")
        })
    }

    fn shared_clock(&self, notes: &Notes) -> Option<Warning> {
        let shares_clock =
            notes.after_the_last >= RUNS_IN_A_ROW && notes.after_the_last + 1 == notes.from_zero && !notes.interleaves;
        let counts_start = notes.has_ends || self.options.window.is_some();
        (shares_clock && counts_start).then(|| {
            Warning::new("the stamps run on from each run to the next, but a run's time counts from zero")
                .remedy("subtract each run's start from its stamps")
        })
    }

    fn of_names(&self, notes: &Notes) -> [Option<Warning>; 5] {
        let Self { layout, namer, .. } = self;
        let states = namer.states.names();
        let names = if states.is_empty() { self.labels.names() } else { states.clone() };
        let is_lone = |name: &str| {
            let visits = states.iter().position(|state| *state == name).map(|state| namer.visits[state]);
            visits.is_none_or(|visits| visits.entered + visits.first <= 1)
        };
        let are_frames =
            matches!(layout.when, When::Frame(_)) || self.sequence.and_then(Sequence::frame_column).is_some();
        let has_positions = matches!(layout.what, What::Position(_));
        [
            notes.totals.warning(is_lone).or_else(|| spellings::footer(&names)),
            spellings::twins(&names),
            spellings::unknown(&states),
            spellings::signals(&states).or_else(|| self.countless_labels()).or_else(|| self.restless_states()),
            namer.steps.warning(has_positions, are_frames, self.options.step_size),
        ]
    }

    fn countless_labels(&self) -> Option<Warning> {
        let text = "nearly every event has a label of its own; if the column holds signals or step sizes, \
                    give itt-events --state COL --thresholds X,Y, or --step COL";
        (self.account.events > FEWEST_EVENTS && 2 * self.labels_added as u64 > self.account.events)
            .then(|| Warning::new(text).of_kind("signals read as states"))
    }

    /// Frames that are fast enough to resolve the dwells repeat a level far more often than in one row of ten.
    fn restless_states(&self) -> Option<Warning> {
        let has_frames = matches!((self.layout.what, self.layout.when), (What::State(_), When::Frame(_)));
        let text = "the state changes in nearly every row; if the rows are dwells and not frames, give --dwell COL instead of --dt";
        (has_frames && self.account.events > FEWEST_EVENTS + 10 * self.account.merged)
            .then(|| Warning::new(text).of_kind("dwells read as frames"))
    }

    fn unmatched_visible(&self) -> Option<Warning> {
        let choices = self.options.visible.iter().zip(&self.namer.matched);
        let unmatched: Vec<String> =
            choices.filter(|(_, matched)| !**matched).map(|(choice, _)| choice.to_string()).collect();
        (!unmatched.is_empty()).then(|| {
            Warning::new(format!("no jump matches --visible {}", listed(&unmatched)))
                .remedy(format!("the states are {}", listed(self.namer.states.names())))
                .of_kind("no jump for --visible")
        })
    }

    fn unmatched_gap(&self) -> Option<Warning> {
        let gaps = &self.options.gaps;
        (self.account.gaps == 0 && !gaps.is_empty())
            .then(|| Warning::new(format!("no row holds the --gap {}", listed(gaps))).remedy("check its spelling"))
    }

    fn empty_levels(&self) -> Option<Warning> {
        let levels = self.options.thresholds.len() + 1;
        let found = self.namer.states.count();
        (levels > 1 && found < levels).then(|| {
            Warning::new(format!("--thresholds makes {levels} levels, but the values lie in only {found} of them"))
                .remedy("check the numbers and their unit")
                .of_kind("empty levels")
        })
    }

    /// Warns of a `--split` that no column can serve.
    fn idle_split(&self) -> Option<Warning> {
        let split = &self.options.split;
        let cause = if self.sequence.is_some() {
            return None;
        } else if split.contains(&Split::Reset) && !self.layout.when.is_stamped() {
            "--split reset is ignored, since no column of stamps shows where time goes back"
        } else if split.contains(&Split::Hole) {
            "--split hole is ignored, since no column of evenly spaced stamps shows where frames are missing"
        } else {
            return None;
        };
        Some(Warning::new(cause))
    }
}

fn marked_ends(notes: &Notes) -> Option<Warning> {
    let places = notes.marked_ends.places()?;
    let warning = match &notes.mark_column {
        Some(ColumnName { quoted, typed }) => Warning::new(format!(
            "column {quoted} marks the end or start of a trace at {places}, so a new run starts there"
        ))
        .remedy(format!("if the rows do follow one another, give itt-events --ignore {typed}")),
        None => Warning::new(format!("a step of zero that takes no time is read as the end of a trace, at {places}"))
            .remedy("if the rows do follow one another, remove those of zeros"),
    };
    Some(warning.of_kind("marked ends"))
}

fn pauses(notes: &Notes) -> Option<Warning> {
    let places = notes.pauses.places()?;
    let ColumnName { quoted, typed } = notes.mark_column.as_ref()?;
    let cause = format!(
        "by column {quoted}, the rows START and STOP states, and the time after {places} is read as the state `{PAUSE}`"
    );
    let remedy = format!(
        "give itt-events --gap '{PAUSE}' if nothing was observed then, or --ignore {typed} if each state lasts until the next"
    );
    Some(Warning::new(cause).remedy(remedy).of_kind("pauses"))
}

fn midnights(lines: LineTally) -> Option<Warning> {
    let cause = format!("the time of day goes back at {}, which is read as passing midnight", lines.places()?);
    Some(Warning::new(cause).remedy("if a new run starts there, give itt-events --split reset").of_kind("midnight"))
}

fn unknown_ends(runs: u64) -> Option<Warning> {
    (runs > 0).then(|| {
        let runs = counted(runs, "run") + if runs == 1 { " gets" } else { " get" };
        Warning::new(format!("the table does not say when observation stopped, so {runs} no {END} row"))
            .remedy(format!("close each with a row that holds {END} and that time, or give its last dwell"))
            .of_kind("runs without an end")
    })
}
