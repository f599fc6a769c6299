//! exp(tQ) by uniformisation (Jensen, Skand. Aktuarietidskr. 36, 87), for a step h that is short enough:
//!
//! ```text
//! exp(tQ) = Σ Poisson(m; λt) Uᵐ,    U = 1 + Q / λ,    λ = JUMPS / h.
//! ```
//!
//! No term is negative, so even an entry of 1e-200 keeps its digits. Squaring gives the longer steps.
//!
//! This is for one unit of a detector's time, whose equations need the powers of U themselves. `leaking_chain` serves
//! times of any length, at which the entries underflow.

use anyhow::{Result, bail};

use super::dual_matrix::DualMatrix;

/// No state is left more often than this in the shortest step. The solution is then smooth within that step.
pub const JUMPS: f64 = 2.0;
/// Each squaring doubles the rounding error. After this many it is 1e-8.
const MOST_HALVINGS: f64 = 26.0;
/// This many further weights of Poisson's law hold all that a series leaves out.
const TAIL_TERMS: usize = 24;

/// How often a unit of time must be halved to give a step that is short enough for this generator.
pub fn halvings(generator: &DualMatrix) -> Result<usize> {
    let halvings = (generator.largest() / JUMPS).log2().ceil().max(0.0);
    if halvings > MOST_HALVINGS {
        bail!("some state is left over 1e8 times faster than the detector resolves; merge it with its neighbour");
    }
    Ok(halvings as usize)
}

/// The first powers of U, for a step of 2^−`halvings`.
pub fn jump_powers(generator: &DualMatrix, halvings: usize, count: usize) -> Vec<DualMatrix> {
    let identity = DualMatrix::identity(generator.rows(), generator.layers());
    let jump = generator.clone().scaled(0.5_f64.powi(halvings as i32) / JUMPS).plus(&identity);
    std::iter::successors(Some(identity), |power| Some(&jump * power)).take(count).collect()
}

/// The probabilities of 0, 1, 2, … jumps.
pub fn poisson(mean: f64, count: usize) -> Vec<f64> {
    let mut weights = vec![(-mean).exp(); count];
    for jumps in 1..count {
        weights[jumps] = weights[jumps - 1] * mean / jumps as f64;
    }
    weights
}

/// The exponentials of the shortest step, of twice that, and so on up to a unit of time.
pub fn steps(jump_powers: &[DualMatrix], halvings: usize) -> Vec<DualMatrix> {
    // The last term stands for all later ones. The probability that they hold would else be lost, twice over with each
    // square, and a likelihood would fall in steps as a rate grows.
    let mut weights = poisson(JUMPS, jump_powers.len() + TAIL_TERMS);
    let tail: f64 = weights.drain(jump_powers.len()..).sum();
    weights[jump_powers.len() - 1] += tail;
    let mut steps = vec![DualMatrix::mixture(&weights, jump_powers)];
    for shorter in 0..halvings {
        steps.push(&steps[shorter] * &steps[shorter]);
    }
    steps
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::checks::{assert_close, assert_derivatives, variables};
    use crate::numeric::dual_numbers::{Duals, add_scaled};

    /// exp(Q) for two states with these rates between them.
    fn exponential(rates: &Duals, terms: usize) -> DualMatrix {
        let mut generator = DualMatrix::zeros(2, 2, rates.width());
        for from in 0..2 {
            add_scaled(generator.entry_mut(from, 1 - from), 1.0, &rates[from]);
            add_scaled(generator.entry_mut(from, from), -1.0, &rates[from]);
        }
        let halvings = halvings(&generator).unwrap();
        steps(&jump_powers(&generator, halvings, terms), halvings).swap_remove(halvings)
    }

    #[test]
    fn a_short_series_loses_no_probability_however_often_it_is_squared() {
        assert_close(exponential(&variables(&[1e6, 3.0]), 13).row_sums().value(1, 0), 1.0, 1e-9);
    }

    #[test]
    fn two_states_relax_exponentially_and_a_tiny_entry_keeps_its_digits() {
        for [forth, back] in [[0.3, 1.1], [40.0, 7.0], [1e-150, 500.0_f64]] {
            let moved = -forth / (forth + back) * (-forth - back).exp_m1();
            assert_close(exponential(&variables(&[forth, back]), 26).value(0, 1), moved, 1e-12);
            assert_derivatives(&[forth, back], 1e-7, |rates| vec![exponential(rates, 26).entry(0, 1).to_vec()]);
        }
    }
}
