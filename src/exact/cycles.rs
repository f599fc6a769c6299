//! The cycles through each visible edge and no other, with their affinities
//!
//!   A = Σ ln[rate(forth) / rate(back)] over the cycle's edges (Schnakenberg, Rev. Mod. Phys. 48, 571).
//!
//! The edges are the pairings of the entropy production, so two leads between the same states are two edges. A cycle
//! is the visible edge and a hidden path back that visits no state twice. The paths come from Johnson's search (SIAM J.
//! Comput. 4, 77), whose time from one path to the next follows the network's size, however many dead ends it has.

use anyhow::{Result, bail};

use super::size_limits::check_size;
use crate::diagnostic::Obstacle;
use crate::labels::Reverses;
use crate::model::Network;

/// The number of cycles can grow like the factorial of the states. A longer list helps nobody.
const CYCLE_LIMIT: usize = 10_000;

/// A closed path that begins with a visible edge, in its forward direction.
pub struct Cycle {
    /// Its states in order, from that edge's source.
    pub states: Vec<usize>,
    /// Infinite if it can be passed one way only.
    pub affinity: f64,
}

/// The cycles of one visible edge, shortest first.
pub struct EdgeCycles {
    /// Its forward label.
    pub label: String,
    /// None if the edge is a bridge.
    pub cycles: Vec<Cycle>,
}

/// An edge, taken in one direction.
#[derive(Clone, Copy)]
struct Arc {
    from: usize,
    to: usize,
    /// The rates in this direction and against it. One may be zero.
    rates: [f64; 2],
}

impl Arc {
    fn reversed(self) -> Self {
        Self { from: self.to, to: self.from, rates: [self.rates[1], self.rates[0]] }
    }
}

/// Lists the cycles of every visible edge.
pub fn cycles(network: &Network, reverses: &Reverses) -> Result<Vec<EdgeCycles>> {
    check_size(network)?;
    network.check_visible()?;
    let alphabet = reverses.alphabet(&network.labels)?;
    let mut hidden: Vec<Vec<Arc>> = vec![Vec::new(); network.states.len()];
    let mut visible: Vec<Vec<Arc>> = vec![Vec::new(); alphabet.names.len()];
    for pairing in network.pairings(reverses)? {
        let sides = pairing.sides.each_ref().map(|side| side.iter().map(|&at| &network.transitions[at]));
        // An empty `sum` would be −0, and a ratio over that has no logarithm.
        let rates = sides.clone().map(|side| side.fold(0.0, |sum, transition| sum + transition.rate));
        let arc = Arc { from: pairing.states[0], to: pairing.states[1], rates };
        match sides.map(|mut side| side.find_map(|transition| transition.label)) {
            [None, None] => [arc, arc.reversed()].into_iter().for_each(|arc| hidden[arc.from].push(arc)),
            [Some(label), _] if alphabet.sign[label] > 0 => visible[label].push(arc),
            [_, Some(label)] if alphabet.sign[label] > 0 => visible[label].push(arc.reversed()),
            [Some(backward), _] => visible[alphabet.reverse[backward]].push(arc.reversed()),
            [_, Some(backward)] => visible[alphabet.reverse[backward]].push(arc),
        }
    }
    let (mut edges, mut room) = (Vec::new(), CYCLE_LIMIT);
    for label in alphabet.edges() {
        let mut cycles = Vec::new();
        for &edge in &visible[label] {
            for direction in [0, 1] {
                cycles.extend(CycleSearch::run(&hidden, edge, direction, room - cycles.len())?);
            }
        }
        room -= cycles.len();
        cycles.sort_by(|a, b| (a.states.len(), &a.states).cmp(&(b.states.len(), &b.states)));
        edges.push(EdgeCycles { label: alphabet.names[label].clone(), cycles });
    }
    if edges.is_empty() {
        bail!(Obstacle::NoDirection.because("every label is its own reverse, so no edge has a direction"));
    }
    Ok(edges)
}

/// The search for the cycles of one edge that can be passed forward (`direction` 0), or else only backward (1).
struct CycleSearch<'a> {
    hidden: &'a [Vec<Arc>],
    direction: usize,
    /// The visible edge, and the hidden ones after it so far.
    path: Vec<Arc>,
    /// The states on the path, and those from which it cuts off every way back.
    blocked: Vec<bool>,
    /// For each state, the blocked ones that have a way on again as soon as it has.
    waiting: Vec<Vec<usize>>,
    found: Vec<Cycle>,
    room: usize,
}

impl<'a> CycleSearch<'a> {
    fn run(hidden: &'a [Vec<Arc>], edge: Arc, direction: usize, room: usize) -> Result<Vec<Cycle>> {
        let (blocked, waiting) = (vec![false; hidden.len()], vec![Vec::new(); hidden.len()]);
        let mut search = Self { hidden, direction, path: vec![edge], blocked, waiting, found: Vec::new(), room };
        if edge.rates[direction] > 0.0 {
            search.go_on_from(edge.to)?;
        }
        Ok(search.found)
    }

    /// Completes the path in every way, and tells whether there was one.
    fn go_on_from(&mut self, state: usize) -> Result<bool> {
        if state == self.path[0].from {
            return self.note_cycle().map(|()| true);
        }
        self.blocked[state] = true;
        let direction = self.direction;
        let onward = self.hidden[state].iter().filter(|arc| arc.rates[direction] > 0.0);
        let mut leads_back = false;
        for &arc in onward.clone() {
            if !self.blocked[arc.to] {
                self.path.push(arc);
                leads_back |= self.go_on_from(arc.to)?;
                self.path.pop();
            }
        }
        if leads_back {
            self.unblock(state);
        } else {
            for arc in onward {
                if !self.waiting[arc.to].contains(&state) {
                    self.waiting[arc.to].push(state);
                }
            }
        }
        Ok(leads_back)
    }

    fn unblock(&mut self, state: usize) {
        let mut open = vec![state];
        while let Some(state) = open.pop() {
            if std::mem::take(&mut self.blocked[state]) {
                open.append(&mut self.waiting[state]);
            }
        }
    }

    fn note_cycle(&mut self) -> Result<()> {
        // The forward search has listed those that can be passed both ways, and so has bounded their number.
        if self.direction == 1 && self.path.iter().all(|arc| arc.rates[0] > 0.0) {
            return Ok(());
        }
        if self.found.len() == self.room {
            bail!(
                "the visible edges lie on more than the limit of 10,000 cycles; make the model smaller, or more of its \
                 edges visible"
            );
        }
        let affinity = self.path.iter().map(|arc| (arc.rates[0] / arc.rates[1]).ln()).sum();
        self.found.push(Cycle { states: self.path.iter().map(|arc| arc.from).collect(), affinity });
        Ok(())
    }
}
