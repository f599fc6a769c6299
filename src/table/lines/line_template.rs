//! Recognises what stands around a line's number, from one line or block to the next.

/// The bytes of a line before its number, at most 16, and after it, at most 8, filled up with zeros.
#[derive(Clone, Copy, PartialEq)]
pub struct Margins {
    pub before: [u64; 2],
    pub after: u64,
}

/// The size of a hash table of margins. One that takes another's slot only costs time.
pub const SLOTS: usize = 1 << 12;
/// 2⁶⁴ divided by the golden ratio, whose multiples scatter best (Knuth's multiplicative hashing).
const SCATTER: u64 = 0x9E37_79B9_7F4A_7C15;

impl Margins {
    /// Stands for a line that the fast path cannot take apart. Real margins end and start in a separator.
    pub const IRREGULAR: Self = Self { before: [u64::MAX; 2], after: u64::MAX };

    /// Where the number starts in its line.
    pub fn start_of_number(self) -> usize {
        self.before.iter().flat_map(|word| word.to_le_bytes()).filter(|&byte| byte != 0).count()
    }

    #[inline]
    fn slot(self) -> usize {
        // Each word is turned by a third more, so that equal ones do not cancel.
        let mixed =
            (self.before[0] ^ self.before[1].rotate_left(21) ^ self.after.rotate_left(43)).wrapping_mul(SCATTER);
        ((mixed ^ mixed >> 32).wrapping_mul(SCATTER) >> (64 - SLOTS.ilog2())) as usize
    }

    /// The same as `==`, with one branch.
    #[inline]
    fn equals(self, other: Self) -> bool {
        (self.before[0] ^ other.before[0]) | (self.before[1] ^ other.before[1]) | (self.after ^ other.after) == 0
    }

    /// Their place in `all`, which gains them unless `places` leads to them. None if there are too many.
    #[inline]
    pub fn place_in(self, all: &mut Vec<Self>, places: &mut [u16; SLOTS]) -> Option<u16> {
        let place = &mut places[self.slot()];
        if !self.equals(all[usize::from(*place)]) {
            *place = all.len().try_into().ok()?;
            all.push(self);
        }
        Some(*place)
    }
}

/// What the margins of recent rows meant to their reader.
pub struct Memos<M>(Vec<Option<(Margins, M)>>);

impl<M: Copy> Memos<M> {
    pub fn new() -> Self {
        Self(vec![None; SLOTS])
    }

    pub fn get(&self, margins: Margins) -> Option<M> {
        self.0[margins.slot()].filter(|(known, _)| *known == margins).map(|(_, memo)| memo)
    }

    pub fn put(&mut self, margins: Margins, memo: M) {
        if margins != Margins::IRREGULAR {
            self.0[margins.slot()] = Some((margins, memo));
        }
    }
}
