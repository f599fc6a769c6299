//! Labels, which mix users' words with the paper's symbols.
//!
//! Only formulas written in this crate are parsed. Text from a table is never markup, and a title or label in a flag knows
//! only `_{…}` and `^{…}`.

use unicode_width::UnicodeWidthChar;

/// The size of a subscript or a power, as a share of the font's.
pub(super) const SCRIPT_SIZE: f64 = 0.78;
/// No label has room for more letters than this, so a longer text is not worth setting.
const MOST_LETTERS: usize = 400;

/// How a letter is set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum LetterStyle {
    Upright,
    Italic,
    Subscript,
    Power,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Letter {
    pub sign: char,
    pub style: LetterStyle,
}

impl Letter {
    fn upright(sign: char) -> Self {
        Self { sign, style: LetterStyle::Upright }
    }

    /// Its width in units of the font's size: a little more than in Helvetica, as the viewer may take another font.
    fn width(self) -> f64 {
        let width = match self.sign {
            'i' | 'j' | 'l' | '|' | '\'' => 0.27,
            ' ' | '.' | ',' | ':' | ';' | '/' | 'f' | 't' | 'I' => 0.31,
            '(' | ')' | '[' | ']' | '-' | 'r' => 0.37,
            'm' | 'w' | 'M' | 'W' | '%' | '@' | '…' => 0.92,
            sign if sign.is_uppercase() => 0.74,
            sign if sign.is_ascii_alphanumeric() => 0.58,
            sign => 0.63 * sign.width().unwrap_or(1) as f64,
        };
        if matches!(self.style, LetterStyle::Subscript | LetterStyle::Power) { SCRIPT_SIZE * width } else { width }
    }
}

/// The width of a line, in units of the font's size.
pub(super) fn width(line: &[Letter]) -> f64 {
    line.iter().map(|letter| letter.width()).sum()
}

/// A label, both as a terminal shows it and as a picture sets it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Text {
    pub plain: String,
    pub letters: Vec<Letter>,
}

impl From<&str> for Text {
    fn from(words: &str) -> Self {
        // XML cannot hold these, even when escaped.
        let is_illegal = |sign: char| sign.is_control() || matches!(sign, '\u{FFFE}' | '\u{FFFF}');
        let signs = words.chars().take(MOST_LETTERS).map(|sign| if is_illegal(sign) { ' ' } else { sign });
        Self { plain: words.to_owned(), letters: signs.map(Letter::upright).collect() }
    }
}

impl From<String> for Text {
    fn from(words: String) -> Self {
        words.as_str().into()
    }
}

impl Text {
    /// One of our own labels, in which `*x*` is italic, `_{x}` a subscript and `^{x}` a power.
    pub fn formula(markup: &str) -> Self {
        let mut letters = Vec::new();
        let mut style = LetterStyle::Upright;
        for sign in markup.chars() {
            match sign {
                '*' if style == LetterStyle::Upright => style = LetterStyle::Italic,
                '*' | '}' => style = LetterStyle::Upright,
                '_' => style = LetterStyle::Subscript,
                '^' => style = LetterStyle::Power,
                '{' => {}
                _ => letters.push(Letter { sign, style }),
            }
        }
        Self { plain: markup.replace(['*', '{', '}'], ""), letters }
    }

    /// A title or label from a flag. `_{x}` is a subscript and `^{x}` a power, unless a backslash stands before them.
    pub fn typed(words: &str) -> Self {
        let mut text = Self::default();
        let mut rest = words;
        while let Some(start) = [rest.find("_{"), rest.find("^{")].into_iter().flatten().min() {
            let (before, marked) = rest.split_at(start);
            let Some((script, after)) = marked[2..].split_once('}') else { break };
            text = match before.strip_suffix('\\') {
                Some(before) => text.then(before).then(&marked[..marked.len() - after.len()]),
                None => {
                    let style = if marked.starts_with('_') { LetterStyle::Subscript } else { LetterStyle::Power };
                    let mut script = Self::from(script).or_plain(format!("{}{script}", &marked[..1]));
                    script.letters.iter_mut().for_each(|letter| letter.style = style);
                    text.then(before).then(script)
                }
            };
            rest = after;
        }
        text.then(rest)
    }

    /// These letters in a picture, and `plain` on a terminal.
    pub fn or_plain(self, plain: impl Into<String>) -> Self {
        Self { plain: plain.into(), ..self }
    }

    /// This, followed by more.
    pub fn then(mut self, more: impl Into<Self>) -> Self {
        let more = more.into();
        self.plain += &more.plain;
        self.letters.extend(more.letters);
        self
    }

    /// The parts that are not empty, with a separator between them.
    pub fn joined(parts: impl IntoIterator<Item = Self>, separator: &str) -> Self {
        let parts = parts.into_iter().filter(|part| !part.is_empty());
        parts.reduce(|all, part| all.then(separator).then(part)).unwrap_or_default()
    }

    /// Its letters as a picture sets them, without their styles.
    pub fn signs(&self) -> String {
        self.letters.iter().map(|letter| letter.sign).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.plain.is_empty()
    }

    /// Its width in units of the font's size.
    pub fn width(&self) -> f64 {
        width(&self.letters)
    }

    /// At most `most` lines, each no wider than `room` times the font's size. The last is shortened if need be.
    pub fn lines(&self, room: f64, most: usize) -> Vec<Vec<Letter>> {
        let mut lines = Vec::new();
        let mut rest = &self.letters[..];
        while width(rest) > room && lines.len() + 1 < most {
            let (line, later) = rest.split_at(line_break(rest, room));
            lines.push(line.to_vec());
            rest = later.strip_prefix(&[Letter::upright(' ')]).unwrap_or(later);
        }
        if !rest.is_empty() {
            lines.push(shortened(rest, room));
        }
        lines
    }
}

/// How many of the first letters fit into the room.
fn fitting<'a>(letters: impl Iterator<Item = &'a Letter>, mut room: f64) -> usize {
    letters
        .take_while(|letter| {
            room -= letter.width();
            room >= 0.0
        })
        .count()
}

/// Where to end a line: before a unit in brackets if the rest then fits, else at the last space that fits.
fn line_break(letters: &[Letter], room: f64) -> usize {
    let end = fitting(letters.iter(), room).clamp(1, letters.len());
    let spaces = (1..letters.len().min(end + 1)).rev().filter(|&at| letters[at].sign == ' ');
    let is_before_unit =
        |&at: &usize| letters.get(at + 1).is_some_and(|next| next.sign == '(') && width(&letters[at..]) <= room;
    spaces.clone().find(is_before_unit).or(spaces.clone().next()).unwrap_or(end)
}

/// Leaves out the middle of what is too wide, because files' and runs' names often differ only at their ends.
fn shortened(letters: &[Letter], room: f64) -> Vec<Letter> {
    if width(letters) <= room {
        return letters.to_vec();
    }
    let dots = Letter::upright('…');
    let half = 0.5 * (room - dots.width());
    let (head, tail) = (fitting(letters.iter(), half), fitting(letters.iter().rev(), half));
    [&letters[..head], &[dots], &letters[letters.len() - tail..]].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(text: &str, room: f64, most: usize) -> Vec<String> {
        Text::from(text).lines(room, most).iter().map(|line| line.iter().map(|letter| letter.sign).collect()).collect()
    }

    #[test]
    fn long_labels_break_before_their_unit_and_keep_both_ends() {
        assert_eq!(lines("entropy production (k per unit time)", 12.0, 2), ["entropy production", "(k per unit time)"]);
        assert_eq!(lines("0123456789", 3.5, 1), ["01…89"]);
        assert_eq!(lines("0123456789", 3.5, 2), ["012345", "6789"]);
        assert!(lines("", 3.5, 2).is_empty());
    }
}
