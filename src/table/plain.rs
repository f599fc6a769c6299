//! The fast path: rows that differ from an earlier one only in one plain number.
//!
//! A long log repeats a few labels around its times. Here each line is taken apart into that number and the bytes
//! around it, with no branch on their lengths. Whatever is new or irregular goes to the general reader, line by line.

use memchr::{memchr_iter, memchr2};
use wide::bytemuck::cast;
use wide::{i16x8, i32x4, u8x16};

use super::Decimal;
use super::surround::{Margins, SLOTS, list};

/// How far a load may reach past either end of a line.
pub(super) const PADDING: usize = 56;

/// One line. It is small because it passes from one core's cache to another's.
#[derive(Clone, Copy, Default)]
pub(super) struct Plain {
    /// Its place among the block's surrounds: zero for an irregular line.
    pub surround: u16,
    /// Its number's digits. For an irregular line: its place among the long numbers from 1, or zero.
    pub digits: u64,
    /// How many of them follow the decimal mark.
    pub places: u16,
    /// Where the next line starts.
    pub end: u32,
}

/// The lines of a block.
#[derive(Default)]
pub(super) struct Lines {
    /// The first one's number in its file.
    pub first: u64,
    pub plain: Vec<Plain>,
    /// What stands around their numbers, as a rule once for all lines that share it.
    pub surrounds: Vec<Margins>,
    /// Numbers with many digits or an exponent, kept apart so that `Plain` stays small.
    long: Vec<(Margins, Decimal)>,
}

impl Lines {
    /// The parts of an irregular line, if only its number's length made it so.
    pub fn long(&self, line: &Plain) -> Option<(Margins, Decimal)> {
        let place = (line.digits as usize).checked_sub(1).filter(|_| line.surround == 0)?;
        self.long.get(place).copied()
    }
}

/// Where the number stands in a line.
#[derive(Clone, Copy)]
pub(super) struct Pattern {
    pub separator: u8,
    pub decimal_mark: u8,
    pub column: usize,
    pub is_last: bool,
}

impl Pattern {
    /// Takes apart the whole lines between the paddings of `text`; false if the general reader should have them.
    pub fn scan(self, text: &[u8], Lines { plain: lines, surrounds, long, .. }: &mut Lines) -> bool {
        long.clear();
        surrounds.clear();
        surrounds.push([0; 3]);
        let body = &text[PADDING..text.len() - PADDING];
        let lone_return = memchr_iter(b'\r', body).any(|at| body.get(at + 1).is_some_and(|&next| next != b'\n'));
        if lone_return || memchr2(b'"', 0, body).is_some() {
            return false;
        }
        // Two loops, so that the second one's lines are independent and the processor overlaps them.
        // Lines are too short for a call of `memchr` each to pay. The padding, all zeros, fills the last chunk.
        for (start, chunk) in (PADDING..).step_by(48).zip(text[PADDING..].as_chunks::<48>().0) {
            let mut feeds =
                chunk.as_chunks().0.iter().rfold(0, |feeds, part| feeds << 16 | u64::from(marks(part, b'\n')));
            while feeds != 0 {
                lines.push(Plain { end: start as u32 + feeds.trailing_zeros() + 1, ..Plain::default() });
                feeds &= feeds - 1;
            }
        }
        let (mut start, mut irregular, mut listed) = (PADDING, 0, [0; SLOTS]);
        for line in lines.iter_mut() {
            let next = line.end as usize;
            let end = next - 1 - usize::from(text[next - 2] == b'\r');
            let short = |cell: &[u8; 40], [before, size]: [usize; 2]| {
                let whole = find(cell, self.decimal_mark, 0).filter(|&whole| whole < size);
                short_number(text.get(..start + before + size)?.last_chunk()?, size, whole)
            };
            if let Some((surround, (digits, places))) = self.line(text, start, end, short)
                && let Some(surround) = list(surround, surrounds, &mut listed)
            {
                (line.surround, line.digits, line.places) = (surround, digits, places);
            } else if let Some(parts) = self.long_line(text, start, end) {
                long.push(parts);
                line.digits = long.len() as u64;
            } else {
                irregular += 1;
            }
            start = next;
        }
        irregular * 4 < lines.len()
    }

    #[cold]
    #[inline(never)]
    fn long_line(self, text: &[u8], start: usize, end: usize) -> Option<(Margins, Decimal)> {
        self.line(text, start, end, |cell, [_, size]| Decimal::parse_plain(&cell[..size], self.decimal_mark))
    }

    /// `number` gets the text from the number on, its place in the line and its size.
    #[inline(always)]
    fn line<N>(
        self,
        text: &[u8],
        start: usize,
        end: usize,
        number: impl Fn(&[u8; 40], [usize; 2]) -> Option<N>,
    ) -> Option<(Margins, N)> {
        let (line, length): (&[u8; PADDING], _) = (text.get(start..)?.first_chunk()?, end.checked_sub(start)?);
        let before = if self.column == 0 { 0 } else { find(line, self.separator, self.column - 1)? + 1 };
        let cell: &[u8; 40] = line.get(before..)?.first_chunk()?;
        let rest = length.checked_sub(before)?;
        let size = if self.is_last { rest } else { cell.iter().position(|&byte| byte == self.separator)? };
        let after = rest.checked_sub(size).filter(|&after| after <= 8 && size <= 32)?;
        let number = number(cell, [before, size])?;
        let head = |at: usize| word(line, at) & !word(&MASKS, 32 - before.min(16) + at);
        Some(([head(0), head(8), word(cell, size) & !word(&MASKS, 32 - after)], number))
    }
}

/// A bit for each place that holds the byte, the first place in the lowest.
#[inline(always)]
fn marks(text: &[u8; 16], byte: u8) -> u32 {
    u8x16::new(*text).simd_eq(u8x16::splat(byte)).to_bitmask()
}

/// The place of a byte among the first 16, after so many like it.
#[inline(always)]
fn find(text: &[u8], byte: u8, skipped: usize) -> Option<usize> {
    let marks = (0..skipped).fold(marks(text.first_chunk()?, byte), |marks, _| marks & marks.wrapping_sub(1));
    Some(marks.trailing_zeros() as usize).filter(|&at| at < 16)
}

/// Reads the number in the last `size` bytes as two vectors, the `whole` digits before its mark from one byte back.
#[inline(always)]
fn short_number(window: &[u8; 33], size: usize, whole: Option<usize>) -> Option<(u64, u16)> {
    let count = Some(size - usize::from(whole.is_some())).filter(|count| (1..=32).contains(count))?;
    let places = whole.map(|whole| count - whole);
    let unshifted = places.unwrap_or(32).min(32);
    let part = |at: usize| {
        let (shifted, kept) = (vector(window, at), vector(&MASKS, at + unshifted));
        ((shifted & !kept | vector(window, at + 1) & kept) ^ u8x16::splat(b'0')) & vector(&MASKS, at + count)
    };
    let (high, low) = (part(0), part(16));
    let faults = high.max(low).saturating_add(u8x16::splat(127 - 9)).to_bitmask();
    let fours = i16x8::from_i32x8_saturate(cast([fours(high), fours(low)]));
    let [a, b, c, d]: [u32; 4] = cast(fours.dot(cast([[10_000_i16, 1]; 4])));
    let digits = || (u64::from(b) * 100_000_000 + u64::from(c)) * 100_000_000 + u64::from(d);
    (faults | a == 0 && b < 900).then(|| (digits(), places.unwrap_or(0) as u16))
}

/// The numbers that each four digits make.
#[inline(always)]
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

#[inline(always)]
fn word(text: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(text[at..at + 8].try_into().expect("eight bytes"))
}

#[inline(always)]
fn vector(text: &[u8], at: usize) -> u8x16 {
    u8x16::new(text[at..at + 16].try_into().expect("sixteen bytes"))
}
