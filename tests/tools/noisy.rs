//! The verdict and the ladder of dead times, behind filters with noise.

use crate::support::instrument::Instrument;
use crate::support::{Row, Shell, assert_near};

const FILTERED: Instrument = Instrument {
    levels: 4,
    drive: 0.0,
    events: 4e3,
    filters: &[3.0],
    noise: 0.15,
    hysteresis: 0.0,
    interpolates: true,
};
const DRIVEN: Instrument = Instrument { drive: 4.0, ..FILTERED };

/// A shell with the file `events`, and the true entropy production.
fn recorded(instrument: Instrument, seed: u64) -> (Shell, f64) {
    let (dwells, sigma) = instrument.record(seed);
    let shell = Shell::new();
    shell.with("dwells.csv", dwells).ok("itt-events dwells.csv -o events");
    (shell, sigma)
}

#[test]
fn noisy_equilibria_are_irreversible_but_not_detected() {
    let instruments = [
        FILTERED,
        Instrument { noise: 0.3, filters: &[2.0], ..FILTERED },
        Instrument { events: 200.0, noise: 0.2, ..FILTERED },
        Instrument { levels: 3, filters: &[4.0], hysteresis: 0.25, ..FILTERED },
    ];
    for instrument in instruments {
        let rows: Vec<Row> = (1..=12).map(|seed| recorded(instrument, seed).0.row("itt-epr events")).collect();
        let count = |verdict| rows.iter().filter(|row| row.text("verdict") == verdict).count();
        // At 5% each, three or more have a probability of 2%.
        assert!(count("detected") < 3 && count("doubtful") >= 5, "{instrument:?}: {rows:?}");
    }
}

#[test]
fn a_true_current_outlasts_the_filter_and_its_bound_holds() {
    for (seed, levels) in (1..=6).zip([3, 4, 5].into_iter().cycle()) {
        let (shell, sigma) = recorded(Instrument { levels, ..DRIVEN }, seed);
        let row = shell.row("itt-epr events");
        assert!((0.05 * sigma..sigma).contains(&row.number("bound")), "{sigma}: {row:?}");
    }
}

#[test]
fn every_route_gives_the_same_result_and_ladder() {
    // The short record shows no blind time.
    for (instrument, seed) in [(DRIVEN, 1), (Instrument { events: 60.0, ..FILTERED }, 1)] {
        let (shell, _) = recorded(instrument, seed);
        for flag in ["", "--ladder"] {
            let direct = shell.rows(&format!("itt-epr events {flag}"));
            for route in ["itt-pairs", "itt-pairs --summary", "itt-kld", "itt-pairs --summary | itt-kld"] {
                assert_eq!(shell.rows(&format!("cat events | {route} | itt-epr {flag}")), direct, "{route} {flag}");
            }
        }
        assert_eq!(shell.row("itt-kld events --dead-time 0 | itt-epr"), shell.row("itt-epr events --dead-time 0"));
    }
}

#[test]
fn the_ladders_of_summaries_merge() {
    let shell = Shell::new();
    for seed in 1..=2 {
        shell.ok(&format!(
            "itt-sim ring --visible all --events 3000 --seed {seed} | itt-detector --filter 0.02 -o events{seed}
             itt-pairs --summary events{seed} -o summary{seed}"
        ));
    }
    let whole = shell.rows("itt-epr events1 events2 --ladder");
    for parts in ["summary1 summary2", "summary2 events1"] {
        let merged = shell.rows(&format!("itt-epr {parts} --ladder"));
        assert_eq!(merged.len(), whole.len());
        for (merged, whole) in merged.iter().zip(&whole) {
            assert!(["dead_time", "changes", "p_current", "judged"].iter().all(|c| merged.text(c) == whole.text(c)));
        }
    }
}

#[test]
fn the_report_and_the_picture_show_the_judged_dead_times() {
    let (shell, _) = recorded(DRIVEN, 2);
    let rungs = shell.rows("itt-epr events --ladder");
    let judged: Vec<&Row> = rungs.iter().filter(|rung| rung.text("judged") == "1").collect();
    let result = shell.row("itt-epr events");
    let source = judged.iter().find(|rung| rung.text("dead_time") == result.text("bound_dead_time")).unwrap();
    assert!(result.number("bound") <= source.number("sigma_counts_lo"));

    let report = shell.ok("itt-epr events --format table").stdout;
    let line = report.lines().find(|line| line.starts_with("dead time")).unwrap();
    let longest = judged[judged.len() - 1].number("dead_time");
    assert_near(line.split(' ').next_back().unwrap().parse().unwrap(), longest, 0.05 * longest);

    let picture = shell.ok("itt-epr events --ladder | itt-plot").stdout;
    assert_eq!(picture.matches("class=\"point\"").count(), judged.len());
}

#[test]
fn a_stated_dead_time_replaces_the_one_that_is_found() {
    let shell = Shell::new();
    shell.ok("itt-sim ring --visible all --events 1e4 --seed 1 -o ideal");
    let row = shell.row("itt-epr ideal --dead-time 0.0625");
    assert!(row.number("blind_time") == 0.0625 && row.number("bound") < shell.row("itt-epr ideal").number("bound"));
    let rungs = shell.rows("itt-epr ideal --dead-time 0.0625 --ladder");
    assert!(rungs.iter().all(|rung| rung.text("judged") == "0" || rung.number("dead_time") >= 0.0625));
    assert_eq!(shell.row("itt-epr ideal --dead-time 0"), shell.row("itt-epr ideal"));
    shell.refuses("itt-kld ideal | itt-epr --dead-time 0", 1, &["itt-kld"]);
    shell.refuses("itt-sim ring --events 100 --seed 1 | itt-epr --ladder", 1, &["levels"]);
}

#[test]
fn a_filter_adds_no_states() {
    for seed in 1..=6 {
        let events = if seed % 2 == 0 { 4e3 } else { 100.0 };
        let (shell, _) = recorded(Instrument { levels: 3, events, ..FILTERED }, seed);
        assert!(shell.rows("itt-cycles events").iter().all(|row| row.text("states_lo") == "3"), "{seed}");
    }
}
