//! `itt-fit`: the likelihood against independent values and closed forms, the fits against the truth, and bad input.

mod auto;
mod calibration;

mod search;

use crate::support::{Row, Shell, assert_agrees, assert_near, table_in};

const TWO_STATES: &str = "from,to,rate,label\nA,B,1,on\nB,A,1,off\n";

fn limits(row: &Row, column: &str) -> [f64; 2] {
    ["lo", "hi"].map(|end| row.number(&format!("{column}_{end}")))
}

/// The log-likelihood of a table of waits at a model's own rates.
fn loglik(model: &str, waits: &str) -> f64 {
    let shell = Shell::new();
    shell.with("model.csv", model).with("events.csv", format!("transition,wait\n{waits}"));
    shell.row("itt-fit model.csv events.csv --free none").number("loglik")
}

#[test]
fn the_likelihood_meets_the_reference() {
    let shell = Shell::new();
    for case in table_in("fit/loglik.csv") {
        let events = format!("cd \"$ROOT\"/tests/data/fit; itt-events {}", case.text("record"));
        let (fit, truth) = (format!("itt-fit {} --free none", case.text("model")), case.number("loglik"));
        for between in ["", "| itt-pairs"] {
            assert_near(shell.row(&format!("{events} {between} | {fit}")).number("loglik"), truth, 1e-8 * truth.abs());
        }
    }
}

#[test]
fn defective_stiff_and_endless_waits_have_their_closed_forms() {
    // Three equal steps in a row: the density is k³ t² exp(−kt) / 2, and the survival its integral.
    let erlang = "from,to,rate,label\nA,B,2,\nB,C,2,\nC,A,2,+\n";
    let log_density = |t: f64| (4.0 * t * t).ln() - 2.0 * t;
    let truth = log_density(1e-40) + log_density(0.7) + log_density(3e5) + (1.0f64 + 6.0 + 18.0).ln() - 6.0;
    assert_near(loglik(erlang, "+,1\n+,1e-40\n+,0.7\n+,3e5\n(end),3\n"), truth, 1e-9 * truth.abs());

    // Two steps in a row, one of them 1e12 times as fast as the other.
    let stiff = "from,to,rate,label\nA,B,1e9,\nB,A,1e-3,+\n";
    let log_density = |t: f64| (1e-3 * ((-1e-3 * t).exp() - (-1e9 * t).exp()) / (1.0 - 1e-12)).ln();
    let truth = log_density(2e-9) + log_density(1.0) + log_density(7e4);
    assert_near(loglik(stiff, "+,1\n+,2e-9\n+,1\n+,7e4\n"), truth, 1e-9 * truth.abs());
}

#[test]
fn a_long_record_and_its_summary_give_the_sum_over_their_waits() {
    let shell = Shell::new();
    shell
        .with("model.csv", "from,to,rate,label\nA,B,2,\nB,A,2,+\n")
        .ok("itt-sim model.csv --events 1e5 --seed 1 | itt-pairs >pairs.csv");
    let waits = shell.rows("cat pairs.csv").into_iter().map(|row| row.number("wait"));
    let truth: f64 = waits.map(|t| (4.0 * t).ln() - 2.0 * t).sum();
    assert_near(shell.row("itt-fit model.csv pairs.csv --free none").number("loglik"), truth, 1e-9 * truth.abs());
    let summarised = shell.row("itt-pairs pairs.csv --summary | itt-fit model.csv --free none");
    assert_near(summarised.number("loglik"), truth, 0.01 * 1e5f64.sqrt());
}

#[test]
fn a_single_rate_has_the_exponential_laws_profile() {
    let shell = Shell::new();
    shell
        .with("model.csv", TWO_STATES)
        .with("events.csv", "transition,wait\non,1\noff,0.5\non,2\noff,1\non,3\noff,0.5\n(end),4\n");
    let row = shell.row("itt-fit model.csv events.csv --reverse on=off");
    // Three waits in B last 2 in all. Two in A last 5, and the end cuts off a third after 4.
    for (name, count, time) in [("B>A", 3.0f64, 2.0), ("A>B", 2.0, 9.0)] {
        assert_near(row.number(name), count / time, 2e-3 * count / time);
        assert_near(row.number(&format!("{name}_se")), count.sqrt() / time, 1e-2 / time);
        for limit in limits(&row, name) {
            let ratio = limit * time / count;
            assert_near(2.0 * count * (ratio - 1.0 - ratio.ln()), 3.8415, 0.03);
        }
    }
    assert_eq!((row.number("sigma"), limits(&row, "sigma"), row.number("p_equilibrium")), (0.0, [0.0; 2], 1.0));
    assert_near(row.number("bic"), 2.0 * 5f64.ln() - 2.0 * row.number("loglik"), 1e-9);
}

#[test]
fn a_poor_start_finds_the_rates_and_the_saved_model_gives_them_back() {
    let shell = Shell::new();
    let start = "from,to,rate,label\n1,2,1,+\n2,1,900,-\n1,4,1,\n4,1,400,\n2,3,50,\n3,2,0.2,\n2,4,0.3,\n4,2,20,\n3,4,25,\n4,3,0.5,\n";
    shell.with("start.csv", start).ok("itt-sim tur-above --events 1e5 --seed 2 -o events.csv");
    let row = shell.row("itt-fit start.csv events.csv --save fitted.csv --threads 3");
    for (column, truth) in [("sigma", 7.292), ("1>2", 20.0), ("2>3", 2.0), ("4>3", 10.0)] {
        assert_agrees(&row, column, truth);
    }
    assert!(row.text("converged") == "true" && row.number("p_fit") > 0.01 && row.number("p_equilibrium") < 1e-100);
    assert!(row.number("sigma_lo") > 2.0 * row.number("bound") && row.number("bound") > 0.0);
    assert_eq!(row, shell.row("itt-fit start.csv events.csv --threads 1"));
    assert_near(shell.row("itt-exact epr fitted.csv").number("sigma"), row.number("sigma"), 1e-9);
    assert_near(shell.row("itt-fit fitted.csv events.csv --free none").number("loglik"), row.number("loglik"), 1e-6);
    assert!(
        shell.warned("itt-fit ring events.csv --starts 2 --intervals wald", "does not describe").number("p_fit") < 1e-6
    );
}

#[test]
fn shared_labels_are_fitted_from_the_order_of_events() {
    let shell = Shell::new();
    shell.ok("itt-sim double-dot --events 4e3 --seed 1 -o events.csv");
    let row = shell.row("itt-fit double-dot events.csv --set U=1 --free U");
    assert_agrees(&row, "U", 5.0);
    assert_agrees(&row, "sigma", 15.2455);
    let all = shell.row("itt-fit double-dot events.csv --starts 1 --intervals wald");
    assert_agrees(&all, "s00>s01:L3+", 3.5);
    shell.refuses("itt-pairs events.csv --summary | itt-fit double-dot", 1, &["in their order", "summary"]);
}

#[test]
fn what_no_record_determines_is_named_and_has_no_error_bar() {
    let command = "itt-sim two-edges --visible 1:2 --events 2e4 --seed 1 | itt-fit two-edges --visible 1:2 --starts 2";
    let row =
        Shell::new().warned(command, "10 combinations of the 12 free parameters, and not 1>3, 3>1, 1>4, 4>1, 2>3");
    assert_eq!([row.text("free"), row.text("rank"), row.text("3>4_se"), row.text("sigma_se")], ["12", "10", "", ""]);
    // The rate of a visible transition is identifiable, but a spare state that exchanges fast with its source can hide it.
    let [low, high] = limits(&row, "2>1");
    assert!(low > 2.5 && low < 3.0 && high > 3.0, "{row:?}");
    let [low, high] = limits(&row, "sigma");
    assert!(low > 0.0 && low < 1.083 && high.is_infinite());
}

#[test]
fn equilibrium_is_within_the_interval_and_an_edge_is_reported() {
    let shell = Shell::new();
    let row = shell.row("itt-sim equilibrium --events 1e4 --seed 1 | itt-fit equilibrium");
    assert!(row.number("p_equilibrium") > 0.05 && row.number("sigma_lo") == 0.0 && row.number("sigma_hi") < 0.02);
    let row = shell
        .warned("itt-sim ring --events 1e4 --seed 1 | itt-fit ring --free bias=0.5:1", "edge of the range of bias");
    assert_eq!([row.text("bias_se"), row.text("bias_hi"), row.text("p_equilibrium")], ["", "1.0", ""]);
    assert_near(row.number("sigma_hi"), shell.row("itt-exact epr ring --set bias=1").number("sigma"), 1e-6);
}

#[test]
fn the_upper_limit_of_a_sigma_near_zero_is_that_of_the_only_parameter_which_drives() {
    let shell = Shell::new();
    for seed in 1..=4 {
        let record = format!("itt-sim ring --set bias=0 --events 2e4 --seed {seed}");
        let missed = format!("itt-detector --keep +=0.9 --keep -=0.6 --seed {seed}");
        let fit = shell.row(&format!("{record} | {missed} | itt-fit ring --free bias,keep"));
        let sigma_at = |bias: f64| shell.row(&format!("itt-exact epr ring --set bias={bias}")).number("sigma");
        let [low, high] = limits(&fit, "bias").map(sigma_at);
        assert_near(fit.number("sigma_hi") / low.max(high), 1.0, 0.01);
    }
}

#[test]
fn a_parameter_that_runs_to_zero_or_makes_up_for_another_gets_no_false_limit() {
    let shell = Shell::new();
    shell.ok("itt-sim ring --set bias=-0.1 --events 2e3 --seed 1 -o events.csv");
    let row = shell.warned("itt-fit ring events.csv --free bias", "keeps its sign");
    let at_limit = shell.row(&format!("itt-exact epr ring --set bias={}", row.text("bias_hi"))).number("sigma");
    assert!(row.number("bias") < 1e-4 && row.number("sigma_lo") == 0.0 && row.number("p_equilibrium") > 0.9);
    assert_near(row.number("sigma_hi"), at_limit, 0.02 * at_limit);
    let row = shell.warned("itt-fit ring events.csv --free 'bias,4>1'", "and not bias");
    assert_eq!((row.text("rank"), limits(&row, "bias")), ("1", [0.0, f64::INFINITY]));
    assert_agrees(&row, "4>1", (-0.1f64).exp());
}

#[test]
fn two_maxima_are_reported_and_spanned() {
    let shell = Shell::new();
    // The waits are the same if the two hidden steps change places.
    shell.with("model.csv", "#set a = 1\n#set b = 6\nfrom,to,rate,label\nA,B,a,\nB,C,b,\nC,A,20,+\n");
    let row =
        shell.warned("itt-sim model.csv --events 1e4 --seed 1 | itt-fit model.csv --free a,b", "2 distinct maxima");
    assert!(limits(&row, "a")[0] < 1.0 && limits(&row, "a")[1] > 6.0 && row.text("sigma") == "inf");
    assert_eq!(row.text("a_se"), "");
}

#[test]
fn conditions_that_name_a_parameter_are_fitted_jointly() {
    let shell = Shell::new();
    shell.with("model.csv", "#set c = 1\n#set k = 3\n#set back = 1\nfrom,to,rate,label\nA,B,k*c,+\nB,A,back,-\nB,C,2,\nC,B,1,\nC,A,2,\nA,C,1,\n");
    shell.ok("itt-sim model.csv --sweep c=0.5,2 --events 3e3 --seed 1 -o events.csv");
    let rows = shell.rows("itt-fit model.csv events.csv --set k=20 --free k,back");
    for (row, exact) in rows.iter().zip(shell.rows("itt-exact epr model.csv --sweep c=0.5,2")) {
        assert_eq!([row.text("pairs"), row.text("k")], ["5998", rows[0].text("k")]);
        assert_agrees(row, "k", 3.0);
        assert_agrees(row, "sigma", exact.number("sigma"));
    }
    let rates = shell.rows("itt-fit model.csv events.csv --free 'A>B'");
    assert_near(rates[1].number("A>B_hi") / rates[0].number("A>B_hi"), 4.0, 1e-9);
    let apart = shell.rows("sed 1s/by_c/by_day/ events.csv | itt-fit model.csv --free k");
    assert_eq!((rows.len(), apart[0].text("pairs")), (2, "2999"));
    assert_agrees(&apart[1], "k", 6.0);
    shell.refuses("itt-fit model.csv events.csv --free c", 1, &["`c` is free", "condition"]);
    shell.refuses("sed 1s/by_c/by_day/ events.csv | itt-fit model.csv --save x.csv", 2, &["2 separate fits"]);
}

#[test]
fn missed_events_fake_dissipation_unless_the_fit_knows_of_them() {
    let shell = Shell::new();
    shell.ok(
        "itt-sim ring --set bias=0 --events 3e4 --seed 1 | itt-detector --keep +=0.9 --keep -=0.6 --seed 1 >events.csv",
    );
    assert!(shell.row("itt-fit ring events.csv --free bias").number("p_equilibrium") < 1e-6);
    let known = shell.row("itt-fit ring events.csv --free bias=-5:5 --keep +=0.9 --keep -=0.6");
    assert_agrees(&known, "bias", 0.0);
    let fitted = shell.row("itt-fit ring events.csv --free bias=-5:5,keep");
    assert_agrees(&fitted, "keep_+", 0.9);
    assert_agrees(&fitted, "keep_-", 0.6);
    assert!(known.number("p_fit") > 0.01 && fitted.number("p_equilibrium") > 0.01);
}

#[test]
fn the_report_gives_the_caveat_the_bound_and_a_command_that_runs() {
    let shell = Shell::new();
    shell.ok("itt-sim ring --events 1e4 --seed 1 -o 'my events.csv'");
    let report = shell.ok("itt-fit ring 'my events.csv' --free bias --save m.csv --format table").stdout;
    assert!(
        report.contains("holds only if the scheme does")
            && report.contains("Without a model, the record shows at least")
    );
    assert!(shell.ok(&format!("{}; cat fit.svg", report.lines().last().unwrap())).stdout.contains("<svg"));
}

#[test]
fn bad_input_gets_its_cause() {
    let shell = Shell::new();
    shell.with("two.csv", TWO_STATES);
    let fit = |events: &str, flags: &str| format!("printf 'transition,time\\n{events}' | itt-fit {flags}");
    shell.refuses(&fit("+,1\\n-,2\\nx,3\\n", "ring"), 1, &["line 4", "no label `x`", "`+`, `-`"]);
    shell.refuses(&fit("on,1\\noff,2\\noff,3\\n", "two.csv"), 1, &["line 4", "cannot produce `off` next after `off`"]);
    shell.refuses(&fit("+,1\\n-,2\\n-,2\\n", "ring"), 1, &["line 4", "more digits"]);
    shell.refuses(&fit("+,1\\n-,1\\n", "ring"), 1, &["at the same time"]);
    shell.refuses(&fit("+,1\\n", "ring"), 1, &["no pair"]);
    shell.refuses(&fit("", "ring --free bais"), 1, &["no parameter `bais`", "bias"]);
    shell.refuses(&fit("", "ring --keep x=0.5"), 1, &["`x`", "labels"]);
    shell.refuses(&fit("+,1\\n-,2\\n", "ring --free keep=0:2"), 1, &["probability"]);
    shell.refuses(&fit("", "ring --free bias=2:1"), 2, &["LO below HI"]);
    shell.refuses(
        "itt-track track-cell --cells 51 --alpha 0.2 --seed 1 | itt-fit - two.csv",
        1,
        &["204 states", "200"],
    );
    shell.refuses(
        "itt-track track-cell --cells 40 --alpha 0.2 --seed 1 | itt-fit - two.csv",
        1,
        &["free parameters", "200"],
    );
    let framed = "itt-sim two.csv --visible all --events 2e3 --seed 1 | itt-detector --frame 0.05 | itt-fit two.csv --visible all";
    shell.warned(framed, "--frame 0.05");
}

#[test]
fn a_scheme_that_dissipates_less_than_the_bound_is_not_quoted() {
    let outcome = Shell::new().ok("itt-sim tur-above --events 2e4 --seed 1 | itt-fit ring --starts 2 --format table");
    assert!(outcome.stderr.contains("lies above the whole interval of sigma"), "{}", outcome.stderr);
    assert!(outcome.stdout.starts_with("The model does not describe") && !outcome.stdout.contains("confidence"));
}

#[test]
fn the_ends_of_short_runs_are_not_taken_for_a_misfit() {
    let shell = Shell::new();
    shell.ok("itt-sim ring --set bias=-3 --duration 12 --runs 60000 --ends --seed 1 > events");
    assert!(shell.row("itt-epr events").number("p_memory") < 1e-6);
    assert!(shell.row("itt-fit ring events --starts 1 --intervals wald").number("p_fit") > 0.01);
}
