//! The kernels of the exact values, against closed forms and against each other.

use nalgebra::DMatrix;

use super::absorbing::Absorbing;
use super::propagator::Propagator;
use super::uncertainty_relation::sigma_tur;
use super::{ExactWaits, Ring, Steady, cycles, divergences, scgf, spectrum};
use crate::labels::Reverses;
use crate::model::{Network, Transition};
use crate::numeric::checks::assert_close;

/// A network with these labels, and transitions given by source, target, rate and label.
pub(super) fn network(labels: &[&'static str], transitions: &[(usize, usize, f64, Option<usize>)]) -> Network<'static> {
    let states = transitions.iter().map(|t| t.0 + 1).max().unwrap_or(0);
    let transitions = transitions.iter().map(|&(from, to, rate, label)| Transition {
        from,
        to,
        rate,
        label,
        file_label: label.map(|label| label as u16),
    });
    Network {
        states: ["A", "B", "C", "D", "E"][..states].to_vec(),
        labels: labels.to_vec(),
        file_labels: labels.to_vec(),
        transitions: transitions.collect(),
    }
}

/// A ring with these rates forth and back on each edge. The first edge is visible.
fn ring(rates: &[[f64; 2]]) -> Network<'static> {
    let both_ways = |(from, [forth, back]): (usize, &[f64; 2])| {
        let to = (from + 1) % rates.len();
        [(from, to, *forth, (from == 0).then_some(0)), (to, from, *back, (from == 0).then_some(1))]
    };
    network(&["+", "-"], &rates.iter().enumerate().flat_map(both_ways).collect::<Vec<_>>())
}

/// Two states that exchange at these rates, of which the second leaks.
fn two_states(forth: f64, back: f64, leak: f64) -> Absorbing {
    Absorbing::new([(0, 1, forth), (1, 0, back)].into_iter(), vec![0.0, leak])
}

#[test]
fn a_leak_below_the_rounding_of_the_diagonal_sets_the_lifetime() {
    let solver = two_states(3.0, 1e9, 1e-12).solver(0.0);
    let mut times = [1.0, 0.0];
    solver.occupy(&mut times);
    assert_close(times[0], 1e21 / 3.0, 1e-14);
    assert_close(times[1], 1e12, 1e-14);
    assert_close(solver.rewards(&[0.0, 1.0])[0], 1e12, 1e-14);
}

#[test]
fn the_slowest_rate_is_the_small_root_of_the_characteristic_polynomial() {
    for [forth, back, leak] in [[1.0, 2.0, 3.0], [3.0, 1e9, 1e-6_f64]] {
        let trace = forth + back + leak;
        let truth = 2.0 * forth * leak / (trace + (trace * trace - 4.0 * forth * leak).sqrt());
        assert_close(spectrum::slowest_rate(&two_states(forth, back, leak)).unwrap(), truth, 1e-12);
    }
}

#[test]
fn the_propagator_follows_a_defective_chain_far_into_its_tail() {
    let (chain, times) = (two_states(2.0, 0.0, 2.0), [1e-30, 0.37, 5.0, 654.3]);
    let start = DMatrix::from_column_slice(2, 1, &[1.0, 0.0]);
    for (occupancy, time) in Propagator::new(&chain, DMatrix::zeros(0, 2)).at(&start, &times).iter().zip(times) {
        assert_close(occupancy.log_of(occupancy.inside[1], 1.0), (2.0 * time).ln() - 2.0 * time, 1e-12);
        if time > 0.1 {
            assert_close(occupancy.gone[0], 1.0 - (1.0 + 2.0 * time) * (-2.0 * time).exp(), 1e-12);
        }
    }
}

#[test]
fn a_uniform_ring_is_a_biased_random_walk() {
    let network = ring(&[[5.0, 2.0]; 4]);
    let steady = Steady::new(&network).unwrap();
    let sigma: f64 = steady.channels(&Reverses::default()).unwrap().iter().map(|channel| channel.sigma).sum();
    assert_close(sigma, 3.0 * 2.5_f64.ln(), 1e-13);
    assert_close(sigma_tur(&steady, &[[0, 1]]).unwrap(), 2.0 * 3.0 * 3.0 / 7.0, 1e-10);
    let truth = 5.0 * 0.2_f64.exp_m1() + 2.0 * (-0.2_f64).exp_m1();
    assert_close(scgf(&network, &[0.8, -0.8]).unwrap(), truth, 1e-10);
    assert_close(cycles(&network, &Reverses::default()).unwrap()[0].cycles[0].affinity, 4.0 * 2.5_f64.ln(), 1e-14);
}

#[test]
fn a_current_far_below_the_fluxes_keeps_its_digits() {
    let excess = 0.5_f64.powi(45);
    let network = ring(&[[1.0 + excess, 1.0]; 3]);
    assert_close(Steady::new(&network).unwrap().current([0, 1]), excess / 3.0, 1e-9);
}

#[test]
fn continued_fractions_and_matrices_give_one_transform_and_the_repeated_pairs_are_alike() {
    let network = ring(&[[5.0, 0.2], [1.3, 2.0], [40.0, 0.7], [0.1, 3.0]]);
    let waits = ExactWaits::between_labels(&Steady::new(&network).unwrap()).unwrap();
    let fractions = Ring::new(&network).unwrap();
    assert_eq!(waits.pairs().count(), 4);
    for (pair, transform) in waits.pairs().zip(waits.laplace(0.6)) {
        assert_close(transform, fractions.laplace(pair, 0.6), 1e-13);
    }
    // Haldane's equality, and the affinity from the probabilities of the repeated pairs.
    assert_close(fractions.laplace([0, 0], 0.6), fractions.laplace([1, 1], 0.6), 1e-13);
    let affinity = (5.0 * 1.3 * 40.0 * 0.1_f64 / (0.2 * 2.0 * 0.7 * 3.0)).ln();
    assert_close(waits.log_probability([0, 0]) - waits.log_probability([1, 1]), affinity, 1e-13);
}

#[test]
fn two_exponential_laws_have_their_moments_and_divergences() {
    let network = network(&["on", "off"], &[(0, 1, 3.0, Some(0)), (1, 0, 400.0, Some(1))]);
    let waits = ExactWaits::between_labels(&Steady::new(&network).unwrap()).unwrap();
    for (pair, third) in waits.pairs().zip(&waits.moments(3).unwrap()[2]) {
        assert_close(*third, 6.0 / [3.0_f64, 400.0][pair[1]].powi(3), 1e-13);
    }
    let found = divergences(&waits, [[[0, 1], [1, 0]]].into_iter()).unwrap();
    for (couple, ratio) in [([[0, 1], [1, 0]], 3.0 / 400.0_f64), ([[1, 0], [0, 1]], 400.0 / 3.0)] {
        assert_close(found[&couple], ratio - 1.0 - ratio.ln(), 1e-8);
    }
}
