//! Why a limit on the hidden network is left empty, or is weak. `output/findings/cycles.rs` words these.

/// A caution about what one record proves.
#[derive(Clone, Debug, PartialEq)]
pub enum Finding {
    /// The detector loses or moves the waiting times below this one, as the record shows or the user has stated.
    Blind { time: f64, is_stated: bool },
    /// Dwell times set in as steeply as through this number of states, which a filter could have made them do.
    SteepDwells { states: u64 },
    /// The labels are no Markov chain. The ends of short runs may be the cause.
    Memory { short_runs: bool },
    /// The edges with these forward labels repeat with no delay.
    AtOnce { labels: String },
    /// Pairs that do not follow on cannot be tested for memory.
    Untested,
    /// These labels begin no pair.
    OneWay { labels: String },
    /// These repeats never occur, though their reverses do.
    Unseen { pairs: String },
    /// The runs have this number of events each, and their ends censor many waiting times.
    ShortRuns { events: f64 },
}

impl Finding {
    /// Whether the theorem on affinities may no longer hold.
    pub fn voids_limits(&self) -> bool {
        matches!(self, Self::Blind { .. } | Self::Memory { .. })
    }
}
