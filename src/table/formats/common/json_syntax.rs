//! Finds the values in JSON text, without copying them.
//!
//! `serde_json` rounds numbers to doubles, which loses the digits of long time stamps, and refuses the `NaN` and
//! `Infinity` that Python writes. Its tree of values also takes many times the memory of the text.

use std::borrow::Cow;

use anyhow::{Result, anyhow};

use crate::table::cell::quoted;

/// No table lies deeper.
const DEPTH_LIMIT: usize = 64;
const WORDS: [&str; 6] = ["true", "false", "null", "NaN", "Infinity", "-Infinity"];

/// The text of one value, which is known to be well formed.
#[derive(Clone, Copy)]
pub struct Json<'a>(&'a str);

/// What a value is.
#[derive(Clone, Copy, PartialEq)]
pub enum JsonKind {
    List,
    Object,
    Text,
    /// A number, or a word such as `true`.
    Bare,
}

impl<'a> Json<'a> {
    /// Checks a text of one value or several, as JSON Lines has, and returns how many it holds.
    pub fn check(text: &str) -> Result<usize> {
        let (mut cursor, mut count) = (Cursor { text, at: 0 }, 0);
        while cursor.peek().is_some() {
            cursor.value(0).ok_or_else(|| cursor.error())?;
            count += 1;
        }
        Ok(count)
    }

    /// The values of a text that passed the check.
    pub fn values(text: &'a str) -> impl Iterator<Item = Self> + Clone {
        let mut cursor = Cursor { text, at: 0 };
        std::iter::from_fn(move || {
            cursor.eat(b',');
            cursor.eat(b':');
            cursor.value(0)
        })
    }

    pub fn kind(self) -> JsonKind {
        match self.0.as_bytes()[0] {
            b'[' => JsonKind::List,
            b'{' => JsonKind::Object,
            b'"' => JsonKind::Text,
            _ => JsonKind::Bare,
        }
    }

    /// Whether it holds other values.
    pub fn is_nested(self) -> bool {
        matches!(self.kind(), JsonKind::List | JsonKind::Object)
    }

    /// The items of a list. Those of an object are its keys and values in turn.
    pub fn items(self) -> impl Iterator<Item = Self> + Clone {
        Self::values(if self.is_nested() { &self.0[1..] } else { "" })
    }

    /// The keys and values of an object.
    pub fn members(self) -> impl Iterator<Item = (Cow<'a, str>, Self)> + Clone {
        let mut items = self.items();
        std::iter::from_fn(move || Some((items.next()?.text(), items.next()?)))
    }

    /// A string without its quotes and escapes; any other value as it is written.
    pub fn text(self) -> Cow<'a, str> {
        match self.kind() {
            JsonKind::Text if self.0.contains('\\') => serde_json::from_str(self.0).map_or(self.0.into(), Cow::Owned),
            JsonKind::Text => self.0[1..self.0.len() - 1].into(),
            _ => self.0.into(),
        }
    }
}

#[derive(Clone)]
struct Cursor<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Cursor<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    /// The next byte after white space.
    fn peek(&mut self) -> Option<u8> {
        self.at += self.rest().iter().take_while(|byte| byte.is_ascii_whitespace()).count();
        self.rest().first().copied()
    }

    fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.at += usize::from(found);
        found
    }

    /// Passes over a value, or stops at its fault.
    fn value(&mut self, depth: usize) -> Option<Json<'a>> {
        let (first, start) = (self.peek()?, self.at);
        match first {
            b'[' | b'{' if depth < DEPTH_LIMIT => self.nested(first == b'{', depth)?,
            b'"' => self.string()?,
            _ => self.bare()?,
        }
        Some(Json(&self.text[start..self.at]))
    }

    fn nested(&mut self, has_keys: bool, depth: usize) -> Option<()> {
        let end = if has_keys { b'}' } else { b']' };
        self.at += 1;
        // A comma before the end, which hands often leave, changes no meaning.
        while !self.eat(end) {
            if has_keys {
                self.peek().filter(|&quote| quote == b'"')?;
                self.string()?;
                self.eat(b':').then_some(())?;
            }
            self.value(depth + 1)?;
            if !self.eat(b',') {
                return self.eat(end).then_some(());
            }
        }
        Some(())
    }

    fn string(&mut self) -> Option<()> {
        let (rest, mut length) = (self.rest(), 1);
        loop {
            match rest.get(length)? {
                b'"' => break,
                b'\n' => return None,
                b'\\' => length += 2,
                _ => length += 1,
            }
        }
        self.at += length + 1;
        Some(())
    }

    fn bare(&mut self) -> Option<()> {
        let length =
            self.rest().iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(byte)).count();
        let word = &self.text[self.at..self.at + length];
        (word.parse::<f64>().is_ok() || WORDS.contains(&word)).then(|| self.at += length)
    }

    fn error(&self) -> anyhow::Error {
        let line = 1 + self.text[..self.at].matches('\n').count();
        match self.text[self.at..].lines().next() {
            Some(rest) => anyhow!("line {line} is not valid JSON at {}; correct it, or export it again", quoted(rest)),
            None => anyhow!("the JSON ends early, on line {line}; the file is cut off, so copy or export it again"),
        }
    }
}
