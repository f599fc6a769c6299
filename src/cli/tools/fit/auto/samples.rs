//! `itt-fit auto` on raw samples.

use anyhow::{Result, anyhow};

use super::super::Fitting;
use super::super::input::Records;
use super::{Found, each};
use crate::cli::console::Console;
use crate::events::Catalog;
use crate::fit::samples::{Exposure, SampleRecord};
use crate::fit::select::{Phase, SampleData, Selection, SizeLadder, lowest_limit};
use crate::gather::fit_samples::SampleGroup;
use crate::output::report::signal::refusal;
use crate::output::tables::auto::{DataKind, SelectionRow};
use crate::signal::Samples;
use crate::table::Record;

impl Fitting {
    /// Selects a scheme for the samples of each condition.
    pub(super) fn select_from_samples(
        &self,
        all: Vec<Samples>,
        catalog: Catalog,
        is_saved: bool,
        console: &Console,
    ) -> Result<Found> {
        let group = |samples: Samples| {
            let conditions = catalog.conditions(samples.group, "");
            SampleGroup { apart: conditions.clone(), conditions, set: Vec::new(), samples }
        };
        let records = Records { groups: all.into_iter().map(group).collect(), catalog };
        let exposure = self.exposure(&records)?;
        self.check_saved(is_saved, records.groups.len())?;
        let conditions: Vec<&Record> = records.groups.iter().map(|group| &group.conditions).collect();
        let selected = each(&conditions, console, |at, progress| {
            self.of_samples(&records.groups[at].samples, exposure, progress)
        })?;

        let mut found = Found { rows: Vec::new(), bic: 0.0, catalog: records.catalog };
        for (SampleGroup { conditions, .. }, (selection, kind)) in records.groups.into_iter().zip(selected) {
            found.bic += selection.selected.bic;
            found.rows.push(SelectionRow { conditions, selection, kind });
        }
        Ok(found)
    }

    /// Without a `given` exposure, it takes the better fitting of none and the whole frame, or the one with the lower
    /// `sigma_lo` if both fit about equally well.
    fn of_samples(
        &self,
        samples: &Samples,
        given: Option<Exposure>,
        progress: &dyn Fn(Phase),
    ) -> Result<(Selection, DataKind)> {
        let record = SampleRecord::new(&[samples], None).map_err(|unusable| anyhow!(refusal(unusable)))?;
        let unlimited =
            SampleData { record: &record, exposure: given.unwrap_or(record.exposure()), excludes_flicker: false };
        let limited = SampleData { excludes_flicker: true, ..unlimited };
        let mut data = &unlimited;
        let mut first = SizeLadder::new(data.family()?, data, self.search(), progress)?;
        if first.has_other_noise() {
            data = &limited;
            first = SizeLadder::new(data.family()?, data, self.search(), progress)?;
        }
        if given.is_some() {
            return Ok((first.conclude(progress)?, kind_of(samples, data)));
        }

        let exposure = if data.exposure == Exposure::WholeFrame { Exposure::Time(0.0) } else { Exposure::WholeFrame };
        let other_data = SampleData { exposure, ..*data };
        let second = first.rival(data.family()?, &other_data, progress)?;
        let (place, selection) = lowest_limit(&[&first, &second], |ladder| ladder.conclude(progress))?;
        Ok((selection, kind_of(samples, [data, &other_data][place])))
    }
}

fn kind_of(samples: &Samples, data: &SampleData) -> DataKind {
    let frame = samples.frame.to_f64();
    DataKind::Samples {
        count: samples.count() as u64,
        exposure: data.exposure.share_of(frame) * frame,
        rate_limit: data.excludes_flicker.then_some(1.0 / frame),
    }
}
