//! What releases printed is promised. A dependency's new version or feature can change a seed's random values.
//!
//! `tests/data/README.md` says how the files of `tests/data/released` were made.

use crate::support::{ROOT, Shell, parse, table_in};

#[test]
fn a_seed_gives_the_released_bytes() {
    let shell = Shell::new();
    for row in table_in("released/seeds.csv") {
        let printed = shell.ok(row.text("command")).stdout;
        let found = [printed.len().to_string(), crc32fast::hash(printed.as_bytes()).to_string()];
        assert_eq!(found, [row.text("bytes"), row.text("crc32")], "{}", row.text("command"));
    }
}

/// Results may gain columns at the end, and their last digits follow the order of sums, so they are compared by value.
#[test]
fn seeds_and_stored_files_give_the_released_results() {
    let shell = Shell::new();
    shell.ok("cp \"$ROOT\"/tests/data/stored/* .");
    for case in table_in("released/results.csv") {
        let command = case.text("command");
        let released = std::fs::read_to_string(format!("{ROOT}/tests/data/released/{}", case.text("output"))).unwrap();
        let printed = shell.ok(command).stdout;
        assert!(printed.starts_with(released.lines().next().unwrap()), "the columns of {command}");
        assert_eq!(printed.lines().count(), released.lines().count(), "the rows of {command}");
        for (row, released) in parse(&printed).iter().zip(parse(&released)) {
            for (column, cell) in &released.0 {
                let agrees = match cell.parse::<f64>() {
                    Ok(value) if value.is_finite() => {
                        (row.number(column) - value).abs() <= case.number("tolerance") * value.abs()
                    }
                    _ => row.text(column) == cell,
                };
                assert!(agrees, "{column} of {command} is {}, and was {cell}", row.text(column));
            }
        }
    }
}
