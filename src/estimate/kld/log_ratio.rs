//! The default estimator: fits the log-ratio of two densities directly, and takes its mean.
//!
//! ```text
//! kld = Σ p̂(t) ln[p̂(t) / q̂(t)] − terms × (1/n + 1/m) / 2
//! ```
//!
//! p̂ and q̂ are the densities that a logistic fit implies, and the last term is the sum's mean where they are truly equal.
//! The estimator is ours; `docs/method.md` describes it.
//!
//! The estimate comes from the fit that an information criterion picks. Such a fit drops terms too small to
//! detect, so the interval comes from a richer one.

use nalgebra::DVector;

use super::binned::{Bin, Binned};
use super::evidence::{Divergence, Evidence};
use super::logistic_regression::{LogisticFit, shares};
use super::time_scales::coarsened;
use crate::estimate::aalen_johansen::CensoringWeights;
use crate::estimate::confidence_interval::Statistic;
use crate::numeric::chi_squared::{chi_squared_tail, chi_squared_with_tail};

/// The degrees tried in the pooled rank, and in a blend of rank and value that also resolves tails and gaps.
const DEGREES: [&[usize]; 2] = [&[1, 2, 3, 4, 5, 6, 8, 10, 12], &[1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32]];
/// What a fit on the blend must gain in deviance to be preferred: 2 ln 2 for being a second try, and about a term more.
const BLEND_COST: f64 = 4.0;
/// What a term must gain in deviance. Chance gives that to fewer than 1% of useless terms, each of which adds noise.
const TERM_COST: f64 = 7.0;
/// How many terms the interval's fit has beyond the estimate's: one odd and one even, so that no shape is missed.
const SPARE_TERMS: usize = 2;
/// A term needs this number of values of the smaller sample, or the fit could separate the two by chance.
const VALUES_PER_TERM: f64 = 4.0;
/// The degree stops rising when this number in a row have not lowered the criterion. Symmetric shapes skip every other one.
const MOST_MISSES: usize = 4;
/// The terms of the test of equal densities: a shift, a change of width and a skew. More would dilute those.
const TEST_TERMS: usize = 3;
/// The highest degree is a second test, whose p-value is multiplied by this cost and counts only below `SHARP_BELOW`.
/// That leaves the test's level nearly all to the first, and still finds a narrow feature.
const SHARP_COST: f64 = 10.0;
const SHARP_BELOW: f64 = 0.01;

/// The cap on the censoring weights, without which a few of the longest waiting times would decide the divergence.
const GREATEST_WEIGHT: f64 = 20.0;

/// The divergence of each sample from the other, and the factors by which `weights` for censoring change them.
pub fn estimate(binned: &Binned, level: f64, weights: Option<&CensoringWeights>) -> ([Divergence; 2], [f64; 2]) {
    let sizes = binned.sizes();
    let (bins, places) = coarsened(binned);
    if bins.len() == 1 {
        return ([Divergence::ZERO; 2], [1.0; 2]);
    }
    let null = LogisticFit::new(&bins, &places[0], 0, None);
    let most = 1 + (sizes[0].min(sizes[1]) / VALUES_PER_TERM) as usize;
    let families = [0, 1].map(|family| fits_by_degree(&bins, &places[family], DEGREES[family], most, &null));
    let score = |family: usize, fit: &LogisticFit| criterion(fit) + BLEND_COST * family as f64;
    let all = families.iter().enumerate().flat_map(|(family, fits)| fits.iter().map(move |fit| (family, fit)));
    let (family, chosen) =
        all.min_by(|a, b| score(a.0, a.1).total_cmp(&score(b.0, b.1))).expect("degree 1 is always fitted");
    let rich =
        LogisticFit::new(&bins, &places[family], chosen.degree() + SPARE_TERMS.max(chosen.degree() / 4), Some(chosen));
    let (chi2, chi2_df) = equality_test(&null, &families[0], sizes[0] + sizes[1]);

    let loose = rich.loosened(&bins);
    let [chosen, rich, loose] = [chosen, &rich, &loose].map(|fit| FittedDensities::new(&bins, fit, sizes));
    let influences = [0, 1].map(|direction| rich.influence(direction));
    let factors = [0, 1].map(|side| weights.map_or(1.0, |weights| chosen.weighted_over_plain(side, weights)));
    let divergences = [0, 1].map(|side| {
        let joint: Vec<f64> = influences[0][side].iter().zip(&influences[1][side]).map(|(a, b)| a + b).collect();
        let (influence_variance, influence_correlation) = rich.variance_and_correlation(side, &joint);
        // No polynomial follows a density that ends abruptly, but its range alone implies this much.
        let by_range = binned.share_beyond_other(1 - side).map_or(f64::NEG_INFINITY, |share| -(-share).ln_1p());
        let evidence = Evidence {
            bias: chosen.bias,
            rich: rich.divergence(side),
            rich_bias: rich.bias,
            rich_terms: rich.terms,
            rich_pull: (loose.divergence(side).max(by_range) - rich.divergence(side)).max(0.0),
            influence_variance,
            influence_correlation,
            chi2,
            chi2_df,
        };
        let mut variance = 0.0;
        for from in 0..2 {
            let (of_one_value, _) = rich.variance_and_correlation(from, &influences[side][from]);
            variance += sizes[from] * of_one_value;
        }
        let value = chosen.divergence(side);
        let statistic = Statistic { variance: variance / sizes[side].powi(2), ..evidence.statistic(value, 1.0) };
        let mut interval = statistic.interval(level);
        if binned.share_beyond_other(side).is_some() {
            interval.hi = f64::INFINITY;
        }
        Divergence { value, interval: Some(interval), evidence: Some(evidence) }
    });
    (divergences, factors)
}

fn criterion(fit: &LogisticFit) -> f64 {
    fit.deviance + TERM_COST * fit.degrees_of_freedom().in_deviance
}

/// Fits of rising degree, until several in a row have not lowered the criterion.
fn fits_by_degree(
    bins: &[Bin],
    places: &[f64],
    degrees: &[usize],
    most: usize,
    null: &LogisticFit,
) -> Vec<LogisticFit> {
    let (mut fits, mut best, mut misses) = (Vec::new(), f64::INFINITY, 0);
    for &degree in degrees.iter().filter(|&&degree| degree <= most.min(bins.len() - 1)) {
        let fit = LogisticFit::new(bins, places, degree, fits.last().or(Some(null)));
        misses = if criterion(&fit) < best { 0 } else { misses + 1 };
        best = best.min(criterion(&fit));
        fits.push(fit);
        if misses == MOST_MISSES {
            break;
        }
    }
    fits
}

/// A likelihood-ratio test with three terms, which spends a tenth of its level on the highest degree fitted.
fn equality_test(null: &LogisticFit, fits: &[LogisticFit], size: f64) -> (f64, f64) {
    // Samples of fixed sizes are drawn without replacement, which raises the mean by size / (size − 1).
    let test = |fit: &LogisticFit| {
        ((null.deviance - fit.deviance).max(0.0) * (1.0 - 1.0 / size), fit.degrees_of_freedom().in_deviance)
    };
    let (chi2, df) = test(&fits[fits.len().min(TEST_TERMS) - 1]);
    let (high_chi2, high_df) = test(&fits[fits.len() - 1]);
    let high_tail = SHARP_COST * chi_squared_tail(high_chi2, high_df);
    let sharper = high_tail < chi_squared_tail(chi2, df).min(SHARP_BELOW);
    (if sharper { chi_squared_with_tail(high_tail, df) } else { chi2 }, df)
}

/// The two densities that a fit implies.
struct FittedDensities<'a> {
    bins: &'a [Bin],
    fit: &'a LogisticFit,
    sizes: [f64; 2],
    /// Each sample's share of each bin.
    shares: Vec<[f64; 2]>,
    terms: f64,
    bias: f64,
}

impl<'a> FittedDensities<'a> {
    fn new(bins: &'a [Bin], fit: &'a LogisticFit, sizes: [f64; 2]) -> Self {
        let terms = fit.degrees_of_freedom().in_divergence;
        let shares = fit.log_odds.iter().map(|&log_odds| shares(log_odds)).collect();
        Self { bins, fit, sizes, shares, terms, bias: 0.5 * terms * (1.0 / sizes[0] + 1.0 / sizes[1]) }
    }

    /// The log of one side's density over the other's.
    fn log_ratio(&self, side: usize, bin: usize) -> f64 {
        let first = self.fit.log_odds[bin] - (self.sizes[0] / self.sizes[1]).ln();
        if side == 0 { first } else { -first }
    }

    fn mean(&self, side: usize, value: impl Fn(usize) -> f64) -> f64 {
        let terms = self.bins.iter().enumerate().map(|(i, bin)| bin.pooled() * self.shares[i][side] * value(i));
        terms.sum::<f64>() / self.sizes[side]
    }

    fn divergence(&self, side: usize) -> f64 {
        self.mean(side, |bin| self.log_ratio(side, bin)) - self.bias
    }

    /// The divergence of the fitted densities times `weights`, over their own.
    fn weighted_over_plain(&self, side: usize, weights: &CensoringWeights) -> f64 {
        let weights: Vec<f64> = self.bins.iter().map(|bin| weights.at(bin.value).min(GREATEST_WEIGHT)).collect();
        let [mass, other_mass] = [side, 1 - side].map(|side| self.mean(side, |bin| weights[bin]));
        let weighted =
            self.mean(side, |bin| weights[bin] * self.log_ratio(side, bin)) / mass - (mass / other_mass).ln();
        let plain = self.mean(side, |bin| self.log_ratio(side, bin));
        // Far below its own bias a divergence is rounding, and so would the factor be.
        if plain > 1e-3 * self.bias { (weighted / plain).clamp(0.0, GREATEST_WEIGHT) } else { 1.0 }
    }

    /// How size × divergence of `side` moves with one more value of each sample in each bin, up to a constant.
    ///
    /// The value adds its own term to the sum, and its residual moves the coefficients and so every other term.
    fn influence(&self, side: usize) -> [Vec<f64>; 2] {
        let derivative = |i: usize, _| {
            let (mine, other) = (self.shares[i][side], self.shares[i][1 - side]);
            self.bins[i].pooled() * mine * (1.0 + other * self.log_ratio(side, i))
        };
        let response = self.fit.response(&DVector::from_fn(self.bins.len(), derivative));
        [0, 1].map(|from| {
            let at = |(i, shares): (usize, &[f64; 2])| {
                shares[side] * self.log_ratio(side, i) + (f64::from(from == side) - shares[side]) * response[i]
            };
            self.shares.iter().enumerate().map(at).collect()
        })
    }

    /// The variance of `values` in one sample, and their correlation with its waiting times.
    fn variance_and_correlation(&self, side: usize, values: &[f64]) -> (f64, f64) {
        let (mean, mean_wait) = (self.mean(side, |i| values[i]), self.mean(side, |i| self.bins[i].value));
        let moment = |a, b| self.mean(side, |i| (values[i] - mean).powi(a) * (self.bins[i].value - mean_wait).powi(b));
        let scale = (moment(2, 0) * moment(0, 2)).sqrt();
        (moment(2, 0), if scale > 0.0 { moment(1, 1) / scale } else { 0.0 })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pairs::Counts;

    #[test]
    fn two_exponentials_have_their_known_divergences_and_errors() {
        let [slow, fast] = [1.0, 1.3].map(|rate| Counts::expected(1e6, |time| 1.0 - (-rate * time).exp()));
        let (found, _) = estimate(&Binned::of_waits([&slow, &fast], 0.0), 0.95, None);
        for (divergence, ratio) in found.iter().zip([1.3_f64, 1.0 / 1.3]) {
            // The efficient variance is Var ln(p/q) under p, plus Var p/q under q.
            let se = (((ratio - 1.0).powi(2) + 1.0 / (ratio * (2.0 - ratio)) - 1.0) / 1e6).sqrt();
            assert!((divergence.value - (ratio - 1.0 - ratio.ln())).abs() < 0.5 * se, "{divergence:?}");
            assert!((divergence.interval.unwrap().se / se - 1.0).abs() < 0.05, "{divergence:?}");
        }
    }
}
