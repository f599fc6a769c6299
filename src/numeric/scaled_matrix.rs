//! Matrices of dual numbers that are not negative and cannot underflow, as each entry has an exponent of its own.
//!
//! One scale for a whole matrix would not do: a long waiting time may be possible only through a state that decays far
//! faster than the others.

use super::dual_numbers;
use super::dual_numbers::Duals;
use super::dual_product::{Sizes, multiply};

/// An entry is its dual number times this to the power of its exponent. It is 2³⁰⁰, so most exponents stay 0.
const UNIT: f64 = f64::from_bits((1023 + 300) << 52);
const LOG_UNIT: f64 = 300.0 * std::f64::consts::LN_2;
/// Values are kept between 1 / `UNIT` and this, 2¹⁰⁰, so that products stay far from underflow and overflow.
const GREATEST: f64 = f64::from_bits((1023 + 100) << 52);
/// An entry with a negative exponent is below 2⁻²⁰⁰. Hundreds of those do not change a sum that exceeds this, 2⁻¹⁴⁰.
const UNAFFECTED: f64 = f64::from_bits((1023 - 140) << 52);

/// A matrix, row by row.
#[derive(Clone)]
pub struct ScaledMatrix {
    rows: usize,
    columns: usize,
    entries: Duals,
    exponents: Vec<f64>,
}

impl ScaledMatrix {
    /// All zeros, for dual numbers of this width.
    pub fn zeros(rows: usize, columns: usize, width: usize) -> Self {
        Self { rows, columns, entries: Duals::zeros(rows * columns, width), exponents: vec![0.0; rows * columns] }
    }

    /// Row i has a 1 in column `ones[i]`.
    pub fn selecting(ones: &[usize], columns: usize, width: usize) -> Self {
        let mut matrix = Self::zeros(ones.len(), columns, width);
        for (row, column) in ones.iter().enumerate() {
            matrix.entries[row * columns + column][0] = 1.0;
        }
        matrix
    }

    /// An entry, to fill in a new matrix. `tidy` must follow.
    pub fn entry_mut(&mut self, row: usize, column: usize) -> &mut [f64] {
        &mut self.entries[row * self.columns + column]
    }

    /// An entry as the logarithm of a scale, and a dual number.
    pub fn entry(&self, row: usize, column: usize) -> (f64, &[f64]) {
        let place = row * self.columns + column;
        (self.exponents[place] * LOG_UNIT, &self.entries[place])
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// Sets the logarithm of an entry's scale. Such a matrix is only for reading, and not for sums or products.
    pub fn set_log_scale(&mut self, row: usize, column: usize, log_scale: f64) {
        self.exponents[row * self.columns + column] = log_scale / LOG_UNIT;
    }

    /// This matrix times another.
    pub fn times(&self, right: &Self) -> Self {
        let mut product = Self::zeros(self.rows, right.columns, self.entries.width());
        product.set_product(self, right);
        product
    }

    /// Σ weight · term.
    pub fn mixture(terms: &[(f64, &Self)]) -> Self {
        let shape = terms[0].1;
        let mut sum = Self::zeros(shape.rows, shape.columns, shape.entries.width());
        for (weight, term) in terms {
            sum.add(*weight, term);
        }
        sum.tidy();
        sum
    }

    fn is_unscaled(&self) -> bool {
        self.exponents.iter().all(|&exponent| exponent == 0.0)
    }

    /// Becomes a · b.
    pub fn set_product(&mut self, a: &Self, b: &Self) {
        let sizes = Sizes { rows: a.rows, inner: a.columns, columns: b.columns, width: a.entries.width() };
        self.exponents.fill(0.0);
        if a.is_unscaled() && b.is_unscaled() {
            multiply(self.entries.numbers_mut(), a.entries.numbers(), b.entries.numbers(), sizes);
        } else if let (Some(left), Some(right)) = (a.without_tiny_entries(), b.without_tiny_entries()) {
            multiply(self.entries.numbers_mut(), left.numbers(), right.numbers(), sizes);
            self.mend_product(a, b, UNAFFECTED * a.largest().max(b.largest()).max(1.0));
        } else {
            self.mend_product(a, b, f64::INFINITY);
        }
        self.tidy();
    }

    /// The entries without those that have a negative exponent, unless some have a positive one.
    fn without_tiny_entries(&self) -> Option<Duals> {
        let mut entries = self.entries.clone();
        for (place, &exponent) in self.exponents.iter().enumerate().filter(|(_, exponent)| **exponent != 0.0) {
            (exponent < 0.0).then(|| entries[place].fill(0.0))?;
        }
        Some(entries)
    }

    /// The greatest value among the entries with an exponent of 0.
    fn largest(&self) -> f64 {
        let unscaled = (0..self.exponents.len()).filter(|&place| self.exponents[place] == 0.0);
        unscaled.map(|place| self.entries[place][0]).fold(0.0, f64::max)
    }

    /// Sums the entries of a · b that are below `least` again, term by term with their exponents.
    fn mend_product(&mut self, a: &Self, b: &Self, least: f64) {
        let mut terms = Vec::with_capacity(a.columns);
        for row in 0..self.rows {
            let factors = (0..a.columns).map(|inner| (inner, row * a.columns + inner));
            let factors: Vec<_> = factors.filter(|&(_, left)| a.entries[left][0] != 0.0).collect();
            for column in 0..self.columns {
                let place = row * self.columns + column;
                if self.entries[place][0] >= least {
                    continue;
                }
                let mut top = f64::NEG_INFINITY;
                terms.clear();
                for &(inner, left) in &factors {
                    let right = inner * b.columns + column;
                    if b.entries[right][0] != 0.0 {
                        // The term's exponent holds the place of its factor until the greatest is known.
                        let exponent = a.exponents[left] + b.exponents[right];
                        top = if exponent > top { exponent } else { top };
                        terms.push((exponent, &a.entries[left], &b.entries[right]));
                    }
                }
                for term in &mut terms {
                    term.0 = share(top - term.0);
                }
                dual_numbers::set_sum_of_products(&mut self.entries[place], &terms);
                self.exponents[place] = if terms.is_empty() { 0.0 } else { top };
            }
        }
    }

    /// Adds `weight` times a term, and tells whether it mattered to any entry.
    pub fn add(&mut self, weight: f64, term: &Self) -> bool {
        let mut matters = false;
        for place in (0..self.exponents.len()).filter(|&place| term.entries[place][0] != 0.0) {
            let share = weight * self.align(place, term.exponents[place]);
            matters |= share * term.entries[place][0] > f64::EPSILON * self.entries[place][0];
            dual_numbers::add_scaled(&mut self.entries[place], share, &term.entries[place]);
        }
        matters
    }

    /// Divides each row by its sum, which must be of the order of 1.
    pub fn normalise_rows(&mut self) {
        let mut sum = vec![0.0; self.entries.width()];
        for row in 0..self.rows {
            let places = row * self.columns..(row + 1) * self.columns;
            sum.fill(0.0);
            for place in places.clone() {
                dual_numbers::add_scaled(&mut sum, share(-self.exponents[place]), &self.entries[place]);
            }
            places.for_each(|place| dual_numbers::divide(&mut self.entries[place], &sum));
        }
    }

    /// Brings each value back into its range.
    pub fn tidy(&mut self) {
        for place in 0..self.exponents.len() {
            let (entry, exponent) = (&mut self.entries[place], &mut self.exponents[place]);
            while entry[0] > 0.0 && entry[0] < 1.0 / UNIT {
                dual_numbers::scale(entry, UNIT);
                *exponent -= 1.0;
            }
            while entry[0] > GREATEST && entry[0].is_finite() {
                dual_numbers::scale(entry, 1.0 / UNIT);
                *exponent += 1.0;
            }
        }
    }

    /// Prepares an entry for a term with this exponent, and returns the factor that the term needs.
    #[inline]
    fn align(&mut self, place: usize, exponent: f64) -> f64 {
        let lead = exponent - self.exponents[place];
        if lead == 0.0 {
            return 1.0;
        }
        let share = share(lead.abs());
        if lead < 0.0 && self.entries[place][0] != 0.0 {
            return share;
        }
        dual_numbers::scale(&mut self.entries[place], share);
        self.exponents[place] = exponent;
        1.0
    }
}

/// The factor of a term whose exponent is this far below another's. Four down, it is beyond that one's digits.
#[inline]
fn share(lag: f64) -> f64 {
    const SHARES: [f64; 4] = [1.0, 1.0 / UNIT, 1.0 / (UNIT * UNIT), 1.0 / (UNIT * UNIT * UNIT)];
    if lag == 0.0 { 1.0 } else { SHARES.get(lag as usize).copied().unwrap_or(0.0) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::checks::{assert_close, assert_derivatives, variables};

    /// The logarithm of the first row of [[a, 1], [0, b]] to the power 4096.
    fn logs_of_power(diagonal: &Duals) -> Vec<Vec<f64>> {
        let mut matrix = ScaledMatrix::zeros(2, 2, diagonal.width());
        (0..2).for_each(|at| matrix.entry_mut(at, at).copy_from_slice(&diagonal[at]));
        matrix.entry_mut(0, 1)[0] = 1.0;
        (0..12).for_each(|_| matrix = matrix.times(&matrix));
        let log_of_entry = |column| {
            let (log_scale, dual) = matrix.entry(0, column);
            let mut log = dual.to_vec();
            dual_numbers::take_log(&mut log);
            log[0] += log_scale;
            log
        };
        (0..2).map(log_of_entry).collect()
    }

    #[test]
    fn entries_far_below_a_double_and_far_apart_keep_their_digits() {
        let logs = logs_of_power(&variables(&[1e-5, 0.5]));
        assert_close(logs[0][0], 4096.0 * 1e-5_f64.ln(), 1e-14);
        assert_close(logs[1][0], 4096.0 * 0.5_f64.ln() - (0.5 - 1e-5_f64).ln(), 1e-14);
        assert_derivatives(&[1e-5, 0.5], 1e-9, logs_of_power);
    }
}
