//! Decimal commas, and the marks that group thousands.

use std::borrow::Cow;

use anyhow::{Result, bail};

use crate::table::cell::{loose_number, quoted, ungrouped};

/// What a comma means in a column's numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Comma {
    /// The column has decimal points, so it can only group thousands.
    Thousands,
    /// It is the decimal mark, and a point can only group thousands.
    Decimal,
    /// Nothing has shown yet whether `1,234` is near one or near a thousand.
    Unsettled,
}

impl Comma {
    /// Judges from a column's first cells. Semicolons between cells imply decimal commas.
    pub fn judge<'a>(cells: impl Iterator<Item = &'a str> + Clone, semicolons: bool) -> Self {
        if let Some(mark) = cells.clone().find_map(|text| ungrouped(text)?.1) {
            return if mark == ',' { Self::Decimal } else { Self::Thousands };
        }
        let numbers = cells.filter(|text| loose_number(text).is_some());
        if numbers.clone().any(|text| text.contains(',') && (semicolons || !may_be_grouped(text))) {
            Self::Decimal
        } else if numbers.clone().any(|text| text.contains('.')) {
            Self::Thousands
        } else {
            Self::Unsettled
        }
    }

    /// The decimal mark of the numbers that need no closer look.
    pub fn mark(self) -> u8 {
        if self == Self::Decimal { b',' } else { b'.' }
    }

    /// The text with a point for its decimal mark.
    pub fn to_point(self, text: Cow<'_, str>, semicolons: bool) -> Result<Cow<'_, str>> {
        let other_mark = if self == Self::Decimal { '.' } else { ',' };
        let text = match ungrouped(&text) {
            Some((digits, implied)) if implied != Some(other_mark) => Cow::Owned(digits),
            _ => text,
        };
        if text.contains(other_mark) && (loose_number(&text).is_some() || ungrouped(&text).is_some()) {
            if self != Self::Unsettled || ungrouped(&text).is_some() {
                bail!(
                    "{} is in a column that mixes decimal points and commas; \
                     save it with one decimal mark and no thousands separators",
                    quoted(&text)
                );
            }
            if !semicolons && may_be_grouped(&text) {
                bail!(
                    "the comma in {} may be a decimal comma or a thousands separator; \
                     save the file with decimal points and no thousands separators",
                    quoted(&text)
                );
            }
        }
        Ok(if text.contains(',') { Cow::Owned(text.replace(',', ".")) } else { text })
    }
}

/// Whether the comma could group thousands, as in `1,234`.
fn may_be_grouped(text: &str) -> bool {
    text.trim_start_matches(['+', '-']).split_once(',').is_some_and(|(whole, rest)| {
        (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && rest.len() == 3
            && rest.bytes().all(|byte| byte.is_ascii_digit())
    })
}
