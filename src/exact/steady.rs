//! The stationary state, and the currents and entropy production of its edges.

use std::collections::HashSet;

use anyhow::{Result, anyhow, bail};
use indexmap::IndexMap;

use super::absorbing::Absorbing;
use super::check_size;
use super::propagator::TINY;
use crate::events::Reverses;
use crate::model::{Network, Transition, stationary};
use crate::table::cell::quoted;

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
pub struct Channel {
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

/// A sum of products, in twice the precision.
#[derive(Clone, Copy, Default)]
struct Sum(f64, f64);

impl Sum {
    fn add(&mut self, a: f64, b: f64) {
        let product = a * b;
        let sum = self.0 + product;
        let taken = sum - self.0;
        *self = Self(sum, self.1 + a.mul_add(b, -product) + ((self.0 - (sum - taken)) + (product - taken)));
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
        let mut gains = vec![Sum::default(); chain.size()];
        for &(from, to, rate) in &chain.moves {
            gains[from].add(-rate, probabilities[from]);
            gains[to].add(rate, probabilities[from]);
        }
        // A slight leak confines the correction to the fast modes. The slow ones carry too little flux to need it.
        chain.leak = chain.escape().iter().map(|escape| 1e-14 * escape + 1e-200).collect();
        let mut corrections: Vec<f64> = gains.iter().map(|sum| sum.0 + sum.1).collect();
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
        self.network
            .transitions
            .iter()
            .filter_map(|t| Some((t, t.label?)))
            .for_each(|(t, label)| rates[label] += self.flux(t));
        match rates.iter().position(|&rate| rate < TINY) {
            Some(label) => bail!("{} is too rare for double precision; hide it", quoted(self.network.labels[label])),
            None => Ok(rates),
        }
    }

    /// The sum of fluxes with signs, accurate however they cancel.
    fn net<'t>(&self, terms: impl Iterator<Item = (&'t Transition, f64)>) -> f64 {
        let (mut sum, mut traffic) = (Sum::default(), 0.0);
        for (transition, sign) in terms {
            sum.add(sign * transition.rate, self.probabilities[transition.from]);
            sum.add(sign * transition.rate, self.corrections[transition.from]);
            traffic += self.flux(transition);
        }
        Some(sum.0 + sum.1).filter(|net| net.abs() > 1e-26 * traffic).unwrap_or(0.0)
    }

    /// The rate of one label less that of another.
    pub fn current(&self, [forward, backward]: [usize; 2]) -> f64 {
        let signed = self.network.transitions.iter().map(|t| (t, step(t, [forward, backward])));
        self.net(signed.filter(|(_, sign)| *sign != 0.0))
    }

    /// All transitions, paired up by the model's own labels. Those that no label pairs add up.
    pub fn channels(&self, reverses: &Reverses) -> Result<Vec<Channel>> {
        let network = self.network;
        let undoing = reverses.each(&network.own_labels)?;
        let present: HashSet<_> =
            network.transitions.iter().map(|t| (t.from, t.to, t.own_label.map(usize::from))).collect();
        let mut sides: IndexMap<_, [Vec<&Transition>; 2]> = IndexMap::new();
        for t in &network.transitions {
            let own = t.own_label.map(usize::from);
            let reverse = own.and_then(|label| undoing[label].as_ref());
            let paired =
                reverse.and_then(|reverse| reverse.index).filter(|&back| present.contains(&(t.to, t.from, Some(back))));
            if t.from == t.to && reverse.is_none_or(|reverse| reverse.sign == 0) {
                continue;
            }
            let forth = (t.from, t.to, own.filter(|_| paired.is_some() || t.from == t.to));
            match sides.get_mut(&(t.to, t.from, paired)) {
                Some(known) => known[1].push(t),
                None => sides.entry(forth).or_default()[0].push(t),
            }
        }
        Ok(sides.into_iter().map(|((from, to, _), sides)| self.channel([from, to], &sides)).collect())
    }

    fn channel(&self, states: [usize; 2], sides: &[Vec<&Transition>; 2]) -> Channel {
        let rates = sides.each_ref().map(|side| side.iter().map(|t| t.rate).sum::<f64>());
        let fluxes = [0, 1].map(|side| rates[side] * self.probabilities[states[side]]);
        let current = self.net(sides[0].iter().map(|&t| (t, 1.0)).chain(sides[1].iter().map(|&t| (t, -1.0))));
        let log_flux = |side: usize| rates[side].ln() + self.probabilities[states[side]].max(f64::MIN_POSITIVE).ln();
        let sigma = match current / fluxes[1] {
            _ if sides[1].is_empty() => f64::INFINITY,
            excess if excess.abs() < 0.5 => current * excess.ln_1p(),
            _ => (current * (log_flux(0) - log_flux(1))).abs(),
        };
        Channel {
            states,
            labels: sides.each_ref().map(|side| side.iter().find_map(|t| t.label)),
            fluxes,
            current,
            sigma,
        }
    }
}

/// What a transition adds to the net count of a forward and a backward label.
pub(super) fn step(transition: &Transition, [forward, backward]: [usize; 2]) -> f64 {
    f64::from(transition.label == Some(forward)) - f64::from(transition.label == Some(backward))
}
