//! `itt-signal`.

use super::with_samples;
use crate::support::{Row, Shell, assert_near};

fn count(rows: &[Row], label: &str) -> f64 {
    rows.iter().filter(|row| row.text("transition") == label).count() as f64
}

#[test]
fn a_fast_camera_gives_nearly_the_true_events() {
    let shell = with_samples("--frame 0.002 --blur --noise 0.2");
    let truth = shell.rows("cat true.csv");
    let found = shell.rows("itt-signal raw.csv");
    for label in ["0>1", "1>0", "1>2", "2>1", "2>0", "0>2"] {
        // A frame holds a twenty-fifth of the briefest level's mean dwell, and each dwell that is lost changes two events.
        assert_near(count(&found, label) / count(&truth, label), 1.0, 0.1);
    }
    assert_eq!(count(&found, "(end)"), 10.0);
    let verdict = shell.row("itt-signal raw.csv | itt-epr");
    let sigma = shell.row("itt-exact epr fret.csv --set drive=2").number("sigma");
    assert!(verdict.text("verdict") == "detected" && verdict.number("bound") < sigma, "{verdict:?}");
}

#[test]
fn a_motor_gives_its_net_steps() {
    let shell = Shell::new();
    shell.ok("itt-sim ring --events 600 --ends --seed 1 -o true.csv");
    let net = |rows: Vec<Row>| count(&rows, "+") - count(&rows, "-");
    let found = shell.rows("itt-detector true.csv --frame 0.01 --blur --noise 0.3 --seed 1 | itt-signal --staircase");
    assert_near(net(found), net(shell.rows("cat true.csv")), 3.0);
}

#[test]
fn bad_input_gets_its_cause() {
    let shell = with_samples("--frame 0.05 --noise 0.2");
    let table = |row: &str| format!("seq 100 | awk 'BEGIN {{ print \"time,signal\" }} {{ print {row} }}' | itt-signal");
    shell.refuses(&table("$1 + 3 * ($1 > 50) \",\" sin($1)"), 1, &["uneven", "--split hole"]);
    shell.refuses(&table("$1 \",7\""), 1, &["constant"]);
    shell.refuses(&table("$1 \",open\""), 1, &["text", "`open`"]);
    shell.refuses(&table("$1 \",\" int($1 / 20) % 2"), 1, &["no noise", "itt-events"]);
    shell.refuses("head -n 6 raw.csv | itt-signal", 1, &["only 5 samples"]);
    shell.refuses("itt-signal raw.csv --gap 3", 1, &["names no level"]);
    shell.refuses("itt-signal true.csv", 1, &["events", "not of raw samples"]);
    for tool in ["itt-epr", "itt-events"] {
        shell.refuses(&format!("{tool} raw.csv"), 1, &["itt-signal"]);
    }
}
