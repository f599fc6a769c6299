//! Exact simulation of a network, as batches of visible events (Gillespie, J. Phys. Chem. 81, 2340).
//!
//! In state j the system waits an exponential time of mean 1 / Σ rate(j → i), and then takes each transition with a
//! probability in proportion to its rate.

mod alias;
mod clock;

use anyhow::{Result, bail};
use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::Exp1;

use crate::model::{Network, stationary};
use crate::table::cell::listed;
use alias::Jumps;
pub use clock::Clock;

/// The first batch is short, so that a short run wastes few jumps past its end.
const FIRST_BATCH: usize = 8;
/// They double up to this: 64 kB, which stays in the cache and makes the handing over to the writer cheap.
const BATCH: usize = 4096;
/// With the first number of hidden jumps for each visible one, an event takes about 10 ms; with the second, minutes.
const SLOW: f64 = 1e6;
const HOPELESS: f64 = 1e10;
/// The jumps for each state that replace a stationary start. Only dense networks need them, and most of those mix fast.
const WARM_UP: usize = 100;

/// When a run ends.
#[derive(Clone, Copy)]
pub enum Length {
    /// After this number of visible events.
    Events(u64),
    /// After so much time.
    Duration(f64),
}

/// Successive events of one run: each one's label, and the time since the one before or the run's start.
pub type Batch = Vec<(u32, f64)>;

/// A generator whose numbers are independent for every seed, stream, point of a sweep and replicate.
pub fn generator(seed: u64, stream: u64, [point, replicate]: [u64; 2]) -> ChaCha8Rng {
    let mut key = [0; 32];
    key[..8].copy_from_slice(&seed.to_le_bytes());
    key[8..16].copy_from_slice(&point.to_le_bytes());
    key[16..24].copy_from_slice(&replicate.to_le_bytes());
    let mut rng = ChaCha8Rng::from_seed(key);
    rng.set_stream(stream);
    rng
}

/// A network made ready for simulation.
pub struct Simulator {
    jumps: Jumps,
    /// The stationary probabilities, summed up; none if they are out of reach.
    cumulative: Option<Vec<f64>>,
    /// What the user should know before waiting for it.
    pub warning: Option<String>,
}

impl Simulator {
    /// Checks that the network has a stationary state in which events occur.
    pub fn new(network: &Network) -> Result<Self> {
        network.check_connected()?;
        network.check_visible()?;
        let jumps = Jumps::new(network);
        let Some(mut probabilities) = stationary(network) else {
            let warning = "the network is too large and densely linked for its stationary state to be solved; \
                           each run starts after 100 jumps per state instead, which may be too few if it mixes slowly";
            return Ok(Self { jumps, cumulative: None, warning: Some(warning.to_owned()) });
        };
        let flux = |visible: bool| -> f64 {
            let chosen = network.transitions.iter().filter(|t| t.label.is_some() == visible);
            chosen.map(|t| probabilities[t.from] * t.rate).sum()
        };
        let hidden_per_event = flux(false) / flux(true);
        let cost =
            || format!("each event of {} takes about {hidden_per_event:.0e} hidden jumps", listed(&network.labels));
        if hidden_per_event > HOPELESS {
            bail!("{}, so the simulation would not end; use itt-exact, or make a busier edge visible", cost());
        }
        let warning = (hidden_per_event > SLOW).then(|| format!("{}, so this will be slow", cost()));
        (1..probabilities.len()).for_each(|i| probabilities[i] += probabilities[i - 1]);
        Ok(Self { jumps, cumulative: Some(probabilities), warning })
    }

    fn start(&self, rng: &mut ChaCha8Rng) -> u32 {
        match &self.cumulative {
            Some(cumulative) => {
                let draw = rng.random::<f64>() * cumulative[cumulative.len() - 1];
                cumulative.partition_point(|&sum| sum <= draw).min(cumulative.len() - 1) as u32
            }
            None => (0..WARM_UP * self.jumps.states()).fold(0, |state, _| self.jumps.draw(state, rng.next_u64()).1.to),
        }
    }

    /// Simulates one run from the stationary state, and hands on its events until `sink` fails.
    pub fn run<E>(
        &self,
        length: Length,
        rng: &mut ChaCha8Rng,
        mut sink: impl FnMut(Batch) -> Result<(), E>,
    ) -> Result<(), E> {
        let (mut events_left, mut time_left) = match length {
            Length::Events(events) => (events, f64::INFINITY),
            Length::Duration(duration) => (u64::MAX, duration),
        };
        let mut state = self.start(rng);
        let mut size = FIRST_BATCH;
        while events_left > 0 {
            let mut batch = vec![(0, 0.0); events_left.min(size as u64) as usize];
            state = self.fill(&mut batch, state, rng);
            events_left -= batch.len() as u64;
            size = BATCH.min(2 * size);
            let past_end = |&(_, wait): &(u32, f64)| {
                time_left -= wait;
                time_left < 0.0
            };
            if let Some(end) = batch.iter().position(past_end) {
                batch.truncate(end);
                events_left = 0;
            }
            sink(batch)?;
        }
        Ok(())
    }

    /// Jumps until the batch is full. Whether a jump is visible is unpredictable, so nothing branches on it.
    fn fill(&self, batch: &mut [(u32, f64)], mut state: u32, rng: &mut ChaCha8Rng) -> u32 {
        let (mut filled, mut wait) = (0, 0.0);
        while let Some(slot) = batch.get_mut(filled) {
            let (mean_dwell, jump) = self.jumps.draw(state, rng.next_u64());
            wait += mean_dwell * rng.sample::<f64, _>(Exp1);
            *slot = (jump.label, wait);
            let visible = jump.label != alias::HIDDEN;
            filled += usize::from(visible);
            wait = zero_if(visible, wait);
            state = jump.to;
        }
        state
    }
}

/// Zero or the value, by a mask of bits in place of a branch.
#[inline]
fn zero_if(condition: bool, value: f64) -> f64 {
    f64::from_bits(value.to_bits() & u64::from(condition).wrapping_sub(1))
}
