//! `itt-fit auto`: the size that it selects, the validity and the strength of its `sigma_lo`, and its search.

use std::fmt::Write;

use crate::study::{Study, heading, median, share};
use crate::support::{Row, model_file, random_edges};

/// The records of each case.
const RECORDS: u64 = 50;
/// Those on which a longer search is tried.
const SEARCHED_AGAIN: u64 = 6;
const ANY: [f64; 2] = [0.0, f64::INFINITY];

/// A driven ring of two open and two shut states.
const CHANNEL: &str = "from,to,rate,label\nO1,O2,4000,\nO2,O1,400,\nO2,C1,3000,open>shut\nC1,O2,300,shut>open\n\
                       C1,C2,5000,\nC2,C1,500,\nC2,O1,2000,shut>open\nO1,C2,200,open>shut\n";
/// Three levels in equilibrium, two of which flicker.
const FLICKER: &str = "from,to,rate,label\n0,1,5,0>1\n1,0,15,1>0\n1,2,6,1>2\n2,1,1,2>1\n2,0,0.2,2>0\n0,2,0.4,0>2\n";

/// Two levels in equilibrium. Behind a dead time, the flicker between C and F gives the open times a peak.
const UNRESOLVED: &str =
    "from,to,rate,label\nC,F,360,shut>open\nF,C,700,open>shut\nC,O,3,shut>open\nO,C,11,open>shut\n";

/// The network behind a record.
#[derive(Clone, Copy)]
enum Network {
    /// A model as it is typed, with its number of states.
    Fixed(&'static str, u64),
    /// A ring of three to six states with chords, of which one or two edges are visible.
    RandomEdges,
    /// Such a ring with one open or two open states.
    RandomChannel,
}

/// A kind of record, with the targets for the share of true sizes and for the median `sigma_lo`.
struct Case {
    name: &'static str,
    network: Network,
    length: &'static str,
    /// The flags of the search.
    flags: &'static str,
    sized: f64,
    certified: [f64; 2],
}

const fn case(name: &'static str, network: Network, length: &'static str) -> Case {
    Case { name, network, length, flags: "", sized: 0.0, certified: ANY }
}

impl Case {
    const fn certifying(self, certified: [f64; 2]) -> Self {
        Self { sized: 85.0, certified, ..self }
    }

    const fn with(self, flags: &'static str) -> Self {
        Self { flags, ..self }
    }
}

const CASES: [Case; 11] = [
    case("`tur-above`, 1e5 events", Network::Fixed("tur-above", 4), "--events 1e5").certifying([55.0, 78.0]),
    case("`four-state` at stall, 1e6", Network::Fixed("four-state --set bias=8.364667207", 4), "--events 1e6")
        .certifying([15.0, 40.0]),
    case("`ring`, 1e5", Network::Fixed("ring", 4), "--events 1e5").certifying([90.0, 100.0]),
    case("`gate.csv`, 3,000 s", Network::Fixed("gate.csv", 3), "--duration 3000").certifying([20.0, 100.0]),
    case("`equilibrium`, 1e4", Network::Fixed("equilibrium", 4), "--events 1e4"),
    case("`ch82`, 3e3", Network::Fixed("ch82", 5), "--events 3e3"),
    case("three levels in equilibrium, dead time", Network::Fixed("flicker.csv", 3), "--duration 3000")
        .with("--dead-time 0.05"),
    case("unresolved flicker in equilibrium", Network::Fixed("unresolved.csv", 3), "--duration 1000")
        .with("--dead-time 0.01"),
    case("random edges, 2e4", Network::RandomEdges, "--events 2e4"),
    case("random channels, 3e3", Network::RandomChannel, "--events 3e3"),
    case("driven channel, dead time", Network::Fixed("channel.csv", 4), "--duration 20")
        .with("--dead-time 5e-5")
        .certifying([40.0, 100.0]),
];

/// A model file in which the first `open` states of a network are open, and the others shut.
fn channel_file(edges: &[crate::support::Edge], open: usize) -> String {
    let level = |state: usize| if state < open { "open" } else { "shut" };
    let mut text = "from,to,rate,label\n".to_owned();
    for &([a, b], [forth, back]) in edges {
        for (from, to, rate) in [(a, b, forth), (b, a, back)] {
            let label = if level(a) == level(b) { String::new() } else { format!("{}>{}", level(from), level(to)) };
            writeln!(text, "{from},{to},{rate:e},{label}").unwrap();
        }
    }
    text
}

/// The limit of a search, or 0 where no scheme fits.
fn sigma_lo(row: &Row) -> f64 {
    if row.text("sigma_lo").is_empty() { 0.0 } else { row.number("sigma_lo") }
}

impl Study {
    /// The search on one record, with further `flags`. The row also gets `true_states` and `true_sigma`.
    fn search(&self, case: &Case, seed: u64, flags: &str) -> Row {
        let (model, states) = match case.network {
            Network::Fixed(model, states) => (model, states),
            random => {
                let states = 3 + seed % 4;
                let edges = random_edges(seed, states as usize, 3, 1.5);
                let variant = 1 + (seed / 4 % 2) as usize;
                let is_channel = matches!(random, Network::RandomChannel);
                let text =
                    if is_channel { channel_file(&edges, variant) } else { model_file(&edges, &["a", "b"][..variant]) };
                self.shell.with("random.csv", text);
                ("random.csv", states)
            }
        };
        let simulation = format!("itt-sim {model} {} --seed {seed}", case.length);
        let mut row = self.shell.row(&format!("{simulation} | itt-fit auto {} {flags}", case.flags));
        let truth = self.shell.row(&format!("itt-exact epr {model}")).number("sigma");
        row.0.insert("true_sigma".to_owned(), (if truth < 1e-9 { 0.0 } else { truth }).to_string());
        row.0.insert("true_states".to_owned(), states.to_string());
        row
    }

    /// One line on the selected size and on `sigma_lo`.
    fn of_searches(&mut self, case: &Case, rows: &[Row]) {
        let what = format!("auto on {}", case.name);
        let is_driven = rows[0].number("true_sigma") > 0.0;
        let sized = share(rows, |row| row.text("states") == row.text("true_states"));
        let above = share(rows, |row| sigma_lo(row) > row.number("true_sigma"));
        let mut cells = vec![
            case.name.to_owned(),
            self.cell(&what, sized, 0, [case.sized, 100.0]),
            self.cell(&what, share(rows, |row| row.text("sigma_lo").is_empty()), 0, [0.0, 10.0]),
            self.cell(&what, above, 0, [0.0, if is_driven { 7.5 } else { 10.0 }]),
        ];
        let certified = median(rows, |row| 100.0 * sigma_lo(row) / row.number("true_sigma"));
        cells.push(if is_driven { self.cell(&what, certified, 0, case.certified) } else { String::new() });
        println!("| {} |", cells.join(" | "));
    }

    /// By how many percent four searches in place of one lower `sigma_lo`.
    fn of_longer_searches(&mut self, case: &Case, rows: &[Row]) {
        let lowered = |(seed, row): (u64, &Row)| {
            let longer = sigma_lo(&self.search(case, seed, "--starts 64"));
            if sigma_lo(row) > 0.0 { 100.0 * (1.0 - longer / sigma_lo(row)) } else { 0.0 }
        };
        let falls: Vec<f64> = (1..=SEARCHED_AGAIN).zip(rows).map(lowered).collect();
        let what = format!("the search of auto on {}", case.name);
        let usual = self.cell(&what, median(&falls, |fall| *fall), 1, [f64::NEG_INFINITY, 2.0]);
        let most = self.cell(&what, falls.iter().copied().fold(0.0, f64::max), 1, [0.0, 10.0]);
        println!("| {} | {usual} | {most} |", case.name);
    }
}

pub fn run(study: &mut Study) {
    study.shell.with("gate.csv", include_str!("../../examples/gate.csv"));
    study.shell.with("channel.csv", CHANNEL).with("flicker.csv", FLICKER).with("unresolved.csv", UNRESOLVED);
    let columns = ["record", "true size, %", "no fit, %", "`sigma_lo` above truth, %", "`sigma_lo`, % of truth"];
    heading("Sizes and limits", &columns);
    let mut all = Vec::new();
    for case in &CASES {
        let rows: Vec<Row> = (1..=RECORDS).map(|seed| study.search(case, seed, "")).collect();
        study.of_searches(case, &rows);
        all.push(rows);
    }
    heading("A longer search", &["record", "median fall, %", "greatest fall, %"]);
    for (case, rows) in CASES.iter().zip(&all) {
        if matches!(case.network, Network::Fixed("tur-above" | "gate.csv", _) | Network::RandomEdges) {
            study.of_longer_searches(case, rows);
        }
    }
}
