//! `itt-fit` on samples.

use super::{MODELS, with_samples};
use crate::support::{Shell, assert_agrees, assert_near, reference};

const CAMERA: &str = "--frame 0.05 --blur --noise 0.25";
const QUICK: &str = "--starts 1 --intervals wald";

#[test]
fn the_likelihood_is_that_of_an_independent_computation() {
    let shell = Shell::new();
    for case in reference("signal-loglik") {
        let samples = format!("\"$ROOT\"/tests/data/signal/{}", case.text("record"));
        let row = shell.row(&format!("itt-fit {MODELS}/{} {samples} --free none", case.text("args")));
        assert_near(row.number("loglik"), case.number("loglik"), 0.002);
    }
}

#[test]
fn a_fit_finds_the_exposure_the_levels_and_the_rates() {
    for (detector, exposure) in [(CAMERA, 0.05), ("--frame 0.05 --noise 0.25", 0.0)] {
        let shell = with_samples(detector);
        let fit = shell.row("itt-fit fret.csv raw.csv --save fitted.csv");
        assert_eq!((fit.text("pairs"), fit.number("samples"), fit.number("exposure")), ("", 20_000.0, exposure));
        let sigma = shell.row("itt-exact epr fret.csv --set drive=2").number("sigma");
        // Each standard error exists, so no search has exchanged the levels' names.
        for (name, truth) in
            [("sigma", sigma), ("0>1", 2.0), ("2>0", 6.0), ("mean_0", 0.0), ("mean_1", 1.0), ("noise_2", 0.25)]
        {
            assert_agrees(&fit, name, truth);
        }
        assert!(fit.number("p_fit") > 0.01 && fit.number("p_equilibrium") < 1e-6, "{fit:?}");
        assert_near(fit.number("bic"), 12.0 * 20_000_f64.ln() - 2.0 * fit.number("loglik"), 1e-6);
        assert_near(shell.row("itt-fit fitted.csv raw.csv --free none").number("loglik"), fit.number("loglik"), 1e-3);
    }
}

#[test]
fn the_scale_of_the_signal_and_a_wild_sample_change_nothing() {
    let shell = with_samples(CAMERA);
    let fit = shell.row(&format!("itt-fit fret.csv raw.csv {QUICK}"));
    let scaled =
        "awk -F , -v OFS=, 'NR > 1 { $3 = sprintf(\"%.12g\", NR == 500 ? 1e9 : 2e-10 + 1e-12 * $3) } 1' raw.csv";
    let other = shell.row(&format!("{scaled} | itt-fit fret.csv {QUICK}"));
    assert_near(other.number("sigma"), fit.number("sigma"), 0.2 * fit.number("sigma_se"));
    assert_near(other.number("noise_0") / fit.number("noise_0"), 1e-12, 1e-14);
}

#[test]
fn a_noise_may_follow_another_and_conditions_may_have_their_own_frames() {
    let shell = with_samples(CAMERA);
    shell.ok("itt-sim fret.csv --duration 300 --seed 2 | itt-detector --frame 0.02 --blur --noise 0.25 --seed 2 |
                  itt-signal --samples --tag drive=0 -o a.csv
              itt-signal raw.csv --samples --tag drive=2 -o b.csv");
    let rows = shell.rows(&format!("itt-fit fret.csv a.csv b.csv {QUICK} --set noise_1=noise_0 --set noise_2=noise_0"));
    assert_eq!((rows[0].number("free"), rows[0].number("exposure"), rows[1].number("exposure")), (10.0, 0.02, 0.05));
    assert_agrees(&rows[1], "1>2", 6.0 * 1_f64.exp());
    assert_agrees(&rows[0], "noise_0", 0.25);
}

#[test]
fn a_missing_state_is_seen_in_the_kinetics() {
    let shell = Shell::new();
    let lumped = "from,to,rate,label\na,b,1,0>1\nb,a,2,1>0\n";
    shell.with("two.csv", lumped).with("three.csv", format!("{lumped}b,c,0.5,\nc,b,0.3,\n"));
    shell.ok(
        "itt-sim three.csv --events 3e3 --seed 1 | itt-detector --frame 0.1 --blur --noise 0.25 --seed 1 -o raw.csv",
    );
    let lumped = shell.warned(&format!("itt-fit two.csv raw.csv {QUICK}"), "may lack a state");
    let full = shell.row(&format!("itt-fit three.csv raw.csv {QUICK}"));
    assert!(lumped.number("p_fit") < 1e-6 && full.number("p_fit") > 0.01, "{lumped:?} {full:?}");
    assert_agrees(&full, "c>b", 0.3);
}

#[test]
fn flags_and_models_that_do_not_suit_samples_are_refused() {
    let shell = with_samples(CAMERA);
    shell.refuses("itt-fit fret.csv raw.csv --frame 0.05", 2, &["raw samples", "--exposure"]);
    shell.refuses("itt-fit fret.csv raw.csv --exposure 0.06", 2, &["--exposure 0.05"]);
    shell.refuses("itt-fit fret.csv true.csv --exposure 0", 2, &["holds events"]);
    shell.refuses("itt-fit fret.csv true.csv raw.csv", 1, &["both raw samples and events"]);
    shell.refuses("itt-detector true.csv --frame 0.1 --noise 0 | itt-fit fret.csv", 1, &["no noise"]);
    shell.refuses("itt-fit ring raw.csv", 1, &["names no levels"]);
    shell.refuses("itt-fit fret.csv raw.csv --set noise_1=0", 1, &["noise_1", "positive"]);
    shell.refuses("itt-fit fret.csv raw.csv --set mean_0=100", 1, &["outside the range"]);
    shell.refuses("itt-fit fret.csv raw.csv --set mean_3=1", 1, &["no parameter"]);
}
