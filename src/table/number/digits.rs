//! Writes short decimals, as most waiting times are, faster than a double can be formatted.

/// Appends a positive number of up to 16 digits and 15 `places`, with no branch on its length.
#[inline]
pub fn write_short(digits: u64, places: u32, text: &mut Vec<u8>) {
    let all = u128::from(eight_digits(digits / 100_000_000)) | u128::from(eight_digits(digits % 100_000_000)) << 64;
    // The lowest bytes of `all` are the leading zeros, and its highest the trailing ones.
    let (whole, fraction) = (16 - places, places.saturating_sub(all.leading_zeros() / 8));
    let first = (all.trailing_zeros() / 8).min(whole - 1);
    let ascii = all | u128::from_le_bytes([b'0'; 16]);
    // Each part is written at full length, and the text then cut back.
    let point = text.len() + (whole - first) as usize;
    text.extend_from_slice(&(ascii >> (8 * first)).to_le_bytes());
    text.truncate(point);
    text.push(b'.');
    text.extend_from_slice(&ascii.wrapping_shr(8 * whole).to_le_bytes());
    text.truncate(point + fraction as usize + usize::from(fraction > 0));
}

/// Eight digits as the bytes of a word, the first in the lowest. Each step divides all its parts at once:
/// below 10,000, x / 100 is 10,486 x / 2²⁰, and below 100, x / 10 is 103 x / 2¹⁰, both rounded down.
#[inline]
fn eight_digits(number: u64) -> u64 {
    let fours = (number / 10_000) | (number % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x0000_007F_0000_007F;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = ((twos * 103) >> 10) & 0x000F_000F_000F_000F;
    tens | (twos - 10 * tens) << 8
}
