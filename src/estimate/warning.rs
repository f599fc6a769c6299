//! Reasons not to take an estimate at face value, each with what to do about it.

use thiserror::Error;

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
         then fail; quote sigma_lumped{}",
        if *short_runs { ". Runs as short as these can also cause it" } else { "" }
    )]
    Memory {
        /// The test's p-value.
        p: f64,
        /// Whether the ends of runs may be the cause.
        short_runs: bool,
    },
    /// Some reverse pairs never occurred.
    #[error(
        "the reverse of {pairs} was never seen, and is counted as seen once (unseen = {count}). The estimate is \
         likely too low and has no upper limit; quote the lower limit, sigma_visible_lo"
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
    /// The runs' ends cut off long waits.
    #[error(
        "the runs are short ({events:.1} events each) and their ends cut off long waits, so every rate is too high, \
         by roughly {:.0}%. More runs do not cure this. The lower limits allow for it; quote those",
        100.0 / events
    )]
    ShortRuns {
        /// Events per run.
        events: f64,
    },
    /// The record is irreversible only through how its runs begin.
    #[error(
        "the runs begin differently from how they end, as after a trigger, so the record is not stationary. \
         That alone explains how it differs from its time reverse; leave out the start of each run"
    )]
    Triggered,
    /// Every pair is its own reverse.
    #[error(
        "the record only goes back and forth between two alternating levels, so every pair is its own reverse. \
         Such a record cannot show dissipation by this method, however large it is; a third level or \
         repeated steps are needed"
    )]
    TwoLevels,
}
