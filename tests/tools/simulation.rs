//! `itt-sim`, `itt-track` and model files.

use crate::support::{Shell, assert_near};

#[test]
fn the_seed_and_stream_fix_the_output() {
    let shell = Shell::new();
    let output =
        |flags: &str| shell.ok(&format!("itt-sim ring --events 5000 --runs 2 --sweep bias=1:1:3 {flags}")).stdout;
    assert!(output("--seed 7 --threads 1") == output("--seed 7 --threads 4"));
    assert!(output("--seed 7") != output("--seed 8") && output("--seed 7") != output("--seed 7 --stream 1"));
    let chosen = shell.ok("itt-sim ring --events 10");
    let seed = chosen.stderr.split_whitespace().last().unwrap();
    assert_eq!(shell.ok(&format!("itt-sim ring --events 10 --seed {seed}")).stdout, chosen.stdout);
}

#[test]
fn waits_ticks_and_durations_describe_one_trajectory() {
    let shell = Shell::new();
    let column = |flags: &str, name| {
        Vec::from_iter(shell.rows(&format!("itt-sim ring --seed 1 {flags}")).iter().map(|row| row.number(name)))
    };
    let times = column("--events 200", "time");
    assert_near(column("--events 200 --waits", "wait").iter().sum(), times[199], 1e-10);
    assert_eq!(
        column("--events 200 --tick 0.25", "time"),
        Vec::from_iter(times.iter().map(|time| (4.0 * time).floor() / 4.0))
    );
    assert_eq!(
        column("--events 200 --tick 0.25 --waits", "wait").iter().sum::<f64>(),
        (4.0 * times[199]).floor() / 4.0
    );
    assert_eq!(column(&format!("--duration {}", 0.5 * (times[99] + times[100])), "time"), times[..100]);
}

#[test]
fn runs_start_in_the_stationary_state() {
    let shell = Shell::new();
    let firsts =
        shell.with("m", "from,to,rate,label\nA,B,1,+\nB,A,3,-\n").rows("itt-sim m --events 1 --runs 4000 --seed 1");
    let share = firsts.iter().filter(|row| row.text("transition") == "+").count() as f64 / 4000.0;
    assert_near(share, 0.75, 4.0 * (0.75 * 0.25 / 4000_f64).sqrt());
}

#[test]
fn networks_without_a_stationary_stream_of_events_are_refused() {
    let shell = Shell::new();
    let refuses = |edges: &str, words| {
        shell.with("m", format!("from,to,rate,label\n{edges}")).refuses("itt-sim m --events 5", 1, words)
    };
    refuses("A,B,1,+\nB,A,1,-\nB,dark,1,\n", &["dark", "absorbing"]);
    refuses("A,B,1,+\nB,A,1,-\nC,D,1,\nD,C,1,\n", &["`C`, `D`", "disconnected"]);
    refuses("A,B,1,\nB,A,1,\n", &["`A`, `B`", "visible"]);
    refuses("A,B,1,+\nB,A,-1,-\n", &["line 3", "negative"]);
    refuses("A,B,1e-20,+\nB,A,1,-\nA,C,1,\nC,A,1,\n", &["would not end"]);
}

#[test]
fn parameters_follow_those_they_are_defined_from() {
    let shell = Shell::new();
    shell.with("m", "#set k = 2*c\n#set c = 1\nfrom,to,rate,label\nA,B,k,+\nB,A,10 + -2^2,-\n");
    // Two states with rates k and 6 have the traffic 2 · 6k / (6 + k).
    for (flags, traffic) in [("", 3.0), ("--set c=3", 6.0), ("--sweep c=1.5:1.5:1", 4.0)] {
        assert_near(
            shell.row(&format!("itt-exact show m | itt-exact epr - {flags}")).number("traffic"),
            traffic,
            1e-14,
        );
    }
    shell.refuses("itt-exact epr m --set C=1", 1, &["`C`", "`c`"]);
}

#[test]
fn a_drawn_track_has_the_share_of_cells_asked_for() {
    let rows =
        Shell::new().rows("itt-track track-cell --cells 4000 --fraction 0.3 --alpha 0.2 --seed 1 | grep -v '^#'");
    let slowed = rows.iter().filter(|row| row.text("label") == "+" && row.text("rate").contains("alpha")).count();
    assert_near(slowed as f64 / 4000.0, 0.7, 4.0 * (0.21 / 4000_f64).sqrt());
}

#[test]
fn a_track_of_a_million_states_simulates() {
    let command = "itt-track track-cell --cells 250000 --alpha 1 --seed 1 | itt-sim - --events 2e5 --seed 1 | itt-epr";
    let shell = Shell::new();
    crate::support::assert_agrees(
        &shell.row(command),
        "sigma_l",
        shell.row("itt-exact epr track-cell").number("sigma"),
    );
}
