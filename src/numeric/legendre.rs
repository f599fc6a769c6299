//! Legendre's polynomials Lₖ, orthonormal on (0, 1), and the integrals of them that do not depend on any rate.

use super::dual_matrix::DualMatrix;
use super::uniformisation::{JUMPS, poisson};

/// The tables for series of one length.
pub struct Legendre {
    /// How many coefficients a series has.
    pub terms: usize,
    /// Each Lₖ(0).
    pub at_zero: Vec<f64>,
    /// Each Lₖ's integral, of which only the first is not 0.
    pub integrals: Vec<f64>,
    /// ∫ Lₖ(x) Poisson(m; `JUMPS` · x) dx, by k and m, for twice as many k.
    pub of_poisson: Vec<Vec<f64>>,
    /// What the coefficients on the left half of an interval add to those of the whole: by the whole's k and the half's.
    of_left_half: Vec<Vec<f64>>,
    /// The series in s of ∫₀¹⁻ˢ Lⱼ(x) Lₖ(x + s) dx, by j and k. It has twice as many terms.
    pub of_correlation: Vec<Vec<Vec<f64>>>,
}

impl Legendre {
    /// For series with this number of terms, and this number of Poisson's weights.
    pub fn new(terms: usize, jumps: usize) -> Self {
        // 2 · terms nodes are exact for the polynomials, and a dozen more for Poisson's weights to rounding.
        let (nodes, inner_nodes) = (gauss(2 * terms + 12), gauss(terms));
        let mut of_poisson = vec![vec![0.0; jumps]; 2 * terms];
        let mut left = vec![vec![0.0; 2 * terms]; 2 * terms];
        let mut of_correlation = vec![vec![vec![0.0; 2 * terms]; terms]; terms];
        for &(x, weight) in &nodes {
            let here = values(x, 2 * terms);
            add_outer(&mut of_poisson, weight, &here, &poisson(JUMPS * x, jumps));
            add_outer(&mut left, 0.5 * weight, &values(0.5 * x, 2 * terms), &here);
            let mut correlation = vec![vec![0.0; terms]; terms];
            for &(share, inner_weight) in &inner_nodes {
                let y = share * (1.0 - x);
                add_outer(&mut correlation, inner_weight * (1.0 - x), &values(y, terms), &values(y + x, terms));
            }
            for (series, row) in of_correlation.iter_mut().zip(&correlation) {
                add_outer(series, weight, row, &here);
            }
        }
        // A polynomial has no terms beyond its degree, where the sums above hold only rounding.
        for (k, row) in left.iter_mut().enumerate() {
            row.truncate(k + 1);
        }
        for (j, row) in of_correlation.iter_mut().enumerate() {
            row.iter_mut().enumerate().for_each(|(k, series)| series.truncate(j + k + 2));
        }
        Self {
            terms,
            at_zero: values(0.0, terms),
            integrals: integrals_from(0.0, terms),
            of_poisson,
            of_left_half: left,
            of_correlation,
        }
    }

    /// The coefficients on an interval, from those on its halves.
    pub fn join(&self, left: &[DualMatrix], right: &[DualMatrix]) -> Vec<DualMatrix> {
        // By symmetry the right half counts as the left one, with the sign of each odd term and each odd result reversed.
        let folded = [1.0, -1.0].map(|parity| {
            let fold = |(j, (left, right)): (usize, (&DualMatrix, &DualMatrix))| {
                let mut sum = left.clone();
                sum.add(parity * mirror_sign(j), right);
                sum
            };
            left.iter().zip(right).enumerate().map(fold).collect::<Vec<_>>()
        });
        (0..left.len()).map(|k| DualMatrix::mixture(&self.of_left_half[k], &folded[k % 2])).collect()
    }
}

/// Lₖ(1 − x) / Lₖ(x).
pub fn mirror_sign(k: usize) -> f64 {
    if k.is_multiple_of(2) { 1.0 } else { -1.0 }
}

/// The first Lₖ(x).
pub fn values(x: f64, count: usize) -> Vec<f64> {
    let mut values = Vec::with_capacity(count);
    values.extend(centred(2.0 * x - 1.0).take(count));
    values
}

/// All Lₖ at a place z on (−1, 1), which stands for x = (1 + z) / 2.
pub fn centred(z: f64) -> impl Iterator<Item = f64> {
    classical(z).enumerate().map(|(k, value)| value * norm(k))
}

/// The integrals of the first Lₖ from x to 1.
pub fn integrals_from(x: f64, count: usize) -> Vec<f64> {
    let mut p = Vec::with_capacity(count + 1);
    p.extend(classical(2.0 * x - 1.0).take(count + 1));
    (0..count).map(|k| if k == 0 { 1.0 - x } else { (p[k - 1] - p[k + 1]) / (2.0 * norm(k)) }).collect()
}

fn norm(k: usize) -> f64 {
    (2.0 * k as f64 + 1.0).sqrt()
}

/// All Pₖ(z) on (−1, 1), by Bonnet's recursion.
fn classical(z: f64) -> impl Iterator<Item = f64> {
    (0_u32..).map(f64::from).scan([0.0, 1.0], move |last_two, k| {
        let [lower, value] = *last_two;
        *last_two = [value, ((2.0 * k + 1.0) * z * value - k * lower) / (k + 1.0)];
        Some(value)
    })
}

/// Gauss's nodes and weights on (0, 1).
fn gauss(count: usize) -> Vec<(f64, f64)> {
    /// Newton's method doubles the digits of a first guess that has two.
    const STEPS: usize = 6;
    let n = count as f64;
    let mut nodes = Vec::new();
    for root in 0..count {
        let (mut z, mut slope) = ((std::f64::consts::PI * (root as f64 + 0.75) / (n + 0.5)).cos(), 0.0);
        for _ in 0..STEPS {
            let p: Vec<f64> = classical(z).take(count + 1).collect();
            slope = n * (z * p[count] - p[count - 1]) / (z * z - 1.0);
            z -= p[count] / slope;
        }
        nodes.push((0.5 * (1.0 + z), 1.0 / ((1.0 - z * z) * slope * slope)));
    }
    nodes
}

/// sums += weight · column ⊗ row.
fn add_outer(sums: &mut [Vec<f64>], weight: f64, column: &[f64], row: &[f64]) {
    for (sums, a) in sums.iter_mut().zip(column) {
        sums.iter_mut().zip(row).for_each(|(sum, b)| *sum += weight * a * b);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::checks::assert_close;

    /// ∫ over an interval, by a rule that is exact to degree 39.
    fn integral([low, high]: [f64; 2], function: impl Fn(f64) -> f64) -> f64 {
        gauss(20).iter().map(|(x, weight)| weight * (high - low) * function(low + x * (high - low))).sum()
    }

    fn sum_of_series(coefficients: &[f64], x: f64) -> f64 {
        coefficients.iter().zip(values(x, coefficients.len())).map(|(coefficient, value)| coefficient * value).sum()
    }

    #[test]
    fn the_rule_integrates_powers_and_the_polynomials_are_orthonormal() {
        for power in [0, 1, 8, 39] {
            assert_close(integral([0.0, 1.0], |x| x.powi(power)), 1.0 / f64::from(power + 1), 1e-13);
        }
        for j in 0..8 {
            assert!((integrals_from(0.3, 8)[j] - integral([0.3, 1.0], |x| values(x, 8)[j])).abs() < 1e-14);
            for k in 0..8 {
                let overlap = integral([0.0, 1.0], |x| values(x, 8)[j] * values(x, 8)[k]);
                assert!((overlap - f64::from(j == k)).abs() < 1e-13);
            }
        }
    }

    #[test]
    fn the_tables_sum_to_the_functions_that_they_expand() {
        let tables = Legendre::new(9, 6);
        let of_three_jumps: Vec<f64> = tables.of_poisson.iter().map(|row| row[3]).collect();
        assert_close(sum_of_series(&of_three_jumps, 0.6), 1.2_f64.powi(3) / 6.0 * (-1.2_f64).exp(), 1e-11);
        let correlation = integral([0.0, 0.6], |x| values(x, 9)[2] * values(x + 0.4, 9)[5]);
        assert_close(sum_of_series(&tables.of_correlation[2][5], 0.4), correlation, 1e-11);
    }

    #[test]
    fn the_series_on_two_halves_join_to_that_on_the_whole() {
        let series = |[low, high]: [f64; 2]| -> Vec<DualMatrix> {
            let coefficient = |k| integral([0.0, 1.0], |x| values(x, 5)[k] * (low + x * (high - low)).exp());
            (0..5).map(|k| DualMatrix::identity(1, 1).scaled(coefficient(k))).collect()
        };
        let joined = Legendre::new(5, 1).join(&series([0.0, 0.5]), &series([0.5, 1.0]));
        for (found, truth) in joined.iter().zip(series([0.0, 1.0])) {
            assert_close(found.value(0, 0), truth.value(0, 0), 1e-10);
        }
    }
}
