//! Dates and times of day as programs print them, in seconds since 1970.
//!
//! Only spellings that can be read in one way are known. For `03/04/2025`, the user gives the format.

use anyhow::{Result, anyhow, bail};
use jiff::civil::{Date, DateTime};
use jiff::fmt::strtime::{self, BrokenDownTime};
use jiff::tz::{Offset, TimeZone};

use crate::table::Decimal;
use crate::table::cell::quoted;

/// What may stand before the time of day. A date with dots always has its day first.
const DAYS: [&str; 16] = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%Y:%m:%d",
    "%d.%m.%Y",
    "%d-%b-%Y",
    "%d %b %Y",
    "%d %B %Y",
    "%d/%b/%Y",
    "%Y-%b-%d",
    "%b %d %Y",
    "%B %d %Y",
    "%b %d, %Y",
    "%B %d, %Y",
    "%a, %d %b %Y",
    "%a %d %b %Y",
];
const TIMES_OF_DAY: [&str; 4] = ["%H:%M:%S%.f", "%H:%M", "%I:%M:%S%.f %p", "%I:%M %p"];
/// The spelling of C's `ctime`, with the year last.
const CTIME: &str = "%a %b %d %H:%M:%S%.f %Y";
/// Formats with `%Y` also take two digits, which may be a day.
const EARLIEST_YEAR: i16 = 1000;
const LEAP_YEAR: i16 = 1972;
/// Dates without separators, by their number of digits.
const COMPACT: [(usize, &str); 5] =
    [(8, "%Y%m%d"), (12, "%Y%m%d%H%M"), (12, "%y%m%d%H%M%S"), (14, "%Y%m%d%H%M%S"), (17, "%Y%m%d%H%M%S%f")];
/// The seconds since 1970 in which records were made, or will be: from 1990 to 2050.
const OUR_TIME: std::ops::Range<f64> = 6.3e8..2.5e9;
/// Fewer numbers may all be dates by chance.
const FEWEST_COMPACT: usize = 3;

/// Hours east of Greenwich. `CST` and `BST` have other meanings too, but in those they never change within a file.
const ABBREVIATIONS: [(&str, i8); 26] = [
    ("UTC", 0),
    ("GMT", 0),
    ("Z", 0),
    ("WET", 0),
    ("WEST", 1),
    ("BST", 1),
    ("CET", 1),
    ("CEST", 2),
    ("MEZ", 1),
    ("MESZ", 2),
    ("EET", 2),
    ("EEST", 3),
    ("JST", 9),
    ("KST", 9),
    ("AEST", 10),
    ("AEDT", 11),
    ("NZST", 12),
    ("NZDT", 13),
    ("EST", -5),
    ("EDT", -4),
    ("CST", -6),
    ("CDT", -5),
    ("MST", -7),
    ("MDT", -6),
    ("PST", -8),
    ("PDT", -7),
];

/// A point in time.
pub struct Moment {
    pub seconds: Decimal,
    /// Whether its text named a zone. If not, it counts as UTC.
    pub has_zone: bool,
}

/// Reads the dates of one column.
#[derive(Clone, Default)]
pub struct Calendar {
    /// The user's format, or else the known one that last fitted.
    format: Option<String>,
    is_given: bool,
}

impl Calendar {
    /// With a `format` as in `strftime`, it reads nothing else.
    pub fn new(format: Option<&str>) -> Self {
        // Python's `%S.%f`, R's `%OS` and a plain `%S` all take the fraction of a second if there is one.
        let with_fraction = |format: &str| {
            let format = format.replace("%T", "%H:%M:%S").replace("%OS", "%S");
            ["%S", "%s"].into_iter().fold(format, |format, seconds| {
                let with_fraction = format!("{seconds}%.f");
                let bare = format.replace(&format!("{seconds}.%f"), seconds).replace(&with_fraction, seconds);
                bare.replace(seconds, &with_fraction)
            })
        };
        let format = format.map(with_fraction);
        Self { is_given: format.is_some(), format }
    }

    pub fn read(&mut self, text: &str) -> Result<Moment> {
        if let Some(format) = self.format.as_ref().filter(|_| self.is_given) {
            return in_format(text, format);
        }
        let (rest, zone) = split_zone(text)?;
        let Some(civil) = self.civil(rest) else {
            bail!(
                "{} is not a date in a spelling that can be read in only one way; \
                 correct it, or give itt-events its spelling, as in --date-format '%d/%m/%Y %H:%M:%S'",
                quoted(text)
            );
        };
        moment(civil, zone, text)
    }

    fn civil(&mut self, text: &str) -> Option<DateTime> {
        let parse = |format: &str| {
            let civil = strtime::parse(format, text).and_then(|parts| parts.to_datetime()).ok();
            civil.filter(|civil| civil.year() >= EARLIEST_YEAR)
        };
        if text.as_bytes().get(4) == Some(&b'-')
            && let Ok(iso) = text.parse()
        {
            return Some(iso);
        }
        if let Some(civil) = self.format.as_deref().and_then(parse) {
            return Some(civil);
        }
        let with_times = DAYS.iter().flat_map(|day| TIMES_OF_DAY.map(|time| format!("{day} {time}")));
        let mut formats = with_times.chain([CTIME].into_iter().chain(DAYS).map(str::to_owned));
        self.format = formats.find(|format| parse(format).is_some());
        self.format.as_deref().and_then(parse)
    }
}

/// Whether a text has the look of a date, in whatever spelling: it starts with three parts, as in `3/4/25`.
pub fn looks_like_date(text: &str) -> bool {
    let day = text.split([' ', 'T']).next().unwrap_or("");
    let has_three_parts = |mark| day.split(mark).filter(|part| !part.is_empty()).count() == 3;
    let is_numbered = day.starts_with(|first: char| first.is_ascii_digit()) && !day.contains(':');
    (is_numbered && ['-', '/', '.'].into_iter().any(has_three_parts)) || Calendar::default().read(text).is_ok()
}

fn in_format(text: &str, format: &str) -> Result<Moment> {
    let misfit = |error| anyhow!("{} does not fit --date-format ({error}); correct one of them", quoted(text));
    // A zone's name may follow what the format describes.
    let (parts, zone) = match strtime::parse(format, text) {
        Ok(parts) => {
            let named = parts.iana_time_zone().map(named_zone).transpose()?;
            let zone = parts.offset().map(TimeZone::fixed).or(named);
            (parts, zone)
        }
        Err(_) => {
            let (rest, zone) = split_zone(text)?;
            (strtime::parse(format.trim_end_matches("%Z").trim_end(), rest).map_err(misfit)?, zone)
        }
    };
    if let Some(stamp) = parts.timestamp() {
        let fraction = parts.subsec_nanosecond().unwrap_or(0) * if text.starts_with('-') { -1 } else { 1 };
        return Ok(Moment { seconds: seconds(stamp.as_nanosecond() + i128::from(fraction)), has_zone: true });
    }
    moment(completed(parts).map_err(misfit)?, zone, text)
}

/// A format without a day gives times on the first day of 1970, and one without hours gives minutes and seconds.
/// A lone `%j` counts the days of a leap year. Any other part of a date must make a whole one, so that none is dropped.
fn completed(mut parts: BrokenDownTime) -> Result<DateTime, jiff::Error> {
    if parts.hour().is_none() {
        parts.set_hour(Some(0))?;
    }
    if parts.year().is_none() && parts.day_of_year().is_some() {
        parts.set_year(Some(LEAP_YEAR))?;
    }
    let has_week = parts.iso_week().or(parts.sunday_based_week()).or(parts.monday_based_week()).is_some();
    let has_year = parts.year().or(parts.iso_week_year()).is_some();
    let has_day = has_year || has_week || parts.month().or(parts.day()).is_some() || parts.weekday().is_some();
    let day = if has_day { parts.to_date()? } else { Date::constant(1970, 1, 1) };
    Ok(day.to_datetime(parts.to_time()?))
}

fn moment(civil: DateTime, zone: Option<TimeZone>, text: &str) -> Result<Moment> {
    let has_zone = zone.is_some();
    let Ok(stamp) = zone.unwrap_or(TimeZone::UTC).to_ambiguous_timestamp(civil).unambiguous() else {
        bail!(
            "{} falls in an hour that its zone skips or repeats; save the times in UTC, or with an offset such as +01:00",
            quoted(text)
        );
    };
    Ok(Moment { seconds: seconds(stamp.as_nanosecond()), has_zone })
}

/// The last place of the number shows how finely the stamp was written.
fn seconds(nanoseconds: i128) -> Decimal {
    let zeros = (0..9).take_while(|&place| nanoseconds % 10_i128.pow(place + 1) == 0).count();
    Decimal::new(nanoseconds, -9).rounded_to(zeros as i32 - 9)
}

/// The format of numbers that are all dates, such as `20250330005955`. Their differences are no times.
pub fn compact_format(cells: &[&str]) -> Option<&'static str> {
    let fits = |&(digits, format): &(usize, &str)| {
        let mut calendar = Calendar::new(Some(format));
        cells.iter().all(|text| {
            text.split('.').next().is_some_and(|whole| whole.len() == digits)
                && calendar.read(text).is_ok_and(|moment| OUR_TIME.contains(&moment.seconds.to_f64()))
        })
    };
    COMPACT.into_iter().filter(|_| cells.len() >= FEWEST_COMPACT).find(fits).map(|(_, format)| format)
}

/// Takes off the end of a stamp: `Z`, `+01:00`, `CET`, `Europe/Berlin` or `[Europe/Berlin]`. An offset beats a name.
fn split_zone(text: &str) -> Result<(&str, Option<TimeZone>)> {
    let (rest, name) = match text.strip_suffix(']').and_then(|text| text.split_once('[')) {
        Some((rest, name)) => (rest.trim_end(), Some(name)),
        None => split_name(text),
    };
    if let Some(utc) = rest.strip_suffix(['Z', 'z']) {
        return Ok((utc, Some(TimeZone::UTC)));
    }
    if let Some((rest, offset)) = split_offset(rest) {
        let rest = rest.trim_end().trim_end_matches("GMT").trim_end_matches("UTC");
        return Ok((rest.trim_end(), Some(TimeZone::fixed(offset))));
    }
    Ok((rest, name.map(named_zone).transpose()?))
}

fn split_name(text: &str) -> (&str, Option<&str>) {
    let is_name = |word: &str| {
        word.starts_with(|first: char| first.is_ascii_uppercase())
            && (word.contains('/') || word.bytes().all(|byte| byte.is_ascii_uppercase()))
            && !matches!(word, "AM" | "PM")
    };
    match text.rsplit_once(' ') {
        Some((rest, word)) if is_name(word) => (rest.trim_end(), Some(word)),
        _ => (text, None),
    }
}

/// An offset is a sign and `H`, `HH`, `HHMM` or `HH:MM`, after the time of day.
fn split_offset(text: &str) -> Option<(&str, Offset)> {
    let time_of_day = text.find(':')?;
    let (rest, offset) = text.split_at(text.rfind(['+', '-']).filter(|&sign| sign > time_of_day)?);
    let digits = offset[1..].replace(':', "");
    let number: u16 = digits.parse().ok().filter(|_| digits.len() <= 4)?;
    let minutes = i32::from(if digits.len() <= 2 { 60 * number } else { 60 * (number / 100) + number % 100 });
    Some((rest, Offset::from_seconds(if offset.starts_with('-') { -60 * minutes } else { 60 * minutes }).ok()?))
}

fn named_zone(name: &str) -> Result<TimeZone> {
    if let Some(&(_, hours)) = ABBREVIATIONS.iter().find(|(known, _)| *known == name) {
        return Ok(TimeZone::fixed(Offset::constant(hours)));
    }
    TimeZone::get(name).map_err(|_| {
        anyhow!(
            "the time zone {} is not known on this computer; save the times in UTC, or with an offset such as +01:00",
            quoted(name)
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `date -u -d '2025-03-30 14:05:06' +%s`.
    const STAMP: i128 = 1_743_343_506;

    fn seconds_late(text: &str, format: Option<&str>) -> f64 {
        Calendar::new(format).read(text).unwrap().seconds.minus(Decimal::new(STAMP, 0)).to_f64()
    }

    #[test]
    fn spellings_of_one_moment_agree() {
        let spellings = [
            "2025-03-30T14:05:06Z",
            "2025-03-30 14:05:06",
            "2025-03-30 16:05:06+02:00",
            "2025-03-30 09:05:06 -0500",
            "2025-03-30 19:35:06+05:30[Asia/Kolkata]",
            "2025-03-30 16:05:06 CEST",
            "2025/03/30 14:05:06",
            "30.03.2025 14:05:06",
            "30-Mar-2025 14:05:06",
            "March 30, 2025 2:05:06 PM",
            "Sun, 30 Mar 2025 14:05:06 GMT",
            "Sun Mar 30 14:05:06 2025",
        ];
        for text in spellings {
            assert_eq!(seconds_late(text, None), 0.0, "{text}");
            assert!(looks_like_date(text), "{text}");
        }
        assert_eq!(seconds_late("3/30/25 14:05:06.25", Some("%m/%d/%y %H:%M:%S")), 0.25);
        assert_eq!(seconds_late("30/03/2025 10:05:06.5 EDT", Some("%d/%m/%Y %H:%M:%S.%f %Z")), 0.5);
    }

    #[test]
    fn every_part_of_a_given_format_counts() {
        assert_eq!(seconds_late("1743343506.25", Some("%s")), 0.25);
        assert_eq!(seconds_late("2025-089 14:05:07", Some("%Y-%j %T")), 1.0);
        assert_eq!(seconds_late("2025-W13-7 14:05:06", Some("%G-W%V-%u %T")), 0.0);
        assert_eq!(seconds_late("366", Some("%j")) - seconds_late("001", Some("%j")), 365.0 * 86_400.0);
        assert!(Calendar::new(Some("%a %T")).read("Sun 14:05:06").is_err());
        for (text, late) in [("20250330140506", 0.0), ("20250330140506250", 0.25), ("250330140506", 0.0)] {
            assert_eq!(seconds_late(text, compact_format(&[text; 3])), late, "{text}");
        }
        assert_eq!(compact_format(&["20250330140506", "20250330140559", "20250330140560001"]), None);
        assert_eq!(compact_format(&["20250330140506", "20250330140559", "20250330140575"]), None);
    }

    #[test]
    fn a_doubtful_date_is_refused() {
        for text in ["03/04/2025 10:00:00", "03/04/25 10:00", "03-04-25 10:00:00", "2025-03-30 10:00:00 XYZ"] {
            assert!(looks_like_date(text) && Calendar::default().read(text).is_err(), "{text}");
        }
    }
}
