//! Warnings: one type, one sink that groups them, and the quoting of the commands that they suggest.

use std::fmt::{self, Display};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use indexmap::{IndexMap, IndexSet};

/// Up to this number of files or conditions are named one by one; more would bury the text.
const NAMED_PLACES: usize = 3;

/// A reason to look again at an input or a result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    /// The same for all warnings that differ only in their figures and names. Without one, the text serves.
    kind: Option<String>,
    place: Subject,
    cause: String,
    remedy: Option<String>,
}

/// What stops a calculation, where a flag or another tool leads round it. `output` words the remedy.
#[derive(Clone, Copy, Debug)]
pub enum Obstacle {
    TooManyStates,
    TooLargeForDetector,
    FramesTooFine,
    NoRing,
    NoDirection,
    HiddenReverse,
    SeveralEdges,
    NoChangeOfSign,
    UnknownKeptLabel,
    FreedTwice,
    TooManyParameters,
}

/// The error of a calculation that met an [`Obstacle`].
#[derive(Debug)]
pub struct Obstructed {
    pub obstacle: Obstacle,
    pub cause: String,
}

impl Obstacle {
    /// The error that states this cause.
    pub fn because(self, cause: impl Into<String>) -> Obstructed {
        Obstructed { obstacle: self, cause: cause.into() }
    }
}

/// What a warning is about.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Subject {
    Anywhere,
    File(String),
    Condition(String),
}

impl Warning {
    /// A warning that states this cause.
    pub fn new(cause: impl Display) -> Self {
        Self { kind: None, place: Subject::Anywhere, cause: cause.to_string(), remedy: None }
    }

    /// Adds what the user can do about it. Values in a suggested command go through [`shell_word`].
    pub fn remedy(self, remedy: impl Display) -> Self {
        Self { remedy: Some(remedy.to_string()), ..self }
    }

    /// Lets it share a line with the warnings of this kind elsewhere, although their figures differ.
    pub fn of_kind(self, kind: impl Into<String>) -> Self {
        Self { kind: Some(kind.into()), ..self }
    }

    /// Says which input it is about.
    pub fn in_file(self, name: &str) -> Self {
        Self { place: Subject::File(name.to_owned()), ..self }
    }

    /// Says which conditions it is about, as in `load=2`. A record without conditions has an empty description.
    pub fn at(self, conditions: String) -> Self {
        Self { place: if conditions.is_empty() { Subject::Anywhere } else { Subject::Condition(conditions) }, ..self }
    }
}

impl Display for Warning {
    /// The cause and the remedy, without the place.
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match &self.remedy {
            Some(remedy) => write!(formatter, "{}; {remedy}", self.cause),
            None => formatter.write_str(&self.cause),
        }
    }
}

/// The sink for warnings. Clones share it, so any thread can add to it.
#[derive(Clone, Default)]
pub struct Warnings(Arc<Mutex<Vec<Warning>>>);

impl Warnings {
    /// Adds one.
    pub fn add(&self, warning: Warning) {
        self.held().push(warning);
    }

    /// Adds several.
    pub fn extend(&self, warnings: impl IntoIterator<Item = Warning>) {
        warnings.into_iter().for_each(|warning| self.add(warning));
    }

    /// Removes and returns those so far.
    pub fn take(&self) -> Vec<Warning> {
        std::mem::take(&mut *self.held())
    }

    /// Removes those so far, and returns the lines to print: a few at most for each kind.
    pub fn take_lines(&self) -> Vec<String> {
        let mut kinds: IndexMap<String, Vec<Warning>> = IndexMap::new();
        for warning in self.take() {
            kinds.entry(warning.kind.clone().unwrap_or_else(|| warning.to_string())).or_default().push(warning);
        }
        kinds.values().flat_map(|alike| lines_of_one_kind(alike)).collect()
    }

    fn held(&self) -> MutexGuard<'_, Vec<Warning>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Each distinct text with its places. Where the places are many, the first one's figures stand for all.
fn lines_of_one_kind(alike: &[Warning]) -> Vec<String> {
    let places: IndexSet<&Subject> = alike.iter().map(|warning| &warning.place).collect();
    if places.len() > NAMED_PLACES {
        return vec![format!("{}{}", heading(&places), alike[0])];
    }
    let mut texts: IndexMap<String, IndexSet<&Subject>> = IndexMap::new();
    for warning in alike {
        texts.entry(warning.to_string()).or_default().insert(&warning.place);
    }
    texts.iter().map(|(text, places)| format!("{}{text}", heading(places))).collect()
}

/// What stands before a text that is about these places.
fn heading(places: &IndexSet<&Subject>) -> String {
    let names: Vec<&str> = places.iter().filter_map(|place| place.name()).collect();
    let is_few = names.len() <= NAMED_PLACES;
    match places[0] {
        Subject::Anywhere => String::new(),
        Subject::File(_) if is_few => format!("{}: ", names.join(", ")),
        Subject::File(first) => format!("{first} and {} more files: ", names.len() - 1),
        Subject::Condition(_) if is_few => format!("at {}: ", names.join("; ")),
        Subject::Condition(first) => format!("at {first} and {} more: ", names.len() - 1),
    }
}

impl Subject {
    fn name(&self) -> Option<&str> {
        match self {
            Self::Anywhere => None,
            Self::File(name) | Self::Condition(name) => Some(name),
        }
    }
}

/// A value as it must be typed in a shell to arrive unchanged, as one argument.
///
/// Only characters that no shell interprets go unquoted. The crate `shell-words` lists the special ones instead, and
/// lets braces and `!` through, which bash expands.
pub fn shell_word(value: &str) -> String {
    let is_plain = !value.is_empty() && value.chars().all(|c| c.is_alphanumeric() || "_.,/:+-".contains(c));
    if is_plain { value.to_owned() } else { format!("'{}'", value.replace('\'', r"'\''")) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(warnings: impl IntoIterator<Item = Warning>) -> Vec<String> {
        let sink = Warnings::default();
        sink.extend(warnings);
        sink.take_lines()
    }

    #[test]
    fn a_few_places_keep_their_own_figures_and_many_share_a_line() {
        let short = |load: u32| Warning::new(format!("{load} pairs")).remedy("record more").of_kind("short");
        let at_loads = |count: u32| lines((1..=count).map(|load| short(load).at(format!("load={load}"))));
        assert_eq!(at_loads(2), ["at load=1: 1 pairs; record more", "at load=2: 2 pairs; record more"]);
        assert_eq!(at_loads(5), ["at load=1 and 4 more: 1 pairs; record more"]);
    }

    #[test]
    fn one_text_is_given_once_for_all_its_files() {
        let cut = ["a.csv", "b.csv", "a.csv"].map(|name| Warning::new("it is cut off").in_file(name));
        assert_eq!(lines(cut), ["a.csv, b.csv: it is cut off"]);
    }

    #[cfg(unix)]
    #[test]
    fn a_shell_returns_each_quoted_value() {
        for value in ["plain", "", "a b", "A'", "$(echo x)", "{a,b}", "~", "1>2", "*", "a\nb", "\\", "é", "#", "!!"] {
            let script = format!("printf %s. {}", shell_word(value));
            let printed = std::process::Command::new("sh").args(["-c", &script]).output().unwrap().stdout;
            assert_eq!(String::from_utf8(printed).unwrap(), format!("{value}."));
        }
    }
}
