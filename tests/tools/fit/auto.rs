//! `itt-fit auto` and `--compare`.

use crate::support::{Shell, assert_near, parse};

const GATE: &str = "\"$ROOT\"/examples/gate.csv";
/// χ²₁ / 2 at 95%.
const FALL: f64 = 1.92;

/// Three levels in a driven ring.
const THREE_LEVELS: &str = "from,to,rate,label\n0,1,2,0>1\n1,0,4,1>0\n1,2,16,1>2\n2,1,7,2>1\n2,0,6,2>0\n0,2,1,0>2\n";

/// Five states whose events are nearly those of `tur-above`, at 74% of its entropy production. An independent
/// minimisation found them.
const THRIFTY: &str = "from,to,rate,label\n1,2,20.018,+\n2,1,50.266,-\n1,4,9.1966,\n4,1,9.0425,\n1,5,10.91,\n5,1,29.508,\n\
                       2,3,3.9257,\n3,2,5.2547,\n2,5,3.4025,\n5,2,1.7689,\n3,4,2.2944,\n4,3,21.693,\n";

/// Long and brief visits to two levels, which follow each other in a circle. Every transition is visible, so the dwell
/// times are mixtures of exponentials.
const ROUND_TRIP: &str = "from,to,rate,label\nA,B,9,a>b\nB,A,1,b>a\nB,C,9,b>a\nC,B,0.1,a>b\nC,D,0.9,a>b\nD,C,0.1,b>a\n\
                          D,A,0.9,b>a\nA,D,1,a>b\n";

fn sigma(shell: &Shell, model: &str) -> f64 {
    shell.row(&format!("itt-exact epr {model}")).number("sigma")
}

#[test]
fn the_search_gets_below_a_thrifty_network_that_fits_and_saves_its_scheme() {
    let shell = Shell::new();
    shell.with("thrifty.csv", THRIFTY).ok("itt-sim tur-above --events 3e4 --seed 1 > events.csv");
    let found = shell.row("itt-fit auto events.csv --spare 1 --save scheme.csv");
    assert_eq!([found.text("states"), found.text("rank"), found.text("sigma_hi")], ["4", "10", "inf"]);
    let thrifty = shell.row("itt-fit thrifty.csv events.csv --free none");
    let truth = shell.row("itt-fit tur-above events.csv --free none");
    assert!(
        thrifty.number("loglik") > truth.number("loglik") - FALL && found.number("loglik") > truth.number("loglik")
    );
    assert!((found.number("bound")..thrifty.number("sigma")).contains(&found.number("sigma_lo")), "{found:?}");

    assert_near(shell.row("itt-fit scheme.csv events.csv --free none").number("loglik"), found.number("loglik"), 1e-4);
    assert_near(sigma(&shell, "scheme.csv"), found.number("sigma"), 1e-6);
}

#[test]
fn more_starts_give_the_lowest_limit_of_as_many_searches() {
    let shell = Shell::new();
    shell.ok("itt-sim tur-above --events 3e4 --seed 1 > events.csv");
    let limit = |flags: &str| shell.row(&format!("itt-fit auto events.csv --spare 1 {flags}")).number("sigma_lo");
    let single = ["--seed 0", "--seed 1", "--seed 2"].map(limit);
    assert_ne!(single[0], single[1]);
    assert_eq!(limit("--starts 48"), single.into_iter().fold(f64::INFINITY, f64::min));
}

#[test]
fn without_spare_states_the_limit_is_that_of_the_profile_likelihood() {
    let shell = Shell::new();
    shell.with("model.csv", THREE_LEVELS);
    for detector in ["", "--frame 0.02", "--dead-time 0.01"] {
        shell.ok(&format!(
            "itt-sim model.csv --events 4e3 --seed 1 | itt-detector --visible all {detector} > events.csv"
        ));
        let found = shell.row(&format!("itt-fit auto events.csv --spare 0 --states 3 {detector}"));
        let fit = shell.row(&format!("itt-fit model.csv events.csv {detector}"));
        assert_near(found.number("bic"), fit.number("bic"), 0.1);
        assert_near(found.number("sigma_lo") / fit.number("sigma_lo"), 1.0, 0.01);
        assert_near(found.number("p_equilibrium").ln() / fit.number("p_equilibrium").ln(), 1.0, 0.01);
    }
}

#[test]
fn two_levels_show_dissipation_by_a_peak_or_by_their_order() {
    let shell = Shell::new();
    shell.with("round.csv", ROUND_TRIP);
    for (model, states, shown, absent) in
        [(GATE, "3", "A peak in the dwell times", "The order"), ("round.csv", "4", "The order", "peak")]
    {
        shell.ok(&format!("itt-sim {model} --events 3e3 --seed 1 > events.csv"));
        let report = shell.ok("itt-fit auto events.csv --spare 1 --format table").stdout;
        assert!(
            report.contains(shown) && !report.contains(absent) && report.contains("share each of these labels"),
            "{report}"
        );
        let selected = report.lines().find(|line| line.ends_with("selected")).unwrap();
        assert!(selected.starts_with(states), "{report}");
        let limit: f64 = report
            .strip_prefix("The entropy production is at least ")
            .unwrap()
            .split(' ')
            .next()
            .unwrap()
            .parse()
            .unwrap();
        assert!((0.2..1.0).contains(&(limit / sigma(&shell, model))), "{report}");
    }
}

#[test]
fn an_equilibrium_has_no_limit_even_if_events_are_missed() {
    let shell = Shell::new();
    let missed = "--keep +=0.9 --keep -=0.6";
    for command in [
        "itt-sim equilibrium --events 5e3 --seed 1 | itt-fit auto".to_owned(),
        "itt-sim ch82 --events 1e3 --seed 1 | itt-fit auto --dead-time 5e-5".to_owned(),
        format!(
            "itt-sim ring --set bias=0 --events 5e3 --seed 1 | itt-detector {missed} --seed 1 | itt-fit auto {missed}"
        ),
    ] {
        let found = shell.row(&command);
        assert!(found.number("sigma_lo") == 0.0 && found.number("p_equilibrium") > 0.05, "{command}: {found:?}");
    }
}

#[test]
fn a_flicker_that_the_detector_misses_makes_a_peak_but_no_dissipation() {
    let shell = Shell::new();
    shell.with(
        "model.csv",
        "from,to,rate,label\nC,F,360,shut>open\nF,C,700,open>shut\nC,O,3,shut>open\nO,C,11,open>shut\n",
    );
    for seed in 1..=4 {
        let found = shell
            .row(&format!("itt-sim model.csv --duration 500 --seed {seed} | itt-fit auto --dead-time 0.01 --spare 0"));
        assert_eq!((found.text("states"), found.number("sigma_lo")), ("3", 0.0), "{found:?}");
    }
}

#[test]
fn a_flicker_that_nearly_fits_does_not_lift_the_limit_above_that_of_the_true_scheme() {
    let shell = Shell::new();
    shell.ok(&format!("itt-sim {GATE} --duration 3000 --seed 3 > events.csv"));
    let found = shell.row("itt-fit auto events.csv --dead-time 0.006 --spare 0");
    let of_true_scheme = shell.row(&format!("itt-fit {GATE} events.csv --dead-time 0.006 --starts 1"));
    assert!((1e-3..of_true_scheme.number("sigma_lo")).contains(&found.number("sigma_lo")), "{found:?}");
}

#[test]
fn a_peak_that_proves_nothing_is_reported_with_the_equilibrium_that_mimics_it() {
    let command = format!("itt-sim {GATE} --duration 1000 --seed 1 | itt-fit auto --dead-time 0.006 --spare 0");
    let report = Shell::new().ok(&format!("{command} --format table")).stdout;
    let (finding, in_balance) = report.split_once("This network in equilibrium fits as well.\n").unwrap();
    assert!(finding.contains("`open` are most frequent near 0.1"), "{report}");
    let edges = in_balance.lines().skip(1).take_while(|line| !line.is_empty());
    let edges: Vec<Vec<&str>> = edges.map(|line| line.split_whitespace().collect()).collect();
    let is_unresolved = |rate: &&str| rate.parse::<f64>().unwrap() > 1.0 / 0.006;
    assert!(edges.iter().all(|edge| edge[4] == "0"), "{report}");
    assert!(edges.iter().any(|edge| edge[2..4].iter().all(is_unresolved)), "{report}");
}

#[test]
fn steps_that_remember_get_shared_labels() {
    let shell = Shell::new();
    shell.with("model.csv", "from,to,rate,label\nA,B,20,+\nB,A,1,-\nB,A,2,+\nA,B,4,-\n");
    let found = shell.row("itt-sim model.csv --events 2e3 --seed 1 | itt-fit auto --spare 0 --save scheme.csv");
    assert_eq!(found.text("states"), "2");
    assert!((0.7..1.0).contains(&(found.number("sigma_lo") / sigma(&shell, "model.csv"))), "{found:?}");
    assert_eq!(shell.ok("grep -c ',+$' scheme.csv").stdout, "2\n");
}

#[test]
fn a_rate_that_is_held_at_the_frame_rate_is_marked_in_the_report_and_the_drawing() {
    let shell = Shell::new();
    let model = "\"$ROOT\"/tests/data/detector/models/fret.csv --set drive=3";
    for (seed, noise) in [(1, 0.12), (2, 0.2)] {
        let camera = format!("itt-detector --frame 0.05 --blur --noise {noise} --seed {seed}");
        shell.ok(&format!("itt-sim {model} --duration 600 --seed {seed} | {camera} > run-{seed}.csv"));
    }
    let report = shell.ok("itt-fit auto run-*.csv --states 3 --spare 0 --save scheme.csv --format table").stdout;
    assert!(report.lines().next().unwrap().ends_with("no rate above the frame rate."), "{report}");
    for text in [report, shell.ok("itt-exact show scheme.csv --format dot").stdout] {
        assert_eq!((text.matches("20 (limit)").count(), text.matches("(limit)").count()), (1, 1), "{text}");
    }
}

#[test]
fn samples_give_a_scheme_with_its_levels() {
    let shell = Shell::new();
    shell.with("model.csv", THREE_LEVELS);
    shell.ok("itt-sim model.csv --duration 400 --seed 1 | itt-detector --frame 0.02 --blur --noise 0.15 --seed 1 > samples.csv");
    let found = shell.row("itt-fit auto samples.csv --spare 1 --save scheme.csv");
    assert_eq!([found.text("states"), found.text("pairs"), found.text("exposure")], ["3", "", "0.02"]);
    let of_true_scheme = shell.row("itt-fit model.csv samples.csv").number("sigma_lo");
    assert!((0.5..1.0).contains(&(found.number("sigma_lo") / of_true_scheme)), "{found:?}");
    assert_near(sigma(&shell, "scheme.csv"), found.number("sigma"), 1e-6);
    assert_near(shell.row("itt-fit scheme.csv samples.csv --free none").number("loglik"), found.number("loglik"), 1e-3);
    assert!(shell.ok("itt-exact show scheme.csv --format dot").stdout.starts_with("digraph"));
}

#[test]
fn a_record_that_no_size_fits_gets_no_figure() {
    let shell = Shell::new();
    let search = "itt-sim tur-above --events 1e4 --seed 1 | itt-fit auto --states 2";
    let found = shell.warned(search, "no scheme describes the record");
    assert!(["sigma", "sigma_lo", "sigma_hi", "p_equilibrium"].iter().all(|column| found.text(column).is_empty()));
    let report = shell.ok(&format!("{search} --format table")).stdout;
    assert!(report.starts_with("No scheme of up to 2 states") && !report.contains("least sigma"), "{report}");
}

#[test]
fn conditions_are_searched_apart_and_alike_on_any_number_of_threads() {
    let shell = Shell::new();
    shell.ok("itt-sim ring --sweep bias=0,2 --events 3e3 --seed 2 > events.csv");
    let [one, three] =
        [1, 3].map(|threads| shell.ok(&format!("itt-fit auto events.csv --spare 1 --threads {threads}")).stdout);
    assert_eq!(one, three);
    let rows = parse(&one);
    assert!(rows[0].number("sigma_lo") == 0.0 && rows[1].number("sigma_lo") > 0.0, "{one}");
    shell.refuses("itt-fit auto events.csv --save scheme.csv", 2, &["2 separate fits"]);
}

#[test]
fn a_comparison_holds_each_models_own_fit_in_the_order_of_bic() {
    let shell = Shell::new();
    let simulation = "itt-sim tur-above --events 2e4 --seed 1";
    let rows = shell.rows(&format!("{simulation} | itt-fit ring --compare tur-above --intervals wald"));
    assert_eq!([rows[0].text("model"), rows[1].text("model")], ["tur-above", "ring"]);
    for row in &rows {
        let alone = shell.row(&format!("{simulation} | itt-fit {} --intervals wald", row.text("model")));
        assert!(alone.0.iter().all(|(column, cell)| row.text(column) == cell), "{row:?}");
    }
    assert_eq!(rows[1].text("2>4"), "");
    let report =
        shell.ok(&format!("{simulation} | itt-fit ring --compare auto --spare 0 --intervals wald --format table"));
    assert!(report.stdout.contains("The record prefers auto"), "{}", report.stdout);
}

#[test]
fn what_a_search_cannot_use_is_refused() {
    let shell = Shell::new();
    shell.ok("itt-sim ring --events 50 --seed 1 > short.csv; itt-sim ch82 --events 500 --seed 1 > levels.csv");
    shell.refuses("itt-fit auto short.csv", 1, &["100 pairs", "49"]);
    shell.refuses("itt-fit auto levels.csv --states 1", 1, &["2 levels"]);
    shell.refuses("itt-fit auto levels.csv --set a=1", 2, &["--set"]);
    shell.refuses("itt-fit ring short.csv --spare 1", 2, &["auto"]);
    shell.refuses("itt-fit ring short.csv --compare ring", 2, &["twice"]);
    shell.refuses("itt-fit ring short.csv --compare missing.csv", 1, &["missing.csv"]);
}
