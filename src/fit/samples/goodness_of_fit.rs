//! `p_fit` for samples, from what each sample adds to its prediction from the past.
//!
//! Under the true model, the quantiles of the samples in their predictive distributions are uniform and independent
//! (Rosenblatt, Ann. Math. Stat. 23, 470). Their histogram tests the noise, and their autocorrelation the detector.
//!
//! The scheme is tested by the surprise of each sample: how much it changes the probability of each other level. That
//! has the mean zero whatever the past. So its sum is tested over the samples at which the present dwell has a certain
//! age, and over those that follow a dwell of a certain level and length.
//!
//! The tests are combined by Šidák's rule. None gives up degrees of freedom for the fit, so all are conservative.

use crate::fit::finding::Symptom;
use crate::numeric::chi_squared::chi_squared_tail;
use crate::signal::bin_for;
use crate::signal::likelihood::{Prediction, SignalModel};

/// The quantiles are counted in this number of equal cells, and in each tail in one more, of this probability.
const CELLS: usize = 20;
const TAIL: f64 = 0.002;
/// Shorter records get no test. With these, each tail expects one sample.
const FEWEST_SAMPLES: f64 = 500.0;
/// A correlation at this lag is the baseline's or the molecule's, and no filter's.
const LONG_LAG: usize = 16;
/// A filter's correlation has fallen by more than this factor at that lag.
const FADING: f64 = 3.0;
/// A correlation that fades by this much points to a filter, whatever else is wrong. Other faults leave less.
const MATERIAL: f64 = 0.05;
/// The residuals show about this share of a filter's correlation. Rates that are too fast absorb the rest.
const UNABSORBED: f64 = 0.7;
/// A level counts as the present one from when its probability passes this, so that noise does not reset a dwell's age.
const SURE: f64 = 0.9;
/// Ages are told apart by their octave, up to this one.
const OCTAVES: usize = 24;
/// The length of the previous dwell is told apart by this number of octaves.
const OCTAVES_AT_ONCE: usize = 2;
/// A sum of surprises is about normal once it expects this number of jumps.
const FEWEST_JUMPS: f64 = 10.0;

/// The p-values of the parts of the test.
pub struct Residuals {
    p_noise: f64,
    p_filter: f64,
    p_baseline: f64,
    p_scheme: f64,
    /// The correlation of successive quantiles, and of those `LONG_LAG` apart.
    correlations: [f64; 2],
    samples: f64,
}

/// The surprises about one level, over some samples.
#[derive(Clone, Copy, Default)]
struct Surprises {
    sum: f64,
    squares: f64,
    /// The probability that has flowed into that level, which is the expected number of jumps.
    expected: f64,
}

/// What the past shows of the present dwell.
#[derive(Clone, Copy)]
struct PresentDwell {
    level: usize,
    age: usize,
    /// The level of the dwell before it, and the class of its length.
    previous: Option<[usize; 2]>,
}

/// The sums over all samples so far.
struct Sums<'a> {
    level_of_state: &'a [usize],
    levels: usize,
    /// The probability of each level after a frame, by the state before it and then that level.
    arrivals: Vec<f64>,
    /// The lower tail, the equal cells, and the upper tail.
    counts: [f64; CELLS + 2],
    /// The last quantiles, centred and scaled to a variance of 1.
    recent: [f64; LONG_LAG],
    products: [f64; 2],
    pairs: [f64; 2],
    dwell: Option<PresentDwell>,
    /// By the present level, then the class of the past, then the other level.
    by_age: Vec<Surprises>,
    by_previous: Vec<Surprises>,
    /// Working space, by level.
    posterior: Vec<f64>,
}

impl Residuals {
    /// Those of some traces under a model without derivatives.
    pub fn new(model: &SignalModel, level_of_state: &[usize], traces: &[&[f64]]) -> Option<Self> {
        let mut sums = Sums::new(level_of_state, &model.transition_probabilities()?);
        model.predict(traces, |prediction| {
            sums.add_quantile(prediction);
            sums.add_surprises(prediction);
        })?;
        let samples: f64 = sums.counts.iter().sum();
        let probability = |cell: usize| match cell {
            _ if cell == 0 || cell == CELLS + 1 => TAIL,
            _ if cell == 1 || cell == CELLS => 1.0 / CELLS as f64 - TAIL,
            _ => 1.0 / CELLS as f64,
        };
        let expected = (0..CELLS + 2).map(|cell| samples * probability(cell));
        let chi2 = sums.counts.iter().zip(expected).map(|(count, mean)| (count - mean).powi(2) / mean).sum();
        let correlations = [0, 1].map(|lag| sums.products[lag] / sums.pairs[lag].max(1.0));
        let [p_filter, p_baseline] =
            [0, 1].map(|lag| chi_squared_tail(correlations[lag].powi(2) * sums.pairs[lag], 1.0));
        let p_scheme = least_of(
            2.0,
            p_of_surprises(&sums.by_age, sums.levels).min(p_of_surprises(&sums.by_previous, sums.levels)),
        );
        let p_noise = chi_squared_tail(chi2, (CELLS + 1) as f64);
        Some(Self { p_noise, p_filter, p_baseline, p_scheme, correlations, samples })
    }

    /// That of all parts together, unless the record is too short.
    pub fn p_value(&self) -> Option<f64> {
        let least = self.p_noise.min(self.p_filter).min(self.p_baseline).min(self.p_scheme);
        (self.samples >= FEWEST_SAMPLES).then_some(least_of(4.0, least))
    }

    /// That of the scheme's part alone.
    pub fn p_scheme(&self) -> Option<f64> {
        (self.samples >= FEWEST_SAMPLES).then_some(self.p_scheme)
    }

    /// The likeliest cause of a small p-value. Correlated noise comes first, as it spoils the other tests too.
    pub fn symptom(&self) -> Symptom {
        let least = self.p_noise.min(self.p_filter).min(self.p_baseline).min(self.p_scheme);
        let is_clear = |p: f64| p <= least.max(1e-4);
        let [successive, distant] = self.correlations;
        let is_only_brief = self.p_filter <= least && successive > FADING * distant.max(0.0);
        if is_only_brief || (is_clear(self.p_filter) && successive - distant.max(0.0) > MATERIAL) {
            Symptom::Filter { correlation: successive, bin: bin_for((successive / UNABSORBED).min(0.99)) }
        } else if (is_clear(self.p_baseline) || self.p_filter <= least) && distant > 0.0 && successive > 0.0 {
            Symptom::Baseline
        } else if is_clear(self.p_scheme) {
            Symptom::Kinetics
        } else {
            Symptom::Noise
        }
    }
}

impl<'a> Sums<'a> {
    /// `transitions` has the probabilities of one frame, row by row.
    fn new(level_of_state: &'a [usize], transitions: &[f64]) -> Self {
        let levels = level_of_state.iter().max().map_or(0, |last| last + 1);
        let states = level_of_state.len();
        let mut arrivals = vec![0.0; states * levels];
        for (entry, probability) in transitions.iter().enumerate() {
            arrivals[entry / states * levels + level_of_state[entry % states]] += probability;
        }
        Self {
            level_of_state,
            levels,
            arrivals,
            counts: [0.0; CELLS + 2],
            recent: [0.0; LONG_LAG],
            products: [0.0; 2],
            pairs: [0.0; 2],
            dwell: None,
            by_age: vec![Surprises::default(); levels * OCTAVES * levels],
            by_previous: vec![Surprises::default(); levels * (levels * OCTAVES / OCTAVES_AT_ONCE) * levels],
            posterior: vec![0.0; levels],
        }
    }

    #[inline]
    fn add_quantile(&mut self, &Prediction { time, quantile, .. }: &Prediction) {
        let cell = match quantile {
            _ if quantile < TAIL => 0,
            _ if quantile > 1.0 - TAIL => CELLS + 1,
            _ => 1 + (quantile * CELLS as f64) as usize,
        };
        self.counts[cell] += 1.0;
        let centred = (quantile - 0.5) * 12_f64.sqrt();
        for (at, lag) in [(0, 1), (1, LONG_LAG)] {
            if time >= lag {
                self.products[at] += centred * self.recent[(time - lag) % LONG_LAG];
                self.pairs[at] += 1.0;
            }
        }
        self.recent[time % LONG_LAG] = centred;
    }

    #[inline]
    fn add_surprises(&mut self, &Prediction { time, before, after, .. }: &Prediction) {
        let levels = self.levels;
        self.posterior.fill(0.0);
        self.level_of_state.iter().zip(after).for_each(|(&level, probability)| self.posterior[level] += probability);
        if let Some(PresentDwell { level, age, previous }) = self.dwell.filter(|_| time > 0) {
            let by_age = (level * OCTAVES + octave(age)) * levels;
            let classes = OCTAVES / OCTAVES_AT_ONCE;
            let by_previous =
                previous.map(|[earlier, length]| ((level * levels + earlier) * classes + length) * levels);
            for other in (0..levels).filter(|&other| other != level) {
                let mut surprise = self.posterior[other];
                let mut expected = 0.0;
                for (state, (&own, probability)) in self.level_of_state.iter().zip(before).enumerate() {
                    let flow = probability * self.arrivals[state * levels + other];
                    surprise -= flow;
                    expected += if own == other { 0.0 } else { flow };
                }
                self.by_age[by_age + other].add(surprise, expected);
                by_previous.inspect(|place| self.by_previous[place + other].add(surprise, expected));
            }
        }
        let present = self.dwell.filter(|_| time > 0);
        let sure = self.posterior.iter().position(|&probability| probability > SURE);
        self.dwell = match (present, sure) {
            (Some(dwell), Some(level)) if level != dwell.level => {
                Some(PresentDwell { level, age: 1, previous: Some([dwell.level, octave(dwell.age) / OCTAVES_AT_ONCE]) })
            }
            (Some(dwell), _) => Some(PresentDwell { age: dwell.age + 1, ..dwell }),
            (None, _) => sure.map(|level| PresentDwell { level, age: 1, previous: None }),
        };
    }
}

impl Surprises {
    #[inline]
    fn add(&mut self, surprise: f64, expected: f64) {
        self.sum += surprise;
        self.squares += surprise * surprise;
        self.expected += expected;
    }
}

/// The probability that the least of this number of independent p-values is at most `p`.
fn least_of(tests: f64, p: f64) -> f64 {
    -(tests * (-p).ln_1p()).exp_m1()
}

#[inline]
fn octave(age: usize) -> usize {
    (age.ilog2() as usize).min(OCTAVES - 1)
}

/// The χ² test of a table of surprises.
///
/// A sum's variance is that of its squares. Where jumps are lacking, so are the squares, and the expected jumps give it
/// instead, at the ratio of the two in all classes of the past.
fn p_of_surprises(table: &[Surprises], levels: usize) -> f64 {
    let mut chi2 = 0.0;
    let mut degrees_of_freedom = 0.0;
    for of_level in table.chunks(table.len() / levels) {
        for other in 0..levels {
            let classes = || of_level.iter().skip(other).step_by(levels);
            let squares: f64 = classes().map(|class| class.squares).sum();
            let ratio = squares / classes().map(|class| class.expected).sum::<f64>();
            for class in classes().filter(|class| class.expected.max(class.squares) >= FEWEST_JUMPS) {
                chi2 += class.sum.powi(2) / class.squares.max(ratio.min(1.0) * class.expected);
                degrees_of_freedom += 1.0;
            }
        }
    }
    chi_squared_tail(chi2, degrees_of_freedom)
}
