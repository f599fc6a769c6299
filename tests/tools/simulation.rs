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
    refuses("A,B,1,+\nB,A,,-\n", &["line 3", "give a rate"]);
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

#[test]
fn ends_close_every_run_and_change_no_event() {
    let shell = Shell::new();
    let command = "itt-sim ring --duration 0.3 --runs 50 --seed 1";
    let (ends, events): (Vec<_>, Vec<_>) =
        shell.rows(&format!("{command} --ends")).into_iter().partition(|row| row.text("transition") == "(end)");
    assert_eq!(events, shell.rows(command));
    assert!(events.len() < 50, "some runs have no event");
    assert!(ends.iter().map(|row| (row.number("run"), row.number("time"))).eq((1..=50).map(|run| (run.into(), 0.3))));
    for flags in ["--waits", "--waits --tick 0.1"] {
        let rows = shell.rows(&format!("{command} --ends {flags}"));
        assert_near(rows.iter().map(|row| row.number("wait")).sum(), 50.0 * 0.3, 1e-12);
    }
    let stopped = shell.rows("itt-sim ring --events 3 --seed 1 --ends");
    assert_eq!((stopped[3].text("transition"), stopped[3].text("time")), ("(end)", stopped[2].text("time")));
}

#[test]
fn rates_take_the_spellings_of_python_and_survive_being_shown() {
    let shell = Shell::new();
    shell.with("m", "#set k = pow(2, 3) - 2\nfrom,to,rate,label\nA,B,\"pow(k,2)/6\",+\nB,A,log10(10**k),-\n");
    assert_near(shell.row("itt-exact show m | itt-exact epr -").number("traffic"), 6.0, 1e-14);
    shell.with("m", "from,to,rate,label\nA,B,pow(3,2),\nB,A,1,-\n").refuses(
        "itt-exact epr m",
        1,
        &["line 2", "quotes"],
    );
}

#[test]
fn a_comma_that_may_separate_thousands_draws_a_warning() {
    let shell = Shell::new();
    let doubtful = shell.warned("itt-exact epr dynein --set ATP=1,000", "`1,000`");
    assert_eq!(doubtful, shell.row("itt-exact epr dynein --set ATP=1"));
    shell.warned("itt-exact epr kinesin --work 2,000*f", "`2,000`");
    shell.with("m", "#set k = 2,500\nfrom;to;rate;label\nA;B;k;+\nB;A;1,250*k;-\n");
    shell.warned("itt-exact epr m", "line 1: the comma in `2,500`");
    shell.warned("itt-exact epr m", "line 4: the comma in `1,250`");
    assert_eq!(shell.with("m", "from;to;rate;label\nA;B;1,250;+\nB;A;0,125*2;-\n").ok("itt-exact epr m").stderr, "");
}

#[test]
fn a_drawing_marks_the_visible_edges_and_keeps_names_as_text() {
    let shell = Shell::new();
    shell.with("m", "from,to,rate,label\n\"a\"\"];x\",b\\N&lt;,2,+\nb\\N&lt;,\"a\"\"];x\",3,\n");
    let dot = shell.ok("itt-exact show m --format dot").stdout;
    assert!(dot.contains(r#"s0 [label="a\"];x"];"#) && dot.contains(r#"s1 [label="b\\N&amp;lt;"];"#), "{dot}");
    let arrows: Vec<&str> = dot.lines().filter(|line| line.contains(" -> ")).collect();
    assert!(
        arrows[0].contains(r"[+]  \n  2") && !arrows[0].contains("dashed") && arrows[1].contains("dashed"),
        "{dot}"
    );
    shell.refuses("itt-exact epr m --format dot", 2, &["show"]);
}

#[test]
fn a_drawing_has_rounded_rates_and_arrows_as_wide_as_their_net_flux() {
    let shell = Shell::new();
    // Each state has the probability 1/3, so the net flux around the ring is (7/3 − 1) / 3.
    shell.with("m", "from,to,rate\na,b,7/3\nb,c,7/3\nc,a,7/3\nb,a,1\nc,b,1\na,c,1\n");
    let dot = shell.ok("itt-exact show m --format dot").stdout;
    let arrows: Vec<&str> = dot.lines().filter(|line| line.contains(" -> ")).collect();
    assert!(
        arrows[..3].iter().all(|arrow| arrow.contains(r" 2.33  \n  J = 0.444 ") && arrow.contains("width=6.00")),
        "{dot}"
    );
    assert!(arrows[3..].iter().all(|arrow| arrow.contains(r#""  1  ""#) && arrow.contains("width=0.70")), "{dot}");
    let balanced = shell.ok("itt-exact show equilibrium --format dot").stdout;
    assert!(balanced.contains("detailed balance holds") && !balanced.contains("J = "), "{balanced}");
}

#[test]
fn replicates_are_independent_and_the_first_is_the_plain_record() {
    let shell = Shell::new();
    let command = "itt-sim ring --sweep bias=0,1 --events 3 --runs 2 --seed 1";
    let rows = shell.rows(&format!("{command} --replicates 3"));
    let times = |replicate: &str| -> Vec<f64> {
        rows.iter().filter(|row| row.text("by_replicate") == replicate).map(|row| row.number("time")).collect()
    };
    assert_eq!(times("1"), shell.rows(command).iter().map(|row| row.number("time")).collect::<Vec<_>>());
    assert_eq!(times("3").len(), 12);
    assert!(times("3").iter().all(|time| !times("1").contains(time) && !times("2").contains(time)));
    assert_eq!(shell.rows("itt-sim ring --events 500 --replicates 4 --seed 1 | itt-epr").len(), 4);
}
