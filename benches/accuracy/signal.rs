//! Raw samples: the verdict on what `itt-signal` assigns, and fits to the samples themselves.

use crate::study::{Study, alarms, covers, heading, mean, share};
use crate::support::Row;

const RECORDS: usize = 100;
const MODELS: &str = "\"$ROOT\"/tests/data/detector/models";
const ANY: [f64; 2] = [0.0, 100.0];
const RARELY: [f64; 2] = [0.0, 10.0];
const MOSTLY: [f64; 2] = [90.0, 100.0];

const CAMERA: &str = "--frame 0.05 --blur --noise 0.25";
const INSTANTS: &str = "--frame 0.05 --noise 0.25";
const FILTER: &str = "--frame 0.02 --filter 0.02 --noise 0.25";

pub fn run(study: &mut Study) {
    heading("The verdict", &["model", "detector", "`detected`, %", "`bound` above `sigma`, %"]);
    for detector in ["--frame 0.02 --blur --noise 0.3", FILTER] {
        verdict(study, "fret --set drive=0", detector, "");
        verdict(study, "fret --set drive=2", detector, "");
    }
    for bias in [0, 2] {
        verdict(study, &format!("ring --set bias={bias}"), "--frame 0.1 --blur --noise 0.3", "--staircase");
    }

    let columns = ["model", "detector", "`sigma`", "mean estimate", "covered, %", "`p_equilibrium`, %", "`p_fit`, %"];
    heading("Fits", &columns);
    fit(study, "fret --set drive=2", CAMERA);
    fit(study, "fret --set drive=2", INSTANTS);
    fit(study, "fret --set drive=0", CAMERA);
    fit(study, "paused --set drive=2", CAMERA);
    fit(study, "fret --set drive=2", FILTER);
}

/// A model's argument, with its flags.
fn argument(model: &str) -> String {
    match model.split_once(' ').unwrap_or((model, "")) {
        ("ring", _) => model.to_owned(),
        (name, flags) => format!("{MODELS}/{name}.csv {flags}"),
    }
}

/// The true entropy production, and what a `tool` makes of each record.
fn simulate(study: &Study, model: &str, detector: &str, tool: &str) -> (f64, Vec<Row>) {
    let model = argument(model);
    let sigma = study.shell.row(&format!("itt-exact epr {model}")).number("sigma");
    let events = format!("itt-sim {model} --events 300 --runs 20 --replicates {RECORDS} --seed 1");
    let rows = study.shell.rows(&format!("{events} | itt-detector {detector} --seed 1 | {tool}"));
    assert_eq!(rows.len(), RECORDS);
    (if sigma < 1e-12 { 0.0 } else { sigma }, rows)
}

fn verdict(study: &mut Study, model: &str, detector: &str, flags: &str) {
    let (sigma, rows) = simulate(study, model, detector, &format!("itt-signal {flags} | itt-epr"));
    let what = format!("{model}, {detector}");
    let detected = share(&rows, |row| row.text("verdict") == "detected");
    // That filter takes about as long to rise as the briefest dwell lasts, so its row only shows what is lost.
    let power = if detector == FILTER { ANY } else { [85.0, 100.0] };
    let detected = study.cell(&what, detected, 0, if sigma > 0.0 { power } else { RARELY });
    let above = study.cell(&what, share(&rows, |row| row.number("bound") > sigma), 0, RARELY);
    println!("| `{model}` | `{detector}` | {detected} | {above} |");
}

fn fit(study: &mut Study, model: &str, detector: &str) {
    // Behind a filter every interval is void, so no profile is worth its time.
    let is_modelled = detector != FILTER;
    let intervals = if is_modelled { "profile" } else { "wald" };
    let tool = format!("itt-fit {} --starts 1 --intervals {intervals}", argument(model));
    let (sigma, rows) = simulate(study, model, detector, &tool);
    let what = format!("{model}, {detector}");
    let estimate = mean(&rows, |row| row.number("sigma"));
    let covered = share(&rows, |row| covers(row, "sigma", sigma));
    let covered = study.cell(&what, covered, 0, if is_modelled { MOSTLY } else { ANY });
    let rejected = study.cell(&what, alarms(&rows, "p_equilibrium"), 0, if sigma > 0.0 { ANY } else { RARELY });
    let misfits = study.cell(&what, alarms(&rows, "p_fit"), 0, if is_modelled { RARELY } else { [95.0, 100.0] });
    println!("| `{model}` | `{detector}` | {sigma:.2} | {estimate:.2} | {covered} | {rejected} | {misfits} |");
}
