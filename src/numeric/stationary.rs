//! The stationary state with its derivatives, by elimination without subtraction (Grassmann, Taksar and Heyman, Oper.
//! Res. 33, 1107). Removing the last state k, whose rates out sum to e(k), changes the others' rates by
//!
//! ```text
//! rate(i → j) += rate(i → k) · rate(k → j) / e(k),    and afterwards    p(k) = Σ p(i) rate(i → k) / e(k).
//! ```
//!
//! `model::stationary` does the same without derivatives, on lists that it reorders. That pays only for networks far
//! larger than can be fitted.

use super::dual_numbers::{Duals, add_product, add_scaled, divide};

/// The probabilities for these moves, each a source, a target and a rate. There are none if the chain falls apart.
pub fn of_moves<'a>(
    states: usize,
    width: usize,
    moves: impl Iterator<Item = (usize, usize, &'a [f64])>,
) -> Option<Duals> {
    let mut rates = Duals::zeros(states * states, width);
    moves.for_each(|(from, to, rate)| add_scaled(&mut rates[from * states + to], 1.0, rate));
    (1..states).rev().for_each(|last| eliminate(&mut rates, states, last));

    let mut weights = Duals::zeros(states, width);
    weights[0][0] = 1.0;
    let mut total = weights[0].to_vec();
    let mut inflow = vec![0.0; width];
    for state in 1..states {
        inflow.fill(0.0);
        for from in 0..state {
            add_product(&mut inflow, 1.0, &weights[from], &rates[from * states + state]);
        }
        weights[state].copy_from_slice(&inflow);
        add_scaled(&mut total, 1.0, &inflow);
    }
    (0..states).for_each(|state| divide(&mut weights[state], &total));
    total.iter().all(|number| number.is_finite()).then_some(weights)
}

/// Routes what enters the `last` state on to the earlier ones, and divides the rates into it by its rate of escape.
fn eliminate(rates: &mut Duals, states: usize, last: usize) {
    let width = rates.width();
    let (earlier_rows, last_row) = rates.numbers_mut().split_at_mut(last * states * width);
    let onward = last_row[..last * width].chunks_exact(width);
    let mut escape = vec![0.0; width];
    onward.clone().for_each(|rate| add_scaled(&mut escape, 1.0, rate));
    for row in earlier_rows.chunks_exact_mut(states * width) {
        let (to_earlier, to_last) = row.split_at_mut(last * width);
        let share = &mut to_last[..width];
        divide(share, &escape);
        if share.iter().all(|&number| number == 0.0) {
            continue;
        }
        for (sum, rate) in to_earlier.chunks_exact_mut(width).zip(onward.clone()) {
            add_product(sum, 1.0, share, rate);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::checks::{assert_close, assert_derivatives, variables};

    /// A one-way ring, in which each state's probability is inverse to its rate.
    fn of_ring(rates: &Duals) -> Vec<Vec<f64>> {
        let states = rates.count();
        let moves = (0..states).map(|from| (from, (from + 1) % states, &rates[from]));
        let probabilities = of_moves(states, rates.width(), moves).unwrap();
        (0..states).map(|state| probabilities[state].to_vec()).collect()
    }

    #[test]
    fn tiny_probabilities_keep_their_digits_and_derivatives() {
        let rates = [2.0, 1e90, 0.3, 1e-40];
        let period: f64 = rates.iter().map(|rate| 1.0 / rate).sum();
        for (probability, rate) in of_ring(&variables(&rates)).iter().zip(rates) {
            assert_close(probability[0], 1.0 / (rate * period), 1e-14);
        }
        assert_derivatives(&rates, 1e-8, of_ring);
        assert_derivatives(&[2.0, 5.0, 0.3], 1e-8, of_ring);
    }

    #[test]
    fn a_chain_that_falls_apart_has_none() {
        assert!(of_moves(3, 1, [(0, 1, &[1.0][..]), (1, 0, &[1.0][..])].into_iter()).is_none());
    }
}
