//! The likelihood of events against closed forms, and its score against finite differences.

use std::io::Cursor;

use nalgebra::DVector;

use super::{Approximation, Likelihood};
use crate::exact::missed_events::Resolution;
use crate::fit::data::record::{LaterEvent, Observed, Run};
use crate::fit::kernels::grid::{Grid, Piece, Stencils};
use crate::fit::optimise::objective::Objective;
use crate::fit::{AssumedDetector, EventLikelihood, Extent, Free, Plan, Scheme};
use crate::labels::Reverses;
use crate::model::Model;
use crate::numeric::checks::assert_close;
use crate::table::Source;

/// Each label enters one state.
const RING: &str = "#set k = 2\nA,B,3*k,+\nB,A,1,-\nB,C,2,\nC,B,1/k,\nC,A,4,\nA,C,0.5,\n";
/// Each label covers two transitions, so the order of events matters.
const CHANNEL: &str =
    "O1,O2,0.9,\nO2,O1,0.2,\nO1,C1,4,o>c\nC1,O1,2,c>o\nO2,C2,0.6,o>c\nC2,O2,7,c>o\nC1,C2,1,\nC2,C1,3,\n";
/// The jumps of each kind in a record whose labels alternate.
pub const JUMPS: f64 = 200.0;
const TWO_STATES: &str = "A,B,2,on\nB,A,5,off\n";

/// The model with these rows.
fn model(rows: &str) -> Model {
    let (comments, rows): (Vec<&str>, Vec<&str>) = rows.lines().partition(|line| line.starts_with('#'));
    let text = [comments, vec!["from,to,rate,label"], rows].concat().join("\n");
    Model::open(Source::new("model", Box::new(Cursor::new(text))).unwrap()).unwrap()
}

/// Two runs of 200 events and an end each. The labels alternate, or else repeat now and then. Each waiting time is
/// what `seen` makes of an exponential variate.
pub fn record(alternates: bool, seen: impl Fn(f64) -> f64) -> Observed {
    let run = |first: usize| {
        let step = |number: usize| LaterEvent {
            label: (first + if alternates { number } else { number * number / 3 }) % 2,
            wait: seen(-0.4 * ((number + 200 * first) as f64 * 0.618_033_988_75).fract().ln()),
        };
        Run { first, steps: (1..=200).map(step).collect(), end: Some(seen(0.9)) }
    };
    Observed::of_runs(2, vec![run(0), run(1)])
}

/// Calls `work` with the likelihood of a record, in which the names that are `free` vary.
pub fn with_objective(
    rows: &str,
    detector: AssumedDetector,
    free: &[&str],
    observed: &Observed,
    work: impl Fn(Objective),
) {
    let model = model(rows);
    let scheme = Scheme::new(&model, &Reverses::default(), &detector).unwrap();
    let free: Vec<Free> = free.iter().map(|&name| Free { name: name.to_owned(), range: None }).collect();
    let plan = Plan::new(&scheme, &free, &[]).unwrap();
    let extent = Extent { pairs: observed.pairs(), duration: observed.duration() };
    let problem = plan.problem(&[(Vec::new(), extent)]).unwrap();
    work(Objective::new(&problem, &EventLikelihood::new(&problem, &[observed])));
}

/// Calls `work` with the likelihood of two exponential laws.
pub fn with_two_states(work: impl Fn(Objective)) {
    with_objective(TWO_STATES, AssumedDetector::default(), &["rates"], &record(true, |wait| wait), work);
}

/// Asserts that each approximation's score is its gradient, and that the value on the first grid is near the exact one.
fn check_score(objective: Objective) {
    let likelihood: &dyn Likelihood = objective.likelihood;
    let x = objective.problem.place(|at, parameter| parameter.start - 0.03 * (at + 1) as f64);
    for approximation in [Approximation::Pairwise, Approximation::Full(500)] {
        let here = likelihood.evaluate(&x, approximation).unwrap();
        for (at, &slope) in here.score.iter().enumerate() {
            let [below, above] = [-1e-5, 1e-5].map(|step| {
                let moved = x.map_with_location(|row, _, x| if row == at { x + step } else { x });
                likelihood.evaluate(&moved, approximation).unwrap().value
            });
            let difference = (above - below) / 2e-5;
            assert!((slope - difference).abs() < 1e-6 * here.score.amax(), "{slope} should be {difference}, at {at}");
        }
        assert!(here.information.symmetric_eigenvalues().min() > -1e-9);
    }
    let value = likelihood.evaluate(&x, Approximation::Full(0)).unwrap().value;
    assert!((value - likelihood.exact(&x).unwrap()).abs() < 0.1);
}

fn rounded(wait: f64) -> f64 {
    0.02 * (wait / 0.02).round()
}

#[test]
fn an_ideal_detector_has_the_score_of_its_differences() {
    with_objective(RING, AssumedDetector::default(), &["rates"], &record(false, |wait| wait), check_score);
    with_objective(RING, AssumedDetector::default(), &["k", "B>C"], &record(false, |wait| wait), check_score);
}

#[test]
fn shared_labels_have_the_score_of_their_differences() {
    with_objective(CHANNEL, AssumedDetector::default(), &["rates"], &record(true, |wait| wait), check_score);
}

#[test]
fn rounded_times_have_the_score_of_their_differences() {
    assert_eq!(record(true, rounded).tick().map(rounded), Some(0.02));
    with_objective(RING, AssumedDetector::default(), &["rates"], &record(true, rounded), check_score);
    with_objective(CHANNEL, AssumedDetector::default(), &["rates"], &record(true, rounded), check_score);
}

#[test]
fn a_detector_that_loses_events_has_the_score_of_its_differences() {
    for (rows, label) in [(RING, "+"), (CHANNEL, "o>c")] {
        let detector =
            AssumedDetector { keep: vec![(label.to_owned(), 0.7)], fits_keep: true, ..AssumedDetector::default() };
        with_objective(rows, detector, &["rates", "keep"], &record(true, |wait| wait), check_score);
    }
}

#[test]
fn a_dead_time_has_the_score_of_its_differences() {
    for dead_time in [0.05, 0.6] {
        let detector =
            AssumedDetector { resolution: Some(Resolution::DeadTime(dead_time)), ..AssumedDetector::default() };
        with_objective(CHANNEL, detector, &["rates"], &record(true, |wait| wait + dead_time), check_score);
    }
}

#[test]
fn a_state_far_faster_than_the_dead_time_does_not_spoil_the_first_grid() {
    let detector = AssumedDetector { resolution: Some(Resolution::DeadTime(0.05)), ..AssumedDetector::default() };
    let rows = CHANNEL.replace("O2,C2,0.6", "O2,C2,3e7");
    with_objective(&rows, detector, &["rates"], &record(true, |wait| wait + 0.05), |objective| {
        let x = DVector::zeros(8);
        let error = objective.likelihood.exact(&x).unwrap() - objective.at(x).unwrap().loglik.value;
        assert!(error.abs() < 0.1, "{error}");
    });
}

#[test]
fn frames_have_the_score_of_their_differences() {
    for needed in [1, 3, 20] {
        let detector = AssumedDetector {
            resolution: Some(Resolution::Frames { frame: 0.02, needed }),
            ..AssumedDetector::default()
        };
        let observed = record(true, |wait| rounded(wait + 0.02 * needed as f64));
        with_objective(CHANNEL, detector, &["rates"], &observed, check_score);
    }
}

#[test]
fn exponential_dwells_have_their_likelihood_and_information() {
    let observed = record(true, |wait| wait);
    with_objective(TWO_STATES, AssumedDetector::default(), &["rates"], &observed, |objective| {
        let found = objective.at(DVector::zeros(2)).unwrap().loglik;
        let mut loglik = 0.0;
        for (link, rate) in [2.0, 5.0_f64].into_iter().enumerate() {
            let waits = observed.waits.iter().filter(|(pair, _)| pair[0] != link).flat_map(|(_, samples)| samples);
            let exposure: f64 = waits.map(|sample| sample.weight * sample.wait).sum();
            loglik += JUMPS * rate.ln() - rate * exposure;
            assert_close(found.information[(link, link)], rate * exposure, 1e-9);
        }
        assert_close(objective.likelihood.exact(&DVector::zeros(2)).unwrap(), loglik, 1e-10);
    });
}

#[test]
fn a_rounded_exponential_time_has_the_probability_of_its_interval() {
    let steps = [0.0, 0.5, 0.0, 1.5].map(|wait| LaterEvent { label: 0, wait }).to_vec();
    let observed = Observed::of_runs(1, vec![Run { first: 0, steps, end: None }]);
    with_objective("A,A,3,+\n", AssumedDetector::default(), &["rates"], &observed, |objective| {
        for log_factor in [-2.0, 0.0, 6.0_f64] {
            let x = 1.5 * log_factor.exp();
            let mean = -(-x).exp_m1() / x;
            let logs = 2.0 * (1.0 - mean).ln() + 2.0 * (x * mean * mean).ln() - 2.0 * x;
            let found = objective.likelihood.exact(&DVector::from_element(1, log_factor)).unwrap();
            assert_close(found, logs - 4.0 * 0.5_f64.ln(), 1e-10);
        }
    });
}

#[test]
fn a_stencil_reproduces_a_quintic_in_the_logarithm_of_time() {
    let offsets = vec![0.0, 0.1, 0.2, 0.4, 0.6, 0.8, 1.6, 3.2, 6.4];
    let quintic = |offset: f64| (offset.ln() + 3.0).powi(5) - offset.ln();
    let pieces = vec![Piece { origin: 2.0, offsets: offsets.clone() }];
    let stencils = Stencils::new(&Grid { pieces, frame: 0.0, fineness: 1 });
    for offset in [0.13, 0.5, 0.8, 6.0] {
        let stencil = stencils.at(2.0 + offset).unwrap();
        let terms = stencil.weights.iter().zip(&offsets[stencil.first..]);
        assert_close(terms.map(|(weight, &node)| weight * quintic(node)).sum(), quintic(offset), 1e-11);
    }
    assert!(stencils.at(1.9).is_none());
}
