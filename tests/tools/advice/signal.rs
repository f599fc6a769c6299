//! The advice of `itt-signal`, and of fits to samples.

use super::{Advice, FILE};
use crate::signal::with_samples;
use crate::support::{Shell, assert_near, parse};

const QUICK: &str = "--starts 1 --intervals wald";

#[test]
fn a_filter_is_averaged_away() {
    let shell = with_samples("--frame 0.004 --blur --noise 0.3");
    shell.ok(&format!("awk -F , -v OFS=, 'NR > 1 {{ $3 = y = 0.4 * y + 0.6 * $3 }} 1' raw.csv > {FILE}"));
    let advice = Advice::of(&shell, &format!("itt-signal {FILE} -o events.csv"));
    assert!(!advice.follow("itt-signal --bin", &format!("{{}} {FILE}")).stderr.contains("correlated"));

    let advice = Advice::of(&shell, &format!("itt-fit fret.csv {FILE} {QUICK} -o first.csv"));
    let binned = parse(&advice.follow("itt-signal --bin", &format!("{{}} {FILE} | itt-fit fret.csv {QUICK}")).stdout);
    let first = shell.row("cat first.csv");
    assert!(first.number("p_fit") < 1e-6, "{first:?}");
    assert!((binned[0].number("0>1") - 2.0).abs() < 0.5 * (first.number("0>1") - 2.0).abs(), "{binned:?} {first:?}");
}

#[test]
fn a_bleached_level_becomes_a_gap() {
    let shell = Shell::new();
    let command = "itt-signal \"$ROOT\"/examples/enzyme-traces.csv";
    let followed = Advice::of(&shell, &format!("{command} -o events.csv")).follow("--gap", &format!("{command} {{}}"));
    assert!(!followed.stderr.contains("warning") && !followed.stdout.contains(">0"), "{}", followed.stderr);
}

#[test]
fn a_hole_in_the_stamps_splits_its_run() {
    let shell = with_samples("--frame 0.05 --noise 0.2");
    shell.ok(&format!("sed 100,110d raw.csv > {FILE}"));
    let followed =
        Advice::of(&shell, &format!("itt-signal {FILE}")).follow("itt-signal --split", &format!("{{}} {FILE}"));
    assert_eq!(followed.stdout.matches("(end)").count(), 11);
}

#[test]
fn a_condition_that_lacks_a_level_is_given_the_number() {
    let shell = with_samples("--frame 0.01 --noise 0.1");
    shell.ok("itt-signal raw.csv --samples --valid=-1:1.5 --tag part=low -o low.csv
              itt-signal raw.csv --samples --tag part=all -o all.csv");
    let advice = Advice::of(&shell, "itt-signal low.csv all.csv -o events.csv");
    assert_eq!(advice.follow("itt-signal --levels", "{} low.csv all.csv").stderr.matches("3 levels and").count(), 2);
}

#[test]
fn the_order_of_named_levels_is_found_and_can_be_stated() {
    let shell = with_samples("--frame 0.05 --blur --noise 0.2");
    shell
        .ok("sed '/>/s/0>/wide open>/; s/>0/>wide open/; s/1>/B>/; s/>1/>B/; s/2>/A>/; s/>2/>A/' fret.csv > named.csv");
    let command = format!("itt-fit named.csv raw.csv --set drive=2 {QUICK}");
    let followed = Advice::of(&shell, &command).follow("--set mean_", &format!("{command} {{}}"));
    let fit = parse(&followed.stdout).remove(0);
    for (name, mean) in [("mean_wide_open", 0.0), ("mean_B", 1.0), ("mean_A", 2.0)] {
        assert_near(fit.number(name), mean, 0.05);
    }
    assert!(followed.stderr.is_empty(), "{}", followed.stderr);
}

#[test]
fn a_level_that_the_model_lacks_is_cut_out() {
    let shell = Shell::new();
    shell.ok("cp \"$ROOT\"/examples/enzyme*.csv .");
    let fit = format!("itt-fit enzyme.csv --visible all {QUICK}");
    let advice = Advice::of(&shell, &format!("itt-signal enzyme-traces.csv --samples | {fit}")).filling("LEVEL", "0");
    let followed = advice.follow("itt-signal --gap", &format!("{{}} enzyme-traces.csv | {fit}"));
    assert!(parse(&followed.stdout)[0].number("p_fit") > 0.01, "{}", followed.stderr);
}

#[test]
fn double_steps_are_labelled_by_their_size() {
    let shell = Shell::new();
    let position = |time: u32| f64::from(time / 30 + time / 150) + 0.1 * f64::from(time * time).sin();
    let rows: String = (0..3000).map(|time| format!("{time},{}\n", position(time))).collect();
    shell.with("raw.csv", format!("time,position\n{rows}"));
    let followed = Advice::of(&shell, "itt-signal raw.csv --staircase -o steps.csv")
        .follow("itt-signal --staircase", "{} raw.csv");
    assert!(followed.stdout.contains(",+2,") && !followed.stderr.contains("count as one"), "{}", followed.stderr);
}
