//! Distinct texts packed into one buffer, so that the largest model allowed fits in memory.

use string_interner::symbol::SymbolU32;
use string_interner::{DefaultStringInterner, Symbol};

/// Texts numbered in the order they were met.
#[derive(Clone, Default)]
pub(super) struct Texts(DefaultStringInterner);

impl Texts {
    /// The number of a text, new or known.
    pub fn add(&mut self, text: &str) -> u32 {
        self.0.get_or_intern(text).to_usize() as u32
    }

    pub fn get(&self, number: u32) -> &str {
        SymbolU32::try_from_usize(number as usize)
            .and_then(|symbol| self.0.resolve(symbol))
            .expect("`add` gave the number")
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|(_, text)| text)
    }
}
