//! A table's columns, and its rows one by one.

use std::io::Read;

use anyhow::{Context, Result, anyhow, bail};
use bstr::ByteSlice;

use super::blocks::{Scanner, for_each_block, unreadable};
use super::cell::{self, Comma, listed, quoted};
use super::dialect::{self, Dialect};
use super::pass::{EveryLine, Pass, upstream};
use super::plain::Pattern;
use super::row::{Row, Shape, title_of};
use super::scan::{self, Cutter, SPACES};
use super::{Column, ERROR_MARK, Line, Skipped, Source, Visitor};

/// An open table whose header has been read.
pub struct Table {
    /// What messages call it.
    pub name: String,
    /// Its columns; untitled if it has no header.
    pub columns: Vec<Column>,
    dialect: Dialect,
    head: Vec<u8>,
    rest: super::source::Bytes,
}

impl Table {
    /// Reads as far as the header, which `known` helps to tell from title lines.
    pub fn open(source: Source, known: &dyn Fn(&Column) -> bool) -> Result<Self> {
        let Source { name, mut bytes } = source;
        let (mut head, mut wanted) = (Vec::new(), 1 << 15);
        let dialect = loop {
            let read = bytes.by_ref().take(wanted).read_to_end(&mut head);
            let at_end = read.map_err(|error| anyhow!("{name}: {}", unreadable(&error)))? < wanted as usize;
            if head.starts_with(b"\xEF\xBB\xBF") {
                head.drain(..3);
            }
            let dialect = dialect::sniff(&head, at_end, known);
            if at_end || dialect.rows.len() >= 20 || head.len() > 2 * scan::LINE_LIMIT {
                break dialect;
            }
            wanted *= 4;
        };
        let columns = match &dialect.header {
            Some(titles) => titles.iter().map(|title| Column::new(title)).collect(),
            None => vec![Column::new(""); usual_width(&dialect)],
        };
        let table = Self { name, columns, dialect, head, rest: bytes };
        // An earlier tool's failure explains more than anything that is missing here.
        check_upstream(&table.head).with_context(|| table.name.clone())?;
        if table.columns.is_empty() {
            let name = table.name.clone();
            table.read(|_, _| Ok(()))?;
            bail!("{name}: the input is empty; it should hold a header line and rows");
        }
        Ok(table)
    }

    /// Whether a line names the columns.
    pub fn has_header(&self) -> bool {
        self.dialect.header.is_some()
    }

    /// Whether any of the first lines starts with `text`.
    pub fn has_line_starting(&self, text: &str) -> bool {
        self.head.lines().take(20).any(|line| line.trim_ascii_start().starts_with(text.as_bytes()))
    }

    /// Forgets the columns: every line becomes a row of however many words it has.
    pub fn into_words(mut self) -> Self {
        self.columns.clear();
        self.dialect = Dialect { separator: SPACES, header: None, first_line: 1, titles: vec![], rows: vec![] };
        self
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

    /// The columns with this key.
    pub fn matching(&self, keys: &[&str]) -> Vec<usize> {
        (0..self.columns.len()).filter(|&i| keys.contains(&self.columns[i].key.as_str())).collect()
    }

    /// Whether each of these keys has a column.
    pub fn has_all(&self, keys: &[&str]) -> bool {
        keys.iter().all(|key| !self.matching(&[key]).is_empty())
    }

    /// The column of this name, if there is one. Case, punctuation and a unit only count where they must.
    pub fn find(&self, name: &str) -> Result<Option<usize>> {
        let wanted = Column::new(name);
        let tests: [&dyn Fn(&Column) -> bool; 3] = [
            &|column| column.title == wanted.title,
            &|column| column.title.to_lowercase() == wanted.title.trim().to_lowercase(),
            &|column| {
                let same_unit = wanted.unit.is_none_or(|unit| column.unit.is_some_and(|own| own.minus(unit).is_zero()));
                !wanted.key.is_empty() && column.key == wanted.key && same_unit
            },
        ];
        for test in tests {
            match (0..self.columns.len()).filter(|&i| test(&self.columns[i])).collect::<Vec<_>>()[..] {
                [] => {}
                [only] => return Ok(Some(only)),
                _ => bail!("{}: several columns are called {}; rename or remove all but one", self.name, quoted(name)),
            }
        }
        Ok(None)
    }

    /// The column that a user or a format names, by title or by a number from 1.
    pub fn column(&self, name: &str) -> Result<usize> {
        let numbered = name.parse().ok().filter(|number| (1..=self.columns.len()).contains(number));
        self.find(name)?
            .or(numbered.map(|number: usize| number - 1))
            .ok_or_else(|| anyhow!("{}: there is no column {}; {}", self.name, quoted(name), self.describe()))
    }

    /// A column's title, or its number if it has none.
    pub fn title(&self, column: usize) -> String {
        title_of(&self.columns, column)
    }

    /// Lists the columns for a message.
    pub fn describe(&self) -> String {
        if self.has_header() {
            return format!("the columns are {}", listed(self.columns.iter().map(|column| &column.title)));
        }
        let first = (0..self.columns.len()).filter_map(|i| self.sample(i).next());
        format!("it has no header, and its columns 1 to {} start with {}", self.columns.len(), listed(first))
    }

    /// Hands each row to `visit`, and adds file and line to its errors.
    pub fn rows(self, mut visit: impl FnMut(&Row) -> Result<()>) -> Result<Skipped> {
        self.read(|_, line| if let Line::Row(row) = line { visit(row) } else { Ok(()) })
    }

    /// Like `rows`, with line numbers, blank lines and comments.
    pub fn read(self, visit: impl FnMut(u64, &Line) -> Result<()>) -> Result<Skipped> {
        self.visit(None, &mut EveryLine(visit))
    }

    /// Like `read`, with a fast path for rows that differ only in the column `number`.
    pub fn visit(self, number: Option<usize>, visitor: &mut impl Visitor) -> Result<Skipped> {
        let separator = self.dialect.separator;
        let commas: Vec<Comma> =
            (0..self.columns.len()).map(|i| Comma::judge(self.sample(i), separator == b';')).collect();
        let Self { name, columns, dialect, mut head, rest } = self;
        let pattern = number.map(|column| Pattern {
            separator,
            decimal_mark: commas[column].mark(),
            column,
            is_last: column + 1 == columns.len(),
        });
        let pattern = pattern.filter(|pattern| ![SPACES, pattern.decimal_mark].contains(&separator));
        let mut cutter = Cutter::new(separator);
        cutter.width = columns.len();
        let shape = Shape { columns, commas, dialect };
        let mut pass = Pass::new(&name, &shape, visitor);

        let mut start = 0;
        while cutter.line < shape.dialect.first_line && start < head.len() {
            let end = head[start..].find_byteset(b"\r\n").map_or(head.len(), |length| start + length);
            pass.title(cutter.line, &head[start..end])?;
            start = end + if head[end..].starts_with(b"\r\n") { 2 } else { 1 };
            cutter.line += 1;
        }
        head.drain(..start.min(head.len()));
        for_each_block(Scanner { bytes: rest, carry: head, cutter, pattern, finished: false }, &name, |block| {
            pass.block(block)
        })?;
        Ok(pass.skipped)
    }
}

/// Fails if an earlier tool left its error line in this text.
pub fn check_upstream(text: &[u8]) -> Result<()> {
    let line = text.lines().find(|line| line.starts_with(ERROR_MARK.as_bytes()));
    line.map_or(Ok(()), |line| Err(upstream(&cell::decode(line)[1..])))
}

fn usual_width(dialect: &Dialect) -> usize {
    let mut widths: Vec<usize> = dialect.rows.iter().map(|row| row.cells.len()).collect();
    widths.sort_unstable();
    widths.get(widths.len() / 2).copied().unwrap_or(0)
}
