//! One row for each ordered pair, and a few figures of the whole record: all that the result is computed from.

use std::sync::Arc;

use super::aalen_johansen::Uncensored;
use super::artefacts::ladder::Ladder;
use super::artefacts::time_scale::Blind;
use super::kld::evidence::Divergence;
use super::kld::method::Method;
use crate::entropy::Flows;
use crate::labels::{Alphabet, arrow};
use crate::pairs::RunSums;

/// Divergences with no upper limit carry weight from this share of their sum on. Among thousands of rows, chance marks a few.
const UNBOUNDED_SHARE: f64 = 0.05;

/// One ordered pair that occurred. A log of 1,000 labels has half a million, so what most lack is held apart.
#[derive(Clone)]
pub struct PairRow {
    /// Its labels in the alphabet.
    pub pair: [usize; 2],
    /// How often it occurred; a whole number until it is corrected for a detector or for the ends of runs.
    pub count: f64,
    /// How many runs end with it.
    pub last: f64,
    /// The sum of its waiting times.
    pub total: f64,
    /// Their standard deviation, about their own mean and over their own number.
    pub sd: f64,
    /// Their skewness.
    pub skewness: f64,
    /// Their kurtosis, 3 for a normal distribution.
    pub kurtosis: f64,
    /// Their divergence from the waiting times of the pair that they are compared with, if that occurred.
    pub kld: Option<Arc<Divergence>>,
    /// What only an imperfect record, or one of several runs, has.
    pub corrections: Option<Arc<Corrections>>,
}

/// What corrects a pair's row for a detector, for censoring, and for runs that differ.
#[derive(Clone, Default, PartialEq)]
pub struct Corrections {
    /// The part of the divergence that a detector does not explain, whether the record shows one or only leaves it open.
    pub of_tails: Option<Divergence>,
    /// The waiting times, corrected for right censoring.
    pub uncensored: Option<Uncensored>,
    /// The sums over runs of its count times the run's duration, and then times the count of each row up to its own.
    pub run_products: Vec<f64>,
}

/// The observation time, where their ends are known.
#[derive(Clone, Copy, PartialEq)]
pub struct Observation {
    /// The number of events.
    pub events: f64,
    /// The time from each run's start to its end, summed.
    pub time: f64,
}

/// How a record was taken, as far as it shows.
#[derive(Clone, Default, PartialEq)]
pub struct Recording {
    /// Its detector's blindness, if there is a sign of any.
    pub blind: Option<Blind>,
    /// Its changes of level behind each dead time, if it is a record of levels and came in no older file.
    pub ladder: Option<Arc<Ladder>>,
    /// The sums of its runs' totals, unless a summary of version 1 left some out.
    pub run_sums: Option<RunSums>,
    /// Its length, if every run has its end.
    pub observation: Option<Observation>,
}

/// The pairs of one group.
#[derive(Clone)]
pub struct Divergences {
    /// The labels.
    pub alphabet: Alphabet,
    /// The pairs, in the order of their names.
    pub rows: Vec<PairRow>,
    /// How many runs they come from.
    pub runs: u64,
    /// The test of whether the next event depends on more than the last.
    pub p_memory: Option<f64>,
    /// The estimator used.
    pub method: &'static Method,
    /// None in a stored table of version 1.
    pub recording: Option<Recording>,
}

impl PairRow {
    /// The divergence of its long waiting times, or else the whole one.
    pub fn kld_of_tails(&self) -> Option<Arc<Divergence>> {
        let of_tails = self.corrections.as_ref().and_then(|corrections| corrections.of_tails);
        of_tails.map(Arc::new).or_else(|| self.kld.clone())
    }

    /// Its waiting times corrected for censoring, where the ends of runs are known.
    pub fn uncensored(&self) -> Option<Uncensored> {
        self.corrections.as_ref()?.uncensored
    }
}

impl Divergences {
    /// Whether divergences with no upper limit carry weight.
    pub fn is_unbounded(&self) -> bool {
        let (mut unbounded, mut all) = (0.0, 0.0);
        for (count, kld) in self.rows.iter().filter_map(|row| Some((row.count, row.kld.as_ref()?))) {
            all += count * kld.value.abs();
            if kld.interval.is_some_and(|limits| limits.hi.is_infinite()) {
                unbounded += count * kld.value.abs();
            }
        }
        unbounded > UNBOUNDED_SHARE * all
    }

    /// How many pairs there are.
    pub fn pairs(&self) -> f64 {
        self.rows.iter().map(|row| row.count).sum()
    }

    /// The sum of their waiting times.
    pub fn duration(&self) -> f64 {
        self.rows.iter().map(|row| row.total).sum()
    }

    /// The count of each.
    pub fn counts(&self) -> Flows<'_> {
        Flows::new(&self.alphabet, self.rows.iter().map(|row| (row.pair, row.count)))
    }

    /// Whether the reverse of every label that occurs does so too.
    pub fn has_all_reverses(&self) -> bool {
        let mut occurs = vec![false; self.alphabet.names.len()];
        self.rows.iter().flat_map(|row| row.pair).for_each(|label| occurs[label] = true);
        self.alphabet.reverse.iter().enumerate().all(|(label, &reverse)| occurs[label] == occurs[reverse])
    }

    /// Its detector's blindness, if there is a sign of any.
    pub fn blind(&self) -> Option<Blind> {
        self.recording.as_ref()?.blind
    }

    /// Its ladder of dead times, if it has one.
    pub fn ladder(&self) -> Option<&Arc<Ladder>> {
        self.recording.as_ref()?.ladder.as_ref()
    }

    /// Whether every pair enters a named level and leaves it.
    pub fn is_of_levels(&self) -> bool {
        let arrows: Vec<_> = self.alphabet.names.iter().map(|name| arrow(name)).collect();
        let is_dwell = |[first, second]: [usize; 2]| arrows[first].zip(arrows[second]).is_some_and(|(a, b)| a.2 == b.0);
        self.rows.iter().all(|row| is_dwell(row.pair))
    }

    /// The observation time, if that is known.
    pub fn observation(&self) -> Option<Observation> {
        self.recording.as_ref()?.observation
    }

    /// The same record with other rows.
    pub fn with_rows(&self, rows: Vec<PairRow>) -> Self {
        Self { rows, alphabet: self.alphabet.clone(), recording: self.recording.clone(), ..*self }
    }

    /// The table of runs that never end, if the ends are known. It has a pair for each event.
    pub fn uncensored(&self) -> Option<Self> {
        let corrected = |row: &PairRow| {
            let uncensored = row.uncensored()?;
            let scaled = |kld: &Divergence| kld.scaled(uncensored.kld_factor);
            let corrections = row.corrections.as_deref().map(|corrections| Corrections {
                of_tails: corrections.of_tails.as_ref().map(scaled),
                ..corrections.clone()
            });
            Some(PairRow {
                count: uncensored.count,
                last: row.last * uncensored.count / row.count,
                total: uncensored.count * uncensored.mean,
                sd: uncensored.sd,
                kld: row.kld.as_deref().map(scaled).map(Arc::new),
                corrections: corrections.map(Arc::new),
                ..*row
            })
        };
        self.observation()?;
        Some(self.with_rows(self.rows.iter().map(corrected).collect::<Option<_>>()?))
    }
}

#[cfg(test)]
impl Divergences {
    /// One run of `+` and `-`, from the counts of `+,+`, `+,-`, `-,+` and `-,-`. Each waiting time is exponential, with mean 1.
    pub fn of_steps(counts: [f64; 4]) -> Self {
        let alphabet = crate::labels::Reverses::default().alphabet(&["+", "-"]).unwrap();
        let row = |(place, count): (usize, f64)| PairRow {
            pair: [place / 2, place % 2],
            count,
            last: 0.0,
            total: count,
            sd: 1.0,
            skewness: 2.0,
            kurtosis: 9.0,
            kld: None,
            corrections: None,
        };
        let rows = counts.into_iter().enumerate().map(row).collect();
        Self { alphabet, rows, runs: 1, p_memory: None, method: Method::DEFAULT, recording: None }
    }
}
