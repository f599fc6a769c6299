//! What the tests of all numerical kernels share.

use super::dual_numbers::Duals;

/// The relative step of central differences, which leaves errors of about 1e-10 from curvature and from rounding alike.
const STEP: f64 = 1e-5;

/// Asserts that a number is within a relative `tolerance` of the truth.
#[track_caller]
pub fn assert_close(found: f64, truth: f64, tolerance: f64) {
    assert!((found - truth).abs() <= tolerance * truth.abs(), "{found:e} should be {truth:e}");
}

/// Positive numbers, each with its derivatives by the logarithms of all.
pub fn variables(values: &[f64]) -> Duals {
    let mut duals = Duals::zeros(values.len(), 1 + values.len());
    for (at, &value) in values.iter().enumerate() {
        duals[at][0] = value;
        duals[at][1 + at] = value;
    }
    duals
}

/// Asserts that the dual numbers that a function makes of [`variables`] hold the derivatives of their values.
///
/// The `tolerance` is relative to the size of a value plus that of its derivative.
#[track_caller]
pub fn assert_derivatives(values: &[f64], tolerance: f64, function: impl Fn(&Duals) -> Vec<Vec<f64>>) {
    let results = function(&variables(values));
    assert!(results.iter().any(|dual| dual[1..].iter().any(|&slope| slope != 0.0)), "nothing varies");
    for variable in 0..values.len() {
        let [below, above] = [-STEP, STEP].map(|step| {
            let mut moved = values.to_vec();
            moved[variable] *= step.exp();
            function(&variables(&moved))
        });
        for (at, dual) in results.iter().enumerate() {
            let difference = (above[at][0] - below[at][0]) / (2.0 * STEP);
            let slope = dual[1 + variable];
            assert!(
                (slope - difference).abs() <= tolerance * (dual[0].abs() + slope.abs()),
                "result {at} has the derivative {slope:e} by variable {variable}, but changes as {difference:e}"
            );
        }
    }
}
