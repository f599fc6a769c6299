//! The advice of `itt-fit auto`.

use super::{Advice, FILE, STATES, TRACE_OF_RUNNING};
use crate::support::{Shell, parse};

/// A folder with `model.csv`: two levels with awkward names, in equilibrium.
fn two_levels() -> Shell {
    let [_, a, b] = STATES;
    let shell = Shell::new();
    shell.with("model.csv", format!("from,to,rate,label\nA,B,4,{a}>{b}\nB,A,10,{b}>{a}\n"));
    shell
}

#[test]
fn a_detector_that_would_pass_for_dissipation_is_refused_until_it_is_given() {
    let shell = two_levels();
    for (detector, start) in [("--dead-time 0.03 --place end", "--dead-time"), ("--frame 0.05", "--frame")] {
        shell.ok(&format!("itt-sim model.csv --events 2e3 --seed 1 | itt-detector {detector} > {FILE}"));
        let search = format!("itt-fit auto {FILE}");
        shell.refuses(&search, 1, &["for dissipation"]);
        let found = parse(&Advice::of(&shell, &search).follow(start, &format!("{search} {{}}")).stdout).remove(0);
        assert!(found.text("states") == "2" && found.number("sigma_lo") == 0.0, "{found:?}");
    }
}

#[test]
fn the_saved_scheme_is_drawn() {
    let shell = two_levels();
    let report = shell
        .ok(&format!("itt-sim model.csv --events 500 --seed 1 | itt-fit auto --save {FILE} --format table"))
        .stdout;
    let (_, command) = report.split_once("for Graphviz:\n").expect(&report);
    assert!(shell.ok(&format!("{command}cat scheme.dot")).stdout.starts_with("digraph"));
    assert!(!shell.0.path().join(TRACE_OF_RUNNING).exists());
}

#[test]
fn more_states_let_a_scheme_fit_and_more_spare_ones_level_the_limit_off() {
    let shell = Shell::new();
    shell.ok(&format!("itt-sim tur-above --events 1e5 --seed 1 | itt-pairs --summary > {FILE}"));
    let search = format!("itt-fit auto {FILE}");
    let larger =
        Advice::of(&shell, &format!("{search} --states 3")).follow("--states", &format!("{search} --spare 1 {{}}"));
    let found = parse(&larger.stdout).remove(0);
    assert_eq!(found.text("states"), "4");
    let levelled = Advice { shell: &shell, text: larger.stderr }.follow("--spare", &format!("{search} {{}}"));
    assert_eq!(levelled.stderr, "");
    assert!(parse(&levelled.stdout)[0].number("sigma_lo") <= found.number("sigma_lo"));
}
