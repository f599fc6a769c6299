//! Numbers that carry their derivatives: a dual number is the slice [value, ∂/∂x₁, …, ∂/∂xₚ].
//!
//! `num-dual` would allocate each number of a width known only at run time; here all lie in one buffer.
//! The loops count places, as `zip` is several times slower in the build that the tests use.

use std::ops::{Index, IndexMut};

use nalgebra::{DMatrix, DMatrixView};

/// nalgebra multiplies in blocks if all sizes exceed this, and slowly otherwise.
const BLOCKED_ABOVE: usize = 5;

/// A list of dual numbers of one width, which is 1 where no derivative is wanted.
#[derive(Clone)]
pub struct Duals {
    width: usize,
    numbers: Vec<f64>,
}

impl Duals {
    /// A list of zeros.
    pub fn zeros(count: usize, width: usize) -> Self {
        Self { width, numbers: vec![0.0; count * width] }
    }

    /// One more than the number of derivatives.
    pub fn width(&self) -> usize {
        self.width
    }

    /// How many dual numbers there are.
    pub fn count(&self) -> usize {
        self.numbers.len() / self.width
    }

    /// All numbers, one dual number after another.
    pub fn numbers(&self) -> &[f64] {
        &self.numbers
    }

    /// The same, to change.
    pub fn numbers_mut(&mut self) -> &mut [f64] {
        &mut self.numbers
    }
}

impl Index<usize> for Duals {
    type Output = [f64];

    #[inline]
    fn index(&self, place: usize) -> &[f64] {
        &self.numbers[place * self.width..][..self.width]
    }
}

impl IndexMut<usize> for Duals {
    #[inline]
    fn index_mut(&mut self, place: usize) -> &mut [f64] {
        &mut self.numbers[place * self.width..][..self.width]
    }
}

/// sum += factor · a · b, by the product rule.
#[inline]
pub fn add_product(sum: &mut [f64], factor: f64, a: &[f64], b: &[f64]) {
    let (of_b, of_a) = (factor * a[0], factor * b[0]);
    let value = sum[0] + of_b * b[0];
    for at in 0..sum.len().min(a.len()).min(b.len()) {
        sum[at] += of_a * a[at] + of_b * b[at];
    }
    sum[0] = value;
}

/// One term of a sum of products: two dual numbers, and a constant factor.
pub type Product<'a> = (f64, &'a [f64], &'a [f64]);

/// sum = Σ factor · a · b. A few places at once are summed in registers.
#[inline]
pub fn set_sum_of_products(sum: &mut [f64], terms: &[Product]) {
    match sum.len() {
        1 => {}
        2 | 3 => set_in_lanes::<2>(sum, terms),
        4..=12 => set_in_lanes::<4>(sum, terms),
        _ => set_in_lanes::<8>(sum, terms),
    }
    sum[0] = 0.0;
    for (factor, a, b) in terms {
        sum[0] += factor * a[0] * b[0];
    }
}

#[inline]
fn set_in_lanes<const LANES: usize>(sum: &mut [f64], terms: &[Product]) {
    let mut next = 1;
    while next < sum.len() {
        // The last lanes may overlap those before them.
        let (start, mut lanes) = (next.min(sum.len() - LANES), [0.0; LANES]);
        for (factor, a, b) in terms {
            let (of_b, of_a) = (factor * a[0], factor * b[0]);
            let (a, b) = (&a[start..start + LANES], &b[start..start + LANES]);
            for lane in 0..LANES {
                lanes[lane] += of_a * a[lane] + of_b * b[lane];
            }
        }
        sum[start..start + LANES].copy_from_slice(&lanes);
        next += LANES;
    }
}

/// a /= b, by the quotient rule.
#[inline]
pub fn divide(a: &mut [f64], b: &[f64]) {
    let inverse = 1.0 / b[0];
    let quotient = a[0] * inverse;
    for at in 0..a.len().min(b.len()) {
        a[at] = (a[at] - quotient * b[at]) * inverse;
    }
    a[0] = quotient;
}

/// a *= factor, for a constant factor.
#[inline]
pub fn scale(a: &mut [f64], factor: f64) {
    for a in a {
        *a *= factor;
    }
}

/// Replaces a by ln a.
#[inline]
pub fn take_log(a: &mut [f64]) {
    let value = a[0];
    scale(a, 1.0 / value);
    a[0] = value.ln();
}

/// Σ s sᵀ over vectors of this length that lie one after another.
pub fn outer_products(vectors: Vec<f64>, length: usize) -> DMatrix<f64> {
    let count = vectors.len().checked_div(length).unwrap_or(0);
    let mut sum = DMatrix::zeros(length, length);
    if count.min(length) <= BLOCKED_ABOVE {
        for vector in vectors.chunks_exact(length.max(1)) {
            for (column, &factor) in sum.as_mut_slice().chunks_exact_mut(length).zip(vector) {
                add_scaled(column, factor, vector);
            }
        }
    } else {
        let rows = DMatrixView::from_slice_with_strides(&vectors, count, length, length, 1);
        sum.gemm(1.0, &DMatrixView::from_slice(&vectors, length, count), &rows, 0.0);
    }
    sum
}

/// sums += factor · terms, for a constant factor.
#[inline]
pub fn add_scaled(sums: &mut [f64], factor: f64, terms: &[f64]) {
    for at in 0..sums.len().min(terms.len()) {
        sums[at] += factor * terms[at];
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::checks::assert_derivatives;

    #[test]
    fn products_quotients_and_logarithms_have_their_derivatives() {
        // The sums of products take another path for each of these widths.
        for count in [2, 5, 17] {
            let values: Vec<f64> = (0..count).map(|at| 0.3 + f64::from(at)).collect();
            assert_derivatives(&values, 1e-8, |x| {
                let terms: Vec<Product> = (1..x.count()).map(|at| (at as f64, &x[at - 1], &x[at])).collect();
                let mut sum = vec![9.0; x.width()];
                set_sum_of_products(&mut sum, &terms);
                let mut quotient = sum.clone();
                add_product(&mut quotient, 2.5, &x[0], &x[0]);
                divide(&mut quotient, &x[1]);
                let mut log = quotient.clone();
                take_log(&mut log);
                vec![sum, quotient, log]
            });
        }
    }

    #[test]
    fn outer_products_are_the_gram_matrix_at_small_and_large_sizes() {
        for [count, length] in [[3, 2], [40, 9]] {
            let vectors = DMatrix::from_fn(length, count, |row, column| ((7 * row + column * column) as f64).sin());
            let sum = outer_products(vectors.as_slice().to_vec(), length);
            assert!((sum - &vectors * vectors.transpose()).amax() < 1e-12);
        }
    }
}
