//! Intervals where a scheme has spare states or the runs differ, and estimates that have only one limit.

use super::limits;
use crate::support::molecules::Molecules;
use crate::support::{Row, Shell, assert_agrees, assert_near, parse};

const FRET: &str = "\"$ROOT\"/tests/data/detector/models/fret.csv";
const FRET_OVER: &str = "\"$ROOT\"/tests/data/fit/fret-over.csv";

fn covers(row: &Row, column: &str, truth: f64) -> bool {
    let [low, high] = limits(row, column);
    (low..=high).contains(&truth)
}

#[test]
fn spare_states_are_named_and_do_not_narrow_the_interval() {
    let shell = Shell::new();
    shell.ok(&format!("itt-sim {FRET} --set drive=2 --events 1000 --seed 1 > events"));
    let own = shell.ok(&format!("itt-fit {FRET} events"));
    let over = shell.warned(&format!("itt-fit {FRET_OVER} events"), "`0b` merged with `0` and `1b` merged with `1`");
    assert_eq!(own.stderr, "");
    let [low, high] = limits(&parse(&own.stdout)[0], "sigma");
    assert!(over.number("sigma_lo") <= low && over.number("sigma_hi") >= high && low > 0.0, "{over:?}");
}

#[test]
fn a_maximum_that_only_a_smaller_scheme_has_found_is_not_lost() {
    let shell = Shell::new();
    let gate = "from,to,rate,label\nC,O1,2,shut>open\nO1,C,0.3,open>shut\nO1,O2,5,\nO2,O1,0.1,\nO2,C,12,open>shut\n\
                C,O2,0.05,shut>open\n";
    let larger = "from,to,rate,label\nC,O1,2,shut>open\nO1,C,1,open>shut\nO1,O2,3,\nO2,O1,1,\nO2,C,8,open>shut\n\
                  C,O2,0.5,shut>open\nC,C2,1,\nC2,C,2,\nC2,O1,1,shut>open\nO1,C2,1,open>shut\n";
    shell.with("gate.csv", gate).with("larger.csv", larger).ok("itt-sim gate.csv --events 2000 --seed 10 > events");
    let loglik = |flags: &str| shell.row(&format!("itt-fit {flags} events")).number("loglik");
    assert!(loglik("larger.csv") > loglik("gate.csv --starts 1"));
}

#[test]
fn the_lower_limit_reaches_a_network_that_mimics_a_smaller_one_and_dissipates_less() {
    let shell = Shell::new();
    // The profile through the best fit of this record ends at 6.5, near the limit for the four states of tur-above.
    let row =
        shell.row("cd \"$ROOT\"/tests/data/fit; itt-sim thrifty.csv --events 1e5 --seed 10 | itt-fit full-five.csv");
    assert!(covers(&row, "sigma", 5.364) && row.number("sigma_lo") > row.number("bound"), "{row:?}");
}

#[test]
fn a_state_that_the_record_needs_is_not_called_spare() {
    let outcome = Shell::new().ok("itt-sim tur-above --events 2e4 --seed 1 | itt-fit tur-above --starts 1");
    assert_eq!(outcome.stderr, "");
}

#[test]
fn a_level_that_is_never_visited_is_named() {
    let shell = Shell::new();
    shell.with("two.csv", "from,to,rate,label\n0,1,2,0>1\n1,0,4,1>0\n");
    let command = format!("itt-sim two.csv --events 2000 --seed 1 | itt-fit {FRET}");
    let row = shell.warned(&command, "never enters the level `2`");
    assert_agrees(&row, "0>1", 2.0);
    assert_eq!(row.number("sigma_lo"), 0.0);
}

#[test]
fn molecules_that_differ_widen_the_intervals_until_they_cover() {
    let shell = Shell::new();
    let fits = |spread: f64| -> Vec<Row> {
        let molecules = Molecules { count: 10, spread, ..Molecules::fret(2.0, 100.0) };
        let fit = format!("itt-events dwells.csv | itt-fit {FRET} --starts 1");
        (0..20).map(|seed| shell.with("dwells.csv", molecules.dwells(seed)).row(&fit)).collect()
    };
    let differing = fits(0.3);
    // Of 20 records, 4 or more miss with a probability of 2%. Intervals that ignore the spread miss in more than half.
    assert!(differing.iter().filter(|row| !covers(row, "0>1", 2.0)).count() < 4);
    assert!(differing.iter().all(|row| row.number("p_runs") < 1e-6));
    assert!(fits(0.0).iter().filter(|row| row.number("p_runs") < 0.05).count() < 4);
}

#[test]
fn frames_do_not_change_the_scatter_of_molecules() {
    let shell = Shell::new();
    shell.with("dwells.csv", Molecules { count: 10, spread: 0.3, ..Molecules::fret(2.0, 500.0) }.dwells(1));
    let width = |detector: &str, flags: &str| {
        let row = shell.row(&format!("itt-events dwells.csv {detector} | itt-fit {FRET} --starts 1 {flags}"));
        let [low, high] = limits(&row, "1>2");
        (high / low).ln()
    };
    // The spread sets the width. The counting error, which frames do raise, adds a few percent to it.
    assert_near(width("| itt-detector --frame 0.02", "--frame 0.02") / width("", ""), 1.0, 0.1);
}

#[test]
fn a_summary_of_molecules_that_differ_is_told_that_its_intervals_are_too_narrow() {
    let shell = Shell::new();
    shell.with("dwells.csv", Molecules { count: 10, spread: 0.4, ..Molecules::fret(2.0, 100.0) }.dwells(1));
    shell.warned(&format!("itt-events dwells.csv | itt-pairs --summary | itt-fit {FRET} --starts 1"), "too narrow");
}

#[test]
fn an_estimate_with_one_limit_is_reported_as_that_limit() {
    let shell = Shell::new();
    shell
        .with("model.csv", "#set affinity = 4\nfrom,to,rate,label\nA,B,2,+\nB,A,2/exp(affinity),-\nB,A,1,a\nA,B,1,b\n");
    shell.ok("itt-sim model.csv --set affinity=30 --events 500 --seed 1 > events");
    for free in ["affinity", "affinity=-10:10"] {
        let fit = format!("itt-fit model.csv events --reverse a=b --free {free}");
        let report = shell.ok(&format!("{fit} --format table")).stdout;
        let line = report.lines().find(|line| line.starts_with("affinity")).unwrap();
        let printed: f64 = line.split("at least ").nth(1).expect(line).split(' ').next().unwrap().parse().unwrap();
        assert!((printed / shell.row(&fit).number("affinity_lo") - 1.0).abs() < 1e-3, "{report}");
        assert!(free.contains('=') || report.starts_with("The entropy production is at least"), "{report}");
    }
}
