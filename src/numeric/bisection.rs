//! Bisection.

/// The least number from zero up at which `holds` becomes true, by bisection of a double's bits.
pub fn crossing(holds: impl Fn(f64) -> bool) -> f64 {
    let (mut low, mut high) = (1e-100_f64.to_bits(), 1e100_f64.to_bits());
    if holds(f64::from_bits(low)) {
        return 0.0;
    }
    while high - low > 1 {
        let middle = low + (high - low) / 2;
        *(if holds(f64::from_bits(middle)) { &mut high } else { &mut low }) = middle;
    }
    f64::from_bits(high)
}
