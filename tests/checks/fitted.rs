//! Fits through a detector to the records in `$DATA`, and to the long sample beside that folder.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{Shell, assert_near, check_page};

const GLYCINE: &str = "itt-fit examples/glycine-scheme.csv glycine.csv --dead-time 3e-5";
/// The exact log-likelihood at the scheme's rates, computed independently.
const GLYCINE_LOGLIK: f64 = 195528.4037;

/// 20,000 simulated dwells of `ch82`.
const CH82: &str = "itt-fit ch82 \"$DATA\"/../reference/samples/ch82-20000.csv --dead-time 5e-5 --intervals wald";
/// HJCFIT's maximum for them, and each rate's true value with the standard error that it gives.
const CH82_MAXIMUM: f64 = 76194.0638;
const CH82_RATES: [(&str, f64, f64); 8] = [
    ("beta1", 15.0, 5.81),
    ("beta2", 15000.0, 304.0),
    ("alpha1", 3000.0, 144.0),
    ("alpha2", 500.0, 8.6),
    ("k_off1", 2000.0, 377.0),
    ("k_off2", 4000.0, 78.0),
    ("k_on1", 1e8, 1.28e7),
    ("k_on2", 5e8, 1.91e8),
];

fn with_data() -> Shell {
    let shell = Shell::new();
    shell.ok("cp \"${DATA:?run make check-data}\"/dot-*.csv \"$DATA\"/glycine.csv .; cp -R \"$ROOT\"/examples .");
    shell.ok("cp -R \"$DATA\"/dot-*.npy \"$DATA\"/kinsoft-level2 .");
    shell
}

/// The flags that free these parameters, and start them at these values.
fn started_at(starts: &[(&str, f64)]) -> String {
    starts.iter().map(|(name, value)| format!(" --free {name} --set {name}={value}")).collect()
}

#[test]
fn the_glycine_records_have_their_exact_likelihood() {
    assert_near(with_data().rows(&format!("{GLYCINE} --free none"))[0].number("loglik"), GLYCINE_LOGLIK, 0.01);
}

#[test]
fn the_glycine_fit_recovers_from_a_start_three_times_off() {
    let scheme = include_str!("../../examples/glycine-scheme.csv");
    let settings = scheme.lines().filter_map(|line| line.strip_prefix("#set ")?.split_once(" = "));
    let rates = settings.filter(|(name, _)| *name != "c").filter_map(|(name, value)| Some((name, value.parse().ok()?)));
    let factors = [3.0, 1.0 / 3.0, 1.0 / 3.0, 3.0].into_iter().cycle();
    let starts: Vec<(&str, f64)> =
        rates.zip(factors).map(|((name, rate), factor): ((_, f64), _)| (name, rate * factor)).collect();
    let fit = &with_data().rows(&format!("{GLYCINE} --intervals wald{}", started_at(&starts)))[0];
    assert_eq!((fit.text("free"), fit.text("converged")), ("14", "true"));
    assert!(fit.number("loglik") >= GLYCINE_LOGLIK, "{fit:?}");
}

#[test]
fn ch82_reaches_the_peers_maximum_and_errors_from_far_starts() {
    let (shell, mut random, mut reached) = (Shell::new(), ChaCha8Rng::seed_from_u64(1), 0);
    for _ in 0..20 {
        let starts = CH82_RATES.map(|(name, truth, _)| (name, truth * 30_f64.powf(random.random_range(-1.0..1.0))));
        let fit = shell.row(&format!("{CH82}{}", started_at(&starts)));
        if (fit.number("loglik") - CH82_MAXIMUM).abs() <= 0.01 {
            reached += 1;
            for (name, _, error) in CH82_RATES {
                assert_near(fit.number(&format!("{name}_se")), error, 0.1 * error);
            }
        }
    }
    assert!(reached >= 19, "{reached}");
}

#[test]
fn the_case_studies_print_what_they_show() {
    check_page("docs/case-studies.md", &with_data());
}

#[test]
fn auto_finds_the_three_states_of_kinsoft_and_more_than_the_bound() {
    let shell = Shell::new();
    let traces = "itt-signal \"${DATA:?run make check-data}\"/kinsoft-level2/*.txt --signal 'FRET E'";
    let bound = shell.row(&format!("{traces} | itt-epr")).number("bound");
    let found = shell.row(&format!("{traces} --samples | itt-fit auto --save scheme.csv"));
    assert_eq!(found.text("states"), "3");
    // The simulator's own entropy production is 0.235.
    assert!((bound..0.235).contains(&found.number("sigma_lo")), "{bound}: {found:?}");
    assert!(shell.ok("itt-exact show scheme.csv --format dot").stdout.contains("J = "));
}
