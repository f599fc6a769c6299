//! `itt-exact` against reference tables and closed forms.

use crate::support::{Row, Shell, assert_near, reference};

const ONE_WAY: &str = "from,to,rate,label\n1,2,2,+\n2,3,2,\n3,4,2,\n4,5,2,\n5,1,2,\n";

#[track_caller]
fn assert_close(value: f64, truth: f64) {
    assert_near(value, truth, 1e-10 * truth.abs());
}

fn compare(subcommand: &str, table: &str) {
    let shell = Shell::new();
    shell.ok("cp \"$ROOT\"/tests/data/stiff/* .");
    for truth in reference(table) {
        let times = truth.0.get("time").map_or(String::new(), |time| format!("--times {time}"));
        let rows = shell.rows(&format!("itt-exact {subcommand} {} {times}", truth.model()));
        let same_pair = |row: &&Row| ["first", "second"].iter().all(|&label| row.0.get(label) == truth.0.get(label));
        let row = rows.iter().find(same_pair).unwrap();
        for (column, value) in truth
            .0
            .iter()
            .filter(|(column, _)| *column != "set")
            .filter_map(|(column, text)| Some((column, text.parse::<f64>().ok()?)))
        {
            let absolute = ["kld", "sigma", "current", "affinity"].iter().any(|start| column.starts_with(start));
            let error = (row.number(column) - value).abs();
            assert!(
                error <= 1e-7 * value.abs() || (absolute && error <= 1e-9),
                "{column} of {truth:?} is {}",
                row.text(column)
            );
        }
    }
}

#[test]
fn the_reference_tables_are_met() {
    ["epr", "pairs", "density"].iter().for_each(|table| compare(table, table));
}

#[test]
fn networks_whose_rates_span_nine_decades_are_as_accurate() {
    ["epr", "pairs", "density"].iter().for_each(|table| compare(table, &format!("stiff-{table}")));
}

#[test]
fn kinesin_stalls_and_has_the_papers_efficiency() {
    let shell = Shell::new();
    assert_near(shell.row("itt-exact stall kinesin --vary f=0:10").number("f"), 7.0193246, 5e-8);
    let row = &shell.rows("itt-exact epr kinesin --sweep f=4:5:2 --work '2*f'")[1];
    for (column, truth) in [("efficiency", 0.3174), ("efficiency_max", 0.7123), ("efficiency_max_tur", 0.8218)] {
        assert_near(row.number(column), truth, 5e-5);
    }
    shell.refuses("itt-exact stall kinesin --vary f=0:5", 1, &["changes sign"]);
}

#[test]
fn the_periodic_track_has_its_reference_values() {
    let shell = Shell::new();
    let result = shell.row("itt-track track-cell --sequence AAABABBB --alpha 0.2 | tee track | itt-exact epr -");
    let pairs = shell.rows("itt-exact pairs track");
    let values = [
        (&result, "current"),
        (&result, "traffic"),
        (&result, "sigma"),
        (&pairs[0], "kld"),
        (&pairs[1], "kld_alternated"),
    ];
    for ((row, column), truth) in
        values.into_iter().zip([-0.008888888889, 0.3813332814, 0.001983498234, 0.003026913392, 0.02618958157_f64])
    {
        assert_near(row.number(column), truth, 1e-9 * truth.abs());
    }
    assert_near(shell.rows("itt-exact pairs track --set alpha=1")[1].number("kld_alternated"), 0.00502, 5e-6);
}

#[test]
fn a_one_way_ring_is_erlang() {
    let shell = Shell::new();
    for row in shell.with("m", ONE_WAY).rows("itt-exact density m --times 0,1e-3,1,5,100") {
        let x = 2.0 * row.number("time");
        assert_close(row.number("density"), 2.0 * x.powi(4) * (-x).exp() / 24.0);
        let terms = (1..600).scan((-x).exp(), |term, k| Some(std::mem::replace(term, *term * x / f64::from(k))));
        assert_close(row.number("cdf"), terms.skip(5).sum());
    }
    let pair = shell.row("itt-exact pairs m --moments 3");
    for (column, truth) in [("mean", 2.5), ("sd", 1.25_f64.sqrt()), ("moment_3", 210.0 / 8.0), ("tail_rate", 2.0)] {
        assert_close(pair.number(column), truth);
    }
    for method in ["matrix", "ring"] {
        assert_close(
            shell.row(&format!("itt-exact laplace m --at 2 --method {method}")).number("transform"),
            1.0 / 32.0,
        );
    }
    // A count of every fifth event of a Poisson process.
    assert_close(shell.row("itt-exact scgf m --at -3").number("scgf"), 2.0 * (-0.6_f64).exp_m1());
    let result = shell.warned("itt-exact epr m", "one-way");
    assert_eq!((result.text("sigma"), result.text("sigma_visible")), ("inf", ""));
    assert_close(result.number("sigma_tur"), 4.0);
}

#[test]
fn first_passages_have_their_closed_forms() {
    let shell = Shell::new();
    shell.with("m", "from,to,rate,label\nA,B,1,\nB,C,3,x\nB,D,1,y\n");
    let density = ((-0.5_f64).exp() - (-2.0_f64).exp()) * 4.0 / 3.0;
    assert_close(
        shell.warned("itt-exact passage m --from A --to C --times 0.5", "probability 0.75").number("density"),
        0.75 * density,
    );
    assert_close(shell.rows("itt-exact density m --start A --times 0.5")[1].number("density"), density);
    assert_close(shell.rows("itt-exact density m --start A --times 0.5 --joint")[1].number("density"), 0.25 * density);
    shell.refuses("itt-exact passage m --from C --to A", 1, &["no path"]);
}

#[test]
fn parallel_edges_pair_up_by_their_labels() {
    let shell = Shell::new();
    shell.with("m", "from,to,rate,label\n0,1,3,L+\n1,0,1,L-\n0,1,1,R+\n1,0,3,R-\n");
    assert!(shell.rows("itt-exact states m").iter().all(|row| row.number("probability") == 0.5));
    assert_eq!(
        shell.rows("itt-exact edges m").iter().map(|row| row.number("current")).collect::<Vec<_>>(),
        [1.0, -1.0]
    );
    assert_close(shell.row("itt-exact epr m --visible 0:1").number("sigma"), 2.0 * 3f64.ln());
    assert_close(shell.row("itt-exact epr m").number("sigma_visible"), 2.0 * 3f64.ln());
    assert_close(shell.rows("itt-exact survival m --times 0.5")[0].number("survival"), (-2.0_f64).exp());
    assert_close(shell.row("itt-exact scgf m --count traffic --at 1").number("scgf"), 4.0 * 1f64.exp_m1());
}

#[test]
fn the_tilted_generator_gives_the_current_and_its_variance() {
    let shell = Shell::new();
    let result = shell.row("itt-exact epr tur-above");
    let values: Vec<f64> =
        shell.rows("itt-exact scgf tur-above --at -1e-4,1e-4").iter().map(|row| row.number("scgf")).collect();
    let (current, variance) = ((values[1] - values[0]) / 2e-4, (values[1] + values[0]) / 1e-8);
    assert_near(current / result.number("current"), 1.0, 1e-6);
    assert_near(2.0 * current * current / variance / result.number("sigma_tur"), 1.0, 1e-6);
}

#[test]
fn what_does_not_apply_is_refused() {
    let shell = Shell::new();
    shell.refuses("itt-exact laplace four-state --at 1 --method ring", 1, &["ring", "branches"]);
    shell.refuses("itt-exact epr ring --visible '1>2'", 1, &["reverse", "not visible"]);
    assert_eq!(shell.row("itt-exact pairs ring --visible '1>2'").number("probability"), 1.0);
    shell.refuses("itt-track track-cell --cells 501 --seed 1 | itt-exact epr -", 1, &["2,000"]);
    shell.refuses("itt-exact pairs ring --moments 500", 1, &["range of double precision"]);
}

#[test]
fn two_sweeps_make_an_ordered_grid() {
    let shell = Shell::new();
    let rows = shell.rows("itt-exact epr dynein --sweep ATP=10:1000:3:log --sweep ADP=70:80:2");
    let points: Vec<[f64; 2]> = rows.iter().map(|row| [row.number("ATP"), row.number("ADP")]).collect();
    assert_eq!(points, [10.0, 100.0, 1000.0].map(|atp| [[atp, 70.0], [atp, 80.0]]).concat());
    assert_eq!(rows[0].text("sigma"), shell.row("itt-exact epr dynein --set ATP=10").text("sigma"));
}
