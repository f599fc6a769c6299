//! The advice of the readers.

use super::{Advice, FILE, FILE_NAME, STATES};
use crate::support::{Shell, parse};

#[test]
fn an_unknown_state_becomes_a_gap() {
    let shell = Shell::new();
    let [a, b, c] = STATES;
    shell.with(FILE_NAME, format!("state,dwell\n{a},1\n{b},2\n{c},1\nunknown,1\n{b},5\n"));
    let command = format!("itt-events {FILE}");
    let advice = Advice::of(&shell, &command).filling("unknown", "unknown");
    assert_eq!(parse(&advice.follow("--gap", &format!("{command} {{}} | itt-pairs")).stdout).len(), 1);
}
