//! The forward and the backward pass through one run (Rabiner, Proc. IEEE 77, 257):
//!
//! ```text
//! αᵢ = αᵢ₋₁ Nᵢ,    βᵢ₋₁ = Nᵢ βᵢ,    ∂ ln(αₙ · 1) / ∂Nᵢ = αᵢ₋₁ᵀ βᵢᵀ / (αₙ · 1).
//! ```
//!
//! They are the innermost loops of a fit that needs the order of events. So the small sizes of N, which most schemes
//! have, are compiled apart.

use crate::fit::kernels::grid::STENCIL;

/// Interpolation may turn a tiny entry negative. This takes its place, and keeps the logarithm finite.
pub const FLOOR: f64 = 1e-100;
/// α is rescaled once its sum leaves this range. Two factors of `FLOOR` more would still not underflow.
const SAFE: std::ops::Range<f64> = 1e-20..1e20;

/// One waiting time, ready for interpolation.
pub struct Factor {
    /// Where N at the stencil's first node begins among all values. The other nodes follow, each row after row.
    pub place: u32,
    /// The number of its pair of labels.
    pub block: u32,
    /// The size of N.
    pub rows: u8,
    pub columns: u8,
    /// The stencil's weights.
    pub weights: [f64; STENCIL],
}

impl Factor {
    /// The numbers that it leaves on the trail: N, the scale, and α.
    pub fn length(&self) -> usize {
        (usize::from(self.rows) + 1) * usize::from(self.columns) + 1
    }
}

/// Calls a function with a factor's size first, as constants if it is small.
macro_rules! with_size {
    ($factor:expr, $function:ident($($argument:expr),*)) => {
        match ($factor.rows, $factor.columns) {
            (1, 2) => $function([1, 2], $($argument),*),
            (2, 1) => $function([2, 1], $($argument),*),
            (1, 3) => $function([1, 3], $($argument),*),
            (3, 1) => $function([3, 1], $($argument),*),
            (2, 2) => $function([2, 2], $($argument),*),
            (2, 3) => $function([2, 3], $($argument),*),
            (3, 2) => $function([3, 2], $($argument),*),
            (3, 3) => $function([3, 3], $($argument),*),
            (2, 4) => $function([2, 4], $($argument),*),
            (4, 2) => $function([4, 2], $($argument),*),
            (3, 4) => $function([3, 4], $($argument),*),
            (4, 3) => $function([4, 3], $($argument),*),
            (rows, columns) => $function([usize::from(rows), usize::from(columns)], $($argument),*),
        }
    };
}

/// ln(αₙ · 1). The trail begins with α₀, and has room for the factors. The last α on it sums to 1.
pub fn forward(factors: &[Factor], values: &[f64], trail: &mut [f64]) -> f64 {
    let (mut log, mut known) = (0.0, usize::from(factors[0].rows));
    for at in 0..factors.len() {
        let (factor, is_last) = (&factors[at], at + 1 == factors.len());
        log +=
            with_size!(factor, step_forward(factor, values, &mut trail[known - usize::from(factor.rows)..], is_last));
        known += factor.length();
    }
    log
}

/// Adds a factor's numbers to a trail that begins with α, and returns the logarithm of the scale that it took out.
#[inline(always)]
fn step_forward([rows, columns]: [usize; 2], factor: &Factor, values: &[f64], trail: &mut [f64], is_last: bool) -> f64 {
    let size = rows * columns;
    let (near, [a, b, c, d, e, f]) = (&values[factor.place as usize..][..STENCIL * size], factor.weights);
    let (before, rest) = trail[..rows + size + 1 + columns].split_at_mut(rows);
    let (entries, rest) = rest.split_at_mut(size);
    let (scale, after) = rest.split_at_mut(1);
    for at in 0..size {
        let sum = (a * near[at] + b * near[size + at] + c * near[2 * size + at])
            + (d * near[3 * size + at] + e * near[4 * size + at] + f * near[5 * size + at]);
        entries[at] = if sum > FLOOR { sum } else { FLOOR };
    }
    let mut total = 0.0;
    for column in 0..columns {
        let mut sum = 0.0;
        for row in 0..rows {
            sum += before[row] * entries[row * columns + column];
        }
        after[column] = sum;
        total += sum;
    }
    scale[0] = 1.0;
    if SAFE.start < total && total < SAFE.end && !is_last {
        return 0.0;
    }
    scale[0] = 1.0 / total;
    crate::numeric::dual_numbers::scale(after, scale[0]);
    total.ln()
}

/// Adds the derivatives of ln(αₙ · 1) by the values to `adjoints`, and leaves those by α₀ in the trail in its place.
pub fn backward(factors: &[Factor], trail: &mut [f64], adjoints: &mut [f64]) {
    let mut end = trail.len();
    trail[end - usize::from(factors[factors.len() - 1].columns)..].fill(1.0);
    for at in (0..factors.len()).rev() {
        let factor = &factors[at];
        end -= factor.length();
        with_size!(factor, step_back(factor, &mut trail[end - usize::from(factor.rows)..], adjoints));
    }
}

/// In a trail that begins with α before a factor, and has β after it, replaces that α by β.
#[inline(always)]
fn step_back([rows, columns]: [usize; 2], factor: &Factor, trail: &mut [f64], adjoints: &mut [f64]) {
    let size = rows * columns;
    let (before, rest) = trail[..rows + size + 1 + columns].split_at_mut(rows);
    let (entries, rest) = rest.split_at_mut(size);
    let (scale, later) = (rest[0], &rest[1..]);
    for row in 0..rows {
        let (weight, mut sum) = (before[row] * scale, 0.0);
        for column in 0..columns {
            let entry = &mut entries[row * columns + column];
            sum += *entry * later[column];
            *entry = if *entry > FLOOR { weight * later[column] } else { 0.0 };
        }
        before[row] = sum * scale;
    }
    let near = &mut adjoints[factor.place as usize..][..STENCIL * size];
    for node in 0..STENCIL {
        for at in 0..size {
            near[node * size + at] += factor.weights[node] * entries[at];
        }
    }
}
