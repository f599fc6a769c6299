//! One step of the search: the maximum of g·d − ½ dᵀHd within a box, by Newton's method on an active set.

use nalgebra::{DMatrix, DVector};

/// The best step with `box[i][0]` ≤ dᵢ ≤ `box[i][1]`, or none if H is not positive definite. The box holds 0.
pub fn best_in_box(curvature: &DMatrix<f64>, gradient: &DVector<f64>, limits: &[[f64; 2]]) -> Option<DVector<f64>> {
    let size = gradient.len();
    let mut step = DVector::zeros(size);
    let pushes_out = |i: usize, at: f64, slope: f64| if slope > 0.0 { at >= limits[i][1] } else { at <= limits[i][0] };
    let mut held: Vec<bool> = (0..size).map(|i| pushes_out(i, 0.0, gradient[i])).collect();
    // Each round holds or releases one coordinate. Rounding could make that go on, and any round's step is uphill.
    for _ in 0..3 * size + 1 {
        let free: Vec<usize> = (0..size).filter(|&i| !held[i]).collect();
        let slopes = gradient - curvature * &step;
        let block = DMatrix::from_fn(free.len(), free.len(), |row, column| curvature[(free[row], free[column])]);
        let move_on = block.cholesky()?.solve(&DVector::from_fn(free.len(), |row, _| slopes[free[row]]));

        let (mut share, mut blocked) = (1.0, None);
        for (&i, &change) in free.iter().zip(&move_on).filter(|(_, change)| **change != 0.0) {
            let wall = limits[i][usize::from(change > 0.0)];
            if (wall - step[i]) / change < share {
                (share, blocked) = ((wall - step[i]) / change, Some((i, wall)));
            }
        }
        free.iter().zip(&move_on).for_each(|(&i, change)| step[i] += share * change);
        if let Some((i, wall)) = blocked {
            (step[i], held[i]) = (wall, true);
            continue;
        }
        let slopes = gradient - curvature * &step;
        let gain = |i: usize| slopes[i] * slopes[i] / curvature[(i, i)];
        let pulled_in = (0..size).filter(|&i| held[i] && !pushes_out(i, step[i], slopes[i]));
        match pulled_in.max_by(|&a, &b| gain(a).total_cmp(&gain(b))) {
            Some(i) => held[i] = false,
            None => break,
        }
    }
    step.iter().all(|change| change.is_finite()).then_some(step)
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
}
