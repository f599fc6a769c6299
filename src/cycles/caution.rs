//! Why a finding about the hidden network is left empty, or is weak.

use thiserror::Error;

/// A caution about one record's findings.
#[derive(Clone, Debug, Error, PartialEq)]
pub enum Caution {
    /// The detector loses or moves short waits.
    #[error(
        "the detector seems blind to waits below about {time}. That distorts the waits and makes them rise steeply, so \
         p_one_cycle, the limits on affinities and states_lo are left empty; itt-fit with --dead-time or --frame can \
         compare schemes through such a detector"
    )]
    Blind {
        /// The blind time, with its unit if known.
        time: String,
    },
    /// The labels are not a Markov chain.
    #[error(
        "the next event depends on more than the last (see p_memory in itt-epr), so labels probably cover several \
         transitions, or events were missed. The waits then belong to no one edge, and p_one_cycle and the limits on \
         affinities are left empty; states_lo still holds{}",
        if *short_runs { ". Runs as short as these can also cause it" } else { "" }
    )]
    Memory {
        /// Whether the ends of runs may be the cause.
        short_runs: bool,
    },
    /// An edge repeats with no delay.
    #[error(
        "{labels} repeats with no delay that the record can show. Either the hidden steps between are very fast, or the \
         label covers several transitions in a row; p_one_cycle and the limits on affinities hold only in the first case"
    )]
    AtOnce {
        /// The forward labels of such edges.
        labels: String,
    },
    /// Pairs that do not follow on cannot be tested for memory.
    #[error(
        "the pairs do not follow one another in runs, so shared labels would go unnoticed; the limits on affinities \
         hold only if each label is one transition"
    )]
    Untested,
    /// Edges were passed one way only.
    #[error(
        "no event follows {labels}, so the affinity of that edge is left empty; record more events, or check that this \
         direction can be detected"
    )]
    OneWay {
        /// The labels that begin no pair.
        labels: String,
    },
    /// Edges repeat in one direction only.
    #[error(
        "the pair {pairs} was never seen, and counts as seen once in `affinity`, which is then likely too near zero; \
         quote its finite limit"
    )]
    Unseen {
        /// The pairs that are missing.
        pairs: String,
    },
    /// The runs' ends cut off many waits.
    #[error(
        "the runs are short ({events:.1} events each), and their ends cut off long waits, which shifts `affinity`. The \
         limits allow for that, but not for runs with a single event; give --ends to itt-events to count those too"
    )]
    ShortRuns {
        /// Events per run.
        events: f64,
    },
}

impl Caution {
    /// Whether the theorem on affinities may no longer hold.
    pub fn voids_limits(&self) -> bool {
        matches!(self, Self::Blind { .. } | Self::Memory { .. })
    }
}
