//! Rows that mark something, and holes that a long dwell could hide.

use super::assert_quiet;
use super::shapes::{Dwell, record, table};
use crate::support::Shell;

fn runs_and_pairs(shell: &Shell, command: &str) -> [f64; 2] {
    let result = shell.row(&format!("{command} | itt-epr"));
    ["runs", "pairs"].map(|column| result.number(column))
}

#[test]
fn flags_and_rows_of_zeros_part_traces_all_the_way_down() {
    // Traces of 20 rows each, enough of them for the fast path.
    let traces = |header: &str, row: &dyn Fn(usize, Dwell) -> String, after: &str| {
        let trace = |seed| String::from_iter(record(seed, 20).into_iter().enumerate().map(|(at, d)| row(at, d) + "\n"));
        format!("{header}\n{}", String::from_iter((0..2000).map(|seed| trace(seed) + after)))
    };
    let step = |d: Dwell| format!("{},{}", if d.state == 0 { -8 } else { 8 }, d.length);
    let state = |d: Dwell| format!("{},{}", d.state, d.length);
    let cases = [
        (traces("step,dwell,end_of_trace", &|_, d| step(d) + ",0", "0,0,1\n"), "--dwell dwell", 19.0),
        (traces("step,wait", &|_, d| step(d), "0,0\n"), "", 19.0),
        (traces("state,dwell,f", &|_, d| state(d) + ",0", "0,0,1\n"), "", 18.0),
        (traces("state,dwell,isLast", &|at, d| format!("{},{}", state(d), at == 19), ""), "", 18.0),
        (traces("state,dwell,new molecule", &|at, d| state(d) + if at == 0 { ",x" } else { "," }, ""), "", 18.0),
        (traces("time,state,last", &|at, d| format!("{},{},{}", d.start, d.state, u8::from(at == 19)), ""), "", 18.0),
    ];
    let shell = Shell::new();
    for (log, flags, pairs) in cases {
        let command = format!("itt-events log {flags}");
        assert!(shell.with("log", &log).ok(&command).stderr.contains("and 1998 more"), "{}", &log[..40]);
        assert_eq!(runs_and_pairs(&shell, &command), [2000.0, 2000.0 * pairs], "{}", &log[..40]);
    }
}

#[test]
fn rows_for_start_and_stop_give_the_dwells_and_the_pauses() {
    let (shell, dwells) = (Shell::new(), record(1, 50));
    let clean = shell.with("log", table("state,dwell", &dwells, |d| format!("{},{}", d.state, d.length)));
    let clean = clean.ok("itt-events log --ends").stdout;
    for early in [0.0, 0.001] {
        let stop = |d: Dwell| f64::from(d.start + d.length) - if d.start == dwells[49].start { 0.0 } else { early };
        let rows = |d: Dwell| format!("{0},{1},START\n{2:.3},{1},STOP", d.start, d.state, stop(d));
        let outcome = shell.with("log", table("time,state,status", &dwells, rows)).ok("itt-events log --ends");
        assert_quiet(&outcome);
        assert_eq!(outcome.stdout, clean);
    }
    shell.with("log", "time,state,kind\n0,A,begin\n2,A,end\n5,B,begin\n6,C,begin\n6,B,end\n");
    assert_eq!(shell.ok("itt-events log").stdout, "run,transition,time\n1,A>(pause),2\n1,(pause)>B,5\n1,B>C,6\n");
    shell.refuses("sed '$s/^6/7/' log | itt-events", 1, &["line 6", "overlap"]);
}

#[test]
fn a_short_hole_after_a_long_dwell_is_found_and_no_clock_error_is_taken_for_one() {
    // Dwells from 0.1 to 1,000, of which the longest tenth may be followed by a hole.
    let lengths = (0..4000_u32).map(|at| 10_f64.powf(4.0 * (f64::from(at) * 0.618_034).fract() - 1.0));
    let lengths: Vec<f64> = lengths.map(|length| (100.0 * length).round() / 100.0).collect();
    let shell = Shell::new();
    let read = |hole: f64, stamp: &dyn Fn(f64) -> String, length: &dyn Fn(f64) -> String| {
        let (mut log, mut start) = ("start,state,dwell\n".to_owned(), 0.0);
        for (at, &dwell) in lengths.iter().enumerate() {
            log += &format!("{},{},{}\n", stamp(start), at % 3, length(dwell));
            start += dwell + if dwell > 400.0 { hole } else { 0.0 };
        }
        shell.with("log", log).ok("itt-events log")
    };
    let holes = lengths[..3999].iter().filter(|&&dwell| dwell > 400.0).count();
    let (exact, fixed) = (|time: f64| time.to_string(), |time: f64| format!("{time:.2}"));
    for outcome in [read(0.5, &exact, &exact), read(0.5, &fixed, &exact), read(0.5, &fixed, &fixed)] {
        assert!(outcome.stderr.contains(&format!("and {} more, so a new run", holes - 1)), "{}", outcome.stderr);
    }
    assert_quiet(&read(0.0, &|time| format!("{time:.1}"), &exact));
    assert_quiet(&read(0.0, &fixed, &|length| format!("{length:.2e}")));
    assert_quiet(&read(0.0, &|time| f64::from(time as f32).to_string(), &exact));
    assert_quiet(&read(0.0, &|time| fixed(time + 0.05 * time.sin()), &exact));
    for speed in [0.999, 1.000_001, 1.000_01, 1.000_1, 1.001] {
        assert_quiet(&read(0.0, &|time| fixed(speed * time), &exact));
    }
}
