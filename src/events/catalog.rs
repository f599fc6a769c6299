//! What all the inputs of one command share: labels, conditions and the unit of time.

use std::borrow::Cow;

use anyhow::{Result, bail};
use indexmap::IndexMap;

use super::endings::Endings;
use super::path_tag::{PathTag, pooled_conditions};
use crate::diagnostic::Warning;
use crate::labels::Labels;
use crate::table::cell::{self, listed};
use crate::table::{Decimal, Record, Row, Table, unit_in_seconds};

/// No experiment has more conditions, and each costs a summary's memory.
const GROUP_LIMIT: usize = 100_000;

/// The names behind the numbers in a stream of events or pairs.
#[derive(Default)]
pub struct Catalog {
    /// The transitions.
    pub labels: Labels,
    /// Whether each file's runs carry its name.
    pub several_files: bool,
    /// Whether the inputs so far tell runs apart.
    pub has_runs: bool,
    /// How many runs have begun.
    pub runs: usize,
    /// What the ends of runs have shown.
    pub endings: Endings,
    /// A flag whose time has a unit, so that the inputs need one too.
    pub needs_seconds: Option<String>,
    path_tags: Vec<PathTag>,
    /// The inputs so far, and the values of the path tags for the last.
    paths: Vec<String>,
    path_values: Vec<String>,
    by: Vec<String>,
    tags: Vec<(String, String)>,
    conditions: Option<Vec<String>>,
    /// Each group's values in one spelling, and as first written.
    groups: IndexMap<Vec<String>, Vec<String>>,
    seconds: Option<bool>,
}

/// Where one table keeps its conditions, in the catalog's order.
pub struct GroupColumns(pub Vec<usize>);

impl Catalog {
    /// A catalog that also takes the columns `by` and the constant `tags` as conditions.
    pub fn new(by: &[String], tags: &[(String, String)], several_files: bool) -> Self {
        Self { by: by.to_vec(), tags: tags.to_vec(), several_files, has_runs: several_files, ..Self::default() }
    }

    /// The same, with conditions from each input's path too.
    pub fn with_path_tags(self, path_tags: &[PathTag]) -> Self {
        Self { path_tags: path_tags.to_vec(), ..self }
    }

    fn note_path(&mut self, table: &Table) -> Result<()> {
        let path = table.name.as_str();
        if self.paths.last().is_some_and(|last| last == path) {
            return Ok(());
        }
        self.paths.push(path.to_owned());
        let found = self.path_tags.iter().map(|tag| tag.value(path));
        let (values, doubts): (Vec<String>, Vec<Option<Warning>>) = found.collect::<Result<_>>()?;
        self.path_values = values;
        table.origin.warnings.extend(doubts.into_iter().flatten());
        Ok(())
    }

    /// Finds a table's conditions, which must be those of the tables before it.
    pub fn group_columns(&mut self, table: &Table) -> Result<GroupColumns> {
        self.note_path(table)?;
        let mut found: IndexMap<String, usize> = IndexMap::new();
        for (i, column) in table.columns.iter().enumerate() {
            if let Some(name) = condition_name(&column.title)
                && found.insert(name.to_owned(), i).is_some()
            {
                bail!("{}: two columns are called `{}`; rename one", table.name, column.title);
            }
        }
        for name in &self.by {
            if !found.contains_key(name) {
                let column = table.column(name)?;
                if !found.values().any(|&known| known == column) {
                    found.insert(table.title(column), column);
                }
            }
        }
        let tags: Vec<&String> = self.tag_names().collect();
        for (at, &name) in tags.iter().enumerate() {
            if found.contains_key(name) || tags[..at].contains(&name) {
                bail!("{}: there is already a condition `{name}`; give the tag another name", table.name);
            }
        }
        let names = self.conditions.get_or_insert_with(|| found.keys().cloned().collect());
        match names.iter().map(|name| column_of(&found, name)).collect::<Option<Vec<usize>>>() {
            Some(columns) if columns.len() == found.len() => Ok(GroupColumns(columns)),
            _ => bail!(
                "{}: its conditions ({}) are not those of the files before it ({}); give each file the same by_ columns",
                table.name,
                listed(found.keys()),
                listed(names.iter())
            ),
        }
    }

    /// The number of the group that a row belongs to.
    pub fn group(&mut self, columns: &GroupColumns, row: &Row) -> Result<usize> {
        let texts = || columns.0.iter().map(|&column| row.text(column)).chain(self.path_values.iter().map(Cow::from));
        let key: Vec<String> = texts().map(|text| cell::canonical(&text).into_owned()).collect();
        if self.groups.len() == GROUP_LIMIT && !self.groups.contains_key(&key) {
            bail!("the conditions take more than 100,000 values; a continuous column cannot be a condition");
        }
        let entry = self.groups.entry(key);
        let group = entry.index();
        entry.or_insert_with(|| {
            texts()
                .map(|text| if cell::loose_number(&text).is_some() { text.replace(',', ".") } else { text.into() })
                .collect()
        });
        Ok(group)
    }

    /// What is left to warn of once all inputs are read.
    pub fn closing_warnings(&self) -> Option<Warning> {
        let is_pooled = self.paths.len() > 1 && self.groups.len() == 1;
        is_pooled.then(|| pooled_conditions(&self.paths)).flatten()
    }

    /// How many groups there are.
    pub fn groups(&self) -> usize {
        self.groups.len()
    }

    /// The conditions' column names, `by_` included.
    pub fn condition_columns(&self) -> impl Iterator<Item = String> {
        self.condition_names().map(|name| format!("by_{name}"))
    }

    fn condition_names(&self) -> impl Iterator<Item = &String> {
        self.conditions.iter().flatten().chain(self.tag_names())
    }

    fn tag_names(&self) -> impl Iterator<Item = &String> {
        self.path_tags.iter().map(|tag| &tag.name).chain(self.tags.iter().map(|(name, _)| name))
    }

    /// A group's values, in the order of `condition_columns`.
    pub fn condition_values(&self, group: usize) -> impl Iterator<Item = &str> {
        self.groups[group].iter().chain(self.tags.iter().map(|(_, value)| value)).map(String::as_str)
    }

    /// A group's conditions as the leading cells of a row, each name behind `prefix`.
    pub fn conditions(&self, group: usize, prefix: &str) -> Record {
        let cells = self.condition_names().zip(self.condition_values(group));
        cells.fold(Record::default(), |record, (name, value)| record.with(format!("{prefix}{name}"), value))
    }

    /// Notes whether an input's times are in seconds, which must hold for all inputs or none.
    pub fn note_unit(&mut self, name: &str, seconds: bool) -> Result<()> {
        if let Some(flag) = self.needs_seconds.as_ref().filter(|_| !seconds) {
            bail!(
                "{name}: its times have no unit, unlike {flag}; give that as a plain number in the record's own unit, \
                 or name the unit in the header (time_s, time_ms)"
            );
        }
        if *self.seconds.get_or_insert(seconds) != seconds {
            bail!(
                "{name}: its times have {} unit, unlike those before it; \
                 name the unit in each header (time_s, time_ms), or pass the files through itt-events --unit UNIT",
                if seconds { "a" } else { "no" }
            );
        }
        Ok(())
    }

    /// Whether times are known to be seconds.
    pub fn in_seconds(&self) -> bool {
        self.seconds == Some(true)
    }

    /// The `unit` cell of our own tables.
    pub fn unit(&self) -> Option<&'static str> {
        self.in_seconds().then_some("s")
    }
}

/// The column of a condition. Case counts only where it must.
fn column_of(conditions: &IndexMap<String, usize>, name: &str) -> Option<usize> {
    let but_for_case = conditions.iter().find(|(other, _)| other.eq_ignore_ascii_case(name));
    conditions.get(name).or(but_for_case.map(|(_, column)| column)).copied()
}

fn condition_name(title: &str) -> Option<&str> {
    title
        .split_at_checked(3)
        .filter(|(by, name)| by.eq_ignore_ascii_case("by_") && !name.is_empty())
        .map(|split| split.1)
}

/// A `unit` column that names a unit of time, which every row must repeat.
pub struct UnitColumn {
    column: usize,
    name: String,
    /// The unit's length.
    pub seconds: Decimal,
}

impl UnitColumn {
    /// Looks for one.
    pub fn find(table: &Table) -> Option<Self> {
        let column = *table.matching(&["unit"]).first()?;
        let name = table.sample(column).find(|name| !name.is_empty())?;
        Some(Self { column, name: name.to_owned(), seconds: unit_in_seconds(name)? })
    }

    /// Refuses a row in another unit.
    #[inline]
    pub fn check(&self, row: &Row) -> Result<()> {
        if row.raw(self.column) != self.name.as_bytes() && row.text(self.column) != self.name {
            bail!("the unit changes from `{}` to {}; use one unit", self.name, cell::quoted(&row.text(self.column)));
        }
        Ok(())
    }
}
