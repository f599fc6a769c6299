//! Spreads a crowded chart over several panels, so that no colour means two things in one of them.

use anyhow::{Result, bail};
use indexmap::IndexSet;

use crate::plot::chart::{COLOURS, Chart, Series};
use crate::plot::text::Text;

/// More panels than this do not fit on a page.
const MOST_PANELS: usize = 24;

/// The chart's panels. Where they go by condition, a quantity or pair has the same colour in all.
pub fn panels(chart: Chart) -> Result<Vec<Chart>> {
    let coloured = chart.series.iter().filter(|series| series.is_coloured());
    let subjects: IndexSet<Text> = coloured.clone().map(|series| series.subject.clone()).collect();
    let conditions: IndexSet<&str> =
        coloured.map(|series| series.condition.as_str()).filter(|condition| !condition.is_empty()).collect();
    let names: Vec<Text> = chart.names().into_iter().collect();
    // Histograms cover each other sooner than points do.
    let is_crowded = names.len() > COLOURS || chart.of_waits;
    if !(is_crowded && conditions.len() > 1 && subjects.len() > 1) {
        if names.len() <= COLOURS {
            return Ok(vec![chart]);
        }
        check_count(names.len().div_ceil(COLOURS))?;
        let panel = |names: &[Text]| {
            let shown = chart.series.iter().filter(|series| !series.is_coloured() || names.contains(&series.name()));
            with_series(&chart, shown.cloned().collect())
        };
        return Ok(even_groups(&names).map(panel).collect());
    }
    let subjects: Vec<Text> = subjects.into_iter().collect();
    check_count(conditions.len() * subjects.len().div_ceil(COLOURS))?;
    let mut panels = Vec::new();
    for condition in conditions {
        for subjects in even_groups(&subjects) {
            // What has no condition, such as the curve of one model, goes with each.
            let shown = chart.series.iter().filter(|series| {
                (series.condition.is_empty() || series.condition == condition)
                    && (!series.is_coloured() || subjects.contains(&series.subject))
            });
            let panel = with_series(&chart, shown.map(|series| series.clone().under("")).collect());
            if panel.series.iter().any(Series::is_coloured) {
                panels.push(Chart { title: condition.into(), palette: subjects.to_vec(), ..panel });
            }
        }
    }
    Ok(panels)
}

/// Refuses more panels than a page can hold.
pub fn check_count(panels: usize) -> Result<()> {
    if panels > MOST_PANELS {
        bail!(
            "the series are too many to read, and would fill {panels} panels; choose some with --pair or -y, average with --over COL, or give fewer conditions"
        );
    }
    Ok(())
}

fn with_series(chart: &Chart, series: Vec<Series>) -> Chart {
    Chart { series, ..chart.clone() }
}

/// As few groups as the colours allow, of nearly equal size.
fn even_groups(names: &[Text]) -> impl Iterator<Item = &[Text]> {
    names.chunks(names.len().div_ceil(names.len().div_ceil(COLOURS)))
}
