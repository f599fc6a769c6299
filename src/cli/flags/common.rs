//! The flags that several tools share.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};

use super::values::{self, label};
use crate::cli::streams::output::Output;
use crate::cli::usage::usage;
use crate::diagnostic::shell_word;
use crate::events::{Catalog, PathTag};
use crate::labels::Reverses;
use crate::table::{Format, Frame, ReadRequest};

#[derive(Args)]
#[command(next_help_heading = "Every tool")]
pub struct Common {
    /// Write to FILE, which is replaced only on success
    #[arg(short, long, global = true, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Show no warnings or progress
    #[arg(short, long, global = true)]
    pub quiet: bool,
    /// Use at most N threads [default: one for each core]; the output does not depend on it
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Print this shell's completion script, and do nothing else
    #[arg(long, value_name = "SHELL", hide_possible_values = true)]
    pub completions: Option<clap_complete::Shell>,
}

#[derive(Args)]
pub struct Inputs {
    /// Files to read, each a run of its own; none or - for standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Keep the rows of each value of this column apart, as a condition; repeatable
    #[arg(long, value_name = "COL", help_heading = "Conditions")]
    by: Vec<String>,
    /// Add a constant condition; repeatable
    #[arg(long, value_name = "NAME=VALUE", value_parser = values::named::<String>, help_heading = "Conditions")]
    tag: Vec<(String, String)>,
    /// Take a condition from each file's path, as the first group of a pattern such as 'ATP=([0-9.]+)uM'; repeatable
    #[arg(long, value_name = "NAME=REGEX", help_heading = "Conditions")]
    path_tag: Vec<PathTag>,
}

impl Inputs {
    /// The flags that give conditions as they are typed, each after a space.
    pub fn condition_flags(&self) -> String {
        let by = self.by.iter().map(|column| ("by", column.clone()));
        let tags = self.tag.iter().map(|(name, value)| ("tag", format!("{name}={value}")));
        let path_tags = self.path_tag.iter().map(|tag| ("path-tag", tag.to_string()));
        by.chain(tags).chain(path_tags).map(|(flag, value)| format!(" --{flag} {}", shell_word(&value))).collect()
    }

    /// An empty catalog for these inputs.
    pub fn catalog(&self) -> Catalog {
        let mut catalog = Catalog::new(&self.by, &self.tag, self.files.len() > 1).with_path_tags(&self.path_tag);
        catalog.needs_seconds = super::units::flag_in_seconds();
        catalog
    }
}

const READING: &str = "How the file is saved";

/// Which table of a file to read, and how.
#[derive(Args, Default)]
pub struct Reading {
    /// The sheet of a workbook, by name or number; needed if several hold cells
    #[arg(long, value_name = "NAME", help_heading = READING)]
    sheet: Option<String>,
    /// The array of a .mat, .npz or JSON file; A,B puts several side by side
    #[arg(long, value_name = "NAME", help_heading = READING)]
    variable: Option<String>,
    /// Read the file's rows as columns
    #[arg(long, help_heading = READING)]
    transpose: bool,
    /// The line of the header, counted from 1; 0 for none [default: found]
    #[arg(long, value_name = "N", help_heading = READING)]
    header_line: Option<u64>,
    /// In this column, an empty cell repeats the one above; repeatable
    #[arg(long, value_name = "COL", help_heading = READING)]
    fill: Vec<String>,
}

impl Reading {
    /// The same for the reader.
    pub fn request(&self) -> ReadRequest {
        ReadRequest {
            sheet: self.sheet.clone(),
            variable: self.variable.clone(),
            transpose: self.transpose,
            header_line: self.header_line,
            fill: self.fill.clone(),
        }
    }
}

#[derive(Args)]
pub struct Directions {
    /// Make B the reverse of A, and A the forward one; A=A is its own reverse; repeatable
    #[arg(long, value_name = "A=B", value_parser = values::named::<String>, allow_hyphen_values = true)]
    reverse: Vec<(String, String)>,
    /// Count this label as the forward direction
    #[arg(long, value_name = "LABEL", allow_hyphen_values = true)]
    forward: Vec<String>,
}

impl Directions {
    /// The rules, with labels spelled as the readers spell them.
    pub fn reverses(&self) -> Result<Reverses> {
        let declared: Vec<(String, String)> = self.reverse.iter().map(|(a, b)| (label(a), label(b))).collect();
        for (at, (a, b)) in declared.iter().enumerate() {
            if let Some((c, d)) = declared[..at].iter().find(|(c, d)| contradict([a, b], [c, d])) {
                return Err(usage(format!("--reverse {c}={d} and {a}={b} give one label two reverses; drop one")));
            }
        }
        Ok(Reverses { declared, forward: self.forward.iter().map(|text| label(text)).collect() })
    }
}

/// Whether two pairs of reverses share a label without being the same pair.
fn contradict([a, b]: [&str; 2], other: [&str; 2]) -> bool {
    (other.contains(&a) || other.contains(&b)) && other != [a, b] && other != [b, a]
}

#[derive(Clone, Copy, ValueEnum)]
pub enum FormatName {
    Csv,
    Tsv,
    Json,
    Table,
}

#[derive(Args)]
pub struct Style {
    /// How to write results [default: table on a terminal, else csv]
    #[arg(long, value_enum, global = true)]
    format: Option<FormatName>,
}

impl Style {
    /// For a tool whose own `--format` has further values.
    pub fn new(format: Option<FormatName>) -> Self {
        Self { format }
    }

    /// The format that was chosen, or that suits the output.
    pub fn format(&self, output: &Output) -> Format {
        match self.format {
            Some(FormatName::Tsv) => Format::Tsv,
            Some(FormatName::Json) => Format::Json,
            Some(FormatName::Table) => Format::Table,
            None if output.is_terminal() => Format::Table,
            _ => Format::Csv,
        }
    }

    /// Refuses any format but CSV for `what`.
    pub fn only_csv(&self, what: &str) -> Result<()> {
        match self.format {
            None | Some(FormatName::Csv) => Ok(()),
            _ => Err(usage(format!("{what} written as CSV only; drop --format"))),
        }
    }

    /// Writes a table, and for a reader the `units` below it.
    pub fn write(&self, frame: &Frame, units: &str, output: &mut Output) -> Result<()> {
        let format = self.format(output);
        frame.write(format, output)?;
        if format == Format::Table {
            writeln!(output, "\n{units}")?;
        }
        Ok(())
    }
}
