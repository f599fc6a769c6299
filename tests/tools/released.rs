//! A seed's output is promised, byte for byte. A dependency's new version or feature can change its random values.
//!
//! Each row of `tests/data/released/seeds.csv` is a command, with the length and CRC-32 of what a release printed.

use crate::support::{Shell, table_in};

#[test]
fn a_seed_gives_the_released_bytes() {
    let shell = Shell::new();
    for row in table_in("released/seeds.csv") {
        let printed = shell.ok(row.text("command")).stdout;
        let found = [printed.len().to_string(), crc32fast::hash(printed.as_bytes()).to_string()];
        assert_eq!(found, [row.text("bytes"), row.text("crc32")], "{}", row.text("command"));
    }
}
