//! The fixed bins of waiting times: 64 to each doubling, read off the bits of a double, and one for zero.
//!
//! They are part of the summary's format.

const DROPPED_BITS: u32 = 52 - PER_DOUBLING.ilog2();

/// How many bins lie between a waiting time and its double.
pub const PER_DOUBLING: u32 = 64;

/// The bin of a waiting time that is not negative.
#[inline]
pub fn of(wait: f64) -> u32 {
    (wait.abs().to_bits() >> DROPPED_BITS) as u32
}

/// The least waiting time in a bin.
pub fn lower(bin: u32) -> f64 {
    f64::from_bits(u64::from(bin) << DROPPED_BITS)
}

/// A waiting time that stands for the bin.
pub fn middle(bin: u32) -> f64 {
    if bin == 0 { 0.0 } else { 0.5 * (lower(bin) + lower(bin + 1)) }
}
