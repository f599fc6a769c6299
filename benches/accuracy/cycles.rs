//! The limits of `itt-cycles`, against the cycles that `itt-exact` lists.

use crate::study::{Study, heading, median, share};
use crate::support::{Row, model_file, random_edges};

const RECORDS: u64 = 100;
/// For a table of many tests. With 100 records, a sound one would pass 10% of alarms in one row of 90.
const MANY_RECORDS: u64 = 400;
const STALL: &str = "four-state --set bias=8.364667207";
const ANY: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
const SOUNDNESS: [&str; 3] = ["both limits hold, %", "too many states, %", "limits left empty, %"];
/// Three levels in a ring of affinity 2, of which only the edge 0:1 is kept.
const THREE_LEVELS: &str =
    "from,to,rate,label\n0,1,2,0>1\n1,0,4,1>0\n1,2,6*exp(1),1>2\n2,1,18*exp(-1),2>1\n2,0,6,2>0\n0,2,1,0>2\n";

/// A row of `itt-cycles` and the truth about its edge.
struct Trial {
    row: Row,
    /// The least and the greatest affinity of its cycles.
    affinities: [f64; 2],
    states: f64,
}

impl Trial {
    /// A cell, or `neutral` if it is empty and so claims nothing.
    fn or(&self, column: &str, neutral: f64) -> f64 {
        if self.row.text(column).is_empty() { neutral } else { self.row.number(column) }
    }

    fn min_hi(&self) -> f64 {
        self.or("affinity_min_hi", f64::INFINITY)
    }

    fn max_lo(&self) -> f64 {
        self.or("affinity_max_lo", f64::NEG_INFINITY)
    }

    fn limits_hold(&self) -> bool {
        self.min_hi() >= self.affinities[0] && self.max_lo() <= self.affinities[1]
    }

    fn alarms(&self) -> bool {
        self.or("p_one_cycle", 1.0) < 0.05
    }
}

fn percent(trials: &[Trial], holds: impl Fn(&Trial) -> bool) -> f64 {
    100.0 * trials.iter().filter(|trial| holds(trial)).count() as f64 / trials.len() as f64
}

impl Study {
    /// One trial for each seed and each edge that has a cycle. `record` is what follows the model in the pipeline.
    fn trials(&self, model: &str, record: &str, seeds: impl Iterator<Item = u64>) -> Vec<Trial> {
        let cycles = self.shell.rows(&format!("itt-exact cycles {model}"));
        let states = self.shell.rows(&format!("itt-exact states {model}")).len() as f64;
        let mut trials = Vec::new();
        for row in
            seeds.flat_map(|seed| self.shell.rows(&format!("itt-sim {model} --seed {seed} {record} | itt-cycles")))
        {
            let own = cycles.iter().filter(|cycle| cycle.text("edge") == row.text("edge"));
            let own = own.filter(|cycle| !cycle.text("affinity").is_empty());
            let all = own.map(|cycle| cycle.number("affinity"));
            if let (Some(least), Some(greatest)) = (all.clone().reduce(f64::min), all.reduce(f64::max)) {
                trials.push(Trial { row, affinities: [least, greatest], states });
            }
        }
        trials
    }

    /// How often the limits hold, how often there are too many states, and how often the limits are left empty.
    fn soundness(&mut self, case: &str, trials: &[Trial]) -> String {
        let too_many = percent(trials, |trial| trial.or("states_lo", 0.0) > trial.states);
        let empty = percent(trials, |trial| trial.row.text("p_one_cycle").is_empty());
        let held = self.cell(case, percent(trials, Trial::limits_hold), 1, [90.0, 100.0]);
        format!("{held} | {} | {empty:.1}", self.cell(case, too_many, 1, [0.0, 5.0]))
    }

    fn sharpness(&mut self) {
        let truths = ["model", "events", "true affinities", "`affinity_min_hi`", "`affinity_max_lo`", "states"];
        let rest = ["`states_lo`", "`p_one_cycle` rejects, %"];
        heading("Medians on perfect records", &[&truths[..], &rest, &SOUNDNESS].concat());
        // The targets for the three medians, and for the alarms.
        let cases = [
            ("ring", "1e6", [2.03, 1.97, 4.0], [0.0, 10.0]),
            ("tur-above", "1e5", [-2.32, -0.1, 3.0], [90.0, 100.0]),
            (STALL, "1e6", [-0.13, 0.08, 2.0], [90.0, 100.0]),
            ("dynein", "1e5", [ANY[1], ANY[0], 4.0], [0.0, 10.0]),
        ];
        for (model, events, [min_hi, max_lo, states], alarms) in cases {
            let trials = self.trials(model, &format!("--events {events}"), 1..=RECORDS);
            let [least, greatest] = trials[0].affinities;
            let cells = [
                if least == greatest { format!("{least:.3}") } else { format!("{least:.3}, {greatest:.3}") },
                self.cell(model, median(&trials, Trial::min_hi), 3, [ANY[0], min_hi]),
                self.cell(model, median(&trials, Trial::max_lo), 3, [max_lo, ANY[1]]),
                trials[0].states.to_string(),
                self.cell(model, median(&trials, |trial| trial.or("states_lo", 0.0)), 0, [states, ANY[1]]),
                self.cell(model, percent(&trials, Trial::alarms), 1, alarms),
                self.soundness(model, &trials),
            ];
            println!("| `{}` | {events} | {} |", model.replace(STALL, "four-state` at `stall"), cells.join(" | "));
        }
    }

    fn random_networks(&mut self) {
        let columns = ["events", "chords", "edges tried", "`p_one_cycle` rejects, %"];
        heading("Random networks", &[&columns[..], &SOUNDNESS].concat());
        for (events, chords) in [300, 10_000, 100_000].into_iter().flat_map(|events| [(events, 0), (events, 5)]) {
            let mut trials = Vec::new();
            for seed in 1..=2 * RECORDS {
                let edges = random_edges(seed, 3 + seed as usize % 5, chords, 1.0 + (seed % 3) as f64);
                let visible = if chords > 0 && seed % 2 == 0 { &["a", "b"][..] } else { &["a"] };
                self.shell.with("random", model_file(&edges, visible));
                trials.extend(self.trials("random", &format!("--events {events}"), [seed].into_iter()));
            }
            let case = format!("random networks with {chords} chords at {events}");
            let alarms =
                self.cell(&case, percent(&trials, Trial::alarms), 1, if chords == 0 { [0.0, 10.0] } else { ANY });
            println!("| {events:e} | {chords} | {} | {alarms} | {} |", trials.len(), self.soundness(&case, &trials));
        }
    }

    fn imperfect_records(&mut self) {
        let columns = ["record", "`p_one_cycle` rejects, %"];
        heading("Imperfect records of one cycle", &[&columns[..], &SOUNDNESS].concat());
        self.shell.with("three-levels", THREE_LEVELS);
        self.shell.with("chain", "from,to,rate,label\n1,2,5,+\n2,1,.02,-\n2,3,5,\n3,2,.02,\n3,1,5,\n1,3,.02,\n");
        let dead_time = "| itt-detector --dead-time 0.05 --place end --visible 0:1";
        let cases = [
            ("ring --set bias=-3", "--duration 32 --runs 2000"),
            ("ring --set bias=-3", "--duration 6 --runs 5000"),
            ("ring --set bias=-3", "--duration 6 --runs 5000 --ends"),
            ("ring", "--events 100 --tick 0.5"),
            ("ring", "--events 1e4 --tick 0.01"),
            ("chain", "--events 100 --tick 0.2"),
            ("chain", "--events 3000 | itt-detector --dead-time 0.1 --place end"),
            ("three-levels --visible 0:1", "--events 1e4"),
        ];
        let mut all: Vec<(String, Vec<Trial>)> = Vec::new();
        for (model, record) in cases {
            all.push((format!("{model} {record}"), self.trials(model, record, 1..=MANY_RECORDS)));
        }
        for duration in [100, 30_000] {
            let record = format!("three-levels --duration {duration} {dead_time}");
            let rows =
                (1..=RECORDS).map(|seed| self.shell.row(&format!("itt-sim --seed {seed} {record} | itt-cycles")));
            all.push((record.clone(), rows.map(|row| Trial { row, affinities: [2.0; 2], states: 3.0 }).collect()));
        }
        for (record, trials) in all {
            let alarms = self.cell(&record, percent(&trials, Trial::alarms), 1, [0.0, 10.0]);
            println!("| `{}` | {alarms} | {} |", record.replace('|', "\\|"), self.soundness(&record, &trials));
        }
    }

    fn shared_labels(&mut self) {
        heading("Shared labels", &["model", "events", "too many states, %", "limits left empty, %"]);
        for events in ["1e3", "1e5"] {
            let record =
                |seed| self.shell.rows(&format!("itt-sim double-dot --events {events} --seed {seed} | itt-cycles"));
            let rows: Vec<Row> = (1..=RECORDS).flat_map(record).collect();
            let too_many = share(&rows, |row| row.text("states_lo").parse().is_ok_and(|states: u64| states > 4));
            let empty = share(&rows, |row| row.text("p_one_cycle").is_empty());
            let too_many = self.cell("double-dot", too_many, 1, [0.0, 5.0]);
            let empty = self.cell("double-dot", empty, 1, if events == "1e5" { [95.0, 100.0] } else { ANY });
            println!("| `double-dot` | {events} | {too_many} | {empty} |");
        }
    }
}

pub fn run(study: &mut Study) {
    study.sharpness();
    study.random_networks();
    study.imperfect_records();
    study.shared_labels();
}
