//! From levels or steps to the events of each run.

use std::ops::Range;

use super::samples::Samples;
use super::steps::StaircaseStep;

/// What happened.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum AssignedChange {
    /// From one level to another.
    Jump(u8, u8),
    /// A step up, or down.
    Step { is_up: bool },
    /// A step of this multiple of a given size.
    Multiple(i64),
}

impl AssignedChange {
    /// Its label, as `itt-events` writes it.
    pub fn label(self) -> String {
        match self {
            Self::Jump(from, to) => format!("{from}>{to}"),
            Self::Step { is_up } => if is_up { "+" } else { "-" }.to_owned(),
            Self::Multiple(multiple) => format!("{multiple:+}"),
        }
    }
}

/// A change, at the first sample after it.
#[derive(Clone, Copy)]
pub struct AssignedEvent {
    /// Counted from the start of its part.
    pub time: usize,
    pub change: AssignedChange,
}

/// A run of the output: a trace, or a part of it between gaps.
pub struct Part {
    /// The trace's number.
    pub trace: usize,
    pub name: String,
    /// Its samples within the trace.
    pub range: Range<usize>,
    pub events: Vec<AssignedEvent>,
}

/// The events of a trace's steps.
pub fn step_events(steps: &[StaircaseStep], step_size: Option<f64>) -> Vec<AssignedEvent> {
    let change = |size: f64| match step_size {
        Some(unit) => AssignedChange::Multiple((size / unit).round() as i64),
        None => AssignedChange::Step { is_up: size > 0.0 },
    };
    steps.iter().map(|step| AssignedEvent { time: step.time, change: change(step.size) }).collect()
}

/// The parts of a trace that lie between its visits to the levels `gaps`. The samples beside a gap may be blurred with
/// it, and are left out.
pub fn level_parts(samples: &Samples, trace: usize, path: &[u8], gaps: &[u8]) -> Vec<Part> {
    let (mut ranges, mut start) = (Vec::new(), 0);
    for stretch in path.chunk_by(|a, b| gaps.is_empty() || gaps.contains(a) == gaps.contains(b)) {
        let end = start + stretch.len();
        let range = start + usize::from(start > 0)..end - usize::from(end < path.len());
        ranges.extend(Some(range).filter(|range| !range.is_empty() && !gaps.contains(&stretch[0])));
        start = end;
    }
    let (name, is_split) = (&samples.traces[trace].name, ranges.len() > 1);
    let part = |(number, range): (usize, Range<usize>)| {
        let jumps = (1..).zip(path[range.clone()].windows(2)).filter(|(_, pair)| pair[0] != pair[1]);
        let events =
            jumps.map(|(time, pair)| AssignedEvent { time, change: AssignedChange::Jump(pair[0], pair[1]) }).collect();
        Part { trace, name: if is_split { format!("{name}:{number}") } else { name.clone() }, range, events }
    };
    (1..).zip(ranges).map(part).collect()
}
