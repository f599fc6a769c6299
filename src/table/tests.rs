//! Properties of the reader and the writers together.

use std::io::Cursor;

use anyhow::Result;
use proptest::prelude::*;

use super::*;

fn open(bytes: Vec<u8>) -> Result<Table> {
    Table::open(Source::new("test", Box::new(Cursor::new(bytes)))?, &|column| {
        ["name", "value"].contains(&column.key.as_str())
    })
}

/// Collects each row's first cell and number, and counts those that came by the fast path.
#[derive(Default)]
struct RowCollector {
    column: usize,
    rows: Vec<(String, String)>,
    fast: usize,
}

impl Visitor for RowCollector {
    type Memo = usize;

    fn line(&mut self, _: u64, line: &Line) -> Result<Option<usize>> {
        let Line::Row(row) = line else { return Ok(None) };
        self.rows.push((row.text(1 - self.column).into_owned(), row.decimal(self.column)?.to_string()));
        Ok(Some(self.rows.len() - 1))
    }

    fn repeat(&mut self, memo: usize, number: Decimal) -> Result<bool> {
        self.rows.push((self.rows[memo].0.clone(), number.to_string()));
        self.fast += 1;
        Ok(true)
    }
}

/// The rows or the error, with or without the fast path, and how many rows took that.
fn collect(text: &[u8], column: usize, fast: bool) -> (Result<Vec<(String, String)>, String>, usize) {
    let mut collector = RowCollector { column, ..RowCollector::default() };
    let outcome = open(text.to_vec()).and_then(|table| {
        let number = (fast && column < table.columns.len()).then_some(column);
        table.visit(number, &mut collector)
    });
    (outcome.map(|_| collector.rows).map_err(|error| format!("{error:#}")), collector.fast)
}

fn finite() -> impl Strategy<Value = f64> {
    prop_oneof![any::<f64>().prop_filter("finite", |x| x.is_finite()), 0.0..1e3, 0.0..1e-3]
}

proptest! {
    #![proptest_config(crate::seeded_cases(1000))]

    #[test]
    fn no_bytes_make_the_reader_panic(
        start in prop::sample::select(vec![&b""[..], b"name,value\n", b"name;value\r", b"\xFF\xFE", b"\x1F\x8B", b"\xEF\xBB\xBF"]),
        pieces in prop::collection::vec(prop_oneof![
            8 => "[,;\t \"#'.\r\n0-9ae(+-]{1,4}".prop_map(String::into_bytes),
            1 => prop::collection::vec(any::<u8>(), 1..3),
        ], 0..40),
    ) {
        if let (Err(message), _) = collect(&[start, &pieces.concat()].concat(), 1, true) {
            prop_assert!(message.starts_with("test"), "{}", message);
        }
    }

    #[test]
    fn what_is_written_reads_back(rows in prop::collection::vec(("[!-~é→](([ -~é]{0,8}|[a-z\"\n]{1,4})[!-~])?", finite()), 1..20)) {
        let (mut streamed, mut framed) = (Vec::new(), Vec::new());
        let mut writer = Writer::new(&mut streamed);
        writer.texts(["name", "value"]).end().unwrap();
        rows.iter().for_each(|(name, value)| writer.texts([name]).number(*value + 0.0).end().unwrap());
        writer.flush().unwrap();
        let record = |(name, value): &(String, f64)| Record::default().with("name", name.as_str()).with("value", *value);
        Frame(rows.iter().map(record).collect()).write(Format::Csv, &mut framed).unwrap();
        for text in [streamed, framed] {
            let mut read = Vec::new();
            open(text).unwrap().rows(|row| row.number(1).map(|value| read.push((row.text(0).into_owned(), value)))).unwrap();
            prop_assert_eq!(&read, &rows);
        }
    }

    #[test]
    fn decimals_round_as_the_standard_library_does(digits in any::<u64>(), shift in 0..64_u32, exponent in -40..5_i32) {
        let expected: f64 = format!("{}e{exponent}", digits >> shift).parse().unwrap();
        prop_assert_eq!(Decimal::new((digits >> shift).into(), exponent).to_f64(), expected);
    }

    #[test]
    fn decimals_are_written_without_needless_zeros(digits in "[1-9][0-9]{0,9}0{0,8}|[1-9][09]{0,17}", places in 0..20_usize) {
        let padded = format!("{digits:0>width$}", width = places + 1);
        let (whole, fraction) = padded.split_at(padded.len() - places);
        let expected = format!("{whole}.{fraction}");
        let written = Decimal::new(digits.parse().unwrap(), -(places as i32)).to_string();
        if expected.starts_with("0.000000000") {
            prop_assert!(written.contains('e'), "{}", written);
            prop_assert_eq!(written.parse::<f64>(), expected.parse());
        } else {
            prop_assert_eq!(written, expected.trim_end_matches('0').trim_end_matches('.'));
        }
    }

    #[test]
    fn sums_are_exact_past_64_bits(a in any::<i64>(), b in any::<i64>(), shift in 0..64_u32, places in 0..17_u32) {
        let sum = Decimal::new((a >> shift).into(), 0).plus(Decimal::new(b.into(), -(places as i32)));
        let expected = i128::from(a >> shift) * 10_i128.pow(places) + i128::from(b);
        prop_assert_eq!(sum.to_string(), Decimal::new(expected, -(places as i32)).to_string());
    }

    #[test]
    fn plain_numbers_read_as_the_standard_library_reads_them(text in "[0-9]{0,16}\\.?[0-9]{0,16}([eE][+-]?[0-9]{0,2})?|[0-9.e+-]{0,3}") {
        let expected = text.parse::<f64>().ok().filter(|_| !text.starts_with(['+', '-']));
        prop_assume!(text.len() <= 36);
        prop_assert_eq!(Decimal::parse_plain(text.as_bytes(), b'.').map(Decimal::to_f64), expected);
    }

    #[test]
    fn differences_of_large_stamps_are_exact(start in 0..u64::MAX, step in 0..1_000_000_u64) {
        let stamp = |nanoseconds: u128| Decimal::parse(&format!("{}.{:09}", nanoseconds / 1_000_000_000, nanoseconds % 1_000_000_000)).unwrap();
        let difference = stamp(u128::from(start) + u128::from(step)).minus(stamp(start.into()));
        prop_assert_eq!(difference.to_f64(), step as f64 / 1e9);
    }
}

#[test]
fn long_stamps_and_exponents_take_the_fast_path() {
    for fraction in [".9788038923584034", ".230000000000000000e-05"] {
        let rows: String = (0..30_000).map(|at| format!("a,{}{fraction}\n", 5_000_000 + at)).collect();
        let text = format!("name,value\n{rows}");
        let (fast, taken) = collect(text.as_bytes(), 1, true);
        assert!(taken > 20_000, "{taken} rows ending in {fraction}");
        assert!(fast == collect(text.as_bytes(), 1, false).0);
    }
}

#[test]
fn names_that_share_a_slot_stay_apart() {
    let rows: String = (0..100_000_u64).map(|at| format!("n{},{at}.5\n", at * at % 6007)).collect();
    let text = format!("name,value\n{rows}");
    let (fast, taken) = collect(text.as_bytes(), 1, true);
    assert!(taken > 30_000, "{taken} rows");
    assert!(fast == collect(text.as_bytes(), 1, false).0);
}

proptest! {
    #![proptest_config(crate::seeded_cases(60))]

    #[test]
    fn the_fast_path_agrees_with_the_general_one(
        odd in prop::collection::vec(("(a|b|#a|a,|abcdefghijklmnop|abcdefgh| a)", "[0-9]{1,21}(\\.[0-9]{0,21})?([eE][+-]?[0-9]{1,2})?|0{1,17}\\.?0{0,14}[0-9]{1,19}"), 20),
        last in "[0-9.,e:/ \r-]{0,4}",
        column in 0..2_usize,
        ending in "\r?\n",
    ) {
        let line = |name: &str, value: &str| if column == 0 { format!("{value},{name}{ending}") } else { format!("{name},{value}{ending}") };
        let plain: String = (0..15_000).map(|at| line(["a", "b"][at % 2], &format!("{at}.25"))).collect();
        let odd: String = odd.iter().filter(|(name, _)| column == 0 || name != "a,").map(|(name, value)| line(name, value)).collect();
        let text = [line("name", "value"), plain.clone(), odd, plain.clone(), line("a", &last), plain].concat();
        let (fast, taken) = collect(text.as_bytes(), column, true);
        prop_assert!(taken > 10_000);
        prop_assert!(fast == collect(text.as_bytes(), column, false).0);
    }
}
