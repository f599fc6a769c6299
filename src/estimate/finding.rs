//! Reasons not to take an estimate at face value. `output/findings/estimate.rs` words them.

/// A warning needs stronger evidence than a test's usual 5%, or every twentieth sound record would get it.
pub const WARNING_LEVEL: f64 = 0.01;

/// A caution about an estimate.
#[derive(Clone, Debug, PartialEq)]
pub enum Finding {
    /// Pérez-Cruz met equal values; this is their largest share in any comparison.
    Ties { share: f64 },
    /// The fixed bins are too coarse for some pair's waiting times.
    NarrowWaits,
    /// Two samples hardly share a range.
    Disjoint,
    /// The labels are no Markov chain. The ends of short runs may be the cause.
    Memory { p: f64, has_lumped: bool, short_runs: bool },
    /// The reverses of this number of pairs never occurred; the first few pairs are listed.
    Unseen { pairs: String, count: u64 },
    /// These reverse labels never occurred.
    AbsentReverse { labels: String },
    /// A few jumps have no reverse. `visible` holds the other edges, if they have names.
    Stray { labels: String, count: u64, visible: Option<Vec<String>> },
    /// Runs end in a level of their own, which some events may leave.
    DarkLevel { level: String, is_left: bool },
    /// The shortest waiting times are missing. Without a ladder, the currents among many levels are then no evidence.
    Blind { is_doubtful: bool, ignores_currents: bool },
    /// All the evidence lies in dwells so short that an unnoticed detector could have shaped them.
    Unresolved,
    /// These changes of level have no reverse, behind a detector. Hiding them would break the ladder of dead times.
    OneWayJumps { labels: String },
    /// The runs are not one process.
    RunsDiffer { p: f64 },
    /// Some runs drift forward and others backward.
    OpposedRuns,
    /// The runs have this number of events each, and their ends censor long waiting times.
    ShortRuns { events: f64 },
    /// The record is irreversible only through how its runs begin.
    Triggered,
    /// Every pair is its own reverse.
    TwoLevels,
}
