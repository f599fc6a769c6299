//! The advice about models, and that of `itt-exact`, `itt-sim` and `itt-detector`.

use super::{Advice, FILE, FILE_NAME, STATES};
use crate::support::{Shell, parse};

/// The edge between the last two states, as it is typed.
const EDGE: &str = r"'B'\'':$(touch ran)'";

/// A driven ring of the awkward states, whose last edge has these labels.
fn ring([forth, back]: [&str; 2]) -> Shell {
    let [a, b, c] = STATES;
    let shell = Shell::new();
    let hidden = format!("{a},{b},2,\n{b},{a},1,\n{c},{a},2,\n{a},{c},1,");
    shell.with(FILE_NAME, format!("from,to,rate,label\n{hidden}\n{b},{c},2,{forth}\n{c},{b},1,{back}\n"));
    shell
}

/// Adds the suggestion to the command that drew it.
#[track_caller]
fn check(shell: &Shell, command: &str, suggestion: &str, filled: &str) {
    Advice::of(shell, command).filling(suggestion, filled).is_settled_by(filled, &format!("{command} {{}}"));
}

#[test]
fn labels_are_chosen_as_advised() {
    let visible = format!("--visible {EDGE}");
    for tool in ["itt-exact epr", "itt-sim --events 9"] {
        check(&ring(["", ""]), &format!("{tool} {FILE}"), "--visible A:B", &visible);
        check(&ring(["", ""]), &format!("{tool} {FILE}"), "--visible all", "--visible all");
    }
    check(&ring(["+", ""]), &format!("itt-exact epr {FILE}"), "--visible A:B", &visible);
    check(&ring(["red", "green"]), &format!("itt-exact epr {FILE}"), "--reverse A=B", "--reverse red=green");
    for labels in [["+", "-"], ["low>high", "high>low"]] {
        check(&ring(labels), &format!("itt-exact pairs {FILE} --dead-time 0.1"), "--visible all", "--visible all");
    }
    let shell = Shell::new();
    let scgf = "itt-exact scgf two-edges --at 1";
    check(&shell, scgf, "--visible A:B", "--visible 1:2");
    check(&shell, scgf, "--count traffic", "--count traffic");
    let laplace = Advice::of(&shell, "itt-exact laplace two-edges --at 1 --method ring");
    laplace.is_settled_by("--method matrix", "itt-exact laplace two-edges --at 1 {}");
}

#[test]
fn a_parameter_is_set_and_a_simulation_repeated_as_advised() {
    let shell = Shell::new();
    shell.with(FILE_NAME, "from,to,rate,label\nA,B,κ_1,+\nB,A,1,-\n");
    check(&shell, &format!("itt-exact epr {FILE}"), "--set κ_1=VALUE", "--set κ_1=2");
    let first = Advice::of(&shell, "itt-sim ring --events 5");
    assert!(first.text.ends_with(&first.follow("--seed", "itt-sim ring --events 5 {}").stdout));
}

#[test]
fn an_absorbing_state_becomes_a_gap() {
    let ([a, b, dark], shell) = (STATES, Shell::new());
    shell.with(FILE_NAME, format!("from,to,rate,label\n1,2,1,{a}>{b}\n2,1,1,{b}>{a}\n2,3,1,{b}>{dark}\n"));
    shell.with("log", format!("state,dwell\n{a},1\n{b},2\n{a},1\n{b},2\n{dark},5\n"));
    let events = Advice::of(&shell, &format!("itt-exact epr {FILE}")).follow("--gap", "itt-events log {}");
    assert_eq!(parse(&events.stdout).len(), 3);
}

#[test]
fn a_detector_is_given_levels_as_advised() {
    let shell = ring(["red", "green"]);
    shell.ok(&format!("itt-sim {FILE} --events 200 --seed 1 -o colours"));
    check(&shell, "itt-detector colours --dead-time 0.1", "--reverse A=B", "--reverse red=green");
}
