//! Times with units in flags, such as `--dead-time 50us`.
//!
//! A record with a unit of time is read in seconds, so such a value is rewritten in seconds before the flags are parsed.
//! That serves every flag whose value is a time. A record without a unit then refuses the flag, as it cannot be compared.

use std::ffi::OsString;
use std::sync::OnceLock;

use clap::error::ErrorKind;
use clap::{Arg, Command};

use crate::table::{Decimal, unit_in_seconds};

/// The first such flag of this process, as it was typed.
static TYPED: OnceLock<String> = OnceLock::new();

/// A flag that was given a unit, and so needs a record in seconds.
pub fn flag_in_seconds() -> Option<String> {
    TYPED.get().cloned()
}

/// The arguments, with each time that has a unit in seconds.
pub fn in_seconds(command: &Command, mut arguments: Vec<OsString>) -> Result<Vec<OsString>, clap::Error> {
    let flags = arguments.iter().position(|argument| argument == "--").unwrap_or(arguments.len());
    let mut states_the_unit = false;
    for at in 1..flags {
        let Some(flag) = arguments[at].to_str().and_then(|text| text.strip_prefix("--")) else { continue };
        let (name, value) = match flag.split_once('=') {
            Some((name, value)) => (name, Some(value)),
            None => (flag, arguments.get(at + 1).and_then(|next| next.to_str())),
        };
        let Some(value) = value.filter(|_| takes_a_time(command, name)) else { continue };
        let Some(converted) = converted(value) else { continue };
        let typed = format!("--{name} {value}");
        if !command.get_positionals().any(|positional| positional.get_id() == "files") {
            let cause = format!("{typed} has a unit, but a model has none; give the time in the unit of its rates\n");
            return Err(clap::Error::raw(ErrorKind::InvalidValue, cause));
        }
        // The time between rows is the record's only clock, so its unit is the record's.
        states_the_unit |= name == "dt";
        if flag.contains('=') {
            arguments[at] = format!("--{name}={converted}").into();
        } else {
            arguments[at + 1] = converted.into();
        }
        TYPED.get_or_init(|| typed);
    }
    if states_the_unit {
        if arguments[..flags].iter().any(|argument| argument.to_string_lossy().split('=').next() == Some("--unit")) {
            return Err(clap::Error::raw(ErrorKind::ArgumentConflict, "--dt has its own unit; drop --unit\n"));
        }
        arguments.insert(1, "--unit=s".into());
    }
    Ok(arguments)
}

/// Whether a flag's help calls its value `T` or `DT`, as in `LEVEL=T`, or it is one of the ranges and lists of times.
fn takes_a_time(command: &Command, name: &str) -> bool {
    let names_a_time = |flag: &Arg| {
        let value_names = flag.get_value_names().unwrap_or_default();
        value_names
            .iter()
            .flat_map(|names| names.split(|sign: char| !sign.is_alphabetic()))
            .any(|word| word == "T" || word == "DT")
    };
    let mut flags = command.get_arguments().chain(command.get_subcommands().flat_map(Command::get_arguments));
    flags.any(|flag| flag.get_long() == Some(name) && (names_a_time(flag) || ["dt", "window", "range"].contains(&name)))
}

/// A time, a list or a range of them, or `NAME=TIME`, in seconds; none if no part has a unit.
fn converted(value: &str) -> Option<String> {
    let (name, times) = value.split_at(value.rfind('=').map_or(0, |at| at + 1));
    let mut converted = name.to_owned();
    for part in times.split_inclusive([',', ':']) {
        let time = part.trim_end_matches([',', ':']);
        match seconds(time) {
            Some(seconds) => converted += &format!("{seconds}{}", &part[time.len()..]),
            // In `1,2ms`, the first could be seconds or milliseconds. The flag's own parser refuses the second.
            None if Decimal::parse(time.trim()).is_some_and(|bare| !bare.is_zero()) => return None,
            None => converted += part,
        }
    }
    (converted != value).then_some(converted)
}

fn seconds(time: &str) -> Option<Decimal> {
    let time = time.trim();
    let number = time.trim_end_matches(char::is_alphabetic);
    Some(Decimal::parse(number.trim_end())?.times(unit_in_seconds(&time[number.len()..])?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_part_is_converted_exactly() {
        let same = |value: &str, numbers: &[&str]| {
            let converted = converted(value).unwrap();
            let parts = converted.rsplit('=').next().unwrap().split([',', ':']).filter(|part| !part.is_empty());
            let found: Vec<f64> = parts.map(|part| part.parse().unwrap()).collect();
            assert_eq!(found, numbers.iter().map(|text| text.parse::<f64>().unwrap()).collect::<Vec<_>>(), "{value}");
        };
        same("50us", &["5e-5"]);
        same("0,1e2 µs,0.3ms", &["0", "1e-4", "3e-4"]);
        same("2min:", &["120"]);
        same("5s=2ms", &["0.002"]);
        assert!(converted("5s=2ms").unwrap().starts_with("5s="));
        for value in ["0.05", "1e3", "camera", "2 miles", "1,2ms"] {
            assert_eq!(converted(value), None);
        }
    }
}
