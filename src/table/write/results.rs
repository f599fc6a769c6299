//! Small tables of results, written as CSV, TSV, JSON or aligned text.

use std::borrow::Cow;
use std::io::Write;

use anyhow::{Result, bail};
use indexmap::IndexMap;
use serde::{Serialize, Serializer};
use unicode_width::UnicodeWidthStr;

use crate::table::cell;

/// How results are written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    /// One header line, and numbers that read back exactly.
    Csv,
    /// The same with tabs.
    Tsv,
    /// An array with an object for each row.
    Json,
    /// Aligned and rounded, for reading.
    Table,
}

/// One cell of a result.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// Does not apply.
    Empty,
    /// A measured or computed number, perhaps infinite.
    Number(f64),
    /// A count.
    Count(u64),
    /// A label or a name.
    Text(String),
}

impl From<f64> for Value {
    fn from(value: f64) -> Self {
        // Adding zero turns a negative zero into the ordinary one.
        Self::Number(value + 0.0)
    }
}

impl From<u64> for Value {
    fn from(value: u64) -> Self {
        Self::Count(value)
    }
}

impl From<&str> for Value {
    fn from(value: &str) -> Self {
        Self::Text(value.to_owned())
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Empty => serializer.serialize_none(),
            Self::Number(value) if value.is_finite() => serializer.serialize_f64(*value),
            Self::Number(value) => serializer.collect_str(value),
            Self::Count(count) => serializer.serialize_u64(*count),
            Self::Text(text) => serializer.serialize_str(text),
        }
    }
}

impl Value {
    fn exact(&self) -> Cow<'_, str> {
        match self {
            Self::Empty => "".into(),
            Self::Number(value) => zmij::Buffer::new().format(*value).to_owned().into(),
            Self::Count(count) => count.to_string().into(),
            Self::Text(text) => cell::protect(text),
        }
    }

    /// The value as a person reads it.
    pub fn readable(&self) -> String {
        match self {
            Self::Number(value) => rounded(*value, 6),
            Self::Text(text) => text.replace(char::is_control, " "),
            _ => self.exact().into_owned(),
        }
    }
}

/// A number to this many significant digits, in plain notation where that is short.
pub fn rounded(value: f64, digits: usize) -> String {
    let scientific = format!("{value:.*e}", digits - 1);
    match scientific.parse::<f64>() {
        Ok(near) if near == 0.0 || !near.is_finite() || (1e-4..1e7).contains(&near.abs()) => (near + 0.0).to_string(),
        Ok(near) => format!("{near:e}"),
        Err(_) => scientific,
    }
}

/// One row: values by name, in order.
#[derive(Clone, Debug, Default)]
pub struct Record(Vec<(Cow<'static, str>, Value)>);

impl Record {
    /// Adds a cell at the end.
    pub fn with(mut self, name: impl Into<Cow<'static, str>>, value: impl Into<Value>) -> Self {
        self.0.push((name.into(), value.into()));
        self
    }

    /// Puts these cells before `other`'s. A name that `other` uses too gets `by_` in front.
    pub fn before(&self, other: Self) -> Self {
        let taken = |name: &str| other.0.iter().any(|(used, _)| used.eq_ignore_ascii_case(name));
        let unique = |name: &Cow<'static, str>| if taken(name) { format!("by_{name}").into() } else { name.clone() };
        let leading: Vec<_> = self.0.iter().map(|(name, value)| (unique(name), value.clone())).collect();
        Self(leading.into_iter().chain(other.0).collect())
    }

    /// The cells in order.
    pub fn cells(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.0.iter().map(|(name, value)| (name.as_ref(), value))
    }

    /// The values in order, with all their digits.
    pub fn texts(&self) -> Vec<String> {
        self.0.iter().map(|(_, value)| value.exact().into_owned()).collect()
    }

    /// `name = value` for each cell, to say which condition a message is about.
    pub fn describe(&self) -> String {
        self.cells().map(|(name, value)| format!("{name} = {}", value.readable())).collect::<Vec<_>>().join(", ")
    }

    /// Adds these conditions, if there are any, to an error.
    pub fn blame(&self, error: anyhow::Error) -> anyhow::Error {
        if self.0.is_empty() { error } else { error.context(format!("at {}", self.describe())) }
    }
}

/// Rows that all have the same columns.
#[derive(Default)]
pub struct Frame(pub Vec<Record>);

impl Frame {
    /// Refuses a result that has no rows, or a value that is not a number.
    pub fn check(&self) -> Result<()> {
        if self.0.is_empty() {
            bail!("there is nothing to write: the result has no rows");
        }
        let mut cells = self.0.iter().flat_map(Record::cells);
        if let Some((name, _)) = cells.find(|(_, value)| matches!(value, Value::Number(x) if x.is_nan())) {
            bail!("`{name}` cannot be computed: the numbers are too large or too small; rescale the unit of time");
        }
        Ok(())
    }

    /// Writes all of it, or nothing if it fails the `check`.
    pub fn write(&self, format: Format, sink: &mut dyn Write) -> Result<()> {
        self.check()?;
        let header = self.0[0].cells().map(|(name, _)| name);
        let mut text = Vec::new();
        match format {
            Format::Csv | Format::Tsv => {
                let separator = if format == Format::Tsv { b'\t' } else { b',' };
                let mut csv = csv::WriterBuilder::new().delimiter(separator).from_writer(&mut text);
                csv.write_record(header.map(|name| cell::protect(name).into_owned()))?;
                for row in &self.0 {
                    csv.write_record(row.cells().map(|(_, value)| value.exact().into_owned()))?;
                }
                csv.flush()?;
            }
            Format::Json => {
                let rows: Vec<IndexMap<&str, &Value>> = self.0.iter().map(|row| row.cells().collect()).collect();
                serde_json::to_writer_pretty(&mut text, &rows)?;
                text.push(b'\n');
            }
            Format::Table => {
                let body = self.0.iter().map(|row| row.cells().map(|(_, value)| value.readable()).collect());
                let lines: Vec<Vec<String>> = [header.map(str::to_owned).collect()].into_iter().chain(body).collect();
                text = aligned(&lines).into_bytes();
            }
        }
        Ok(sink.write_all(&text)?)
    }
}

/// Lines of cells in columns two spaces apart.
pub fn aligned(lines: &[Vec<String>]) -> String {
    let columns = lines.iter().map(Vec::len).max().unwrap_or(0);
    let widths: Vec<usize> = (0..columns)
        .map(|i| lines.iter().filter_map(|line| line.get(i)).map(|text| text.width()).max().unwrap_or(0))
        .collect();
    let padded = |(text, width): (&String, &usize)| format!("{text}{}", " ".repeat(width + 2 - text.width()));
    lines
        .iter()
        .map(|line| line.iter().zip(&widths).map(padded).collect::<String>().trim_end().to_owned() + "\n")
        .collect()
}
