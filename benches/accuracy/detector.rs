//! Fits through a detector: how often the interval of `sigma` covers the truth, and how often equilibrium is rejected.

use crate::study::{Study, alarms, covers, heading, mean, share};

const RECORDS: usize = 100;
const ANY: [f64; 2] = [0.0, f64::INFINITY];
/// The RMS error may exceed the least standard error that any estimator can have by this factor.
const EFFICIENCY: f64 = 1.3;

/// A model in `tests/data/detector/models`, the length of each record, and its detector.
struct Case {
    model: &'static str,
    drive: Option<f64>,
    duration: f64,
    detector: &'static str,
    /// From Fisher's information at the true rates, where it is known.
    least_error: Option<f64>,
}

const fn case(model: &'static str, drive: Option<f64>, duration: f64, detector: &'static str) -> Case {
    Case { model, drive, duration, detector, least_error: None }
}

const CASES: [Case; 7] = [
    Case { least_error: Some(0.057), ..case("flicker", Some(2.0), 15000.0, "--dead-time 0.05") },
    case("flicker", Some(0.0), 15000.0, "--dead-time 0.05"),
    Case { least_error: Some(0.136), ..case("fret", Some(2.0), 3000.0, "--frame 0.05") },
    case("fret", Some(0.0), 3000.0, "--frame 0.05"),
    case("fret", Some(2.0), 6000.0, "--frame 0.02 --dead-time 0.05"),
    case("fret", Some(0.0), 6000.0, "--frame 0.02 --dead-time 0.05"),
    case("driven-channel", None, 20.0, "--dead-time 5e-5"),
];

pub fn run(study: &mut Study) {
    let columns =
        ["model", "duration", "detector", "`sigma`", "RMS error", "covered, %", "`p_equilibrium`, %", "`p_fit`, %"];
    heading("Dead time and frames", &columns);
    for case in &CASES {
        through_time(study, case);
    }
    averaging_camera(study);
    missed_events(study);
}

fn through_time(study: &mut Study, &Case { model, drive, duration, detector, least_error }: &Case) {
    let file = format!("\"$ROOT\"/tests/data/detector/models/{model}.csv");
    let set = drive.map_or(String::new(), |drive| format!(" --set drive={drive}"));
    let truth = study.shell.row(&format!("itt-exact epr {file}{set}")).number("sigma");
    let place = if detector.contains("--dead-time") { "--place end" } else { "" };
    let rows = study.shell.rows(&format!(
        "itt-sim {file}{set} --runs {RECORDS} --duration {duration} --seed 1 | itt-detector {detector} {place} |
        itt-fit {file} {detector} --by run"
    ));
    assert_eq!(rows.len(), RECORDS);
    let name = format!("{model}{set} {detector}");
    let error = mean(&rows, |row| (row.number("sigma") - truth).powi(2)).sqrt();
    let rejections = if drive == Some(0.0) { [0.0, 10.0] } else { [95.0, 100.0] };
    let cells = [
        study.cell(&name, error, 3, least_error.map_or(ANY, |least| [0.0, EFFICIENCY * least])),
        study.cell(&name, share(&rows, |row| covers(row, "sigma", truth)), 0, [90.0, 100.0]),
        study.cell(&name, alarms(&rows, "p_equilibrium"), 0, rejections),
        study.cell(&name, alarms(&rows, "p_fit"), 0, [0.0, 12.0]),
    ];
    println!("| `{model}{set}` | {duration} | `{detector}` | {truth:.3} | {} |", cells.join(" | "));
}

/// The fit knows of the frames and of a dead time, but not that each frame is an average.
fn averaging_camera(study: &mut Study) {
    let columns = ["fitted dead time, frames", "`p_equilibrium`, %", "`p_fit`, %", "rejected with `bound` above 0, %"];
    heading("A camera that averages", &columns);
    let file = "\"$ROOT\"/tests/data/detector/models/fret.csv";
    study.shell.ok(&format!(
        "itt-sim {file} --runs {RECORDS} --duration 4000 --seed 1 |
        itt-detector --frame 0.02 --blur --dead-time 0.04 --place end > blurred"
    ));
    for (frames, dead_time) in [(2, 0.04), (3, 0.06), (6, 0.12), (9, 0.18)] {
        let flags = format!("--frame 0.02 --dead-time {dead_time} --by run --starts 1 --intervals wald");
        let rows = study.shell.rows(&format!("itt-fit {file} blurred {flags}"));
        let unwarned = share(&rows, |row| row.number("p_equilibrium") < 0.05 && row.number("bound") > 0.0);
        let unwarned = study.cell("a camera that averages", unwarned, 0, [0.0, 10.0]);
        println!("| {frames} | {:.0} | {:.0} | {unwarned} |", alarms(&rows, "p_equilibrium"), alarms(&rows, "p_fit"));
    }
}

fn missed_events(study: &mut Study) {
    heading("Missed events", &["treatment", "equilibrium rejected, %", "both efficiencies covered, %"]);
    study.shell.ok(&format!(
        "itt-sim ring --set bias=0 --runs {RECORDS} --events 1e5 --seed 1 |
        itt-detector --keep +=0.9 --keep -=0.6 --seed 1 > unequal"
    ));
    let raw = study.shell.rows("itt-epr unequal --by run");
    println!("| none: `p_reversible` | {:.0} | |", alarms(&raw, "p_reversible"));
    let thinned = study.shell.rows("itt-detector unequal --keep +=0.6666666667 --seed 2 | itt-epr --by run");
    let rejected = study.cell("thinned", alarms(&thinned, "p_reversible"), 0, [0.0, 10.0]);
    println!("| thinned to equal efficiencies: `p_reversible` | {rejected} | |");
    let fits = study.shell.rows("itt-fit ring unequal --free rates,keep --by run");
    let rejected = study.cell("fitted efficiencies", alarms(&fits, "p_equilibrium"), 0, [0.0, 10.0]);
    let both = share(&fits, |row| covers(row, "keep_+", 0.9) && covers(row, "keep_-", 0.6));
    let both = study.cell("fitted efficiencies", both, 0, [90.0, 100.0]);
    println!("| `itt-fit --free rates,keep`: `p_equilibrium` | {rejected} | {both} |");
}
