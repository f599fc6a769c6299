//! The claims of `docs/gallery.md`, on the tables that `make figures` wrote to the folder `$FIGURES`.

use crate::support::{Row, assert_agrees, assert_near, parse};

fn table(name: &str) -> Vec<Row> {
    let folder = std::env::var("FIGURES").expect("run make check-figures");
    let rows = parse(&std::fs::read_to_string(format!("{folder}/{name}.csv")).unwrap());
    assert!(!rows.is_empty());
    rows
}

fn of_pair(name: &str, pair: &str) -> Vec<Row> {
    table(name).into_iter().filter(|row| [row.text("first"), row.text("second")].concat() == pair).collect()
}

fn column(rows: &[Row], name: &str) -> Vec<f64> {
    assert!(!rows.is_empty());
    rows.iter().map(|row| row.number(name)).collect()
}

fn at<'a>(rows: &'a [Row], name: &str, value: f64) -> &'a Row {
    rows.iter().find(|row| (row.number(name) - value).abs() < 1e-9).unwrap()
}

fn least<'a>(rows: &'a [Row], name: &str) -> &'a Row {
    rows.iter().min_by(|a, b| a.number(name).total_cmp(&b.number(name))).unwrap()
}

#[track_caller]
fn assert_rising(rows: &[Row], columns: &[&str]) {
    for row in rows {
        assert!(columns.iter().map(|name| row.number(name)).is_sorted_by(|a, b| *a <= b + 1e-9), "{row:?}");
    }
}

#[test]
fn counted_waits_follow_the_densities_which_share_a_tail() {
    for pair in ["++", "+-", "-+", "--"] {
        let (bins, exact) = (of_pair("1-waits-counted", pair), of_pair("1-waits-exact", pair));
        for bin in bins.iter().filter(|bin| bin.number("count") >= 100.0) {
            let [lo, hi] = ["lo", "hi"].map(|end| at(&exact, "time", bin.number(end)).number("cdf"));
            let ratio = bin.number("density") * (bin.number("hi") - bin.number("lo")) / (hi - lo);
            assert_near(ratio, 1.0, 4.5 / bin.number("count").sqrt());
        }
        let densities = column(&exact, "density");
        assert_eq!(densities.is_sorted_by(|a, b| a > b), pair == "+-" || pair == "-+");
        // One unit of time apart, after the faster modes have died away.
        let late = column(&of_pair("1-waits-late", pair), "density");
        assert_near((late[0] / late[1]).ln(), table("1-waits-tail")[0].number("tail_rate"), 1e-9);
    }
}

#[test]
fn at_the_four_state_stall_only_the_times_show_dissipation() {
    let stall = &table("2-four-state-stall")[0];
    assert_near(stall.number("bias"), 8.36467, 5e-6);
    assert!(stall.number("sigma_l") < 1e-12 && stall.number("sigma_tur") < 1e-12 && stall.number("sigma_t") > 0.006);
    assert_rising(&table("2-four-state-exact"), &["sigma_l", "sigma_visible", "sigma"]);
}

#[test]
fn the_rings_bound_is_tight() {
    let rows = table("3-ring-exact");
    assert_rising(&rows, &["sigma_tur", "sigma", "sigma_l", "sigma_visible", "sigma"]);
    assert_near(at(&rows, "bias", 0.05).number("sigma_tur") / at(&rows, "bias", 0.05).number("sigma"), 1.0, 1e-3);
}

#[test]
fn simulated_points_agree_with_the_curves() {
    for figure in ["2-four-state", "3-ring"] {
        let exact = table(&format!("{figure}-exact"));
        for point in table(&format!("{figure}-simulated")) {
            for name in ["sigma_l", "sigma_t", "sigma_visible", "sigma_tur"] {
                assert_agrees(&point, name, at(&exact, "bias", point.number("bias")).number(name));
            }
        }
    }
}

#[test]
fn dynein_dissipates_more_with_atp_and_less_with_adp() {
    let rows = table("4-dynein");
    let sigma = column(&rows, "sigma");
    assert!(sigma.chunks(41).all(|same_atp| same_atp.is_sorted_by(|a, b| a > b)));
    assert!(sigma.iter().zip(&sigma[41..]).all(|(less_atp, more_atp)| less_atp < more_atp));
    rows.iter().for_each(|row| assert_near(row.number("sigma_visible") / row.number("sigma"), 1.0, 1e-9));
}

#[test]
fn kinesins_repeated_waits_coincide_and_its_alternated_ones_nearly_do_at_stall() {
    let [forth, back] = ["++", "--"].map(|pair| column(&of_pair("5-kinesin-waits-densities", pair), "density"));
    forth.iter().zip(back).for_each(|(a, b)| assert_near(a / b, 1.0, 1e-7));
    let stall = table("5-kinesin-waits-stall")[0].number("f");
    assert_near(least(&of_pair("5-kinesin-waits-load", "+-"), "kld_alternated").number("f"), stall, 0.1);
    assert!((50.0..200.0).contains(&least(&of_pair("5-kinesin-waits-atp", "+-"), "kld_alternated").number("ATP")));
}

#[test]
fn kinesins_bounds_are_ordered_and_blind_at_stall() {
    for sweep in ["load", "atp", "adp"] {
        assert_rising(&table(&format!("6-kinesin-bounds-{sweep}")), &["sigma_tur", "sigma_visible", "sigma"]);
    }
    let (stall, adp) = (&table("6-kinesin-bounds-stall")[0], table("6-kinesin-bounds-adp"));
    assert!(stall.number("sigma_visible") < 1e-9 && stall.number("sigma") > 24.0);
    assert!(column(&table("6-kinesin-bounds-atp"), "sigma").is_sorted());
    let fall = |name| 1.0 - at(&adp, "ADP", 100.0).number(name) / adp[0].number(name);
    assert!(fall("sigma_visible") < 0.01 && (0.2..0.3).contains(&fall("sigma")));
}

#[test]
fn the_visible_bound_on_efficiency_is_13_percent_lower() {
    let rows = table("7-efficiency");
    assert_rising(&rows, &["efficiency", "efficiency_max", "efficiency_max_tur"]);
    let best = at(&rows, "f", 5.0);
    assert_near(1.0 - best.number("efficiency_max") / best.number("efficiency_max_tur"), 0.13, 0.005);
}

#[test]
fn the_tracks_divergence_dips_before_it_rises() {
    let mean = |name: &str, pair, condition, value: f64, quantity| {
        let runs = Vec::from_iter(of_pair(name, pair).into_iter().filter(|row| row.number(condition) == value));
        assert_eq!(runs.len(), 5);
        column(&runs, quantity).iter().sum::<f64>() / 5.0
    };
    let [clean, middle, strong] =
        [0.0, 0.5, 0.8].map(|value| mean("8-track-alpha-alternated", "+-", "by_disorder", value, "kld_alternated"));
    assert!(middle < 0.5 * clean && (0.02..0.04).contains(&strong));
    for row in of_pair("8-track-p-alternated", "+-").iter().filter(|row| row.number("by_p").fract() == 0.0) {
        assert_agrees(row, "kld_alternated", 0.00502);
    }
    assert!((0.001..0.005).contains(&mean("8-track-p-repeated", "++", "by_p", 0.5, "kld")));
}

#[test]
fn the_estimators_converge() {
    let (exact, ours) = (&table("9-convergence-exact")[0], table("9-convergence-ratio"));
    for row in ours.iter().filter(|row| row.number("pairs") >= 1e5) {
        ["sigma_l", "sigma_t"].iter().for_each(|name| assert_agrees(row, name, exact.number(name)));
    }
    // The paper's two have no error bars, and scatter up to three times as much.
    for method in ["perez-cruz", "histogram"] {
        let last = table(&format!("9-convergence-{method}")).pop().unwrap();
        assert_near(last.number("sigma_t"), exact.number("sigma_t"), 12.0 * ours.last().unwrap().number("sigma_t_se"));
    }
}
