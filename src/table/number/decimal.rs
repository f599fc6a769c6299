//! Times as exact decimals, so that a difference of large stamps loses no digit and equal waiting times stay equal.
//!
//! `rust_decimal` stops at 28 digits and 10⁻²⁸, and `bigdecimal` allocates for each number.

use std::fmt;

use super::digits::write_short;

/// `digits` × 10^`exponent`. Arithmetic is exact to 36 significant digits.
#[derive(Clone, Copy, Debug, Default)]
pub struct Decimal {
    pub digits: i128,
    pub exponent: i32,
}

/// The sum of two such numbers fits an `i128`, which holds 38 digits.
const MOST_DIGITS: u32 = 36;

/// The powers of ten that an `i64` holds.
const POWERS: [i64; 19] = {
    let mut powers = [1; 19];
    let mut i = 1;
    while i < powers.len() {
        powers[i] = powers[i - 1] * 10;
        i += 1;
    }
    powers
};

/// The powers of ten that a double holds exactly.
const EXACT_POWERS: [f64; 23] = {
    let mut powers = [1.0; 23];
    let mut i = 1;
    while i < powers.len() {
        powers[i] = powers[i - 1] * 10.0;
        i += 1;
    }
    powers
};

impl Decimal {
    /// Nothing.
    pub const ZERO: Self = Self::new(0, 0);
    /// The neutral factor.
    pub const ONE: Self = Self::new(1, 0);

    /// `digits` × 10^`exponent`.
    pub const fn new(digits: i128, exponent: i32) -> Self {
        Self { digits, exponent }
    }

    /// Reads a finite number such as `-12.5e3`.
    pub fn parse(text: &str) -> Option<Self> {
        let value: f64 = fast_float2::parse(text).ok().filter(|value: &f64| value.is_finite())?;
        if value == 0.0 {
            return Some(Self::ZERO);
        }
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let mut number = Self::new(0, exponent.parse().ok()?);
        let mut in_fraction = false;
        for byte in mantissa.bytes() {
            in_fraction |= byte == b'.';
            if !byte.is_ascii_digit() {
                continue;
            }
            if number.digits < 10_i128.pow(MOST_DIGITS - 1) {
                number.digits = number.digits * 10 + i128::from(byte - b'0');
                number.exponent -= i32::from(in_fraction);
            } else {
                number.exponent += i32::from(!in_fraction);
            }
        }
        number.digits *= value.signum() as i128;
        Some(number)
    }

    /// A finite double, in the fewest digits that tell it from its neighbours.
    pub fn from_f64(value: f64) -> Option<Self> {
        Self::parse(zmij::Buffer::new().format(value))
    }

    /// Reads a number with no sign, such as `123.456` or `1.5e-07`, quickly, if that is what the text is.
    #[inline(never)]
    pub fn parse_plain(text: &[u8], mark: u8) -> Option<Self> {
        let (digits, rest) = append_digits(0, Some(text).filter(|text| text.len() <= MOST_DIGITS as usize)?);
        let whole = text.len() - rest.len();
        let fraction = rest.strip_prefix(&[mark]).unwrap_or(rest);
        let (digits, rest) = append_digits(digits, fraction);
        let places = fraction.len() - rest.len();
        let exponent = match rest {
            [] => 0,
            [b'e' | b'E', power @ ..] if power.len() <= 3 => str::from_utf8(power).ok()?.parse::<i8>().ok()?.into(),
            _ => return None,
        };
        (whole + places > 0).then(|| Self::new(digits, exponent - places as i32))
    }

    /// Whether it lies below zero.
    pub fn is_negative(self) -> bool {
        self.digits < 0
    }

    /// Whether it is zero.
    pub fn is_zero(self) -> bool {
        self.digits == 0
    }

    /// Whether it is one, however many zeros follow the point.
    pub fn is_one(self) -> bool {
        self.minus(Self::ONE).is_zero()
    }

    /// The sum.
    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        let exponent = self.exponent.min(other.exponent);
        let aligned = |number: Self| {
            let power = *POWERS.get((number.exponent - exponent) as usize)?;
            i64::try_from(number.digits).ok()?.checked_mul(power)
        };
        if let (Some(a), Some(b)) = (aligned(self), aligned(other))
            && let Some(sum) = a.checked_add(b)
        {
            return Self::new(sum.into(), exponent);
        }
        self.long_sum(other)
    }

    /// The difference.
    #[inline(always)]
    pub fn minus(self, other: Self) -> Self {
        self.plus(Self::new(-other.digits, other.exponent))
    }

    #[cold]
    fn long_sum(self, other: Self) -> Self {
        let exponent = self.exponent.min(other.exponent);
        let aligned = |number: Self| {
            let digits = number.digits.checked_mul((*POWERS.get((number.exponent - exponent) as usize)?).into())?;
            (digits.unsigned_abs() < 10_u128.pow(MOST_DIGITS)).then_some(digits)
        };
        if let (Some(a), Some(b)) = (aligned(self), aligned(other)) {
            return Self::new(a + b, exponent);
        }
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self };
        }
        let top = |number: Self| number.exponent + number.length() as i32;
        let exponent = exponent.max(top(self).max(top(other)) - MOST_DIGITS as i32);
        Self::new(self.digits_at(exponent) + other.digits_at(exponent), exponent)
    }

    /// The product.
    #[inline]
    pub fn times(self, other: Self) -> Self {
        if let (Ok(a), Ok(b)) = (i64::try_from(self.digits), i64::try_from(other.digits))
            && let Some(product) = a.checked_mul(b)
        {
            return Self::new(product.into(), self.exponent + other.exponent);
        }
        self.long_product(other)
    }

    /// Drops the digits that would not fit, from the longer factor first.
    fn long_product(self, other: Self) -> Self {
        let excess = (self.length() + other.length()).saturating_sub(MOST_DIGITS + 1);
        let (long, short) = if self.length() > other.length() { (self, other) } else { (other, self) };
        let short_cut = excess.min(short.length().saturating_sub(MOST_DIGITS / 2));
        let (a, b) = (long.exponent + (excess - short_cut) as i32, short.exponent + short_cut as i32);
        Self::new(long.digits_at(a) * short.digits_at(b), a + b)
    }

    fn length(self) -> u32 {
        self.digits.unsigned_abs().checked_ilog10().map_or(0, |log| log + 1)
    }

    /// The digits in units of 10^`exponent`, truncated.
    fn digits_at(self, exponent: i32) -> i128 {
        match 10_i128.checked_pow(self.exponent.abs_diff(exponent)) {
            Some(power) if exponent <= self.exponent => self.digits * power,
            Some(power) => self.digits / power,
            None => 0,
        }
    }

    /// The nearest double.
    #[inline]
    pub fn to_f64(self) -> f64 {
        match EXACT_POWERS.get(-self.exponent as usize) {
            Some(power) if self.digits.unsigned_abs() <= 1 << 53 => self.digits as i64 as f64 / power,
            _ => self.long_to_f64(),
        }
    }

    #[inline(never)]
    fn long_to_f64(self) -> f64 {
        self.nearest_by_division().unwrap_or_else(|| self.nearest_by_text())
    }

    /// Divides by a power of five to 63 bits or more. The last bit records a remainder, so rounding is right.
    fn nearest_by_division(self) -> Option<f64> {
        let (digits, places) =
            (u64::try_from(self.digits).ok().filter(|&digits| digits > 0)?, u32::try_from(-self.exponent).ok()?);
        let fives = 5_u64.checked_pow(places)?;
        let shift = digits.leading_zeros() + fives.ilog2();
        let (dividend, divisor) = (u128::from(digits) << shift, u128::from(fives));
        let quotient = dividend / divisor;
        let power_of_two = f64::from_bits(u64::from(1023 - shift - places) << 52);
        Some((quotient as u64 | u64::from(quotient * divisor != dividend)) as f64 * power_of_two)
    }

    fn nearest_by_text(self) -> f64 {
        let (mut text, mut length) = ([0; 56], 0);
        for part in [itoa::Buffer::new().format(self.digits), "e", itoa::Buffer::new().format(self.exponent)] {
            text[length..length + part.len()].copy_from_slice(part.as_bytes());
            length += part.len();
        }
        fast_float2::parse(&text[..length]).expect("digits and an exponent make a number")
    }

    /// Appends its shortest text.
    #[inline]
    pub fn write(self, text: &mut Vec<u8>) {
        // Below 1e-9, `write_any` uses an exponent.
        match (self.digits, -self.exponent) {
            (digits @ 1_000_000..10_000_000_000_000_000, places @ 0..=15) | (digits @ 1..1_000_000, places @ 0..=9) => {
                write_short(digits as u64, places as u32, text)
            }
            _ => self.write_any(text),
        }
    }

    fn write_any(self, text: &mut Vec<u8>) {
        let (mut buffer, size) = (itoa::Buffer::new(), self.digits.unsigned_abs());
        let all = match u64::try_from(size) {
            Ok(short) => buffer.format(short).as_bytes(),
            Err(_) => buffer.format(size).as_bytes(),
        };
        let Some(last) = all.iter().rposition(|&digit| digit != b'0') else { return text.push(b'0') };
        let (digits, point) = (&all[..=last], self.exponent + all.len() as i32);
        let (places, zeros) = (point.unsigned_abs() as usize, [b'0'; 24]);
        text.extend(self.is_negative().then_some(b'-'));
        let mut exponent = itoa::Buffer::new();
        let parts: [&[u8]; 3] = match point {
            -8..=0 => [b"0.", &zeros[..places], digits],
            1..=24 if places >= digits.len() => [digits, &zeros[digits.len()..places], b""],
            1..=24 => [&digits[..places], b".", &digits[places..]],
            _ => [digits, b"e", exponent.format(point - digits.len() as i32).as_bytes()],
        };
        parts.iter().for_each(|part| text.extend_from_slice(part));
    }
}

/// Appends the digits at the start of a text to a number, and returns the rest of the text.
#[inline]
fn append_digits(mut number: i128, mut text: &[u8]) -> (i128, &[u8]) {
    while let [digit @ b'0'..=b'9', rest @ ..] = text {
        (number, text) = (number * 10 + i128::from(digit - b'0'), rest);
    }
    (number, text)
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = Vec::new();
        self.write(&mut text);
        f.write_str(&String::from_utf8_lossy(&text))
    }
}
