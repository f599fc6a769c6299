//! The product of two matrices of dual numbers, (AB)′ = A B′ + A′ B. A fit spends most of its time here.
//!
//! The matrices lie row after row, and each entry is its value followed by its derivatives. The matrices of a kinetic
//! scheme are small and the derivatives many, so the loops run over the derivatives innermost, in vector registers.

use nalgebra::{DMatrixView, DMatrixViewMut, Dyn};
use wide::f64x2;

/// From this number of rows and columns on, nalgebra's blocked product is faster: without derivatives, and with them.
const BLOCKED_FROM: [usize; 2] = [6, 32];
/// The most pairs of derivatives that are summed at once. With their factors they fill the 16 registers of x86-64.
const MOST_PAIRS: usize = 11;

/// The sizes of a product of a `rows` × `inner` and an `inner` × `columns` matrix, of dual numbers of this width.
#[derive(Clone, Copy)]
pub struct Sizes {
    pub rows: usize,
    pub inner: usize,
    pub columns: usize,
    pub width: usize,
}

/// Sets `product` to `left` times `right`.
pub fn multiply(product: &mut [f64], left: &[f64], right: &[f64], sizes: Sizes) {
    let Sizes { rows, inner, columns, width } = sizes;
    if rows.min(inner).min(columns) >= BLOCKED_FROM[usize::from(width > 1)] {
        return multiply_in_blocks(product, left, right, sizes);
    }
    if width == 1 {
        return multiply_values(product, left, right, sizes);
    }
    // The derivatives are cut into strips of one length. The strips may overlap, and the first may take in the value.
    let strips = (width / 2).div_ceil(MOST_PAIRS);
    let pairs = (width / 2).div_ceil(strips);
    let strip = match pairs {
        1 => multiply_strip::<1>,
        2 => multiply_strip::<2>,
        3 => multiply_strip::<3>,
        4 => multiply_strip::<4>,
        5 => multiply_strip::<5>,
        6 => multiply_strip::<6>,
        7 => multiply_strip::<7>,
        8 => multiply_strip::<8>,
        9 => multiply_strip::<9>,
        10 => multiply_strip::<10>,
        _ => multiply_strip::<MOST_PAIRS>,
    };
    let mut terms = Vec::with_capacity(inner);
    let length = columns * width;
    for row in 0..rows {
        terms.clear();
        for k in 0..inner {
            // Generators, and the matrices that pick their states, are mostly zeros.
            let factor = &left[(row * inner + k) * width..][..width];
            if factor[0] != 0.0 || !is_zero(factor) {
                terms.push((factor, &right[k * length..][..length]));
            }
        }
        let entries = &mut product[row * length..][..length];
        for number in 1..=strips {
            strip(entries, &terms, width, width.saturating_sub(2 * pairs * number));
        }
    }
}

#[inline]
fn is_zero(dual: &[f64]) -> bool {
    // Without an early exit the loop runs in vector registers. The shift drops the sign of −0.
    let mut bits = 0;
    for number in dual {
        bits |= number.to_bits();
    }
    bits << 1 == 0
}

/// The product without derivatives.
fn multiply_values(product: &mut [f64], left: &[f64], right: &[f64], Sizes { rows, inner, columns, .. }: Sizes) {
    product.fill(0.0);
    for row in 0..rows {
        let terms = (0..inner).map(|k| (left[row * inner + k], &right[k * columns..][..columns]));
        combine(&mut product[row * columns..][..columns], terms);
    }
}

/// In one row of the product, sets each entry's value and `PAIRS` pairs of its derivatives from the place `first` on.
///
/// Each term is an entry of the left matrix, and the row of the right one that it multiplies.
#[expect(clippy::needless_range_loop, reason = "iterators keep the sums out of registers in the tests' build")]
fn multiply_strip<const PAIRS: usize>(entries: &mut [f64], terms: &[(&[f64], &[f64])], width: usize, first: usize) {
    assert!(first < width && 2 * PAIRS <= width - first);
    let mut start = 0;
    while start < entries.len() {
        let mut value = 0.0;
        let mut sums = [f64x2::ZERO; PAIRS];
        for &(a, right_row) in terms {
            let a = &a[..width];
            let b = &right_row[start..][..width];
            value += a[0] * b[0];
            let [a_value, b_value] = [f64x2::splat(a[0]), f64x2::splat(b[0])];
            let [a, b] = [&a[first..][..2 * PAIRS], &b[first..][..2 * PAIRS]];
            for pair in 0..PAIRS {
                sums[pair] += a_value * load(b, pair) + b_value * load(a, pair);
            }
        }
        let strip = &mut entries[start + first..][..2 * PAIRS];
        for pair in 0..PAIRS {
            [strip[2 * pair], strip[2 * pair + 1]] = sums[pair].to_array();
        }
        entries[start] = value;
        start += width;
    }
}

#[inline]
fn load(numbers: &[f64], pair: usize) -> f64x2 {
    f64x2::new([numbers[2 * pair], numbers[2 * pair + 1]])
}

fn multiply_in_blocks(product: &mut [f64], left: &[f64], right: &[f64], sizes: Sizes) {
    let Sizes { rows, inner, columns, width } = sizes;
    // nalgebra stores columns where we store rows, so it sees the transposes, and multiplies them in reverse order.
    fn layer(numbers: &[f64], rows: usize, columns: usize, width: usize) -> DMatrixView<'_, f64, Dyn, Dyn> {
        DMatrixView::from_slice_with_strides(numbers, columns, rows, width, columns * width)
    }
    for place in 0..width {
        let mut sums =
            DMatrixViewMut::from_slice_with_strides_mut(&mut product[place..], columns, rows, width, columns * width);
        sums.gemm(1.0, &layer(&right[place..], inner, columns, width), &layer(left, rows, inner, width), 0.0);
        if place > 0 {
            sums.gemm(1.0, &layer(right, inner, columns, width), &layer(&left[place..], rows, inner, width), 1.0);
        }
    }
}

/// Adds Σ weight · term to `sum`, for constant weights and terms of its own length.
pub fn combine<'a>(sum: &mut [f64], terms: impl Iterator<Item = (f64, &'a [f64])>) {
    // Four terms in one pass save three quarters of the stores.
    let mut batch: [(f64, &[f64]); 4] = [(0.0, &[]); 4];
    let length = sum.len();
    let mut count = 0;
    for term in terms {
        batch[count] = term;
        count += usize::from(term.0 != 0.0);
        if count == batch.len() {
            let [(p, a), (q, b), (r, c), (s, d)] = batch;
            let (a, b, c, d) = (&a[..length], &b[..length], &c[..length], &d[..length]);
            for at in 0..length {
                sum[at] += (p * a[at] + q * b[at]) + (r * c[at] + s * d[at]);
            }
            count = 0;
        }
    }
    for (weight, term) in &batch[..count] {
        super::dual_numbers::add_scaled(sum, *weight, term);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::dual_numbers::add_product;

    fn numbers(count: usize, step: f64) -> Vec<f64> {
        (0..count).map(|at| (at as f64 * step).sin()).collect()
    }

    #[test]
    fn every_width_and_size_follows_the_product_rule() {
        let small = (1..=70).map(|width| Sizes { rows: 2, inner: 3, columns: 4, width });
        let large = [1, 3].map(|width| Sizes { rows: 33, inner: 34, columns: 35, width });
        for sizes @ Sizes { rows, inner, columns, width } in small.chain(large) {
            let (left, right) = (numbers(rows * inner * width, 0.7), numbers(inner * columns * width, 1.3));
            let mut product = vec![7.0; rows * columns * width];
            multiply(&mut product, &left, &right, sizes);
            for (place, entry) in product.chunks(width).enumerate() {
                let mut sum = vec![0.0; width];
                for k in 0..inner {
                    let a = &left[(place / columns * inner + k) * width..][..width];
                    add_product(&mut sum, 1.0, a, &right[(k * columns + place % columns) * width..][..width]);
                }
                assert!(sum.iter().zip(entry).all(|(a, b)| (a - b).abs() < 1e-12), "width {width}, {rows} rows");
            }
        }
    }

    #[test]
    fn a_combination_takes_every_term() {
        let (term, mut sum) = ([1.0, -2.0, 0.5], [9.0; 3]);
        combine(&mut sum, (0..=10).map(|weight| (f64::from(weight), &term[..])));
        assert_eq!(sum, [64.0, -101.0, 36.5]);
    }
}
