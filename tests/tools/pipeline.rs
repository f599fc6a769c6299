//! From events to the result, by every route.

use crate::support::{Shell, assert_agrees, assert_near};

/// Waits of 1, 2, 1, 3, 1, 2 and 4 between + + + - - + + -.
const TINY: &str = "transition,time\n+,0\n+,1\n+,3\n-,4\n-,7\n+,8\n+,10\n-,14\n";

#[test]
fn a_tiny_log_gives_what_is_counted_by_hand() {
    let shell = Shell::new();
    let pairs = shell.with("log", TINY).ok("itt-pairs log").stdout;
    assert_eq!(pairs, "first,second,wait\n+,+,1\n+,+,2\n+,-,1\n-,-,3\n-,+,1\n+,+,2\n+,-,4\n");

    let stats = &shell.rows("itt-pairs log --stats")[0];
    for (column, truth) in
        [("count", 3.0), ("probability", 0.6), ("frequency", 5.0 / 7.0), ("mean", 5.0 / 3.0), ("sd", 3f64.powf(-0.5))]
    {
        assert_near(stats.number(column), truth, 1e-14);
    }
    // ++ and -- undo each other, with probabilities 3/5 and 1/2; the alternated pairs undo themselves.
    let (result, affinity) = (shell.row("itt-epr log"), 1.2_f64.ln());
    let truths =
        [("pairs", 7.0), ("duration", 14.0), ("traffic", 0.5), ("current", 3.0 / 14.0), ("affinity", affinity)];
    for (column, truth) in
        truths.into_iter().chain([("sigma_l", affinity / 7.0), ("sigma_counts", 3.0 * 2.5_f64.ln() / 14.0)])
    {
        assert_near(result.number(column), truth, 1e-14);
    }
    let turned = shell.row("itt-kld log --forward - | itt-epr");
    assert_eq!((turned.text("forward"), turned.number("current")), ("-", -3.0 / 14.0));
}

#[test]
fn two_edges_gives_the_published_values() {
    let result = Shell::new().row("itt-sim two-edges --events 4e6 --seed 1 | itt-pairs | itt-kld | itt-epr");
    assert_near(result.number("sigma_l"), 0.529087, 0.03 * 0.529087);
    assert_near(result.number("sigma_t"), 0.0169746, 0.08 * 0.0169746);
    assert_agrees(&result, "sigma_visible", 0.546062);
}

#[test]
fn every_route_gives_the_same_numbers() {
    let shell = Shell::new();
    let records =
        ["two-edges --events 4e4", "ring --sweep bias=1:2:2 --runs 30 --events 50 --tick 0.01", "dynein --events 3000"];
    for (record, header) in records.into_iter().zip(["time", "time_ms", "time"]) {
        shell.ok(&format!("itt-sim {record} --seed 1 | sed '1s/time/{header}/' > log"));
        let direct = shell.ok("itt-epr log --threads 1").stdout;
        for route in [
            "itt-pairs log",
            "itt-kld log",
            "itt-events log",
            "itt-pairs log --summary",
            "itt-pairs log | itt-pairs --summary | itt-kld",
        ] {
            assert_eq!(shell.ok(&format!("{route} | itt-epr --threads 3")).stdout, direct, "{record}: {route}");
        }
        for method in ["--method perez-cruz", "--method histogram", "--resolution 0.1"] {
            assert_eq!(
                shell.ok(&format!("itt-kld log {method} | itt-epr")).stdout,
                shell.ok(&format!("itt-epr log {method}")).stdout
            );
        }
    }
}

#[test]
fn merged_summaries_give_the_numbers_of_one_pass() {
    let shell = Shell::new();
    shell.ok("for k in 1 2 3; do itt-sim two-edges --events 5000 --seed 1 --stream $k > e$k; itt-pairs --summary e$k > s$k; done");
    let whole = shell.row("itt-epr e1 e2 e3");
    assert_eq!((whole.number("pairs"), whole.number("runs")), (14_997.0, 3.0));
    for merge in ["itt-epr s3 s1 s2", "cat s1 s2 s3 | itt-epr", "itt-pairs --summary s1 s2 | itt-epr - e3"] {
        let merged = shell.row(merge);
        for (column, truth) in whole.0.iter().filter_map(|(column, text)| Some((column, text.parse::<f64>().ok()?))) {
            assert_near(merged.number(column), truth, 1e-10 * truth.abs());
        }
    }
    shell.warned("itt-epr s1 s1", "given twice");
}

#[test]
fn damaged_summaries_and_divergences_are_refused() {
    let shell = Shell::new();
    shell.ok("itt-sim ring --events 2000 --seed 1 > e; itt-pairs --summary e > s; itt-kld e > d");
    shell.refuses("sed '$d' s | itt-epr", 1, &["cut off"]);
    shell.refuses("sed 20d s | itt-epr", 1, &["checksum"]);
    shell.refuses("sed '2s/3$/4/' s | itt-epr", 1, &["version 4"]);
    shell.refuses("sed '$d' d | itt-epr", 1, &["cut off"]);
    shell.refuses("cut -d, -f1-5 d | itt-epr", 1, &["lack the column"]);
    shell.refuses("sed '2s/\\([0-9]\\),[^,]*/\\1,/' d | itt-epr", 1, &["line 2", "`kld` is empty"]);
    shell.refuses("head -n 1 d | itt-epr", 1, &["no rows"]);
    shell.refuses("itt-epr d d", 1, &["cannot be merged"]);
}

#[test]
fn what_an_input_cannot_supply_is_refused() {
    let shell = Shell::new();
    shell.with("log", TINY).ok("itt-pairs log --summary > s; itt-kld log > d");
    shell.refuses("itt-kld s --method perez-cruz", 1, &["events or pairs"]);
    shell.refuses("itt-epr s --convergence", 1, &["events or pairs"]);
    shell.refuses("itt-epr d --resolution 1", 1, &["itt-kld"]);
    shell.refuses("itt-epr d --reverse +=+", 1, &["reverses"]);
    shell.refuses("itt-pairs log --stats | itt-epr", 1, &["this is a result"]);
    assert_eq!(shell.row("itt-pairs log | sed 4d | itt-epr").text("p_memory"), "");
}

#[test]
fn conditions_stay_apart_and_are_passed_on() {
    let shell = Shell::new();
    shell.ok("itt-sim ring --sweep bias=1:3:3 --events 500 --seed 1 > log");
    let rows = shell.rows("itt-pairs log --tag day=Monday | itt-kld | itt-epr");
    assert_eq!(
        rows.iter().map(|row| (row.number("bias"), row.text("day"))).collect::<Vec<_>>(),
        [1.0, 2.0, 3.0].map(|bias| (bias, "Monday"))
    );
    let alone = shell.row("grep -e ^by -e ^2 log | cut -d, -f2- | itt-epr");
    assert_eq!(alone.text("sigma_visible"), rows[1].text("sigma_visible"));
    assert_eq!(
        shell.rows("sed 1s/by_// log | itt-epr --by bias")[1].text("sigma_visible"),
        alone.text("sigma_visible")
    );
}

#[test]
fn convergence_repeats_the_estimate_on_prefixes() {
    let shell = Shell::new();
    let rows = shell.rows("itt-sim ring --events 1201 --seed 1 > log; itt-epr log --convergence");
    assert_eq!(rows.iter().map(|row| row.number("pairs")).collect::<Vec<_>>(), [100.0, 200.0, 500.0, 1000.0, 1200.0]);
    assert_eq!(rows[2], shell.row("head -n 502 log | itt-epr"));
}

#[test]
fn histograms_count_each_wait_in_its_bin() {
    let shell = Shell::new();
    let pairs = shell.rows("itt-sim ring --events 2000 --tick 0.125 --seed 1 | itt-pairs | tee pairs");
    for flags in ["", "--log", "--bins 200", "--bins 1 --log", "--range 0:1000 --bins 7"] {
        let bins = shell.rows(&format!("itt-pairs pairs --histogram {flags}"));
        for bin in &bins {
            let own =
                pairs.iter().filter(|pair| ["first", "second"].iter().all(|label| pair.text(label) == bin.text(label)));
            let inside =
                own.clone().filter(|pair| (bin.number("lo")..bin.number("hi")).contains(&pair.number("wait"))).count()
                    as f64;
            assert_eq!(bin.number("count"), inside, "{flags}");
            assert_near(
                bin.number("density") * (bin.number("hi") - bin.number("lo")),
                inside / own.count() as f64,
                1e-14,
            );
        }
        assert_eq!(bins.iter().map(|bin| bin.number("count")).sum::<f64>(), 1999.0, "{flags}");
    }
    shell.warned("itt-pairs pairs --histogram --range 1:2", "outside --range");
}
