//! exp(tQ) by uniformisation (Jensen, Skand. Aktuarietidskr. 36, 87), for a step h that is short enough:
//!
//! ```text
//! exp(tQ) = Σ Poisson(m; λt) Uᵐ,    U = 1 + Q / λ,    λ = JUMPS / h.
//! ```
//!
//! No term is negative, so even an entry of 1e-200 keeps its digits. Squaring gives the longer steps.

use anyhow::{Result, bail};

use super::dual_matrix::DualMatrix;

/// No state is left more often than this in the shortest step. The solution is then smooth within that step.
pub const JUMPS: f64 = 2.0;
/// Each squaring doubles the rounding error. After so many it is 1e-8.
const MOST_HALVINGS: f64 = 26.0;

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
    let mut steps = vec![DualMatrix::mixture(&poisson(JUMPS, jump_powers.len()), jump_powers)];
    for shorter in 0..halvings {
        steps.push(&steps[shorter] * &steps[shorter]);
    }
    steps
}
