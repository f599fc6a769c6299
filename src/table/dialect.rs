//! Finds a table's separator, header and first row in the start of its text.

use super::cell;
use super::header::Column;
use super::scan::{Block, Cutter, SPACES};

/// In order of preference: a comma may be a decimal mark, and a space part of any text.
const SEPARATORS: [u8; 5] = [b'\t', b';', b',', b'|', SPACES];
const SAMPLE_ROWS: usize = 1000;

/// One line as a separator cuts it, without empty cells at its end.
#[derive(Clone)]
pub(super) struct Sample {
    pub line: u64,
    pub comment: bool,
    pub cells: Vec<String>,
}

impl Sample {
    pub fn has_number(&self) -> bool {
        self.cells.iter().any(|text| is_value(text))
    }
}

fn is_value(text: &str) -> bool {
    cell::loose_number(text).is_some() || cell::date(text).is_some()
}

/// How a table is laid out.
pub(super) struct Dialect {
    pub separator: u8,
    pub header: Option<Vec<String>>,
    /// The number of the line where the rows begin.
    pub first_line: u64,
    /// The lines above the header that are no comments.
    pub titles: Vec<Sample>,
    /// The first rows.
    pub rows: Vec<Sample>,
}

/// Looks for a header of `known` names first, and else goes by the shape of the rows.
pub(super) fn sniff(head: &[u8], at_end: bool, known: &dyn Fn(&Column) -> bool) -> Dialect {
    let readings = SEPARATORS.map(|separator| sample(head, at_end, separator));
    let named = readings.iter().enumerate().filter_map(|(choice, lines)| {
        let (rank, at) = named_header(lines, SEPARATORS[choice], known)?;
        Some(((rank, std::cmp::Reverse((lines[at].line, choice))), choice, at))
    });
    let (choice, header, start) = match named.max() {
        Some((_, choice, at)) => (choice, Some(at), at + 1),
        None => {
            let choice = (0..readings.len()).find(|&choice| separates(&readings[choice])).unwrap_or(4);
            let (header, start) = header_by_shape(&readings[choice]);
            (choice, header, start)
        }
    };
    let lines = &readings[choice];
    let plain = |lines: &[Sample]| lines.iter().filter(|line| !line.comment).cloned().collect();
    Dialect {
        separator: SEPARATORS[choice],
        header: header.map(|at| lines[at].cells.clone()),
        first_line: match header {
            Some(at) => lines[at].line + 1 + lines[at].cells.concat().matches('\n').count() as u64,
            None => lines.get(start).map_or(1, |first| first.line),
        },
        titles: plain(&lines[..header.unwrap_or(start)]),
        rows: plain(&lines[start..]),
    }
}

/// The first lines that are not blank. A comment's cells are those after its `#`.
fn sample(head: &[u8], at_end: bool, separator: u8) -> Vec<Sample> {
    let mut cutter = Cutter::new(separator);
    cutter.lenient = true;
    let mut cut = |text: &[u8], at_end| {
        let mut block = Block { text: text.to_vec(), ..Block::default() };
        // A line past the limit ends the sample here, and is reported when the rows are read.
        cutter.cut(&mut block, 0, at_end).ok();
        block
    };
    let block = cut(head, at_end);
    let (mut lines, mut rows) = (Vec::new(), 0);
    for record in &block.records {
        let comment = record.comment;
        let inner = comment.then(|| {
            let mut text = block.bytes(&block.cells_of(record)[0]).to_vec();
            let mark = text.iter().position(|&byte| byte == b'#').unwrap_or(0);
            let marks = text[mark..].iter().take_while(|&&byte| byte == b'#').count();
            text.drain(mark..mark + marks);
            cut(&text, true)
        });
        let (owner, ranges) = inner.as_ref().map_or((&block, block.cells_of(record)), |own| (own, &own.cells));
        let mut cells: Vec<String> = ranges.iter().map(|range| cell::clean(owner.bytes(range)).into_owned()).collect();
        while cells.pop_if(|last| last.is_empty()).is_some() {}
        if !cells.is_empty() {
            lines.push(Sample { line: record.line, comment, cells });
            rows += usize::from(!comment);
        }
        if rows == SAMPLE_ROWS {
            break;
        }
    }
    lines
}

/// The line with the most known names, at least two, ranked above any such comment.
fn named_header(lines: &[Sample], separator: u8, known: &dyn Fn(&Column) -> bool) -> Option<((bool, usize), usize)> {
    let first_row = lines.iter().position(|line| !line.comment && line.has_number()).unwrap_or(lines.len());
    let candidates = lines.iter().enumerate().filter_map(|(at, line)| {
        if line.comment && at > first_row {
            return None;
        }
        let names = line.cells.iter().filter(|title| !is_value(title) && known(&Column::new(title))).count();
        if names < 2 {
            return None;
        }
        // Prose can hold such names too, but is not followed by rows of its own width.
        let mut below = lines[at + 1..].iter().filter(|next| !next.comment).take(20).peekable();
        let fits = below.peek().is_none_or(|next| next.has_number())
            && (names == line.cells.len() || below.any(|next| next.cells.len() == line.cells.len()));
        (fits || !(line.comment || separator == SPACES || line.has_number()))
            .then_some(((!line.comment, names), std::cmp::Reverse(at)))
    });
    candidates.max().map(|(rank, at)| (rank, at.0))
}

/// Whether most lines fall into several cells, one of them a number.
fn separates(lines: &[Sample]) -> bool {
    let rows = lines.iter().filter(|line| !line.comment);
    let titles = rows.clone().take_while(|line| !line.has_number()).count();
    let several = rows.clone().filter(|line| line.cells.len() > 1 && line.has_number()).count();
    // Under a header of one name, `0,25` is one number.
    let one_name = titles > 0 && rows.clone().nth(titles - 1).is_some_and(|line| line.cells.len() == 1);
    let decimals = one_name && rows.clone().skip(titles).all(|line| is_value(&line.cells.join(",")));
    several * 2 > rows.count() - titles && !decimals
}

/// The header, if any, and the first row: the first line with a number where the last rows have theirs.
fn header_by_shape(lines: &[Sample]) -> (Option<usize>, usize) {
    let rows: Vec<&Sample> = lines.iter().filter(|line| !line.comment).collect();
    let Some(typical) = rows[rows.len() / 2..].iter().rev().max_by_key(|line| line.has_number()) else {
        return (None, lines.len());
    };
    let width = typical.cells.len();
    let numeric = |line: &Sample| (0..width).map(|i| line.cells.get(i).is_some_and(|text| is_value(text))).collect();
    let pattern: Vec<bool> = numeric(typical);
    let Some(first) = lines.iter().position(|line| !line.comment && numeric(line) == pattern) else {
        return (None, 0);
    };
    if !typical.has_number() {
        // Rows of text alone, such as a trace of named states: only the first line can name them.
        let repeats = rows.iter().filter(|line| line.cells == lines[first].cells).count() > 1;
        return if repeats { (None, first) } else { (Some(first), first + 1) };
    }
    // Damaged rows just above the first sound one are rows too, so that they are reported.
    let row_like = |line: &Sample| {
        let counts_columns = line.cells.iter().enumerate().all(|(i, text)| *text == i.to_string());
        !line.comment && line.has_number() && (line.cells.len() == width || is_value(&line.cells[0])) && !counts_columns
    };
    let start = first - lines[..first].iter().rev().take_while(|line| row_like(line)).count();
    let names = |line: &Sample| line.cells.len() >= width && !line.has_number();
    let above = lines[..start].iter().rposition(|line| !line.comment).filter(|&at| names(&lines[at]));
    let commented = || start.checked_sub(1).filter(|&at| names(&lines[at]) && lines[at].cells.len() == width);
    (above.or_else(commented), start)
}
