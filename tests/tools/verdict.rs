//! The verdict, the bound and the intervals on records with faults.

use crate::support::molecules::{Molecules, random_levels};
use crate::support::{Row, Shell, assert_agrees, assert_near};

const DEAD_TIME: &str = "itt-events dwells.csv | itt-detector --dead-time 0.05 --place end";

fn with_dwells(molecules: Molecules, seed: u64) -> Shell {
    let shell = Shell::new();
    shell.with("dwells.csv", molecules.dwells(seed));
    shell
}

fn traces(drive: f64) -> Molecules {
    Molecules { count: 400, bleach: true, ..Molecules::fret(drive, 2.7) }
}

/// The command in a warning that begins with `start`.
fn remedy<'a>(warning: &'a str, start: &str) -> &'a str {
    let command = &warning[warning.find(start).unwrap_or_else(|| panic!("no `{start}` in {warning}"))..];
    command.split(['`', '\n']).next().unwrap()
}

#[test]
fn a_dead_time_at_equilibrium_is_doubtful() {
    let shell = with_dwells(Molecules::flicker(0.0, 30_000.0), 1);
    let outcome = shell.ok(&format!("{DEAD_TIME} | tee events | itt-epr --format table"));
    assert!(outcome.stdout.starts_with("Doubtful"), "{}", outcome.stdout);
    let row = shell.row("itt-epr events");
    assert!(row.number("p_reversible") < 1e-3 && (0.05..0.1).contains(&row.number("blind_time")), "{row:?}");
    assert_eq!([row.text("verdict"), row.text("bound"), row.text("bound_from")], ["doubtful", "0.0", ""]);
}

#[test]
fn driving_is_detected_through_a_dead_time_and_a_filter() {
    let filtered = "itt-events dwells.csv | itt-detector --filter 0.05 --dead-time 0.15 --place end";
    let cases = [(Molecules::flicker(2.0, 30_000.0), DEAD_TIME), (Molecules::brief_middle(2.0, 40_000.0), filtered)];
    for (molecules, detector) in cases {
        let row = with_dwells(molecules, 1).row(&format!("{detector} | itt-epr"));
        assert!(row.text("verdict") == "detected" && row.number("bound") > 0.0, "{row:?}");
        assert!(row.number("bound") < row.number("sigma_visible_lo") && row.number("bound") < molecules.sigma());
    }
}

#[test]
fn waits_alone_show_driving_through_frames() {
    let record = "itt-sim \"$ROOT\"/tests/data/detector/models/stalled.csv --duration 60000 --seed 1";
    let row =
        Shell::new().row(&format!("{record} | itt-detector --frame 0.005 --dead-time 0.0075 --place end | itt-epr"));
    assert!(row.text("verdict") == "detected" && !row.text("blind_time").is_empty(), "{row:?}");
}

#[test]
fn random_networks_at_equilibrium_are_not_detected_through_a_filter_and_frames() {
    let shell = Shell::new();
    let result = |seed| {
        let (model, briefest) = random_levels(seed);
        let detector = format!("itt-detector --filter {0:.2e} --frame {0:.2e}", 0.5 * briefest);
        shell.with("model", model).row(&format!("itt-sim model --events 2e4 --seed 1 | {detector} | itt-epr"))
    };
    let rows: Vec<Row> = (1..=12).map(result).collect();
    assert!(rows.iter().filter(|row| row.number("p_reversible") < 0.05).count() >= 6);
    // At 5% each, three or more have a chance of 2%.
    assert!(rows.iter().filter(|row| row.text("verdict") == "detected").count() < 3, "{rows:?}");
}

#[test]
fn a_dark_level_is_named_with_a_remedy_that_works() {
    for (drive, verdicts) in [(0.0, ["doubtful", "not detected"]), (2.0, ["detected", "detected"])] {
        let shell = with_dwells(Molecules { dark: Some("off"), ..traces(drive) }, 2);
        let row = shell.warned("itt-events -q dwells.csv | itt-epr", "itt-events --gap off");
        let mended = shell.row("itt-events dwells.csv --gap off | itt-epr");
        assert_eq!([row.text("verdict"), mended.text("verdict")], verdicts);
    }
}

#[test]
fn bleaching_to_a_real_level_is_no_dissipation() {
    let shell = with_dwells(Molecules { dark: Some("0"), count: 3000, ..traces(0.0) }, 1);
    assert_ne!(shell.row("itt-events dwells.csv | itt-epr").text("verdict"), "detected");
}

#[test]
fn every_route_gives_the_same_verdict_on_a_record_with_every_fault() {
    let shell = with_dwells(Molecules { spread: 0.8, count: 1000, ..traces(2.0) }, 1);
    shell.ok("itt-events dwells.csv --ends | itt-detector --frame 0.02 --blur --dead-time 0.03 --place end > events");
    let direct = shell.row("itt-epr events");
    assert!(["bound", "blind_time", "observed"].iter().all(|&column| direct.number(column) > 0.0), "{direct:?}");
    assert!(direct.number("p_runs") < 0.01);
    for route in
        ["itt-pairs events", "itt-pairs --summary events", "itt-kld events", "itt-pairs --summary events | itt-kld"]
    {
        assert_eq!(shell.row(&format!("{route} | itt-epr")), direct, "{route}");
    }
}

#[test]
fn version_1_leaves_empty_what_it_cannot_supply() {
    let shell = Shell::new();
    let of = |file: &str| shell.row(&format!("itt-epr \"$ROOT\"/tests/data/stored/runs-{file}-1.csv"));
    let (summary, divergences) = (of("summary"), of("divergences"));
    assert!(!summary.text("verdict").is_empty() && summary.text("p_runs").is_empty());
    assert!(["verdict", "bound", "blind_time", "p_runs"].iter().all(|&column| divergences.text(column).is_empty()));
    assert!(divergences.number("traffic_lo") < divergences.number("traffic"));
}

#[test]
fn the_error_of_molecules_that_differ_is_that_of_their_speeds() {
    let molecules = Molecules { count: 100, spread: 0.5, ..Molecules::fret(2.0, 50.0) };
    let row = with_dwells(molecules, 1).warned("itt-events dwells.csv | itt-epr", "the runs differ");
    // A log-normal speed has the relative variance exp(spread²) − 1. Its estimate from 100 is good to about 15%.
    let expected = molecules.traffic() * (0.25_f64.exp_m1() / 100.0).sqrt();
    assert_near(row.number("traffic_se"), expected, 0.45 * expected);
    assert_agrees(&row, "sigma_visible", molecules.sigma());

    let alike = with_dwells(Molecules { spread: 0.0, ..molecules }, 1).row("itt-events dwells.csv | itt-epr");
    assert!(alike.number("p_runs") > 0.01 && alike.number("traffic_se") < 0.2 * expected, "{alike:?}");
}

#[test]
fn ends_remove_the_bias_of_short_runs() {
    let molecules = Molecules { count: 5000, bleach: true, ..Molecules::one_slow(2.0, 20.0) };
    let shell = with_dwells(molecules, 1);
    let without = shell.warned("itt-events -q dwells.csv | itt-epr", "itt-events --ends");
    assert!(without.number("traffic") > 2.0 * molecules.traffic() && without.number("bound") < molecules.sigma());
    let row = shell.row("itt-events dwells.csv --ends | itt-epr");
    assert_agrees(&row, "traffic", molecules.traffic());
    assert_agrees(&row, "sigma_visible", molecules.sigma());
}

#[test]
fn ends_give_the_traffic_that_is_counted_by_hand() {
    let log = "run,transition,time\n1,+,1\n1,+,2\n1,-,4\n1,(end),5\n2,(end),3\n3,-,1\n3,(end),2\n";
    let row = Shell::new().with("log", log).row("itt-epr log");
    assert_eq!(["pairs", "duration", "observed", "traffic"].map(|column| row.number(column)), [2.0, 3.0, 10.0, 0.4]);
}

#[test]
fn a_motor_gets_a_one_sided_affinity_and_its_best_bound() {
    let shell = Shell::new();
    let exact = shell.row("itt-exact epr dynein");
    let row = shell.row("itt-sim dynein --events 1e4 --seed 1 | itt-epr");
    assert_eq!(row.text("affinity_hi"), "inf");
    assert!((3.0..exact.number("affinity")).contains(&row.number("affinity_lo")), "{row:?}");
    ["current", "traffic"].iter().for_each(|column| assert_agrees(&row, column, exact.number(column)));

    let short = shell.row("itt-sim dynein --events 100 --seed 1 | itt-epr");
    assert_eq!(short.text("bound_from"), "sigma_tur");
    assert_near(short.number("bound"), short.number("sigma_tur_lo"), 0.01 * short.number("bound"));
}

#[test]
fn the_bound_is_positive_just_where_dissipation_is_detected() {
    let rows = Shell::new().rows("itt-sim ring --set bias=0.3 --events 400 --runs 150 --seed 1 | itt-epr --by run");
    let detected = rows.iter().filter(|row| row.text("verdict") == "detected").count();
    assert!((10..140).contains(&detected), "{detected}");
    for row in rows {
        assert_eq!(row.text("verdict") == "detected", row.number("bound") > 0.0, "{row:?}");
    }
}

#[test]
fn a_stray_jump_is_named_with_a_remedy_that_works() {
    let mut dwells = "state,dwell\n".to_owned();
    let mut levels = ["0", "1", "2", "1"].repeat(200);
    levels.remove(401);
    levels.iter().enumerate().for_each(|(row, level)| dwells += &format!("{level},{}\n", 1 + row * 7 % 11));
    let shell = Shell::new();
    // Whole dwell times are a detector's frames, and hiding a jump would break the ladder that judges those.
    let framed = shell.with("dwells.csv", dwells).ok("itt-events -q dwells.csv | itt-epr").stderr;
    assert!(framed.contains("the reverse of `0>2` never occurs") && !framed.contains("--visible"), "{framed}");
    let outcome = shell.ok("itt-events -q dwells.csv | itt-epr --dead-time 0");
    let command = remedy(&outcome.stderr, "itt-events --visible");
    assert!(!shell.row(&format!("{command} dwells.csv | itt-epr")).text("sigma_visible").is_empty());
}

#[test]
fn runs_that_walk_in_opposite_directions_are_pointed_out() {
    let shell = Shell::new();
    shell.ok("itt-sim ring --set bias=3 --events 500 --runs 8 --seed 1 > with");
    shell.ok("itt-sim ring --set bias=3 --events 500 --runs 4 --seed 2 | tr +- -+ > against");
    shell.warned("itt-epr with against", "opposite direction");
    assert!(!shell.ok("itt-epr with").stderr.contains("opposite"));
}

#[test]
fn many_groups_give_one_line_of_each_kind() {
    let outcome = Shell::new().ok("itt-sim double-dot --events 3000 --runs 40 --seed 1 | itt-epr --by run");
    assert_eq!(outcome.stderr.lines().filter(|line| line.contains("has memory")).count(), 1, "{}", outcome.stderr);
}

#[test]
fn chance_detections_among_many_runs_are_pointed_out() {
    let shell = Shell::new();
    shell.ok("itt-sim equilibrium --events 500 --runs 200 --seed 1 > events");
    let warning = shell.ok("itt-epr events --by run").stderr;
    assert!(warning.contains("among 200 results, chance alone makes up to about 10 detections"), "{warning}");
    let strict = shell.rows(&format!("itt-epr events --by run {}", remedy(&warning, "--level")));
    assert!(strict.iter().all(|row| row.text("verdict") != "detected"));
    let driven = shell.ok("itt-sim ring --events 2000 --runs 20 --seed 1 | itt-epr --by run").stderr;
    assert!(!driven.contains("chance alone"), "{driven}");
}
