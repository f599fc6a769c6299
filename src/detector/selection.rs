//! The last stage: runs are split at long dwells, and only the chosen edges are reported.

use anyhow::{Result, bail};

use super::change::is_less;
use super::settings::DetectorFaults;
use crate::labels::arrow;
use crate::labels::state_name;
use crate::table::Decimal;
use crate::table::cell::{listed, quoted};

/// A row of the output.
pub struct Reported<'a> {
    /// The number of its dead time.
    pub record: usize,
    /// Its run in the input.
    pub run: usize,
    /// The part of that run, from 1.
    pub part: u64,
    /// The number and the text of its label; none for the end of the part.
    pub label: Option<(usize, &'a str)>,
    /// The time since the part began.
    pub time: Decimal,
}

/// A label of the output, and what becomes of it.
pub struct Outgoing {
    pub text: String,
    pub is_visible: bool,
    /// The longest dwell after it that does not end the run.
    pub longest_dwell: Option<Decimal>,
}

/// The labels of the output.
pub struct OutputLabels<'a> {
    settings: &'a DetectorFaults,
    pub labels: Vec<Outgoing>,
}

impl<'a> OutputLabels<'a> {
    pub fn new(settings: &'a DetectorFaults) -> Self {
        Self { settings, labels: Vec::new() }
    }

    /// Numbers a new label.
    pub fn add(&mut self, text: String) -> Result<usize> {
        let DetectorFaults { visible, split_longer, .. } = self.settings;
        let mut label = Outgoing { is_visible: true, longest_dwell: None, text };
        if !visible.is_empty() || !split_longer.is_empty() {
            let Some([from, to]) = levels(&label.text) else {
                let flag = if visible.is_empty() { "--split-longer" } else { "--visible" };
                bail!("{flag} needs changes of level such as `a>b`, and {} is none; drop it", quoted(&label.text));
            };
            label.is_visible = visible.is_empty() || visible.iter().any(|choice| choice.shows(&from, &to));
            label.longest_dwell = split_longer.iter().find(|(level, _)| *level == to).map(|(_, longest)| *longest);
        }
        self.labels.push(label);
        Ok(self.labels.len() - 1)
    }

    /// A warning for each flag that names something which never occurred.
    pub fn unused(&self) -> Vec<String> {
        let changes: Vec<[String; 2]> = self.labels.iter().filter_map(|label| levels(&label.text)).collect();
        let known = listed(self.labels.iter().map(|label| &label.text));
        let mut warnings = Vec::new();
        for choice in &self.settings.visible {
            if !changes.iter().any(|[from, to]| choice.shows(from, to)) {
                warnings.push(format!("no change matches --visible {choice}; they are {known}"));
            }
        }
        for (level, _) in &self.settings.split_longer {
            if !changes.iter().any(|[_, to]| to == level) {
                warnings
                    .push(format!("no change enters the level {} of --split-longer; they are {known}", quoted(level)));
            }
        }
        warnings
    }
}

fn levels(label: &str) -> Option<[String; 2]> {
    arrow(label).map(|(from, _, to)| [from, to].map(state_name))
}

/// The end of a part of a run.
#[derive(Clone, Copy)]
pub struct PartEnd {
    pub part: u64,
    /// The time since the part began.
    pub time: Decimal,
}

/// How far one record of one run has come.
///
/// A part ends at the moment when a dwell becomes too long, which is known without looking ahead and so biases nothing.
/// The next part begins with the event that ends that dwell.
#[derive(Clone)]
pub struct RunParts {
    /// The present part, from 1.
    pub number: u64,
    start: Decimal,
    /// When the present dwell becomes too long.
    deadline: Option<Decimal>,
    /// The time of the last event.
    latest: Option<Decimal>,
}

impl Default for RunParts {
    fn default() -> Self {
        Self { number: 1, start: Decimal::ZERO, deadline: None, latest: None }
    }
}

impl RunParts {
    /// Takes an event. Returns the end of the part before it, if it begins a new one, and its time in its part.
    pub fn push(&mut self, time: Decimal, label: &Outgoing) -> (Option<PartEnd>, Decimal) {
        let time = self.in_order(time);
        let ended = self.deadline.filter(|&deadline| is_less(deadline, time)).map(|deadline| self.end(deadline));
        if ended.is_some() {
            (self.number, self.start) = (self.number + 1, time);
        }
        (self.deadline, self.latest) = (label.longest_dwell.map(|longest| time.plus(longest)), Some(time));
        (ended, time.minus(self.start))
    }

    /// The end of the present part, if observation stops at this time.
    pub fn end(&self, time: Decimal) -> PartEnd {
        let time = self.deadline.filter(|&deadline| is_less(deadline, time)).unwrap_or(self.in_order(time));
        PartEnd { part: self.number, time: time.minus(self.start) }
    }

    /// A run that resumes after it was finished can have events before those that the finish delayed.
    fn in_order(&self, time: Decimal) -> Decimal {
        self.latest.filter(|&latest| is_less(time, latest)).unwrap_or(time)
    }
}
