//! One step of the search: the maximum of g·d − ½ dᵀHd within a box, by Newton's method on an active set.

use nalgebra::{DMatrix, DVector};

use super::dual_numbers::{add_scaled, scale};
use super::dual_product::combine;

/// The rounds that change many coordinates at once. Most steps are found within half as many.
const BULK_ROUNDS: usize = 10;

/// The best step with `box[i][0]` ≤ dᵢ ≤ `box[i][1]`, or none if H is not positive definite. The box holds 0.
pub fn best_in_box(curvature: &DMatrix<f64>, gradient: &DVector<f64>, limits: &[[f64; 2]]) -> Option<DVector<f64>> {
    let size = gradient.len();
    let mut step = DVector::zeros(size);
    let pushes_out = |i: usize, at: f64, slope: f64| if slope > 0.0 { at >= limits[i][1] } else { at <= limits[i][0] };
    let mut held: Vec<bool> = (0..size).map(|i| pushes_out(i, 0.0, gradient[i])).collect();
    // Many coordinates often end at a wall, so the first rounds hold all that pass one, and release all that pull away.
    for _ in 0..BULK_ROUNDS {
        let move_on = newton_step(curvature, &slopes(curvature, gradient, &step), &held)?;
        let mut is_final = true;
        for i in 0..size {
            let wanted = step[i] + move_on[i];
            step[i] = wanted.max(limits[i][0]).min(limits[i][1]);
            held[i] |= step[i] != wanted;
            is_final &= step[i] == wanted;
        }
        if is_final {
            let slopes = slopes(curvature, gradient, &step);
            let released: Vec<usize> = (0..size).filter(|&i| held[i] && !pushes_out(i, step[i], slopes[i])).collect();
            if released.is_empty() {
                return step.iter().all(|change| change.is_finite()).then_some(step);
            }
            released.into_iter().for_each(|i| held[i] = false);
        }
    }
    // That can cycle. So each later round holds or releases one coordinate. Its step is always uphill.
    for _ in 0..3 * size + 1 {
        let move_on = newton_step(curvature, &slopes(curvature, gradient, &step), &held)?;
        let (mut share, mut blocked) = (1.0, None);
        for (i, &change) in move_on.iter().enumerate().filter(|(_, change)| **change != 0.0) {
            let wall = limits[i][usize::from(change > 0.0)];
            if (wall - step[i]) / change < share {
                (share, blocked) = ((wall - step[i]) / change, Some((i, wall)));
            }
        }
        step.axpy(share, &move_on, 1.0);
        if let Some((i, wall)) = blocked {
            (step[i], held[i]) = (wall, true);
            continue;
        }
        let slopes = slopes(curvature, gradient, &step);
        let gain = |i: usize| slopes[i] * slopes[i] / curvature[(i, i)];
        let pulled_in = (0..size).filter(|&i| held[i] && !pushes_out(i, step[i], slopes[i]));
        match pulled_in.max_by(|&a, &b| gain(a).total_cmp(&gain(b))) {
            Some(i) => held[i] = false,
            None => break,
        }
    }
    step.iter().all(|change| change.is_finite()).then_some(step)
}

/// g − Hd.
fn slopes(curvature: &DMatrix<f64>, gradient: &DVector<f64>, step: &DVector<f64>) -> DVector<f64> {
    let mut slopes = gradient.clone();
    let columns = curvature.as_slice().chunks_exact(step.len().max(1));
    columns.zip(step).for_each(|(column, change)| add_scaled(slopes.as_mut_slice(), -change, column));
    slopes
}

/// Solves H d = `slopes` in the coordinates that are not held, by Cholesky's factors.
///
/// nalgebra's routine is several times slower at these sizes.
fn newton_step(curvature: &DMatrix<f64>, slopes: &DVector<f64>, held: &[bool]) -> Option<DVector<f64>> {
    let free: Vec<usize> = (0..held.len()).filter(|&i| !held[i]).collect();
    // Each column of the factor carries the right-hand side as its last entry, which makes the forward substitution.
    let (size, length) = (free.len(), free.len() + 1);
    let mut factor = vec![0.0; size * length];
    for (j, &coordinate) in free.iter().enumerate() {
        let (earlier, rest) = factor.split_at_mut(j * length);
        let column = &mut rest[j..length];
        combine(column, earlier.chunks_exact(length).map(|other| (-other[j], &other[j..])));
        let own = &curvature.as_slice()[coordinate * held.len()..];
        column.iter_mut().zip(&free[j..]).for_each(|(entry, &i)| *entry += own[i]);
        column[size - j] += slopes[coordinate];
        let pivot = Some(column[0]).filter(|pivot| *pivot > 0.0)?;
        scale(column, 1.0 / pivot.sqrt());
    }
    let mut step = DVector::zeros(held.len());
    let mut solution = vec![0.0; size];
    for (j, column) in factor.chunks_exact(length).enumerate().rev() {
        let known: f64 = column[j + 1..size].iter().zip(&solution[j + 1..]).map(|(a, b)| a * b).sum();
        solution[j] = (column[size] - known) / column[j];
        step[free[j]] = solution[j];
    }
    Some(step)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wall_shifts_the_other_coordinate() {
        let (curvature, gradient) =
            (DMatrix::from_row_slice(2, 2, &[2.0, 1.0, 1.0, 2.0]), DVector::from(vec![6.0, 0.0]));
        let free = best_in_box(&curvature, &gradient, &[[-9.0, 9.0]; 2]).unwrap();
        let walled = best_in_box(&curvature, &gradient, &[[-1.0, 1.0]; 2]).unwrap();
        assert!((free - DVector::from(vec![4.0, -2.0])).norm() < 1e-12);
        assert!((walled - DVector::from(vec![1.0, -0.5])).norm() < 1e-12);
    }

    #[test]
    fn the_step_meets_the_conditions_of_karush_kuhn_and_tucker() {
        for size in 1..30 {
            let roots = DMatrix::from_fn(size, size, |row, column| ((row * row + 3 * column * size) as f64).sin());
            let curvature = &roots * roots.transpose() + DMatrix::identity(size, size) * 1e-3;
            let gradient = DVector::from_fn(size, |row, _| 3.0 * ((row + size) as f64).cos());
            let step = best_in_box(&curvature, &gradient, &vec![[-0.5, 1.0]; size]).unwrap();
            for (&at, &slope) in step.iter().zip(&(gradient - curvature * &step)) {
                let is_pressed = at == if slope > 0.0 { 1.0 } else { -0.5 };
                assert!((-0.5..=1.0).contains(&at) && (is_pressed || slope.abs() < 1e-9), "size {size}");
            }
        }
    }

    #[test]
    fn a_saddle_has_no_step() {
        let saddle = DMatrix::from_row_slice(2, 2, &[1.0, 2.0, 2.0, 1.0]);
        assert!(best_in_box(&saddle, &DVector::from_element(2, 1.0), &[[-1.0, 1.0]; 2]).is_none());
    }
}
