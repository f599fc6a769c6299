//! What all likelihood-ratio tests share: the terms of G = 2 Σ n ln(n / expected), and the χ² law that it follows (Wilks).

use statrs::function::gamma::gamma_ur;

use crate::numeric::bisection::crossing;

/// The chance of a χ² this large or larger.
pub fn chi_squared_tail(chi2: f64, df: f64) -> f64 {
    match chi2 {
        _ if df < 1e-3 || chi2 <= 0.0 || chi2.is_nan() => 1.0,
        f64::INFINITY => 0.0,
        _ => gamma_ur(0.5 * df, 0.5 * chi2),
    }
}

/// The χ² that has this chance.
pub fn chi_squared_with_tail(tail: f64, df: f64) -> f64 {
    crossing(|chi2| chi_squared_tail(chi2, df) <= tail)
}

/// x ln(x / y), which is 0 at x = 0.
pub fn x_log(x: f64, y: f64) -> f64 {
    if x > 0.0 { x * (x / y).ln() } else { 0.0 }
}
