//! The way from bytes to rows and back: file formats, what stands around a table, and `-o`.

mod around;
mod cluster;
mod files;
mod output;

use crate::support::{Outcome, Shell, parse};

/// What every sample gives: the states 0, 1, 2 and 0 last 1, 2.5, 4 and 1.
const PAIRS: &str = "0>1 1>2 2.5; 1>2 2>0 4";

/// A folder with the samples of `tests/data/formats`, which NumPy, SciPy, openpyxl, xlwt and odfpy wrote.
fn with_samples() -> Shell {
    let shell = Shell::new();
    shell.ok("cp \"$ROOT\"/tests/data/formats/* .");
    shell
}

/// The pairs of `itt-events` with these arguments, and its warnings.
#[track_caller]
fn read(shell: &Shell, arguments: &str) -> (String, String) {
    let Outcome { stdout, stderr, .. } = shell.ok(&format!("itt-events {arguments} > events; itt-pairs events"));
    let pairs: Vec<String> =
        parse(&stdout).iter().map(|row| ["first", "second", "wait"].map(|name| row.text(name)).join(" ")).collect();
    (pairs.join("; "), stderr.lines().filter(|line| line.contains("warning")).collect())
}

#[track_caller]
fn assert_reads(shell: &Shell, arguments: &str) {
    assert_eq!(read(shell, arguments), (PAIRS.to_owned(), String::new()), "{arguments}");
}

#[track_caller]
fn assert_reads_and_warns(shell: &Shell, arguments: &str, words: &str) {
    let (pairs, warnings) = read(shell, arguments);
    assert!(pairs == PAIRS && warnings.contains(words), "{arguments}: {pairs}\n{warnings}");
}
