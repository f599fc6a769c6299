//! Logistic regression of which sample a value belongs to.
//!
//! ```text
//! ln[n p(t) / (m q(t))] = Σ β_k L_k(x(t)),    deviance = −2 ln(likelihood) + Σ ridge_k β_k²
//! ```
//!
//! The samples have sizes n and m and densities p and q. L_k are Legendre polynomials of the value's place x in [−1, 1].
//! This is the density-ratio model of Qin (Biometrika 85, 619, 1998), with a ridge penalty of ours.

use nalgebra::{DMatrix, DVector};

use super::binned::Bin;
use crate::numeric::legendre;

/// A prior standard deviation of 2 for each coefficient.
const FLOOR: f64 = 0.25;
/// The further penalty on a tiny sample's first coefficient: a prior standard deviation of a half, so that a few values
/// that happen to lie apart do not imply a divergence of several nats.
const SMALL_SAMPLE_RIDGE: f64 = 4.0;
/// That penalty is halved at this effective size, from which on a sample pins the low degrees down by itself.
const FADING_SIZE: f64 = 40.0;
/// Newton's method needs about five steps. The limit only ends a search that rounding keeps alive.
const MOST_STEPS: usize = 100;
/// After this number of halvings, a step is below the coefficients' own rounding.
const MOST_HALVINGS: i32 = 30;
/// A gain in deviance that no printed digit depends on.
const NO_GAIN: f64 = 1e-12;
/// A step with a smaller predicted gain is taken unchecked: the gain is below the rounding of a long record's deviance.
const UNCHECKED_GAIN: f64 = 1e-3;

/// The penalty on each degree's squared coefficient, none on the constant.
///
/// The floor keeps disjoint samples from diverging. The rest stops a handful of values from implying a steep ratio,
/// and fades once the smaller sample has some tens of them.
fn ridges(sizes: [f64; 2], degree: usize) -> DVector<f64> {
    let effective_size = 1.0 / (1.0 / sizes[0] + 1.0 / sizes[1]);
    DVector::from_fn(degree + 1, |k, _| {
        if k == 0 { 0.0 } else { FLOOR + SMALL_SAMPLE_RIDGE * (k as f64).sqrt() / (1.0 + effective_size / FADING_SIZE) }
    })
}

/// A fitted log-odds of the first sample against the second.
#[derive(Clone)]
pub struct LogisticFit {
    /// The polynomials at each bin, one column for each degree from 0.
    basis: DMatrix<f64>,
    coefficients: DVector<f64>,
    ridges: DVector<f64>,
    /// The inverse of the penalised information.
    covariance: DMatrix<f64>,
    /// The log-odds at each bin.
    pub log_odds: DVector<f64>,
    /// Minus twice the penalised log-likelihood.
    pub deviance: f64,
}

/// Two counts of a penalised fit's terms. Where the densities are equal, they are the means of two statistics.
pub struct DegreesOfFreedom {
    /// Of the gain in deviance: the trace of the matrix by which the penalty shrinks the coefficients.
    pub in_deviance: f64,
    /// Of the fitted divergence, in units of (1/n + 1/m) / 2: the trace of that matrix's square.
    pub in_divergence: f64,
}

/// The probabilities of the first and second sample at these log-odds.
pub fn shares(log_odds: f64) -> [f64; 2] {
    let small = (-log_odds.abs()).exp();
    let [high, low] = [1.0 / (1.0 + small), small / (1.0 + small)];
    if log_odds > 0.0 { [high, low] } else { [low, high] }
}

impl LogisticFit {
    /// Fits a polynomial in `places`, which lie in [−1, 1], by damped Newton steps from a fit of lower degree.
    pub fn new(bins: &[Bin], places: &[f64], degree: usize, start: Option<&Self>) -> Self {
        let sizes = [0, 1].map(|side| bins.iter().map(|bin| bin.counts[side]).sum::<f64>());
        let mut coefficients = DVector::zeros(degree + 1);
        match start {
            Some(start) => coefficients.rows_mut(0, start.degree() + 1).copy_from(&start.coefficients),
            None => coefficients[0] = (sizes[0] / sizes[1]).ln(),
        }
        let basis = legendre(places, degree);
        let ridges = ridges(sizes, degree);
        Self::solve(bins, basis, ridges, coefficients)
    }

    /// The same fit with only the least penalty.
    pub fn loosened(&self, bins: &[Bin]) -> Self {
        Self::solve(bins, self.basis.clone(), self.ridges.map(|ridge| ridge.min(FLOOR)), self.coefficients.clone())
    }

    fn solve(bins: &[Bin], basis: DMatrix<f64>, ridges: DVector<f64>, coefficients: DVector<f64>) -> Self {
        let (log_odds, deviance) = evaluate(bins, &basis, &coefficients, &ridges);
        let covariance = DMatrix::zeros(ridges.len(), ridges.len());
        let mut fit = Self { covariance, basis, ridges, coefficients, log_odds, deviance };
        for _ in 0..MOST_STEPS {
            if !fit.improve(bins) {
                break;
            }
        }
        fit
    }

    /// Takes one step; false when none is left to take.
    fn improve(&mut self, bins: &[Bin]) -> bool {
        let mut weighted = self.basis.clone();
        let mut residuals = DVector::zeros(bins.len());
        for (i, bin) in bins.iter().enumerate() {
            let [first, second] = shares(self.log_odds[i]);
            residuals[i] = bin.counts[0] * second - bin.counts[1] * first;
            weighted.row_mut(i).scale_mut(bin.pooled() * first * second);
        }
        let (mut information, mut gradient) = (self.basis.tr_mul(&weighted), self.basis.tr_mul(&residuals));
        for k in 1..=self.degree() {
            information[(k, k)] += self.ridges[k];
            gradient[k] -= self.ridges[k] * self.coefficients[k];
        }
        let Some(factor) = information.cholesky() else { return false };
        self.covariance = factor.inverse();
        let step = factor.solve(&gradient);
        let gain = step.dot(&gradient);
        if gain < NO_GAIN {
            return false;
        }
        for halvings in 0..MOST_HALVINGS {
            let trial = &self.coefficients + &step * 0.5_f64.powi(halvings);
            let (log_odds, deviance) = evaluate(bins, &self.basis, &trial, &self.ridges);
            if deviance < self.deviance || gain < UNCHECKED_GAIN {
                (self.coefficients, self.log_odds, self.deviance) = (trial, log_odds, deviance);
                return true;
            }
        }
        false
    }

    pub fn degree(&self) -> usize {
        self.coefficients.len() - 1
    }

    /// How many terms are free in effect, the constant left out.
    pub fn degrees_of_freedom(&self) -> DegreesOfFreedom {
        let degree = self.degree();
        let entry =
            |i: usize, k: usize| f64::from(i == k) - self.covariance[(i, k)] * (self.ridges[i] * self.ridges[k]).sqrt();
        let shrinkage = DMatrix::from_fn(degree, degree, |i, k| entry(i + 1, k + 1));
        DegreesOfFreedom { in_deviance: shrinkage.trace().max(0.0), in_divergence: shrinkage.norm_squared() }
    }

    /// How a statistic with these derivatives by the log-odds moves with a residual at each bin.
    pub fn response(&self, derivatives: &DVector<f64>) -> DVector<f64> {
        &self.basis * (&self.covariance * self.basis.tr_mul(derivatives))
    }
}

/// The log-odds at each bin, and the deviance.
fn evaluate(
    bins: &[Bin],
    basis: &DMatrix<f64>,
    coefficients: &DVector<f64>,
    ridges: &DVector<f64>,
) -> (DVector<f64>, f64) {
    let log_odds = basis * coefficients;
    let mut loss = 0.0;
    for (bin, odds) in bins.iter().zip(&log_odds) {
        let against_the_odds = bin.counts[usize::from(*odds > 0.0)];
        loss += bin.pooled() * (-odds.abs()).exp().ln_1p() + against_the_odds * odds.abs();
    }
    let penalty: f64 = coefficients.iter().zip(ridges).map(|(c, ridge)| ridge * c * c).sum();
    let deviance = 2.0 * loss + penalty;
    (log_odds, deviance)
}

/// Each polynomial has mean square 1 over [−1, 1].
fn legendre(places: &[f64], degree: usize) -> DMatrix<f64> {
    let mut basis = DMatrix::zeros(places.len(), degree + 1);
    for (mut row, &place) in basis.row_iter_mut().zip(places) {
        row.iter_mut().zip(legendre::centred(place)).for_each(|(entry, value)| *entry = value);
    }
    basis
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quadratic_log_odds_is_recovered() {
        let places: Vec<f64> = (-10..=10).map(|step| f64::from(step) / 10.0).collect();
        let truth = |x: f64| 0.3 - x + 2.0 * x * x;
        let bin = |&value: &f64| Bin { value, counts: shares(truth(value)).map(|share| 1e8 * share) };
        let fit = LogisticFit::new(&places.iter().map(bin).collect::<Vec<_>>(), &places, 3, None);
        assert!(places.iter().zip(&fit.log_odds).all(|(&x, found)| (found - truth(x)).abs() < 1e-6));
        assert!((fit.degrees_of_freedom().in_deviance - 3.0).abs() < 1e-6);
    }
}
