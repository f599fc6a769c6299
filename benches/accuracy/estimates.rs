//! The estimators, intervals and tests on perfect records.

use crate::study::{Study, heading, mean, share};
use crate::support::{Row, model_file, random_edges, reference};

const METHODS: [&str; 3] = ["ratio", "perez-cruz", "histogram"];
const RECORDS: u64 = 400;
const STALL: &str = "four-state --set bias=8.364667207";

fn rms(rows: &[Row], column: &str, exact: &Row) -> f64 {
    mean(rows, |row| (row.number(column) - exact.number(column)).powi(2)).sqrt()
}

impl Study {
    /// The results of independent records by each method, simulated a few million events at a time.
    fn estimates(&self, model: &str, events: u64, records: u64, methods: &[&str]) -> Vec<Vec<Row>> {
        let at_once = (4_000_000 / events).clamp(1, records);
        let mut results = vec![Vec::new(); methods.len()];
        for stream in 0..records.div_ceil(at_once) {
            let runs = at_once.min(records - stream * at_once);
            self.shell.ok(&format!(
                "itt-sim {model} --events {events} --runs {runs} --seed {events} --stream {stream} > events.csv"
            ));
            for (method, rows) in methods.iter().zip(&mut results) {
                rows.extend(self.shell.rows(&format!("itt-epr events.csv --by run --method {method}")));
            }
        }
        results
    }

    /// One line on errors and intervals. `limit` is the least possible error, where it is known.
    fn errors(&mut self, model: &str, events: u64, limit: Option<f64>) -> Vec<Vec<Row>> {
        let exact = self.shell.row(&format!("itt-exact epr {model}"));
        let results = self.estimates(model, events, if events > 100_000 { RECORDS / 2 } else { RECORDS }, &METHODS);
        let (ours, case) = (&results[0], format!("{model} at {events}"));
        let mut cells = vec![format!("`{}`", model.replace(STALL, "four-state` at `stall")), format!("{events:e}")];
        cells.extend(results.iter().map(|rows| format!("{:.2e}", rms(rows, "sigma_t", &exact))));
        cells.push(
            limit.map_or(String::new(), |limit| self.cell(&case, rms(ours, "sigma_t", &exact) / limit, 2, [0.0, 1.25])),
        );
        for column in ["sigma_t", "sigma_visible"] {
            let limits = |row: &Row| ["lo", "hi"].map(|end| row.number(&format!("{column}_{end}")));
            let covered = share(ours, |row| (limits(row)[0]..=limits(row)[1]).contains(&exact.number(column)));
            cells.push(self.cell(&case, covered, 1, [90.0, 100.0]));
            let width = mean(ours, |row| limits(row)[1] - limits(row)[0]) / (3.92 * rms(ours, column, &exact));
            cells.push(self.cell(
                &case,
                width,
                2,
                [0.0, if limit.is_some() && events >= 100_000 { 1.5 } else { f64::INFINITY }],
            ));
        }
        println!("| {} |", cells.join(" | "));
        results
    }

    fn estimators(&mut self) {
        let columns = [
            "model",
            "events",
            "ratio",
            "Pérez-Cruz",
            "histogram",
            "ratio / limit",
            "`sigma_t` covered, %",
            "width",
            "`sigma_visible` covered, %",
            "width",
        ];
        heading("Errors and intervals", &columns);
        for row in reference("limits") {
            self.errors(&row.model(), row.number("events") as u64, Some(row.number("limit")));
        }
        for (model, events) in [("ring", 300), ("equilibrium", 300), ("equilibrium", 10_000)] {
            self.errors(model, events, None);
        }
        let (ring, exact) = (self.errors("ring", 10_000, None), self.shell.row("itt-exact epr ring"));
        self.cell(
            "ring against Pérez-Cruz",
            rms(&ring[0], "sigma_t", &exact) / rms(&ring[1], "sigma_t", &exact),
            2,
            [0.0, 0.25],
        );
        for seed in 1..=6 {
            let (name, edges) = (format!("random-{seed}"), random_edges(seed, 4 + seed as usize % 3, 4, 1.5));
            self.shell.with(&name, model_file(&edges, &["a", "b"][..1 + seed as usize % 2]));
            self.errors(&name, 3 * 10_u64.pow(3 + seed as u32 % 2), None);
        }
    }

    fn tests(&mut self) {
        heading("Tests at the 5% level", &["model", "events", "`p_reversible` rejects, %", "`p_memory` rejects, %"]);
        let sound = [0.0, 7.5];
        let mut cases = vec![(STALL, 200_000, 200, [85.0, 100.0])];
        cases.extend(
            ["equilibrium", "equilibrium --tick 0.05"]
                .iter()
                .flat_map(|&model| [300, 10_000].map(|events| (model, events, 600, sound))),
        );
        for (model, events, records, target) in cases {
            let rows = self.estimates(model, events, records, &METHODS[..1]).remove(0);
            let alarms = |column| share(&rows, |row| row.number(column) < 0.05);
            let memory_target = if target == sound { sound } else { [0.0, 100.0] };
            let cells = [("p_reversible", target), ("p_memory", memory_target)]
                .map(|(column, target)| self.cell(model, alarms(column), 1, target));
            println!("| `{}` | {events:e} | {} |", model.replace(STALL, "four-state` at `stall"), cells.join(" | "));
        }
    }

    fn hard_cases(&mut self) {
        heading("Hard cases", &["record", "column", "target", "least", "mean", "greatest", "on target, %"]);
        let near = |truth: f64, percent: f64| [truth * (1.0 - 0.01 * percent), truth * (1.0 + 0.01 * percent)];
        let cases = [
            ("double-dot --events 1e6", "itt-epr", "sigma_lumped", near(15.2455, 2.0)),
            ("dynein --events 1e5", "itt-epr", "sigma_visible_lo", [300.0, 2041.0]),
            ("ring --set bias=-3 --duration 32 --runs 20000", "itt-epr", "sigma_visible_lo", [0.18, 0.276795]),
            ("tur-above --events 4e6", "itt-epr", "sigma_tur", near(2.038312, 3.0)),
            ("four-state --events 1e6", "itt-kld --alternated", "kld_alternated", near(4.4666, 3.0)),
        ];
        for (record, tool, column, [low, high]) in cases {
            let first = |seed| self.shell.rows(&format!("itt-sim {record} --seed {seed} | {tool}")).remove(0);
            let rows: Vec<Row> = (1..=200).map(first).collect();
            let extreme = |pick: fn(f64, f64) -> f64| rows.iter().map(|row| row.number(column)).fold(f64::NAN, pick);
            let (least, greatest, mean) = (extreme(f64::min), extreme(f64::max), mean(&rows, |row| row.number(column)));
            let met =
                self.cell(record, share(&rows, |row| (low..=high).contains(&row.number(column))), 1, [95.0, 100.0]);
            println!(
                "| `{record}` | `{column}` | {low:.3} to {high:.3} | {least:.3} | {mean:.3} | {greatest:.3} | {met} |"
            );
        }
    }
}

pub fn run(study: &mut Study) {
    study.estimators();
    study.tests();
    study.hard_cases();
}
