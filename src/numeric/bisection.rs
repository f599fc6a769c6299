//! Bisection, to the last digit of a double.

/// The least number from zero up at which `holds` becomes true.
///
/// It halves the range of a double's bits, and so takes 62 steps at any order of magnitude.
pub fn crossing(holds: impl Fn(f64) -> bool) -> f64 {
    let mut low = 1e-100_f64.to_bits();
    let mut high = 1e100_f64.to_bits();
    if holds(f64::from_bits(low)) {
        return 0.0;
    }
    while high - low > 1 {
        let middle = low + (high - low) / 2;
        if holds(f64::from_bits(middle)) { high = middle } else { low = middle }
    }
    f64::from_bits(high)
}

/// Where a function changes sign between two ends, which may have any signs themselves.
///
/// The function is negative at the first end and positive at the second. Its first error ends the search.
pub fn root<E>([mut negative, mut positive]: [f64; 2], function: impl Fn(f64) -> Result<f64, E>) -> Result<f64, E> {
    loop {
        let middle = 0.5 * negative + 0.5 * positive;
        let value = function(middle)?;
        if value == 0.0 || middle == negative || middle == positive {
            return Ok(middle);
        }
        if value < 0.0 { negative = middle } else { positive = middle }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_crossing_is_exact_at_any_order_of_magnitude() {
        for threshold in [3e-70, 0.1, 7e40] {
            assert_eq!(crossing(|x| x >= threshold), threshold);
        }
        assert_eq!(crossing(|_| true), 0.0);
    }

    #[test]
    fn a_root_is_found_from_either_side_and_an_error_is_passed_on() {
        let parabola = |x: f64| Ok::<_, ()>(x * x - 2.0);
        for sign in [1.0, -1.0] {
            assert!((root([0.0, 9.0 * sign], parabola).unwrap() - sign * 2f64.sqrt()).abs() < 3e-16);
        }
        assert_eq!(root([0.0, 1.0], |_| Err("fails")), Err("fails"));
    }
}
