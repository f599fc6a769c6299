//! The small false current that outlasts every dead time.
//!
//! A filter delays a large jump by another time than a small one, so a dwell's measured length depends on its neighbours. A
//! time-symmetric dead time then keeps a little more of one direction than of the other. The limits on that come from trials
//! on noiseless filters, and are no theorem. Without them, most long filtered equilibria are detected.

/// The limits, as a share of all counts and as a log-ratio, each over the share of the dwells that is altered.
const FALSE_CURRENT: f64 = 0.022;
const FALSE_LOG_RATIO: f64 = 0.55;
/// Beyond this share the brief level is simply gone, and the false current grows no more.
const MOST_ALTERED: f64 = 0.5;

/// The least that one count out of `total` may be without the detector.
pub fn discounted(count: f64, total: f64, altered: f64) -> f64 {
    (count - FALSE_CURRENT * altered.min(MOST_ALTERED) * total).max(count / (FALSE_LOG_RATIO * altered).exp())
}
