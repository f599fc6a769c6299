//! From raw samples to events, and to fits.

mod assignment;
mod fits;

use crate::support::Shell;

/// The models whose levels are named by their signals.
pub const MODELS: &str = "\"$ROOT\"/tests/data/detector/models";

/// A shell with `fret.csv`, the events of this driven ring in `true.csv`, and what a detector makes of them in `raw.csv`.
pub fn with_samples(detector: &str) -> Shell {
    let shell = Shell::new();
    shell.ok(&format!(
        "cp {MODELS}/fret.csv .; itt-sim fret.csv --set drive=2 --duration 100 --runs 10 --ends --seed 1 -o true.csv
         itt-detector true.csv {detector} --seed 1 -o raw.csv"
    ));
    shell
}
