//! What is known of an input besides its text: what the user says of it, and what its format does.

use crate::diagnostic::{Warning, Warnings};

/// What the user says about how to read a file.
#[derive(Clone, Default)]
pub struct ReadRequest {
    /// The sheet of a workbook, by name or number.
    pub sheet: Option<String>,
    /// The array of a file that holds several, or several arrays with commas between them.
    pub variable: Option<String>,
    /// Whether rows are columns.
    pub transpose: bool,
    /// The line of the header; 0 for none.
    pub header_line: Option<u64>,
    /// The columns in which an empty cell repeats the one above.
    pub fill: Vec<String>,
}

/// Where a table's text came from.
#[derive(Clone, Default)]
pub struct Origin {
    /// The name of the format that the text was made from; none if the file is a text table.
    pub format: Option<&'static str>,
    /// Whether the format fixes the layout: a state, then its dwell, and a blank line wherever a run ends.
    pub is_dwell_list: bool,
    /// The state by which the format means "unknown".
    pub gap: Option<&'static str>,
    /// What its readers find doubtful. Whoever opened the input adds its name.
    pub warnings: Warnings,
    /// Whether cells may be formulas, as a model's rates are. Their shape then cannot tell rows from titles or units.
    pub has_formulas: bool,
    pub(super) request: ReadRequest,
    /// Whether the text comes straight from a pipe, whose writer may have been killed.
    pub(super) is_pipe: bool,
    /// The separator, if it need not be guessed.
    pub(super) separator: Option<u8>,
    /// The columns' names, if the text has no header to look for. They are empty where the format has none.
    pub(super) titles: Option<Vec<String>>,
}

impl Origin {
    /// An input of which nothing has been read yet.
    pub fn new(request: ReadRequest, is_pipe: bool) -> Self {
        Self { request, is_pipe, ..Self::default() }
    }

    /// Adds a warning, which shares a line with those of its `kind` about other inputs.
    pub fn warn(&self, kind: &str, text: impl std::fmt::Display) {
        self.warnings.add(Warning::new(text).of_kind(kind));
    }
}
