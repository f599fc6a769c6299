//! The stationary state, and the currents and entropy production of its edges.
//!
//! With W p = 0, a transition's flux is p(source) · rate, and an edge with fluxes F and R produces (F − R) ln(F / R)
//! (Schnakenberg, Rev. Mod. Phys. 48, 571). Near equilibrium F − R cancels, so p gets one step of iterative
//! refinement, and the differences are summed in twice the precision.

use anyhow::{Result, anyhow, bail};

use super::absorbing::Absorbing;
use super::size_limits::{SQUARED_ROUNDING, TINY, check_size};
use crate::labels::Reverses;
use crate::model::{Network, Pairing, Transition, stationary};
use crate::table::cell::quoted;

/// A leak of this share of each escape rate, some fifty rounding errors, makes the refinement's equations regular. It
/// confines the correction to the fast modes; the slow ones carry too little flux to need it.
const SLIGHT_LEAK: f64 = 1e-14;
/// The leak of a lone state, which has no escape rate.
const LEAST_LEAK: f64 = 1e-200;

/// A connected network in its stationary state.
pub struct Steady<'a> {
    /// The network.
    pub network: &'a Network<'a>,
    /// Each state's probability.
    pub probabilities: Vec<f64>,
    /// Their rounding errors, which matter to a small current on a busy edge.
    corrections: Vec<f64>,
}

/// Transitions between two states, and those that undo them.
pub struct ReversiblePair {
    /// The source and target of the forward direction.
    pub states: [usize; 2],
    /// A visible label of each direction.
    pub labels: [Option<usize>; 2],
    /// The forward and backward flux.
    pub fluxes: [f64; 2],
    /// Their difference.
    pub current: f64,
    /// The entropy production.
    pub sigma: f64,
}

/// A sum of products in twice the precision: the Dot2 of Ogita, Rump and Oishi, SIAM J. Sci. Comput. 26, 1955.
#[derive(Clone, Copy, Default)]
struct CompensatedSum {
    rounded: f64,
    lost: f64,
}

impl CompensatedSum {
    fn add(&mut self, a: f64, b: f64) {
        let product = a * b;
        let lost_by_product = a.mul_add(b, -product);
        let sum = self.rounded + product;
        let taken = sum - self.rounded;
        let lost_by_sum = (self.rounded - (sum - taken)) + (product - taken);
        *self = Self { rounded: sum, lost: self.lost + lost_by_product + lost_by_sum };
    }

    fn total(&self) -> f64 {
        self.rounded + self.lost
    }
}

impl<'a> Steady<'a> {
    /// Solves for it.
    pub fn new(network: &'a Network) -> Result<Self> {
        check_size(network)?;
        network.check_connected()?;
        let probabilities = stationary(network).ok_or_else(|| {
            anyhow!(
                "the stationary state cannot be computed: parts of the network exchange too rarely for double precision"
            )
        })?;
        let moves = network.transitions.iter().map(|t| (t.from, t.to, t.rate));
        let mut chain = Absorbing::new(moves, vec![0.0; probabilities.len()]);
        let mut gains = vec![CompensatedSum::default(); chain.size()];
        for &(from, to, rate) in &chain.moves {
            gains[from].add(-rate, probabilities[from]);
            gains[to].add(rate, probabilities[from]);
        }
        chain.leak = chain.escape().iter().map(|escape| SLIGHT_LEAK * escape + LEAST_LEAK).collect();
        let mut corrections: Vec<f64> = gains.iter().map(CompensatedSum::total).collect();
        chain.solver(0.0).occupy(&mut corrections);
        Ok(Self { network, probabilities, corrections })
    }

    /// How often a transition occurs.
    pub fn flux(&self, transition: &Transition) -> f64 {
        self.probabilities[transition.from] * transition.rate
    }

    /// How often each label does.
    pub fn label_rates(&self) -> Result<Vec<f64>> {
        self.network.check_visible()?;
        let mut rates = vec![0.0; self.network.labels.len()];
        for (transition, label) in self.network.visible() {
            rates[label] += self.flux(transition);
        }
        match rates.iter().position(|&rate| rate < TINY) {
            Some(label) => bail!("{} is too rare for double precision; hide it", quoted(self.network.labels[label])),
            None => Ok(rates),
        }
    }

    /// The sum of fluxes with signs, accurate however they cancel.
    fn net<'t>(&self, terms: impl Iterator<Item = (&'t Transition, f64)>) -> f64 {
        let (mut sum, mut traffic) = (CompensatedSum::default(), 0.0);
        for (transition, sign) in terms {
            sum.add(sign * transition.rate, self.probabilities[transition.from]);
            sum.add(sign * transition.rate, self.corrections[transition.from]);
            traffic += self.flux(transition);
        }
        if sum.total().abs() > SQUARED_ROUNDING * traffic { sum.total() } else { 0.0 }
    }

    /// The rate of one label less that of another.
    pub fn current(&self, [forward, backward]: [usize; 2]) -> f64 {
        let signed = self.network.transitions.iter().map(|t| (t, step(t, [forward, backward])));
        self.net(signed.filter(|(_, sign)| *sign != 0.0))
    }

    /// All transitions, paired up by the labels in the model's file. Those that no label pairs add up.
    pub fn channels(&self, reverses: &Reverses) -> Result<Vec<ReversiblePair>> {
        Ok(self.network.pairings(reverses)?.iter().map(|pairing| self.channel(pairing)).collect())
    }

    fn channel(&self, pairing: &Pairing) -> ReversiblePair {
        let transitions = &self.network.transitions;
        let sides = pairing.sides.each_ref().map(|side| Vec::from_iter(side.iter().map(|&at| &transitions[at])));
        let probabilities = pairing.states.map(|state| self.probabilities[state]);
        let rates = sides.each_ref().map(|side| side.iter().map(|t| t.rate).sum::<f64>());
        let fluxes = [0, 1].map(|side| rates[side] * probabilities[side]);
        let log_fluxes = [0, 1].map(|side| rates[side].ln() + probabilities[side].max(f64::MIN_POSITIVE).ln());
        let current = self.net(sides[0].iter().map(|&t| (t, 1.0)).chain(sides[1].iter().map(|&t| (t, -1.0))));
        let sigma = match current / fluxes[1] {
            _ if sides[1].is_empty() => f64::INFINITY,
            // F / R = 1 + excess, and near 1 only the excess has all its digits.
            excess if excess.abs() < 0.5 => current * excess.ln_1p(),
            _ => (current * (log_fluxes[0] - log_fluxes[1])).abs(),
        };
        let labels = sides.each_ref().map(|side| side.iter().find_map(|t| t.label));
        ReversiblePair { states: pairing.states, labels, fluxes, current, sigma }
    }
}

/// What a transition adds to the net count of a forward and a backward label.
pub(super) fn step(transition: &Transition, [forward, backward]: [usize; 2]) -> f64 {
    f64::from(transition.label == Some(forward)) - f64::from(transition.label == Some(backward))
}
