//! What must hold on any network, tried on seeded random ones.

use std::collections::BTreeMap;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{Edge, Row, Shell, assert_near, model_file, random_edges};

const NAMES: [&str; 3] = ["a", "b", "c"];

/// Networks of 3 to 7 states whose rates span one to nine decades.
fn networks(chords: usize) -> impl Iterator<Item = (usize, Vec<Edge>)> {
    (0..45).map(move |case| (case, random_edges(case as u64, 3 + case % 5, chords, 1.0 + (case % 9) as f64)))
}

#[track_caller]
fn assert_ordered(row: &Row, columns: &[&str]) {
    let values: Vec<f64> = [0.0].into_iter().chain(columns.iter().map(|column| row.number(column))).collect();
    assert!(values.is_sorted_by(|a, b| *a <= b * (1.0 + 1e-7)), "{columns:?} in {row:?}");
}

#[test]
fn probabilities_and_densities_are_normalised() {
    let shell = Shell::new();
    for (case, edges) in networks(4) {
        let mut sums: BTreeMap<String, f64> = BTreeMap::new();
        for row in shell.with("m", model_file(&edges, &NAMES[..1 + case % 3])).rows("itt-exact pairs m") {
            *sums.entry(row.text("first").to_owned()).or_default() += row.number("probability");
        }
        // The trapezoid rule in the logarithm of time converges very fast.
        for row in shell.rows("itt-exact density m --grid 1e-16:1e20:361:log") {
            let mass = row.number("density") * row.number("time") * 0.1 * std::f64::consts::LN_10;
            *sums.entry([row.text("first"), row.text("second")].concat()).or_default() += mass;
        }
        sums.values().for_each(|&sum| assert_near(sum, 1.0, 1e-8));
    }
}

#[test]
fn the_bounds_are_ordered_and_tight_when_all_is_visible() {
    let shell = Shell::new();
    for (case, edges) in networks(4) {
        let row = shell.with("m", model_file(&edges, &NAMES[..1 + case % 3])).row("itt-exact epr m");
        assert_ordered(&row, &["sigma_l", "sigma_visible", "sigma"]);
        assert_ordered(&row, &["sigma_tur", "sigma"]);
        assert_ordered(&shell.row("itt-exact epr m --visible all"), &["sigma", "sigma_l", "sigma_visible", "sigma"]);
    }
}

#[test]
fn rings_are_tight_and_have_continued_fractions() {
    let shell = Shell::new();
    for (_, edges) in networks(0) {
        let row = shell.with("m", model_file(&edges, &["a"])).row("itt-exact epr m");
        assert_ordered(&row, &["sigma", "sigma_l", "sigma_visible", "sigma"]);
        let [matrix, ring] = ["matrix", "ring"]
            .map(|method| shell.rows(&format!("itt-exact laplace m --at 0,1e-3,1,1e3 --method {method}")));
        assert_eq!((matrix.len(), ring.len()), (16, 16));
        matrix
            .iter()
            .zip(&ring)
            .for_each(|(a, b)| assert_near(a.number("transform") / b.number("transform"), 1.0, 1e-11));
    }
}

#[test]
fn the_lumped_bound_holds_however_labels_are_merged() {
    let (shell, mut rng) = (Shell::new(), ChaCha8Rng::seed_from_u64(1));
    for (_, mut edges) in networks(4) {
        for (ends, rates) in edges.iter_mut().filter(|_| rng.random()) {
            ends.reverse();
            rates.reverse();
        }
        let names: Vec<&str> = (0..rng.random_range(2..=edges.len())).map(|_| NAMES[rng.random_range(0..2)]).collect();
        assert_ordered(&shell.with("m", model_file(&edges, &names)).row("itt-exact epr m"), &["sigma_lumped", "sigma"]);
    }
}

#[test]
fn detailed_balance_gives_zero() {
    let shell = Shell::new();
    for (case, mut edges) in networks(4) {
        let weight = |state: usize| 3f64.powi((state * case % 7) as i32);
        edges.iter_mut().for_each(|(ends, rates)| *rates = ends.map(|state| rates[0] / weight(state)));
        let row = shell.with("m", model_file(&edges, &NAMES[..1 + case % 3])).row("itt-exact epr m");
        let sigmas = row.0.keys().filter(|column| column.starts_with("sigma"));
        sigmas.for_each(|column| assert_near(row.number(column), 0.0, 1e-15));
    }
}

#[test]
fn simulated_waits_follow_the_exact_cdfs() {
    let shell = Shell::new();
    for case in 0..10 {
        shell.with("m", model_file(&random_edges(case as u64, 3 + case % 4, 3, 1.5), &NAMES[..1 + case % 2]));
        let pairs = shell.rows(&format!("itt-sim m --events 2000 --seed {case} | itt-pairs"));
        let times: Vec<&str> = pairs.iter().map(|pair| pair.text("wait")).collect();
        let exact = shell.rows(&format!("itt-exact density m --times {}", times.join(",")));
        // Each wait's place in its own pair's distribution is uniform, and independent of the others.
        let own = |(at, row): &(usize, &Row)| {
            ["first", "second"].iter().all(|label| pairs[at % pairs.len()].text(label) == row.text(label))
        };
        let mut places: Vec<f64> = exact.iter().enumerate().filter(own).map(|(_, row)| row.number("cdf")).collect();
        places.sort_by(f64::total_cmp);
        assert_eq!(places.len(), 1999);
        // Kolmogorov's statistic exceeds 2.2 / √n once in 8,000 times.
        places
            .iter()
            .enumerate()
            .for_each(|(rank, &place)| assert_near(place, (rank as f64 + 0.5) / 1999.0, 2.2 / 1999_f64.sqrt()));
    }
}
