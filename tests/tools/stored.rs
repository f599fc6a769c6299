//! Files in each released format still give what they gave. They are never written again.

use crate::support::{Shell, assert_near};

#[test]
fn version_1_summaries_and_divergences_open() {
    let shell = Shell::new();
    shell.ok("cp \"$ROOT\"/tests/data/stored/* .");
    let expected = shell.row("itt-epr events.csv");
    for file in ["summary-1.csv", "divergences-1.csv"] {
        let row = shell.row(&format!("itt-epr {file}"));
        assert_eq!(["day", "unit", "pairs", "runs"].map(|column| row.text(column)), ["Monday", "s", "198", "2"]);
        for column in
            ["duration", "sigma_l", "sigma_l_lo", "sigma_t", "sigma_t_hi", "sigma_tur", "p_reversible", "p_memory"]
        {
            assert_near(row.number(column), expected.number(column), 1e-9 * expected.number(column).abs());
        }
    }
}
