//! Reasons not to take an estimate at face value, each with what to do about it.

use std::mem::discriminant;

use thiserror::Error;

use crate::diagnostic;
use crate::table::rounded;

/// Commands to try next, with numbers that suit a record's blind time.
pub mod advice {
    use super::rounded;

    /// Dead times that treat both directions of time alike. In trials, twice the blind time removed most of a
    /// false signal, and over four times it left few events.
    pub fn symmetric_dead_times(blind_time: f64) -> String {
        let times = [2.0, 3.0, 4.0].map(|factor| rounded(factor * blind_time, 2));
        format!("itt-detector --dead-time {} | itt-epr", times.join(","))
    }

    /// A fit that knows the detector. The blind time is only about the detector's own, so it is first imposed exactly.
    pub fn fit(blind_time: Option<f64>) -> String {
        match blind_time.map(|time| rounded(time, 2)) {
            Some(time) => {
                format!("itt-detector --dead-time {time} --place end | itt-fit SCHEME.csv --dead-time {time}")
            }
            None => "itt-fit SCHEME.csv".to_owned(),
        }
    }
}

/// A caution about an estimate.
#[derive(Clone, Debug, Error, PartialEq)]
pub enum Warning {
    /// Pérez-Cruz met equal values.
    #[error(
        "up to {:.1}% of the values are tied, which makes the Pérez-Cruz estimate wrong; \
         use the default, --method ratio, which is safe with ties",
        100.0 * share
    )]
    Ties {
        /// The largest share in any comparison.
        share: f64,
    },
    /// The fixed bins are too coarse.
    #[error(
        "some pair's waits vary by less than 2%, and the bins are 1% wide, so their divergence may come out low; \
         subtract any fixed delay from the waits"
    )]
    NarrowWaits,
    /// Two samples hardly share a range.
    #[error(
        "much of one sample lies outside the range of the one it is compared with, so the divergence is only \
         a lower estimate and has no upper limit; record more events, or check for a dead time"
    )]
    Disjoint,
    /// The labels are not a Markov chain.
    #[error(
        "the record has memory: the next event depends on more than the last (p_memory = {p:.1e}). Labels probably \
         cover several transitions, or events were missed. sigma_visible, sigma_tur and the efficiency bounds may \
         then fail; quote {}{}",
        if *has_lumped { "sigma_lumped_lo, or bound, which allows for this" } else { "bound, which allows for this" },
        if *short_runs { ". Runs as short as these can also cause it" } else { "" }
    )]
    Memory {
        /// The test's p-value.
        p: f64,
        /// Whether `sigma_lumped` is known.
        has_lumped: bool,
        /// Whether the ends of runs may be the cause.
        short_runs: bool,
    },
    /// Some reverse pairs never occurred.
    #[error(
        "the reverse of {pairs} was never seen, and is counted as seen once (unseen = {count}). The estimate is \
         likely too low and has no upper limit; quote the lower limit, bound"
    )]
    Unseen {
        /// The first few such pairs.
        pairs: String,
        /// How many there are.
        count: u64,
    },
    /// Some reverse labels never occurred.
    #[error(
        "the reverse {labels} never occurs, so what follows it is unknown: sigma_l, sigma_t, sigma_visible and \
         sigma_lumped are left empty. If it would have been detected, sigma_tur and sigma_counts (which counts it \
         as seen once) still bound the dissipation; if not, nothing does"
    )]
    AbsentReverse {
        /// Those labels.
        labels: String,
    },
    /// A few jumps have no reverse.
    #[error(
        "{labels} occurs only {}, and its reverse never occurs, which leaves sigma_visible empty. If that is a stray \
         jump or a misread level, hide it{}",
        if *count == 1 { "once".to_owned() } else { format!("{count} times") },
        visible.as_ref().map_or(" or mend its row".to_owned(), |edges| format!(": itt-events --visible {edges}"))
    )]
    Stray {
        /// Their labels.
        labels: String,
        /// How many there are.
        count: u64,
        /// The other edges, as `--visible` takes them.
        visible: Option<String>,
    },
    /// Runs end in a level of their own.
    #[error(
        "the level {level} {}, as a dark level does after bleaching. That looks like dissipation, so the verdict and \
         the bound leave out the last pair of each run. If it is no state of the system, end the runs there: \
         itt-events --gap {level}",
        if *is_left { "mostly comes last in a run" } else { "ends runs and is never left" }
    )]
    DarkLevel {
        /// Its name.
        level: String,
        /// Whether any event leaves it.
        is_left: bool,
    },
    /// The shortest waits are missing.
    #[error(
        "the detector seems blind below about {} (blind_time), which can fake dissipation and hide it. {}. To see \
         what outlasts it, pipe the events through `{}`; for the whole dissipation, through `{}` (for a camera, give itt-fit --frame too)",
        rounded(*time, 2),
        if *is_doubtful {
            "It could explain all that this record shows, so quote none of the sigma_* columns"
        } else {
            "The verdict and the bound allow for that, and need no further step; the sigma_* columns do not"
        },
        advice::symmetric_dead_times(*time),
        advice::fit(Some(*time))
    )]
    Blind {
        /// The blind time.
        time: f64,
        /// Whether it is the reason for a doubtful verdict.
        is_doubtful: bool,
    },
    /// The runs are not one process.
    #[error(
        "the runs differ from each other more than chance allows (p_runs = {p:.1e}). The estimates are averages over \
         them, and the intervals count runs and not events, so more runs help more than longer ones; --by run shows each"
    )]
    RunsDiffer {
        /// The test's p-value.
        p: f64,
    },
    /// Some runs drift forward and others backward.
    #[error(
        "some runs seem to walk in the opposite direction to the others, so their currents cancel and the estimates \
         are too low. Compare them with --by run, and turn round the steps of those that were recorded backward"
    )]
    OpposedRuns,
    /// The runs' ends cut off long waits.
    #[error(
        "the runs are short ({events:.1} events each) and their ends cut off long waits, so every rate is too high, by \
         an amount that the events alone do not tell. More runs do not cure this; itt-events --ends does"
    )]
    ShortRuns {
        /// Events per run.
        events: f64,
    },
    /// The record is irreversible only through how its runs begin.
    #[error(
        "the runs begin differently from how they end, as after a trigger, so the record is not stationary. \
         That alone could explain how it differs from its time reverse; leave out the start of each run \
         (itt-events --window START:), or a last level that is an artefact (--gap)"
    )]
    Triggered,
    /// Every pair is its own reverse.
    #[error(
        "the record only goes back and forth between two alternating levels, so every pair is its own reverse. \
         Such a record cannot show dissipation by this method, however large it is; a third level or \
         repeated steps are needed, or a kinetic scheme: pipe the events through `{}`",
        advice::fit(*blind_time)
    )]
    TwoLevels {
        /// The blind time that the record shows.
        blind_time: Option<f64>,
    },
}

impl Warning {
    /// As the user is told, of one kind with those that differ only in their figures and names.
    pub fn worded(&self) -> diagnostic::Warning {
        let kind = (discriminant(self), matches!(self, Self::Blind { is_doubtful: true, .. }));
        diagnostic::Warning::new(self).of_kind(format!("{kind:?}"))
    }
}
