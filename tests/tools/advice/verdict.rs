//! The advice of `itt-epr` and `itt-cycles`.

use super::{Advice, STATES};
use crate::support::instrument::Instrument;
use crate::support::molecules::Molecules;
use crate::support::{Outcome, Row, Shell, parse};

const BLINDED: &str = "itt-events dwells.csv | itt-detector --dead-time 0.03 --place end";

fn first_row(outcome: Outcome) -> Row {
    parse(&outcome.stdout).remove(0)
}

#[test]
fn a_blind_record_is_sent_to_its_ladder_but_only_once() {
    let shell = Shell::new();
    shell.with("dwells.csv", Molecules::fret(2.0, 1000.0).dwells(1)).ok(&format!("{BLINDED} -o events"));
    let advice = Advice::of(&shell, "itt-epr events");
    let ladder = advice.follow("--ladder", "itt-epr events {}");
    assert!(parse(&ladder.stdout).len() > 10 && !ladder.stderr.contains("--ladder"), "{}", ladder.stderr);
    let ideal = advice.follow("--dead-time 0", "itt-epr events {}");
    assert!(!ideal.stderr.contains("--dead-time") && first_row(ideal).text("blind_time").is_empty());
    assert!(!Advice::of(&shell, "itt-epr events --convergence").text.contains("--ladder"));
    let stored = Advice::of(&shell, "itt-kld events | itt-epr");
    assert_eq!(first_row(stored.follow("itt-kld", "{} events | itt-epr")).text("blind_time"), "");
}

#[test]
fn a_record_too_short_to_show_its_filter_is_doubtful_unless_it_is_called_ideal() {
    let short = Instrument {
        levels: 4,
        drive: 0.0,
        events: 100.0,
        filters: &[3.0],
        noise: 0.15,
        hysteresis: 0.0,
        interpolates: true,
    };
    let shell = Shell::new();
    let mut advices = (1..=20).map(|seed| {
        Advice::of(shell.with("dwells.csv", short.record(seed).0), "itt-events dwells.csv | tee events | itt-epr")
    });
    let advice = advices.find(|advice| advice.text.contains("too short or too noisy")).unwrap();
    assert_eq!(shell.row("itt-epr events").text("verdict"), "doubtful");
    assert_eq!(first_row(advice.follow("--dead-time", "itt-epr events {}")).text("verdict"), "detected");
}

#[test]
fn hidden_states_in_a_level_are_counted_once_the_record_is_called_ideal() {
    let shell = Shell::new();
    // The level `b` is a row of four states, and its dwells are the most regular that those allow.
    let mut model = "from,to,rate,label\n".to_owned();
    for (from, to) in (0..5).map(|state| (state, (state + 1) % 5)) {
        let [left, entered] = [from, to].map(|state| ["a", "b", "b", "b", "b"][state]);
        let [forth, back] =
            [(left, entered), (entered, left)].map(|(a, b)| if a == b { String::new() } else { format!("{a}>{b}") });
        model += &format!("{from},{to},1,{forth}\n{to},{from},0.05,{back}\n");
    }
    shell.with("model", model).ok("itt-sim model --events 1e4 --seed 1 -o events");
    assert_eq!(shell.row("itt-cycles events").text("states_lo"), "2");
    let ideal = first_row(Advice::of(&shell, "itt-cycles events").follow("--dead-time 0", "itt-cycles events {}"));
    assert!((3.0..=5.0).contains(&ideal.number("states_lo")), "{ideal:?}");
}

#[test]
fn a_motor_is_sent_to_no_flag_that_needs_levels() {
    let shell = Shell::new();
    shell.ok("itt-sim kinesin --set f=5 --events 3000 --seed 1 | itt-detector --dead-time 0.01 -o events");
    assert!(!shell.row("itt-epr events").text("blind_time").is_empty());
    for tool in ["itt-epr", "itt-cycles"] {
        let text = Advice::of(&shell, &format!("{tool} events --format table")).text;
        assert!(["itt-fit", "--ladder", "--gap", "--visible"].iter().all(|step| !text.contains(step)), "{text}");
    }
}

#[test]
fn a_dark_level_of_any_name_becomes_a_gap() {
    for name in STATES.into_iter().chain(["-1"]) {
        let shell = Shell::new();
        let molecules = Molecules { count: 300, bleach: true, dark: Some(name), ..Molecules::fret(0.0, 2.7) };
        shell.with("dwells.csv", molecules.dwells(2));
        let advice = Advice::of(&shell, "itt-events -q dwells.csv | itt-epr");
        let mended = first_row(advice.follow("itt-events --gap", "{} dwells.csv | itt-epr"));
        assert_eq!(mended.text("verdict"), "not detected", "{name}");
    }
}

#[test]
fn a_triggered_start_is_left_out() {
    let shell = Shell::new();
    // A walk in detailed balance, of which only the runs that begin with a step forward are kept.
    let triggered = "awk -F, 'NR == 1 { print; next } $1 != run { run = $1; kept = $2 == \"+\" } kept'";
    shell.ok(&format!("itt-sim ring --set bias=0 --events 5 --runs 3000 --seed 1 | {triggered} > events"));
    let advice = Advice::of(&shell, "itt-epr events");
    assert!(!advice.text.contains("--gap"), "{}", advice.text);
    let advice = advice.filling("START:", "12:1000");
    assert_eq!(first_row(advice.follow("itt-events --window", "{} events | itt-epr")).text("verdict"), "not detected");
}

#[test]
fn runs_are_ended_and_told_apart() {
    let shell = Shell::new();
    shell.with("short.csv", Molecules { count: 3000, bleach: true, ..Molecules::fret(2.0, 1.0) }.dwells(1));
    for (tool, visible) in [("itt-epr", ""), ("itt-cycles", "--visible 0:1")] {
        let advice = Advice::of(&shell, &format!("itt-events -q short.csv {visible} | {tool}"));
        let ended = advice.follow("itt-events --ends", &format!("{{}} -q short.csv {visible} | {tool}"));
        assert!(!ended.stderr.contains("--ends"), "{}", ended.stderr);
    }
    shell.with("unlike.csv", Molecules { count: 8, spread: 0.5, ..Molecules::fret(2.0, 100.0) }.dwells(1));
    let advice = Advice::of(&shell, "itt-events -q unlike.csv | tee events | itt-epr");
    assert_eq!(parse(&advice.follow("--by run", "itt-epr events {}").stdout).len(), 8);
}

#[test]
fn tied_times_go_to_the_default_method_and_a_ring_to_one_edge() {
    let shell = Shell::new();
    shell.ok("itt-sim ring --visible all --events 3000 --tick 0.001 --seed 1 -o events");
    let advice = Advice::of(&shell, "itt-epr events --method perez-cruz");
    assert!(!advice.follow("--method", "itt-epr events {}").stderr.contains("tied"));
    let advice = Advice::of(&shell, "itt-cycles events --format table");
    let one_edge = first_row(advice.follow("itt-events --visible", "{} events | itt-cycles"));
    assert!(one_edge.number("repeats") > 0.0, "{one_edge:?}");
}

#[test]
fn a_strict_level_is_not_advised_again() {
    let shell = Shell::new();
    shell.ok("itt-sim ring --set bias=0.5 --events 600 --replicates 60 --seed 1 -o events");
    let strict = Advice::of(&shell, "itt-epr events").follow("--level", "itt-epr events {}");
    assert!(strict.stdout.contains(",detected") && !strict.stderr.contains("--level"), "{}", strict.stderr);
}

#[test]
fn the_fit_that_is_advised_takes_the_record() {
    let shell = Shell::new();
    shell.with("dwells.csv", Molecules::fret(3.0, 300.0).dwells(1));
    shell.with("gate", "from,to,rate,label\n0,1,2,a>b\n1,0,3,b>a\n").ok("itt-sim gate --events 1000 --seed 1 -o two");
    let records = [
        "cat two",
        "itt-detector two --dead-time 0.05 --place end",
        "itt-detector two --frame 0.05",
        "itt-events -q dwells.csv | itt-detector --frame 0.02 --blur --dead-time 0.03 --place end",
        "itt-sim ring --events 500 --seed 1",
    ];
    for record in records {
        shell.ok(&format!("{record} > events"));
        let [of_epr, of_cycles] =
            ["itt-epr", "itt-cycles"].map(|tool| Advice::of(&shell, &format!("{tool} events --format table")));
        assert_eq!(of_epr.text.matches("itt-fit auto").count(), 1, "{}", of_epr.text);
        for advice in [of_epr, of_cycles] {
            // The limit on the size only keeps the test quick.
            let fit = first_row(advice.follow("itt-fit auto", "cat events | {} --states 3 --spare 0"));
            assert!(fit.number("states") >= 2.0, "{record}");
        }
    }
}

#[test]
fn a_peak_in_two_levels_is_not_put_down_to_the_detector_alone() {
    let shell = Shell::new();
    shell.with("model", "from,to,rate,label\n0,1,1,a>b\n1,0,.05,b>a\n1,2,1,\n2,1,.05,\n2,0,1,b>a\n0,2,.05,a>b\n");
    shell.ok("itt-sim model --events 4000 --seed 1 -o events");
    let advice = Advice::of(&shell, "itt-epr events");
    assert!(advice.text.contains("or none if the record is ideal"), "{}", advice.text);
    let ideal = Advice::of(&shell, "itt-epr events --dead-time 0");
    let fit = first_row(ideal.follow("itt-fit auto", "{} events --states 3 --spare 0"));
    assert!(fit.number("sigma_lo") > 0.0, "{fit:?}");
}
