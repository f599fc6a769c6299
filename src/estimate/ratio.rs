//! The default estimator: fits the log-ratio of two densities directly.
//!
//! The estimate comes from the fit that an information criterion picks. Such a fit drops terms too small to
//! detect, so the interval comes from a richer one.

use nalgebra::DVector;

use super::binned::{Bin, Binned};
use super::interval::{Interval, Statistic};
use super::logistic::{Fit, shares};
use super::significance::{chi_squared_tail, chi_squared_with_tail};

/// The degrees tried in the pooled rank, and in a blend of rank and value that also resolves tails and gaps.
const DEGREES: [&[usize]; 2] = [&[1, 2, 3, 4, 5, 6, 8, 10, 12], &[1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32]];
/// What a fit on the blend must gain in deviance to be preferred.
const BLEND_COST: f64 = 4.0;
/// What a term must gain.
const TERM_COST: f64 = 7.0;
/// How many terms the interval's fit has beyond the estimate's.
const SPARE_TERMS: usize = 2;
/// Bins closer than this on the blend, which spans 2, are fitted as one.
const FINEST: f64 = 0.01;

/// An estimated divergence.
#[derive(Clone, Copy, Debug)]
pub struct Divergence {
    /// The estimate, which may be slightly negative.
    pub value: f64,
    /// Its errors, where the method gives honest ones.
    pub interval: Option<Interval>,
    /// What the result's intervals and tests need.
    pub evidence: Option<Evidence>,
}

impl Divergence {
    /// The divergence of a density from itself.
    pub(super) const ZERO: Self =
        Self { value: 0.0, interval: Some(Interval { se: 0.0, lo: 0.0, hi: 0.0 }), evidence: None };
}

/// What intervals and tests need to know about one pair's divergence, beyond its value.
#[derive(Clone, Copy, Debug, Default)]
pub struct Evidence {
    /// What was subtracted from the estimate: its mean when the densities are equal.
    pub bias: f64,
    /// The richer fit's estimate.
    pub rich: f64,
    /// What was subtracted from that.
    pub rich_bias: f64,
    /// Its effective number of terms.
    pub rich_terms: f64,
    /// How far the penalty and the fit's smoothness may have pulled that estimate down.
    pub rich_pull: f64,
    /// The variance of one wait's influence on count × divergence, summed over the pair and its reverse.
    pub influence_variance: f64,
    /// The correlation of that influence with the wait.
    pub influence_correlation: f64,
    /// A χ² statistic of equal densities, the same for a pair and its reverse.
    pub chi2: f64,
    /// Its degrees of freedom.
    pub chi2_df: f64,
}

/// The divergence of each sample from the other.
pub(super) fn estimate(binned: &Binned, level: f64) -> [Divergence; 2] {
    let sizes = binned.sizes();
    let (bins, places) = coarsened(binned);
    if bins.len() == 1 {
        return [Divergence::ZERO; 2];
    }
    let null = Fit::new(&bins, &places[0], 0, None);
    let most = 1 + (sizes[0].min(sizes[1]) / 4.0) as usize;
    let families = [0, 1].map(|family| ladder(&bins, &places[family], DEGREES[family], most, &null));
    let score = |family: usize, fit: &Fit| criterion(fit) + BLEND_COST * family as f64;
    let all = families.iter().enumerate().flat_map(|(family, fits)| fits.iter().map(move |fit| (family, fit)));
    let (family, chosen) =
        all.min_by(|a, b| score(a.0, a.1).total_cmp(&score(b.0, b.1))).expect("degree 1 is always fitted");
    let rich = Fit::new(&bins, &places[family], chosen.degree() + SPARE_TERMS.max(chosen.degree() / 4), Some(chosen));
    let (chi2, chi2_df) = equality_test(&null, &families[0], sizes[0] + sizes[1]);

    let loose = rich.loosened(&bins);
    let [chosen, rich, loose] = [chosen, &rich, &loose].map(|fit| Fitted::new(&bins, fit, sizes));
    let influences = [0, 1].map(|direction| rich.influence(direction));
    [0, 1].map(|side| {
        let joint: Vec<f64> = influences[0][side].iter().zip(&influences[1][side]).map(|(a, b)| a + b).collect();
        let (influence_variance, influence_correlation) = rich.spread(side, &joint);
        // No polynomial follows a density that ends abruptly, but its range alone implies this much.
        let by_range = binned.outrun(1 - side).map_or(f64::NEG_INFINITY, |share| -(-share).ln_1p());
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
        let variance: f64 = [0, 1].map(|from| sizes[from] * rich.spread(from, &influences[side][from]).0).iter().sum();
        let value = chosen.divergence(side);
        let statistic = Statistic { variance: variance / sizes[side].powi(2), ..evidence.statistic(value, 1.0) };
        let mut interval = statistic.interval(level);
        if binned.outrun(side).is_some() {
            interval.hi = f64::INFINITY;
        }
        Divergence { value, interval: Some(interval), evidence: Some(evidence) }
    })
}

impl Evidence {
    /// The fields in their order.
    pub fn to_array(self) -> [f64; 9] {
        let Self {
            bias,
            rich,
            rich_bias,
            rich_terms,
            rich_pull,
            influence_variance,
            influence_correlation,
            chi2,
            chi2_df,
        } = self;
        [bias, rich, rich_bias, rich_terms, rich_pull, influence_variance, influence_correlation, chi2, chi2_df]
    }

    /// The reverse of `to_array`.
    pub fn from_array(fields: [f64; 9]) -> Self {
        let [bias, rich, rich_bias, rich_terms, rich_pull, influence_variance, influence_correlation, chi2, chi2_df] =
            fields;
        Self { bias, rich, rich_bias, rich_terms, rich_pull, influence_variance, influence_correlation, chi2, chi2_df }
    }

    /// `weight` × the divergence, with its noise where the densities are equal.
    pub(super) fn statistic(&self, value: f64, weight: f64) -> Statistic {
        let scale = if self.rich_terms > 0.0 { weight * self.rich_bias / self.rich_terms } else { 0.0 };
        Statistic {
            value: weight * value,
            value_noise: 2.0 * scale * weight * self.bias,
            centre: weight * self.rich,
            bias: weight * self.rich_bias,
            noise: 2.0 * scale * weight * self.rich_bias,
            slack: [0.0, weight * self.rich_pull],
            ..Statistic::default()
        }
    }
}

fn criterion(fit: &Fit) -> f64 {
    fit.deviance + TERM_COST * fit.freedom().0
}

/// Fits of rising degree, until several in a row have not paid.
fn ladder(bins: &[Bin], places: &[f64], degrees: &[usize], most: usize, null: &Fit) -> Vec<Fit> {
    let (mut fits, mut best, mut misses) = (Vec::new(), f64::INFINITY, 0);
    for &degree in degrees.iter().filter(|&&degree| degree <= most.min(bins.len() - 1)) {
        let fit = Fit::new(bins, places, degree, fits.last().or(Some(null)));
        misses = if criterion(&fit) < best { 0 } else { misses + 1 };
        best = best.min(criterion(&fit));
        fits.push(fit);
        if misses == 4 {
            break;
        }
    }
    fits
}

/// A likelihood-ratio test with three terms, which spends a tenth of its level on the highest degree fitted.
fn equality_test(null: &Fit, fits: &[Fit], size: f64) -> (f64, f64) {
    // Samples of fixed sizes are drawn without replacement, which raises the mean by size / (size − 1).
    let test = |fit: &Fit| ((null.deviance - fit.deviance).max(0.0) * (1.0 - 1.0 / size), fit.freedom().0);
    let (chi2, df) = test(&fits[fits.len().min(3) - 1]);
    let (high_chi2, high_df) = test(&fits[fits.len() - 1]);
    let high_tail = 10.0 * chi_squared_tail(high_chi2, high_df);
    let sharper = high_tail < chi_squared_tail(chi2, df).min(0.01);
    (if sharper { chi_squared_with_tail(high_tail, df) } else { chi2 }, df)
}

/// The bins, merged where they lie close, and their places by rank and by the blend.
fn coarsened(binned: &Binned) -> (Vec<Bin>, [Vec<f64>; 2]) {
    let mut merged: Vec<Bin> = Vec::new();
    let mut start = f64::NEG_INFINITY;
    for (bin, place) in binned.bins.iter().zip(&places(&binned.bins, binned.waits)[1]) {
        match merged.last_mut() {
            Some(last) if *place < start + FINEST => last.absorb(bin),
            _ => {
                merged.push(*bin);
                start = *place;
            }
        }
    }
    let places = places(&merged, binned.waits);
    (merged, places)
}

/// Neither scale looks at which sample a value is from, so equal densities give the usual χ².
fn places(bins: &[Bin], waits: bool) -> [Vec<f64>; 2] {
    let total: f64 = bins.iter().map(Bin::pooled).sum();
    let mut below = 0.0;
    let rank = |bin: &Bin| {
        below += bin.pooled();
        (2.0 * below - bin.pooled()) / total - 1.0
    };
    let ranks: Vec<f64> = bins.iter().map(rank).collect();
    let least = bins.iter().map(|bin| bin.value).find(|&value| value > 0.0).unwrap_or(1.0);
    let scaled = |bin: &Bin| if waits { bin.value.max(0.5 * least).ln() } else { bin.value };
    // A few outliers must not take up the whole scale.
    let inner = 1.0 - 2.0 * (10.0 / total).clamp(1e-4, 0.1);
    let at = |rank: f64| scaled(&bins[ranks.partition_point(|&own| own < rank).min(bins.len() - 1)]);
    let (low, high) = (at(-inner), at(inner));
    let blend = |(bin, rank): (&Bin, &f64)| {
        let share = if high > low { ((scaled(bin) - low) / (high - low)).clamp(0.0, 1.0) } else { 0.5 };
        0.5 * (rank + 2.0 * share - 1.0)
    };
    let blends = bins.iter().zip(&ranks).map(blend).collect();
    [ranks, blends]
}

/// The two densities that a fit implies.
struct Fitted<'a> {
    bins: &'a [Bin],
    fit: &'a Fit,
    sizes: [f64; 2],
    /// Each sample's share of each bin.
    shares: Vec<[f64; 2]>,
    terms: f64,
    bias: f64,
}

impl<'a> Fitted<'a> {
    fn new(bins: &'a [Bin], fit: &'a Fit, sizes: [f64; 2]) -> Self {
        let terms = fit.freedom().1;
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

    /// How size × divergence of `side` moves with one more value of each sample in each bin, up to a constant.
    fn influence(&self, side: usize) -> [Vec<f64>; 2] {
        let derivative = |i: usize, _| {
            let (own, other) = (self.shares[i][side], self.shares[i][1 - side]);
            self.bins[i].pooled() * own * (1.0 + other * self.log_ratio(side, i))
        };
        let response = self.fit.response(&DVector::from_fn(self.bins.len(), derivative));
        [0, 1].map(|from| {
            let at = |(i, shares): (usize, &[f64; 2])| {
                shares[side] * self.log_ratio(side, i) + (f64::from(from == side) - shares[side]) * response[i]
            };
            self.shares.iter().enumerate().map(at).collect()
        })
    }

    /// The variance of `values` in one sample, and their correlation with its waits.
    fn spread(&self, side: usize, values: &[f64]) -> (f64, f64) {
        let (mean, mean_wait) = (self.mean(side, |i| values[i]), self.mean(side, |i| self.bins[i].value));
        let moment = |a, b| self.mean(side, |i| (values[i] - mean).powi(a) * (self.bins[i].value - mean_wait).powi(b));
        let scale = (moment(2, 0) * moment(0, 2)).sqrt();
        (moment(2, 0), if scale > 0.0 { moment(1, 1) / scale } else { 0.0 })
    }
}
