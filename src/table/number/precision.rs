//! How finely a decimal is written, and decimals for fractions that have none.

use super::decimal::Decimal;

/// The digits of a quotient. A sum of 10⁸ of them is still exact.
const QUOTIENT_DIGITS: u32 = 28;

impl Decimal {
    /// The power of ten of its last written digit.
    pub fn last_place(self) -> i32 {
        self.exponent
    }

    /// The value of one unit in that digit.
    pub fn resolution(self) -> f64 {
        Self::new(1, self.exponent).to_f64()
    }

    /// The power of ten of its first digit; none for zero.
    pub fn first_place(self) -> Option<i32> {
        Some(self.exponent + self.digits.unsigned_abs().checked_ilog10()? as i32)
    }

    /// How many digits it is written with; none for zero.
    pub fn significant_digits(self) -> Option<i32> {
        Some(self.first_place()? - self.last_place() + 1)
    }

    /// Whether both have the same digits in the same places, which is quicker to tell than whether they are equal.
    #[inline]
    pub fn is_written_as(self, other: Self) -> bool {
        self.digits == other.digits && self.exponent == other.exponent
    }

    /// The nearest multiple of 10^`place`.
    pub fn rounded_to(self, place: i32) -> Self {
        if place <= self.exponent {
            return self;
        }
        let Some(power) = 10_i128.checked_pow(place.abs_diff(self.exponent)) else { return Self::ZERO };
        Self::new((self.digits + self.digits.signum() * (power / 2)) / power, place)
    }

    /// The same to twelve digits, which drops what a double or a quotient adds to a round number.
    pub fn shortened(self) -> Self {
        self.first_place().map_or(self, |first| self.rounded_to(first - 11))
    }

    /// Whether it has as many digits as a quotient that is not exact.
    pub fn is_quotient(self) -> bool {
        self.first_place().is_some_and(|first| (first - self.exponent) as u32 + 1 >= QUOTIENT_DIGITS)
    }

    /// The quotient of two positive numbers, exact if 28 digits hold it.
    pub fn over(self, divisor: Self) -> Option<Self> {
        let mut quotient = Self::new(self.digits.checked_div(divisor.digits)?, self.exponent - divisor.exponent);
        let mut remainder = self.digits % divisor.digits;
        while remainder != 0 && quotient.digits.abs() < 10_i128.pow(QUOTIENT_DIGITS - 1) {
            quotient = Self::new(10 * quotient.digits + 10 * remainder / divisor.digits, quotient.exponent - 1);
            remainder = 10 * remainder % divisor.digits;
        }
        Some(quotient)
    }
}
