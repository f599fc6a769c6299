//! The values that flags take.

use std::str::FromStr;

use crate::table::cell::{ascii_minus, canonical};
use crate::table::{Decimal, rounded};

/// The most points on a grid.
pub const GRID_LIMIT: u64 = 1_000_000;

type Parsed<T> = Result<T, String>;

fn decimal(text: &str) -> Parsed<Decimal> {
    Decimal::parse(&ascii_minus(text.trim()))
        .ok_or_else(|| format!("`{text}` is not a finite number such as 2.5 or 1e-3"))
}

fn check<T>(value: T, holds: impl Fn(&T) -> bool, expected: &str) -> Parsed<T> {
    if holds(&value) { Ok(value) } else { Err(format!("give {expected}")) }
}

/// Any finite number.
pub fn number(text: &str) -> Parsed<f64> {
    Ok(decimal(text)?.to_f64())
}

/// A number above zero.
pub fn positive(text: &str) -> Parsed<f64> {
    Ok(length(text)?.to_f64())
}

/// A number above zero, with its decimal digits kept.
pub fn length(text: &str) -> Parsed<Decimal> {
    check(
        decimal(text)?,
        |value| (1e-100..=1e100).contains(&value.to_f64()),
        "a number above zero, from 1e-100 to 1e100",
    )
}

/// A length that may be a fraction, such as `1/30`.
pub fn fraction(text: &str) -> Parsed<Decimal> {
    let Some((top, bottom)) = text.split_once('/') else { return length(text) };
    let quotient = length(top)?.over(length(bottom)?).ok_or("give a fraction such as 1/30")?;
    check(quotient, |value| (1e-100..=1e100).contains(&value.to_f64()), "a fraction from 1e-100 to 1e100")
}

/// `LO:HI` with their decimal digits kept. Without LO it starts at zero, and without HI it has no end.
pub fn window(text: &str) -> Parsed<[Decimal; 2]> {
    let (low, high) = text.split_once(':').ok_or("write a window as LO:HI, LO: or :HI")?;
    let limit = |text: &str, default| if text.trim().is_empty() { Ok(default) } else { decimal(text) };
    let limits = [limit(low, Decimal::ZERO)?, limit(high, Decimal::new(1, 300))?];
    check(limits, |[low, high]| !low.is_negative() && low.minus(*high).is_negative(), "LO from zero up, and below HI")
}

/// Numbers with commas between them.
pub fn list(text: &str) -> Parsed<Vec<f64>> {
    let is_group =
        |item: &str| item.starts_with('0') && item.len() > 1 && item.bytes().all(|byte| byte.is_ascii_digit());
    if text.split(',').skip(1).any(is_group) {
        return Err(format!(
            "commas part the numbers of a list, so write `{text}` without thousands or decimal commas"
        ));
    }
    text.split(',').map(number).collect()
}

/// A list in rising order.
#[derive(Clone)]
pub struct Rising(pub Vec<f64>);

impl FromStr for Rising {
    type Err = String;

    fn from_str(text: &str) -> Parsed<Self> {
        let numbers = list(text)?;
        check(
            numbers,
            |numbers| numbers.is_sorted_by(|a, b| a < b),
            "rising numbers with decimal points, as in 0.35,0.65",
        )
        .map(Self)
    }
}

/// A number from zero up.
pub fn not_negative(text: &str) -> Parsed<f64> {
    check(number(text)?, |value| *value >= 0.0, "a number that is not negative")
}

/// A number from 0 to 1.
pub fn probability(text: &str) -> Parsed<f64> {
    check(number(text)?, |value| (0.0..=1.0).contains(value), "a probability, from 0 to 1")
}

/// A confidence level.
pub fn level(text: &str) -> Parsed<f64> {
    check(number(text)?, |value| (0.5..=0.999_999_999).contains(value), "a level from 0.5 to below 1, such as 0.95")
}

/// A whole number from 1, which may be written like `1e7`.
pub fn count(text: &str) -> Parsed<u64> {
    let whole = |value: &f64| value.fract() == 0.0 && (1.0..=9e15).contains(value);
    Ok(check(number(text)?, whole, "a whole number from 1 to 9e15")? as u64)
}

/// A label, spelled as the readers spell it.
pub fn label(text: &str) -> String {
    canonical(&ascii_minus(text.trim())).into_owned()
}

/// `NAME=VALUE`.
pub fn named<T: FromStr<Err: ToString>>(text: &str) -> Parsed<(String, T)> {
    match text.split_once('=').map(|(name, value)| (name.trim(), value.trim())) {
        Some((name, value)) if !name.is_empty() && !value.is_empty() => {
            Ok((name.to_owned(), value.parse().map_err(|error: T::Err| error.to_string())?))
        }
        _ => Err("write it with a = between two parts".to_owned()),
    }
}

/// `LO:HI`, with LO below HI.
#[derive(Clone, Copy)]
pub struct Range(pub [f64; 2]);

impl FromStr for Range {
    type Err = String;

    fn from_str(text: &str) -> Parsed<Self> {
        let (low, high) = text.split_once(':').ok_or("write a range as LO:HI")?;
        check([number(low)?, number(high)?], |[low, high]| low < high && (high - low).is_finite(), "LO below HI")
            .map(Self)
    }
}

/// The points of `LO:HI:N[:log]`, both ends included, or of a list such as `1,2,5`.
#[derive(Clone)]
pub struct ValueGrid(pub Vec<f64>);

impl ValueGrid {
    /// This number of points, evenly spaced on a linear or a logarithmic scale.
    pub fn new([low, high]: [f64; 2], points: u64, log: bool) -> Self {
        let at = |step: u64| {
            let (done, left, steps) = (step as f64, (points - 1 - step) as f64, (points - 1) as f64);
            let value = if log {
                ((low.ln() * left + high.ln() * done) / steps).exp()
            } else {
                (low * left + high * done) / steps
            };
            match value {
                _ if step == 0 => low,
                _ if step == points - 1 => high,
                // The point that the user means is 0.3, not 0.30000000000000004.
                _ if !log && value.abs() < 1e-15 * low.abs() => 0.0,
                _ => rounded(value, 14).parse().unwrap_or(value),
            }
        };
        Self((0..points).map(at).collect())
    }
}

impl FromStr for ValueGrid {
    type Err = String;

    fn from_str(text: &str) -> Parsed<Self> {
        if !text.contains(':') {
            return list(text).map(Self);
        }
        let (linear, log) = text.strip_suffix(":log").map_or((text, false), |rest| (rest, true));
        let [low, high, points] = linear.split(':').collect::<Vec<_>>()[..] else {
            return Err("write a grid as LO:HI:N, as LO:HI:N:log, or as a list such as 1,2,5".to_owned());
        };
        let ends = check(
            [number(low)?, number(high)?],
            |ends| ends.iter().all(|end| end.abs() <= 1e300),
            "ends within 1e300",
        )?;
        let ends = check(ends, |ends| !log || ends.iter().all(|&end| end > 0.0), "a logarithmic grid ends above zero")?;
        Ok(Self::new(ends, check(count(points)?, |&points| points <= GRID_LIMIT, "at most 1,000,000 points")?, log))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn grids_hit_round_numbers() {
        assert_eq!("-0.1:0.3:5".parse::<ValueGrid>().unwrap().0, [-0.1, 0.0, 0.1, 0.2, 0.3]);
        assert_eq!("1e-2:1e2:5:log".parse::<ValueGrid>().unwrap().0, [0.01, 0.1, 1.0, 10.0, 100.0]);
        assert_eq!("3:1:1".parse::<ValueGrid>().unwrap().0, [3.0]);
    }

    #[test]
    fn a_list_keeps_its_order() {
        assert_eq!("5, -1,2e-3".parse::<ValueGrid>().unwrap().0, [5.0, -1.0, 0.002]);
        assert!("500,1,000".parse::<ValueGrid>().is_err());
        assert!("1,,2".parse::<ValueGrid>().is_err());
    }
}
