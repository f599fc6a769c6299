//! `itt-fit` through a dead time and frames.

use super::IN_DATA;
use crate::support::{Shell, assert_agrees, assert_near, reference};

const FLICKER: &str = "\"$ROOT\"/tests/data/detector/models/flicker.csv";

#[test]
fn the_reference_likelihoods_are_met() {
    let shell = Shell::new();
    for expected in reference("detector-loglik") {
        let (record, arguments) = (expected.text("record"), expected.text("args"));
        let row = shell.row(&format!("{IN_DATA}; itt-events {record} | itt-fit {arguments} --free none"));
        assert_near(row.number("loglik"), expected.number("loglik"), 1e-8 * expected.number("loglik").abs());
    }
}

#[test]
fn the_dead_time_is_imposed_as_by_the_detector() {
    let shell = Shell::new();
    shell.ok(&format!("itt-sim {FLICKER} --runs 60 --duration 8 --ends --seed 1 > perfect"));
    for (camera, flags) in [("", "--dead-time 0.1"), ("--frame 0.03", "--dead-time 0.1 --frame 0.03")] {
        let fit = |detector: &str| {
            shell.row(&format!("itt-detector perfect {camera} {detector} | itt-fit {FLICKER} {flags} --free none"))
        };
        let (raw, resolved) = (fit(""), fit("--dead-time 0.1 --place end"));
        assert_eq!(raw.text("pairs"), resolved.text("pairs"));
        assert_near(raw.number("loglik"), resolved.number("loglik"), 1e-8);
    }
}

#[test]
fn an_end_adds_the_chance_of_no_further_change() {
    let shell = Shell::new();
    shell
        .with("run", "transition,time\n0>1,1\n1>2,1.4\n")
        .with("ended", "transition,time\n0>1,1\n1>2,1.4\n(end),1.62\n");
    for flags in ["--dead-time 0.05", "--frame 0.02", "--frame 0.02 --dead-time 0.05", "--frame 0.002 --dead-time 0.05"]
    {
        let loglik = |file: &str| shell.row(&format!("itt-fit {FLICKER} {file} {flags} --free none")).number("loglik");
        let curves = shell.rows(&format!("itt-exact density {FLICKER} {flags} --joint --times 0.22"));
        let gone: f64 = curves.iter().filter(|row| row.text("first") == "1>2").map(|row| row.number("cdf")).sum();
        assert_near(loglik("ended") - loglik("run"), (1.0 - gone).ln(), 1e-8);
    }
}

#[test]
fn a_fit_recovers_the_dissipation_that_the_detector_hides() {
    let shell = Shell::new();
    let truth = shell.row(&format!("itt-exact epr {FLICKER} --set drive=4")).number("sigma");
    shell.ok(&format!("itt-sim {FLICKER} --set drive=4 --events 6e4 --seed 1 > perfect"));
    for flags in ["--dead-time 0.05", "--frame 0.05", "--frame 0.02 --dead-time 0.05", "--frame 0.005 --dead-time 0.05"]
    {
        let place = if flags.contains("--dead-time") { "--place end" } else { "" };
        let fit = format!("itt-fit {FLICKER} {flags} --starts 1 --intervals wald");
        let row = shell.row(&format!("itt-detector perfect {flags} {place} | {fit}"));
        assert_agrees(&row, "sigma", truth);
        assert_agrees(&row, "1>0", 15.0);
        assert!(row.number("p_equilibrium") < 1e-3 && row.number("p_fit") > 1e-3, "{flags}: {row:?}");
    }
}

#[test]
fn two_levels_give_the_rates_of_hidden_states() {
    let row = Shell::new().row(
        "itt-sim ch82 --events 1e4 --seed 1 |
        itt-fit ch82 --dead-time 5e-5 --set beta2=3000 --set alpha2=2000 --free beta2,alpha2 --starts 1",
    );
    assert_agrees(&row, "beta2", 15000.0);
    assert_agrees(&row, "alpha2", 500.0);
}

#[test]
fn stamps_may_jitter_but_must_be_whole_frames() {
    let shell = Shell::new();
    shell.ok(&format!(
        "itt-sim {FLICKER} --events 2000 --seed 1 > perfect; itt-detector perfect --frame 0.0333333333333 > exact
        awk -F, -v OFS=, 'NR > 1 {{ $3 = sprintf(\"%.3f\", $3) }} 1' exact > stamped"
    ));
    let fit = |file: &str, frame: &str| format!("itt-fit {FLICKER} {file} --frame {frame} --free none");
    let [exact, stamped] = ["exact", "stamped"].map(|file| shell.row(&fit(file, "0.0333333333333")).number("loglik"));
    assert_eq!(exact, stamped);
    shell.refuses(&fit("perfect", "0.03333"), 1, &["no multiple of the frame", "line"]);
    shell.refuses(&fit("exact", "0.03"), 1, &["no multiple of the frame"]);
    shell.warned(&fit("exact", "0.01111111"), "--frame 0.03333");
}

#[test]
fn a_record_that_needs_a_detector_is_told_its_flag() {
    let shell = Shell::new();
    shell.ok("itt-sim ch82 --events 2e4 --seed 1 | itt-detector --dead-time 5e-5 --place end > seen");
    shell.warned("itt-fit ch82 seen --free none", "--dead-time");
    shell.warned("itt-fit ch82 seen --free none --dead-time 1e-5", "no waiting times shorter");
    assert_eq!(shell.ok("itt-fit ch82 seen --free none --dead-time 5e-5").stderr, "");
}

#[test]
fn what_no_detector_of_levels_gives_is_refused() {
    let shell = Shell::new();
    shell.with("jump", "transition,time\n0>1,1\n2>0,2\n").with("brief", "transition,time\n0>1,1\n1>0,1.01\n");
    shell.refuses(&format!("itt-fit {FLICKER} jump --dead-time 0.1"), 1, &["does not start in"]);
    shell.refuses(&format!("itt-fit {FLICKER} brief --dead-time 0.1"), 1, &["leaves no", "unit"]);
    shell.refuses(&format!("itt-fit {FLICKER} brief --frame 0.01 --free keep"), 2, &["level unknown"]);
    shell.refuses("itt-fit ring brief --dead-time 0.1", 1, &["names no levels"]);
}

#[test]
fn a_finding_that_rests_on_the_detector_alone_is_doubted() {
    let fit = |drive: u32| {
        let model = "\"$ROOT\"/tests/data/detector/models/fret.csv";
        Shell::new().ok(&format!(
            "itt-sim {model} --set drive={drive} --duration 4000 --seed 1 |
            itt-detector --frame 0.02 --blur --dead-time 0.04 --place end |
            itt-fit {model} --frame 0.02 --dead-time 0.06 --starts 1 --format table"
        ))
    };
    let (equilibrium, driven) = (fit(0), fit(2));
    assert!(equilibrium.stdout.starts_with("If the detector is exactly as given"), "{}", equilibrium.stdout);
    assert!(equilibrium.stderr.contains("a control at equilibrium") && !driven.stderr.contains("a control"));
}
