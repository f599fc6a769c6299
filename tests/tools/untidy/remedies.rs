//! Each fault draws its message far down a long file too, its remedy works, and sound files draw none.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::assert_quiet;
use super::shapes::{Dwell, frames, record, table};
use crate::support::Shell;

/// Checks that a log draws a message with these flags, and with the remedy none. Returns the runs and pairs then.
#[track_caller]
fn remedied(log: &str, flags: &str, remedy: &str) -> [f64; 2] {
    let shell = Shell::new();
    let message = shell.with("log", log).run(&format!("itt-events log {flags}")).stderr;
    assert!(message.contains(remedy), "{message}");
    assert_quiet(&shell.ok(&format!("itt-events log {flags} {remedy} -o events")));
    let result = shell.row("itt-epr events");
    ["runs", "pairs"].map(|column| result.number(column))
}

fn dwell_list(dwells: &[Dwell]) -> String {
    table("state,dwell", dwells, |d| format!("{},{}", d.state, d.length))
}

/// Short runs, each followed by what `last` gives for its name.
fn molecules(count: u64, last: impl Fn(u64) -> String) -> String {
    let run = |name| String::from_iter(record(name, 6).iter().map(|d| format!("{name},{},{}\n", d.state, d.length)));
    format!("molecule,state,dwell\n{}", String::from_iter((0..count).map(|name| run(name) + &last(name))))
}

#[test]
fn joined_molecules_are_found_wherever_they_meet() {
    let dwells = record(1, 60_000);
    let late = table("cage,state,dwell", &dwells, |d| format!("c{},{},{}", d.start / 150_000, d.state, d.length));
    assert_eq!(remedied(&late, "", "--run cage"), [2.0, 59_996.0]);
    let in_turn = table("tag,state,time", &dwells[..600], |d| format!("k{},{},{}", d.length % 2, d.state, d.start));
    assert_eq!(remedied(&in_turn, "", "--run tag")[0], 2.0);
    let crowd =
        (0..4000).map(|row| format!("{},q{},{}\n", row / 1000, row % 1000, (row % 1000 + (row / 1000).min(2)) % 3));
    assert_eq!(
        remedied(&format!("time,tag,state\n{}", String::from_iter(crowd)), "--ends", "--run tag"),
        [1000.0, 1000.0]
    );
    let blank = format!("trace,state,dwell\n{0}\n{0}", "1,A,1\n1,B,2\n1,C,3\n");
    assert_eq!(remedied(&blank, "", "--split blank"), [2.0, 2.0]);
    let merged = "animal,state,dwell\nx,A,1\n,B,2\n,C,1\ny,A,1\n,B,2\n,C,1\n";
    assert_eq!(remedied(merged, "", "--fill animal"), [2.0, 2.0]);
}

#[test]
fn one_lost_frame_is_found() {
    let (shell, dwells) = (Shell::new(), record(2, 20_000));
    let late = |d: Dwell| d.start + u32::from(d.start >= dwells[15_000].start);
    let trace = table("frame,state", &frames(&dwells), |d| format!("{},{}", late(d), d.state));
    assert_eq!(remedied(&trace, "--time frame", "--split hole"), [2.0, 19_996.0]);
    assert_eq!(remedied(&trace, "--dt 1", "--ignore frame"), [1.0, 19_998.0]);
    let lists = [
        table("start,state,dwell", &dwells, |d| format!("{},{},{}", late(d), d.state, d.length)),
        table("state,dwell,stop", &dwells, |d| format!("{},{},{}", d.state, d.length, late(d) + d.length)),
        table("onset,end,state", &dwells, |d| format!("{},{},{}", late(d), late(d) + d.length - 1, d.state)),
    ];
    for list in lists {
        let result = shell.with("log", list).warned("itt-events log | itt-epr", "hole in time before line 15002,");
        assert_eq!(result.number("pairs"), 19_996.0);
        shell.refuses("sed 9000p log | itt-events", 1, &["line 9001", "starts before"]);
    }
}

#[test]
fn a_filtered_or_stacked_data_frame_is_known_by_its_index() {
    for (numbers, jump) in
        [([0, 1, 2, 7, 8, 9], "from 2 to 7 at line 5"), ([0, 1, 2, 0, 1, 2], "from 2 to 0 at line 5")]
    {
        let rows = numbers.iter().zip("ABCABC".chars()).map(|(number, state)| format!("{number},{state},1\n"));
        let log = format!(",state,dwell\n{}", String::from_iter(rows));
        assert_eq!(remedied(&log, "", "--ignore 1"), [1.0, 4.0]);
        let shell = Shell::new();
        shell.with("log", log).warned("itt-events log", jump);
        assert_quiet(&shell.ok("sed 4G log | itt-events --split blank"));
    }
}

#[test]
fn doubtful_values_are_named() {
    let shell = Shell::new();
    for twin in ["deep sleep.", "Deep_Sleep", "ｄｅｅｐ sleep"] {
        shell
            .with("log", format!("state,dwell\ndeep sleep,1\nwake,2\n{twin},1\n"))
            .warned("itt-events log", "read as two");
    }
    assert_quiet(&shell.with("log", "state,dwell\n-1,1\n1,2\n-1,1\n").ok("itt-events log"));
    assert_eq!(remedied("state,dwell\nA,1\nB,2\nA,1\nunknown,1\nB,5\n", "", "--gap unknown"), [1.0, 1.0]);
    assert_eq!(remedied("time,state\n45720.5,A\n45720.51389,B\n45721.25,C\n", "", "--unit 86400"), [1.0, 1.0]);
    shell.with("log", "time,state\n23:59:58,A\n23:59:59,B\n00:00:01,C\n");
    assert_eq!(shell.warned("itt-events log | itt-pairs", "midnight").number("wait"), 2.0);
}

#[test]
fn rows_in_another_order_are_refused() {
    let (shell, mut dwells) = (Shell::new(), record(7, 3000));
    dwells.reverse();
    shell.with("log", table("frame,state", &dwells, |d| format!("{},{}", d.start, d.state)));
    shell.refuses("itt-events log --dt 1", 1, &["line 3", "sort the rows"]);
    dwells.sort_by_key(|dwell| (dwell.length, dwell.start % 7));
    shell.with("log", table("start,state,dwell", &dwells, |d| format!("{},{},{}", d.start, d.state, d.length)));
    shell.refuses("itt-events log", 1, &["sort the rows"]);
}

#[test]
fn no_wait_spans_rows_that_were_filtered_out() {
    let mut dwells = record(8, 3000);
    dwells.retain(|dwell| dwell.length > 5);
    let touch = |pair: &[Dwell]| pair[0].start + pair[0].length == pair[1].start;
    let whole_waits = dwells.windows(3).filter(|three| three.windows(2).all(touch)).count();
    let log = table("start,state,dwell", &dwells, |d| format!("{},{},{}", d.start, d.state, d.length));
    assert_eq!(Shell::new().with("log", log).warned("itt-epr log", "hole").number("pairs"), whole_waits as f64);
}

#[test]
fn rounded_starts_are_no_holes() {
    let (shell, dwells) = (Shell::new(), record(3, 5000));
    let seconds = |frames: u32| f64::from(frames) / 29.97;
    for spell in [|time: f64| format!("{time:.2}"), |time: f64| format!("{time:.4e}"), |time: f64| time.to_string()] {
        let row = |d: Dwell| format!("{},{},{}", spell(seconds(d.start)), d.state, spell(seconds(d.length)));
        assert_quiet(&shell.with("log", table("start,state,dwell", &dwells, row)).ok("itt-events log"));
    }
    let step = |d: Dwell| format!("{},{},{}", 8 * d.state, if d.state > 0 { 8 } else { -8 }, d.length);
    assert_quiet(&shell.with("log", table("start,step,wait", &dwells, step)).ok("itt-events log"));
}

#[test]
fn ends_given_as_starts_are_known_by_the_dwells() {
    let log = table("t,state,dwell", &record(4, 50), |d| format!("{},{},{}", d.start + d.length, d.state, d.length));
    let shell = Shell::new();
    shell.with("log", log).warned("itt-events log --time t", "--end t");
    assert_eq!(shell.ok("itt-events log --end t").stdout, shell.ok("itt-events log --dwell dwell").stdout);
}

#[test]
fn a_row_of_sums_or_means_is_found_by_its_numbers() {
    let dwells = record(5, 50_000);
    let sum = f64::from(dwells.iter().map(|dwell| dwell.length).sum::<u32>());
    for (name, value) in [("Gesamt", format!("{sum}")), ("moyenne", format!("{:.2}", sum / 50_000.0))] {
        let log = format!("{}{name},{value}\n", dwell_list(&dwells));
        assert_eq!(remedied(&log, "", &format!("--gap {name}")), [1.0, 49_998.0]);
        Shell::new().with("log", log).warned("itt-events log", "line 50002 holds the");
    }
}

#[test]
fn bleaching_and_cut_off_dwells_are_named() {
    let bleached = molecules(60, |name| format!("{name},dark,50\n"));
    assert_eq!(remedied(&bleached, "--ends", "--gap dark"), [60.0, 240.0]);
    let blinking = molecules(60, |name| format!("{name},dark,1\n{name},1,2\n{name},dark,50\n"));
    assert_eq!(remedied(&blinking, "--ends", "--gap dark")[1], 240.0);
    assert_eq!(remedied(&molecules(60, |_| String::new()), "", "--ends"), [60.0, 240.0]);
}

#[test]
fn one_clock_for_all_runs_matters_only_with_their_ends() {
    let shell = Shell::new();
    let says_so = |log: String| {
        let log = format!("run,transition,time\n{log}");
        shell.with("log", log).ok("itt-events log --ends").stderr.contains("stamps run on")
    };
    let rows = |label: &str, time: u32| String::from_iter((0..9).map(|run| format!("{run},{label},{}\n", time + run)));
    assert!(says_so((0..9).map(|run| format!("{run},+,{run}1\n{run},-,{run}2\n{run},(end),{run}3\n")).collect()));
    assert!(!says_so((0..9).map(|run| format!("{run},+,{run}1\n{run},-,{run}2\n")).collect()));
    assert!(!says_so(rows("+", 10) + &rows("-", 20) + &rows("(end)", 30)));
}

#[test]
fn many_files_give_one_line_of_each_kind() {
    let shell = Shell::new();
    for file in 0..30 {
        shell.with(&format!("{file}.csv"), dwell_list(&record(file, 6)) + "-1,9\n");
    }
    let stderr = shell.ok("itt-events *.csv").stderr;
    let warnings: Vec<&str> = stderr.lines().filter(|line| line.contains("warning")).collect();
    assert!(warnings.len() <= 5 && stderr.contains("never left") && stderr.contains("29 more files"), "{stderr}");
}

#[test]
fn only_noise_is_called_noise() {
    let (shell, mut rng) = (Shell::new(), ChaCha8Rng::seed_from_u64(6));
    let mut is_noisy = |position: &mut dyn FnMut(f64, f64, f64) -> f64| {
        let (mut log, mut last) = ("time,position\n".to_owned(), 0.0);
        for frame in 0..1000 {
            last = position(frame.into(), last, (0..3).map(|_| rng.random_range(-1.0..1.0)).sum());
            log += &format!("{frame},{last:.2}\n");
        }
        shell.with("log", log).ok("itt-events log").stderr.contains("noisy")
    };
    assert!(is_noisy(&mut |frame, _, noise| 8.0 * (frame / 50.0).floor() + noise));
    assert!(is_noisy(&mut |frame, _, noise| 8.0 * (frame / 50.0).floor() + (2.0 * noise).round()));
    assert!(is_noisy(&mut |_, last, noise| 0.8 * last + noise));
    assert!(!is_noisy(&mut |_, last, noise| last + 8.0 * noise.signum() + noise));
    assert!(!is_noisy(&mut |_, last, _| 8.0 - last));
    assert!(!is_noisy(&mut |frame, last, noise| if frame % 9.0 == 0.0 { last + 10.0 * noise } else { last }));
}

#[test]
fn stamps_cut_to_some_digits_are_told_from_a_fixed_place() {
    let (shell, events) = (Shell::new(), "itt-sim ring --events 2e4 --seed 1");
    let saved_as = |format: &str| {
        shell.ok(&format!("{events} | awk -F, 'NR>1{{$2=sprintf(\"{format}\",$2)}}1' OFS=, | itt-events"))
    };
    assert!(saved_as("%.5g").stderr.contains("digits"));
    assert_quiet(&saved_as("%.5f"));
    assert_quiet(&saved_as("%.12g"));
}

#[test]
fn flags_that_do_nothing_are_reported() {
    let shell = Shell::new();
    shell.with("log", "Segment: 1\n0 1\n1 2\n").warned("itt-events log --dt 1 --state 2", "ignored: --state, --dt");
    shell.with("log", "state,dwell\n0,1\n1,2\n").warned("itt-events log --split reset", "--split reset is ignored");
    shell.warned("itt-events log --thresholds 0.5,500", "only 2 of them");
    shell.refuses("itt-events log --step-size 8", 1, &["--step-size", "--position"]);
    shell.refuses("itt-events log --date-format %H", 1, &["--date-format", "--time"]);
    shell.refuses("itt-events log --thresholds 0,35,0,65", 2, &["rising"]);
    shell.with("log", "time_ms,state\n0,A\n100,A\n200,B\n").warned("itt-events log --dt 10 --unit ms", "lasts 0.1 s");
}
