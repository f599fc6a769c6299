//! The limits per step and on the efficiency.

use crate::support::{Row, Shell, assert_near};

#[test]
fn the_limits_hold_at_each_load_and_beat_those_of_sigma_visible() {
    let shell = Shell::new();
    let rows =
        shell.rows("itt-sim kinesin --sweep f=1,3,5 --events 400 --replicates 30 --seed 1 | itt-epr --work '2*f'");
    for exact in shell.rows("itt-exact epr kinesin --sweep f=1,3,5 --work '2*f'") {
        let own: Vec<&Row> = rows.iter().filter(|row| row.number("f") == exact.number("f")).collect();
        assert_eq!(own.len(), 30);
        let mut sharper = 0;
        for row in own {
            let [per_step, limit] = ["bound_per_step", "efficiency_bound"].map(|column| row.number(column));
            assert!(per_step <= exact.number("sigma") / exact.number("current") && limit >= exact.number("efficiency"));
            assert_near(limit, 1.0 / (1.0 + per_step / (2.0 * exact.number("f"))), 1e-12);
            sharper += usize::from(row.text("efficiency_max_hi").parse().ok().is_none_or(|other: f64| limit <= other));
        }
        assert!(sharper > 15, "{sharper}");
    }
}

#[test]
fn on_a_ring_the_limit_per_step_lies_just_below_the_affinity() {
    let rows = Shell::new().rows("itt-sim ring --events 5000 --replicates 100 --seed 1 | itt-epr");
    let above = rows.iter().filter(|row| row.number("bound_per_step") > 2.0).count();
    // At most 5 are expected, with a standard deviation of 2.2.
    assert!(above <= 11 && rows.iter().all(|row| row.number("bound_per_step") > 1.4), "{above}");
}

#[test]
fn the_work_must_follow_the_conditions() {
    let shell = Shell::new();
    shell.ok("itt-sim kinesin --sweep f=1,3 --events 400 --seed 1 -o events");
    shell.warned("itt-epr events --work 2", "every value of f");
    shell.refuses("itt-epr events --work '2*load'", 2, &["`load`", "f = 1"]);
    assert_eq!(shell.warned("itt-epr events --work '-f'", "no work is done").text("efficiency_bound"), "");
    let report = shell.ok("itt-epr events --work '2*f' --format table").stdout;
    assert!(report.find("efficiency_bound").unwrap() < report.find("sigma_visible ").unwrap(), "{report}");
}
