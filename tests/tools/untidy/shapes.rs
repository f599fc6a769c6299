//! One record in many layouts, long enough for the fast path, must always give the same events.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::assert_quiet;
use crate::support::Shell;

/// A stay in one of three states, in whole frames.
#[derive(Clone, Copy)]
pub struct Dwell {
    pub state: u32,
    pub start: u32,
    pub length: u32,
}

pub fn record(seed: u64, dwells: usize) -> Vec<Dwell> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut last = Dwell { state: rng.random_range(0..3), start: 0, length: 0 };
    let mut next = || {
        let state = (last.state + rng.random_range(1..3)) % 3;
        last = Dwell { state, start: last.start + last.length, length: rng.random_range(1..9) };
        last
    };
    (0..dwells).map(|_| next()).collect()
}

pub fn table(header: &str, dwells: &[Dwell], row: impl Fn(Dwell) -> String) -> String {
    format!("{header}\n{}", String::from_iter(dwells.iter().map(|&dwell| row(dwell) + "\n")))
}

pub fn frames(dwells: &[Dwell]) -> Vec<Dwell> {
    let each =
        |&Dwell { state, start, length }| (start..start + length).map(move |start| Dwell { state, start, length: 1 });
    dwells.iter().flat_map(each).collect()
}

fn clock(seconds: u32) -> String {
    format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

/// Each event from `low` to `high`, with its time since `low`.
fn events(dwells: &[Dwell], [low, high]: [u32; 2]) -> String {
    let inside = dwells.windows(2).filter(|pair| (low..=high).contains(&pair[1].start));
    String::from_iter(inside.map(|pair| format!("{}>{},{}\n", pair[0].state, pair[1].state, pair[1].start - low)))
}

#[test]
fn every_layout_of_a_record_gives_its_events() {
    let (shell, dwells) = (Shell::new(), record(1, 40_000));
    let frames = frames(&dwells[..10_000]);
    let short = &dwells[..2000];
    let layouts = [
        (&dwells[..], table("state,dwell", &dwells, |d| format!("{},{}.000", d.state, d.length)), ""),
        (&dwells, table("time,state", &dwells, |d| format!("{},{}", d.start + 7, d.state)), ""),
        (&dwells, table("state,end", &dwells, |d| format!("{},{}", d.state, d.start + d.length)), ""),
        (
            &dwells,
            table("fit,dwell", &dwells, |d| format!("0.{}{},{}", 2 + 3 * d.state, d.start % 7, d.length)),
            "--state fit --thresholds 0.4,0.7",
        ),
        (&dwells[..10_000], table("frame,state", &frames, |d| format!("{},{}", d.start, d.state)), "--dt 1"),
        (&dwells[..10_000], table("frame,state", &frames, |d| format!("{},{}", d.start, d.state)), "--time frame"),
        (&dwells[..10_000], table("frame,m1", &frames, |d| format!("{},{}", d.start, d.state)), "--wide state --dt 1"),
        (short, table("start,state,dwell", short, |d| format!("{},{},{}", d.start * 40, d.state, d.length)), ""),
        (short, table("state,dwell", short, |d| format!("{},{} sec", d.state, d.length)), ""),
        (short, table("state,dwell", short, |d| format!("{},0 days {}", d.state, clock(d.length))), ""),
        (short, table("time,state", short, |d| format!("{},{}", clock(d.start), d.state)), ""),
        (short, table("time,state", short, |d| format!("30-Mar-2025 {},{}", clock(d.start), d.state)), ""),
    ];
    for (dwells, text, flags) in layouts {
        for (window, limits) in [("", [0, u32::MAX]), ("--window 1000:8000", [1000, 8000])] {
            let outcome =
                shell.with("log", &text).ok(&format!("itt-events log {flags} {window} | cut -d, -f2,3 | sed 1d"));
            assert!(outcome.stdout == events(dwells, limits), "{} {flags} {window}", &text[..40]);
            assert_quiet(&outcome);
        }
    }
}

#[test]
fn a_sampled_staircase_gives_the_steps_of_its_table() {
    let (shell, dwells) = (Shell::new(), record(2, 10_000));
    shell.with("trace", table("time,position", &frames(&dwells), |d| format!("{},{}.5", d.start, 8 * d.state)));
    let steps = dwells.windows(2).map(|pair| (pair[1].state as i32 - pair[0].state as i32, pair[1].start));
    let expected = String::from_iter(steps.map(|(step, time)| format!("1,{step:+},{time}\n")));
    assert!(shell.ok("itt-events trace --step-size 8 | sed 1d").stdout == expected);
}

#[test]
fn a_window_counts_on_through_a_gap() {
    let shell = Shell::new();
    let layouts = [
        "state,dwell\nA,1\nB,2\nC,4\n?,1\nA,1\nB,2\nC,5\nA,1\n",
        "time,state\n10,A\n11,B\n13,C\n17,?\n18,A\n19,B\n21,C\n26,A\n27,A\n",
        "state,end\nA,1\nB,3\nC,7\n?,8\nA,9\nB,11\nC,16\nA,17\n",
        "start,state,dwell\n0,A,1\n1,B,2\n3,C,4\n8,A,1\n9,B,2\n11,C,5\n16,A,1\n",
    ];
    for log in layouts {
        let events = shell.with("log", log).ok("itt-events log --window 2:13 --gap '?' --ends").stdout;
        assert_eq!(events, "run,transition,time\n1,B>C,1\n1,(end),5\n2,A>B,1\n2,B>C,3\n2,(end),5\n", "{log}");
    }
}

#[test]
fn frames_of_a_fraction_give_equal_waits() {
    let shell = Shell::new();
    shell.with("log", format!("state\n{}", "A\nA\nB\nB\nC\nC\n".repeat(500)));
    let pairs = shell.rows("itt-events log --dt 1/30 | itt-pairs");
    assert!(pairs.len() == 1498 && pairs.iter().all(|pair| pair.number("wait") == 2.0 / 30.0));
}

#[test]
fn a_wide_table_keeps_its_columns_apart() {
    let shell = Shell::new();
    shell.with("log", ",a,b\n0,0,1\n1,1,1\n2,NaN,2\n3,2,2\n4,0,\n");
    assert_eq!(
        shell.ok("itt-events log --wide state --dt 2 --ends").stdout,
        "run,transition,time\na,0>1,2\na,(end),4\nb,1>2,4\na:2,2>0,2\nb,(end),8\na:2,(end),4\n"
    );
}

#[test]
fn a_folder_of_workbooks_gives_results_by_condition() {
    let shell = Shell::new();
    shell.ok("for c in 0.5 10 100; do mkdir ${c}uM; for m in a b; do cp \"$ROOT\"/tests/data/untidy/book.xlsx ${c}uM/$m.xlsx; done; done");
    shell.warned("itt-events */*.xlsx", "--path-tag 'NAME=([0-9.]+)uM'");
    shell.warned("itt-events */*.xlsx --path-tag 'ATP=([0-9]+)uM'", "only part of a number");
    shell.refuses("itt-events */*.xlsx --path-tag 'ATP=([0-9]+)mM'", 1, &["finds no ATP"]);
    let results = shell.rows("itt-events */*.xlsx --path-tag 'ATP=([0-9.]+)uM' | itt-epr");
    let mut found: Vec<_> = results.iter().map(|row| (row.text("ATP"), row.text("runs"), row.text("pairs"))).collect();
    found.sort_unstable();
    assert_eq!(found, [("0.5", "2", "4"), ("10", "2", "4"), ("100", "2", "4")]);
}
