//! Keeps a table's runs apart, though their rows may interleave.

use std::collections::HashMap;

use anyhow::{Result, bail};
use indexmap::IndexMap;

use super::catalog::{Catalog, GroupColumns};
use crate::diagnostic::Warning;
use crate::table::{Row, Table, cell};

/// Where a run came from.
#[derive(Clone, Copy)]
pub struct RunName<'a> {
    /// The file, if there are several.
    pub file: Option<&'a str>,
    /// The values in the run columns, if there are any.
    pub id: Option<&'a str>,
    /// Counts from 1 where gaps or splits may cut a run.
    pub part: Option<u32>,
}

impl RunName<'_> {
    /// The parts that apply, joined by colons.
    pub fn text(&self) -> String {
        let parts = [self.file.map(str::to_owned), self.id.map(str::to_owned), self.part.map(|part| part.to_string())];
        let text = parts.into_iter().flatten().collect::<Vec<_>>().join(":");
        if text.is_empty() { "1".to_owned() } else { text }
    }
}

/// A state `S` for each run of each group.
pub struct Runs<S> {
    file: Option<String>,
    groups: GroupColumns,
    columns: Vec<usize>,
    titles: Vec<String>,
    /// How a flag names each column of runs or conditions.
    typed: HashMap<usize, String>,
    /// The columns that tell runs apart, and their cells in the row before.
    last_cells: Vec<(usize, Vec<u8>)>,
    current: Option<usize>,
    states: IndexMap<(usize, Box<str>), S>,
    last_group_of: HashMap<Box<str>, usize>,
    /// Whether a run returned to a condition that it had left.
    condition_resumed: bool,
    /// A condition's column in which an empty cell follows a value.
    emptied_condition: Option<usize>,
}

impl<S: Default> Runs<S> {
    /// For a table whose runs are named in `columns`.
    pub fn new(table: &Table, columns: Vec<usize>, catalog: &mut Catalog) -> Result<Self> {
        let groups = catalog.group_columns(table)?;
        catalog.has_runs |= !columns.is_empty();
        let typed = groups.0.iter().chain(&columns).map(|&column| (column, table.typed(column))).collect();
        Ok(Self {
            file: catalog.several_files.then(|| table.name.clone()),
            last_cells: groups.0.iter().chain(&columns).map(|&column| (column, Vec::new())).collect(),
            groups,
            columns,
            titles: (0..table.columns.len()).map(|column| table.title(column)).collect(),
            typed,
            current: None,
            states: IndexMap::new(),
            last_group_of: HashMap::new(),
            condition_resumed: false,
            emptied_condition: None,
        })
    }

    /// The place of a row's run, which becomes the current one.
    pub fn select(&mut self, row: &Row, catalog: &mut Catalog) -> Result<usize> {
        match self.current {
            Some(index) if self.last_cells.iter().all(|(column, last)| row.raw(*column) == last) => Ok(index),
            _ => self.switch(row, catalog),
        }
    }

    /// The group, name and state of the run at this place.
    #[inline]
    pub fn get(&mut self, index: usize) -> (usize, RunName<'_>, &mut S) {
        let ((group, id), state) = self.states.get_index_mut(index).expect("runs are never removed");
        (*group, RunName { file: self.file.as_deref(), id: (!id.is_empty()).then_some(&**id), part: None }, state)
    }

    /// The state of the run at this place.
    #[inline]
    pub fn state(&mut self, index: usize) -> &mut S {
        self.states.get_index_mut(index).expect("runs are never removed").1
    }

    /// The place of the last row's run.
    #[inline]
    pub fn current(&self) -> Option<usize> {
        self.current
    }

    /// The states of all runs.
    pub fn states(&self) -> impl Iterator<Item = &S> {
        self.states.values()
    }

    /// In a wide table, the place of a column's run, within the run or condition at `place`.
    pub(super) fn of_column(&mut self, place: usize, column: usize) -> usize {
        let mut title = self.titles[column].clone();
        if self.titles.iter().filter(|other| **other == title).count() > 1 {
            title = format!("{title} ({})", column + 1);
        }
        let (group, name, _) = self.get(place);
        let id = name.id.map_or(title.clone(), |id| format!("{id}:{title}"));
        let entry = self.states.entry((group, id.into()));
        let index = entry.index();
        entry.or_default();
        index
    }

    /// What may be wrong with the table, once it is read.
    pub fn warning(&self) -> Option<Warning> {
        if let Some(column) = self.emptied_condition {
            let title = cell::quoted(&self.titles[column]);
            let cause = format!("the empty cells of column {title} are read as a condition of their own");
            let remedy = format!("if each repeats the one above, give itt-events --fill {}", self.typed[&column]);
            return Some(Warning::new(cause).remedy(remedy));
        }
        self.condition_resumed.then(|| {
            Warning::new("a condition returns within a run, and its rows are joined")
                .remedy("if it was switched back and forth in time, give each stretch its own run")
        })
    }

    fn switch(&mut self, row: &Row, catalog: &mut Catalog) -> Result<usize> {
        for (column, last) in &self.last_cells[..self.groups.0.len()] {
            if !last.is_empty() && row.text(*column).is_empty() {
                self.emptied_condition = Some(*column);
            }
        }
        for (column, last) in &mut self.last_cells {
            row.raw(*column).clone_into(last);
        }
        let ids = self.columns.iter().map(|&column| self.id_in(row, column));
        let id: Box<str> = ids.collect::<Result<Vec<String>>>()?.join(":").into();
        let group = catalog.group(&self.groups, row)?;
        let left = !self.groups.0.is_empty() && self.last_group_of.insert(id.clone(), group) != Some(group);
        let entry = self.states.entry((group, id));
        self.condition_resumed |= left && matches!(entry, indexmap::map::Entry::Occupied(_));
        let index = entry.index();
        entry.or_default();
        self.current = Some(index);
        Ok(index)
    }

    /// A run's name in one column. `1` and `1.0` are one run, but `1.1` and `1.10` are two.
    fn id_in(&self, row: &Row, column: usize) -> Result<String> {
        let id = row.text(column);
        if cell::is_missing(&id) {
            bail!(
                "column {} has no value here ({}); name the run in every row, \
                 or give itt-events --fill {} if an empty cell repeats the one above",
                row.title(column),
                cell::quoted(&id),
                self.typed[&column]
            );
        }
        let canonical = cell::canonical(&id);
        Ok(if canonical.contains('.') { id.to_string() } else { canonical.into_owned() })
    }
}
