//! The errors, intervals, tests and search of `itt-fit`, with all rates free.

use std::collections::HashMap;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::study::{Study, alarms, covers, heading, mean, median, share};
use crate::support::{Row, model_file, random_edges};

const RECORDS: u64 = 100;
const STALL: &str = "four-state --set bias=8.364667207";
const ANY: [f64; 2] = [0.0, f64::INFINITY];
const COVERS: [f64; 2] = [90.0, 100.0];
const RARELY: [f64; 2] = [0.0, 10.0];

/// A model and a length of record, with the least possible standard error of `sigma` and the target for `sigma_lo`.
struct Case {
    model: &'static str,
    events: u64,
    least_error: Option<f64>,
    certified: f64,
}

const CASES: [Case; 10] = [
    Case { model: "two-edges", events: 100_000, least_error: Some(0.0348), certified: 90.0 },
    Case { model: "tur-above", events: 100_000, least_error: Some(0.294), certified: 85.0 },
    Case { model: "ring", events: 100_000, least_error: Some(0.00427), certified: 0.0 },
    Case { model: STALL, events: 1_000_000, least_error: None, certified: 25.0 },
    Case { model: "double-dot", events: 20_000, least_error: None, certified: 80.0 },
    Case { model: "equilibrium", events: 10_000, least_error: None, certified: 0.0 },
    Case { model: "two-edges --visible 1:2", events: 100_000, least_error: None, certified: 0.0 },
    Case { model: "two-edges", events: 1_000, least_error: None, certified: 0.0 },
    Case { model: "ring --set bias=0.15", events: 10_000, least_error: None, certified: 0.0 },
    Case { model: "random.csv", events: 30_000, least_error: None, certified: 0.0 },
];

impl Study {
    /// The fits of independent records, simulated a few million events at a time and passed through `detector`.
    fn fits(&self, model: &str, events: u64, detector: &str, fit: &str) -> Vec<Row> {
        let at_once = (4_000_000 / events).clamp(1, 20);
        let of_stream = |stream: u64| {
            let runs = at_once.min(RECORDS - stream * at_once);
            let simulation = format!("itt-sim {model} --events {events} --runs {runs} --seed 1 --stream {stream}");
            let detector = detector.replace("SEED", &stream.to_string());
            self.shell.rows(&format!("{simulation} {detector} | itt-fit {fit} --by run"))
        };
        (0..RECORDS.div_ceil(at_once)).flat_map(of_stream).collect()
    }

    /// Each transition's source, target, label and true rate.
    fn rates(&self, model: &str) -> Vec<([String; 3], f64)> {
        let states = self.shell.rows(&format!("itt-exact states {model}"));
        let probability: HashMap<&str, f64> =
            states.iter().map(|row| (row.text("state"), row.number("probability"))).collect();
        let mut rates = Vec::new();
        for row in self.shell.rows(&format!("itt-exact edges {model}")) {
            for (names, flux) in [(["from", "to", "label"], "flux"), (["to", "from", "reverse_label"], "reverse_flux")]
            {
                rates.push((
                    names.map(|name| row.text(name).to_owned()),
                    row.number(flux) / probability[row.text(names[0])],
                ));
            }
        }
        rates
    }

    /// One line on the errors, intervals and tests.
    fn of_case(&mut self, &Case { model, events, least_error, certified }: &Case) {
        let truth = self.shell.row(&format!("itt-exact epr {model}")).number("sigma");
        let truth = if truth < 1e-12 { 0.0 } else { truth };
        let (rows, case) = (self.fits(model, events, "", model), format!("fit of {model} at {events}"));
        let rms = mean(&rows, |row| (row.number("sigma") - truth).powi(2)).sqrt();
        let (rates, mut covered) = (self.rates(model), 0.0);
        for ([from, to, label], rate) in &rates {
            let name = format!("{from}>{to}");
            let name = if rows[0].0.contains_key(&name) { name } else { format!("{name}:{label}") };
            covered += share(&rows, |row| covers(row, &name, *rate)) / rates.len() as f64;
        }
        let median_share = |column| (truth > 0.0).then(|| median(&rows, |row| 100.0 * row.number(column) / truth));
        let cells = [
            format!("`{}`", model.replace(STALL, "four-state` at `stall")),
            format!("{events:e}"),
            least_error.map_or(String::new(), |least| self.cell(&case, rms / least, 2, [0.0, 1.2])),
            self.cell(&case, share(&rows, |row| covers(row, "sigma", truth)), 0, COVERS),
            self.cell(&case, covered, 1, COVERS),
            median_share("sigma_lo").map_or(String::new(), |share| self.cell(&case, share, 0, [certified, 100.0])),
            median_share("bound").map_or(String::new(), |share| format!("{share:.0}")),
            self.cell(&case, alarms(&rows, "p_fit"), 0, RARELY),
            self.cell(&case, alarms(&rows, "p_equilibrium"), 0, if truth == 0.0 { RARELY } else { ANY }),
        ];
        self.cell(&case, share(&rows, |row| row.text("converged") == "true"), 0, [95.0, 100.0]);
        println!("| {} |", cells.join(" | "));
    }

    /// Whether the default search, from rates that are off by up to 30 times, gets as high as from the true ones.
    fn reaches_maximum(&self, model: &str, seed: u64) -> bool {
        let (mut random, mut start) = (ChaCha8Rng::seed_from_u64(seed), "from,to,rate,label\n".to_owned());
        for ([from, to, label], rate) in self.rates(model) {
            start += &format!("{from},{to},{:e},{label}\n", rate * 30f64.powf(random.random_range(-1.0..1.0)));
        }
        self.shell.with("start.csv", start).ok(&format!("itt-sim {model} --events 1e5 --seed {seed} > events.csv"));
        let loglik =
            |flags: &str| self.shell.row(&format!("itt-fit {flags} events.csv --intervals wald")).number("loglik");
        loglik("start.csv") > loglik(&format!("{model} --starts 1")) - 0.05
    }

    fn of_search(&mut self) {
        heading("The search, from rates off by up to 30 times", &["model", "reaches the maximum, %"]);
        for (name, model) in [("`tur-above`", "tur-above"), ("random networks of six states", "six.csv")] {
            let reaches = |&seed: &u64| {
                let mut edges = random_edges(seed, 6, 5, 2.0);
                edges.swap(1, 3);
                self.shell.with("six.csv", model_file(&edges, &["a", "b"]));
                self.reaches_maximum(model, seed)
            };
            let reached = 100.0 * (0..RECORDS).filter(reaches).count() as f64 / RECORDS as f64;
            println!("| {name} | {} |", self.cell(&format!("the search on {name}"), reached, 0, [95.0, 100.0]));
        }
    }

    fn of_imperfect_records(&mut self) {
        heading("Wrong schemes and imperfect records", &["case", "figure"]);
        let wrong = self.fits("tur-above", 100_000, "", "ring --intervals wald");
        let short = |seed| {
            let simulation = format!("itt-sim ring --set bias=-3 --duration 32 --runs 20000 --ends --seed {seed}");
            self.shell.row(&format!("{simulation} | itt-fit ring --intervals wald"))
        };
        let short: Vec<Row> = (0..RECORDS).map(short).collect();
        let missing = "| itt-detector --keep +=0.9 --keep -=0.6 --seed SEED";
        let missed = self.fits("ring --set bias=0", 100_000, missing, "ring --free rates,keep");
        let lines = [
            (
                "`ring` fitted to `tur-above`: `p_fit` < 1e-6, %",
                share(&wrong, |row| row.number("p_fit") < 1e-6),
                [100.0; 2],
            ),
            (
                "short runs: mean `sigma`, % of the truth",
                100.0 * mean(&short, |row| row.number("sigma")) / 0.276795,
                [98.0, 102.0],
            ),
            ("short runs: `p_fit` rejects, %", alarms(&short, "p_fit"), RARELY),
            ("missed events: `p_equilibrium` rejects, %", alarms(&missed, "p_equilibrium"), RARELY),
            ("missed events: `p_fit` rejects, %", alarms(&missed, "p_fit"), RARELY),
            ("missed events: `keep_+` is covered, %", share(&missed, |row| covers(row, "keep_+", 0.9)), COVERS),
            ("missed events: `keep_-` is covered, %", share(&missed, |row| covers(row, "keep_-", 0.6)), COVERS),
        ];
        for (case, figure, target) in lines {
            println!("| {case} | {} |", self.cell(case, figure, 1, target));
        }
    }
}

pub fn run(study: &mut Study) {
    let mut edges = random_edges(7, 5, 4, 1.0);
    edges.swap(1, 2);
    study.shell.with("random.csv", model_file(&edges, &["a", "b"]));
    let columns = [
        "model",
        "events",
        "RMS error / least",
        "`sigma` covered, %",
        "rates covered, %",
        "`sigma_lo`, % of truth",
        "`bound`, % of truth",
        "`p_fit` rejects, %",
        "`p_equilibrium` rejects, %",
    ];
    heading("Errors, intervals and tests", &columns);
    CASES.iter().for_each(|case| study.of_case(case));
    study.of_search();
    study.of_imperfect_records();
}
