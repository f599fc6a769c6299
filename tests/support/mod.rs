//! Runs the tools in a shell, as a user would, and reads the tables that they print.

pub mod instrument;
pub mod molecules;

use std::collections::HashMap;
use std::path::Path;
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use tempfile::TempDir;

/// The project's folder, which commands know as `$ROOT`.
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// An empty folder to run commands in.
pub struct Shell(pub TempDir);

/// What a command did.
pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Shell {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// Adds a file to the folder.
    pub fn with(&self, name: &str, bytes: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.0.path().join(name), bytes).unwrap();
        self
    }

    /// Runs a command with the built tools first on the path.
    pub fn run(&self, command: &str) -> Outcome {
        let tools = Path::new(env!("CARGO_BIN_EXE_itt-sim")).parent().unwrap();
        let path = format!("{}:{}", tools.display(), std::env::var("PATH").unwrap_or_default());
        let mut shell = assert_cmd::Command::new("sh");
        shell.args(["-ec", command]).current_dir(self.0.path()).env("PATH", path).env("ROOT", ROOT);
        let output = shell.timeout(Duration::from_secs(1800)).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Outcome { status: output.status.code(), stdout, stderr }
    }

    /// Runs a command that must succeed.
    #[track_caller]
    pub fn ok(&self, command: &str) -> Outcome {
        let outcome = self.run(command);
        assert_eq!(outcome.status, Some(0), "{command}\n{}", outcome.stderr);
        outcome
    }

    /// Runs a command that must fail with this status and a message that holds each of `words`.
    #[track_caller]
    pub fn refuses(&self, command: &str, status: i32, words: &[&str]) {
        let Outcome { status: found, stdout, stderr } = self.run(command);
        assert_eq!(found, Some(status), "{command}\n{stderr}");
        assert!(words.iter().all(|word| stderr.contains(word)) && !stderr.contains("panicked"), "{command}\n{stderr}");
        assert!(stdout.lines().last().is_some_and(|line| line.starts_with("#error: itt-")), "{command}\n{stdout}");
    }

    /// The one row that a command prints, with a warning that holds `words`.
    #[track_caller]
    pub fn warned(&self, command: &str, words: &str) -> Row {
        let outcome = self.ok(command);
        assert!(outcome.stderr.contains(words), "{command}\n{}", outcome.stderr);
        parse(&outcome.stdout).remove(0)
    }

    /// The table that a command prints.
    #[track_caller]
    pub fn rows(&self, command: &str) -> Vec<Row> {
        parse(&self.ok(command).stdout)
    }

    /// The one row that a command prints.
    #[track_caller]
    pub fn row(&self, command: &str) -> Row {
        let mut rows = self.rows(command);
        assert_eq!(rows.len(), 1, "{command}");
        rows.remove(0)
    }
}

/// Cells by their column's name.
#[derive(Clone, Debug, PartialEq)]
pub struct Row(pub HashMap<String, String>);

impl Row {
    #[track_caller]
    pub fn text(&self, column: &str) -> &str {
        self.0.get(column).unwrap_or_else(|| panic!("no column {column} in {self:?}"))
    }

    #[track_caller]
    pub fn number(&self, column: &str) -> f64 {
        self.text(column).parse().unwrap_or_else(|_| panic!("{column} is no number in {self:?}"))
    }

    /// The model and `--set` argument of a row of a reference table.
    pub fn model(&self) -> String {
        format!(
            "{}{}{}",
            self.text("model"),
            if self.text("set").is_empty() { "" } else { " --set " },
            self.text("set")
        )
    }
}

/// The rows of a CSV text.
pub fn parse(text: &str) -> Vec<Row> {
    csv::Reader::from_reader(text.as_bytes()).deserialize().map(|row| Row(row.unwrap())).collect()
}

/// A table in `tests/data`.
pub fn table_in(path: &str) -> Vec<Row> {
    parse(&std::fs::read_to_string(format!("{ROOT}/tests/data/{path}")).unwrap())
}

/// A table of independently computed values.
pub fn reference(name: &str) -> Vec<Row> {
    table_in(&format!("reference/{name}.csv"))
}

/// An edge of a made-up network: its states, and its rates forth and back.
pub type Edge = ([usize; 2], [f64; 2]);

/// A ring of `states` with a limited number of chords, and rates spread evenly over a number of decades.
pub fn random_edges(seed: u64, states: usize, chords: usize, decades: f64) -> Vec<Edge> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut ends: Vec<[usize; 2]> = (0..states).map(|state| [state, (state + 1) % states]).collect();
    for _ in 0..chords {
        let [a, b] = [0; 2].map(|_| rng.random_range(0..states));
        if a != b && !ends.contains(&[a, b]) && !ends.contains(&[b, a]) {
            ends.push([a, b]);
        }
    }
    ends.into_iter().map(|ends| (ends, [0; 2].map(|_| 10f64.powf(decades * (rng.random::<f64>() - 0.5))))).collect()
}

/// A model file in which each edge that has a name is visible, as `name+` and `name-`.
pub fn model_file(edges: &[Edge], names: &[&str]) -> String {
    let mut text = "from,to,rate,label\n".to_owned();
    for (at, ([a, b], [forth, back])) in edges.iter().enumerate() {
        let label = |sign| names.get(at).map_or(String::new(), |name| format!("{name}{sign}"));
        text += &format!("{a},{b},{forth:e},{}\n{b},{a},{back:e},{}\n", label('+'), label('-'));
    }
    text
}

/// Asserts that a value lies within `tolerance` of the truth.
#[track_caller]
pub fn assert_near(value: f64, truth: f64, tolerance: f64) {
    assert!((value - truth).abs() <= tolerance, "{value:e} is not within {tolerance:e} of {truth:e}");
}

/// Asserts that an estimate lies within four of its standard errors of the truth.
#[track_caller]
pub fn assert_agrees(estimate: &Row, column: &str, truth: f64) {
    assert_near(estimate.number(column), truth, 4.0 * estimate.number(&format!("{column}_se")));
}

/// The commands of a page's `sh` blocks run in order, and print what any `text` block right after them shows.
pub fn check_page(page: &str, shell: &Shell) {
    let text = std::fs::read_to_string(format!("{ROOT}/{page}")).unwrap();
    let parts: Vec<&str> = text.split("```").collect();
    for (at, commands) in parts.iter().enumerate().filter_map(|(at, part)| Some((at, part.strip_prefix("sh\n")?))) {
        let printed = shell.ok(commands).stdout;
        if let Some(shown) =
            parts.get(at + 2).and_then(|next| next.strip_prefix("text\n")).filter(|_| parts[at + 1].trim().is_empty())
        {
            assert!(printed == shown, "{page}: {commands}prints\n{printed}");
        }
    }
}
