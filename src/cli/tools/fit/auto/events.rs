//! `itt-fit auto` on events: the schemes that their labels allow, and those with shared labels if none of these fits.

use anyhow::{Result, anyhow, bail};

use super::super::Fitting;
use super::super::input::{Input, Records};
use super::{Found, each};
use crate::cli::console::Console;
use crate::cli::usage::usage;
use crate::fit::select::{EventData, FEWEST_PAIRS, Family, SizeLadder, is_detector_evident};
use crate::fit::{AssumedDetector, Scheme};
use crate::gather::Gathered;
use crate::gather::fit_groups::{self, Group};
use crate::labels::Reverses;
use crate::model::Model;
use crate::output::tables::auto::{DataKind, SelectionRow};
use crate::table::Record;

impl Fitting {
    /// Selects a scheme for each set of conditions that are fitted jointly. `gathered` has the summaries of the inputs.
    pub(super) fn select_from_events(&self, gathered: &Gathered, is_saved: bool, console: &Console) -> Result<Found> {
        let reverses = self.directions.reverses()?;
        let detector = self.detector(&Model::default())?;
        if detector.fits_keep {
            return Err(usage(
                "auto cannot tell missed events from hidden transitions; give each efficiency, as --keep LABEL=P",
            ));
        }
        let family = family_of(gathered, &reverses, &detector)?;
        self.search().most_states(&family)?;
        let records = self.read_for(&family, &reverses, &detector, console)?;
        let joint: Vec<Vec<&Group>> = fit_groups::joint(&records.groups).collect();
        self.check_saved(is_saved, joint.len())?;
        joint.iter().try_for_each(|groups| check(groups))?;
        let conditions: Vec<&Record> = joint.iter().map(|groups| &groups[0].apart).collect();
        let data = data_of(&records, &detector, &reverses);
        let ladders = each(&conditions, console, |at, progress| {
            SizeLadder::new(family.clone(), &data[at], self.search(), progress)
        })?;

        // Shared labels need the order of events, which costs time and memory, and which a summary does not have.
        let shared_family = family.with_shared_labels();
        let is_wanted = ladders.iter().any(SizeLadder::may_need_shared_labels);
        let ordered = is_wanted.then(|| self.read_for(&shared_family, &reverses, &detector, console).ok()).flatten();
        let ordered_data = ordered.as_ref().map(|ordered| data_of(ordered, &detector, &reverses));
        let selections = each(&conditions, console, |at, progress| {
            let data = ordered_data.as_ref().filter(|_| ladders[at].may_need_shared_labels());
            let rival = data.and_then(|data| ladders[at].rival(shared_family.clone(), &data[at], progress).ok());
            rival
                .as_ref()
                .filter(|rival| rival.is_clearly_better_than(&ladders[at]))
                .unwrap_or(&ladders[at])
                .conclude(progress)
        })?;

        let mut rows = Vec::new();
        for (groups, selection) in joint.iter().zip(&selections) {
            for group in groups {
                let kind = DataKind::Events {
                    bound: group.bound,
                    has_dead_time: detector.resolution.is_some(),
                    doubts_detector: group.coarser_detector().is_some(),
                };
                rows.push(SelectionRow { conditions: group.conditions.clone(), selection: selection.clone(), kind });
            }
        }
        let bic = selections.iter().map(|selection| selection.selected.bic).sum();
        Ok(Found { rows, bic, catalog: records.catalog })
    }

    /// Reads the inputs again, in the form that a family's schemes need.
    fn read_for(
        &self,
        family: &Family,
        reverses: &Reverses,
        detector: &AssumedDetector,
        console: &Console,
    ) -> Result<Records> {
        let model = family.specimen()?;
        match self.read(&Scheme::new(&model, reverses, detector)?, reverses, console)? {
            Input::Events { records, .. } => Ok(records),
            Input::Samples(_) => bail!("an input has changed while it was being read"),
        }
    }
}

/// The networks that allow the record's labels to follow each other as they do.
fn family_of(gathered: &Gathered, reverses: &Reverses, detector: &AssumedDetector) -> Result<Family> {
    gathered.groups("")?;
    let labels = &gathered.catalog.labels;
    let pairs = gathered.summaries.iter().flat_map(|summary| summary.sorted(labels));
    let successions: Vec<[&str; 2]> = pairs.map(|(pair, _)| pair.map(|label| labels.name(label))).collect();
    Family::of_record(&labels.names(), &successions, reverses, detector.resolution.is_some())
}

/// The data of each joint fit.
fn data_of<'a>(records: &'a Records, detector: &'a AssumedDetector, reverses: &'a Reverses) -> Vec<EventData<'a>> {
    let observed = |groups: Vec<&'a Group>| groups.into_iter().map(|group| &group.observed).collect();
    fit_groups::joint(&records.groups)
        .map(|groups| EventData { records: observed(groups), detector, reverses })
        .collect()
}

/// Refuses the groups of a joint fit if a search would mislead.
fn check(groups: &[&Group]) -> Result<()> {
    for group in groups {
        if group.coarser_detector().is_some_and(|detector| is_detector_evident(detector, &group.observed)) {
            let cause = anyhow!("auto would take this fault of the detector for dissipation; follow the warning above");
            return Err(group.conditions.blame(cause));
        }
    }
    let pairs: f64 = groups.iter().map(|group| group.observed.pairs()).sum();
    if pairs < FEWEST_PAIRS {
        let cause = anyhow!(
            "selecting a scheme takes {FEWEST_PAIRS} pairs of events, and there are {pairs}; give a scheme, or rely on itt-epr"
        );
        return Err(groups[0].apart.blame(cause));
    }
    Ok(())
}
