//! Lengths of time and clock readings as programs print them, in seconds: `2.5 sec`, `1h 30min`, `00:01:05.5`,
//! `1 days 02:00:00` and `PT1M5S`.

use crate::table::cell::loose_number;
use crate::table::{Decimal, unit_in_seconds};

pub const DAY: Decimal = Decimal::new(86_400, 0);
const MINUTE: Decimal = Decimal::new(60, 0);

/// The seconds in a text that carries its own unit.
pub fn duration(text: &str) -> Option<Decimal> {
    let text = text.to_lowercase();
    match text.strip_prefix('-') {
        // Python writes minus one second as `-1 day, 23:59:59`.
        Some(_) if text.contains("day") => sum_of_parts(&text),
        Some(rest) => Some(Decimal::ZERO.minus(sum_of_parts(rest)?)),
        None => match text.strip_prefix('p') {
            Some(iso) => iso_duration(iso),
            None => sum_of_parts(&text),
        },
    }
}

/// Before its `T`, an `M` would be months, which have no fixed length.
fn iso_duration(text: &str) -> Option<Decimal> {
    let (days, rest) = text.split_once('t').unwrap_or((text, ""));
    sum_of_parts(&format!("{days}{rest}")).filter(|_| !days.contains('m'))
}

/// Numbers with units, and then perhaps a clock reading.
fn sum_of_parts(mut text: &str) -> Option<Decimal> {
    let mut sum = None;
    while !text.is_empty() {
        let (number, rest) = text.split_at(end_of_number(text));
        let (part, rest) = if rest.starts_with(':') {
            (clock(text)?, "")
        } else {
            let rest = rest.trim_start();
            let (name, rest) = rest.split_at(rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len()));
            // `1,500 ms` may be a thousand times more or less.
            let is_doubtful = number.split_once(',').is_some_and(|(whole, places)| places.len() == 3 && whole != "0");
            (loose_number(number).filter(|_| !is_doubtful)?.times(unit(name)?), rest)
        };
        sum = Some(sum.unwrap_or(Decimal::ZERO).plus(part));
        text = rest.trim_start_matches([' ', ',']);
    }
    sum
}

/// No unit starts with an `e`, so that is an exponent.
fn end_of_number(text: &str) -> usize {
    text.find(|c: char| !c.is_ascii_digit() && !".,+-e".contains(c)).unwrap_or(text.len())
}

fn unit(name: &str) -> Option<Decimal> {
    match name {
        "d" | "day" | "days" => Some(DAY),
        "hrs" => unit_in_seconds("h"),
        "m" => Some(MINUTE),
        _ => unit_in_seconds(name),
    }
}

/// `H:MM:SS`, perhaps with a fraction and `am` or `pm`, or `M:SS.f`. A bare `12:30` may be hours or minutes.
fn clock(text: &str) -> Option<Decimal> {
    let (reading, hours_before) = match (text.strip_suffix("am"), text.strip_suffix("pm")) {
        (Some(morning), _) => (morning, Some(0)),
        (_, Some(afternoon)) => (afternoon, Some(12)),
        _ => (text, None),
    };
    let whole = |text: &str| text.parse::<u32>().ok().map(i128::from);
    let (hours, minutes, seconds) = match reading.trim().split(':').collect::<Vec<_>>()[..] {
        [hours, minutes, seconds] => (whole(hours)?, whole(minutes).filter(|&minutes| minutes < 60)?, seconds),
        [hours, minutes] if hours_before.is_some() => (whole(hours)?, whole(minutes)?, "0"),
        [minutes, seconds] if seconds.contains(['.', ',']) => (0, whole(minutes)?, seconds),
        _ => return None,
    };
    let hours = hours_before.map_or(hours, |before| hours % 12 + before);
    let seconds = loose_number(seconds).filter(|seconds| (0.0..=60.0).contains(&seconds.to_f64()))?;
    Some(Decimal::new(60 * (60 * hours + minutes), 0).plus(seconds))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_give_their_seconds() {
        let cases = [
            ("2.5 sec", 2.5),
            ("1e-3 s", 0.001),
            ("250ms", 0.25),
            ("1h 30min", 5400.0),
            ("00:01:05,5", 65.5),
            ("01:05.5", 65.5),
            ("27:00:00", 97_200.0),
            ("12:00:01 AM", 1.0),
            ("1:30 PM", 48_600.0),
            ("1 days 02:00:00.25", 93_600.25),
            ("-1 day, 23:59:59", -1.0),
            ("-00:00:02", -2.0),
            ("P1DT1M5S", 86_465.0),
        ];
        for (text, seconds) in cases {
            assert_eq!(duration(text).map(Decimal::to_f64), Some(seconds), "{text}");
        }
    }

    #[test]
    fn what_has_two_readings_has_none() {
        for text in ["12:30", "00:00:01:15", "1,500 ms", "P1M", "5", "", "8 nm", "1:75:00"] {
            assert!(duration(text).is_none(), "{text}");
        }
    }
}
