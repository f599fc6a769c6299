//! Writes the cells that long tables of events and pairs repeat: conditions, runs and labels.

use std::io;

use crate::events::{Catalog, END, Event, RunName};
use crate::table::Writer;

/// A writer that encodes each run's and each label's cells once.
pub struct Rows<'a> {
    /// The table.
    pub writer: Writer<'a>,
    runs: Vec<Option<Box<[u8]>>>,
    labels: Vec<Vec<u8>>,
    /// Whether there is a `run` column; none before the header is written.
    with_runs: Option<bool>,
}

impl<'a> Rows<'a> {
    /// An empty table.
    pub fn new(sink: &'a mut dyn io::Write) -> Self {
        Self { writer: Writer::new(sink), runs: Vec::new(), labels: Vec::new(), with_runs: None }
    }

    /// Whether the header is still to be written.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.with_runs.is_none()
    }

    /// Writes the header: the conditions, perhaps `run`, and then `columns`.
    pub fn header<'c>(
        &mut self,
        catalog: &Catalog,
        with_runs: bool,
        columns: impl IntoIterator<Item = &'c str>,
    ) -> io::Result<()> {
        self.with_runs = Some(with_runs);
        self.writer.texts(catalog.condition_columns()).texts(with_runs.then_some("run")).texts(columns).end()
    }

    /// Starts a row of a run.
    #[inline]
    pub fn run(&mut self, catalog: &Catalog, group: usize, run: usize, name: RunName) -> &mut Self {
        let Some(Some(cells)) = self.runs.get(run) else { return self.new_run(catalog, group, run, name) };
        self.writer.encoded(cells);
        self
    }

    #[cold]
    fn new_run(&mut self, catalog: &Catalog, group: usize, run: usize, name: RunName) -> &mut Self {
        self.runs.resize(self.runs.len().max(run + 1), None);
        let name = (self.with_runs == Some(true)).then(|| name.text());
        let cells = Writer::encode(catalog.condition_values(group).chain(name.as_deref()));
        self.writer.encoded(&cells);
        self.runs[run] = Some(cells.into());
        self
    }

    /// Adds a label, or the mark of a run's end.
    #[inline]
    pub fn label(&mut self, catalog: &Catalog, label: usize) -> &mut Self {
        let Some(cell) = self.labels.get(label) else { return self.new_label(catalog, label) };
        self.writer.encoded(cell);
        self
    }

    #[cold]
    fn new_label(&mut self, catalog: &Catalog, label: usize) -> &mut Self {
        if label == Event::END_LABEL {
            self.writer.texts([END]);
            return self;
        }
        while label >= self.labels.len() {
            self.labels.push(Writer::encode([catalog.labels.name(self.labels.len())]));
        }
        self.writer.encoded(&self.labels[label]);
        self
    }
}
