//! Dwell lists of single molecules with three levels, from a simulator that shares nothing with the tools.

use std::fmt::Write;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Exp1, StandardNormal};

/// An experiment.
#[derive(Clone, Copy)]
pub struct Molecules {
    /// The rate from each level to each other.
    pub rates: [[f64; 3]; 3],
    pub count: usize,
    /// How long each is watched; on average, if they bleach.
    pub duration: f64,
    pub bleach: bool,
    /// The standard deviation of the log of a molecule's speed, whose mean is 1.
    pub spread: f64,
    /// The level in which each trace goes on after its end.
    pub dark: Option<&'static str>,
}

impl Molecules {
    /// One long trace, of rates in detailed balance but for the affinity `drive` on the edge from 1 to 2.
    fn driven(mut rates: [[f64; 3]; 3], drive: f64, duration: f64) -> Self {
        (rates[1][2], rates[2][1]) = (rates[1][2] * (0.5 * drive).exp(), rates[2][1] * (-0.5 * drive).exp());
        Self { rates, count: 1, duration, bleach: false, spread: 0.0, dark: None }
    }

    /// Three FRET levels.
    pub fn fret(drive: f64, duration: f64) -> Self {
        Self::driven([[0.0, 2.0, 1.0], [4.0, 0.0, 6.0], [6.0, 18.0, 0.0]], drive, duration)
    }

    /// Two of the levels flicker.
    pub fn flicker(drive: f64, duration: f64) -> Self {
        Self::driven([[0.0, 5.0, 0.4], [15.0, 0.0, 6.0], [0.2, 1.0, 0.0]], drive, duration)
    }

    /// The middle level is brief.
    pub fn brief_middle(drive: f64, duration: f64) -> Self {
        Self::driven([[0.0, 0.6, 0.2], [3.0, 0.0, 3.0], [0.25, 0.75, 0.0]], drive, duration)
    }

    /// One level is long-lived.
    pub fn one_slow(drive: f64, duration: f64) -> Self {
        Self::driven([[0.0, 0.03, 0.03], [1.0, 0.0, 2.0], [1.0, 2.0, 0.0]], drive, duration)
    }

    /// The stationary chance of each level, by the spanning trees that lead to it.
    fn chances(&self) -> [f64; 3] {
        let k = self.rates;
        let trees = [0, 1, 2].map(|a| {
            let (b, c) = ((a + 1) % 3, (a + 2) % 3);
            k[b][a] * k[c][a] + k[b][c] * k[c][a] + k[c][b] * k[b][a]
        });
        trees.map(|weight| weight / trees.iter().sum::<f64>())
    }

    /// The true number of events per unit time.
    pub fn traffic(&self) -> f64 {
        self.chances().iter().zip(self.rates).map(|(chance, rates)| chance * rates.iter().sum::<f64>()).sum()
    }

    /// The true entropy production: the cycle's current times its affinity.
    pub fn sigma(&self) -> f64 {
        let (p, k) = (self.chances(), self.rates);
        (p[0] * k[0][1] - p[1] * k[1][0]) * (k[0][1] * k[1][2] * k[2][0] / (k[1][0] * k[2][1] * k[0][2])).ln()
    }

    /// The table `molecule,state,dwell_s`.
    pub fn dwells(&self, seed: u64) -> String {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut text = "molecule,state,dwell_s\n".to_owned();
        for molecule in 1..=self.count {
            let mut left = self.duration * if self.bleach { rng.sample(Exp1) } else { 1.0 };
            let speed = (self.spread * (rng.sample::<f64, _>(StandardNormal) - 0.5 * self.spread)).exp();
            let mut level = choose(self.chances(), &mut rng);
            while left > 0.0 {
                let dwell = rng.sample::<f64, _>(Exp1) / (speed * self.rates[level].iter().sum::<f64>());
                writeln!(text, "{molecule},{level},{:.9}", dwell.min(left).max(1e-9)).unwrap();
                (left, level) = (left - dwell, choose(self.rates[level], &mut rng));
            }
            self.dark.iter().for_each(|dark| writeln!(text, "{molecule},{dark},{}", self.duration).unwrap());
        }
        text
    }
}

fn choose([a, b, c]: [f64; 3], rng: &mut ChaCha8Rng) -> usize {
    let drawn = rng.random::<f64>() * (a + b + c);
    usize::from(drawn >= a) + usize::from(drawn >= a + b)
}

/// A model file in detailed balance with three or four levels, up to two of them of two states, and its briefest dwell.
///
/// Its unit of time is drawn from twelve decades.
pub fn random_levels(seed: u64) -> (String, f64) {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let count = rng.random_range(3..=4);
    let mut levels: Vec<usize> = (0..count).collect();
    for _ in 0..rng.random_range(0..=2) {
        levels.push(rng.random_range(0..count));
    }
    let energies: Vec<f64> = levels.iter().map(|_| rng.random_range(-1.2..1.2)).collect();
    let unit = 10f64.powf(rng.random_range(-6.0..6.0));
    let (mut text, mut escapes) = ("from,to,rate,label\n".to_owned(), vec![0.0; levels.len()]);
    for (a, b) in (0..levels.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let barrier = unit * 10f64.powf(rng.random_range(-0.8..0.8));
        for (from, to) in [(a, b), (b, a)] {
            let rate = barrier * (0.5 * (energies[from] - energies[to])).exp();
            let label = if levels[a] == levels[b] { String::new() } else { format!("{}>{}", levels[from], levels[to]) };
            escapes[from] += if label.is_empty() { 0.0 } else { rate };
            writeln!(text, "s{from},s{to},{rate:e},{label}").unwrap();
        }
    }
    (text, 1.0 / escapes.into_iter().fold(0.0, f64::max))
}
