//! What one cell means: text as people type it, and numbers in any spelling.

use std::borrow::Cow;

use super::number::decimal::Decimal;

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

/// Whether a cell or a line starts with what a spreadsheet leaves of a formula that failed.
///
/// In every language, that is a `#`, a word in capitals and a `!` or `?`, as in `#DIV/0!`, `#SPILL!` and `#WERT!`.
pub fn is_spreadsheet_error(text: &str) -> bool {
    /// "Not available" in English, German, Dutch and the Romance languages, and Excel's mark of a pending query.
    const WITHOUT_MARK: [&str; 5] = ["N/A", "NV", "N/B", "N/D", "GETTING_DATA"];
    let Some(text) = text.strip_prefix('#') else {
        // LibreOffice numbers its other errors.
        return text.strip_prefix("Err:").is_some_and(|number| number.parse::<u16>().is_ok());
    };
    let (cell, rest) = text.split_at(text.find([',', ';', '|', '\t', '"', ' ']).unwrap_or(text.len()));
    // `#NOTE! These rows …` is a comment.
    let is_prose = rest.starts_with(' ') && rest.split_whitespace().count() > 1 && !rest.split(' ').any(is_value);
    let is_capitals =
        |word: &str| word.contains(char::is_uppercase) && word.chars().all(|c| c.is_uppercase() || "/0_¡¿".contains(c));
    !is_prose && (WITHOUT_MARK.contains(&cell) || cell.strip_suffix(['!', '?']).is_some_and(is_capitals))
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

/// What a cell seems to hold.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Content {
    /// Perhaps none.
    Text,
    Number,
    Time,
}

pub(super) fn content(text: &str) -> Content {
    if !text.starts_with(|first: char| first.is_ascii_digit() || "+-.,".contains(first)) {
        Content::Text
    } else if loose_number(text).is_some() || ungrouped(text).is_some() {
        Content::Number
    } else if looks_like_time(text) {
        Content::Time
    } else {
        Content::Text
    }
}

/// Whether a cell holds a number or a time, as no column's name does.
pub(super) fn is_value(text: &str) -> bool {
    content(text) != Content::Text
}

/// Whether a cell could be what follows a decimal comma, as `25` and `5e-03` could.
pub(super) fn may_be_fraction(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_digit()) && !text.contains('.')
}

/// A clock time or a date in any spelling, or a duration such as `1.5 sec`. Whether it is a valid one shows later.
fn looks_like_time(text: &str) -> bool {
    let has_clock =
        text.as_bytes().windows(4).any(|four| matches!(four, [b'0'..=b'9', b':', b'0'..=b'5', b'0'..=b'9']));
    let number = text.trim_end_matches(char::is_alphabetic);
    has_clock || unit_in_seconds(&text[number.len()..]).is_some() && loose_number(number.trim_end()).is_some()
}

/// A number without the marks between its thousands, if those cannot be decimal marks: `1,000.5`, `1'000`, `1.000.000`.
/// Also returns the decimal mark that they imply, if any.
pub(super) fn ungrouped(text: &str) -> Option<(String, Option<char>)> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (first_size, grouping) = unsigned.char_indices().find(|(_, letter)| !letter.is_ascii_digit())?;
    let implied = match grouping {
        ',' => Some('.'),
        '.' => Some(','),
        // Unlike a plain space, which may part two cells, these stand only within a number.
        '\'' | '\u{2019}' | '\u{A0}' | '\u{202F}' => None,
        _ => return None,
    };
    let (whole, fraction) = unsigned.split_once(|letter| letter != grouping && ".,".contains(letter)).unzip();
    let groups: Vec<&str> = whole.unwrap_or(unsigned).split(grouping).collect();
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let is_grouped = (1..=3).contains(&first_size)
        && !unsigned.starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3 && is_digits(group))
        && fraction.is_none_or(is_digits);
    let is_certain = implied.is_none() || fraction.is_some() || groups.len() > 2;
    (is_grouped && is_certain).then(|| (text.replace(grouping, ""), implied))
}

/// The length of a named unit of time.
pub fn unit_in_seconds(name: &str) -> Option<Decimal> {
    let (digits, exponent) = match name {
        "s" | "sec" | "secs" | "second" | "seconds" => (1, 0),
        "ms" | "msec" | "millisecond" | "milliseconds" => (1, -3),
        "us" | "µs" | "μs" | "usec" | "µsec" | "μsec" | "microsecond" | "microseconds" => (1, -6),
        "ns" | "nsec" | "nanosecond" | "nanoseconds" => (1, -9),
        "ps" | "picoseconds" => (1, -12),
        "fs" | "femtoseconds" => (1, -15),
        "min" | "mins" | "minute" | "minutes" => (60, 0),
        "h" | "hr" | "hour" | "hours" => (3600, 0),
        _ => return None,
    };
    Some(Decimal::new(digits, exponent))
}
