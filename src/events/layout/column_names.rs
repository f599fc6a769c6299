//! The names that labs give to columns, as keys: in lower case, without punctuation or a unit.

use std::collections::HashSet;

use crate::table::{Column, Table, cell};

pub const TRANSITION: &[&str] = &["transition", "transitions"];
pub const FROM: &[&str] = &["from", "fromstate", "statefrom", "source"];
pub const TO: &[&str] = &["to", "tostate", "stateto", "target"];
pub const STATE: &[&str] = &["state", "states", "level", "class"];
pub const STEP: &[&str] = &["step", "steps", "stepsize", "stepsizes"];
pub const DIRECTION: &[&str] = &["direction", "label", "event"];
pub const POSITION: &[&str] = &["position"];
pub const TIME: &[&str] = &["time", "times", "t", "timestamp", "datetime"];
pub const WAIT: &[&str] = &["wait", "waits", "waittime", "waitingtime"];
pub const DWELL: &[&str] = &["dwell", "dwells", "dwelltime", "dwelltimes", "duration", "lifetime"];
/// The length of a dwell, as a count of frames.
pub const FRAME_COUNT: &[&str] = &["frames", "nframes", "numframes", "framecount", "length"];

const RUN: &[&str] = &[
    "run",
    "molecule",
    "mol",
    "trace",
    "trajectory",
    "track",
    "segment",
    "sweep",
    "particle",
    "bead",
    "spot",
    "roi",
    "movie",
    "trial",
    "replicate",
];
/// These name runs too, unless their cells show that they number the rows or hold notes.
const SUBJECT: &[&str] = &[
    "subject",
    "subj",
    "participant",
    "patient",
    "person",
    "individual",
    "case",
    "animal",
    "mouse",
    "rat",
    "fish",
    "fly",
    "worm",
    "bird",
    "specimen",
    "session",
    "recording",
    "experiment",
    "patch",
    "traj",
    "file",
];
const NUMBERED: [&str; 7] = ["id", "no", "nr", "num", "number", "index", "idx"];

const START: &[&str] = &["start", "starts", "started", "begin", "begins", "onset", "first", "entry"];
const END: &[&str] = &["end", "ends", "ended", "stop", "stopped", "finish", "last", "exit", "until"];
const FRAME: &[&str] = &["frame", "epoch", "timepoint", "timestep", "slice"];
/// Words that may stand before or after those, as in `Event Start Time` and `t_end`.
const FILLERS: [&str; 13] =
    ["", "t", "time", "timestamp", "datetime", "frame", "sample", "index", "idx", "at", "event", "dwell", "state"];

/// Whether a column's name is one that event tables use.
pub fn is_known(column: &Column) -> bool {
    let lists = [TRANSITION, FROM, TO, STATE, STEP, DIRECTION, POSITION, TIME, WAIT, DWELL];
    lists.iter().any(|names| is_among(names, column)) || names_a_run(column)
}

pub fn is_among(names: &[&str], column: &Column) -> bool {
    names.contains(&column.key.as_str())
}

/// Whether the name ends like `molecule_id` or `Cage No.`.
pub fn is_numbered(column: &Column) -> bool {
    NUMBERED.iter().any(|end| column.key.ends_with(end))
}

/// The key without such an end.
fn stem(column: &Column) -> &str {
    NUMBERED.iter().find_map(|end| column.key.strip_suffix(end)).unwrap_or(&column.key)
}

fn names_a_run(column: &Column) -> bool {
    RUN.contains(&stem(column)) && column.unit.is_none()
}

pub fn may_name_subjects(column: &Column) -> bool {
    let stem = column.key.strip_suffix("name").unwrap_or(stem(column));
    (SUBJECT.contains(&stem) || RUN.contains(&stem)) && !names_a_run(column) && column.unit.is_none()
}

/// Whether a column names subjects, in every row and each in several.
pub fn holds_subjects(table: &Table, column: usize) -> bool {
    let cells = table.sample(column);
    may_name_subjects(&table.columns[column])
        && !cells.clone().any(cell::is_missing)
        && cells.clone().collect::<HashSet<_>>().len() < cells.count()
}

/// The columns that tell runs apart. All count, since molecules are often numbered anew in each movie.
pub fn run_columns(table: &Table) -> Vec<usize> {
    (0..table.columns.len()).filter(|&i| names_a_run(&table.columns[i]) || holds_subjects(table, i)).collect()
}

pub fn names_a_start(column: &Column) -> bool {
    has_word(START, column)
}

pub fn names_an_end(column: &Column) -> bool {
    has_word(END, column)
}

pub fn names_a_frame(column: &Column) -> bool {
    FRAME.contains(&stem(column))
}

/// Whether the name is like `end_of_trace`, `isLast` or `EOT`.
pub fn names_a_last_row(column: &Column) -> bool {
    column.key == "eot" || names_a_flag(END, column)
}

/// Whether the name is like `new_molecule` or `trace start`.
pub fn names_a_first_row(column: &Column) -> bool {
    names_a_flag(START, column) || names_a_flag(&["new"], column)
}

fn names_a_flag(words: &[&str], column: &Column) -> bool {
    let mut sides = words.iter().filter_map(|word| column.key.split_once(word));
    sides.any(|(before, after)| is_about_runs(before) && is_about_runs(after))
}

/// Whether a text is made only of the names of runs and the small words around them.
fn is_about_runs(text: &str) -> bool {
    let words = ["is", "of", "in", "flag", "mark", "row"].iter().chain(RUN).chain(SUBJECT);
    text.is_empty() || words.filter_map(|word| text.strip_prefix(word)).any(is_about_runs)
}

/// Whether a cell says that its row starts something.
pub fn is_start_word(text: &str) -> bool {
    START.iter().any(|word| text.eq_ignore_ascii_case(word))
}

/// Whether a cell says that its row stops something.
pub fn is_stop_word(text: &str) -> bool {
    END.iter().chain(&["offset"]).any(|word| text.eq_ignore_ascii_case(word))
}

/// Whether the key is one of the words, with only fillers around it.
fn has_word(words: &[&str], column: &Column) -> bool {
    let mut sides = words.iter().filter_map(|word| column.key.split_once(word));
    sides.any(|(before, after)| FILLERS.contains(&before) && FILLERS.contains(&after))
}
