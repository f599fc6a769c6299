//! A summary's pairs with their labels numbered by name, so that no result depends on which came first.

use anyhow::Result;

use super::summary::{Summary, Waits};
use crate::labels::{Alphabet, Labels, Reverses};

/// A summary's pairs, with its labels numbered as in the alphabet.
pub struct NumberedPairs<'a> {
    pub summary: &'a Summary,
    /// The summary's number of each label that occurs.
    pub in_summary: Vec<usize>,
    pub alphabet: Alphabet,
    /// In the order of their names.
    pub pairs: Vec<([usize; 2], &'a Waits)>,
}

impl<'a> NumberedPairs<'a> {
    /// It fails where a label has no known reverse.
    pub fn new(summary: &'a Summary, labels: &Labels, reverses: &Reverses) -> Result<Self> {
        let mut pairs = summary.sorted(labels);
        let mut occurs = vec![false; labels.count()];
        pairs.iter().flat_map(|(pair, _)| *pair).for_each(|label| occurs[label] = true);
        let mut in_summary: Vec<usize> = (0..labels.count()).filter(|&label| occurs[label]).collect();
        in_summary.sort_by_key(|&label| labels.name(label));
        let mut in_alphabet = vec![0; labels.count()];
        in_summary.iter().enumerate().for_each(|(place, &label)| in_alphabet[label] = place);
        pairs.iter_mut().for_each(|(pair, _)| *pair = pair.map(|label| in_alphabet[label]));
        let alphabet = reverses.alphabet(&in_summary.iter().map(|&label| labels.name(label)).collect::<Vec<_>>())?;
        Ok(Self { summary, in_summary, alphabet, pairs })
    }

    /// The waiting times of a pair, if it occurred.
    pub fn waits(&self, [first, second]: [usize; 2]) -> Option<&'a Waits> {
        self.summary.get(*self.in_summary.get(first)?, *self.in_summary.get(second)?)
    }

    /// The pairs that start with one label, for each label that starts any.
    pub fn by_first(&self) -> impl Iterator<Item = &[([usize; 2], &'a Waits)]> {
        self.pairs.chunk_by(|(a, _), (b, _)| a[0] == b[0])
    }
}
