//! Which transitions undo which, as the entropy production needs to know:
//!
//! σ = Σ (F − R) ln(F / R) over the pairings, with the stationary fluxes F of one side and R of the other
//! (Schnakenberg, Rev. Mod. Phys. 48, 571).
//!
//! Between two states, a labelled transition pairs with the one that has the reverse label in the model's file: two
//! leads of a quantum dot are two pairings. All other transitions between those states add up to one pairing.

use std::collections::HashSet;

use anyhow::Result;
use indexmap::IndexMap;

use crate::labels::Reverses;

/// Transitions between two states, and those that undo them.
#[derive(Clone, Debug, PartialEq)]
pub struct Pairing {
    /// The source and target of the forward side.
    pub states: [usize; 2],
    /// The numbers of the transitions forth, and of those back. A one-way edge has none back.
    pub sides: [Vec<usize>; 2],
}

/// Groups `jumps`, each a source, a target and a place in `file_labels`.
pub(super) fn pair_up(
    jumps: impl Iterator<Item = (usize, usize, Option<u16>)> + Clone,
    file_labels: &[&str],
    reverses: &Reverses,
) -> Result<Vec<Pairing>> {
    let reverse_of = reverses.each(file_labels)?;
    let jumps = jumps.map(|(from, to, label)| (from, to, label.map(usize::from)));
    let present: HashSet<_> = jumps.clone().collect();
    let mut pairings: IndexMap<_, Pairing> = IndexMap::new();
    for (number, (from, to, label)) in jumps.enumerate() {
        let reverse = label.and_then(|label| reverse_of[label].as_ref());
        let is_loop = from == to;
        // A loop dissipates only if its label has a direction, as the step of a motor with one state does.
        if is_loop && reverse.is_none_or(|reverse| reverse.sign == 0) {
            continue;
        }
        let label_back =
            reverse.and_then(|reverse| reverse.index).filter(|&back| present.contains(&(to, from, Some(back))));
        if let Some(pairing) = pairings.get_mut(&(to, from, label_back)) {
            pairing.sides[1].push(number);
        } else {
            let key = (from, to, label.filter(|_| label_back.is_some() || is_loop));
            let empty = Pairing { states: [from, to], sides: Default::default() };
            pairings.entry(key).or_insert(empty).sides[0].push(number);
        }
    }
    Ok(pairings.into_values().collect())
}
