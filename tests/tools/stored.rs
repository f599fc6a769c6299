//! Files in each released format still give what that release gave. Neither they nor those results are written again.

use crate::support::{Shell, assert_near, table_in};

#[test]
fn version_1_files_give_their_stored_results() {
    let shell = Shell::new();
    shell.ok("cp \"$ROOT\"/tests/data/stored/* .");
    for mut stored in table_in("stored/results-1.csv") {
        let command = stored.0.remove("command").unwrap();
        let row = shell.row(&command);
        for (column, cell) in stored.0.iter().filter(|(_, cell)| *cell != "-") {
            match cell.parse::<f64>() {
                Ok(value) if value.is_finite() => assert_near(row.number(column), value, 1e-9 * value.abs()),
                _ => assert_eq!(row.text(column), cell, "{column} of {command}"),
            }
        }
    }
}
