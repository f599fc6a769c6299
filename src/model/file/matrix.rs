//! Reads a rate matrix as a model.
//!
//! The diagonal of a generator holds minus the rate of leaving each state. So the rows sum to zero if the rate i → j
//! stands in row i, as in Colquhoun and Hawkes' Q matrix, and the columns do if it stands in column i, as in the master
//! equation dp/dt = W p. No list of edges has such a diagonal, since its third column holds rates.

use anyhow::{Context, Result, bail};

use crate::diagnostic::{Warning, Warnings};
use crate::model::formula::expression::Expression;
use crate::model::formula::parameters::Parameters;
use crate::table::cell::{self, loose_number, quoted};
use crate::table::{Decimal, Row, Table};

/// Rates that a paper prints with two digits miss their diagonal by up to this share of it.
const ROUNDING: f64 = 0.05;
/// One direction must miss by this many times as much as the other to be ruled out.
const CLEARLY_WORSE: f64 = 10.0;
/// The widest list of edges. A wider table can only be a matrix.
const EDGE_COLUMNS: usize = 4;
/// A larger matrix has more cells than a model may have transitions.
const MOST_STATES: usize = 3000;
const AS_EDGES: &str = "or list the transitions under the header from,to,rate,label";

/// A square table whose diagonal is negative, zero or blank.
pub(super) struct RateMatrix {
    /// Whether the first column holds names.
    has_left_names: bool,
    /// Whether the next row does.
    expects_names: bool,
    /// The states' names, as given above the columns and before the rows.
    top_names: Vec<String>,
    left_names: Vec<String>,
    size: usize,
    /// Each row's line and rates.
    rows: Vec<(u64, Vec<String>)>,
}

impl RateMatrix {
    /// An empty matrix for a table whose first rows have the look of one.
    pub fn recognise(table: &Table) -> Option<Self> {
        let header: Vec<String> = table.columns.iter().map(|column| column.title.clone()).collect();
        let rows: Vec<&[String]> =
            table.has_header().then_some(&header[..]).into_iter().chain(table.sample_rows()).collect();
        let width = table.columns.len();
        let corner = rows.first()?.first()?;
        // R writes no cell for the corner.
        let may_have_both = !corner.starts_with('-') && (loose_number(corner).is_none() || rows[0].len() < width);
        let (top, left) = [(1, 1), (0, 0), (1, 0), (0, 1)].into_iter().find(|&(top, left)| {
            let size = width - left;
            let diagonal = rows[top..].iter().enumerate().map(|(i, row)| row.get(left + i).map_or("", String::as_str));
            // The first rows of a wide table need not be all.
            let is_square =
                rows.len() - top == size || (width > EDGE_COLUMNS && (2..size).contains(&(rows.len() - top)));
            size > 1 && is_square && diagonal.into_iter().all(may_be_diagonal) && (may_have_both || top + left < 2)
        })?;
        let mut matrix = Self {
            has_left_names: left == 1,
            expects_names: top == 1 && !table.has_header(),
            top_names: Vec::new(),
            left_names: Vec::new(),
            size: width - left,
            rows: Vec::new(),
        };
        if top == 1 {
            matrix.top_names = rows[0][rows[0].len().saturating_sub(matrix.size)..].to_vec();
        }
        Some(matrix)
    }

    /// Takes the table's next row.
    pub fn add(&mut self, row: &Row, line: u64) -> Result<()> {
        if std::mem::take(&mut self.expects_names) {
            return Ok(());
        }
        if self.size > MOST_STATES {
            bail!("a rate matrix is limited to 3,000 states; use fewer, {AS_EDGES}");
        }
        if self.rows.len() == self.size {
            bail!("the rate matrix has {} columns, but more rows; make it square, {AS_EDGES}", self.size);
        }
        let left = usize::from(self.has_left_names);
        self.left_names.extend(self.has_left_names.then(|| row.text(0).into_owned()));
        self.rows.push((line, (left..left + self.size).map(|column| row.text(column).into_owned()).collect()));
        Ok(())
    }

    /// Hands each transition to `add`, as `from`, `to` and `rate` with its line, and says in which direction it was read.
    pub fn edges(
        &self,
        parameters: &Parameters,
        warnings: &Warnings,
        mut add: impl FnMut([&str; 3], u64) -> Result<()>,
    ) -> Result<&'static str> {
        if self.rows.len() < self.size {
            bail!(
                "the rate matrix has {} columns, but {} rows; make it square, {AS_EDGES}",
                self.size,
                self.rows.len()
            );
        }
        let by_rows = is_by_rows(&self.values(parameters)?, warnings)?;
        let names = self.names()?;
        for (i, (line, rates)) in self.rows.iter().enumerate() {
            for (j, rate) in rates.iter().enumerate().filter(|&(j, rate)| j != i && !is_nothing(rate)) {
                let (from, to) = if by_rows { (i, j) } else { (j, i) };
                add([&names[from], &names[to], rate], *line).with_context(|| format!("line {line}"))?;
            }
        }
        Ok(if by_rows { "row" } else { "column" })
    }

    /// States without names are counted from 1.
    fn names(&self) -> Result<Vec<String>> {
        let (top, left) = (&self.top_names, &self.left_names);
        if let Some((name, _)) = top.iter().zip(left).find(|(above, before)| above != before && left.contains(above)) {
            bail!(
                "the state {} has another place among the matrix's rows than among its columns; use one order",
                quoted(name)
            );
        }
        // R numbers the rows that have no names.
        let numbers: Vec<String> = (1..=self.size).map(|number| number.to_string()).collect();
        let names = [left, top].into_iter().find(|names| !names.is_empty() && **names != numbers).unwrap_or(&numbers);
        let is_faulty = |(i, name): (usize, &String)| name.is_empty() || names[..i].contains(name);
        if names.len() != self.size || names.iter().enumerate().any(is_faulty) {
            bail!("each state of the rate matrix needs a name of its own; name all or none");
        }
        Ok(names.clone())
    }

    fn values(&self, parameters: &Parameters) -> Result<Vec<Vec<f64>>> {
        let value =
            |text: &String| if is_nothing(text) { Ok(0.0) } else { parameters.evaluate(&text.parse::<Expression>()?) };
        let values_of_row = |(line, rates): &(u64, Vec<String>)| {
            rates.iter().map(value).collect::<Result<_>>().with_context(|| format!("line {line} of the rate matrix"))
        };
        self.rows.iter().map(values_of_row).collect()
    }
}

fn may_be_diagonal(text: &str) -> bool {
    text.starts_with('-') || is_nothing(text)
}

fn is_nothing(text: &str) -> bool {
    let is_blank = cell::is_missing(text) && !cell::is_spreadsheet_error(text);
    is_blank || matches!(text, "-" | "*" | ".") || loose_number(text).is_some_and(Decimal::is_zero)
}

/// Whether the rate i → j stands in row i.
fn is_by_rows(matrix: &[Vec<f64>], warnings: &Warnings) -> Result<bool> {
    let size = matrix.len();
    if (0..size).all(|i| matrix[i][i] == 0.0) {
        bail!(
            "this may be a rate matrix, but with no diagonal nothing shows whether rows or columns are the states that \
             are left; put minus each state's total rate on the diagonal, {AS_EDGES}"
        );
    }
    let by_rows = worst_sum(size, |i, j| matrix[i][j]);
    let by_columns = worst_sum(size, |i, j| matrix[j][i]);
    if by_rows.min(by_columns) > ROUNDING {
        bail!("neither the rows nor the columns of this rate matrix sum to zero; correct the diagonal, {AS_EDGES}");
    }
    let is_symmetric = (0..size).all(|i| (0..i).all(|j| matrix[i][j] == matrix[j][i]));
    let is_close = by_rows.max(by_columns) <= ROUNDING.min(CLEARLY_WORSE * by_rows.min(by_columns) + 1e-12);
    if is_close && !is_symmetric {
        let cause = "both the rows and the columns of the rate matrix sum to zero, and each row is read as the state that is left";
        warnings.add(Warning::new(cause).remedy(format!("if each column is, transpose it, {AS_EDGES}")));
    }
    Ok(is_close || by_rows < by_columns)
}

/// The largest sum over j of `entry(i, j)`, relative to the rate of leaving i.
fn worst_sum(size: usize, entry: impl Fn(usize, usize) -> f64) -> f64 {
    let misfits = (0..size).map(|i| {
        let sum: f64 = (0..size).map(|j| entry(i, j)).sum();
        if sum == 0.0 { 0.0 } else { (sum / entry(i, i)).abs() }
    });
    misfits.fold(0.0, f64::max)
}

/// Whether a table of numbers is square, and each row or each column sums to one.
pub(super) fn holds_probabilities(table: &Table) -> bool {
    let numbers = |row: &[String]| row.iter().filter_map(|text| Some(loose_number(text)?.to_f64())).collect();
    let rows: Vec<Vec<f64>> = table.sample_rows().map(numbers).filter(|row: &Vec<f64>| !row.is_empty()).collect();
    let size = rows.len();
    let is_one = |sum: f64| (sum - 1.0).abs() <= ROUNDING;
    size > 1
        && rows.iter().all(|row| row.len() == size)
        && (rows.iter().all(|row| is_one(row.iter().sum()))
            || (0..size).all(|j| is_one(rows.iter().map(|row| row[j]).sum())))
}
