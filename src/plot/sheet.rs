//! A small table held in memory, whatever its columns.

use anyhow::{Result, bail};
use indexmap::IndexSet;

use crate::table::cell::{self, canonical, listed, quoted};
use crate::table::{Frame, Table, Value};

/// How the names of the result's own columns start. Any other is a condition or a swept parameter.
const RESULT: [&str; 13] = [
    "pairs",
    "runs",
    "duration",
    "traffic",
    "forward",
    "current",
    "affinity",
    "sigma",
    "preversible",
    "pmemory",
    "unseen",
    "unit",
    "efficiency",
];
/// The first column of each of our other tables, and one more. Those before it are conditions or swept parameters.
const FIRST_COLUMNS: [[&str; 2]; 7] = [
    ["first", "second"],
    ["first", "survival"],
    ["time", "cdf"],
    ["tilt", "scgf"],
    ["state", "probability"],
    ["from", "flux"],
    ["kld", "count_p"],
];

/// A cell's text, and its number if it is one.
#[derive(Clone)]
pub(super) struct Cell {
    pub text: String,
    pub number: Option<f64>,
}

/// The cells of one row.
pub(super) type Cells = Vec<Cell>;

/// A table to draw.
pub struct Sheet {
    pub(super) name: String,
    pub(super) titles: Vec<String>,
    /// The titles without case or punctuation.
    keys: Vec<String>,
    pub(super) rows: Vec<Cells>,
}

impl Sheet {
    fn new(name: String, titles: Vec<String>, rows: Vec<Cells>) -> Self {
        Self { name, keys: titles.iter().map(|title| key(title)).collect(), titles, rows }
    }

    /// Reads a table, with a warning if a line may have been missed.
    pub fn read(table: Table) -> Result<(Self, Option<String>)> {
        let titles: Vec<String> = (0..table.columns.len()).map(|column| table.title(column)).collect();
        let (name, mut rows) = (table.name.clone(), Vec::new());
        let skipped = table.rows(|row| {
            let cell = |column| {
                let text = row.text(column).into_owned();
                let number = if cell::loose_number(&text).is_some() {
                    Some(row.number(column)?)
                } else {
                    row.optional(column).unwrap_or(None)
                };
                Ok(Cell { text, number })
            };
            rows.push((0..titles.len()).map(cell).collect::<Result<_>>()?);
            Ok(())
        })?;
        if rows.is_empty() {
            bail!("{name}: the table has no rows to draw; check the command that wrote it");
        }
        let warning = skipped.warning().map(|warning| format!("{name}: {warning}"));
        Ok((Self::new(name, titles, rows), warning))
    }

    /// Takes a table that was just computed.
    pub fn of_frame(name: &str, frame: &Frame) -> Self {
        let cell = |(_, value): (&str, &Value)| {
            let text = value.readable();
            let number = if let Value::Number(number) = value { Some(*number) } else { text.parse().ok() };
            Cell { text, number }
        };
        let titles = frame.0.iter().take(1).flat_map(|row| row.cells().map(|(title, _)| title.to_owned())).collect();
        Self::new(name.to_owned(), titles, frame.0.iter().map(|row| row.cells().map(cell).collect()).collect())
    }

    /// Adds this to the sheet that has the same columns, or as a new one.
    pub fn stack_on(self, sheets: &mut Vec<Self>) {
        match sheets.iter_mut().find(|sheet| sheet.titles == self.titles && !sheet.is_stall() && !self.is_stall()) {
            Some(sheet) => sheet.rows.extend(self.rows),
            None => sheets.push(self),
        }
    }

    /// The column of this name, which may be a condition.
    pub(super) fn find(&self, name: &str) -> Option<usize> {
        let exact = self.titles.iter().position(|title| title == name);
        exact.or_else(|| self.titles.iter().position(|title| key(bare(title)) == key(bare(name))))
    }

    /// These columns, if all are there.
    pub(super) fn all<const N: usize>(&self, names: [&str; N]) -> Option<[usize; N]> {
        let found: Option<Vec<usize>> = names
            .iter()
            .map(|name| self.keys.iter().position(|key| key.chars().eq(name.chars().filter(|&letter| letter != '_'))))
            .collect();
        found?.try_into().ok()
    }

    /// The conditions and swept parameters.
    pub(super) fn conditions(&self) -> Vec<usize> {
        let leading = FIRST_COLUMNS.iter().find_map(|&names| self.all(names)).map_or(0, |[first, _]| first);
        let is_result = self.all(["traffic", "sigma_l"]).is_some();
        let foreign = |column: usize| is_result && !RESULT.iter().any(|start| self.keys[column].starts_with(start));
        (0..self.titles.len())
            .filter(|&column| column < leading || foreign(column) || bare(&self.titles[column]) != self.titles[column])
            .collect()
    }

    /// Whether a column has more than one value.
    pub(super) fn varies(&self, column: usize) -> bool {
        self.rows.iter().any(|row| row[column].text != self.rows[0][column].text)
    }

    /// Whether it comes from data, not from a model.
    pub(super) fn is_estimate(&self) -> bool {
        self.all(["count"]).or(self.all(["pairs"])).is_some() || self.titles.iter().any(|title| title.ends_with("_se"))
    }

    /// Whether it is one exact result, at which the current vanishes.
    pub(super) fn is_stall(&self) -> bool {
        let (Some([current, traffic, _]), [row]) = (self.all(["current", "traffic", "sigma"]), &self.rows[..]) else {
            return false;
        };
        row[current].number.zip(row[traffic].number).is_some_and(|(current, traffic)| current.abs() < 1e-9 * traffic)
    }

    /// Whether its times are seconds.
    pub(super) fn in_seconds(&self) -> bool {
        self.all(["unit"]).is_some_and(|[unit]| self.rows.iter().all(|row| row[unit].text == "s"))
    }

    /// A cell that must be a number or missing.
    pub(super) fn number(&self, row: &Cells, column: usize) -> Result<Option<f64>> {
        let Cell { text, number } = &row[column];
        if number.is_none() && !cell::is_missing(text) {
            bail!(
                "{}: {} in column {} is not a number; correct it, or draw another column",
                self.name,
                quoted(text),
                quoted(&self.titles[column])
            );
        }
        Ok(*number)
    }

    /// A row's pair, if the table has pairs.
    pub(super) fn pair(&self, row: &Cells) -> Option<[String; 2]> {
        Some(self.all(["first", "second"])?.map(|column| canonical(&row[column].text).into_owned()))
    }

    /// `name = value` for these columns of a row.
    pub(super) fn describe(&self, row: &Cells, columns: &[usize]) -> Vec<String> {
        let value = |cell: &Cell| cell.number.map_or(cell.text.clone(), |number| crate::table::rounded(number, 10));
        columns.iter().map(|&column| format!("{} = {}", bare(&self.titles[column]), value(&row[column]))).collect()
    }
}

fn key(title: &str) -> String {
    title.to_lowercase().replace([' ', '_', '-'], "")
}

/// A condition's name without its `by_`.
pub(super) fn bare(title: &str) -> &str {
    title.strip_prefix("by_").unwrap_or(title)
}

/// Labels in brackets, so that a minus is not taken for a dash of the legend's line.
pub(super) fn bracketed<T: std::borrow::Borrow<str>>(labels: &[T]) -> String {
    format!("({})", labels.join(", "))
}

/// Refuses a column that no sheet has.
pub(super) fn check_column(sheets: &[Sheet], name: &str) -> Result<()> {
    if sheets.iter().all(|sheet| sheet.find(name).is_none()) {
        bail!("{}: there is no column {}; choose from {}", sheets[0].name, quoted(name), listed(&sheets[0].titles));
    }
    Ok(())
}

/// Keeps only the rows of these pairs, if any are named.
pub(super) fn keep_pairs(sheets: &mut Vec<Sheet>, pairs: &[[String; 2]]) -> Result<()> {
    let occurs = |pair: &[String; 2]| {
        sheets.iter().any(|sheet| sheet.rows.iter().any(|row| sheet.pair(row).as_ref() == Some(pair)))
    };
    if let Some(pair) = pairs.iter().find(|pair| !occurs(pair)) {
        let known: IndexSet<String> = sheets
            .iter()
            .flat_map(|sheet| sheet.rows.iter().filter_map(|row| Some(sheet.pair(row)?.join(","))))
            .collect();
        let choice = if known.is_empty() {
            "the table has no pairs".to_owned()
        } else {
            format!("choose from {}", listed(known))
        };
        bail!("{}: the pair {} does not occur; {choice}", sheets[0].name, quoted(&pair.join(",")));
    }
    for sheet in sheets.iter_mut().filter(|_| !pairs.is_empty()) {
        let rows = std::mem::take(&mut sheet.rows);
        sheet.rows = rows.into_iter().filter(|row| sheet.pair(row).is_none_or(|pair| pairs.contains(&pair))).collect();
    }
    sheets.retain(|sheet| !sheet.rows.is_empty());
    Ok(())
}

/// Reasons to doubt that these tables belong in one picture.
pub(super) fn mismatches(sheets: &[Sheet]) -> Vec<String> {
    let units: IndexSet<bool> = sheets
        .iter()
        .filter_map(|sheet| Some((sheet, sheet.all(["unit"])?)))
        .flat_map(|(sheet, [unit])| sheet.rows.iter().map(move |row| row[unit].text == "s"))
        .collect();
    let pairs: Vec<IndexSet<_>> =
        sheets.iter().map(|sheet| sheet.rows.iter().filter_map(|row| sheet.pair(row)).collect()).collect();
    let foreign = |these: &IndexSet<_>| {
        !these.is_empty() && pairs.iter().any(|other| !other.is_empty() && other.is_disjoint(these))
    };
    let warnings = [
        (units.len() > 1)
            .then_some("some rows are in seconds and others in no known unit; check that they are comparable"),
        (pairs.iter().any(foreign) && sheets.iter().any(|sheet| !sheet.is_estimate()))
            .then_some("the tables have no pair in common; give the model the record's labels, as with --visible"),
    ];
    warnings.into_iter().flatten().map(str::to_owned).collect()
}
