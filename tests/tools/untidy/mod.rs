//! Files with the faults that real ones have: each gives the right events, or a message with a remedy that works.

mod left_out;
mod marks;
mod models;
mod remedies;
mod shapes;

use crate::support::{Outcome, Row, Shell, table_in};

#[track_caller]
fn assert_quiet(outcome: &Outcome) {
    assert!(!outcome.stderr.contains("warning"), "{}", outcome.stderr);
}

/// The pairs of a table of events or pairs, as sorted `first second wait`.
fn pairs_of(shell: &Shell, table: &str) -> Vec<String> {
    let pairs = shell.with("output", table).rows("itt-pairs output");
    let text = |pair: &Row| format!("{} {} {}", pair.text("first"), pair.text("second"), pair.number("wait"));
    let mut pairs: Vec<String> = pairs.iter().map(text).collect();
    pairs.sort();
    pairs
}

fn sorted(pairs: &str) -> Vec<String> {
    let mut pairs: Vec<String> = pairs.split("; ").map(str::to_owned).collect();
    pairs.sort();
    pairs
}

/// Standard error without the account of what was read.
fn messages(stderr: &str) -> String {
    stderr.lines().filter(|line| line.contains("warning: ") || !line.contains(": read as ")).collect()
}

#[test]
fn every_untidy_file_passes_its_check() {
    run_checks("untidy");
}

#[test]
fn every_file_that_was_misread_passes_its_check() {
    run_checks("misread");
}

/// Each row of the folder's `checks.csv` is a command, with the `pairs` that it gives, text that it `prints`, and text
/// that its messages hold (`says`) or lack (`never`).
fn run_checks(folder: &str) {
    let mut failures = Vec::new();
    for check in table_in(&format!("{folder}/checks.csv")) {
        let [command, pairs, says, never] = ["command", "pairs", "says", "never"].map(|column| check.text(column));
        let shell = Shell::new();
        let outcome = shell.run(&format!("export TMPDIR=\"$PWD\"; cd \"$ROOT\"/tests/data/{folder}; {command}"));
        let is_right = || outcome.status == Some(0) && pairs_of(&shell, &outcome.stdout) == sorted(pairs);
        let holds = (pairs.is_empty() || is_right())
            && check.0.get("prints").is_none_or(|text| outcome.stdout.contains(text))
            && messages(&outcome.stderr).contains(says)
            && (never.is_empty() || !outcome.stderr.contains(never));
        if !holds {
            failures.push(format!("{command}\n{}", outcome.stderr));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
