//! Among many results, chance alone gives some detections. Those that would not stand at the level 1 − α / n for all n
//! together (Bonferroni) are pointed out.

use super::result::Estimate;
use super::verdict::Verdict;
use crate::table::rounded;

/// With fewer results, a reader sees for themselves how many were tried.
const MANY: usize = 10;

/// A warning if some of these detections may be chance.
pub fn chance_detections(estimates: &[&Estimate], level: f64) -> Option<String> {
    let (count, chance) = (estimates.len(), 1.0 - level);
    let is_weak = |estimate: &&&Estimate| {
        estimate.verdict == Some(Verdict::Detected) && estimate.p_trusted * count as f64 > chance
    };
    let weak = estimates.iter().filter(is_weak).count();
    (count >= MANY && weak > 0).then(|| {
        format!(
            "among {count} results, chance alone makes up to about {} detections, and {weak} here may be such; \
             to pick out single ones, give --level {}",
            rounded(chance * count as f64, 2),
            rounded(1.0 - chance / count as f64, 3 + count.ilog10() as usize)
        )
    })
}
