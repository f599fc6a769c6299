//! Rounded times, misleading maxima and many conditions.

use super::limits;
use crate::support::{Shell, assert_near};

/// A ring of four states in three levels, and the same with a state to spare.
const FOUR: &str = "from,to,rate,label\nL,M1,8,low>mid\nM1,L,3,mid>low\nM1,M2,2,\nM2,M1,0.7,\nM2,H,1.5,mid>high\n\
    H,M2,0.6,high>mid\nH,L,5,high>low\nL,H,1,low>high\n";
const FIVE: &str = "from,to,rate,label\nL,M1,2,low>mid\nM1,L,3,mid>low\nM1,M2,2,\nM2,M1,3,\nM2,M3,2,\nM3,M2,3,\n\
    M3,H,3,mid>high\nH,M3,2,high>mid\nH,L,2,high>low\nL,H,3,low>high\n";

#[test]
fn waiting_times_of_zero_leave_a_countable_rate_its_interval() {
    let shell = Shell::new();
    shell.with("four.csv", FOUR).with("five.csv", FIVE);
    let row = shell.row("itt-sim four.csv --events 2e4 --tick 1e-4 --seed 1 | itt-fit five.csv");
    assert!(limits(&row, "H>L").iter().all(|limit| (4.0..6.0).contains(limit)));
}

#[test]
fn a_tick_of_half_the_shortest_mean_dwell_biases_no_rate() {
    let shell = Shell::new();
    let row = shell.with("four.csv", FOUR).row("itt-sim four.csv --events 1e5 --tick 0.05 --seed 1 | itt-fit four.csv");
    for (name, truth) in [("L>M1", 8.0), ("M1>L", 3.0), ("M1>M2", 2.0), ("H>L", 5.0)] {
        assert_near(row.number(name), truth, 3.5 * row.number(&format!("{name}_se")));
    }
    assert!(row.number("p_fit") > 1e-3);
}

#[test]
fn the_search_passes_a_maximum_that_only_seems_highest() {
    let row = Shell::new().row("cd \"$ROOT\"/tests/data/fit; itt-fit lost-maximum.csv lost-maximum-events.csv");
    assert!(row.number("loglik") > -1433.0);
}

/// The conditions repeat one rate, so that each `sigma` is a multiple of it, and so are its limits.
#[test]
fn many_conditions_have_the_limits_of_their_own_profiles() {
    let shell = Shell::new();
    shell.with("model.csv", "#set c = 1\n#set k = 2\nfrom,to,rate,label\nA,A,3*k*c,+\nA,A,k*c,-\n");
    let rows = shell.rows("itt-sim model.csv --sweep c=1:4:20 --events 20 --seed 1 | itt-fit model.csv --free k");
    assert_eq!(rows.len(), 20);
    for row in rows {
        for (sigma, rate) in limits(&row, "sigma").into_iter().zip(limits(&row, "k")) {
            assert_near(sigma, 2.0 * rate * row.number("c") * 3f64.ln(), 5e-4 * sigma);
        }
    }
}
