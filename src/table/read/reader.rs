//! A table's columns, and its rows one by one.

use std::io::Read;

use anyhow::{Context, Result, anyhow, bail};

use super::pass::Pass;
use super::row::{Row, Shape, title_of};
use super::source::Source;
use super::visitor::{EveryLine, Line, Visitor};
use crate::diagnostic::shell_word;
use crate::table::Bytes;
use crate::table::cell::{self, listed, quoted};
use crate::table::dialect::{self, Dialect, Head};
use crate::table::header::Column;
use crate::table::lines::blocks::{Scanner, for_each_block, unreadable};
use crate::table::lines::fast_path::Pattern;
use crate::table::lines::scan;
use crate::table::origin::Origin;
use crate::table::read::decimal_marks::Comma;
use crate::table::upstream::check_upstream;

/// The header is first sought in this many bytes, and in more until this many rows follow it.
const FIRST_HEAD: u64 = 1 << 15;
const FEWEST_SAMPLES: usize = 20;
/// The search ends here. That leaves room for a header and a row of the longest kind.
const HEAD_LIMIT: usize = 2 * scan::LINE_LIMIT;

/// An open table whose header has been read.
pub struct Table {
    /// What messages call it.
    pub name: String,
    /// Its columns; untitled if it has no header.
    pub columns: Vec<Column>,
    /// What its format says of it.
    pub origin: Origin,
    dialect: Dialect,
    /// The columns in which an empty cell repeats the one above.
    filled: Vec<usize>,
    head: Vec<u8>,
    rest: Bytes,
}

impl Table {
    /// Reads as far as the header, which `known` helps to tell from title lines.
    pub fn open(source: Source, known: &dyn Fn(&Column) -> bool) -> Result<Self> {
        let Source { name, mut bytes, origin } = source;
        let (head, dialect) = read_head(&mut bytes, &origin, known).with_context(|| name.clone())?;
        origin.warnings.extend(dialect.doubts.iter().cloned());
        let mut columns: Vec<Column> = match dialect.header.as_ref().or(origin.titles.as_ref()) {
            Some(titles) => titles.iter().map(|title| Column::new(title)).collect(),
            None => vec![Column::new(""); dialect.usual_width(origin.format.is_none())],
        };
        for units in &dialect.units {
            for (column, unit) in columns.iter_mut().zip(units) {
                column.take_unit(unit).with_context(|| name.clone())?;
            }
        }
        let mut table = Self { name, columns, origin, dialect, filled: Vec::new(), head, rest: bytes };
        // An earlier tool's failure explains more than anything that is missing here.
        check_upstream(&table.head).with_context(|| table.name.clone())?;
        table.check_header_line()?;
        if table.columns.is_empty() {
            let name = table.name.clone();
            table.read(|_, _| Ok(()))?;
            bail!("{name}: the input is empty; it should hold a header line and rows");
        }
        table.fill_samples()?;
        Ok(table)
    }

    fn check_header_line(&self) -> Result<()> {
        let Some(line) = self.origin.request.header_line else { return Ok(()) };
        let text = &self.head[scan::start_of_line(&self.head, line)..];
        if let Some(format) = self.origin.format.filter(|_| self.origin.titles.is_some()) {
            self.origin.warn("--header-line", format!("--header-line is ignored, since this is read as {format}"));
        } else if line > 0 && text[..scan::first_line(text).0].iter().all(|byte| b" \t,;|".contains(byte)) {
            bail!("{}: line {line} is blank, or not within the file's first 2 MiB; check --header-line", self.name);
        }
        Ok(())
    }

    /// Finds the columns to fill, and fills their first cells as `visit` will fill all.
    fn fill_samples(&mut self) -> Result<()> {
        let names = self.origin.request.fill.iter();
        self.filled = names.map(|name| self.column_of_flag("--fill", name)).collect::<Result<_>>()?;
        for &column in &self.filled {
            let mut above = String::new();
            for row in &mut self.dialect.rows {
                row.cells.resize(row.cells.len().max(column + 1), String::new());
                if row.cells[column].is_empty() {
                    row.cells[column].clone_from(&above);
                }
                above.clone_from(&row.cells[column]);
            }
        }
        Ok(())
    }

    /// Whether a line names the columns.
    pub fn has_header(&self) -> bool {
        self.dialect.header.is_some()
    }

    /// Gives a table without a header this many columns.
    pub fn with_width(mut self, width: usize) -> Self {
        self.columns.resize(width, Column::new(""));
        self
    }

    /// The cells of a column in the first rows.
    pub fn sample(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        self.dialect.rows.iter().map(move |row| row.cells.get(column).map_or("", String::as_str))
    }

    /// The first rows, without the empty cells at their ends.
    pub fn sample_rows(&self) -> impl Iterator<Item = &[String]> {
        self.dialect.rows.iter().map(|row| &row.cells[..])
    }

    /// The lines above the header that are no comments, each with its number.
    pub fn titles(&self) -> impl Iterator<Item = (u64, &[String])> {
        self.dialect.titles.iter().map(|title| (title.line, &title.cells[..]))
    }

    /// The columns with this key.
    pub fn matching(&self, keys: &[&str]) -> Vec<usize> {
        (0..self.columns.len()).filter(|&i| keys.contains(&self.columns[i].key.as_str())).collect()
    }

    /// Whether each of these keys has a column.
    pub fn has_all(&self, keys: &[&str]) -> bool {
        keys.iter().all(|key| !self.matching(&[key]).is_empty())
    }

    /// The column of this name, if there is one.
    pub fn find(&self, name: &str) -> Result<Option<usize>> {
        match self.called(name)[..] {
            [] => Ok(None),
            [only] => Ok(Some(only)),
            _ => bail!("{}: several columns are called {}; rename or remove all but one", self.name, quoted(name)),
        }
    }

    /// The columns that fit a name best. Case, punctuation and a unit only count where they must.
    fn called(&self, name: &str) -> Vec<usize> {
        let wanted = Column::new(name);
        let best = self.columns.iter().filter_map(|column| column.likeness(&wanted)).max();
        (0..self.columns.len()).filter(|&i| best.is_some() && self.columns[i].likeness(&wanted) == best).collect()
    }

    /// The column that a user or a format names, by title or by a number from 1.
    pub fn column(&self, name: &str) -> Result<usize> {
        let numbered = name.parse().ok().filter(|number| (1..=self.columns.len()).contains(number));
        self.find(name)?
            .or(numbered.map(|number: usize| number - 1))
            .ok_or_else(|| anyhow!("{}: there is no column {}; {}", self.name, quoted(name), self.describe()))
    }

    /// The same for the value of a flag, which can tell columns of one name apart by their numbers.
    pub fn column_of_flag(&self, flag: &str, name: &str) -> Result<usize> {
        if let twins @ [_, _, ..] = &self.called(name)[..] {
            let choices: Vec<String> = twins.iter().take(12).map(|column| format!("{flag} {}", column + 1)).collect();
            bail!("{}: several columns are called {}; give {}", self.name, quoted(name), choices.join(" or "));
        }
        self.column(name)
    }

    /// A column's title, or its number if it has none.
    pub fn title(&self, column: usize) -> String {
        title_of(&self.columns, column)
    }

    /// What to type after a flag to name a column: its title, or its number where the title would not do.
    pub fn typed(&self, column: usize) -> String {
        let title = &self.columns[column].title;
        let is_usable = !title.is_empty() && !title.starts_with('-') && self.called(title) == [column];
        if is_usable { shell_word(title) } else { (column + 1).to_string() }
    }

    /// Lists the columns for a message.
    pub fn describe(&self) -> String {
        if self.has_header() {
            return format!("the columns are {}", listed(self.columns.iter().map(|column| &column.title)));
        }
        let first = (0..self.columns.len()).filter_map(|i| self.sample(i).next());
        let may_have_header = self.origin.titles.is_none() && self.dialect.may_be_preamble();
        let hint = if may_have_header { " (if a header comes far down, give itt-events --header-line N)" } else { "" };
        format!("it has no header, and its columns 1 to {} start with {}{hint}", self.columns.len(), listed(first))
    }

    /// Hands each row to `visit`, and adds file and line to its errors.
    pub fn rows(self, mut visit: impl FnMut(&Row) -> Result<()>) -> Result<()> {
        self.read(|_, line| if let Line::Row(row) = line { visit(row) } else { Ok(()) })
    }

    /// Like `rows`, with line numbers, blank lines and comments.
    pub fn read(self, mut visit: impl FnMut(u64, &Line) -> Result<()>) -> Result<()> {
        self.visit(None, &mut EveryLine(&mut visit)).map(drop)
    }

    /// Like `read`, with a fast path for rows that differ only in the column `number`.
    ///
    /// Returns the number of lines that were no rows: titles, comments, blank rows and repeated headers.
    pub fn visit(self, number: Option<usize>, visitor: &mut impl Visitor) -> Result<u64> {
        let Body { name, shape, head, rest } = self.into_body();
        let mut pass = Pass::new(&name, &shape, number, visitor);
        let (mut cutter, mut start) = (shape.cutter(), 0);
        while cutter.line < shape.dialect.first_line && start < head.len() {
            let (length, with_ending) = scan::first_line(&head[start..]);
            pass.title(cutter.line, &head[start..start + length])?;
            (start, cutter.line) = (start + with_ending, cutter.line + 1);
        }
        let pattern = number.and_then(|column| pattern(&shape, column));
        let mut scanner = Scanner::new(rest, head[start..].to_vec(), cutter, pattern);
        scanner.unended = shape.origin.is_pipe.then(|| shape.origin.warnings.clone());
        for_each_block(scanner, &name, &mut |block| pass.block(block))?;
        Ok(pass.skipped)
    }

    fn into_body(self) -> Body {
        let (semicolons, all) = (self.dialect.syntax.separator == b';', 0..self.columns.len());
        let commas = all.clone().map(|i| Comma::judge(self.sample(i), semicolons)).collect();
        let digits_column = all.into_iter().find(|&i| {
            self.sample(i).next().is_some_and(starts_with_digit) && !starts_with_digit(&self.columns[i].title)
        });
        let Self { name, columns, origin, dialect, filled, head, rest } = self;
        let has_column_of_notes = dialect.has_notes_in(columns.len());
        let shape = Shape { columns, commas, has_column_of_notes, dialect, filled, digits_column, origin };
        Body { name, shape, head, rest }
    }
}

/// Reads until the header and some rows are in view.
fn read_head(bytes: &mut Bytes, origin: &Origin, known: &dyn Fn(&Column) -> bool) -> Result<(Vec<u8>, Dialect)> {
    let (mut text, mut wanted) = (Vec::new(), FIRST_HEAD);
    loop {
        let read = bytes.by_ref().take(wanted).read_to_end(&mut text).map_err(|error| anyhow!(unreadable(&error)))?;
        text.drain(..text.len() - cell::without_mark(&text).len());
        let head = Head { text: &text, at_end: read < wanted as usize, hash_starts_cell: false };
        let mut dialect = dialect::sniff(&head, origin, known);
        if head.at_end || dialect.rows.len() >= FEWEST_SAMPLES || text.len() > HEAD_LIMIT {
            if dialect.rows.is_empty() && dialect.header.is_some() {
                // Where every row would be a comment, the `#` is part of a name.
                dialect = dialect::sniff(&Head { hash_starts_cell: true, ..head }, origin, known);
            }
            return Ok((text, dialect));
        }
        wanted *= 4;
    }
}

/// A table whose rows are about to be read.
struct Body {
    name: String,
    shape: Shape,
    head: Vec<u8>,
    rest: Bytes,
}

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_digit())
}

/// Where the fast path finds a column's number, if it can be used. The meaning of a filled row depends on those above.
fn pattern(shape: &Shape, column: usize) -> Option<Pattern> {
    let (separator, decimal_mark) = (shape.dialect.syntax.separator, shape.commas[column].mark());
    let is_last = column + 1 == shape.columns.len();
    (separator != decimal_mark && shape.filled.is_empty()).then_some(Pattern {
        separator,
        decimal_mark,
        column,
        is_last,
    })
}
