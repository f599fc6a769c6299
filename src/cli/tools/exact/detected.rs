//! `pairs` and `density` behind a dead time or frames.

use anyhow::Result;

use super::place::SweepPoint;
use crate::exact::missed_events::{Precision, Resolution, SeenWaits};
use crate::model::Levels;
use crate::table::Record;

/// The rows that `rows` makes of the waiting times that are seen, and of the labels of the changes.
pub(super) fn with_waits(
    place: &mut SweepPoint,
    resolution: Resolution,
    rows: impl FnOnce(&SeenWaits, &[String], &mut Vec<String>) -> Result<Vec<Record>>,
) -> Result<Vec<Record>> {
    let network = place.network()?;
    network.check_visible()?;
    network.check_connected()?;
    let (levels, precision) = (Levels::new(&network)?, Precision::full(network.states.len()));
    let waits = SeenWaits::new(&network, &levels, resolution, &precision)?;
    if waits.misses_a_level() {
        place.warnings.push("some level is too brief ever to be seen, so its pairs are left out".to_owned());
    }
    rows(&waits, &levels.labels(), &mut place.warnings)
}
