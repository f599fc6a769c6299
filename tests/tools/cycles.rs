//! `itt-cycles` and `itt-exact cycles`.

use crate::support::{Row, Shell, assert_agrees, assert_near, model_file, random_edges};

const STALL: &str = "four-state --set bias=8.364667207";
const LIMITS: [&str; 3] = ["p_one_cycle", "affinity_max_lo", "affinity_min_hi"];

fn affinities(shell: &Shell, model: &str) -> Vec<f64> {
    let mut all: Vec<f64> =
        shell.rows(&format!("itt-exact cycles {model}")).iter().map(|row| row.number("affinity")).collect();
    all.sort_by(f64::total_cmp);
    all
}

fn are_empty(row: &Row, columns: &[&str]) -> bool {
    columns.iter().all(|column| row.text(column).is_empty())
}

/// The report, on one line.
fn report(shell: &Shell, record: &str) -> String {
    shell.ok(&format!("{record} | itt-cycles --format table")).stdout.replace('\n', " ")
}

/// A network in which every two states are joined, with the edge 0:1 visible.
fn complete(states: usize) -> String {
    let ends = (0..states).flat_map(|a| (a + 1..states).map(move |b| [a, b]));
    model_file(&ends.map(|ends| (ends, [1.0; 2])).collect::<Vec<_>>(), &["a"])
}

#[test]
fn the_true_cycles_have_their_known_affinities() {
    let shell = Shell::new();
    let cases: [(&str, &[f64]); 4] =
        [("ring", &[2.0]), ("tur-above", &[-4.1352, 2f64.ln()]), (STALL, &[-2.3732, 0.6225]), ("dynein", &[22.8593])];
    for (model, truths) in cases {
        let found = affinities(&shell, model);
        assert_eq!(found.len(), truths.len(), "{model}");
        found.iter().zip(truths).for_each(|(value, truth)| assert_near(*value, *truth, 5e-5));
    }
    assert_eq!(affinities(&shell, "ring --forward -"), [-2.0]);
    let one_way = shell.with("m", "from,to,rate,label\n1,2,1,+\n2,1,1,-\n2,3,1,\n3,1,1,\n").row("itt-exact cycles m");
    assert_eq!((one_way.text("affinity"), one_way.text("length")), ("inf", "3"));
}

#[test]
fn every_cycle_is_listed_up_to_the_limit() {
    let shell = Shell::new();
    // The ordered choices of one or more of the five other states.
    assert_eq!(shell.with("m", complete(7)).rows("itt-exact cycles m").len(), 5 + 20 + 60 + 120 + 120);
    shell.with("m", complete(30)).refuses("itt-exact cycles m", 1, &["10,000"]);
}

#[test]
fn a_stall_shows_two_cycles_driven_against_each_other() {
    let shell = Shell::new();
    shell.ok(&format!("itt-sim {STALL} --events 1e6 --seed 1 | itt-pairs --summary > stall"));
    let row = shell.row("itt-cycles stall");
    assert!((0.0..0.6225).contains(&row.number("affinity_max_lo")), "{row:?}");
    assert!((-2.3732..0.0).contains(&row.number("affinity_min_hi")), "{row:?}");
    assert!(row.number("p_one_cycle") < 1e-6);
    assert_agrees(&row, "affinity", 0.0);
    assert!(report(&shell, "cat stall").contains("There are several cycles, one driven forward and one backward"));
}

#[test]
fn one_ring_is_never_taken_for_proved() {
    let shell = Shell::new();
    let row = shell.row("itt-sim ring --events 1e5 --seed 1 | tee events | itt-cycles");
    assert_agrees(&row, "affinity", 2.0);
    assert!((1.8..2.0).contains(&row.number("affinity_max_lo")) && (2.0..2.2).contains(&row.number("affinity_min_hi")));
    assert!(report(&shell, "cat events").contains("does not prove"));
    assert_eq!(shell.ok("itt-cycles events").stderr, "");
    assert_near(row.number("affinity"), shell.row("itt-epr events").number("affinity"), 1e-12);
    let mirrored = shell.row("itt-cycles events --forward -");
    assert_near(mirrored.number("affinity_min_hi"), -row.number("affinity_max_lo"), 1e-9);
}

#[test]
fn every_route_gives_the_same_findings() {
    let shell = Shell::new();
    for ends in ["", "--ends"] {
        shell.ok(&format!("itt-sim two-edges --duration 20 --runs 200 --seed 1 {ends} > events"));
        let direct = shell.rows("itt-cycles events");
        assert_eq!(direct.iter().map(|row| row.text("edge")).collect::<Vec<_>>(), ["a+", "b+"]);
        assert_eq!(shell.rows("itt-pairs events | itt-cycles"), direct);
        assert_eq!(shell.rows("itt-pairs events --summary | itt-cycles"), direct);
    }
}

#[test]
fn the_limits_hold_on_random_networks() {
    let (shell, mut misses) = (Shell::new(), 0);
    for seed in 1..=5 {
        let states = 3 + seed as usize % 3;
        let truths = affinities(shell.with("m", model_file(&random_edges(seed, states, 4, 2.0), &["a"])), "m");
        for row in shell.rows(&format!("itt-sim m --events 2000 --runs 20 --seed {seed} | itt-cycles --by run")) {
            let holds = !are_empty(&row, &LIMITS)
                && (row.number("affinity_min_hi") >= truths[0]
                    && row.number("affinity_max_lo") <= truths[truths.len() - 1]
                    && row.number("states_lo") <= states as f64);
            misses += usize::from(!holds);
        }
    }
    // At most 5 of the 100 are expected, with a standard deviation of 2.2.
    assert!(misses <= 11, "{misses}");
}

#[test]
fn equal_steps_in_a_row_are_counted() {
    let shell = Shell::new();
    // The waits round this ring of five are nearly those of Erlang, the steepest that five states allow.
    let ring: Vec<_> = (0..5).map(|state| ([state, (state + 1) % 5], [1.0, 0.02])).collect();
    let row = shell.with("m", model_file(&ring, &["a"])).row("itt-sim m --events 1e5 --seed 1 | itt-cycles");
    assert_eq!(row.text("states_lo"), "5");
}

#[test]
fn short_runs_do_not_move_the_limits_off_the_truth() {
    let shell = Shell::new();
    // After `+`, the system falls back at once or is gone for long. Each run holds about one such absence.
    shell.with("m", "from,to,rate,label\n1,2,5,+\n2,1,1,-\n2,3,2,\n3,2,0.1,\n3,1,0.1,\n1,3,2,\n");
    let truth = 5f64.ln();
    // Runs whose lengths are exponential, as with bleaching, have no memory of how long they have lasted.
    let bleach = "awk -F, -v OFS=, 'NR == 1 { print; next } { end = -6 * log(($1 * 0.6180339887) % 1) }
                  $2 == \"(end)\" { print $1, $2, end; next } $3 < end'";
    shell.ok(&format!(
        "itt-sim m --duration 70 --runs 10000 --seed 1 --ends | {bleach} > ended; grep -v end ended > open"
    ));
    assert_near(shell.row("itt-cycles ended").number("affinity"), shell.row("itt-epr ended").number("affinity"), 1e-9);
    let open = shell.warned("itt-cycles open --level 0.999", "--ends");
    assert!(open.number("affinity") > truth + 3.5 * open.number("affinity_se"), "the ends must matter here");
    for row in [shell.row("itt-cycles ended --level 0.999"), open] {
        assert!(
            (1.0..truth).contains(&row.number("affinity_max_lo")) && row.number("affinity_min_hi") > truth,
            "{row:?}"
        );
        assert!((row.number("affinity_lo")..row.number("affinity_hi")).contains(&truth), "{row:?}");
    }
}

#[test]
fn what_may_not_hold_is_left_empty() {
    let shell = Shell::new();
    let blinded = "itt-sim ring --events 3e4 --seed 1 | itt-detector --dead-time 0.2 --place end";
    let row = shell.warned(&format!("{blinded} | itt-cycles"), "blind");
    assert!(are_empty(&row, &LIMITS) && are_empty(&row, &["states_lo"]), "{row:?}");
    assert!(report(&shell, blinded).contains("cannot be counted"));
    // Two edges in a row under the same labels.
    shell.with("m", "from,to,rate,label\n1,2,1,+\n2,1,1,-\n2,3,3,+\n3,2,1,-\n3,4,1,\n4,3,1,\n4,1,1,\n1,4,1,\n");
    shell.warned("itt-sim m --events 3000 --seed 1 | itt-cycles", "repeats with no delay");
    let shared = "itt-sim m --events 5e4 --seed 1";
    let row = shell.warned(&format!("{shared} | itt-cycles"), "several transitions");
    assert!(are_empty(&row, &LIMITS) && row.number("states_lo") <= 4.0, "{row:?}");
    assert!(report(&shell, shared).contains("Nothing is proved"));
}

#[test]
fn rounded_times_keep_the_limits_unless_events_were_lost() {
    let shell = Shell::new();
    shell.ok("itt-sim tur-above --events 3e4 --seed 1 --tick 0.001 > rounded");
    let row = shell.row("itt-cycles rounded");
    assert!(row.number("p_one_cycle") < 1e-6 && (-4.1352..-1.5).contains(&row.number("affinity_min_hi")), "{row:?}");
    for detector in ["--frame 0.01", "--dead-time 0.005"] {
        let row = shell.warned(&format!("itt-detector rounded {detector} | itt-cycles"), "blind");
        assert!(are_empty(&row, &LIMITS), "{row:?}");
    }
}

#[test]
fn missing_directions_give_open_limits_or_none() {
    let shell = Shell::new();
    let motor = shell.warned("itt-sim dynein --events 1e4 --seed 1 | itt-cycles", "`-,-` was never seen");
    assert_eq!((motor.text("affinity_hi"), motor.text("affinity_min_hi")), ("inf", "inf"));
    assert!((3.0..22.8).contains(&motor.number("affinity_max_lo")));
    let one_way = shell.with("e", "transition,time\n+,1\n+,2.5\n+,3\n").warned("itt-cycles e", "no event follows `-`");
    assert!(are_empty(&one_way, &LIMITS) && are_empty(&one_way, &["affinity"]) && one_way.text("repeats") == "2");
    assert!(report(&shell, "itt-sim ch82 --events 1000 --seed 1").contains("no cycle shows"));
    shell.refuses("itt-cycles e --reverse +=+", 1, &["own reverse"]);
}
