//! The intervals of `itt-fit` where Wilks's rule fails: with spare states, and with molecules that differ.

use crate::study::{Study, alarms, covers, heading, median, share};
use crate::support::Row;
use crate::support::molecules::Molecules;

const RECORDS: u64 = 100;
const FRET: &str = "\"$ROOT\"/tests/data/detector/models/fret.csv";

/// A model whose records are fitted with a larger scheme in `tests/data/fit`.
struct Oversized {
    model: &'static str,
    events: u64,
    scheme: &'static str,
    /// The least median of `sigma_lo`, as a percentage of the truth.
    certified: f64,
}

const OVERSIZED: [Oversized; 4] = [
    Oversized { model: "fret --set drive=2", events: 300, scheme: "fret-over", certified: 20.0 },
    Oversized { model: "tur-above", events: 100_000, scheme: "full-five", certified: 55.0 },
    Oversized { model: "thrifty", events: 100_000, scheme: "full-five", certified: 55.0 },
    Oversized { model: "fret", events: 300, scheme: "fret-over", certified: 0.0 },
];

/// The number of molecules, the duration of each, and the standard deviation of the logarithm of their speeds.
const MOLECULES: [(usize, f64, f64); 6] =
    [(10, 100.0, 0.0), (10, 100.0, 0.05), (10, 100.0, 0.2), (25, 100.0, 0.4), (3, 300.0, 0.2), (100, 10.0, 0.3)];

pub fn run(study: &mut Study) {
    let columns = ["model", "events", "scheme", "`sigma_lo` above the truth, %", "`sigma_lo`, % of truth"];
    heading("Spare states", &columns);
    OVERSIZED.iter().for_each(|case| of_spare_states(study, case));
    let columns = ["molecules", "spread", "`sigma` covered, %", "rates covered, %", "`p_runs` rejects, %"];
    heading("Molecules that differ", &columns);
    MOLECULES.into_iter().for_each(|case| of_molecules(study, case));
}

fn of_spare_states(study: &mut Study, &Oversized { model: name, events, scheme, certified }: &Oversized) {
    let model = name.replace("fret", FRET).replace("thrifty", "\"$ROOT\"/tests/data/fit/thrifty.csv");
    let truth = study.shell.row(&format!("itt-exact epr {model}")).number("sigma");
    let fit = format!("itt-fit \"$ROOT\"/tests/data/fit/{scheme}.csv");
    let of_seed = |seed| study.shell.row(&format!("itt-sim {model} --events {events} --seed {seed} | {fit}"));
    let rows: Vec<Row> = (1..=RECORDS).map(of_seed).collect();

    let case = format!("{scheme} fitted to {name}");
    let exceeds = study.cell(&case, share(&rows, |row| row.number("sigma_lo") > truth), 0, [0.0, 7.5]);
    let shown = 100.0 * median(&rows, |row| row.number("sigma_lo")) / truth;
    let shown = if certified > 0.0 { study.cell(&case, shown, 0, [certified, 100.0]) } else { String::new() };
    println!("| `{name}` | {events:e} | `{scheme}` | {exceeds} | {shown} |");
}

fn of_molecules(study: &mut Study, (count, duration, spread): (usize, f64, f64)) {
    let molecules = Molecules { count, spread, ..Molecules::fret(2.0, duration) };
    let fit = format!("itt-events dwells.csv | itt-fit {FRET}");
    let rows: Vec<Row> =
        (1..=RECORDS).map(|seed| study.shell.with("dwells.csv", molecules.dwells(seed)).row(&fit)).collect();
    let rates = [[0, 1], [1, 0], [1, 2], [2, 1], [2, 0], [0, 2]]
        .map(|[from, to]| share(&rows, |row| covers(row, &format!("{from}>{to}"), molecules.rates[from][to])));

    let case = format!("{count} molecules with a spread of {spread}");
    let cells = [
        study.cell(&case, share(&rows, |row| covers(row, "sigma", molecules.sigma())), 0, [90.0, 100.0]),
        study.cell(&case, rates.iter().sum::<f64>() / rates.len() as f64, 1, [90.0, 100.0]),
        study.cell(&case, alarms(&rows, "p_runs"), 0, [0.0, if spread == 0.0 { 10.0 } else { 100.0 }]),
    ];
    println!("| {count} | {spread} | {} |", cells.join(" | "));
}
