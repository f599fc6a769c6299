//! The stationary state, the entropy production and the cycles' affinities, each with its derivatives.
//!
//! ```text
//! sigma = Σ (F − R) ln(F / R)
//! ```
//!
//! over the edges, with F and R the stationary fluxes forth and back (Schnakenberg, Rev. Mod. Phys. 48, 571).
//! It vanishes, and detailed balance holds, just if the affinity Σ ln(k_forth / k_back) of every cycle does.

use crate::model::{Link, Pairing};
use crate::numeric::dual_numbers;
use crate::numeric::dual_numbers::Duals;

/// The stationary probabilities, by elimination without subtraction (Grassmann, Taksar and Heyman).
///
/// There are none if the network falls apart at these rates.
pub fn stationary(states: usize, links: &[Link], rates: &Duals) -> Option<Duals> {
    let width = rates.width();
    let mut flows = Duals::zeros(states * states, width);
    for (at, link) in links.iter().enumerate() {
        dual_numbers::add_scaled(&mut flows[link.from * states + link.to], 1.0, &rates[at]);
    }
    let (mut share, mut onward, mut escape) = (vec![0.0; width], vec![0.0; width], vec![0.0; width]);
    for last in (1..states).rev() {
        escape.fill(0.0);
        (0..last).for_each(|to| dual_numbers::add_scaled(&mut escape, 1.0, &flows[last * states + to]));
        for from in 0..last {
            dual_numbers::divide(&mut flows[from * states + last], &escape);
            share.copy_from_slice(&flows[from * states + last]);
            for to in (0..last).filter(|_| share[0] != 0.0) {
                onward.copy_from_slice(&flows[last * states + to]);
                dual_numbers::add_product(&mut flows[from * states + to], 1.0, &share, &onward);
            }
        }
    }
    let mut weights = Duals::zeros(states, width);
    let mut total = vec![0.0; width];
    (weights[0][0], total[0]) = (1.0, 1.0);
    for state in 1..states {
        share.fill(0.0);
        (0..state)
            .for_each(|from| dual_numbers::add_product(&mut share, 1.0, &weights[from], &flows[from * states + state]));
        weights[state].copy_from_slice(&share);
        dual_numbers::add_scaled(&mut total, 1.0, &share);
    }
    (0..states).for_each(|state| dual_numbers::divide(&mut weights[state], &total));
    total.iter().all(|number| number.is_finite()).then_some(weights)
}

/// The total rates of an edge, forth and back.
fn both_ways(pairing: &Pairing, rates: &Duals) -> [Vec<f64>; 2] {
    pairing.sides.each_ref().map(|side| {
        let mut total = vec![0.0; rates.width()];
        side.iter().for_each(|&link| dual_numbers::add_scaled(&mut total, 1.0, &rates[link]));
        total
    })
}

/// Whether some transition has no reverse, which makes the entropy production infinite.
pub fn is_one_way(pairings: &[Pairing], rates: &Duals) -> bool {
    pairings.iter().map(|pairing| both_ways(pairing, rates)).any(|[forth, back]| (forth[0] > 0.0) != (back[0] > 0.0))
}

/// The entropy production of a network in which every transition has a reverse.
pub fn sigma(pairings: &[Pairing], rates: &Duals, occupation: &Duals) -> Vec<f64> {
    let mut sigma = vec![0.0; rates.width()];
    for pairing in pairings {
        let ways = both_ways(pairing, rates);
        let [mut current, back] = [0, 1].map(|side| {
            let mut flux = vec![0.0; rates.width()];
            dual_numbers::add_product(&mut flux, 1.0, &occupation[pairing.states[side]], &ways[side]);
            flux
        });
        if current[0] > 0.0 && back[0] > 0.0 {
            let mut force = current.clone();
            dual_numbers::divide(&mut force, &back);
            dual_numbers::take_log(&mut force);
            dual_numbers::add_scaled(&mut current, -1.0, &back);
            dual_numbers::add_product(&mut sigma, 1.0, &current, &force);
        }
    }
    sigma
}

/// The affinities of a basis of the cycles: one for each edge outside a spanning tree.
pub fn affinities(states: usize, pairings: &[Pairing], rates: &Duals) -> Vec<Vec<f64>> {
    let mut open: Vec<([usize; 2], Vec<f64>)> = Vec::new();
    for pairing in pairings {
        let [mut ratio, back] = both_ways(pairing, rates);
        if ratio[0] > 0.0 && back[0] > 0.0 {
            dual_numbers::divide(&mut ratio, &back);
            dual_numbers::take_log(&mut ratio);
            open.push((pairing.states, ratio));
        }
    }
    // The sum of the log-ratios along the tree, from the first state to each that it has reached.
    let mut potentials: Vec<Option<Vec<f64>>> = vec![None; states];
    potentials[0] = Some(vec![0.0; rates.width()]);
    let mut found = Vec::new();
    while let Some(at) = open.iter().position(|(ends, _)| ends.iter().any(|&state| potentials[state].is_some())) {
        let ([mut from, mut to], mut sum) = open.remove(at);
        if potentials[from].is_none() {
            std::mem::swap(&mut from, &mut to);
            dual_numbers::scale(&mut sum, -1.0);
        }
        potentials[from].iter().for_each(|potential| dual_numbers::add_scaled(&mut sum, 1.0, potential));
        match &potentials[to] {
            Some(potential) => {
                dual_numbers::add_scaled(&mut sum, -1.0, potential);
                found.push(sum);
            }
            None => potentials[to] = Some(sum),
        }
    }
    found
}
