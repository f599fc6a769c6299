//! Every command or flag that a tool suggests runs as printed, whatever the states and files are called.
//!
//! A test provokes a message with [`Advice::of`], and then follows it:
//!
//! ```text
//! let advice = Advice::of(&shell, &format!("itt-events {FILE}"));
//! let result = advice.follow("--gap", &format!("itt-events {FILE} {{}} | itt-epr"));
//! ```
//!
//! It should also assert that the result is better for it.

mod auto;
mod events;
mod fit;
mod models;
mod signal;
mod verdict;
mod wording;

use crate::support::{Outcome, Shell};

/// Names of states or labels that a shell would split, refuse or run. None needs quotes in a CSV file.
pub const STATES: [&str; 3] = ["wide open", "B'", "$(touch ran)"];

/// A file's name with all three faults.
pub const FILE_NAME: &str = "day 1's $(touch ran).csv";

/// That name as it is typed.
pub const FILE: &str = r"'day 1'\''s $(touch ran).csv'";

/// The file that a shell leaves if it runs one of those names.
const TRACE_OF_RUNNING: &str = "ran";

/// Words of a command that are neither flags, quoted, nor files.
const BARE_WORDS: [&str; 9] = ["|", "-", "auto", "epr", "show", "pairs", "density", "cycles", "kld"];

/// What a command printed, on both streams.
pub struct Advice<'a> {
    shell: &'a Shell,
    pub text: String,
}

impl<'a> Advice<'a> {
    /// Runs a command, which may fail.
    pub fn of(shell: &'a Shell, command: &str) -> Self {
        let Outcome { stdout, stderr, .. } = shell.run(command);
        Self { shell, text: stderr + &stdout }
    }

    /// Puts a value, as typed, for a placeholder such as `SCHEME.csv` or `COL`.
    #[track_caller]
    pub fn filling(self, placeholder: &str, value: &str) -> Self {
        assert!(self.text.contains(placeholder), "no {placeholder} in\n{}", self.text);
        Self { text: self.text.replace(placeholder, value), ..self }
    }

    /// The first suggestion that begins with `start`, such as `--gap` or `itt-detector --dead-time`.
    ///
    /// It reaches as far as the words are tools, flags, their values, files or pipes, and no punctuation ends it.
    #[track_caller]
    pub fn suggestion(&self, start: &str) -> String {
        let is_whole = |&at: &usize| !self.text[at + start.len()..].starts_with([':', '-']);
        let found = self.text.match_indices(start).map(|(at, _)| at).find(is_whole);
        let rest = &self.text[found.unwrap_or_else(|| panic!("no {start} in\n{}", self.text))..];
        self.command_from(rest.lines().next().unwrap())
    }

    /// Runs `template` with the suggestion in place of `{}`. It must succeed, at every stage of a pipe.
    #[track_caller]
    pub fn follow(&self, start: &str, template: &str) -> Outcome {
        let command = template.replace("{}", &self.suggestion(start));
        let outcome = self.shell.ok(&command);
        assert!(!outcome.stdout.contains("#error:"), "{command}\n{}", outcome.stderr);
        assert!(!self.shell.0.path().join(TRACE_OF_RUNNING).exists(), "the shell ran a name in {command}");
        outcome
    }

    /// Follows a suggestion, after which the line that made it must be gone.
    #[track_caller]
    pub fn is_settled_by(&self, start: &str, template: &str) -> Outcome {
        let line = self.text.lines().find(|line| line.contains(start)).unwrap_or_default();
        let cause = line.split("; ").next().unwrap_or(line);
        let outcome = self.follow(start, template);
        assert!(!outcome.stderr.contains(cause), "{}\n{}", self.suggestion(start), outcome.stderr);
        outcome
    }

    fn command_from(&self, line: &str) -> String {
        let mut command: Vec<&str> = Vec::new();
        for word in words(line) {
            let bare = word.trim_end_matches([',', ';', '.', ':', ')', '`']);
            let is_value = command.last().is_some_and(|last| self.takes_value(last));
            let is_file = bare.starts_with('\'') || self.shell.0.path().join(bare).is_file();
            let is_operand =
                command.iter().any(|word| word.starts_with("itt-")) && (is_file || BARE_WORDS.contains(&bare));
            let is_tool = bare.starts_with("itt-") && command.last().is_none_or(|last| *last == "|");
            if !(is_value || is_operand || is_tool || bare.starts_with("--") || bare == "-o") {
                break;
            }
            command.push(bare);
            if bare != word {
                break;
            }
        }
        command.join(" ")
    }

    /// Whether this is a flag that some tool's help shows with a value.
    fn takes_value(&self, word: &str) -> bool {
        static HELP: std::sync::OnceLock<String> = std::sync::OnceLock::new();
        let help = HELP.get_or_init(|| {
            let tools = "for tool in \"$ROOT\"/src/bin/itt-*.rs; do $(basename \"$tool\" .rs) --help; done";
            let subcommands = "for part in epr pairs density cycles scgf; do itt-exact $part --help; done";
            self.shell.ok(&format!("{tools}; {subcommands}")).stdout
        });
        word == "-o" || word.starts_with("--") && help.contains(&format!("{word} <"))
    }
}

/// A line's words as typed: a space within single quotes parts none.
fn words(line: &str) -> Vec<&str> {
    let mut is_quoted = false;
    let mut is_escaped = false;
    let ends_word = |c: char| {
        is_quoted ^= c == '\'' && !is_escaped;
        is_escaped = c == '\\' && !is_quoted;
        c == ' ' && !is_quoted
    };
    line.split(ends_word).filter(|word| !word.is_empty()).collect()
}

#[test]
fn a_suggestion_ends_where_the_sentence_goes_on() {
    let shell = Shell::new();
    shell.with("scheme.csv", "");
    let text =
        r"itt-fit: give --gap 'B'\'' x' --ends if so; or run itt-detector --frame 0.1 | itt-fit scheme.csv, then stop";
    let advice = Advice { shell: &shell, text: text.to_owned() };
    assert_eq!(advice.suggestion("--gap"), r"--gap 'B'\'' x' --ends");
    assert_eq!(advice.suggestion("itt-detector"), "itt-detector --frame 0.1 | itt-fit scheme.csv");
    assert_eq!(advice.suggestion("itt-fit"), "itt-fit scheme.csv");
}
