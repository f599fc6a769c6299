//! What one cell means: text as people type it, numbers in either decimal mark, dates.

use std::borrow::Cow;

use anyhow::{Result, bail};
use jiff::{Timestamp, civil::DateTime, tz::Offset};

use super::Decimal;

/// Text in UTF-8, or else Windows-1252.
pub(super) fn decode(raw: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(raw) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => encoding_rs::WINDOWS_1252.decode_without_bom_handling(raw).0,
    }
}

/// Text without UTF-8's byte order mark.
pub(super) fn without_mark(text: &[u8]) -> &[u8] {
    text.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(text)
}

/// Removes white space, stray byte order marks, zero-width spaces and the end-of-file mark of DOS.
fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}' | '\u{1A}'))
}

/// A cell's text without padding or a protecting `'`, and with an ASCII minus.
#[inline]
pub(super) fn clean(raw: &[u8]) -> Cow<'_, str> {
    let is_bare = raw.iter().all(|byte| (b'('..=b'~').contains(byte));
    match is_bare.then(|| std::str::from_utf8(raw)) {
        Some(Ok(text)) => Cow::Borrowed(text),
        _ => clean_any(raw),
    }
}

fn clean_any(raw: &[u8]) -> Cow<'_, str> {
    fn bare(text: &str) -> &str {
        let text = trim(text);
        text.strip_prefix('\'').unwrap_or(text)
    }
    match decode(raw) {
        Cow::Borrowed(text) if text.is_ascii() => Cow::Borrowed(bare(text)),
        text => Cow::Owned(ascii_minus(bare(&text))),
    }
}

/// Replaces the Unicode minus, and the dash that word processors put in its place.
pub fn ascii_minus(text: &str) -> String {
    text.replace(['\u{2212}', '\u{2013}'], "-")
}

/// Puts a `'` before text that a spreadsheet would run, or a reader take for a comment.
pub(super) fn protect(text: &str) -> Cow<'_, str> {
    let risky = match text.as_bytes() {
        [b'=' | b'@' | b'\'' | b'#', ..] => true,
        [b'+' | b'-', _, ..] => Decimal::parse(text).is_none(),
        _ => false,
    };
    if risky { Cow::Owned(format!("'{text}")) } else { Cow::Borrowed(text) }
}

/// Whether this is how a program writes "no value".
pub fn is_missing(text: &str) -> bool {
    matches!(text, "" | "NA" | "<NA>" | "NULL" | "null")
        || ["nan", "-nan", "n/a"].iter().any(|word| text.eq_ignore_ascii_case(word))
        || is_spreadsheet_error(text)
}

/// Whether this is what a spreadsheet leaves of a formula that failed.
pub fn is_spreadsheet_error(text: &str) -> bool {
    ["#N/A", "#NAME?", "#REF!", "#VALUE!", "#DIV/0!", "#NUM!", "#NULL!"].iter().any(|error| text.starts_with(error))
}

/// One spelling for a name that is a number: `1.0`, `1,0` and `1e+00` are all `1`. Codes like `01` stay.
pub fn canonical(text: &str) -> Cow<'_, str> {
    let spelled = text.contains(['.', ',']) || ["e+", "e-", "E+", "E-"].iter().any(|sign| text.contains(sign));
    match spelled.then(|| loose_number(text)).flatten() {
        Some(number) if text.starts_with('+') => Cow::Owned(format!("+{number}")),
        Some(number) => Cow::Owned(number.to_string()),
        None => Cow::Borrowed(text),
    }
}

/// A number with either decimal mark.
pub fn loose_number(text: &str) -> Option<Decimal> {
    Decimal::parse(&text.replace(',', "."))
}

/// Text cut to a length that suits a message, on one line.
pub fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(60).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("`{shown}{}`", if text.chars().nth(60).is_some() { "…" } else { "" })
}

/// The first few of some names, for a message.
pub fn listed<T: AsRef<str>>(names: impl IntoIterator<Item = T>) -> String {
    let mut names = names.into_iter();
    let shown: Vec<String> = names.by_ref().take(12).map(|name| quoted(name.as_ref())).collect();
    match names.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// Seconds since 1970 of an ISO 8601 date and time. One without an offset counts as UTC.
pub fn date(text: &str) -> Option<Decimal> {
    if text.len() < 16 || text.as_bytes()[4] != b'-' {
        return None;
    }
    let civil = || Offset::UTC.to_timestamp(text.parse::<DateTime>().ok()?).ok();
    let stamp = text.parse::<Timestamp>().ok().or_else(civil)?;
    Some(Decimal::new(stamp.as_nanosecond(), -9))
}

/// What a comma means in a column's numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Comma {
    /// The column has decimal points.
    Foreign,
    /// It is the decimal mark, and points are foreign.
    Decimal,
    /// Nothing has shown yet whether `1,234` is near one or near a thousand.
    Unsettled,
}

impl Comma {
    /// Judges from a column's first cells. Semicolons between cells imply decimal commas.
    pub(super) fn judge<'a>(cells: impl Iterator<Item = &'a str> + Clone, semicolons: bool) -> Self {
        let numbers = cells.filter(|text| loose_number(text).is_some());
        if numbers.clone().any(|text| text.contains(',') && (semicolons || !may_be_grouped(text))) {
            Self::Decimal
        } else if numbers.clone().any(|text| text.contains('.')) {
            Self::Foreign
        } else {
            Self::Unsettled
        }
    }

    /// The decimal mark of the numbers that need no closer look.
    pub(super) fn mark(self) -> u8 {
        if self == Self::Decimal { b',' } else { b'.' }
    }

    /// The text with a point for its decimal mark.
    pub(super) fn to_point(self, text: Cow<'_, str>, semicolons: bool) -> Result<Cow<'_, str>> {
        let foreign = if self == Self::Decimal { '.' } else { ',' };
        if text.contains(foreign) && loose_number(&text).is_some() {
            if self != Self::Unsettled {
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
