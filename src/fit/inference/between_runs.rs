//! Runs that differ from each other, as molecules do: `p_runs`, and the sandwich variance that follows.
//!
//! Run r has the score sᵣ and the information Iᵣ at the best fit, and I = Σ Iᵣ. If all runs have the same parameters,
//! sᵣ is normal with the covariance Iᵣ − Iᵣ I⁻¹ Iᵣ. So Rao's score statistic Σ sᵣᵀ Iᵣ⁻¹ sᵣ is about χ². It is taken over
//! all directions, and apart along the one that scales every rate, in which molecules differ most often.
//!
//! Without run r, the fit would move by δᵣ = −(I − Iᵣ)⁻¹ sᵣ. A quantity with the gradient g then has the jackknife
//! variance Σ (g · δᵣ)² (R − 1) / R for R runs (MacKinnon and White, J. Econometrics 29, 305). Its ratio to gᵀ I⁻¹ g
//! scales the likelihood ratio (Rao and Scott, Ann. Statist. 12, 46), with Student's t for the number of runs.

use nalgebra::{DMatrix, DVector};
use statrs::distribution::{ContinuousCDF, Normal, StudentsT};

use crate::fit::likelihood::LogLikelihood;
use crate::numeric::chi_squared::chi_squared_tail;

/// Added to the information: a direction that the record does not determine counts as known to within a factor e³.
const RIDGE: f64 = 0.1;
/// A direction enters the test if the run holds this much information on it, which is that of one event.
const LEAST_INFORMATION: f64 = 1.0;
/// The excess kurtosis of the score of one exponential waiting time. That of n events has 1 / n of it.
const KURTOSIS: f64 = 6.0;
/// The relative error of an information that is estimated from a sample of events, or from their pairs.
const INFORMATION_ERROR: f64 = 0.07;

/// The scatter of the runs' scores.
pub struct BetweenRuns {
    /// The p-value of the hypothesis that all runs have the same parameters.
    pub p_value: f64,
    informations: Vec<DMatrix<f64>>,
    covariance: DMatrix<f64>,
    /// −δᵣ of each run.
    influences: Vec<DVector<f64>>,
}

impl BetweenRuns {
    /// From each run's likelihood at the best fit, and the direction that changes the `speed` of all rates.
    ///
    /// There is none for a single run, or for runs that are too short to compare.
    pub fn new(mut runs: Vec<LogLikelihood>, speed: &DVector<f64>) -> Option<Self> {
        if runs.len() < 2 {
            return None;
        }
        let mut total = LogLikelihood::zero(speed.len());
        runs.iter().for_each(|run| total.add(run));
        let covariance = regularised_inverse(&total.information)?;
        // At the edge of a range the scores do not sum to 0, which is no difference between the runs.
        let common_step = &covariance * &total.score;
        runs.iter_mut().for_each(|run| run.score -= &run.information * &common_step);

        let mut in_all = ScoreTest::default();
        let mut in_speed = ScoreTest::default();
        for run in &runs {
            for direction in run.information.clone().symmetric_eigen().eigenvectors.column_iter() {
                in_all.add(run, &direction.into(), &covariance);
            }
            in_speed.add(run, speed, &covariance);
        }
        let p_values: Vec<f64> = [&in_all, &in_speed].into_iter().filter_map(ScoreTest::p_value).collect();
        let p_value = (p_values.iter().copied().reduce(f64::min)? * p_values.len() as f64).min(1.0);

        let influence =
            |run: &LogLikelihood| Some(regularised_inverse(&(&total.information - &run.information))? * &run.score);
        Some(Self {
            p_value,
            influences: runs.iter().map(influence).collect::<Option<_>>()?,
            informations: runs.into_iter().map(|run| run.information).collect(),
            covariance,
        })
    }

    /// The factor, at least 1, on the variance of a quantity with this gradient.
    ///
    /// It makes a normal interval at `level` as wide as Student's.
    pub fn inflation(&self, gradient: &DVector<f64>, level: f64) -> f64 {
        let response = &self.covariance * gradient;
        let parts: Vec<f64> = self.informations.iter().map(|each| response.dot(&(each * &response))).collect();
        let within_runs: f64 = parts.iter().sum();
        let effective_runs = within_runs.powi(2) / parts.iter().map(|part| part * part).sum::<f64>();
        // Two runs have one degree of freedom however unequal they are.
        let degrees_of_freedom = (effective_runs - 1.0).max(1.0);
        let squares: f64 = self.influences.iter().map(|influence| gradient.dot(influence).powi(2)).sum();
        let jackknife = squares * (1.0 - 1.0 / self.influences.len() as f64);

        let probability = 0.5 + 0.5 * level;
        let student = StudentsT::new(0.0, 1.0, degrees_of_freedom).expect("there is a degree of freedom");
        let widening = student.inverse_cdf(probability) / Normal::standard().inverse_cdf(probability);
        if within_runs > 0.0 { (jackknife / within_runs * widening.powi(2)).max(1.0) } else { 1.0 }
    }
}

/// The inverse of an information, in which no direction is wholly unknown.
pub fn regularised_inverse(information: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    // The second term exceeds the rounding error of the greatest entries.
    let ridge = RIDGE + 1e-12 * information.diagonal().amax();
    let mut raised = information.clone();
    raised.set_diagonal(&information.diagonal().add_scalar(ridge));
    Some(raised.cholesky()?.inverse())
}

/// A sum of squared standardised scores, with its mean and variance for runs that are alike.
#[derive(Default)]
struct ScoreTest {
    statistic: f64,
    mean: f64,
    variance: f64,
}

impl ScoreTest {
    /// Adds a run's score along a direction.
    fn add(&mut self, run: &LogLikelihood, direction: &DVector<f64>, covariance: &DMatrix<f64>) {
        let response = &run.information * direction;
        let information = direction.dot(&response);
        if information >= LEAST_INFORMATION {
            let leverage = response.dot(&(covariance * &response)) / information;
            self.statistic += direction.dot(&run.score).powi(2) / information;
            self.mean += 1.0 - leverage;
            self.variance += (1.0 - leverage) * (2.0 + KURTOSIS / information);
        }
    }

    /// From the scaled χ² with the same mean and variance (Satterthwaite), if it has half a degree of freedom.
    fn p_value(&self) -> Option<f64> {
        let variance = self.variance + (INFORMATION_ERROR * self.mean).powi(2);
        let degrees_of_freedom = 2.0 * self.mean.powi(2) / variance;
        (self.mean > 0.5).then(|| chi_squared_tail(self.statistic / self.mean * degrees_of_freedom, degrees_of_freedom))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs of one duration in which a Poisson process has these counts. The coordinate is its log-rate.
    fn poisson(counts: &[f64]) -> Option<BetweenRuns> {
        let mean = counts.iter().sum::<f64>() / counts.len() as f64;
        let run = |count: &f64| LogLikelihood {
            value: 0.0,
            score: DVector::from_element(1, count - mean),
            information: DMatrix::from_element(1, 1, mean),
        };
        BetweenRuns::new(counts.iter().map(run).collect(), &DVector::from_element(1, 1.0))
    }

    #[test]
    fn poisson_counts_give_the_dispersion_test_and_students_interval() {
        // The sample variance is 20,000 and the mean 10,000. So χ² = 8 with 4 degrees of freedom, whose tail is
        // 5 exp(−4), and Bonferroni's factor doubles it. The t quantile is 2.7764.
        let runs = poisson(&[9800.0, 10_000.0, 10_000.0, 10_000.0, 10_200.0]).unwrap();
        assert!((runs.p_value / (10.0 * (-4f64).exp()) - 1.0).abs() < 0.02, "{}", runs.p_value);
        let inflation = runs.inflation(&DVector::from_element(1, 3.0), 0.95);
        assert!((inflation - 2.0 * (2.7764f64 / 1.96).powi(2)).abs() < 1e-3, "{inflation}");
    }

    #[test]
    fn equal_runs_narrow_no_interval_and_one_run_has_no_test() {
        let runs = poisson(&[500.0; 4]).unwrap();
        assert_eq!([runs.p_value, runs.inflation(&DVector::from_element(1, 1.0), 0.95)], [1.0; 2]);
        assert!(poisson(&[500.0]).is_none());
    }
}
