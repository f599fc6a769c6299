//! A candidate scheme: states, and edges with a rate each way. So every transition has its reverse.

use std::io::Cursor;

use anyhow::Result;

use super::family::Family;
use crate::fit::problem::thermodynamics::stationary;
use crate::model::{Link, Model};
use crate::numeric::dual_numbers::Duals;
use crate::table::{Source, Writer};

/// A transition and its reverse.
#[derive(Clone, Copy)]
pub struct CandidateEdge {
    /// Its place among the family's visible edges, or none if it is hidden.
    pub visible: Option<usize>,
    /// The source and the target of the forward transition.
    pub ends: [usize; 2],
    /// The rates forth and back.
    pub rates: [f64; 2],
}

/// A network of one family.
#[derive(Clone)]
pub struct Candidate {
    /// The class of each state.
    pub classes: Vec<usize>,
    /// Its edges. The visible ones come first, in the family's order, so that all candidates number their labels alike.
    pub edges: Vec<CandidateEdge>,
    /// Fitted parameters that are no rates, such as the mean signal of a level.
    pub values: Vec<(String, f64)>,
}

impl Candidate {
    /// One state for each class, with every rate equal to `rate`.
    pub fn smallest(family: &Family, rate: f64) -> Self {
        let edges = family.visible.iter().enumerate();
        let edges = edges.map(|(at, edge)| CandidateEdge { visible: Some(at), ends: edge.classes, rates: [rate; 2] });
        Self { classes: (0..family.classes.len()).collect(), edges: edges.collect(), values: Vec::new() }
    }

    /// How many states it has.
    pub fn states(&self) -> usize {
        self.classes.len()
    }

    /// The stationary probability of each state, unless the network falls apart.
    pub fn occupancies(&self) -> Option<Vec<f64>> {
        let mut links = Vec::new();
        let mut rates = Duals::zeros(2 * self.edges.len(), 1);
        for edge in &self.edges {
            for side in 0..2 {
                rates[links.len()][0] = edge.rates[side];
                links.push(Link { from: edge.ends[side], to: edge.ends[1 - side], label: None, file_label: None });
            }
        }
        let found = stationary(self.states(), &links, &rates)?;
        let occupancies: Vec<f64> = (0..self.states()).map(|state| found[state][0]).collect();
        occupancies.iter().all(|&occupancy| occupancy > 0.0).then_some(occupancies)
    }

    /// The stationary fluxes forth and back along each edge.
    pub fn fluxes(&self) -> Option<Vec<[f64; 2]>> {
        let occupancies = self.occupancies()?;
        Some(self.edges.iter().map(|edge| [0, 1].map(|side| occupancies[edge.ends[side]] * edge.rates[side])).collect())
    }

    /// The stationary probability of the states that a record of this duration would not visit.
    pub fn unvisited_share(&self, duration: f64) -> f64 {
        let (Some(occupancies), Some(fluxes)) = (self.occupancies(), self.fluxes()) else { return 1.0 };
        let crossed = self.edges.iter().zip(fluxes).filter(|(_, [forth, back])| (forth + back) * duration >= 1.0);
        let crossed: Vec<&CandidateEdge> = crossed.map(|(edge, _)| edge).collect();
        let mut is_visited = vec![false; self.states()];
        for _ in 0..self.states() {
            for edge in &crossed {
                if edge.visible.is_some() || edge.ends.iter().any(|&end| is_visited[end]) {
                    edge.ends.iter().for_each(|&end| is_visited[end] = true);
                }
            }
        }
        occupancies.iter().zip(is_visited).filter(|(_, is_visited)| !is_visited).map(|(share, _)| share).sum()
    }

    /// The same without one edge, if that leaves it connected and with all the labels that it needs.
    pub fn without_edge(&self, family: &Family, at: usize) -> Option<Self> {
        let mut smaller = self.clone();
        let removed = smaller.edges.remove(at);
        let loses_label = removed.visible.is_some() && smaller.edges.iter().all(|edge| edge.visible != removed.visible);
        (!(loses_label && family.needs_every_label) && smaller.occupancies().is_some()).then_some(smaller)
    }

    /// The number of independent cycles that can carry a current.
    pub fn cycles(&self, family: &Family) -> usize {
        let is_undirected_loop = |edge: &&CandidateEdge| {
            edge.ends[0] == edge.ends[1] && self.labels(family, edge)[0] == self.labels(family, edge)[1]
        };
        self.edges.len() - self.edges.iter().filter(is_undirected_loop).count() + 1 - self.states()
    }

    /// The forward labels that cover more than one edge.
    pub fn shared_labels<'a>(&self, family: &'a Family) -> Vec<&'a str> {
        let is_shared = |at: &usize| self.edges.iter().filter(|edge| edge.visible == Some(*at)).count() > 1;
        (0..family.visible.len()).filter(is_shared).map(|at| family.visible[at].labels[0].as_str()).collect()
    }

    /// An edge's labels forth and back, which are empty if it is hidden.
    pub fn labels<'a>(&self, family: &'a Family, edge: &CandidateEdge) -> [&'a str; 2] {
        edge.visible.map_or(["", ""], |at| family.visible[at].labels.each_ref().map(String::as_str))
    }

    /// The states' names: `open_1`, `open_2` and `shut` in named levels, and otherwise `s1`, `s2` and so on.
    pub fn state_names(&self, family: &Family) -> Vec<String> {
        let mut names: Vec<String> = Vec::new();
        for (state, &class) in self.classes.iter().enumerate() {
            let count = |states: &[usize]| states.iter().filter(|&&other| other == class).count();
            let mut name = match &family.classes[class] {
                Some(level) if count(&self.classes) == 1 => level.clone(),
                Some(level) => format!("{level}_{}", count(&self.classes[..=state])),
                None => format!("s{}", state + 1),
            };
            while names.contains(&name) {
                name.push('_');
            }
            names.push(name);
        }
        names
    }

    /// The text of its model file, with two rows for each edge.
    pub fn text(&self, family: &Family) -> Result<Vec<u8>> {
        let definitions = self.values.iter().map(|(name, value)| format!("#set {name} = {value:e}\n"));
        let mut text = definitions.collect::<String>().into_bytes();
        let names = self.state_names(family);
        let mut writer = Writer::new(&mut text);
        writer.texts(["from", "to", "rate", "label"]).end()?;
        for edge in &self.edges {
            for (side, label) in self.labels(family, edge).into_iter().enumerate() {
                let states = [side, 1 - side].map(|end| &names[edge.ends[end]]);
                writer.texts(states).number(edge.rates[side]).texts([label]).end()?;
            }
        }
        writer.flush()?;
        drop(writer);
        Ok(text)
    }

    /// It as a model.
    pub fn model(&self, family: &Family) -> Result<Model> {
        let source = Source::new("auto", Box::new(Cursor::new(self.text(family)?)))?;
        Model::open(source)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_trap_of_two_states_is_unvisited_until_the_record_is_long_enough() {
        let edge = |visible, ends, rate| CandidateEdge { visible, ends, rates: [rate; 2] };
        let edges = vec![edge(Some(0), [0, 1], 1.0), edge(None, [1, 2], 1e-6), edge(None, [2, 3], 1.0)];
        let network = Candidate { classes: vec![0; 4], edges, values: Vec::new() };
        assert!((network.unvisited_share(1e3) - 0.5).abs() < 1e-12);
        assert_eq!(network.unvisited_share(1e7), 0.0);
    }
}
