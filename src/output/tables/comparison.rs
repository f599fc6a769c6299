//! The table of `itt-fit --compare`.

use crate::table::{Frame, Record, Value};

/// The rows of several named models, each led by its name. A column that a model does not have is empty for it.
pub fn table(models: &[(&str, &Frame)]) -> Frame {
    let rows = || models.iter().flat_map(|(name, frame)| frame.0.iter().map(move |row| (*name, row)));
    // A new column goes before the next one that is known, so the parameters of all models stand together.
    let mut columns: Vec<&str> = Vec::new();
    for (_, row) in rows() {
        let names: Vec<&str> = row.cells().map(|(name, _)| name).collect();
        let mut place = columns.len();
        for name in names.into_iter().rev() {
            match columns.iter().position(|known| *known == name) {
                Some(known) => place = known,
                None => columns.insert(place, name),
            }
        }
    }
    let widened = |(model, row): (&str, &Record)| {
        columns.iter().fold(Record::default().with("model", model), |record, &column| {
            let cell = row.cells().find(|(name, _)| *name == column);
            record.with(column.to_owned(), cell.map_or(Value::Empty, |(_, value)| value.clone()))
        })
    };
    Frame(rows().map(widened).collect())
}
