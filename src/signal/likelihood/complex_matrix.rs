//! Square matrices of complex dual numbers, and their exponential.
//!
//! `nalgebra` has the exponential of a complex matrix, but not its derivatives.

/// The Taylor series is summed to degree 11 for a norm below this, which leaves an error of 1e-10.
const SMALL_NORM: f64 = 0.8;
/// It is summed as a polynomial in the fourth power (Paterson and Stockmeyer), which takes five products.
const BLOCK: usize = 4;
const BLOCKS: usize = 3;
/// Each squaring doubles the rounding error. After this many it is 1e-8.
const MOST_SQUARINGS: i32 = 26;

/// Each entry is a dual number for the real part, followed by one for the imaginary part.
#[derive(Clone)]
pub struct ComplexMatrix {
    size: usize,
    width: usize,
    numbers: Vec<f64>,
}

impl ComplexMatrix {
    pub fn zeros(size: usize, width: usize) -> Self {
        Self { size, width, numbers: vec![0.0; 2 * size * size * width] }
    }

    /// The real and imaginary parts of an entry.
    #[inline]
    pub fn entry(&self, row: usize, column: usize) -> (&[f64], &[f64]) {
        self.numbers[2 * self.width * (row * self.size + column)..][..2 * self.width].split_at(self.width)
    }

    #[inline]
    pub fn entry_mut(&mut self, row: usize, column: usize) -> (&mut [f64], &mut [f64]) {
        self.numbers[2 * self.width * (row * self.size + column)..][..2 * self.width].split_at_mut(self.width)
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::zeros(self.size, self.width);
        for row in 0..self.size {
            for middle in 0..self.size {
                for column in 0..self.size {
                    add_product(product.entry_mut(row, column), self.entry(row, middle), other.entry(middle, column));
                }
            }
        }
        product
    }

    /// The exponential, by scaling and squaring, unless the matrix is too large for it to be accurate.
    pub fn exp(mut self) -> Option<Self> {
        let squarings = (self.norm() / SMALL_NORM).log2().ceil().max(0.0) as i32;
        if squarings > MOST_SQUARINGS {
            return None;
        }
        let factor = 0.5_f64.powi(squarings);
        self.numbers.iter_mut().for_each(|number| *number *= factor);
        let mut sum = Self::zeros(self.size, self.width);
        let mut powers = vec![self];
        for last in 0..BLOCK - 1 {
            powers.push(powers[last].times(&powers[0]));
        }
        let inverse_factorial = |degree: usize| 1.0 / (1..=degree).product::<usize>() as f64;
        for block in (0..BLOCKS).rev() {
            (0..sum.size).for_each(|state| sum.entry_mut(state, state).0[0] += inverse_factorial(BLOCK * block));
            for (degree, power) in (BLOCK * block + 1..).zip(&powers[..BLOCK - 1]) {
                let coefficient = inverse_factorial(degree);
                sum.numbers.iter_mut().zip(&power.numbers).for_each(|(sum, term)| *sum += coefficient * term);
            }
            if block > 0 {
                sum = sum.times(&powers[BLOCK - 1]);
            }
        }
        Some((0..squarings).fold(sum, |power, _| power.times(&power)))
    }

    /// The greatest sum of a row's absolute values.
    fn norm(&self) -> f64 {
        let modulus = |(real, imaginary): (&[f64], &[f64])| (real[0].powi(2) + imaginary[0].powi(2)).sqrt();
        let rows = (0..self.size).map(|row| (0..self.size).map(|column| modulus(self.entry(row, column))).sum());
        rows.fold(0.0, f64::max)
    }
}

/// sum += a · b, by the product rule.
#[inline]
fn add_product(sum: (&mut [f64], &mut [f64]), a: (&[f64], &[f64]), b: (&[f64], &[f64])) {
    let (real, imaginary) = sum;
    let width = real.len();
    let imaginary = &mut imaginary[..width];
    let (a_re, a_im) = (&a.0[..width], &a.1[..width]);
    let (b_re, b_im) = (&b.0[..width], &b.1[..width]);
    real[0] += a_re[0] * b_re[0] - a_im[0] * b_im[0];
    imaginary[0] += a_re[0] * b_im[0] + a_im[0] * b_re[0];
    for at in 1..width {
        real[at] += a_re[0] * b_re[at] - a_im[0] * b_im[at] + a_re[at] * b_re[0] - a_im[at] * b_im[0];
        imaginary[at] += a_re[0] * b_im[at] + a_im[0] * b_re[at] + a_re[at] * b_im[0] + a_im[at] * b_re[0];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exponential_of_a_pauli_matrix_is_a_rotation() {
        // exp(iθσₓ) = cos θ + iσₓ sin θ, with its derivative by θ.
        let (angle, mut matrix) = (37.0_f64, ComplexMatrix::zeros(2, 2));
        matrix.entry_mut(0, 1).1.copy_from_slice(&[angle, 1.0]);
        matrix.entry_mut(1, 0).1.copy_from_slice(&[angle, 1.0]);
        let rotation = matrix.exp().unwrap();
        let found = [rotation.entry(0, 0).0, rotation.entry(0, 1).1].concat();
        let exact = [angle.cos(), -angle.sin(), angle.sin(), angle.cos()];
        assert!(found.iter().zip(exact).all(|(found, exact)| (found - exact).abs() < 1e-8), "{found:?}");
    }
}
