//! A small table held in memory, whatever its columns.

use anyhow::{Result, bail};
use indexmap::IndexSet;

use crate::table::cell::{self, canonical, listed, quoted};
use crate::table::{Frame, Table, Value, rounded};

/// A cell's text, and its number if it is one.
#[derive(Clone)]
pub struct SheetCell {
    pub text: String,
    pub number: Option<f64>,
}

impl SheetCell {
    /// Its text. A number that was computed, such as a third of a sweep, is cut to six digits; one that was typed is not.
    pub fn shown(&self) -> String {
        match self.number {
            Some(number) if number.fract() != 0.0 => {
                let typed = rounded(number, 10);
                if typed == rounded(number, 13) { typed } else { rounded(number, 6) }
            }
            _ => canonical(&self.text).into_owned(),
        }
    }

    pub fn is_missing(&self) -> bool {
        self.number.is_none() && cell::is_missing(&self.text)
    }
}

/// The labels of two successive events.
pub type Pair = [String; 2];

/// The cells of one row.
pub type Cells = Vec<SheetCell>;

/// A table to draw.
pub struct Sheet {
    pub name: String,
    pub titles: Vec<String>,
    /// The titles without case or punctuation.
    pub keys: Vec<String>,
    pub rows: Vec<Cells>,
}

impl Sheet {
    fn new(name: String, titles: Vec<String>, rows: Vec<Cells>) -> Self {
        Self { name, keys: titles.iter().map(|title| key(title)).collect(), titles, rows }
    }

    /// Reads a table.
    pub fn read(table: Table) -> Result<Self> {
        let titles: Vec<String> = (0..table.columns.len()).map(|column| table.title(column)).collect();
        let (name, mut rows) = (table.name.clone(), Vec::new());
        table.rows(|row| {
            let cell = |column| {
                let text = row.text(column).into_owned();
                let number = if cell::loose_number(&text).is_some() {
                    Some(row.number(column)?)
                } else {
                    row.optional(column).unwrap_or(None)
                };
                Ok(SheetCell { text, number })
            };
            rows.push((0..titles.len()).map(cell).collect::<Result<_>>()?);
            Ok(())
        })?;
        if rows.is_empty() {
            bail!("{name}: the table has no rows to draw; check the command that wrote it");
        }
        Ok(Self::new(name, titles, rows))
    }

    /// Takes a table that was just computed.
    pub fn of_frame(name: &str, frame: &Frame) -> Self {
        let cell = |(_, value): (&str, &Value)| {
            let text = value.readable();
            let number = if let Value::Number(number) = value { Some(*number) } else { text.parse().ok() };
            SheetCell { text, number }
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
    pub fn find(&self, name: &str) -> Option<usize> {
        let exact = self.titles.iter().position(|title| title == name);
        exact.or_else(|| self.titles.iter().position(|title| key(bare(title)) == key(bare(name))))
    }

    /// One of our own columns, and never a condition of that name.
    pub fn column(&self, name: &str) -> Option<usize> {
        self.keys.iter().position(|key| key.chars().eq(name.chars().filter(|&letter| letter != '_')))
    }

    /// Whether it has all these columns.
    pub fn has(&self, names: &[&str]) -> bool {
        names.iter().all(|name| self.column(name).is_some())
    }

    /// A row's text in one of our own columns, which is empty if the table lacks it.
    pub fn text_in<'a>(&self, row: &'a Cells, name: &str) -> &'a str {
        self.column(name).map_or("", |column| &row[column].text)
    }

    /// A row's number in one of our own columns, if the table has it and the cell is not empty.
    pub fn number_in(&self, row: &Cells, name: &str) -> Result<Option<f64>> {
        self.column(name).map_or(Ok(None), |column| self.number(row, column))
    }

    /// Whether a column has more than one value.
    pub fn varies(&self, column: usize) -> bool {
        self.rows.iter().any(|row| row[column].text != self.rows[0][column].text)
    }

    /// A cell that must be a number or missing.
    pub fn number(&self, row: &Cells, column: usize) -> Result<Option<f64>> {
        let SheetCell { text, number } = &row[column];
        if number.is_none() && !row[column].is_missing() {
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
    pub fn pair(&self, row: &Cells) -> Option<Pair> {
        Some([self.column("first")?, self.column("second")?].map(|column| canonical(&row[column].text).into_owned()))
    }

    /// `name = value` for these columns of a row. A number has one spelling, so that tables can be matched.
    pub fn describe(&self, row: &Cells, columns: &[usize]) -> String {
        let mut parts: Vec<String> =
            columns.iter().map(|&column| format!("{} = {}", bare(&self.titles[column]), row[column].shown())).collect();
        parts.sort_unstable();
        parts.join(", ")
    }
}

/// A title without case or punctuation.
pub fn key(title: &str) -> String {
    title.to_lowercase().replace([' ', '_', '-'], "")
}

/// A condition's name without its `by_`.
pub fn bare(title: &str) -> &str {
    title.strip_prefix("by_").unwrap_or(title)
}

/// Refuses a column that no sheet has.
pub fn check_column(sheets: &[Sheet], name: &str) -> Result<()> {
    if sheets.iter().all(|sheet| sheet.find(name).is_none()) {
        bail!("{}: there is no column {}; choose from {}", sheets[0].name, quoted(name), listed(&sheets[0].titles));
    }
    Ok(())
}

/// Keeps only the rows of these pairs, if any are named.
pub fn keep_pairs(sheets: &mut Vec<Sheet>, pairs: &[Pair]) -> Result<()> {
    let occurs =
        |pair: &Pair| sheets.iter().any(|sheet| sheet.rows.iter().any(|row| sheet.pair(row).as_ref() == Some(pair)));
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
