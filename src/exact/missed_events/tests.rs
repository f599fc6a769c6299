//! A dead time and frames, against the closed forms for two states and against each other.

use super::{Precision, Resolution, Seen, SeenWaits, quadrature};
use crate::exact::tests::network;
use crate::model::{Levels, Network};
use crate::numeric::checks::{assert_close, assert_derivatives};
use crate::numeric::dual_matrix::DualMatrix;

const LABELS: [&str; 2] = ["open>shut", "shut>open"];

fn two_states([shutting, opening]: [f64; 2]) -> Network<'static> {
    network(&LABELS, &[(0, 1, shutting, Some(0)), (1, 0, opening, Some(1))])
}

/// A driven ring with two open states.
fn three_states() -> Network<'static> {
    let hidden = [(0, 1, 0.9, None), (1, 0, 0.2, None)];
    let visible = [(1, 2, 7.0, Some(0)), (2, 1, 0.5, Some(1)), (0, 2, 0.1, Some(0)), (2, 0, 3.0, Some(1))];
    network(&LABELS, &[&hidden[..], &visible].concat())
}

/// The mean of the dwell times that are seen in the level of the first state.
fn mean_open_time(network: &Network, resolution: Resolution) -> f64 {
    let (levels, precision) = (Levels::new(network).unwrap(), Precision::full(network.states.len()));
    let pairs = SeenWaits::new(network, &levels, resolution, &precision).unwrap().statistics(1).unwrap();
    let is_open = |change: usize| levels.states(levels.changes()[change][1]).contains(&0);
    pairs.iter().find(|pair| is_open(pair.changes[0])).unwrap().mean
}

/// With the true means a and b, and the probability q that a shutting is seen, the apparent mean is (a + b) / q − b.
#[test]
fn two_states_have_the_apparent_mean_of_colquhoun_and_hawkes() {
    for rates @ [shutting, opening] in [[0.3, 0.8], [25.0, 6.0], [1e-4, 9.0_f64]] {
        let truth = (1.0 / shutting + 1.0 / opening) * (0.5 * opening).exp() - 1.0 / opening;
        assert_close(mean_open_time(&two_states(rates), Resolution::DeadTime(0.5)), truth, 1e-8);
        for needed in [1, 3, 40] {
            let frame = 0.5 / needed as f64;
            let relaxed = -(-(shutting + opening) * frame).exp_m1() / (shutting + opening);
            let [open, shut] = rates.map(|rate| 1.0 / (rate * relaxed));
            let truth = frame * ((open + shut) / (1.0 - 1.0 / shut).powi(needed as i32 - 1) - shut);
            assert_close(mean_open_time(&two_states(rates), Resolution::Frames { frame, needed }), truth, 1e-8);
        }
    }
}

#[test]
fn ever_finer_frames_tend_to_a_dead_time() {
    let [coarse, fine] = [100, 200]
        .map(|needed| mean_open_time(&three_states(), Resolution::Frames { frame: 0.4 / needed as f64, needed }));
    assert_close(2.0 * fine - coarse, mean_open_time(&three_states(), Resolution::DeadTime(0.4)), 1e-4);
}

#[test]
fn densities_survivals_and_arrivals_have_their_derivatives() {
    let network = three_states();
    let (levels, precision) = (Levels::new(&network).unwrap(), Precision::full(3));
    let rates: Vec<f64> = network.transitions.iter().map(|t| t.rate).collect();
    let frames = [1, 3, 25].map(|needed| Resolution::Frames { frame: 0.4 / needed as f64, needed });
    for resolution in frames.into_iter().chain([Resolution::DeadTime(0.4)]) {
        assert_derivatives(&rates, 1e-6, |rates| {
            let mut between = DualMatrix::zeros(3, 3, rates.width());
            for (at, t) in network.transitions.iter().enumerate() {
                between.entry_mut(t.from, t.to).copy_from_slice(&rates[at]);
            }
            let seen = Seen::new(&between, &levels, resolution, &precision).unwrap();
            let level = (0..2).find(|&level| levels.states(level).len() == 2).unwrap();
            let mut results = vec![seen.arrivals.entry(1 - level, 1).to_vec()];
            let mut dwell = seen.dwell(level);
            // In the first stretch, in a later sharp one, and in the tail.
            for dead_times in [0.3, 2.7, 41.2] {
                let excess = dead_times * resolution.shortest();
                let ending = dwell.at(if resolution.has_frames() { excess.round() } else { excess });
                for dual in [ending.density.entry(1, 2), ending.survival.entry(0, 0)] {
                    results.push(dual.iter().map(|number| number * ending.log_scale.exp()).collect());
                }
            }
            results
        });
    }
}

#[test]
fn one_rule_gives_integrals_and_sums_over_frames() {
    let total = |resolution| -> f64 {
        let nodes = quadrature::nodes(resolution, [100.0, 1100.0], 1000.0);
        nodes.iter().map(|(time, weight)| weight * (-time / 500.0).exp()).sum()
    };
    let fall = (-0.2_f64).exp() - (-2.2_f64).exp();
    assert_close(total(Resolution::DeadTime(1.0)), 500.0 * fall, 1e-12);
    assert_close(total(Resolution::Frames { frame: 1.0, needed: 1 }), -fall / (-0.002_f64).exp_m1(), 1e-12);
}
