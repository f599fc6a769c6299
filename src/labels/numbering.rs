//! Numbers the labels or states of a log, quickly enough to do it for every row.

use anyhow::{Result, anyhow, bail};
use indexmap::IndexSet;

use crate::diagnostic::shell_word;
use crate::table::{Row, cell};

/// The most distinct labels that a log or model may have.
pub const LABEL_LIMIT: usize = 1024;

/// The size of the table of recent cells. One that takes another's slot only costs time.
const SLOTS: usize = 1 << 8;
/// 2⁶⁴ divided by the golden ratio, whose multiples scatter best (Knuth's multiplicative hashing).
const SCATTER: u64 = 0x9E37_79B9_7F4A_7C15;

/// Distinct names, numbered in the order they were met.
pub struct Labels {
    names: IndexSet<String>,
    /// Recent cells of one to eight bytes, packed into a word, and their numbers.
    recent: Box<[(u64, usize); SLOTS]>,
}

impl Default for Labels {
    fn default() -> Self {
        Self { names: IndexSet::new(), recent: Box::new([(0, 0); SLOTS]) }
    }
}

impl Labels {
    /// How many there are.
    pub fn count(&self) -> usize {
        self.names.len()
    }

    /// The name with this number.
    pub fn name(&self, label: usize) -> &str {
        &self.names[label]
    }

    /// All names, in order.
    pub fn names(&self) -> Vec<&str> {
        self.names.iter().map(String::as_str).collect()
    }

    /// The number of a name, new or known.
    pub fn add(&mut self, name: &str) -> Result<usize> {
        if let Some(label) = self.names.get_index_of(name) {
            return Ok(label);
        }
        if self.names.len() == LABEL_LIMIT {
            bail!(
                "{} is past the limit of 1,024 distinct labels or states, so the column is probably continuous; \
                 give itt-events --thresholds X,Y for signals, --step COL for step sizes or --position COL for a staircase",
                cell::quoted(name)
            );
        }
        Ok(self.names.insert_full(name.to_owned()).0)
    }

    /// The number of the name in a cell. `spell` gives its one spelling.
    #[inline]
    pub fn read(&mut self, row: &Row, column: usize, spell: fn(&str) -> String) -> Result<usize> {
        let raw = row.raw(column);
        let word = if raw.len() > 8 { 0 } else { raw.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)) };
        let slot = (word.wrapping_mul(SCATTER) >> (64 - SLOTS.ilog2())) as usize;
        match self.recent[slot] {
            (known, label) if known == word && word != 0 => Ok(label),
            _ => {
                let label = self.read_text(row, column, spell)?;
                self.recent[slot] = (word, label);
                Ok(label)
            }
        }
    }

    /// The number of the transition in a cell.
    #[inline]
    pub fn read_label(&mut self, row: &Row, column: usize) -> Result<usize> {
        self.read(row, column, |text| cell::canonical(text).into_owned())
    }

    fn read_text(&mut self, row: &Row, column: usize, spell: fn(&str) -> String) -> Result<usize> {
        let text = row.text(column);
        if let Some(label) = self.names.get_index_of(&*text) {
            return Ok(label);
        }
        if cell::is_missing(&text) {
            return Err(no_value(row, column));
        }
        self.add(&spell(&text))
    }
}

/// The error for a cell that should say what happened. Removing its row would join the rows around it.
pub fn no_value(row: &Row, column: usize) -> anyhow::Error {
    let text = row.text(column);
    anyhow!(
        "column {} has no value here ({}); fill it in, or give itt-events --gap {} to end the run at it",
        row.title(column),
        cell::quoted(&text),
        shell_word(&text)
    )
}

/// The one spelling of a state: `1`, `+1` and `1.0` are the same.
pub fn state_name(text: &str) -> String {
    let name = cell::canonical(text);
    match name.strip_prefix('+') {
        Some(digits) if cell::loose_number(&name).is_some() => digits.to_owned(),
        _ if name == "-0" => "0".to_owned(),
        _ => name.into_owned(),
    }
}
