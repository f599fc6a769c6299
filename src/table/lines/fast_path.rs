//! The fast path: rows that differ from an earlier one only in one plain number.
//!
//! A long log repeats a few labels around its times. Here each line is taken apart into that number and the bytes
//! around it, its margins, with no branch on their lengths. Whatever is new or irregular goes to the general reader,
//! line by line.

use memchr::{memchr_iter, memchr2};
use wide::bytemuck::cast;
use wide::{i16x8, i32x4, u8x16};

use super::line_template::{Margins, SLOTS};
use crate::table::number::decimal::Decimal;

/// The most bytes before a line's number, in it, and after it.
const BEFORE: usize = 16;
const NUMBER: usize = 32;
const AFTER: usize = 8;
/// How far a load may reach past either end of a line.
pub const PADDING: usize = BEFORE + NUMBER + AFTER;
/// The bytes that are searched for line feeds at once: as many vectors as the padding allows.
const STRIDE: usize = 48;
/// With more than one irregular line in this number, the general reader is faster at a whole block.
const LINES_PER_IRREGULAR: usize = 4;

/// One line. It is small because it passes from one core's cache to another's.
#[derive(Clone, Copy, Default)]
pub struct Plain {
    /// Its place among the block's margins: zero for an irregular line.
    pub margins: u16,
    /// Its number's digits. For an irregular line: its place among the long numbers from 1, or zero.
    pub digits: u64,
    /// How many of them follow the decimal mark.
    pub places: u16,
    /// Where the next line starts.
    pub end: u32,
}

/// The lines of a block.
#[derive(Default)]
pub struct PlainLines {
    /// The first one's number in its file.
    pub first: u64,
    pub plain: Vec<Plain>,
    /// What stands around their numbers, as a rule once for all lines that share it.
    pub margins: Vec<Margins>,
    /// Numbers with many digits or an exponent, kept apart so that `Plain` stays small.
    long: Vec<(Margins, Decimal)>,
}

impl PlainLines {
    /// The parts of an irregular line, if only its number's length made it so.
    pub fn long(&self, line: &Plain) -> Option<(Margins, Decimal)> {
        let place = (line.digits as usize).checked_sub(1).filter(|_| line.margins == 0)?;
        self.long.get(place).copied()
    }
}

/// Where the number stands in a line.
#[derive(Clone, Copy)]
pub struct Pattern {
    pub separator: u8,
    pub decimal_mark: u8,
    pub column: usize,
    pub is_last: bool,
}

/// A line that is cut around its number.
struct LineParts<'a> {
    margins: Margins,
    /// The text from the number on.
    cell: &'a [u8; NUMBER + AFTER],
    /// Where the number starts in the block, and its length.
    start: usize,
    size: usize,
}

impl Pattern {
    /// Takes apart the whole lines between the paddings of `text`; false if the general reader should have them.
    pub fn scan(self, text: &[u8], PlainLines { plain: lines, margins, long, .. }: &mut PlainLines) -> bool {
        long.clear();
        margins.clear();
        margins.push(Margins::IRREGULAR);
        let body = &text[PADDING..text.len() - PADDING];
        let lone_return = memchr_iter(b'\r', body).any(|at| body.get(at + 1).is_some_and(|&next| next != b'\n'));
        if lone_return || memchr2(b'"', 0, body).is_some() {
            return false;
        }
        // Two loops, so that the second one's lines are independent and the processor overlaps them.
        find_line_ends(text, lines);
        let (mut start, mut irregular, mut listed) = (PADDING, 0, [0; SLOTS]);
        for line in lines.iter_mut() {
            let next = line.end as usize;
            let end = next - 1 - usize::from(text[next - 2] == b'\r');
            if let Some(parts) = self.parts(text, start, end)
                && let Some((digits, places)) = self.short_number(text, &parts)
                && let Some(place) = parts.margins.place_in(margins, &mut listed)
            {
                (line.margins, line.digits, line.places) = (place, digits, places);
            } else if let Some(parts) = self.long_line(text, start, end) {
                long.push(parts);
                line.digits = long.len() as u64;
            } else {
                irregular += 1;
            }
            start = next;
        }
        irregular * LINES_PER_IRREGULAR < lines.len()
    }

    #[inline]
    fn parts(self, text: &[u8], start: usize, end: usize) -> Option<LineParts<'_>> {
        let (line, length): (&[u8; PADDING], _) = (text.get(start..)?.first_chunk()?, end.checked_sub(start)?);
        let before = if self.column == 0 { 0 } else { find(line, self.separator, self.column - 1)? + 1 };
        let cell: &[u8; NUMBER + AFTER] = line.get(before..)?.first_chunk()?;
        let rest = length.checked_sub(before)?;
        let size = match self.is_last {
            true => rest,
            false => find(cell, self.separator, 0).or_else(|| cell.iter().position(|&byte| byte == self.separator))?,
        };
        let after = rest.checked_sub(size).filter(|&after| after <= AFTER && size <= NUMBER)?;
        let before_words = [masked_word(line, 0, before.min(BEFORE)), masked_word(line, 8, before.min(BEFORE))];
        let margins = Margins { before: before_words, after: masked_word(&cell[size..], 0, after) };
        Some(LineParts { margins, cell, start: start + before, size })
    }

    /// A number's digits, and how many of them follow the decimal mark.
    #[inline]
    fn short_number(self, text: &[u8], parts: &LineParts) -> Option<(u64, u16)> {
        let whole = find(parts.cell, self.decimal_mark, 0).filter(|&whole| whole < parts.size);
        digits_at_end(text.get(..parts.start + parts.size)?.last_chunk()?, parts.size, whole)
    }

    #[cold]
    #[inline(never)]
    fn long_line(self, text: &[u8], start: usize, end: usize) -> Option<(Margins, Decimal)> {
        let LineParts { margins, cell, size, .. } = self.parts(text, start, end)?;
        Some((margins, Decimal::parse_plain(&cell[..size], self.decimal_mark)?))
    }
}

/// Lines are too short for a call of `memchr` each to pay. The padding, all zeros, fills the last stride.
#[inline]
fn find_line_ends(text: &[u8], lines: &mut Vec<Plain>) {
    for (start, stride) in (PADDING..).step_by(STRIDE).zip(text[PADDING..].as_chunks::<STRIDE>().0) {
        let mut feeds = stride.as_chunks().0.iter().rfold(0, |feeds, part| feeds << 16 | u64::from(marks(part, b'\n')));
        while feeds != 0 {
            lines.push(Plain { end: start as u32 + feeds.trailing_zeros() + 1, ..Plain::default() });
            feeds &= feeds - 1;
        }
    }
}

/// A bit for each place that holds the byte, the first place in the lowest.
#[inline]
pub fn marks(text: &[u8; 16], byte: u8) -> u32 {
    u8x16::new(*text).simd_eq(u8x16::splat(byte)).to_bitmask()
}

/// The place of a byte among the first 16, after this many like it.
#[inline]
fn find(text: &[u8], byte: u8, skipped: usize) -> Option<usize> {
    let mut marks = marks(text.first_chunk()?, byte);
    for _ in 0..skipped {
        // Clears the lowest bit.
        marks &= marks.wrapping_sub(1);
    }
    Some(marks.trailing_zeros() as usize).filter(|&at| at < 16)
}

/// With less than this in the second of four groups of eight digits, and nothing in the first, a number stays below
/// 9 × 10¹⁸. It then fits the `i64` that `Decimal` adds quickly.
const SECOND_GROUP_LIMIT: u32 = 900;
const GROUP: u64 = 100_000_000;

/// Reads the number in the last `size` bytes as 32 digits in two vectors. The `whole` digits before its decimal mark
/// are loaded from one byte further back, which closes the mark's gap.
#[inline]
fn digits_at_end(window: &[u8; NUMBER + 1], size: usize, whole: Option<usize>) -> Option<(u64, u16)> {
    let count = Some(size - usize::from(whole.is_some())).filter(|count| (1..=NUMBER).contains(count))?;
    let places = whole.map(|whole| count - whole);
    let unshifted = places.unwrap_or(NUMBER).min(NUMBER);
    let (high, low) = (sixteen_digits(window, 0, count, unshifted), sixteen_digits(window, 16, count, unshifted));
    // Adding 118 sets the top bit of any byte above 9.
    let non_digits = high.max(low).saturating_add(u8x16::splat(127 - 9)).to_bitmask();
    let fours = i16x8::from_i32x8_saturate(cast([fours(high), fours(low)]));
    let [first, second, third, fourth]: [u32; 4] = cast(fours.dot(cast([[10_000_i16, 1]; 4])));
    if non_digits | first != 0 || second >= SECOND_GROUP_LIMIT {
        return None;
    }
    Some(((u64::from(second) * GROUP + u64::from(third)) * GROUP + u64::from(fourth), places.unwrap_or(0) as u16))
}

/// The values of 16 of the 32 digits, from place `at` on. Only the last `count` of all are the number's, and only the
/// last `unshifted` stand after its mark.
#[inline]
fn sixteen_digits(window: &[u8; NUMBER + 1], at: usize, count: usize, unshifted: usize) -> u8x16 {
    let after_mark = vector(&MASKS, at + unshifted);
    let characters = vector(window, at) & !after_mark | vector(window, at + 1) & after_mark;
    (characters ^ u8x16::splat(b'0')) & vector(&MASKS, at + count)
}

/// The numbers that each four digits make.
#[inline]
fn fours(digits: u8x16) -> i32x4 {
    let pairs: i16x8 = cast(digits);
    let (low, high) = (pairs & i16x8::splat(0xFF), pairs >> 8_u32);
    let (tens, ones) = if cfg!(target_endian = "little") { (low, high) } else { (high, low) };
    (tens * i16x8::splat(10) + ones).dot(cast([[100_i16, 1]; 4]))
}

/// Any 32 bytes of this, from place n on, select the last n of 32.
const MASKS: [u8; 64] = {
    let mut masks = [0; 64];
    masks.split_at_mut(32).1.copy_from_slice(&[0xFF; 32]);
    masks
};

/// Eight bytes from place `at` on, with zeros for those past the first `length` of the text.
#[inline]
fn masked_word(text: &[u8], at: usize, length: usize) -> u64 {
    word(text, at) & !word(&MASKS, 32 - length + at)
}

#[inline]
fn word(text: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(text[at..at + 8].try_into().expect("eight bytes"))
}

#[inline]
fn vector(text: &[u8], at: usize) -> u8x16 {
    u8x16::new(text[at..at + 16].try_into().expect("sixteen bytes"))
}
