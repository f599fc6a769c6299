//! What `itt-detector` makes of a record: tiny cases counted by hand, and long ones against exact values.

use super::{IN_DATA, model_and_flags};
use crate::support::{Shell, assert_near, reference};

/// The rows that the detector makes of rows of `transition,time`, all written on one line.
#[track_caller]
fn seen(events: &str, flags: &str) -> String {
    let shell = Shell::new();
    shell.with("log", format!("transition,time\n{}\n", events.replace(' ', "\n")));
    let rows = shell.ok(&format!("itt-detector log {flags}")).stdout;
    rows.lines().skip(1).map(|row| row.strip_prefix("1,").unwrap_or(row)).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_dead_time_removes_short_dwells_and_keeps_one_of_just_its_length() {
    let events = "a>b,0.1 b>a,1 a>b,1.1 b>c,2 c>d,2.1 d>a,2.25 a>b,2.55";
    assert_eq!(seen(events, "--dead-time 0.3 --place end"), "a>b,0.1 b>a,2.25 a>b,2.55");
    assert_eq!(seen(events, "--dead-time 0.3"), "a>b,0.1 b>a,2.125 a>b,2.55");
    assert_eq!(seen(events, "--dead-time 0"), events);
    assert_eq!(seen(events, ""), events);
    assert_eq!(seen("a>b,1 b>c,1.1 (end),1.2", "--dead-time 0.5"), "a>c,1.05 (end),1.2");
}

#[test]
fn steps_merge() {
    assert_eq!(seen("+,1 +,1.1 -,2 +,2.1 -,3 -,4 -2,4.2", "--dead-time 0.5"), "+2,1.05 -,3 -3,4.1");
    assert_eq!(seen("up,1 up,2 up,2.2 down,3", "--frame 0.5"), "up,1 up,2 up,2.5 down,3");
    assert_eq!(seen("red,1 red,1.2 green,3", "--dead-time 1 --reverse red=green"), "+2,1.1 green,3");
}

#[test]
fn frames_sample_or_average() {
    let events = "0>2,0.15 2>0,0.3 0>1,0.42 1>0,0.48 0>2,0.71 (end),0.85";
    assert_eq!(seen(events, "--frame 0.1"), "0>2,0.2 2>0,0.3 (end),0.8");
    assert_eq!(seen(events, "--frame 0.1 --blur"), "0>1,0.1 1>2,0.2 2>0,0.3 0>1,0.4 1>0,0.5 0>2,0.7 (end),0.8");
    assert_eq!(seen("a>b,0.1 b>a,0.3 a>b,0.6 b>a,0.9", "--frame 0.1 --dead-time 0.25"), "a>b,0.6 b>a,0.9");
    assert_eq!(seen("(end),0.85", "--frame 0.1"), "(end),0.8");
}

#[test]
fn a_filter_delays_changes_and_passes_through_the_levels_between() {
    let shell = Shell::new();
    // The level 0.5 comes last, yet its thresholds hold from the start. The pulse at 50 is too brief to be seen.
    shell.with("log", "transition,time\n0>2,1\n2>0,50\n0>2,50.1\n2>0.5,100\n");
    let rows = shell.rows("itt-detector log --filter 0.5");
    let after = |start: f64, ratio: f64| start + 0.5 * ratio.ln();
    let expected = [("0>0.5", after(1.0, 2.0 / 1.75)), ("0.5>2", after(1.0, 2.0 / 0.75)), ("2>0.5", after(100.0, 2.0))];
    assert_eq!(rows.len(), expected.len());
    for (row, (label, time)) in rows.iter().zip(expected) {
        assert_eq!(row.text("transition"), label);
        assert_near(row.number("time"), time, 1e-12);
    }
    assert_eq!(seen("0>1,1 (end),1.5", "--filter 1"), "(end),1.5");
}

#[test]
fn a_level_that_comes_too_late_for_the_thresholds_can_be_named() {
    let shell = Shell::new();
    let flicker: String = (0..40_000).map(|pair| format!("0>2,{}\n2>0,{}\n", 2 * pair, 2 * pair + 1)).collect();
    shell.with("log", format!("transition,time\n{flicker}0>1,1e5\n"));
    shell.refuses("itt-detector log --filter 0.01", 1, &["`1`", "--levels"]);
    let lines = shell.ok("itt-detector log --filter 0.01 --levels 0,1,2").stdout.lines().count();
    assert_eq!(lines, 1 + 2 * 80_000 + 1);
}

#[test]
fn a_split_that_loses_its_dwell_is_warned_of() {
    for (length, ends, is_lost) in [("1", "", true), ("1", "--ends", false), ("100", "", false)] {
        let record = format!("itt-sim \"$ROOT\"/examples/gate.csv --duration 100 --seed 1 {ends}");
        let stderr = Shell::new().ok(&format!("{record} | itt-detector --split-longer shut={length}")).stderr;
        assert_eq!(stderr.contains("add --ends"), is_lost, "{stderr}");
    }
}

#[test]
fn a_long_dwell_splits_the_run() {
    let events = "s>o,1 o>s,2 s>o,3 o>s,9 s>o,20 o>s,21";
    let parts = "1:1,s>o,1 1:1,o>s,2 1:1,s>o,3 1:1,o>s,9 1:2,s>o,0 1:2,o>s,1";
    assert_eq!(seen(events, "--split-longer s=1"), parts);
    assert_eq!(seen(&format!("{events} (end),30"), "--split-longer s=1"), format!("{parts} 1:1,(end),10 1:2,(end),2"));
    assert_eq!(seen("a>b,1 b>c,1.1 c>a,2 a>b,3", "--dead-time 0.5 --visible a:c"), "a>c,1.05 c>a,2");
}

#[test]
fn runs_and_conditions_are_kept_apart_in_any_order_of_rows() {
    let shell = Shell::new();
    shell.ok("itt-sim ring --visible all --sweep bias=0:1:2 --runs 3 --events 15000 --seed 1 > log
        (head -n 1 log; tail -n +2 log | sort -s -t, -k4,4g) > mixed");
    let sorted = |file: &str| shell.ok(&format!("itt-detector {file} -q --filter 0.01 --dead-time 0.1 | sort")).stdout;
    assert!(sorted("log") == sorted("mixed"));
    let both = shell.ok("itt-detector log --dead-time 0.1,0.2 > both; itt-pairs both --stats");
    assert_eq!(both.stderr, "");
    let second = shell.ok("grep '^[^,]*,0.2,' both | cut -d, -f1,3-").stdout;
    assert!(second == shell.ok("itt-detector log --dead-time 0.2 | tail -n +2").stdout);
}

#[test]
fn what_a_detector_cannot_follow_is_refused() {
    let shell = Shell::new();
    let refusals: [(&str, &str, i32, &[&str]); 10] = [
        ("two-edges", "--dead-time 1", 1, &["different edges"]),
        ("ring --visible 1:2", "--frame 1", 1, &["does not start in", "--visible"]),
        ("ring", "--dead-time 1 --visible 1:2", 1, &["--visible needs"]),
        ("ring", "--keep +=0.5 --dead-time 1", 2, &["level unknown"]),
        ("ring", "--keep +=1.5", 2, &["probability"]),
        ("ring", "--keep +=0.5 --keep +=0.6", 2, &["twice"]),
        ("ring", "--dead-time 1,1.0", 2, &["twice"]),
        ("ring", "--dead-time -1", 2, &["above zero"]),
        ("ring", "--blur", 2, &["--frame"]),
        ("ring", "--frame 1e-20", 1, &["1e15 frames"]),
    ];
    for (model, flags, status, words) in refusals {
        shell.refuses(&format!("itt-sim {model} --events 200 --seed 1 | itt-detector {flags}"), status, words);
    }
    shell.refuses("printf 'state,dwell\\nshut,1\\nopen,1\\n' | itt-detector --filter 1", 1, &["signals", "`shut`"]);
    shell.refuses("itt-sim ring --events 9 --seed 1 | itt-pairs | itt-detector", 1, &["before itt-pairs"]);
    shell.warned("itt-sim ring --events 9 --seed 1 | itt-detector --keep x=0.5 --seed 1", "no event has the label `x`");
}

#[test]
fn the_usual_rule_gives_the_exact_pairs() {
    let (shell, table) = (Shell::new(), reference("detector-pairs"));
    for expected in table.chunk_by(|a, b| a.text("args") == b.text("args")) {
        let (model, flags) = model_and_flags(expected[0].text("args"));
        let place = if flags.contains("--dead-time") { "--place end" } else { "" };
        let command =
            format!("itt-sim {model} --events 2e5 --seed 1 | itt-detector {flags} {place} | itt-pairs --stats");
        let found = shell.rows(&format!("{IN_DATA}; {command}"));
        assert_eq!(found.len(), expected.len(), "{command}");
        for exact in expected {
            let same =
                |row: &&crate::support::Row| ["first", "second"].iter().all(|end| row.text(end) == exact.text(end));
            let row = found.iter().find(same).unwrap();
            let (count, probability) = (row.number("count"), exact.number("probability"));
            assert_near(
                row.number("probability"),
                probability,
                4.0 * probability * ((1.0 - probability) / count).sqrt(),
            );
            assert_near(row.number("mean"), exact.number("mean"), 4.0 * row.number("sd") / count.sqrt());
        }
    }
}

#[test]
fn thinning_to_equal_efficiencies_restores_equilibrium() {
    let shell = Shell::new();
    shell.ok("itt-sim ring --set bias=0 --runs 100 --events 3000 --seed 1 |
        itt-detector --keep +=0.9 --keep -=0.6 --seed 1 > unequal");
    let alarms = |command: &str| {
        let rows = shell.rows(&format!("{command} | itt-epr --by run"));
        assert_eq!(rows.len(), 100);
        rows.iter().filter(|row| row.number("p_reversible") < 0.05).count()
    };
    assert!(alarms("cat unequal") >= 90);
    let thinned = alarms("itt-detector unequal --keep +=0.6666666667 --seed 2");
    assert!(thinned <= 10, "{thinned}");
}

/// The signals of the samples that the detector makes without noise.
fn sampled(events: &str, flags: &str) -> Vec<f64> {
    let rows = seen(events, &format!("--noise 0 --seed 1 {flags}"));
    rows.split(' ').map(|row| row.split_once(',').unwrap().1.parse().unwrap()).collect()
}

#[test]
fn samples_are_the_signal_at_an_instant_or_its_mean_over_the_frame() {
    let events = "0>4,1.25 4>2,3 (end),4.5";
    assert_eq!(seen(events, "--noise 0 --frame 1"), "0,0.0 1,0.0 2,4.0 3,2.0");
    assert_eq!(sampled(events, "--frame 1 --blur"), [0.0, 3.0, 4.0, 2.0]);
    assert_eq!(sampled("+,0.5 +,1.5 -,3", "--frame 1 --blur"), [0.5, 1.5, 2.0]);
    // After a step at 1, the filtered signal is 1 − exp(−(t − 1) / 2).
    let decayed = (-0.5_f64).exp();
    assert_near(sampled("0>1,1 (end),3", "--frame 1 --filter 2")[2], 1.0 - decayed, 1e-15);
    assert_near(sampled("0>1,1 (end),3", "--frame 1 --filter 2 --blur")[1], 1.0 - 2.0 * (1.0 - decayed), 1e-15);
}

#[test]
fn noise_has_its_standard_deviation() {
    let shell = Shell::new();
    shell.with("log", "transition,time\n5>7,0\n(end),10000\n");
    let rows = shell.rows("itt-detector log --frame 1 --noise 0.3 --seed 1");
    let variance = rows.iter().map(|row| (row.number("signal") - 7.0).powi(2)).sum::<f64>() / 1e4;
    assert_near(variance, 0.09, 4.0 * 0.09 * (2e-4_f64).sqrt());
    shell.refuses("itt-detector log --noise 1", 2, &["--frame"]);
    shell.refuses("itt-detector log --frame 1e-9 --noise 1", 1, &["over 1e8 frames"]);
    shell.refuses("sed 's/5>7/a>b/' log | itt-detector --frame 1 --noise 1", 1, &["rename them to numbers"]);
}

#[test]
fn a_time_in_a_flag_may_have_a_unit_where_the_record_has_one() {
    let shell = Shell::new();
    shell.with("log", "transition,time_ms\na>b,1\nb>a,10\na>b,10.04\nb>a,20\n");
    let plain = shell.ok("itt-detector log --dead-time 5e-5").stdout;
    assert_eq!(plain.lines().count(), 3);
    for flag in ["--dead-time 50us", "--dead-time=0.05ms", "--dead-time '50 µs'"] {
        assert_eq!(shell.ok(&format!("itt-detector log {flag}")).stdout, plain);
    }
    shell.refuses("sed s/time_ms/time/ log | itt-detector --dead-time 50us", 1, &["no unit", "--dead-time 50us"]);
    shell.refuses("itt-sim ring --duration 2s", 2, &["a model has none"]);
    shell.with("frames", "state\na\na\nb\n");
    assert_eq!(shell.row("itt-events frames --dt 20ms").text("time_s"), "0.04");
}
