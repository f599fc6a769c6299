//! Matrices of dual numbers that are not negative and cannot underflow, as each entry has an exponent of its own.
//!
//! One scale for a whole matrix would not do: a long wait may be possible only through a state that decays far
//! faster than the others.

use super::dual_numbers;
use super::dual_numbers::Duals;

/// An entry is its dual number times this to the power of its exponent. It is 2²⁰⁰, so most exponents stay 0.
const UNIT: f64 = f64::from_bits((1023 + 200) << 52);
/// Values are kept between this and its inverse, the root of `UNIT`, so that products stay far from underflow.
const LEAST: f64 = f64::from_bits((1023 - 100) << 52);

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
        (self.exponents[place] * (200.0 * std::f64::consts::LN_2), &self.entries[place])
    }

    /// Becomes `factor` · a · b.
    pub fn set_product(&mut self, factor: f64, a: &Self, b: &Self) {
        let is_level = |matrix: &Self| matrix.exponents.iter().all(|&exponent| exponent == 0.0);
        let (are_level, mut terms) = (is_level(a) && is_level(b), Vec::with_capacity(a.columns));
        for row in 0..self.rows {
            for column in 0..self.columns {
                let places = |inner: usize| (row * a.columns + inner, inner * b.columns + column);
                let mut top = if are_level { 0.0 } else { f64::NEG_INFINITY };
                terms.clear();
                for inner in 0..a.columns {
                    let (left, right) = places(inner);
                    let (first, second) = (&a.entries[left], &b.entries[right]);
                    if first[0] != 0.0 && second[0] != 0.0 {
                        // The term's exponent holds the place of its factor until the greatest is known.
                        let exponent = if are_level { 0.0 } else { a.exponents[left] + b.exponents[right] };
                        top = if exponent > top { exponent } else { top };
                        terms.push((exponent, first, second));
                    }
                }
                for term in &mut terms {
                    term.0 = factor * share(top - term.0);
                }
                let place = row * self.columns + column;
                dual_numbers::set_sum_of_products(&mut self.entries[place], &terms);
                self.exponents[place] = if terms.is_empty() { 0.0 } else { top };
            }
        }
        self.tidy();
    }

    /// Adds a term, and tells whether it mattered to any entry.
    pub fn add(&mut self, term: &Self) -> bool {
        let mut matters = false;
        for place in (0..self.exponents.len()).filter(|&place| term.entries[place][0] != 0.0) {
            let share = self.align(place, term.exponents[place]);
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
            for place in places.clone().filter(|&place| self.exponents[place] == 0.0) {
                dual_numbers::add_scaled(&mut sum, 1.0, &self.entries[place]);
            }
            places.for_each(|place| dual_numbers::divide(&mut self.entries[place], &sum));
        }
    }

    /// Brings each value back into its range.
    pub fn tidy(&mut self) {
        for place in 0..self.exponents.len() {
            let (entry, exponent) = (&mut self.entries[place], &mut self.exponents[place]);
            while entry[0] > 0.0 && entry[0] < LEAST {
                dual_numbers::scale(entry, UNIT);
                *exponent -= 1.0;
            }
            while entry[0] > 1.0 / LEAST && entry[0].is_finite() {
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
