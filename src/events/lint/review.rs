//! What the converter notices on its way through a table, and the warnings that follow once all is read.

use super::rounded_stamps::Stamps;
use super::row_numbers::Counter;
use super::sequence::Sequence;
use super::spellings;
use super::totals::Totals;
use super::unused_columns::Unused;
use crate::events::account::{Account, counted};
use crate::events::convert::transitions::Namer;
use crate::events::event::END;
use crate::events::layout::roles::{Layout, What, When};
use crate::events::options::{Options, Split};
use crate::events::warnings::{Warning, typed};
use crate::labels::Labels;
use crate::table::cell::{listed, quoted};

/// With fewer events, a sound record may have a new label or level in every row.
const FEWEST_EVENTS: u64 = 50;
/// So many runs that each start after the last are in that order by chance less than once in a hundred times.
const RUNS_IN_A_ROW: u64 = 5;
/// The kind of all warnings about flags that have no effect.
pub const IGNORED: &str = "ignored flags";

/// Lines of one kind.
#[derive(Clone, Copy, Default)]
pub struct Lines {
    pub count: u64,
    first: u64,
}

impl Lines {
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
    pub totals: Totals,
    pub stamps: Stamps,
    /// Rows that come later than the one before them ends.
    pub holes: Lines,
    /// Rows whose time of day was taken as the next day's.
    pub midnights: Lines,
    /// Blank rows, repeated headers and comments within a run.
    pub joined_blanks: Lines,
    pub joined_comments: Lines,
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
    pub cut_off: f64,
}

/// All that bears on a table's warnings.
pub struct Review<'a> {
    pub layout: &'a Layout,
    pub options: &'a Options,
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
        warnings.extend(self.of_runs(&notes).into_iter().flatten());
        warnings.extend(self.of_times(&notes).into_iter().flatten());
        warnings.extend(self.of_names(&notes).into_iter().flatten());
        warnings.extend(self.of_flags().into_iter().flatten());
        warnings
    }

    fn of_runs(&self, notes: &Notes) -> [Option<Warning>; 5] {
        let discontinuous = format!(
            "{} jumps do not start where the one before ended; unless the log lists only some edges, \
             events were missed or a new run began",
            self.namer.discontinuous
        );
        [
            self.holes(notes.holes),
            notes.counter.as_ref().and_then(Counter::warning),
            self.joined(notes.joined_blanks, "blank rows or repeated headers", "blank"),
            self.joined(notes.joined_comments, "comments", "comment"),
            (self.namer.discontinuous > 0).then(|| Warning::new("jumps that do not join", discontinuous)),
        ]
    }

    fn holes(&self, holes: Lines) -> Option<Warning> {
        let (places, sequence) = (holes.places()?, self.sequence?);
        let text = match &sequence.witness {
            Some(witness) => format!(
                "column {} shows a hole in time before {places}, so a new run starts there; \
                 if the rows do follow one another, give itt-events --ignore {}",
                quoted(witness),
                typed(witness)
            ),
            None if self.options.split.contains(&Split::Hole) => return None,
            None if sequence.ends_runs => format!("frames are missing before {places}, so a new run starts there"),
            None => format!(
                "the evenly spaced stamps skip frames before {places}, and the last level is taken to last; \
                 if nothing was recorded there, give itt-events --split hole"
            ),
        };
        Some(Warning::new("holes in time", text))
    }

    /// Stamps show for themselves whether time runs on. Where every row is followed by a blank, none parts anything.
    fn joined(&self, lines: Lines, what: &str, split: &str) -> Option<Warning> {
        let is_checked = self.layout.when.is_stamped() || self.sequence.is_some_and(Sequence::finds_holes);
        let rows = self.account.events + self.account.merged + self.account.hidden + self.account.outside;
        let is_double_spaced = lines.count > 1 && lines.count >= rows;
        let places = lines.places().filter(|_| !is_checked && !is_double_spaced)?;
        let text = format!(
            "the rows on both sides of {places} are read as one run; \
             if {what} part molecules or stretches of a record, give itt-events --split {split}"
        );
        Some(Warning::new(format!("{what} within a run"), text))
    }

    fn of_times(&self, notes: &Notes) -> [Option<Warning>; 5] {
        let midnight = |places| {
            format!(
                "the time of day goes back at {places}, which is read as passing midnight; \
                 if a new run starts there, give itt-events --split reset"
            )
        };
        let zones = "some stamps name a time zone and some do not; those are read as UTC, so give all a zone or none";
        let unknown_ends = format!(
            "the table does not say when observation stopped, so {} no {END} row; \
             close each with a row that holds {END} and that time, or give its last dwell",
            counted(notes.unknown_ends, "run") + if notes.unknown_ends == 1 { " gets" } else { " get" }
        );
        let shared_clock = "the stamps run on from each run to the next, but a run's time counts from zero; \
                            subtract each run's start from its stamps";
        let shares_clock =
            notes.after_the_last >= RUNS_IN_A_ROW && notes.after_the_last + 1 == notes.from_zero && !notes.interleaves;
        let counts_start = notes.has_ends || self.options.window.is_some();
        [
            notes.midnights.places().map(|places| Warning::new("times past midnight", midnight(places))),
            self.layout.times.as_ref().filter(|times| times.mixes_zones()).map(|_| Warning::new("mixed zones", zones)),
            notes.stamps.warning(self.account.events),
            (notes.unknown_ends > 0).then(|| Warning::new("runs without an end", unknown_ends)),
            (shares_clock && counts_start).then(|| Warning::new("one clock for all runs", shared_clock)),
        ]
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
                    give itt-events --state with --thresholds, or --step";
        (self.account.events > FEWEST_EVENTS && 2 * self.labels_added as u64 > self.account.events)
            .then(|| Warning::new("signals read as states", text))
    }

    /// Frames that are fast enough to resolve the dwells repeat a level far more often than in one row of ten.
    fn restless_states(&self) -> Option<Warning> {
        let has_frames = matches!((self.layout.what, self.layout.when), (What::State(_), When::Frame(_)));
        let text = "the state changes in nearly every row; if the rows are dwells and not frames, give --dwell COL";
        (has_frames && self.account.events > FEWEST_EVENTS + 10 * self.account.merged)
            .then(|| Warning::new("dwells read as frames", text))
    }

    fn of_flags(&self) -> [Option<Warning>; 5] {
        let Self { layout, options, namer, .. } = self;
        let unmatched = options.visible.iter().zip(&namer.matched).filter(|(_, matched)| !**matched);
        let unmatched: Vec<String> = unmatched.map(|(choice, _)| choice.to_string()).collect();
        let visible = format!(
            "no jump matches --visible {}; the states are {}",
            listed(&unmatched),
            listed(namer.states.names())
        );
        let gap = format!("no row holds the --gap {}; check its spelling", listed(&options.gaps));
        let levels = options.thresholds.len() + 1;
        let thresholds = format!(
            "--thresholds makes {levels} levels, but the values lie in only {} of them; check the numbers and their unit",
            namer.states.count()
        );
        let has_order = layout.when.is_stamped() || self.sequence.is_some();
        let reset = "--split reset is ignored, since no column of stamps shows where time goes back";
        let hole = "--split hole is ignored, since no column of evenly spaced stamps shows where frames are missing";
        [
            (!unmatched.is_empty()).then(|| Warning::new("no jump for --visible", visible)),
            (self.account.gaps == 0 && !options.gaps.is_empty()).then(|| Warning::new("no row with the --gap", gap)),
            (levels > 1 && namer.states.count() < levels).then(|| Warning::new("empty levels", thresholds)),
            (options.split.contains(&Split::Reset) && !has_order).then(|| Warning::new(IGNORED, reset)),
            (options.split.contains(&Split::Hole) && self.sequence.is_none()).then(|| Warning::new(IGNORED, hole)),
        ]
    }
}
