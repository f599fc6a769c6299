//! Walker's alias tables for all states in one array: a jump costs the same whatever the network.
//!
//! A state with n transitions has n equally likely slots. A transition with less than 1/n of the escape rate fills
//! its slot only partly, and one with more takes the rest (Walker, ACM Trans. Math. Softw. 3, 253).
//!
//! The tables of `rand_distr` spend two random numbers on a draw and a heap block on each state.

use crate::model::Network;

/// The label of a hidden jump.
pub(super) const HIDDEN: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct Jump {
    pub to: u32,
    pub label: u32,
}

/// One of a state's equally likely slots: its own jump below the threshold, another above.
struct Slot {
    threshold: u64,
    jumps: [Jump; 2],
}

struct State {
    first_slot: u32,
    slots: u32,
    mean_dwell: f64,
}

pub(super) struct Jumps {
    states: Vec<State>,
    slots: Vec<Slot>,
}

impl Jumps {
    /// Every state must have a transition.
    pub fn new(network: &Network) -> Self {
        let mut sorted = network.transitions.clone();
        sorted.sort_by_key(|transition| transition.from);
        let mut table = Self { states: Vec::new(), slots: Vec::with_capacity(sorted.len()) };
        for ways in sorted.chunk_by(|a, b| a.from == b.from) {
            let (first, escape) = (table.slots.len(), ways.iter().map(|way| way.rate).sum::<f64>());
            table.states.push(State { first_slot: first as u32, slots: ways.len() as u32, mean_dwell: 1.0 / escape });
            let jumps =
                ways.iter().map(|way| Jump { to: way.to as u32, label: way.label.map_or(HIDDEN, |l| l as u32) });
            table.slots.extend(jumps.map(|jump| Slot { threshold: u64::MAX, jumps: [jump; 2] }));
            let shares = ways.iter().map(|way| way.rate / escape * ways.len() as f64);
            even_out(&mut table.slots[first..], shares.collect());
        }
        table
    }

    pub fn states(&self) -> usize {
        self.states.len()
    }

    /// A state's mean dwell and a jump from it. The random word's high part picks a slot, its low part a side.
    #[inline]
    pub fn draw(&self, state: u32, random: u64) -> (f64, Jump) {
        let state = &self.states[state as usize];
        let product = u128::from(random) * u128::from(state.slots);
        let slot = &self.slots[state.first_slot as usize + (product >> 64) as usize];
        (state.mean_dwell, slot.jumps[usize::from(product as u64 >= slot.threshold)])
    }
}

/// Fills up the slots of one state whose `shares` are below 1 from those above. The shares have a mean of 1.
fn even_out(slots: &mut [Slot], mut shares: Vec<f64>) {
    let (mut small, mut large): (Vec<usize>, Vec<usize>) = (0..slots.len()).partition(|&slot| shares[slot] < 1.0);
    while let (Some(taker), Some(giver)) = (small.pop(), large.pop()) {
        slots[taker].threshold = (shares[taker] * 2f64.powi(64)) as u64;
        slots[taker].jumps[1] = slots[giver].jumps[0];
        shares[giver] -= 1.0 - shares[taker];
        if shares[giver] < 1.0 { small.push(giver) } else { large.push(giver) }
    }
}
