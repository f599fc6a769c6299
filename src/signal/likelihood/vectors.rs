//! Vectors and matrices of a fixed number of states, for the loops over samples.
//!
//! They count places, as adapters of iterators are not inlined in the build that the tests use.

/// The vectors are rescaled after this many samples. Each multiplies them by 1e-12 at least, so none underflows.
pub const RESCALE_EVERY: usize = 8;

pub type Matrix<const N: usize> = [[f64; N]; N];

#[inline(always)]
pub fn add_multiple<const N: usize>(sum: &mut [f64; N], factor: f64, vector: &[f64; N]) {
    for at in 0..N {
        sum[at] += factor * vector[at];
    }
}

#[inline(always)]
pub fn scaled<const N: usize>(vector: &[f64; N], factor: f64) -> [f64; N] {
    let mut product = *vector;
    for entry in &mut product {
        *entry *= factor;
    }
    product
}

#[inline(always)]
pub fn row_times<const N: usize>(row: &[f64; N], matrix: &Matrix<N>) -> [f64; N] {
    let mut product = scaled(&matrix[0], row[0]);
    for from in 1..N {
        add_multiple(&mut product, row[from], &matrix[from]);
    }
    product
}

#[inline(always)]
pub fn times_column<const N: usize>(matrix: &Matrix<N>, column: &[f64; N]) -> [f64; N] {
    let mut product = [0.0; N];
    for from in 0..N {
        product[from] = dot(&matrix[from], column);
    }
    product
}

#[inline(always)]
pub fn dot<const N: usize>(a: &[f64; N], b: &[f64; N]) -> f64 {
    let mut sum = a[0] * b[0];
    for at in 1..N {
        sum += a[at] * b[at];
    }
    sum
}

/// Divides a vector by its sum, and returns that.
#[inline(always)]
pub fn normalise<const N: usize>(vector: &mut [f64; N]) -> f64 {
    let sum = dot(vector, &[1.0; N]);
    *vector = scaled(vector, 1.0 / sum);
    sum
}
