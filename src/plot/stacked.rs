//! Tables that follow each other in one text, as `(itt-exact …; itt-epr …) | itt-plot` gives them.

use bstr::ByteSlice;

use crate::table::cell::loose_number;

/// Cuts the text where a new header stands. Each table is led by blank lines, so that its lines keep their numbers.
pub fn unstacked(text: &[u8]) -> Vec<Vec<u8>> {
    let mut tables = Vec::new();
    let mut table = Vec::new();
    let mut header: &[u8] = b"";
    let mut has_rows = false;
    for (number, line) in text.lines_with_terminator().enumerate() {
        let is_comment = line.starts_with(b"#");
        if !is_comment && has_only_names(line) {
            if has_rows && starts_another_table(line, header) {
                tables.push(std::mem::replace(&mut table, vec![b'\n'; number]));
                has_rows = false;
            }
            if !has_rows {
                header = line;
            }
        }
        has_rows |= !is_comment && !header.is_empty() && has_a_number(line);
        table.extend_from_slice(line);
    }
    tables.push(table);
    tables
}

/// Whether a line could be a header: it has several cells, and none is empty or a number.
fn has_only_names(line: &[u8]) -> bool {
    let line = line.to_str_lossy();
    line.contains(',') && line.trim().split(',').all(|cell| !cell.is_empty() && loose_number(cell).is_none())
}

fn has_a_number(line: &[u8]) -> bool {
    line.to_str_lossy().trim().split(',').any(|cell| loose_number(cell).is_some())
}

/// A damaged row is as wide as its table and repeats none of its names. It is left there, to be reported.
fn starts_another_table(line: &[u8], header: &[u8]) -> bool {
    let names: Vec<&[u8]> = header.split_str(",").collect();
    line.split_str(",").count() != names.len() || line.split_str(",").any(|cell| names.contains(&cell))
}
