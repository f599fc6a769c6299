//! The verdict, the bound and the intervals on imperfect records.

use rayon::prelude::*;

use crate::study::{Study, alarms, covers, heading, mean, median, share};
use crate::support::instrument::Instrument;
use crate::support::molecules::{Molecules, random_levels};
use crate::support::{Row, Shell, model_file, random_edges};

const RECORDS: u64 = 200;
const STALL: &str = "four-state --set bias=8.364667207";
const STALLED: &str = "\"$ROOT\"/tests/data/detector/models/stalled.csv";
const CAMERA: &str = "--frame 0.02 --blur --dead-time 0.03 --place end";
const ANY: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
const RARE: [f64; 2] = [0.0, 10.0];
const USUAL: [f64; 2] = [85.0, 100.0];
const COVERED: [f64; 2] = [90.0, 100.0];
const SOUND: [f64; 2] = [0.0, 7.5];

/// One result for each seed, each made in a folder of its own.
fn each_seed(result: impl Fn(&Shell, u64) -> Row + Sync) -> Vec<Row> {
    (1..=RECORDS).into_par_iter().map(|seed| result(&Shell::new(), seed)).collect()
}

/// The stage of a pipe that a detector with these flags is.
fn through(detector: &str) -> String {
    if detector.is_empty() { String::new() } else { format!("| itt-detector {detector}") }
}

fn simulated(record: &str, detector: &str) -> Vec<Row> {
    each_seed(|shell, seed| shell.row(&format!("itt-sim {record} --seed {seed} {} | itt-epr", through(detector))))
}

fn measured(molecules: Molecules, reading: &str, detector: &str) -> Vec<Row> {
    let command = format!("itt-events dwells.csv {reading} {} | itt-epr", through(detector));
    each_seed(|shell, seed| shell.with("dwells.csv", molecules.dwells(seed)).row(&command))
}

fn verdicts(rows: &[Row], verdict: &str) -> f64 {
    share(rows, |row| row.text("verdict") == verdict)
}

fn covered(rows: &[Row], column: &str, truth: f64) -> f64 {
    share(rows, |row| covers(row, column, truth))
}

fn line(cells: &[String]) {
    println!("| {} |", cells.join(" | "));
}

impl Study {
    fn verdict_line(&mut self, name: &str, rows: &[Row], sigma: f64) {
        let is_driven = sigma > 1e-9;
        line(&[
            name.to_owned(),
            if is_driven { format!("{sigma:.3}") } else { "0".to_owned() },
            self.cell(name, alarms(rows, "p_reversible"), 1, ANY),
            self.cell(name, verdicts(rows, "detected"), 1, if is_driven { USUAL } else { RARE }),
            self.cell(name, verdicts(rows, "doubtful"), 1, ANY),
            self.cell(name, median(rows, |row| row.number("bound")), 4, [0.0, sigma.max(0.0)]),
        ]);
    }

    fn faults(&mut self) {
        heading(
            "Faults",
            &["record", "`sigma`", "`p_reversible` rejects, %", "detected, %", "doubtful, %", "median `bound`"],
        );
        for drive in [0.0, 2.0] {
            let traces = Molecules { count: 1000, bleach: true, ..Molecules::fret(drive, 2.7) };
            let cases = [
                ("dead time", Molecules::flicker(drive, 15_000.0), "--dead-time 0.05 --place end"),
                (
                    "filter and dead time",
                    Molecules::brief_middle(drive, 20_000.0),
                    "--filter 0.05 --dead-time 0.15 --place end",
                ),
                ("camera, 1,000 molecules that differ and bleach", Molecules { spread: 0.5, ..traces }, CAMERA),
                ("a dark last level", Molecules { dark: Some("off"), ..traces }, ""),
                ("bleaching to the lowest level", Molecules { dark: Some("0"), ..traces }, ""),
            ];
            for (name, molecules, detector) in cases {
                self.verdict_line(name, &measured(molecules, "", detector), molecules.sigma());
            }
        }
        self.verdict_line("filter", &measured(Molecules::fret(0.0, 5000.0), "", "--filter 0.03"), 0.0);
        let sigma = self.shell.row(&format!("itt-exact epr {STALLED}")).number("sigma");
        self.verdict_line("no current", &simulated(&format!("{STALLED} --duration 40000"), ""), sigma);
        let frames = "--frame 0.005 --dead-time 0.0075 --place end";
        self.verdict_line("no current, frames", &simulated(&format!("{STALLED} --duration 60000"), frames), sigma);
    }

    /// No constant of the verdict was chosen on these filters, networks or seeds.
    fn noisy_detectors(&mut self) {
        let columns = ["levels", "filters", "noise", "hysteresis", "interpolated", "events"];
        let results =
            ["equilibrium detected, %", "driven detected, %", "`bound` above `sigma`, %", "median `bound` / `sigma`"];
        heading("Noisy detectors", &[&columns[..], &results].concat());
        let cases = [
            (3, &[1.0, 1.0][..], 0.18, 0.0, false, 1e4),
            (3, &[0.5], 0.25, 0.3, false, 1e4),
            (3, &[1.5, 1.5], 0.22, 0.15, true, 1e4),
            (4, &[0.8, 0.8, 0.8, 0.8], 0.12, 0.1, true, 1e4),
            (4, &[2.5], 0.2, 0.0, true, 400.0),
            (5, &[2.0, 0.5], 0.28, 0.0, true, 5e3),
        ];
        for (levels, filters, noise, hysteresis, interpolates, events) in cases {
            let [resting, driven] = [0.0, levels as f64].map(|drive| {
                let instrument = Instrument { levels, drive, events, filters, noise, hysteresis, interpolates };
                each_seed(|shell, seed| {
                    let (dwells, sigma) = instrument.record(seed);
                    let mut row = shell.with("dwells.csv", dwells).row("itt-events dwells.csv | itt-epr");
                    row.0.insert("sigma".to_owned(), sigma.to_string());
                    row
                })
            });
            let name = format!("{levels} levels behind {filters:?}");
            let ratio = |row: &Row| row.number("bound") / row.number("sigma");
            // A few hundred events must keep the level, but need not have power.
            let [power, sharpness] = if events > 1e3 { [USUAL, [0.05, 1.0]] } else { [ANY; 2] };
            line(&[
                levels.to_string(),
                filters.iter().map(f64::to_string).collect::<Vec<_>>().join(", "),
                noise.to_string(),
                hysteresis.to_string(),
                if interpolates { "yes" } else { "no" }.to_owned(),
                format!("{events:e}"),
                self.cell(&name, verdicts(&resting, "detected"), 1, RARE),
                self.cell(&name, verdicts(&driven, "detected"), 1, power),
                self.cell(&name, share(&driven, |row| ratio(row) > 1.0), 1, SOUND),
                self.cell(&name, median(&driven, ratio), 2, sharpness),
            ]);
        }
    }

    fn motors(&mut self) {
        let columns =
            ["model", "`efficiency`", "median `efficiency_bound`", "median `efficiency_max_hi`", "both limits hold, %"];
        heading("Motors", &columns);
        for (model, work) in
            [("kinesin --set f=1", 2), ("kinesin --set f=3", 6), ("kinesin --set f=5", 10), ("ring", 2)]
        {
            let exact = self.shell.row(&format!("itt-exact epr {model} --work {work}"));
            let record = format!("itt-sim {model} --events 400 --replicates {RECORDS} --seed 1");
            let rows = self.shell.rows(&format!("{record} | itt-epr --work {work}"));
            // An empty cell sets no limit.
            let limit = |row: &Row, column| row.text(column).parse().unwrap_or(1.0);
            let holds = |row: &Row| {
                limit(row, "efficiency_bound") >= exact.number("efficiency")
                    && row.number("bound_per_step") <= exact.number("sigma") / exact.number("current")
            };
            let of_visible = median(&rows, |row| limit(row, "efficiency_max_hi"));
            line(&[
                format!("`{model}`"),
                format!("{:.3}", exact.number("efficiency")),
                self.cell(model, median(&rows, |row| limit(row, "efficiency_bound")), 3, [0.0, of_visible]),
                format!("{of_visible:.3}"),
                self.cell(model, share(&rows, holds), 1, [92.0, 100.0]),
            ]);
        }
    }

    fn random_detectors(&mut self) {
        heading("Random networks at equilibrium", &["detector", "`p_reversible` rejects, %", "detected, %"]);
        let detectors = [
            "--dead-time T --place end",
            "--filter T",
            "--filter T --frame T",
            "--filter T --dead-time 2T --place end",
            "--filter T --dead-time 3T",
            "--frame T --blur --dead-time 2T --place end",
        ];
        for detector in detectors {
            let rows = each_seed(|shell, seed| {
                let (model, briefest) = random_levels(seed);
                let time = briefest * [0.1, 0.2, 0.4, 0.8][seed as usize % 4];
                let flags =
                    [("3T", 3.0), ("2T", 2.0), ("T", 1.0)].iter().fold(detector.to_owned(), |flags, (name, times)| {
                        flags.replace(name, &format!("{:.2e}", times * time))
                    });
                let command = format!("itt-sim model --events 1e5 --seed {seed} {} | itt-epr", through(&flags));
                shell.with("model", model).row(&command)
            });
            let detected = self.cell(detector, verdicts(&rows, "detected"), 1, RARE);
            line(&[format!("`{detector}`"), format!("{:.1}", alarms(&rows, "p_reversible")), detected]);
        }
    }

    fn bounds(&mut self) {
        let columns = [
            "model",
            "events",
            "`blind_time` given, %",
            "detected, %",
            "`bound` above `sigma`, %",
            "median `bound` / `sigma`",
        ];
        heading("The bound on perfect records", &columns);
        let mut cases: Vec<(String, &str)> = [
            ("equilibrium", "1e4"),
            ("ring", "300"),
            ("ring", "1e4"),
            ("ring --visible all", "1e4"),
            ("two-edges", "1e5"),
            ("tur-above", "1e4"),
            (STALL, "2e5"),
            ("double-dot", "300"),
            ("double-dot", "3e3"),
            ("double-dot", "1e5"),
            ("dynein", "100"),
        ]
        .map(|(model, events)| (model.to_owned(), events))
        .into();
        for seed in 1..=3 {
            let name = format!("random-{seed}");
            self.shell.with(&name, model_file(&random_edges(seed, 4, 1, 1.0), &["a", "b"]));
            cases.push((self.shell.0.path().join(name).display().to_string(), "3e3"));
        }
        for (model, events) in cases {
            let rows = simulated(&format!("{model} --events {events}"), "");
            let sigma = self.shell.row(&format!("itt-exact epr {model}")).number("sigma");
            let name = model.rsplit('/').next().unwrap_or_default().replace(STALL, "four-state` at `stall");
            let bound = median(&rows, |row| row.number("bound"));
            // Shared labels can truly make waits rise.
            let blind = if name == "double-dot" { ANY } else { [0.0, 5.0] };
            line(&[
                format!("`{name}`"),
                events.to_owned(),
                self.cell(&name, share(&rows, |row| !row.text("blind_time").is_empty()), 1, blind),
                self.cell(&name, verdicts(&rows, "detected"), 1, if model == STALL { USUAL } else { ANY }),
                self.cell(&name, share(&rows, |row| row.number("bound") > sigma.max(0.0)), 1, SOUND),
                if sigma > 1e-9 { format!("{:.3}", bound / sigma) } else { String::new() },
            ]);
            if name == "dynein" {
                self.cell("the bound of dynein", bound, 0, [130.0, sigma]);
            }
            if name == "two-edges" {
                let kept = share(&rows, |row| row.number("bound") >= 0.97 * row.number("sigma_visible_lo"));
                self.cell("the bound of two-edges against sigma_visible_lo", kept, 1, [95.0, 100.0]);
            }
        }
    }

    fn differing_runs(&mut self) {
        let columns = [
            "molecules",
            "duration",
            "spread",
            "`p_runs` rejects, %",
            "`sigma_visible` covered, %",
            "`sigma_counts`",
            "`traffic`",
        ];
        heading("Molecules that differ", &columns);
        for (count, duration, spread) in
            [(40, 200.0, 0.5), (40, 200.0, 0.1), (8, 500.0, 0.3), (40, 200.0, 0.0), (3, 1000.0, 0.0), (2000, 2.0, 0.0)]
        {
            let molecules = Molecules { count, spread, ..Molecules::fret(2.0, duration) };
            let (rows, name) = (measured(molecules, "--ends", ""), format!("{count} molecules, spread {spread}"));
            let target = if spread == 0.0 { RARE } else { [95.0, 100.0] };
            let mut cells = vec![count.to_string(), duration.to_string(), spread.to_string()];
            cells.push(self.cell(&name, alarms(&rows, "p_runs"), 1, target));
            let truths = [
                ("sigma_visible", molecules.sigma()),
                ("sigma_counts", molecules.sigma()),
                ("traffic", molecules.traffic()),
            ];
            cells.extend(truths.map(|(column, truth)| self.cell(&name, covered(&rows, column, truth), 1, COVERED)));
            line(&cells);
        }
    }

    fn ends(&mut self) {
        let columns = [
            "record",
            "`--ends`",
            "`traffic` / truth",
            "`sigma_visible` / truth",
            "covered, %",
            "`bound` above `sigma`, %",
        ];
        heading("Short runs", &columns);
        for flag in ["", "--ends"] {
            let slow = Molecules { count: 10_000, bleach: true, ..Molecules::one_slow(2.0, 20.0) };
            let mut cases = vec![(
                "one slow level, 10,000 traces".to_owned(),
                measured(slow, flag, ""),
                [slow.traffic(), slow.sigma(), slow.sigma()],
            )];
            for (model, runs) in
                [("ring --set bias=-3", "--runs 20000 --duration 32"), ("tur-above", "--runs 5000 --duration 4")]
            {
                let exact = self.shell.row(&format!("itt-exact epr {model}"));
                let truths = ["traffic", "sigma_visible", "sigma"].map(|column| exact.number(column));
                cases.push((format!("`{model} {runs}`"), simulated(&format!("{model} {runs} {flag}"), ""), truths));
            }
            for (name, rows, [traffic, visible, sigma]) in cases {
                let (near, often) = if flag.is_empty() { (ANY, ANY) } else { ([0.95, 1.05], COVERED) };
                line(&[
                    name.clone(),
                    if flag.is_empty() { "no" } else { "yes" }.to_owned(),
                    self.cell(&name, mean(&rows, |row| row.number("traffic")) / traffic, 3, near),
                    self.cell(&name, mean(&rows, |row| row.number("sigma_visible")) / visible, 3, near),
                    self.cell(&name, covered(&rows, "sigma_visible", visible), 1, often),
                    self.cell(&name, share(&rows, |row| row.number("bound") > sigma), 1, SOUND),
                ]);
            }
        }
    }

    fn rate_intervals(&mut self) {
        heading("Intervals of the rates", &["model", "events", "`traffic` covered, %", "`current`", "`affinity`"]);
        for (model, events) in [("ring", "300"), ("ring", "1e4"), ("dynein", "1e4"), ("kinesin --set f=5", "1e4")] {
            let (rows, exact) = (
                simulated(&format!("{model} --events {events}"), ""),
                self.shell.row(&format!("itt-exact epr {model}")),
            );
            let mut cells = vec![format!("`{model}`"), events.to_owned()];
            for column in ["traffic", "current", "affinity"] {
                cells.push(self.cell(model, covered(&rows, column, exact.number(column)), 1, COVERED));
            }
            line(&cells);
        }
    }
}

pub fn run(study: &mut Study) {
    study.noisy_detectors();
    study.faults();
    study.random_detectors();
    study.bounds();
    study.motors();
    study.differing_runs();
    study.ends();
    study.rate_intervals();
}
