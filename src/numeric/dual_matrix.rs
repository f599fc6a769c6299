//! Matrices that carry their derivatives, so that one piece of code serves exact values and fits.

use std::ops::Mul;

use super::dual_numbers::add_scaled;
use super::dual_product::{Sizes, combine, multiply};

/// A matrix of dual numbers, row after row.
#[derive(Clone)]
pub struct DualMatrix {
    rows: usize,
    columns: usize,
    layers: usize,
    numbers: Vec<f64>,
}

impl DualMatrix {
    /// All zeros. With one layer, there are no derivatives.
    pub fn zeros(rows: usize, columns: usize, layers: usize) -> Self {
        Self { rows, columns, layers, numbers: vec![0.0; rows * layers * columns] }
    }

    /// Row i has a 1 in column `ones[i]`.
    pub fn selecting(ones: &[usize], columns: usize, layers: usize) -> Self {
        let mut matrix = Self::zeros(ones.len(), columns, layers);
        for (row, &column) in ones.iter().enumerate() {
            matrix.entry_mut(row, column)[0] = 1.0;
        }
        matrix
    }

    pub fn identity(size: usize, layers: usize) -> Self {
        Self::selecting(&Vec::from_iter(0..size), size, layers)
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn layers(&self) -> usize {
        self.layers
    }

    /// An entry with its derivatives.
    #[inline]
    pub fn entry(&self, row: usize, column: usize) -> &[f64] {
        &self.numbers[(row * self.columns + column) * self.layers..][..self.layers]
    }

    /// The same, to change.
    #[inline]
    pub fn entry_mut(&mut self, row: usize, column: usize) -> &mut [f64] {
        &mut self.numbers[(row * self.columns + column) * self.layers..][..self.layers]
    }

    /// All entries of a row.
    fn row(&self, row: usize) -> &[f64] {
        let length = self.columns * self.layers;
        &self.numbers[row * length..][..length]
    }

    /// An entry without its derivatives.
    #[inline]
    pub fn value(&self, row: usize, column: usize) -> f64 {
        self.entry(row, column)[0]
    }

    /// The greatest size of a value.
    pub fn largest(&self) -> f64 {
        (0..self.rows * self.columns).fold(0.0, |top, place| top.max(self.numbers[place * self.layers].abs()))
    }

    pub fn scaled(mut self, factor: f64) -> Self {
        self.numbers.iter_mut().for_each(|number| *number *= factor);
        self
    }

    /// Adds `factor` times a matrix of the same shape.
    pub fn add(&mut self, factor: f64, term: &Self) {
        add_scaled(&mut self.numbers, factor, &term.numbers);
    }

    pub fn plus(mut self, term: &Self) -> Self {
        self.add(1.0, term);
        self
    }

    /// Σ weight · term, as far as both lists go.
    pub fn mixture(weights: &[f64], terms: &[Self]) -> Self {
        let mut sum = Self::zeros(terms[0].rows, terms[0].columns, terms[0].layers);
        combine(&mut sum.numbers, (0..weights.len().min(terms.len())).map(|at| (weights[at], &terms[at].numbers[..])));
        sum
    }

    /// The mixture of the matrices that stand side by side in this one, with a weight for each.
    pub fn mixture_of_slices(&self, weights: &[f64]) -> Self {
        let mut sum = Self::zeros(self.rows, self.columns / weights.len(), self.layers);
        let length = sum.columns * self.layers;
        for row in 0..self.rows {
            let slices = self.row(row);
            let terms = (0..weights.len()).map(|at| (weights[at], &slices[at * length..][..length]));
            combine(&mut sum.numbers[row * length..][..length], terms);
        }
        sum
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// Adds `factor` times a smaller matrix, whose first entry goes to this row and column.
    pub fn add_block(&mut self, [row, column]: [usize; 2], factor: f64, block: &Self) {
        for at in 0..block.rows {
            let first = ((row + at) * self.columns + column) * self.layers;
            add_scaled(&mut self.numbers[first..], factor, block.row(at));
        }
    }

    /// Matrices with the same rows, side by side.
    pub fn beside<'a>(parts: impl IntoIterator<Item = &'a Self>) -> Self {
        let parts: Vec<&Self> = parts.into_iter().collect();
        let columns = parts.iter().map(|part| part.columns).sum();
        let (rows, layers) = (parts[0].rows, parts[0].layers);
        let mut numbers = Vec::with_capacity(rows * columns * layers);
        for row in 0..rows {
            parts.iter().for_each(|part| numbers.extend_from_slice(part.row(row)));
        }
        Self { rows, columns, layers, numbers }
    }

    /// Some successive columns.
    pub fn slice(&self, first: usize, columns: usize) -> Self {
        let mut numbers = Vec::with_capacity(self.rows * self.layers * columns);
        for row in 0..self.rows {
            numbers.extend_from_slice(&self.row(row)[first * self.layers..][..columns * self.layers]);
        }
        Self { columns, numbers, ..*self }
    }

    /// The columns from `first` on, cut into matrices of equal width.
    pub fn slices(&self, first: usize, width: usize) -> Vec<Self> {
        (first..self.columns).step_by(width).map(|column| self.slice(column, width)).collect()
    }

    pub fn pick_rows(&self, rows: &[usize]) -> Self {
        let length = self.layers * self.columns;
        let mut numbers = Vec::with_capacity(rows.len() * length);
        for row in rows {
            numbers.extend_from_slice(&self.numbers[row * length..][..length]);
        }
        Self { rows: rows.len(), numbers, ..*self }
    }

    pub fn pick_columns(&self, columns: &[usize]) -> Self {
        let mut numbers = Vec::with_capacity(self.rows * self.layers * columns.len());
        for row in 0..self.rows {
            columns.iter().for_each(|&column| numbers.extend_from_slice(self.entry(row, column)));
        }
        Self { columns: columns.len(), numbers, ..*self }
    }

    /// The same with zeros where a row and column are not to be kept.
    pub fn masked(&self, keep: impl Fn(usize, usize) -> bool) -> Self {
        let mut masked = self.clone();
        for row in 0..self.rows {
            for column in (0..self.columns).filter(|&column| !keep(row, column)) {
                masked.entry_mut(row, column).fill(0.0);
            }
        }
        masked
    }

    /// One column with the sum of each row.
    pub fn row_sums(&self) -> Self {
        let mut sums = Self::zeros(self.rows, 1, self.layers);
        for row in 0..self.rows {
            (0..self.columns).for_each(|column| add_scaled(sums.entry_mut(row, 0), 1.0, self.entry(row, column)));
        }
        sums
    }
}

impl Mul for &DualMatrix {
    type Output = DualMatrix;

    fn mul(self, right: Self) -> DualMatrix {
        let sizes = Sizes { rows: self.rows, inner: self.columns, columns: right.columns, width: self.layers };
        let mut product = DualMatrix::zeros(sizes.rows, sizes.columns, sizes.width);
        multiply(&mut product.numbers, &self.numbers, &right.numbers, sizes);
        product
    }
}
