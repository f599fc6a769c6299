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
use crate::numeric::stationary;

/// The stationary probabilities. There are none if the network falls apart at these rates.
pub fn stationary(states: usize, links: &[Link], rates: &Duals) -> Option<Duals> {
    stationary::of_moves(
        states,
        rates.width(),
        links.iter().enumerate().map(|(at, link)| (link.from, link.to, &rates[at])),
    )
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::checks::{assert_close, assert_derivatives, variables};

    #[test]
    fn a_ring_dissipates_its_current_times_its_affinity() {
        let ends = [[0, 1], [1, 0], [1, 2], [2, 1], [2, 0], [0, 2]];
        let links = ends.map(|[from, to]| Link { from, to, label: None, file_label: None });
        let pairings = [0, 2, 4].map(|forth| Pairing { states: ends[forth], sides: [vec![forth], vec![forth + 1]] });
        let both = |rates: &Duals| {
            let occupation = stationary(3, &links, rates).unwrap();
            [vec![sigma(&pairings, rates, &occupation)], affinities(3, &pairings, rates)].concat()
        };
        let uniform = both(&variables(&[5.0, 2.0, 5.0, 2.0, 5.0, 2.0]));
        assert_eq!(uniform.len(), 2);
        assert_close(uniform[0][0], (5.0 - 2.0) * 2.5_f64.ln(), 1e-14);
        assert_close(uniform[1][0].abs(), 3.0 * 2.5_f64.ln(), 1e-14);
        assert_derivatives(&[5.0, 0.2, 1.3, 2.0, 40.0, 0.7], 1e-8, both);
    }
}
