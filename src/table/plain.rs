//! The fast path: rows that differ from an earlier one only in one plain number.
//!
//! A long log repeats a few labels around its times. Here each line is taken apart into that number and the bytes
//! around it, with no branch on their lengths. Whatever is new or irregular goes to the general reader, line by line.

use memchr::{memchr_iter, memchr2};
use wide::u8x16;

use super::Decimal;

/// How far a load may reach past either end of a line.
pub(super) const PADDING: usize = 56;
const ONES: u64 = u64::MAX / 255;

/// The bytes of a line before its number, at most 16, and after it, at most 8. All zero for an irregular line.
pub(super) type Surround = [u64; 3];

/// One line.
#[derive(Clone, Copy, Default)]
pub(super) struct Plain {
    pub surround: Surround,
    /// Its number's digits. For an irregular line: its place among the long numbers from 1, or zero.
    pub digits: u64,
    /// How many of them follow the decimal mark.
    pub places: u32,
    /// Where the next line starts.
    pub end: u32,
}

/// The lines of a block.
#[derive(Default)]
pub(super) struct Lines {
    /// The first one's number in its file.
    pub first: u64,
    pub plain: Vec<Plain>,
    /// Numbers with many digits or an exponent, kept apart so that `Plain` stays small.
    long: Vec<(Surround, Decimal)>,
}

impl Lines {
    /// The parts of an irregular line, if only its number's length made it so.
    pub fn long(&self, line: &Plain) -> Option<(Surround, Decimal)> {
        let place = (line.digits as usize).checked_sub(1).filter(|_| line.surround == [0; 3])?;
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
    pub fn scan(self, text: &[u8], Lines { plain: lines, long, .. }: &mut Lines) -> bool {
        long.clear();
        let body = &text[PADDING..text.len() - PADDING];
        let lone_return = memchr_iter(b'\r', body).any(|at| body.get(at + 1).is_some_and(|&next| next != b'\n'));
        if lone_return || memchr2(b'"', 0, body).is_some() {
            return false;
        }
        // Two loops, so that the second one's lines are independent and the processor overlaps them.
        // Lines are too short for a call of `memchr` each to pay. The padding, all zeros, fills the last chunk.
        for (start, chunk) in (PADDING..).step_by(48).zip(text[PADDING..].as_chunks::<48>().0) {
            let marks = |part: &[u8; 16]| u64::from(u8x16::new(*part).simd_eq(u8x16::splat(b'\n')).to_bitmask());
            let mut feeds = chunk.as_chunks().0.iter().rfold(0, |feeds, part| feeds << 16 | marks(part));
            while feeds != 0 {
                lines.push(Plain { end: start as u32 + feeds.trailing_zeros() + 1, ..Plain::default() });
                feeds &= feeds - 1;
            }
        }
        let (mut start, mut irregular) = (PADDING, 0);
        for line in lines.iter_mut() {
            let next = line.end as usize;
            let end = next - 1 - usize::from(text[next - 2] == b'\r');
            let short = |cell: &[u8; 40], [before, size]: [usize; 2]| {
                let whole = find(cell, self.decimal_mark, 0).filter(|&whole| whole < size);
                short_number(text.get(..start + before + size)?.last_chunk()?, size, whole)
            };
            if let Some((surround, (digits, places))) = self.line(text, start, end, short) {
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
    fn long_line(self, text: &[u8], start: usize, end: usize) -> Option<(Surround, Decimal)> {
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
    ) -> Option<(Surround, N)> {
        let (line, length): (&[u8; PADDING], _) = (text.get(start..)?.first_chunk()?, end.checked_sub(start)?);
        let before = if self.column == 0 { 0 } else { find(line, self.separator, self.column - 1)? + 1 };
        let cell: &[u8; 40] = line.get(before..)?.first_chunk()?;
        let rest = length.checked_sub(before)?;
        let size = if self.is_last { rest } else { cell.iter().position(|&byte| byte == self.separator)? };
        let after = rest.checked_sub(size).filter(|&after| after <= 8 && size <= 32)?;
        let number = number(cell, [before, size])?;
        let head = |at: usize| word(line, at) & !word(&MASKS, 24 - before.min(16) + at);
        Some(([head(0), head(8), word(cell, size) & !word(&MASKS, 24 - after)], number))
    }
}

/// The place of a byte among the first 16, after so many like it.
#[inline(always)]
fn find(text: &[u8], byte: u8, skipped: usize) -> Option<usize> {
    let marks = u8x16::new(*text.first_chunk()?).simd_eq(u8x16::splat(byte)).to_bitmask();
    let marks = (0..skipped).fold(marks, |marks, _| marks & marks.wrapping_sub(1));
    Some(marks.trailing_zeros() as usize).filter(|&at| at < 16)
}

/// Reads the number in the last `size` bytes as three words, the `whole` digits before its mark from one byte back.
#[inline(always)]
fn short_number(window: &[u8; 25], size: usize, whole: Option<usize>) -> Option<(u64, u32)> {
    let count = Some(size - usize::from(whole.is_some())).filter(|count| (1..=24).contains(count))?;
    let places = whole.map(|whole| count - whole);
    let unshifted = places.unwrap_or(24).min(24);
    let part = |at: usize| {
        let shifted = word(window, at);
        (shifted ^ ((shifted ^ word(window, at + 1)) & word(&MASKS, at + unshifted)) ^ (0x30 * ONES))
            & word(&MASKS, at + count)
    };
    let (high, middle, low) = (part(0), part(8), part(16));
    let faults = |digits: u64| digits | digits.wrapping_add(0x76 * ONES);
    let top = eight_digits(high);
    if (faults(high) | faults(middle) | faults(low)) & (0x80 * ONES) != 0 || top >= 900 {
        return None;
    }
    Some(((top * 100_000_000 + eight_digits(middle)) * 100_000_000 + eight_digits(low), places.unwrap_or(0) as u32))
}

/// Any 24 bytes of this, from place n on, select the last n of 24.
const MASKS: [u8; 48] = {
    let mut masks = [0; 48];
    masks.split_at_mut(24).1.copy_from_slice(&[0xFF; 24]);
    masks
};

#[inline(always)]
fn word(text: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(text[at..at + 8].try_into().expect("eight bytes"))
}

/// The number whose digits are a word's bytes, the lowest byte first.
#[inline(always)]
fn eight_digits(digits: u64) -> u64 {
    let twos = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00FF_00FF_00FF_00FF;
    let fours = (twos.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_FFFF_0000_FFFF;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}

/// What the surroundings of recent rows meant to their reader.
pub(super) struct Memos<M>(Vec<Option<(Surround, M)>>);

impl<M: Copy> Memos<M> {
    pub fn new() -> Self {
        Self(vec![None; 1 << 12])
    }

    #[inline(always)]
    fn slot([a, b, c]: Surround) -> usize {
        let mixed = (a ^ b.rotate_left(21) ^ c.rotate_left(43)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        ((mixed ^ mixed >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 52) as usize
    }

    #[inline(always)]
    pub fn get(&self, surround: Surround) -> Option<M> {
        let (known, memo) = self.0[Self::slot(surround)].as_ref()?;
        ((known[0] ^ surround[0]) | (known[1] ^ surround[1]) | (known[2] ^ surround[2]) == 0).then_some(*memo)
    }

    pub fn put(&mut self, surround: Surround, memo: M) {
        if surround != [0; 3] {
            self.0[Self::slot(surround)] = Some((surround, memo));
        }
    }
}
