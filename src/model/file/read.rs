//! Reads a model file: `#set` lines, and the rows `from,to,rate,label` or a rate matrix.
//!
//! A rate may be any expression, even `h` or `(a+b)/(1+c)`, so no row is ever taken for a title or for units.

use anyhow::{Context, Result, anyhow, bail};

use super::matrix::{self, RateMatrix};
use crate::diagnostic::{Warning, Warnings};
use crate::labels::state_name;
use crate::model::definition::{Edge, Model, TRANSITION_LIMIT, add_label};
use crate::model::formula::expression::{Expression, is_name};
use crate::table::cell::{self, quoted};
use crate::table::{Column, Line, Row, Source, Table};

macro_rules! built_in {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../../../examples/models/", $name, ".csv")))),*] };
}

/// The names and texts of the models that need no file.
pub const BUILT_IN: &[(&str, &str)] = built_in![
    "four-state",
    "ring",
    "two-edges",
    "dynein",
    "kinesin",
    "double-dot",
    "track-cell",
    "equilibrium",
    "tur-above",
    "ch82"
];

pub const COLUMNS: [&str; 4] = ["from", "to", "rate", "label"];
const NEEDED: &str = "a model needs the columns from,to,rate and may have label, or is a square matrix of rates";
const NO_MATRIX: &str = "The table is read as from,to,rate,label, since a rate matrix would be square, with negative numbers on its diagonal";

/// The rows in a batch: enough for its memory to go back to the system as soon as it is used up.
const BATCH_ROWS: usize = 1 << 16;

/// A few lines show what to look for; a generated model could have millions.
const MOST_WARNINGS: usize = 5;

/// Whether a column's name is one that models use.
fn is_known(column: &Column) -> bool {
    COLUMNS.contains(&column.key.as_str())
}

/// Rows that are only copied so far.
///
/// Numbering millions of states takes many times as long as reading them, so it waits until the model is known to be
/// within the limit.
#[derive(Default)]
struct CopiedRows {
    /// The four cells of each row, one after the other.
    text: String,
    rows: Vec<CopiedRow>,
}

struct CopiedRow {
    line: u64,
    lengths: [u32; 4],
}

/// The first pass over a model's rows.
struct Copier {
    columns: [usize; 4],
    batches: Vec<CopiedRows>,
    rows: usize,
    /// Whether the column of rates has been seen to allow a decimal point.
    allows_points: bool,
}

impl Copier {
    fn copy(&mut self, row: &Row, line: u64) -> Result<()> {
        if self.rows == TRANSITION_LIMIT {
            bail!("the model is past the limit of 10 million transitions; make it smaller");
        }
        let cells = self.columns.map(|column| row.text(column));
        if let Some(end) = cells[..2].iter().position(|state| state.is_empty()) {
            bail!("column {} is empty; name a state there", row.title(self.columns[end]));
        }
        if cells[2].is_empty() {
            bail!("column {} is empty; give a rate there, or 0 for no transition", row.title(self.columns[2]));
        }
        self.check_decimal_mark(&cells[2], row)?;
        if self.rows.is_multiple_of(BATCH_ROWS) {
            self.batches.push(CopiedRows::default());
        }
        let batch = &mut self.batches[self.rows / BATCH_ROWS];
        cells.iter().for_each(|cell| batch.text.push_str(cell));
        batch.rows.push(CopiedRow { line, lengths: cells.map(|cell| cell.len() as u32) });
        self.rows += 1;
        Ok(())
    }

    /// A bare number must follow its column's decimal mark.
    fn check_decimal_mark(&mut self, rate: &str, row: &Row) -> Result<()> {
        let is_in_doubt = rate.bytes().any(|byte| byte == b',' || (byte == b'.' && !self.allows_points));
        let may_be_number = || rate.bytes().all(|byte| byte.is_ascii_digit() || b".,+-eE".contains(&byte));
        if is_in_doubt && may_be_number() && cell::loose_number(rate).is_some() {
            row.decimal(self.columns[2])?;
            self.allows_points |= rate.contains('.');
        }
        Ok(())
    }
}

impl Model {
    /// Reads a model file.
    pub fn open(mut source: Source) -> Result<Self> {
        source.origin.has_formulas = true;
        let table = Table::open(source, &is_known)?;
        let model = Self { name: table.name.clone(), ..Self::default() };
        let mut reader = ModelReader { model, warnings: table.origin.warnings.clone(), warned: 0 };
        let has_edges = table.has_all(&["from", "to"]);
        match RateMatrix::recognise(&table).filter(|_| !has_edges) {
            Some(matrix) => reader.read_matrix(table, matrix)?,
            None => reader.read_edges(table)?,
        }
        let mut model = reader.model;
        if model.edges.is_empty() {
            bail!("{}: the model has no transitions; list them as from,to,rate,label", model.name);
        }
        model.labels = model.file_labels.clone();
        Ok(model)
    }
}

/// A model that is being read.
struct ModelReader {
    model: Model,
    warnings: Warnings,
    warned: usize,
}

impl ModelReader {
    fn read_matrix(&mut self, table: Table, mut matrix: RateMatrix) -> Result<()> {
        table.read(|number, line| match line {
            Line::Row(row) => matrix.add(row, number),
            Line::Comment(text) => self.add_comment(text, number, true),
            Line::Blank => Ok(()),
        })?;
        let (parameters, warnings) = (self.model.parameters(&[])?, self.warnings.clone());
        let source =
            matrix.edges(&parameters, &warnings, |[from, to, rate], line| self.add_edge([from, to, rate, ""], line));
        let source = source.with_context(|| self.model.name.clone())?;
        self.model.comments.push(format!(" From a rate matrix in which each {source} is the state that is left."));
        Ok(())
    }

    fn read_edges(&mut self, table: Table) -> Result<()> {
        let columns = columns(&table)?;
        let has_header = table.has_header();
        let titles: Vec<(u64, Vec<String>)> = table.titles().map(|(line, cells)| (line, cells.to_vec())).collect();
        let mut copier = Copier { columns, batches: Vec::new(), rows: 0, allows_points: false };
        let table = if has_header { table } else { table.with_width(COLUMNS.len()) };
        table.read(|number, line| match line {
            Line::Row(row) if has_header => copier.copy(row, number),
            Line::Row(row) => copier.copy(row, number).map_err(|error| anyhow!("{error:#}. {NO_MATRIX}")),
            Line::Comment(text) => self.add_comment(text, number, copier.rows == 0),
            Line::Blank => Ok(()),
        })?;
        self.model.edges.reserve_exact(copier.rows);
        for batch in copier.batches {
            let mut rest = batch.text.as_str();
            for CopiedRow { line, lengths } in batch.rows {
                let cells = lengths.map(|length| {
                    let (cell, after) = rest.split_at(length as usize);
                    rest = after;
                    cell
                });
                self.add_edge(cells, line).with_context(|| format!("{}, line {line}", self.model.name))?;
            }
        }
        if has_header { self.refuse_rows_among(&titles, columns) } else { self.refuse_unknown_header() }
    }

    /// Refuses a line above the header that joins a state of the model, as where the lines were sorted.
    fn refuse_rows_among(&self, titles: &[(u64, Vec<String>)], [from, to, rate, _]: [usize; 4]) -> Result<()> {
        for (line, cells) in titles.iter().filter(|(_, cells)| cells.len() > from.max(to).max(rate)) {
            let ends = [from, to].map(|column| state_name(&cells[column]));
            if self.model.states.iter().any(|state| ends.iter().any(|end| end == state)) {
                bail!(
                    "{}, line {line}: this looks like a transition, but stands above the header; \
                     move it below, or start it with # if it is a title",
                    self.model.name
                );
            }
        }
        Ok(())
    }

    /// Refuses a first row such as `source,target,k`, whose states no other row has.
    fn refuse_unknown_header(&self) -> Result<()> {
        let Model { name, states, edges, .. } = &self.model;
        if let [first, others @ ..] = &edges[..]
            && !others.is_empty()
            && others.iter().all(|edge| edge.from.min(edge.to) > first.to)
            && self.model.rates.names_in(first.rate).next().is_some()
        {
            let names = cell::listed([states.get(first.from), states.get(first.to)]);
            bail!("{name}: {NEEDED}, but its first line starts with {names}, which no other row has for a state");
        }
        Ok(())
    }

    /// Takes a `#set` line, or keeps a comment that stands `above_rows`.
    fn add_comment(&mut self, text: &str, line: u64, above_rows: bool) -> Result<()> {
        // A spreadsheet may have put separators for the spaces.
        let words = text.replace(['\t', ';'], " ");
        let keyword = words.trim_start().split_at_checked(4).filter(|(set, _)| set.eq_ignore_ascii_case("set "));
        // `# set the load here` is prose.
        let Some((_, definition)) = keyword.filter(|_| !text.starts_with(' ')) else {
            if above_rows && !text.is_empty() {
                self.model.comments.push(text.to_owned());
            }
            return Ok(());
        };
        let Some((name, value)) = definition.split_once('=').filter(|(name, _)| is_name(name.trim())) else {
            bail!("write a parameter as `#set NAME = EXPRESSION`");
        };
        let (name, value) = (name.trim(), value.split('#').next().unwrap_or(value).parse()?);
        self.note_doubt(&value, line);
        if self.model.definitions.insert(name.to_owned(), value).is_some() {
            bail!("the parameter `{name}` is set twice; remove one line");
        }
        Ok(())
    }

    fn add_edge(&mut self, [from, to, rate_text, label]: [&str; 4], line: u64) -> Result<()> {
        let (from, to) = (self.model.states.add(&state_name(from)), self.model.states.add(&state_name(to)));
        let (rate, new_expression) = self.model.rates.add(rate_text, line)?;
        // The column has already settled what the comma of a bare number means.
        if let Some(expression) = new_expression
            && cell::loose_number(rate_text).is_none()
        {
            self.note_doubt(&expression, line);
        }
        if cell::is_spreadsheet_error(label) {
            bail!("a spreadsheet has replaced this label by {}; type it again behind a '", quoted(label));
        }
        let is_visible = !cell::is_missing(label);
        let label = is_visible.then(|| add_label(&mut self.model.file_labels, &cell::canonical(label))).transpose()?;
        self.model.edges.push(Edge { from, to, rate, file_label: label, label });
        Ok(())
    }

    fn note_doubt(&mut self, expression: &Expression, line: u64) {
        if let Some(text) = expression.warning().filter(|_| self.warned < MOST_WARNINGS) {
            self.warnings.add(Warning::new(format!("line {line}: {text}")));
            self.warned += 1;
        }
    }
}

/// The columns `from`, `to`, `rate` and `label`; an absent label lies past every row's end.
fn columns(table: &Table) -> Result<[usize; 4]> {
    if !table.has_header() && matrix::holds_probabilities(table) {
        bail!(
            "{}: this matrix holds the probabilities of one frame; give the rates, which are its matrix logarithm \
             over the frame time, or list the transitions under the header from,to,rate,label",
            table.name
        );
    }
    if !table.has_header() && (3..=4).contains(&table.columns.len()) {
        return Ok([0, 1, 2, 3]);
    }
    // The keys of `rate_1/s` and `rate per s`.
    let rate = table.find("rate")?.or(table.matching(&["rate1", "rateper"]).pop());
    let (Some(from), Some(to), Some(rate)) = (table.find("from")?, table.find("to")?, rate) else {
        let first_line = table.sample_rows().next().filter(|_| !table.has_header()).unwrap_or_default();
        if first_line.iter().any(|title| ["sigma", "sigma_l", "loglik"].contains(&title.as_str())) {
            bail!(
                "{}: this is a result, and no model; itt-fit --save FILE writes the model that it fitted",
                table.name
            );
        }
        let found = match first_line {
            [] => table.describe(),
            _ => format!("its first line is {}", cell::listed(first_line)),
        };
        bail!("{}: {NEEDED}, but {found}", table.name);
    };
    Ok([from, to, rate, table.find("label")?.unwrap_or(usize::MAX)])
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// Numbers, names that are units or mean "missing" too, and formulas in and out of brackets.
    const RATE: &str = "[0-9]\\.?[0-9]?|h|s|ms|min|nm|pN|frames|k|rate|to|NA|\\((h|k|2)([*+](c|1))?\\)([*/]\\((1\\+c|s)\\))?|\\[k\\]|[ -!$-+.-:<-{]{0,5}";

    proptest! {
        #![proptest_config(crate::seeded_cases(3000))]

        #[test]
        fn every_row_is_a_transition_or_an_error(
            rows in prop::collection::vec(("[A-D0-2]|ms", "[A-D0-2]|h", RATE, "[+x]?"), 1..8),
            above in "(A title\n)?(#set h = 1\n)?(from,to,rate,label\n|from,to,rate,label\n|)",
            separator in "[,;\t]",
        ) {
            let lines = rows.iter().map(|(from, to, rate, label)| format!("{from},{to},{rate},{label}\n"));
            let text = (above + &String::from_iter(lines)).replace(',', &separator);
            let source = Source::new("test", Box::new(std::io::Cursor::new(text.clone()))).unwrap();
            let are_valid = rows.iter().all(|(_, _, rate, _)| rate.parse::<Expression>().is_ok());
            match Model::open(source) {
                // A small square of such cells may be a sound matrix too, and is then said to be one.
                Ok(model) => prop_assert!(model.edges.len() == rows.len() || !model.comments.is_empty(), "{}", text),
                Err(error) => prop_assert!(!(are_valid && text.contains("from")), "{}{:#}", text, error),
            }
        }
    }
}
