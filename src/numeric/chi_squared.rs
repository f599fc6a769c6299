//! What all likelihood-ratio tests share: the terms of G = 2 Σ n ln(n / expected), and the χ² law that it follows (Wilks).

use statrs::function::gamma::gamma_ur;

use crate::numeric::bisection::crossing;

/// The probability of a χ² this large or larger.
pub fn chi_squared_tail(chi2: f64, df: f64) -> f64 {
    match chi2 {
        _ if df < 1e-3 || chi2 <= 0.0 || chi2.is_nan() => 1.0,
        f64::INFINITY => 0.0,
        _ => gamma_ur(0.5 * df, 0.5 * chi2),
    }
}

/// The χ² that has this tail probability.
pub fn chi_squared_with_tail(tail: f64, df: f64) -> f64 {
    crossing(|chi2| chi_squared_tail(chi2, df) <= tail)
}

/// x ln(x / y), which is 0 at x = 0.
pub fn x_log(x: f64, y: f64) -> f64 {
    if x > 0.0 { x * (x / y).ln() } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::checks::assert_close;

    #[test]
    fn even_degrees_of_freedom_have_their_closed_forms() {
        for chi2 in [0.01_f64, 3.0, 40.0, 900.0] {
            assert_close(chi_squared_tail(chi2, 2.0), (-0.5 * chi2).exp(), 1e-11);
            assert_close(chi_squared_tail(chi2, 4.0), (1.0 + 0.5 * chi2) * (-0.5 * chi2).exp(), 1e-11);
        }
        assert_close(chi_squared_with_tail(0.05, 1.0), 1.959_963_984_540_054_f64.powi(2), 1e-10);
    }
}
