//! Tables that follow each other in one text, as `(itt-exact …; itt-epr …) | itt-plot` gives them.

use bstr::ByteSlice;

use crate::table::cell::loose_number;

/// Cuts the text where a new header stands. Each table is led by blank lines, so that its lines keep their numbers.
pub fn unstacked(text: &[u8]) -> Vec<Vec<u8>> {
    // Workbooks and other binary files hold one table, and their bytes only look like lines.
    if text.contains(&0) {
        return vec![text.to_vec()];
    }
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

/// The cells of a line of CSV or TSV.
fn cells(line: &[u8]) -> Vec<&[u8]> {
    let separator = if line.contains(&b'\t') { "\t" } else { "," };
    line.trim_end_with(|sign| sign == '\n' || sign == '\r').split_str(separator).collect()
}

fn is_number(cell: &[u8]) -> bool {
    loose_number(&cell.trim().to_str_lossy()).is_some()
}

/// Whether a line could be a header: it has several cells, and none is empty or a number.
fn has_only_names(line: &[u8]) -> bool {
    let cells = cells(line);
    cells.len() > 1 && cells.iter().all(|cell| !cell.trim().is_empty() && !is_number(cell))
}

fn has_a_number(line: &[u8]) -> bool {
    cells(line).into_iter().any(is_number)
}

/// A damaged row is as wide as its table and repeats none of its names. It is left there, to be reported.
fn starts_another_table(line: &[u8], header: &[u8]) -> bool {
    let (cells, names) = (cells(line), cells(header));
    cells.len() != names.len() || cells.iter().any(|cell| names.contains(cell))
}
