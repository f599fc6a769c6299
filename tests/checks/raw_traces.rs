//! The raw traces of the kinSoft challenge, in `$DATA`.

use crate::support::{Shell, parse};

const TRACES: &str = "itt-signal \"${DATA:?run make check-data}\"/kinsoft-level2/*.txt";
/// The simulator's rates, per second, and their entropy production.
const RATES: [(&str, f64); 6] =
    [("0>1", 0.30), ("1>0", 0.05), ("1>2", 0.37), ("2>1", 0.10), ("2>0", 0.45), ("0>2", 0.38)];
const SIGMA: f64 = 0.235;

#[test]
fn three_levels_are_found_and_their_dissipation_is_detected() {
    let outcome = Shell::new().ok(&format!("{TRACES} | itt-epr"));
    let row = &parse(&outcome.stdout)[0];
    assert!(outcome.stderr.contains("3 levels and"), "{}", outcome.stderr);
    assert!(row.text("verdict") == "detected" && row.number("bound") < SIGMA, "{row:?}");
}

#[test]
fn a_fit_from_equal_rates_finds_the_true_ones() {
    let links: String = RATES.iter().map(|(label, _)| format!("{},1,{label}\n", label.replace('>', ","))).collect();
    let shell = Shell::new();
    shell.with("ring.csv", format!("from,to,rate,label\n{links}"));
    let fit = shell.row(&format!("{TRACES} --samples | itt-fit ring.csv"));
    let error = RATES.iter().map(|(name, rate)| (fit.number(name) / rate - 1.0).abs()).sum::<f64>() / 6.0;
    assert!(error < 0.06 && (fit.number("sigma_lo")..fit.number("sigma_hi")).contains(&SIGMA), "{fit:?}");
}
