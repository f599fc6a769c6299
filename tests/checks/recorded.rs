//! Recorded data of other people, in the folder `$DATA`. `docs/quantum-dot.md` says where it comes from.

use crate::support::{Shell, assert_near, check_page};

fn with_data() -> Shell {
    let shell = Shell::new();
    shell.ok("cp \"${DATA:?run make check-data}\"/dot-*.csv \"$DATA\"/channel.dwt .");
    shell
}

#[test]
fn the_dot_gives_the_directly_counted_values() {
    let shell = with_data();
    let counted = [
        ("0", [0.000450, 0.000279, 0.000281, 0.000276]),
        ("0.455", [0.016657, 0.015199, 0.012029, 0.014755]),
        ("0.855", [3.578205, 3.550616, 3.355585, 3.674628]),
    ];
    for (bias, values) in counted {
        for (edge, sigma_l) in ["all", "0:2", "1:2", "0:1"].into_iter().zip(values) {
            let row =
                shell.row(&format!("itt-events dot-{bias}mV.csv --visible {edge} | itt-pairs | itt-kld | itt-epr"));
            assert_near(row.number("sigma_l"), sigma_l, 1e-6);
            assert!(edge == "all" || row.number("sigma_t").abs() < 0.03, "{row:?}");
            assert!(edge != "0:2" || (row.number("p_reversible") > 0.05) == (bias == "0"), "{row:?}");
        }
    }
}

#[test]
fn the_channel_has_only_two_levels() {
    let row = with_data().warned("itt-events channel.dwt | itt-epr", "two alternating levels");
    assert_eq!((row.number("pairs"), row.number("sigma_visible")), (9066.0, 0.0));
}

#[test]
fn the_case_study_prints_what_it_shows() {
    check_page("docs/quantum-dot.md", &with_data());
}

#[test]
fn the_glycine_record_of_scan_has_its_counted_pairs() {
    let row = Shell::new().row("itt-events \"${DATA:?run make check-data}\"/glycine-30uM.scn | itt-epr");
    assert_eq!((row.number("pairs"), row.text("unit")), (15_561.0, "s"));
    assert_near(row.number("duration"), 453.36506, 5e-6);
}

#[test]
fn only_the_driven_dot_is_detected_with_all_edges() {
    let shell = with_data();
    for (file, is_driven) in [("0mV", false), ("0mV-5200", false), ("0.855mV", true)] {
        let row = shell.row(&format!("itt-events dot-{file}.csv | itt-epr"));
        assert_eq!(row.text("verdict") == "detected", is_driven, "{row:?}");
    }
}
