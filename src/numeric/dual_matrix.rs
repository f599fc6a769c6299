//! Matrices that carry their derivatives, so that one piece of code serves exact values and fits.
//!
//! Each row holds its values and then each of their derivatives. So the same numbers are one wide matrix and one tall
//! one, and the product rule (AB)′ = A B′ + A′ B takes two ordinary products, however many derivatives there are.

use std::ops::Mul;

use super::dual_numbers::add_scaled;

use nalgebra::{DMatrixView, DMatrixViewMut, Dyn};

/// From so many rows and columns on, nalgebra multiplies in blocks. Below, it is several times slower than our loops.
const BLOCKED_FROM: usize = 6;

/// A matrix in layers: the values, and their derivative by each of some parameters.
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
            matrix.line_mut(row, 0)[column] = 1.0;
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

    /// One layer of one row.
    #[inline]
    pub fn line(&self, row: usize, layer: usize) -> &[f64] {
        &self.numbers[(row * self.layers + layer) * self.columns..][..self.columns]
    }

    /// The same, to change.
    #[inline]
    pub fn line_mut(&mut self, row: usize, layer: usize) -> &mut [f64] {
        &mut self.numbers[(row * self.layers + layer) * self.columns..][..self.columns]
    }

    /// An entry without its derivatives.
    #[inline]
    pub fn value(&self, row: usize, column: usize) -> f64 {
        self.line(row, 0)[column]
    }

    /// The greatest size of a value.
    pub fn largest(&self) -> f64 {
        (0..self.rows).flat_map(|row| self.line(row, 0)).fold(0.0, |top, value| top.max(value.abs()))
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
        for (&weight, term) in weights.iter().zip(terms).filter(|(weight, _)| **weight != 0.0) {
            sum.add(weight, term);
        }
        sum
    }

    /// Adds `factor` times a smaller matrix, whose first entry goes to this row and column.
    pub fn add_block(&mut self, [row, column]: [usize; 2], factor: f64, block: &Self) {
        let lines = self.numbers[row * self.layers * self.columns..].chunks_exact_mut(self.columns);
        for (line, term) in lines.zip(block.numbers.chunks_exact(block.columns)) {
            add_scaled(&mut line[column..], factor, term);
        }
    }

    /// Matrices with the same rows, side by side.
    pub fn beside<'a>(parts: impl IntoIterator<Item = &'a Self>) -> Self {
        let parts: Vec<&Self> = parts.into_iter().collect();
        let columns = parts.iter().map(|part| part.columns).sum();
        let (mut whole, mut column) = (Self::zeros(parts[0].rows, columns, parts[0].layers), 0);
        for part in parts {
            whole.add_block([0, column], 1.0, part);
            column += part.columns;
        }
        whole
    }

    /// So many successive columns.
    pub fn slice(&self, first: usize, columns: usize) -> Self {
        let mut numbers = Vec::with_capacity(self.rows * self.layers * columns);
        for line in self.numbers.chunks_exact(self.columns) {
            numbers.extend_from_slice(&line[first..first + columns]);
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
        for line in self.numbers.chunks_exact(self.columns) {
            numbers.extend(columns.iter().map(|&column| line[column]));
        }
        Self { columns: columns.len(), numbers, ..*self }
    }

    /// The same with zeros where a row and column are not to be kept.
    pub fn masked(&self, keep: impl Fn(usize, usize) -> bool) -> Self {
        let mut masked = self.clone();
        for (place, line) in masked.numbers.chunks_exact_mut(self.columns).enumerate() {
            for column in (0..self.columns).filter(|&column| !keep(place / self.layers, column)) {
                line[column] = 0.0;
            }
        }
        masked
    }

    /// One column with the sum of each row.
    pub fn row_sums(&self) -> Self {
        let numbers = self.numbers.chunks_exact(self.columns).map(|line| line.iter().sum()).collect();
        Self { columns: 1, numbers, ..*self }
    }
}

impl Mul for &DualMatrix {
    type Output = DualMatrix;

    fn mul(self, right: Self) -> DualMatrix {
        let (rows, inner, columns, layers) = (self.rows, self.columns, right.columns, self.layers);
        let mut product = DualMatrix::zeros(rows, columns, layers);
        let values = Strided { numbers: &self.numbers, rows, columns: inner, stride: layers * inner };
        let wide =
            Strided { numbers: &right.numbers, rows: inner, columns: layers * columns, stride: layers * columns };
        add_product(&mut product.numbers, values, wide);
        if layers > 1 {
            add_product(
                &mut product.numbers,
                Strided { rows: rows * layers, stride: inner, ..values },
                Strided { columns, ..wide },
            );
            // Both products have added the values.
            for row in 0..rows {
                product.line_mut(row, 0).iter_mut().for_each(|value| *value *= 0.5);
            }
        }
        product
    }
}

/// An ordinary matrix, whose rows begin `stride` numbers apart.
#[derive(Clone, Copy)]
struct Strided<'a> {
    numbers: &'a [f64],
    rows: usize,
    columns: usize,
    stride: usize,
}

impl<'a> Strided<'a> {
    /// nalgebra stores columns where we store rows, so it sees the transpose.
    fn transposed(self) -> DMatrixView<'a, f64, Dyn, Dyn> {
        DMatrixView::from_slice_with_strides(self.numbers, self.columns, self.rows, 1, self.stride)
    }
}

fn add_product(sums: &mut [f64], left: Strided, right: Strided) {
    if left.rows.min(left.columns).min(right.columns) >= BLOCKED_FROM {
        let mut sums = DMatrixViewMut::from_slice(sums, right.columns, left.rows);
        return sums.gemm(1.0, &right.transposed(), &left.transposed(), 1.0);
    }
    let mut first = 0;
    while first < right.columns {
        first += match right.columns - first {
            1 => add_strip::<1>(sums, left, right, first),
            2 => add_strip::<2>(sums, left, right, first),
            3 => add_strip::<3>(sums, left, right, first),
            5 => add_strip::<5>(sums, left, right, first),
            4 | 6 | 7 => add_strip::<4>(sums, left, right, first),
            _ => add_strip::<8>(sums, left, right, first),
        };
    }
}

/// Adds `N` columns of a product, whose sums stay in registers, and returns `N`.
fn add_strip<const N: usize>(sums: &mut [f64], left: Strided, right: Strided, first: usize) -> usize {
    for row in 0..left.rows {
        let mut strip = [0.0; N];
        for (inner, &factor) in left.numbers[row * left.stride..][..left.columns].iter().enumerate() {
            add_scaled(&mut strip, factor, &right.numbers[inner * right.stride + first..][..N]);
        }
        add_scaled(&mut sums[row * right.columns + first..][..N], 1.0, &strip);
    }
    N
}
