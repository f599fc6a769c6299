//! Among many results, chance alone gives some detections. Those that would not stand at the level 1 − α / n for all n
//! together (Bonferroni) are pointed out.

use super::result::Estimate;
use super::verdict::judgement::Verdict;

/// With fewer results, a reader sees for themselves how many were tried.
const MANY: usize = 10;
/// If fewer false detections than this are expected, the level allows for the number of results already.
const FEW_EXPECTED: f64 = 0.1;

/// How many of these detections may be chance.
pub fn chance_detections(estimates: &[&Estimate], level: f64) -> usize {
    if estimates.len() < MANY || (1.0 - level) * (estimates.len() as f64) < FEW_EXPECTED {
        return 0;
    }
    let corrected_risk = (1.0 - level) / estimates.len() as f64;
    let detected = estimates.iter().filter(|estimate| estimate.verdict == Some(Verdict::Detected));
    detected.filter(|estimate| estimate.p_verdict > corrected_risk).count()
}
