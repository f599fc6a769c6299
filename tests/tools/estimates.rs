//! The estimators, intervals, tests and warnings. `make accuracy` measures them on far more records.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::support::{Row, Shell, assert_agrees, assert_near, model_file};

const SIGMAS: [&str; 6] = ["sigma_l", "sigma_t", "sigma_visible", "sigma_counts", "sigma_lumped", "sigma_tur"];

/// Asserts that no more rows fail than one in twenty, give or take three standard errors.
#[track_caller]
fn assert_rare(rows: &[Row], what: &str, fails: impl Fn(&Row) -> bool) {
    let (failed, all) = (rows.iter().filter(|row| fails(row)).count() as f64, rows.len() as f64);
    assert!(failed <= 0.05 * all + 3.0 * (0.0475 * all).sqrt(), "{what}: {failed} of {all}");
}

#[test]
fn intervals_cover_the_truth_and_errors_match_the_scatter() {
    let shell = Shell::new();
    for (model, events, regular) in [
        ("two-edges", 10_000, true),
        ("tur-above", 10_000, true),
        ("two-edges", 500, false),
        ("equilibrium", 300, false),
    ] {
        let exact = shell.row(&format!("itt-exact epr {model}"));
        let rows = shell.rows(&format!("itt-sim {model} --events {events} --runs 200 --seed 1 | itt-epr --by run"));
        for column in SIGMAS {
            let (truth, end) = (exact.number(column), |row: &Row, end| row.number(&format!("{column}_{end}")));
            assert_rare(&rows, column, |row| !(end(row, "lo")..=end(row, "hi")).contains(&truth));
            let scatter: f64 = rows.iter().map(|row| (row.number(column) - truth).powi(2)).sum();
            let claimed: f64 = rows.iter().map(|row| end(row, "se").powi(2)).sum();
            // The root mean square of 200 values is itself uncertain by 5%.
            assert!(
                !regular || (0.8..1.2).contains(&(claimed / scatter).sqrt()),
                "{column} of {model}: {claimed} against {scatter}"
            );
        }
    }
}

#[test]
fn equilibrium_rarely_alarms() {
    for flags in ["--events 300", "--events 2000 --tick 0.05"] {
        let rows = Shell::new().rows(&format!("itt-sim equilibrium {flags} --runs 300 --seed 1 | itt-epr --by run"));
        ["p_reversible", "p_memory"].iter().for_each(|test| assert_rare(&rows, test, |row| row.number(test) < 0.05));
    }
}

#[test]
fn sparse_tables_of_many_labels_rarely_alarm() {
    let shell = Shell::new();
    for (states, events) in [(5, 100), (5, 2000), (12, 300)] {
        let edges: Vec<_> = (0..states).flat_map(|a| (0..a).map(move |b| ([a, b], [1.0; 2]))).collect();
        let command = format!("itt-sim m --visible all --events {events} --runs 100 --seed 1 | itt-epr --by run");
        let rows = shell.with("m", model_file(&edges, &[])).rows(&command);
        ["p_reversible", "p_memory"].iter().for_each(|test| assert_rare(&rows, test, |row| row.number(test) < 0.05));
        ["sigma_counts_lo", "sigma_tur_lo"].iter().for_each(|end| assert_rare(&rows, end, |row| row.number(end) > 0.0));
    }
}

#[test]
fn the_ends_of_short_runs_are_not_taken_for_dissipation() {
    let shell = Shell::new();
    for length in ["--events 5", "--duration 2"] {
        let rows = shell.rows(&format!("for s in $(seq 30); do itt-sim equilibrium {length} --runs 3000 --seed $s -o $s; itt-pairs $s --summary --tag seed=$s; done | itt-epr"));
        assert_rare(&rows, length, |row| row.number("p_reversible") < 0.05);
        assert_rare(&rows, length, |row| SIGMAS.iter().any(|name| row.number(&format!("{name}_lo")) > 0.0));
    }
    // A chain of three states is in detailed balance, though every run here starts at its one end.
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut row = |at: usize| {
        let state = if at % 2 == 1 { 1 } else { 2 * usize::from(!at.is_multiple_of(12) && rng.random()) };
        format!("{},{state},{}\n", at / 12, rng.random::<f64>())
    };
    shell.with("log", format!("molecule,state,dwell\n{}", String::from_iter((0..6000).map(&mut row))));
    assert_eq!(shell.warned("itt-epr log", "not stationary").number("sigma_counts_lo"), 0.0);
}

#[test]
fn a_small_sample_does_not_give_too_low_an_upper_limit() {
    let (shell, mut rng) = (Shell::new(), ChaCha8Rng::seed_from_u64(1));
    let mut sample = |size, top: f64| String::from_iter((0..size).map(|_| format!("{}\n", top * rng.random::<f64>())));
    let compare = |_| shell.with("p", sample(100, 1.0)).with("q", sample(5000, 2.0)).row("itt-kld --samples p q");
    assert_rare(&Vec::from_iter((0..30).map(compare)), "kld_hi", |row| row.number("kld_hi") < 2f64.ln());
}

#[test]
fn dissipation_is_found_at_stall() {
    let row = Shell::new().row("itt-sim four-state --set bias=8.364667207 --events 1e6 --seed 1 | itt-epr");
    assert!(row.number("p_reversible") < 1e-6 && row.number("sigma_t_lo") > 0.0);
    assert_agrees(&row, "sigma_t", 0.0067867);
}

#[test]
fn shared_labels_show_as_memory() {
    let shell = Shell::new();
    let row = shell.warned("itt-sim double-dot --events 1e6 --seed 1 | tee log | itt-epr", "quote sigma_lumped");
    assert!(row.number("p_memory") < 1e-6);
    assert_near(row.number("sigma_lumped"), 15.2455, 0.02 * 15.2455);
    assert!(shell.ok("itt-epr log --format table").stdout.contains("(bound, from sigma_lumped,"));
}

#[test]
fn unseen_reverses_leave_a_lower_limit() {
    let shell = Shell::new();
    let row = shell.warned("itt-sim dynein --events 1e5 --seed 1 | itt-epr", "never seen");
    assert!((300.0..2041.0).contains(&row.number("sigma_visible_lo")));
    assert_eq!((row.text("sigma_visible_hi"), row.text("unseen")), ("inf", "1"));
    let row = shell.warned("itt-sim ring --visible '1>2' --events 1000 --seed 1 | itt-epr", "never occurs");
    assert_eq!((row.text("sigma_visible"), row.text("affinity")), ("", ""));
    assert!(row.number("sigma_tur_lo") > 0.0);
}

#[test]
fn short_runs_lower_the_lower_limit() {
    let row = Shell::new()
        .warned("itt-sim ring --set bias=-3 --runs 20000 --duration 32 --seed 1 | itt-epr", "runs are short");
    assert!(row.number("sigma_visible") > 0.276795 && (0.18..0.276795).contains(&row.number("sigma_visible_lo")));
}

#[test]
fn two_levels_cannot_show_dissipation() {
    let shell = Shell::new();
    shell.with("log", "state,dwell\nopen,1\nshut,2\nopen,3\nshut,1\nopen,5\nshut,2\n");
    assert_eq!(shell.warned("itt-epr log", "two alternating levels").number("sigma_visible"), 0.0);
}

#[test]
fn the_report_says_when_an_estimate_is_consistent_with_zero() {
    let report = Shell::new().ok("itt-sim equilibrium --events 1e4 --seed 1 | itt-epr --format table").stdout;
    assert!(report.starts_with("No dissipation is detected") && report.contains("is consistent with zero"), "{report}");
}

#[test]
fn efficiency_bounds_follow_the_exact_ones() {
    let row = Shell::new().row("itt-sim ring --events 1e5 --seed 1 | itt-epr --work 1");
    // On this ring the affinity is 2, so the bound is 1 / (1 + 2), and the affinity's error is about 0.02.
    assert_near(row.number("efficiency_max"), 1.0 / 3.0, 4.0 * 0.02 / 9.0);
    assert!(row.number("efficiency_max_hi") > row.number("efficiency_max"));
}

#[test]
fn alternated_pairs_may_be_nearly_disjoint() {
    let rows = Shell::new().rows("itt-sim four-state --events 1e6 --seed 1 | itt-kld --alternated");
    assert_eq!(rows.iter().map(|row| row.text("first")).collect::<String>(), "+-");
    assert_near(rows[0].number("kld_alternated"), 4.4666, 0.03 * 4.4666);
}

#[test]
fn ties_and_the_unit_of_time_do_no_harm() {
    let shell = Shell::new();
    shell.ok("itt-sim two-edges --events 2e5 --tick 0.001 --seed 1 > log");
    let row = shell.row("itt-epr log");
    assert_agrees(&row, "sigma_t", 0.0169746);
    assert_agrees(&shell.row("itt-epr log --resolution 0.02"), "sigma_t", 0.0169746);
    assert_eq!(shell.warned("itt-epr log --method perez-cruz", "--method ratio").text("sigma_t_lo"), "");
    let scaled = shell.row("itt-events log --unit ns | itt-epr");
    assert_near(1e-9 * scaled.number("sigma_t"), row.number("sigma_t"), 0.1 * row.number("sigma_t_se"));
}

#[test]
fn samples_of_normal_distributions_give_the_closed_form() {
    let (shell, mut rng) = (Shell::new(), ChaCha8Rng::seed_from_u64(1));
    let mut sample = |mean: f64, sd: f64| {
        String::from_iter((0..20_000).map(|_| format!("{}\n", mean + sd * rng.sample::<f64, _>(StandardNormal))))
    };
    shell.with("p", sample(-1.0, 1.0)).with("q", sample(0.0, 2.0));
    let truth = 2f64.ln() + 2.0 / 8.0 - 0.5;
    assert_agrees(&shell.row("itt-kld --samples p q"), "kld", truth);
    // The spacing estimator's error is about 2 / √n, and the histogram's is no larger here.
    for method in ["perez-cruz", "histogram"] {
        assert_near(
            shell.row(&format!("itt-kld --samples p q --method {method}")).number("kld"),
            truth,
            8.0 / 20_000_f64.sqrt(),
        );
    }
}
