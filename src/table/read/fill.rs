//! Lets an empty cell repeat the one above it, as merged cells of a spreadsheet mean to.

use crate::table::cell;
use crate::table::lines::scan::{ScannedLine, TextBlock};

/// The columns to fill, and room for one filled row.
pub struct Filler {
    /// Each column with the last cell that was not empty.
    above: Vec<(usize, Vec<u8>)>,
    row: TextBlock,
}

impl Filler {
    /// None if there is no column to fill.
    pub fn new(columns: &[usize]) -> Option<Self> {
        let above = columns.iter().map(|&column| (column, Vec::new())).collect();
        (!columns.is_empty()).then(|| Self { above, row: TextBlock::default() })
    }

    /// A block whose cells are those of this one row, filled.
    pub fn fill(&mut self, block: &TextBlock, record: &ScannedLine) -> &TextBlock {
        let cells = block.cells_of(record);
        self.row.text.clear();
        self.row.cells.clear();
        for column in 0..self.above.iter().map(|(column, _)| column + 1).fold(cells.len(), usize::max) {
            let mut raw = cells.get(column).map_or(&[][..], |range| block.bytes(range));
            if let Some((_, above)) = self.above.iter_mut().find(|(filled, _)| *filled == column) {
                if !cell::clean(raw).is_empty() {
                    raw.clone_into(above);
                }
                raw = above;
            }
            let start = self.row.text.len() as u32;
            self.row.text.extend_from_slice(raw);
            self.row.cells.push(start..self.row.text.len() as u32);
        }
        &self.row
    }
}
