//! The advice of `itt-fit`.

use super::{Advice, FILE, FILE_NAME, STATES, TRACE_OF_RUNNING};
use crate::support::molecules::Molecules;
use crate::support::{Outcome, Row, Shell, assert_agrees, assert_near, parse};

const QUICKLY: &str = "--starts 1 --intervals wald";

/// A folder with `model.csv`, whose levels have awkward names and these rates from one to another.
fn with_levels(rates: &[(usize, usize, f64)]) -> Shell {
    let row =
        |&(from, to, rate): &(usize, usize, f64)| format!("s{from},s{to},{rate},{}>{}\n", STATES[from], STATES[to]);
    let shell = Shell::new();
    shell.with("model.csv", format!("from,to,rate,label\n{}", rates.iter().map(row).collect::<String>()));
    shell
}

fn two_levels() -> Shell {
    with_levels(&[(0, 1, 4.0), (1, 0, 10.0)])
}

/// The one row of a fit that has left nothing to warn of.
#[track_caller]
fn unwarned(outcome: Outcome) -> Row {
    assert_eq!(outcome.stderr, "");
    parse(&outcome.stdout).remove(0)
}

/// Runs the commands at the end of a report, and returns their picture.
fn drawn(shell: &Shell, fit: &str) -> String {
    let report = shell.ok(&format!("{fit} {QUICKLY} --save \"it's fitted.csv\" --format table")).stdout;
    let (_, commands) = report.split_once("over the histograms:\n").expect(&report);
    let picture = shell.ok(&format!("{commands}cat fit.svg"));
    assert!(!shell.0.path().join(TRACE_OF_RUNNING).exists(), "the shell ran a name in {commands}");
    assert!(picture.stderr.is_empty() && picture.stdout.contains("<svg"), "{commands}{}", picture.stderr);
    picture.stdout
}

#[test]
fn a_detector_of_two_levels_gets_the_flags_that_recover_the_rates() {
    let shell = two_levels();
    for (detector, start) in [
        ("--dead-time 0.03 --place end", "--dead-time"),
        ("--frame 0.05", "--frame"),
        ("--frame 0.02 --dead-time 0.06 --place end", "--frame"),
    ] {
        shell.ok(&format!("itt-sim model.csv --events 2e4 --seed 1 | itt-detector {detector} > {FILE}"));
        let fit = format!("itt-fit model.csv {FILE} {QUICKLY}");
        let row = unwarned(Advice::of(&shell, &fit).follow(start, &format!("{fit} {{}}")));
        assert_agrees(&row, "s0>s1", 4.0);
        assert_agrees(&row, "s1>s0", 10.0);
    }
}

#[test]
fn a_camera_that_is_given_only_a_dead_time_is_told_its_frames() {
    let shell = two_levels();
    shell.ok("itt-sim model.csv --events 2e4 --seed 1 | itt-detector --frame 0.05 > events");
    let fit = format!("itt-fit model.csv events {QUICKLY}");
    let advice = Advice::of(&shell, &format!("{fit} --dead-time 0.05"));
    assert_eq!(advice.suggestion("--frame"), "--frame 0.05");
    assert_agrees(&unwarned(advice.follow("--frame", &format!("{fit} {{}}"))), "s1>s0", 10.0);
}

#[test]
fn a_motors_record_is_not_sent_to_flags_that_need_levels() {
    let shell = Shell::new();
    shell.ok("itt-sim ring --events 5e3 --seed 1 --tick 0.2 > ticked
        itt-sim ring --events 5e3 --seed 1 | itt-pairs | awk -F, 'NR == 1 || $NF > 0.3' > blind
        itt-sim tur-above --events 5e3 --seed 1 > other");
    for (record, cause) in [("ticked", "itt-fit: "), ("blind", "itt-epr"), ("other", "does not describe")] {
        let text = Advice::of(&shell, &format!("itt-fit ring {record} {QUICKLY}")).text;
        assert!(text.contains(cause) && !text.contains("--frame") && !text.contains("--dead-time"), "{text}");
    }
}

#[test]
fn one_forbidden_jump_is_taken_for_a_missed_dwell() {
    let shell = with_levels(&[(0, 1, 4.0), (1, 0, 6.0), (1, 2, 5.0), (2, 1, 3.0)]);
    shell.ok("itt-sim model.csv --events 2e4 --seed 1 | itt-detector --dead-time 0.01 --place end > events");
    let fit = format!("itt-fit model.csv events {QUICKLY}");
    let advice = Advice::of(&shell, &fit).filling("--dead-time T", "--dead-time 0.01");
    assert!(advice.text.contains("a missed dwell"), "{}", advice.text);
    assert_agrees(&unwarned(advice.follow("--dead-time", &format!("{fit} {{}}"))), "s1>s2", 5.0);
}

#[test]
fn a_level_that_is_never_left_becomes_a_gap() {
    let [a, b, dark] = STATES;
    let shell = two_levels();
    shell.ok(&format!("(cat model.csv; echo 's1,bleached,0.1,B'\\''>{dark}') > bleaching.csv"));
    let of_molecule = |id| format!("{id},{a},1\n{id},{b},0.5\n{id},{a},2\n{id},{b},0.5\n{id},{dark},9\n");
    shell.with(FILE_NAME, format!("molecule,state,dwell\n{}", (1..=3).map(of_molecule).collect::<String>()));
    for model in ["model.csv", "bleaching.csv"] {
        let advice = Advice::of(&shell, &format!("itt-events {FILE} | itt-fit {model}"));
        let fitted = advice.follow("itt-events --gap", &format!("{{}} {FILE} | itt-fit model.csv {QUICKLY}"));
        assert_near(parse(&fitted.stdout)[0].number("s0>s1"), 0.5, 0.01);
    }
}

#[test]
fn runs_with_detectors_of_their_own_are_named_and_fitted_jointly() {
    let shell = two_levels();
    let record = |flag: &str, times: [&str; 2], place: &str| {
        for (seed, time) in times.iter().enumerate() {
            let detector = format!("itt-detector {flag} {time} {place}");
            shell.ok(&format!("itt-sim model.csv --events 1e4 --seed {seed} | {detector} > \"it's {time}\""));
        }
        format!("itt-fit model.csv \"it's {}\" \"it's {}\" {QUICKLY}", times[0], times[1])
    };
    let condition = "--path-tag 'own=s (.*)'";

    let fit = record("--dead-time", ["0.002", "0.05"], "--place end");
    let apart = Advice::of(&shell, &fit);
    assert!(
        apart.text.contains("the run `it's 0.05:1` has no waiting times shorter than about 0.05"),
        "{}",
        apart.text
    );
    assert!(
        apart
            .follow("--by", &format!("itt-events it* | itt-fit model.csv {QUICKLY} {{}}"))
            .stderr
            .contains("give --dead-time 0.05")
    );
    let advice = Advice::of(&shell, &format!("{fit} --dead-time 0.002"));
    assert!(advice.text.contains("the run `it's 0.05:1`"), "{}", advice.text);
    assert_agrees(&unwarned(advice.follow("--dead-time", &format!("{fit} {{}}"))), "s1>s0", 10.0);
    assert_agrees(&unwarned(shell.ok(&format!("{fit} {condition} --dead-time own"))), "s1>s0", 10.0);

    let fit = record("--frame", ["0.02", "0.06"], "");
    let advice = Advice::of(&shell, &format!("{fit} --frame 0.02")).filling("NAME", "own");
    assert_agrees(&unwarned(advice.follow("--frame", &format!("{fit} {condition} {{}}"))), "s1>s0", 10.0);
}

#[test]
fn a_column_that_holds_the_dead_time_is_made_a_condition() {
    let shell = two_levels();
    shell.ok("itt-sim model.csv --events 5e3 --seed 1 | itt-detector --dead-time 0.03 --place end |
        sed '1s/$/,blind for/; 2,$s/$/,0.03/' > events");
    let fit = format!("itt-fit model.csv events {QUICKLY} --dead-time 'blind for'");
    assert_agrees(&unwarned(Advice::of(&shell, &fit).follow("--by", &format!("{fit} {{}}"))), "s1>s0", 10.0);
}

#[test]
fn molecules_that_differ_fit_one_by_one() {
    let shell = Shell::new();
    shell.with("dwells.csv", Molecules { count: 6, spread: 0.6, ..Molecules::fret(2.0, 200.0) }.dwells(1));
    let fit = format!("itt-events -q dwells.csv | itt-fit \"$ROOT\"/tests/data/detector/models/fret.csv {QUICKLY}");
    let rows = parse(&Advice::of(&shell, &fit).follow("--by", &format!("{fit} {{}}")).stdout);
    assert!(rows.len() == 6 && rows.iter().all(|row| row.number("p_fit") > 1e-3), "{rows:?}");
}

#[test]
fn events_that_were_missed_are_fitted_with_efficiencies() {
    let shell = Shell::new();
    shell.with("model.csv", "from,to,rate,label\nA,B,2,on\nB,A,5,off\n");
    shell.ok("itt-sim model.csv --events 1e4 --seed 1 | itt-detector --keep on=0.8 --seed 1 > events");
    let fit = "itt-fit model.csv events --reverse on=off";
    let fitted = Advice::of(&shell, fit).follow("--free", &format!("{fit} {{}}"));
    assert_agrees(&parse(&fitted.stdout)[0], "keep_on", 0.8);
}

#[test]
fn the_drawing_keeps_the_conditions_and_the_detector() {
    let shell = two_levels();
    shell.ok("sed -i.old '1s/^/#set c = 1\\n/; s/,4,/,4*c,/' model.csv
        for c in 1 3; do
            itt-sim model.csv --set c=$c --events 2e3 --seed $c > \"it's c=$c.csv\"
            sed \"1s/$/,c/; 2,\\$s/$/,$c/\" \"it's c=$c.csv\" > \"column $c.csv\"
        done");
    for record in ["it*c=?.csv --path-tag 'c=c=([0-9])'", "column* --by c"] {
        for detector in ["", "--dead-time 0.02"] {
            let picture = drawn(&shell, &format!("itt-fit model.csv {record} {detector}"));
            assert!(picture.contains("c = 1") && picture.contains("c = 3"), "{record} {detector}");
        }
    }
    shell.ok(&format!("itt-sim model.csv --events 2e3 --seed 1 | itt-detector --frame 0.02 > {FILE}"));
    drawn(&shell, &format!("itt-fit model.csv {FILE} --frame 0.02 --dead-time 0.04"));
    let of_pairs =
        format!("itt-pairs {FILE} | itt-fit model.csv --frame 0.02 --dead-time 0.04 {QUICKLY} --format table");
    assert!(!shell.ok(&of_pairs).stdout.contains("itt-detector"));
}

#[test]
fn the_drawing_keeps_efficiencies_and_reverses() {
    let shell = Shell::new();
    shell.with("model.csv", "from,to,rate,label\nA,B,2,go on\nB,A,5,go'off\n");
    shell.ok(&format!("itt-sim model.csv --events 2e3 --seed 1 | itt-detector --keep 'go on=0.8' --seed 1 > {FILE}"));
    drawn(&shell, &format!("itt-fit model.csv {FILE} --reverse \"go on=go'off\" --keep 'go on=0.8'"));
}
