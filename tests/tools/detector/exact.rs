//! `itt-exact` through a detector: against independent tables, closed forms and its own limits.

use super::IN_DATA;
use crate::support::{Row, Shell, assert_near, reference, table_in};

/// Two states, with the rates 3 and 0.5.
const TWO_STATES: &str = "from,to,rate,label\na,b,3,a>b\nb,a,0.5,b>a\n";

#[track_caller]
fn assert_close(value: f64, truth: f64, tolerance: f64) {
    assert_near(value, truth, tolerance * truth.abs());
}

/// Each row of a table is among those of a subcommand.
fn check(table: &[Row], subcommand: &str, columns: &[&str]) {
    let shell = Shell::new();
    for expected in table.chunk_by(|a, b| a.text("args") == b.text("args")) {
        let times: Vec<&str> = expected.iter().filter_map(|row| row.0.get("time")).map(String::as_str).collect();
        let flag = if times.is_empty() { String::new() } else { format!("--times {}", times.join(",")) };
        let found = shell.rows(&format!("{IN_DATA}; itt-exact {subcommand} {} {flag}", expected[0].text("args")));
        for exact in expected {
            let is_same = |row: &&Row| {
                let same_time = times.is_empty() || row.number("time") == exact.number("time");
                same_time && ["first", "second"].iter().all(|end| row.text(end) == exact.text(end))
            };
            let row = found.iter().find(is_same).unwrap();
            columns.iter().for_each(|column| assert_close(row.number(column), exact.number(column), 1e-7));
        }
    }
}

#[test]
fn the_reference_tables_are_met() {
    check(&reference("detector-pairs"), "pairs", &["probability", "mean"]);
    check(&reference("detector-density"), "density", &["density"]);
}

#[test]
fn fast_states_and_long_dwells_keep_their_digits() {
    check(&table_in("detector/stiff.csv"), "density", &["density"]);
}

#[test]
fn two_states_have_the_known_mean_and_tail() {
    let shell = Shell::new();
    shell.with("two", TWO_STATES);
    for dead_time in [1e-6, 0.3, 40.0_f64] {
        // The rows are the dwells in b and in a. Each alternates visits to its level with brief ones to the other.
        let rows = shell.rows(&format!("itt-exact pairs two --dead-time {dead_time}"));
        for (row, [own, other]) in rows.iter().zip([[0.5, 3.0], [3.0, 0.5_f64]]) {
            let mean = (1.0 / own + 1.0 / other) * (other * dead_time).exp() - 1.0 / other;
            assert_close(row.number("mean"), mean, 1e-7);
            // The tail's rate s solves s = own − own · other ∫₀^τ exp((s − other) t) dt.
            let s = row.number("tail_rate");
            assert_close(s, own * (other * ((s - other) * dead_time).exp() - s) / (other - s), 1e-7);
        }
    }
}

#[test]
fn frames_of_two_states_give_geometric_dwells() {
    let shell = Shell::new();
    shell.with("two", TWO_STATES);
    let frame = 0.01;
    let [leave_b, leave_a] = [0.5, 3.0].map(|rate| rate / 3.5 * -(-3.5_f64 * frame).exp_m1());
    let pair = &shell.rows("itt-exact pairs two --frame 0.01 --moments 2")[0];
    let (mean, sd) = (frame / leave_b, frame * (1.0 - leave_b).sqrt() / leave_b);
    let kld = (leave_b / leave_a).ln() + (1.0 / leave_b - 1.0) * ((1.0 - leave_b) / (1.0 - leave_a)).ln();
    let expected = [("mean", mean), ("sd", sd), ("moment_2", mean * mean + sd * sd), ("kld_alternated", kld)];
    expected.iter().for_each(|&(column, truth)| assert_close(pair.number(column), truth, 1e-9));
    for row in &shell.rows("itt-exact density two --frame 0.01 --times 0,0.01,0.07,13.37")[..4] {
        assert_close(row.number("cdf"), 1.0 - (1.0 - leave_b).powf((row.number("time") / frame).round()), 1e-9);
    }
    shell.warned("itt-exact density two --frame 0.01 --times 0.015", "no whole number of frames");
}

#[test]
fn fine_frames_approach_a_dead_time_and_a_short_dead_time_none() {
    let shell = Shell::new();
    let rows = |flags: &str| shell.rows(&format!("{IN_DATA}; itt-exact pairs models/driven-channel.csv {flags}"));
    // The error of frames is of first order in their length, and Richardson's rule removes that.
    let [coarse, fine] = ["2e-6", "1e-6"].map(|frame| rows(&format!("--dead-time 2e-4 --frame {frame}")));
    let (limit, ideal, brief) = (rows("--dead-time 2e-4"), rows(""), rows("--dead-time 1e-12"));
    for column in ["mean", "sd", "kld_alternated", "tail_rate"] {
        for pair in 0..2 {
            let extrapolated = 2.0 * fine[pair].number(column) - coarse[pair].number(column);
            assert_close(extrapolated, limit[pair].number(column), 2e-4);
            let same = ideal.iter().find(|row| row.text("first") == brief[pair].text("first")).unwrap();
            assert_close(brief[pair].number(column), same.number(column), 1e-6);
        }
    }
}

#[test]
fn the_usual_rule_makes_equilibrium_irreversible_and_frames_do_not() {
    let shell = Shell::new();
    let greatest = |flags: &str| {
        let rows = shell.rows(&format!("{IN_DATA}; itt-exact pairs models/flicker.csv {flags}"));
        rows.iter().map(|row| row.number("kld")).fold(0.0, f64::max)
    };
    assert!(greatest("--dead-time 0.05") > 0.01);
    assert_eq!(greatest("--frame 0.05"), 0.0);
}

#[test]
fn the_default_times_run_from_the_dead_time_into_the_tail() {
    let rows = Shell::new().rows("itt-exact density ch82 --dead-time 5e-5");
    for curve in rows.chunk_by(|a, b| a.text("first") == b.text("first")) {
        assert_eq!((curve[0].number("time"), curve[0].number("cdf")), (5e-5, 0.0));
        assert_near(curve[curve.len() - 1].number("cdf"), 1.0, 1e-6);
    }
}

#[test]
fn missed_events_lengthen_the_waits() {
    let shell = Shell::new();
    shell.with("two", TWO_STATES);
    // Each missed b>a adds a whole cycle, if a>b is hidden.
    let row = shell.row("itt-exact pairs two --visible 'b>a' --keep 'b>a=0.25'");
    assert_close(row.number("mean"), 4.0 * (1.0 / 3.0 + 2.0), 1e-12);
    let rows = shell.rows("itt-exact density two --keep 'a>b=0.5' --joint --times 0");
    let density = rows.iter().find(|row| (row.text("first"), row.text("second")) == ("b>a", "a>b")).unwrap();
    assert_close(density.number("density"), 1.5, 1e-12);
}

#[test]
fn a_model_without_consistent_levels_is_refused() {
    let shell = Shell::new();
    shell.with("two", TWO_STATES);
    shell.with("twice", "from,to,rate,label\n1,2,1,a>b\n2,1,1,c>a\n");
    shell.with("joined", "from,to,rate,label\n1,2,1,a>b\n2,3,1,\n3,1,1,\n");
    let refusals: [(&str, i32, &[&str]); 9] = [
        ("pairs ring --dead-time 1", 1, &["names no levels"]),
        ("pairs twice --frame 1", 1, &["`2`", "two levels"]),
        ("pairs joined --frame 1", 1, &["hidden transitions join"]),
        ("pairs two --dead-time 1e4", 1, &["unit of time"]),
        ("pairs two --dead-time 1e12", 1, &["1e8 times"]),
        ("pairs two --dead-time 1 --frame 1e-6", 1, &["drop --frame"]),
        ("pairs two --keep x=0.5", 1, &["`x`"]),
        ("pairs two --keep 'a>b=0.5' --frame 1", 2, &["level unknown"]),
        ("density two --start a --frame 1", 2, &["--start"]),
    ];
    for (arguments, status, words) in refusals {
        shell.refuses(&format!("itt-exact {arguments}"), status, words);
    }
}
