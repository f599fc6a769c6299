//! Recognises what stands around a line's number, from one line or block to the next.

/// The bytes of a line before its number, at most 16, and after it, at most 8. All zero for an irregular line.
pub(super) type Margins = [u64; 3];

/// The size of a hash table of surrounds. One that takes another's slot only costs time.
pub(super) const SLOTS: usize = 1 << 12;

#[inline(always)]
fn slot([a, b, c]: Margins) -> usize {
    let mixed = (a ^ b.rotate_left(21) ^ c.rotate_left(43)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    ((mixed ^ mixed >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - SLOTS.ilog2())) as usize
}

/// A surround's place in `all`, which gains it unless `places` leads to it. None if there are too many.
#[inline(always)]
pub(super) fn list(surround: Margins, all: &mut Vec<Margins>, places: &mut [u16; SLOTS]) -> Option<u16> {
    let place = &mut places[slot(surround)];
    let known = all[usize::from(*place)];
    if (known[0] ^ surround[0]) | (known[1] ^ surround[1]) | (known[2] ^ surround[2]) != 0 {
        *place = all.len().try_into().ok()?;
        all.push(surround);
    }
    Some(*place)
}

/// What the surrounds of recent rows meant to their reader.
pub(super) struct Memos<M>(Vec<Option<(Margins, M)>>);

impl<M: Copy> Memos<M> {
    pub fn new() -> Self {
        Self(vec![None; SLOTS])
    }

    pub fn get(&self, surround: Margins) -> Option<M> {
        self.0[slot(surround)].filter(|(known, _)| *known == surround).map(|(_, memo)| memo)
    }

    pub fn put(&mut self, surround: Margins, memo: M) {
        if surround != [0; 3] {
            self.0[slot(surround)] = Some((surround, memo));
        }
    }
}
